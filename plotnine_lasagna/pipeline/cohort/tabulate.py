"""Build a plot, and make one table of all its blocks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import pandas as pd
from plotnine import ggplot

from ...core.cohort.cohort import Cohort
from ...core.cohort.kinds import Kind, Takes
from ...core.cohort.panel import Panel
from ...core.cohort.sort_keys import Key
from ...core.cohort.together import by_rows
from ...core.errors import InputError, show_some
from ..built_plot import last_layer, with_facets
from ..messages import blame, caution
from .layer import NO_SUBJECTS, cohort_layer
from .result_tables import Framer, concat, gather
from .summary_tables import key_columns

Report = Callable[[str, Sequence[Panel]], None]


def picture_table(
    plot: ggplot, name: str, framer: Framer, takes: Takes, keys: Mapping[str, Key] | None = None
) -> pd.DataFrame:
    """Return a table of what is drawn for the cohort that sets a plot's row order."""
    built, layout = last_layer(plot, name, cohort_layer, NO_SUBJECTS)
    cohort = built.scene.leader
    with blame(name):
        cohort.first.require(takes)
        table = with_facets(gather(cohort, framer), layout)
        if not keys:
            return table
        if taken := [column for column in keys if column in table]:
            raise InputError(f"the table already has {show_some(taken)}. Name the key otherwise.")
        groups = by_rows(cohort.panels.values())
        columns = {p.number: key_columns(keys, group, p) for group in groups for p in group}
        return table.join(concat(columns[number] for number in cohort.placed))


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
    with blame(name):
        cohort.first.require(takes)
        table = gather(_with_subjects(cohort), framer)
    if timed and (doubt := built.scene.request.records.unvoiced):
        caution(name, doubt)
    if cohort.first.kind not in (Kind.PROBABILITIES, Kind.FLOWS):  # which have warned already
        for report in reports:
            report(name, list(cohort.panels.values()))
    return with_facets(table, layout)


def _with_subjects(cohort: Cohort) -> Cohort:
    """Leave out the blocks that hold only the empty rows of absent subjects."""
    placed = {
        number: [each for each in blocks if each.block.size]
        for number, blocks in cohort.placed.items()
    }
    return replace(cohort, placed=placed)
