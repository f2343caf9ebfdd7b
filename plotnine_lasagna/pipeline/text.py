"""The text of labels."""

import numpy as np
from plotnine import aes, ggplot

from ..core.arrays import Array
from ..core.words import ENGLISH, Words
from .compat import scale


def literal(text: str) -> str:
    """Escape dollar signs, of which matplotlib would read a pair as mathematics."""
    return text.replace("$", r"\$") if text.count("$") > 1 else text


def titled(plot: ggplot, mapping: aes, aesthetic: str, scale: scale) -> bool:
    """Tell whether the user has given an axis or legend a title of their own."""
    defaults = (getattr(each.labels, aesthetic) for each in (mapping, plot.mapping))
    return scale.name is not None or getattr(plot.labels, aesthetic) not in (None, *defaults)


def words_of(plot: ggplot) -> Words:
    """Return the words in which a plot is written."""
    return getattr(plot, "lasagna_words", ENGLISH)


def set_words(plot: ggplot, words: Words) -> None:
    """Give a plot its words."""
    plot.lasagna_words = words  # type: ignore[attr-defined]


def with_same_decimals(values: Array) -> list[str]:
    """Write numbers with the decimals that give a middling one three figures, or all they have."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    most = max(2 - int(np.floor(np.log10(np.median(sizes)))), 0) if len(sizes) else 0
    exact = (n for n in range(most) if np.allclose(sizes, sizes.round(n), rtol=1e-9, atol=0))
    decimals = next(exact, most)

    def write(value: float) -> str:
        if np.isnan(value):
            return "–"
        if decimals > 6 or 0 < abs(value) < 10.0**-decimals:  # it would have no figure left
            return f"{value:.{3 if decimals > 6 else 2}g}"
        return f"{value:,.{decimals}f}"

    return [write(value) for value in values]
