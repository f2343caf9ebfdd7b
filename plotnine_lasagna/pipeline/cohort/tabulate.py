"""Build a plot, and make one table of all its blocks."""

import os
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import replace

import pandas as pd
from plotnine import ggplot

from ...core.cohort.cohort import Cohort, releasing
from ...core.cohort.kinds import Kind, Takes
from ...core.cohort.panel import Panel
from ...core.cohort.sort_keys import Key
from ...core.cohort.together import by_rows
from ...core.errors import InputError, show_some
from ..built_plot import last_layer, with_facets
from ..compat import Layout
from ..messages import blame, caution
from ..parquet_writer import write_parquet
from .layer import NO_SUBJECTS, cohort_layer
from .result_tables import Framer, concat, gather, row_frame
from .summary_tables import key_columns

Report = Callable[[Sequence[Panel], str], None]


def picture_table(
    plot: ggplot, name: str, framer: Framer, takes: Takes, keys: Mapping[str, Key] | None = None
) -> pd.DataFrame:
    """Return a table of what is drawn for the cohort that sets a plot's row order."""
    built, layout = last_layer(plot, name, cohort_layer, NO_SUBJECTS)
    cohort = built.scene.leader
    with blame(name), releasing(cohort):
        cohort.first.require(takes)
        return _picture_table(cohort, layout, framer, keys)


def _picture_table(
    cohort: Cohort, layout: Layout, framer: Framer, keys: Mapping[str, Key] | None
) -> pd.DataFrame:
    table = with_facets(gather(cohort, framer), layout)
    if not keys:
        return table
    _require_free(keys, table)
    groups = by_rows(cohort.panels.values())
    columns = {p.number: key_columns(keys, group, p) for group in groups for p in group}
    return table.join(concat(columns[number] for number in cohort.placed))


def _require_free(keys: Mapping[str, Key], columns: Container[str]) -> None:
    if taken := [name for name in keys if name in columns]:
        raise InputError(f"the table already has {show_some(taken)}. Name the key otherwise.")


def write_rows(plot: ggplot, keys: Mapping[str, Key], path: str | os.PathLike[str]) -> None:
    """Write a row for each subject to a Parquet file, a batch at a time if the table is lazy."""
    built, layout = last_layer(plot, "row_table", cohort_layer, NO_SUBJECTS)
    cohort = built.scene.leader
    with blame("row_table"), releasing(cohort):
        tally = cohort.first.blocks[0].tally
        if tally is None:
            write_parquet([_picture_table(cohort, layout, row_frame, keys)], path)
            return
        _require_free(keys, ["subject", "block", "weight", "cluster"])
        # A batch may lack some blocks, and so could not tell the type of their names.
        names = pd.Series([placed.block.label for _, _, placed in cohort.blocks()], dtype=object)
        parts = (with_facets(part, layout) for part in tally.register.subjects(keys))
        write_parquet(parts, path, {"block": names})


def result_table(
    plot: ggplot,
    name: str,
    framer: Framer,
    takes: Takes,
    reports: Sequence[Report],
    timed: bool = False,
) -> pd.DataFrame:
    """Return a table of that cohort's records. Each of `reports` may warn of something in them.

    `timed` says that the table takes the order of the columns for that of time.
    """
    built, layout = last_layer(plot, name, cohort_layer, NO_SUBJECTS)
    cohort = built.scene.leader
    with blame(name), releasing(cohort):
        cohort.first.require(takes)
        table = gather(_with_subjects(cohort), framer)
        if timed and (doubt := built.scene.request.records.unvoiced):
            caution(name, doubt)
        if cohort.first.kind not in (Kind.PROBABILITIES, Kind.FLOWS):  # which have warned already
            for report in reports:
                report(list(cohort.panels.values()), name)
    return with_facets(table, layout)


def _with_subjects(cohort: Cohort) -> Cohort:
    """Leave out the blocks that hold only the empty rows of absent subjects."""
    placed = {
        number: [each for each in blocks if each.block.size]
        for number, blocks in cohort.placed.items()
    }
    return replace(cohort, placed=placed)
