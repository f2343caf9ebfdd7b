"""Cut numbers into classes at quantiles."""

from itertools import pairwise

import numpy as np

from .arrays import Array
from .words import ENGLISH, Words


def quantile_cuts(values: Array, classes: int) -> Array:
    """Return the inner limits of classes of equal count. Ties may merge classes."""
    cuts = np.unique(np.quantile(values, np.arange(1, classes) / classes))
    return cuts[cuts < values.max()]


def class_names(cuts: Array, words: Words = ENGLISH) -> list[str]:
    """Name the classes, each of which includes its upper limit."""
    if not len(cuts):
        return [words("single_class")]
    for digits in range(3, 18):
        texts = [_write(cut, digits) for cut in cuts]
        if len(set(texts)) == len(texts):
            break
    inner = [words("class_range", low=low, high=high) for low, high in pairwise(texts)]
    return [f"≤ {texts[0]}", *inner, f"> {texts[-1]}"]


def _write(number: float, digits: int) -> str:
    if abs(number) >= 10**digits:
        return f"{number:,.0f}"
    return f"{float(f'{number:.{digits}g}'):,.{digits}g}"
