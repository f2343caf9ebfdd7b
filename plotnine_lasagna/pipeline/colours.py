"""Train the colour and alpha scales on a few values, then colour every cell."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba
from numpy.typing import ArrayLike
from plotnine.scales.scale_identity import MapTrainMixin

from ..core.arrays import Array, lookup, occurs
from ..core.cohort.cohort import Cohort
from ..core.errors import InputError, count, show_some
from ..core.lookalikes import doubts
from ..core.outcome import Outcome
from ..core.shading import Palette, shade
from ..core.types import Colour, Time
from .auto_colour_scale import auto_colour_scale, default_scale
from .compat import Scales, make_scale, scale, scale_continuous
from .legends import missing_colour
from .messages import caution
from .scale_swap import is_swapped, swap_in

MOST_KEYS = 256


class Channel:
    """The cells of one aesthetic, and its scale."""

    def __init__(
        self, aesthetic: str, outcome: Outcome, cells: Sequence[Array], scales: Scales | None = None
    ) -> None:
        self.aesthetic = aesthetic
        self.outcome = outcome
        self.cells = [part.reshape(-1) for part in cells]
        self.any_missing = any((part == outcome.missing).any() for part in self.cells)
        self._scales = scales
        self._table: Array | None = None

    @property
    def scale(self) -> Any:
        """The scale, looked up each time because a later layer may swap it."""
        return None if self._scales is None else self._scales.get_scales(self.aesthetic)

    def values(self) -> Array:
        """Return every cell that holds a value."""
        missing = self.outcome.missing
        parts = [
            each if each.max(initial=0) < missing else each[each < missing] for each in self.cells
        ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def sample(self, scales: Scales, name: str, cohort: Cohort | None = None) -> pd.Series:
        """Find the scale, and return a few values that train it as all would.

        A `cohort` gives a scale its baseline, and the classes by which the rows were sorted.
        """
        outcome = self.outcome
        if outcome.levels is None:
            values = self.values()
            cells = np.array([values.min(), values.max()]) if len(values) else np.empty(0)
        else:
            n = len(outcome.levels)
            cells = np.flatnonzero(np.any([occurs(part, n + 2)[:n] for part in self.cells], axis=0))
        sample = outcome.values(cells)
        if outcome.discrete and not outcome.categorical:
            sample = pd.Series(pd.Categorical(sample, categories=outcome.levels))
        for message in doubts(outcome.levels, self.aesthetic, numbers=not outcome.categorical):
            caution(name, message)
        self._scales = scales
        if self.scale is None:
            like = sample if len(sample) or outcome.discrete else pd.Series([0.0])
            if self.aesthetic == "alpha" or like.dtype.kind in "mM":
                swap_in(scales, make_scale(self.aesthetic, like), None)
            else:
                pool = partial(self._pool, cohort)
                swap_in(scales, default_scale(self.aesthetic, like, pool), None)
        elif isinstance(self.scale, auto_colour_scale):
            cuts = cohort.first.cuts if cohort else None
            real = self.scale.resolve(sample, partial(self._pool, cohort), cuts)
            swap_in(scales, real, self.scale)
        elif not is_swapped(self.scale):  # it may get a title or labels
            swap_in(scales, deepcopy(self.scale), self.scale)
        if isinstance(self.scale, scale_continuous):
            return self._continuous_sample(sample, name)
        if outcome.discrete and len(sample.cat.categories) > MOST_KEYS and self.scale.guide:
            raise InputError(
                f"{self.aesthetic} has {count(len(sample.cat.categories), 'distinct value')} "
                f"({show_some(sample.cat.categories, 3)}), and a legend holds {MOST_KEYS}. If "
                "they are numbers, convert them with pd.to_numeric; if not, group them."
            )
        return sample

    def _pool(self, cohort: Cohort | None, time: Time | None) -> Array:
        if time is None:
            return self.outcome.numbers(self.values(), "bins=")
        if cohort is None:
            raise InputError("baseline= needs a lasagna or state lines. Leave it out.")
        return cohort.pool(time)

    def _continuous_sample(self, sample: pd.Series, name: str) -> pd.Series:
        if self.outcome.discrete:
            raise InputError(
                f"{self.aesthetic} holds states ({show_some(sample, 3)}), but "
                f"{type(self.scale).__name__} is for numbers. Use a discrete scale such as "
                f"scale_{self.aesthetic}_manual."
            )
        if self.scale.is_linear_scale or sample.dtype.kind not in "iuf":
            return sample
        values = self.values() if self.outcome.levels is None else sample.to_numpy()
        with np.errstate(all="ignore"):
            usable = np.isfinite(np.asarray(self.scale.transform(values), dtype=float))
        if not usable.all():
            caution(
                name,
                f"the {self.aesthetic} scale cannot transform "
                f"{show_some(np.unique(values[~usable]), 3)}, so those cells are drawn as missing. "
                'Use trans="symlog" or "log1p" to colour them.',
            )
            self.any_missing = True
        values = values[usable]
        return pd.Series([values.min(), values.max()] if len(values) else [], dtype=float)

    def mapped(self, values: pd.Series) -> list[Any]:
        """Return what the scale gives for some values; None where it gives nothing."""
        if self.scale.is_empty() and not isinstance(self.scale, MapTrainMixin):
            return [None] * len(values)
        with np.errstate(all="ignore"):
            on_scale = self.scale.transform(values)
        if isinstance(self.scale, scale_continuous):
            on_scale = np.asarray(on_scale, dtype=float)
            on_scale = np.where(np.isfinite(on_scale), on_scale, np.nan)
        return [
            None if isinstance(v, float) and np.isnan(v) else v for v in self.scale.map(on_scale)
        ]

    def paint(self, cells: Array, convert: Callable[[list[Any]], Array], missing: int) -> Array:
        """Return a uint32 per cell, which `convert` makes of what the scale gives."""
        outcome = self.outcome
        if outcome.levels is not None:
            if self._table is None:
                levels = outcome.values(np.arange(len(outcome.levels)))
                found = convert(self.mapped(levels)) if len(levels) else np.empty(0)
                self._table = np.array([*found, missing, 0], np.uint32)
            return lookup(self._table, cells)

        def palette(values: Array) -> Array:
            return convert(self.mapped(pd.Series(values)))

        real = cells < outcome.missing
        if real.all():
            return self._shade(cells.reshape(-1), palette).reshape(cells.shape)
        colours = np.where(cells == outcome.missing, np.uint32(missing), np.uint32(0))
        colours[real] = self._shade(cells[real], palette)
        return colours

    def colours(self, cells: Array) -> Array:
        """Return the colour of each cell, as the scale has it."""
        missing = pack([missing_colour(self.scale)], 1, self.scale)[0]
        return self.paint(cells, lambda found: pack(found, 1, self.scale), missing)

    def _shade(self, values: Array, palette: Palette) -> Array:
        if not len(values):
            return np.empty(0, np.uint32)
        low, high = values.min(), values.max()
        if isinstance(self.scale, scale_continuous) and self.scale.limits is not None:
            low, high = np.sort(np.asarray(self.scale.inverse(np.array(self.scale.final_limits))))
        return shade(values, palette, (low, high))


def pack(colours: Sequence[Colour | None], alpha: ArrayLike, scale: scale | None) -> Array:
    """Return colours as RGBA bytes in a uint32 each."""
    absent = missing_colour(scale)
    try:
        table = {c: to_rgba(absent if c is None else c) for c in set(colours)}
    except (TypeError, ValueError) as error:
        raise InputError(f"{error}. Give colour names or hex codes.") from error
    rgba = np.array([table[colour] for colour in colours]).reshape(-1, 4)
    rgba[:, 3] *= np.asarray(alpha, dtype=float)
    packed = (np.clip(rgba, 0, 1) * 255 + 0.5).astype(np.uint8)
    packed[packed[:, 3] == 0] = 0
    return packed.view(np.uint32)[:, 0]
