"""Keep the subjects that a user's function chooses, in the order in which it names them."""

from collections.abc import Callable, Iterable, Set
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from ..arrays import Array
from ..errors import InputError, show_some
from ..similarity.sequences import trajectories
from .grid import Grid
from .panel import Block, Panel
from .together import Outcomes

Chooser = Callable[[pd.DataFrame], object]

_CELLS = "a row per subject and a column per time"
_SPELLS = "a row per spell, with subject, start, end and value"


def select_rows(outcomes: Outcomes, function: Chooser) -> Panel:
    """Return the first outcome's panel with the chosen rows. Blocks with none are left out."""
    first = outcomes[0]
    kept = []
    for number, block in enumerate(first.blocks):
        blocks = [panel.blocks[number] for panel in outcomes]
        answer = _ask(function, outcomes, blocks)
        rows = _rows_named_by(answer, pd.Index(first.ids(block)), first.covariates.ids)
        if len(rows):
            kept.append(block.take(rows))
    if not kept:
        where = f" in the panel {show_some(first.facet)}" if first.facet else ""
        raise InputError(f"the function kept nobody{where}. Keep someone, or filter the data.")
    return replace(first, blocks=tuple(kept), trees=())


def _ask(function: Chooser, outcomes: Outcomes, blocks: list[Block]) -> object:
    """Call the function on one block, which `blocks` holds once for each outcome."""
    if all(isinstance(block.body, Grid) for block in blocks):
        table = trajectories(outcomes, blocks[0], [block.body.cells for block in blocks])
        table.index.name = "subject"
        shape = _CELLS
    else:
        table = pd.concat(map(_spell_table, outcomes, blocks), ignore_index=True)
        shape = _SPELLS
    try:
        return function(table)
    except Exception as error:
        raise InputError(
            f"the function failed ({type(error).__name__}: {error}). It gets a frame with {shape}."
        ) from error


def _spell_table(panel: Panel, block: Block) -> pd.DataFrame:
    spells = block.in_rows()[1].as_spells().merged()
    spells = spells.where(spells.cells != spells.outcome.blank)
    starts, ends = panel.as_times(spells.start, spells.end)
    table = pd.DataFrame({"subject": panel.ids(block).array.take(spells.rows)})
    table["start"] = starts
    table["end"] = ends
    table["value"] = spells.outcome.values(spells.cells).array
    if panel.outcome_name is not None:
        table["outcome"] = panel.outcome_name
    return table


def _rows_named_by(answer: object, ids: pd.Index, everyone: pd.Index) -> Array:
    """Return the rows that an answer names, among a block's `ids`.

    Ids from other blocks and panels are passed over, so that one list can serve them all.
    """
    if isinstance(answer, pd.Series) and pd.api.types.infer_dtype(answer) == "boolean":
        return _marked_rows(answer, ids)
    named = _read_ids(answer)
    unknown = named[everyone.get_indexer(named) < 0]
    if len(unknown):
        raise InputError(
            f"the function returned {show_some(unknown)}, which no subject has as an id. Return "
            f"ids such as {show_some(ids, 3)}."
        )
    rows = ids.get_indexer(named)
    rows = rows[rows >= 0]
    # A set has no order to give.
    return np.sort(rows) if isinstance(answer, Set) else rows


def _marked_rows(marks: pd.Series, ids: pd.Index) -> Array:
    # Numbers without a name may count the spells, even where they happen to be ids too.
    by_id = marks.index.name is not None or not pd.api.types.is_integer_dtype(marks.index)
    if not (by_id and marks.index.is_unique and ids.isin(marks.index).all()):
        raise InputError(
            "the function returned booleans that are not one for each subject, indexed by id. "
            "Return those, or the ids to keep."
        )
    return np.flatnonzero(marks.astype("boolean").reindex(ids).to_numpy(bool, na_value=False))


def _read_ids(answer: object) -> pd.Index:
    """Return the distinct ids in an answer, in the order in which each first comes."""
    kind = type(answer).__name__
    holds_values = isinstance(answer, pd.Series) and answer.name != "subject"
    if holds_values or isinstance(answer, pd.DataFrame):
        raise InputError(
            f"the function returned a {kind}, whose ids may be in its index or in its values. "
            "Return its .index, or a list of ids."
        )
    if not pd.api.types.is_list_like(answer) or getattr(answer, "ndim", 1) != 1:
        raise InputError(f"the function returned a {kind}. Return a list of the ids to keep.")
    named = pd.Index(list(cast(Iterable[object], answer)), tupleize_cols=False)
    if pd.api.types.is_bool_dtype(named):
        raise InputError(
            "the function returned booleans without their ids. Return a Series of them that is "
            "indexed by id, or the ids to keep."
        )
    return named.unique()
