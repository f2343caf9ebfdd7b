"""The arranged rows and cells as data frames."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.cohort.cohort import Cohort
from ...core.cohort.kinds import Kind
from ...core.cohort.panel import Panel
from ...core.cohort.placement import Placed, place
from ...core.cohort.spells import Spells
from ...core.cohort.stacks import Stacks
from ...core.errors import InputError
from .cell_edges import drawn, flatten, with_body

Framer = Callable[[Panel, Placed], pd.DataFrame]


def gather(cohort: Cohort, framer: Framer) -> pd.DataFrame:
    """Put together a frame from every block, with the number of its panel."""
    return concat(
        framer(panel, placed).assign(PANEL=number) for number, panel, placed in cohort.blocks()
    )


def concat(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Stack frames. pandas 2 would warn about the types of empty parts."""
    parts = list(frames)
    filled = [part for part in parts if len(part)] or parts[:1]
    known = [part.loc[:, part.notna().any()] for part in filled]
    stacked = pd.concat(known, ignore_index=True)
    for name in parts[0].columns.difference(stacked.columns):
        stacked[name] = pd.concat([part[name] for part in filled], ignore_index=True)
    return stacked[parts[0].columns]


def row_frame(panel: Panel, placed: Placed) -> pd.DataFrame:
    """Return a row per subject."""
    if panel.is_lazy:
        raise InputError(
            "a lazy table has too many subjects to return. Stream them to a file with "
            'path="rows.parquet", or draw a seeded sample: lazy(...).sample(5000, by="id", seed=0).'
        )
    block = placed.block
    row, y = placed.rows, placed.centres
    if not block.subject_rows:
        row, y = row[0] + np.arange(len(block.subjects)), np.full(len(block.subjects), np.nan)
    rows = pd.DataFrame({"subject": panel.ids(block), "row": row, "block": block.label, "y": y})
    weights = block.heights if block.kind is Kind.PATTERNS else block.weights
    rows = rows.assign(weight=weights, **block.results)
    if block.kind is Kind.FLOWS and panel.clock.kind != "number":
        rows["entry"] = panel.clock.times(block.results["entry"])
    return rows


def cell_frame(panel: Panel, placed: Placed) -> pd.DataFrame:
    """Return a row per drawn cell."""
    block, flat = placed.block, flatten(placed)
    body = block.body
    times = body.moments if isinstance(body, Spells) else body.columns.times[flat.column]
    if block.subject_rows:
        row, subject = placed.rows[flat.lane], panel.ids(block).take(flat.lane).array
    else:
        row, subject = placed.rows[0] + flat.lane, None
    where = {"row": row, "subject": subject, "block": block.label, "time": panel.clock.times(times)}
    cells = {"value": body.outcome.values(flat.cells), "weight": flat.weight}
    results = block.results.items() if block.subject_rows else ()
    return pd.DataFrame(where | cells | {name: values[flat.lane] for name, values in results})


def spell_frame(panel: Panel, placed: Placed) -> pd.DataFrame:
    """Return a row per spell. The cells of a lasagna are joined into spells."""
    if panel.kind is Kind.FLOWS:  # its bars last no time, so these are the subjects' own spells
        alone = replace(panel, blocks=(replace(placed.block, results={}),)).as_recorded()
        [[rows]] = place([alone])
        return spell_frame(alone, replace(rows, rows=placed.rows[0] - 1 + rows.rows))
    body = placed.block.body
    if isinstance(body, Stacks):
        column = np.nonzero(drawn(body))[1]
        start, end = body.columns.left[column], body.columns.right[column]
    else:
        spells = body.as_spells()
        spells = spells.merged() if spells.counted else spells
        spells = spells.where(drawn(spells))
        placed, start, end = with_body(placed, spells), spells.start, spells.end
    frame = cell_frame(panel, placed).drop(columns="time")
    starts, ends = panel.as_times(start, end)
    frame.insert(3, "start", starts.array)
    frame.insert(4, "end", ends.array)
    return frame
