"""Yes-or-no attributes, and the table of their combinations."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..arrays import Array
from ..codes import drop_unused, encode
from ..errors import InputError, show_some
from .geometry import cell_areas, members

_PAIRS = (("no", "yes"), ("n", "y"), ("false", "true"), ("0", "1"))


def yes_or_no(column: pd.Series, label: str) -> Array:
    """Return 1, 0 or, where the attribute is missing, -1."""
    codes, levels = drop_unused(*encode(column, order=None))
    if levels.dtype.kind in "iufb":
        texts = [f"{float(level):g}" for level in levels]
    else:
        texts = [str(level).strip().lower() for level in levels]
    for pair in _PAIRS:
        if set(texts) <= set(pair):
            return np.array([*map(pair.index, texts), -1], np.int8)[codes]
    raise InputError(
        f"set {label!r} holds {show_some(levels)}, and it is not clear which mean yes. Write a "
        f'test, as in sets={{{label!r}: "{column.name} == {show_some(levels[-1:])}"}}.'
    )


def cell_table(labels: Sequence[str], counts: Array, edges: Array) -> pd.DataFrame:
    """Return a row per cell, with its Pearson residual from independence of all sets."""
    has, shares = members(len(labels)), counts / counts.sum()
    prevalence = np.minimum(shares @ has, 1)
    expected = counts.sum() * np.where(has, prevalence, 1 - prevalence).prod(axis=1)
    possible = expected > 1e-12 * counts.sum()
    residual = np.where(possible, (counts - expected) / np.sqrt(np.where(possible, expected, 1)), 0)
    areas = cell_areas(edges)
    return pd.DataFrame(has, columns=list(labels)).assign(
        count=counts.astype(np.int64) if (counts % 1 == 0).all() else counts,
        share=shares,
        area=np.where(areas < 1e-14, 0, areas),
        residual=residual,
    )


def misfits(cells: pd.DataFrame, labels: Sequence[str]) -> list[str]:
    """Name the cells that the picture has lost, and those that it has made up."""
    share, area = cells["share"].to_numpy(), cells["area"].to_numpy()
    has = cells[list(labels)].to_numpy()
    found = []
    for bad, problem in (
        ((share > 0) & (area < np.minimum(1e-6, share / 100)), "have members but no area"),
        ((share == 0) & (area > 1e-6), "are empty but have area"),
    ):
        worst = np.flatnonzero(bad)[np.argsort(-(share + area)[bad], kind="stable")]
        names = [" & ".join(np.array(labels)[has[i]]) or "none of the sets" for i in worst[:64]]
        if names:
            more = f" and {len(worst) - 64:,} more" * (len(worst) > 64)
            found.append(f"these cells {problem}: {'; '.join(names)}{more}")
    return found
