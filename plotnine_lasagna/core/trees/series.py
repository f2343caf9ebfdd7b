"""The series of every node, from those of the tips."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..errors import InputError, count, show
from .hierarchy import Hierarchy

MOST_VALUES = 200_000_000


def node_series(
    tree: Hierarchy,
    node: Array,
    time: Array,
    values: Array,
    n_times: int,
    how: str,
    describe: Callable[[int], str] | None = None,
) -> Array:
    """Return nodes by times: the sum or mean of the tips that have a value, else NaN."""
    if not isinstance(how, str) or how not in ("sum", "mean"):
        raise InputError(f"how={show(how)} must be one of 'sum', 'mean'.")
    shape = (len(tree), int(n_times))
    if shape[0] * shape[1] > MOST_VALUES:
        raise InputError(
            f"{count(shape[0], 'node')} at {count(shape[1], 'time')} make more than "
            f"{MOST_VALUES:,} values. Round the times so that tips share them, or use fewer tips."
        )
    slots = np.multiply(node, shape[1], dtype=np.intp)
    slots += time
    seen = np.zeros(shape[0] * shape[1], bool)
    seen[slots] = True
    if np.count_nonzero(seen) < len(slots):
        tip, code = divmod(int(slots[(np.bincount(slots)[slots] > 1).argmax()]), shape[1])
        label = tree.tip_labels[np.searchsorted(tree.tips, tip)]
        when = f" at {describe(code)}" if describe else " at one time" * (shape[1] > 1)
        raise InputError(
            f"tip {show(label)} has more than one value{when}. Summarise them first, or keep "
            "each group of records apart: in a plot, give each a facet."
        )
    own, absent = np.zeros(len(seen)), slots[np.isnan(values)]
    own[slots] = values
    own[absent], seen[absent] = 0, False
    sums = tree.totals(own.reshape(shape), copy=False)
    if np.count_nonzero(seen) == len(tree.tips) * shape[1]:
        counts = tree.n_tips[:, None]
    else:
        counts = tree.totals(seen.reshape(shape))
        sums[counts == 0] = np.nan
    if how == "mean":
        sums /= np.maximum(counts, 1)
    return sums
