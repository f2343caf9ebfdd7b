"""Fit a scaled rectangle diagram without drawing it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd
from plotnine import ggplot

from .core.types import TableLike, as_frame
from .pipeline.compat import Environment
from .pipeline.messages import blame


@dataclass(frozen=True)
class SrdFit:
    """The result of `fit_srd`."""

    rectangles: pd.DataFrame
    cells: pd.DataFrame
    error: float


def rectangles_of(start: SrdFit | pd.DataFrame | None) -> pd.DataFrame | None:
    """Return the rectangles of an earlier fit, which may be given in its place."""
    return start.rectangles if isinstance(start, SrdFit) else start


def fit_srd(
    frame: TableLike,
    sets: Sequence[str] | Mapping[str, str],
    weight: str | None = None,
    *,
    criterion: Literal["absolute", "squares", "likelihood", "chi-square"] = "absolute",
    thinness: float = 0.05,
    max_aspect: float | None = None,
    seed: int = 0,
    start: SrdFit | pd.DataFrame | None = None,
    effort: float = 1,
) -> SrdFit:
    """Place a rectangle per set in the unit square, so that overlaps match the data.

    The same call always gives the same layout.

    Parameters
    ----------
    frame
        A pandas or Polars frame with a row per person, or per combination of sets.
    sets
        Up to 12 columns that are boolean, 0/1 or yes/no, or a dictionary from label to test.
    weight
        A column of counts or survey weights.
    criterion
        The misfit D to minimise: `"absolute"` or `"squares"` of the differences between
        areas and shares, or `"likelihood"` or `"chi-square"`, which heed small cells more.
    thinness
        Minimise D times t to this power, where t is the worst ratio of a long side to a
        short one. Among equal fits the squarest wins, even at 0.
    max_aspect
        A cap on t.
    seed
        Another seed gives another layout.
    start
        An earlier fit, or its `rectangles`, to resume from.
    effort
        How long to search, as a multiple of the usual number of iterations. With 0 it
        only refines `start`.

    Returns
    -------
    SrdFit
        `.rectangles`, indexed by set, has `xmin`, `xmax`, `ymin` and `ymax`. `.cells` is
        as `srd_table`. `.error` is E: 100 times the sum over cells of |area - share|.

    Examples
    --------
    >>> fit = fit_srd(data.birthwt(), {"light": "lwt < 110", "smoker": "smoke == 1"})
    >>> round(fit.error, 6), list(fit.rectangles.index)
    (0.0, ['light', 'smoker'])
    """
    from .pipeline.rectangles.arguments import EDGES, read_sets, read_settings, read_start
    from .pipeline.rectangles.diagrams import Diagrams
    from .pipeline.rectangles.records import SetRecords

    with blame("fit_srd"):
        tests = read_sets(sets)
        settings = read_settings(criterion, thinness, max_aspect, seed, effort)
        bare = ggplot()
        bare.environment = Environment.capture(1)
        mapping = {} if weight is None else {"weight": weight}
        records = SetRecords(as_frame(frame), mapping, bare, "fit_srd")
        records.find_cells(tests, quiet=False)
        members = records.by_panel(records.groups.assign(PANEL=1))
        fitted = Diagrams(
            records, members, settings, read_start(rectangles_of(start), records.labels)
        )
    rectangles = pd.DataFrame(fitted.edges[1], pd.Index(records.labels, name="set"), EDGES)
    return SrdFit(rectangles, fitted.cells[1], fitted.error(1))
