"""Choose how a lazy table is summarised: by pure queries, or in batches of whole subjects."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from plotnine import aes, coord_flip, ggplot

from ...core.cohort.cohort import Cohort
from ..compat import figure_size, from_data, geom, scale_continuous
from ..lazy.query import Query, refuse
from ..lazy.source import lazy
from ..messages import muted
from .bases import cohort_geom, cohort_stat
from .batched import summarise as in_batches
from .batched.picture import Size
from .batched.plan import Plan
from .batched.register import BatchRegister
from .batched.survey import BatchedSurvey, batch_query
from .lazy import summarise as by_queries
from .lazy.keys import NeedsRecords
from .lazy.survey import EngineRecords, LazyRecords
from .request import Request


def read_lazily(
    table: lazy, mapping: aes, drawn_by: geom, stats: Sequence[cohort_stat], plot: ggplot
) -> tuple[EngineRecords, Callable[[Request], Cohort]]:
    """Survey a table, and return what then summarises it. Queries are faster, where they can."""
    if not isinstance(drawn_by, cohort_geom):
        refuse("a stock geom")
    plan = Plan.of(drawn_by, stats)
    mapped = from_data(mapping)
    size = _size(table, plot)
    in_sql = drawn_by.FOLDS_IN_SQL and not drawn_by.reads_spells(mapped)
    if not (in_sql and all(stat.in_engine() for stat in stats)):
        survey = BatchedSurvey(table, mapping, plan, plot)
        return survey, partial(_in_batches, plan, lambda: survey.query, size)

    def query() -> Query:
        with muted():  # the survey has said it all
            return batch_query(table, mapped, plan, plot)

    records = LazyRecords(table, mapping, drawn_by, stats, plot)
    return records, partial(_by_queries, records, plan, query, size)


def _size(table: lazy, plot: ggplot) -> Size:
    width, height, dpi = figure_size(plot)
    if isinstance(plot.coordinates, coord_flip):
        width, height = height, width
    colours = plot.scales.get_scales("fill") or plot.scales.get_scales("color")
    is_linear = not isinstance(colours, scale_continuous) or colours.is_linear_scale
    return Size(int(height * dpi), int(width * dpi), table._bands, is_linear)


def _in_batches(plan: Plan, query: Callable[[], Query], size: Size, request: Request) -> Cohort:
    register = BatchRegister(request, plan, query, size)
    try:
        return in_batches.summarise(register)
    except BaseException:
        register.release()
        raise


def _by_queries(
    records: LazyRecords, plan: Plan, query: Callable[[], Query], size: Size, request: Request
) -> Cohort:
    try:
        panels = by_queries.summarise(records, request, BatchRegister(request, plan, query, size))
    except NeedsRecords:
        return _in_batches(plan, query, size, request)
    named = {n: replace(panel, facet=request.facets.get(n, ())) for n, panel in panels.items()}
    return Cohort(named, named)
