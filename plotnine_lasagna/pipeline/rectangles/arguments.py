"""The arguments that `geom_srd` and `fit_srd` share."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import InputError, show, show_some
from ...core.rectangles.problem import CRITERIA
from ...core.rectangles.search import MOST_SETS, Settings
from ..messages import choice, is_count, is_number, require

EDGES = ["xmin", "xmax", "ymin", "ymax"]
SETTINGS = ("criterion", "thinness", "max_aspect", "seed", "effort")
_RESERVED = ("count", "share", "area", "residual", "mean", "PANEL")


def read_sets(sets: Sequence[str] | Mapping[str, str]) -> dict[str, str]:
    """Return each set's label and its column or expression."""
    listed = [sets] if isinstance(sets, str) else sets
    remedy = "a list of columns, or a dictionary from label to test"
    require(pd.api.types.is_list_like(listed, allow_sets=False), "sets", sets, remedy)
    pairs = list(
        listed.items() if isinstance(listed, Mapping) else ((name, name) for name in listed)
    )
    if not 1 <= len(pairs) <= MOST_SETS:
        raise InputError(
            f"sets= has {len(pairs)} sets, and a diagram takes 1 to {MOST_SETS}. Choose the ones "
            "that matter most."
        )
    found = {str(label): test for label, test in pairs}
    remedy = "names of columns, or expressions, as text"
    require(all(isinstance(test, str) for test in found.values()), "sets", sets, remedy)
    require(len(found) == len(pairs), "sets", sets, "all different")
    if taken := [label for label in found if label in _RESERVED]:
        raise InputError(
            f"a set cannot be called {show(taken[0])}, which is a column of the results. Give it "
            "a label in a dictionary."
        )
    return found


def read_settings(
    criterion: str, thinness: float, max_aspect: float | None, seed: int, effort: float
) -> Settings:
    """Check the settings of a fit."""
    criterion = "chi-square" if criterion in ("chisquare", "chi_square") else criterion
    choice("criterion", criterion, CRITERIA)
    require(is_number(thinness) and 0 <= thinness <= 10, "thinness", thinness, "from 0 to 10")
    fits = max_aspect is None or (is_number(max_aspect) and max_aspect >= 1)
    require(fits, "max_aspect", max_aspect, "1 or more")
    require(is_count(seed, 0), "seed", seed, "a whole number from 0 up")
    require(is_number(effort) and 0 <= effort <= 1000, "effort", effort, "from 0 to 1,000")
    return Settings(criterion, thinness, max_aspect, seed, effort)


def read_start(start: pd.DataFrame | None, labels: list[str]) -> Array | None:
    """Return the edges of an earlier layout. Sets that it lacks start in the middle."""
    if start is None:
        return None
    known = isinstance(start, pd.DataFrame) and set(EDGES) <= set(start) and start.index.is_unique
    require(known, "start", start, "a result of fit_srd, or a frame like its rectangles")
    table = start[EDGES].rename(index=str).apply(pd.to_numeric, errors="coerce")
    if not table.index.isin(labels).any() or not np.isfinite(table.to_numpy()).all():
        raise InputError(
            f"start= has rectangles for {show_some(table.index)}. Give finite edges for some of "
            f"{show_some(labels)}."
        )
    return table.reindex(labels).fillna(dict(zip(EDGES, [0.4, 0.6] * 2, strict=True))).to_numpy()
