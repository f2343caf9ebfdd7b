"""Number the values of an outcome or a covariate in their order, and give each a colour.

A code stands for one value, with missing and blank last. A shade is a run of codes that look alike.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ..artists.shapes import channels
from ..core.arrays import Array, occurs, run_starts
from ..core.codes import as_text
from ..core.outcome import Outcome
from ..core.words import Words
from ..pipeline.colours import Channel, pack
from ..pipeline.compat import scale_continuous, scale_discrete
from .look import Spec, hex_codes, plain_text, source

_EXACT = 1 << 16  # numbers; more are shown to seven digits
_STOPS = 24  # of a colour bar


class Coding:
    """The values that some arrays of cells hold."""

    def __init__(self, outcome: Outcome, cells: Sequence[Array]) -> None:
        self.outcome, self.codes = outcome, [part.ravel() for part in cells]
        self.cells: Array
        if outcome.levels is None:
            ends = np.array([outcome.missing, outcome.blank])
            self.cells, codes = np.unique(np.concatenate([*self.codes, ends]), return_inverse=True)
            self.codes = np.split(codes, np.cumsum([part.size for part in cells]))[:-1]
        else:
            self.cells = np.arange(outcome.blank + 1)
        self.used = np.logical_or.reduce([occurs(part, len(self.cells)) for part in self.codes])

    def describe(
        self,
        title: str,
        words: Words,
        channel: Channel,
        paint: Callable[[Array], Array],
        strong: Array | None = None,
    ) -> Spec:
        """Return the shades, the values and the legend. `paint` colours cells."""
        outcome, scale, n = self.outcome, channel.scale, len(self.cells) - 2
        single, sets = outcome.lanes or (outcome, ())
        # A cell of several lanes takes its colours from theirs.
        own = (
            np.insert(np.arange(single.blank + 1), single.missing, [s[0] for s in sets])
            if sets
            else self.cells
        )
        colours, values = paint(own), single.values(own[:n])
        states = pd.Series(scale.transform(values)) if isinstance(scale, scale_discrete) else None
        kinds = np.arange(n) if outcome.discrete else np.zeros(n, int)
        kinds = kinds if states is None or outcome.discrete else pd.factorize(states)[0]
        marks = [] if strong is None else [strong]
        firsts = np.flatnonzero(run_starts(np.append(kinds, [-2, -3]), colours, *marks))
        numbers = not outcome.discrete and values.dtype.kind in "iuf"
        found: Spec = {
            "title": title,
            "firsts": firsts,
            "colours": channels(colours[firsts]).ravel(),
            "missing": n,
            "numbers": values.to_numpy(float if n <= _EXACT else np.float32) if numbers else None,
            "names": None if numbers else list(map(as_text, outcome.values(self.cells[:n]))),
            "lanes": {single.missing + i: list(map(int, s)) for i, s in enumerate(sets)},
            "strong": [] if strong is None else np.flatnonzero(strong[firsts]).tolist(),
            "sources": None if numbers else list(map(source, outcome.values(self.cells[:n]))),
            "keys": [],
            "bar": _bar(channel) if isinstance(scale, scale_continuous) else None,
        }
        if states is not None and scale.guide and not scale.is_empty():
            shown = states.iloc[firsts[: -2 - len(sets)]].astype(object).to_numpy()
            breaks = [value for value in scale.get_bounded_breaks() if not pd.isna(value)]
            for value, label in zip(breaks, scale.get_labels(breaks), strict=False):
                shades = np.flatnonzero(shown == value).tolist()
                found["keys"] += [{"name": plain_text(label), "shades": shades}] * bool(shades)
                if shades and not numbers:
                    found["names"][firsts[shades[0]]] = plain_text(label)
        # A scale also gives the colour of missing values to those beyond its limits.
        alike = np.flatnonzero((colours[:-1] == colours[n]) & self.used[:-1])
        shades = np.unique(np.searchsorted(firsts, alike, "right") - 1).tolist()
        shades = [s for s in shades if not any(s in key["shades"] for key in found["keys"])]
        if shades:
            last = len(firsts) - 2
            names = ["missing"] * (last in shades) + ["out_of_range"] * (shades[0] < last)
            found["keys"].append({"name": words.any_of(names), "shades": shades})
        return found


def _bar(channel: Channel) -> Spec | None:
    """Return the colours along a continuous scale, and its ticks as shares of its length."""
    scale = channel.scale
    if not scale.guide or scale.is_empty():
        return None
    (low, high), breaks = scale.final_limits, scale.get_bounded_breaks()
    colours = pack(list(scale.map(np.linspace(low, high, _STOPS))), 1, scale)
    labels = map(plain_text, scale.get_labels(breaks))
    ticks = [
        [(at - low) / (high - low or 1), text] for at, text in zip(breaks, labels, strict=False)
    ]
    return {"colours": hex_codes(channels(colours) / 255), "ticks": ticks}
