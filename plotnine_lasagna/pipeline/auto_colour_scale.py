"""A colour scale that becomes discrete or continuous when it meets the data."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, fields
from functools import partial
from types import MappingProxyType
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from mizani.bounds import rescale_mid
from numpy.typing import ArrayLike
from plotnine import ggplot

from ..core import palettes
from ..core.arrays import Array
from ..core.errors import InputError, show, show_some
from ..core.quantile_bins import class_names, quantile_cuts
from ..core.types import Colour, Time
from .compat import Scales, scale, scale_continuous, scale_discrete
from .messages import blame, choice, is_count, is_number, require
from .scale_swap import swap_in

# Returns the numbers at one time, or at all times if given None.
Pool = Callable[[Time | None], Array]

# Shares of the values below which one sign counts as strays: if it stays near zero, and if not.
_FEW, _VERY_FEW = 0.1, 0.01
_SHORT_REACH = 0.2  # of the other sign's reach


@dataclass(kw_only=True)
class scale_lasagna_states(scale_discrete):  # type: ignore[type-arg, unused-ignore]
    """Colours for states, or for numbers cut at `cuts`."""

    colours: Callable[[int], list[str]]
    cuts: Array | None = None
    guide: Literal["legend"] | None = "legend"

    def palette(self, n: int) -> list[str]:
        """Return n colours."""
        return self.colours(n)

    def transform(self, x: pd.Series) -> pd.Series:
        """Turn numbers into states."""
        values = pd.Series(x)
        if values.dtype.kind not in "iuf":
            return x
        if self.cuts is None:
            return values.astype("category")
        numbers = values.to_numpy(dtype=float, na_value=np.nan)
        codes = np.where(np.isnan(numbers), -1, np.searchsorted(self.cuts, numbers))
        return pd.Series(pd.Categorical.from_codes(codes, class_names(self.cuts)), values.index)

    def transform_df(self, df: pd.DataFrame) -> pd.DataFrame:
        """Turn a layer's numbers into states."""
        for ae in set(self.aesthetics) & set(df.columns):
            df[ae] = self.transform(df[ae])
        return df


@dataclass(kw_only=True)
class scale_lasagna_numbers(scale_continuous):  # type: ignore[type-arg, unused-ignore]
    """Colours for numbers."""

    colours: Callable[[Array], list[str]]
    guide: Literal["colorbar"] | None = "colorbar"

    def palette(self, x: ArrayLike) -> Array:  # type: ignore[override, unused-ignore]
        """Return a colour for each share from 0 to 1."""
        x = np.asarray(x, dtype=float)
        colours = np.array(self.colours(np.clip(np.nan_to_num(x), 0, 1)), dtype=object)
        colours[np.isnan(x)] = None
        return colours


class auto_colour_scale(scale_discrete):  # type: ignore[type-arg, unused-ignore]
    """Holds the user's choices until the type of the data is known."""

    AESTHETIC: ClassVar[Literal["fill", "color"]] = "fill"

    owner: Scales | None = None  # the scales of the plot that it was added to

    def __init__(
        self,
        palette: str | None = None,
        bins: int | None = None,
        baseline: Time | None = None,
        midpoint: float | None = None,
        direction: int = 1,
        na_value: Colour | None = palettes.MISSING_GREY,
        options: Mapping[str, Any] = MappingProxyType({}),
    ) -> None:
        with blame(type(self).__name__):
            choice("palette", palette, (None, "sequential", "diverging", "qualitative"))
            choice("direction", direction, (1, -1))
            remedy = "a whole number from 2 up; for limits of your own, map the result of pd.cut"
            require(bins is None or is_count(bins, 2), "bins", bins, remedy)
            require(baseline is None or bins, "baseline", baseline, "given with bins=")
            require(midpoint is None or is_number(midpoint), "midpoint", midpoint, "a number")
            require(midpoint is None or not bins, "midpoint", midpoint, "given without bins=")
            _check_options(options, scale_lasagna_states, scale_lasagna_numbers)
        super().__init__(na_value=na_value, guide="legend", aesthetics=[self.AESTHETIC])
        self.kind, self.bins, self.baseline = palette, bins, baseline
        self.midpoint, self.direction, self.options = midpoint, direction, dict(options)
        self.takes_numbers = palette != "qualitative" or bool(bins)

    def __radd__(self, other: ggplot) -> ggplot:
        other.scales.append(added := copy(self))
        added.owner = other.scales
        return other

    def __deepcopy__(self, memo: dict[int, Scales]) -> Self:
        new = copy(self)  # only its owner differs, as it is never trained
        new.owner = memo.get(id(self.owner))
        return new

    def resolve(self, sample: pd.Series, pool: Pool, cuts: Array | None = None) -> scale:
        """Return the real scale for values like `sample`, and perhaps for `cuts` already made."""
        options = {"aesthetics": self.aesthetics, "na_value": self.na_value, **self.options}
        numeric = sample.dtype.kind in "iuf"
        with blame(type(self).__name__):
            if not numeric and (
                self.bins or self.midpoint is not None or sample.dtype.kind in "mM"
            ):
                raise InputError(
                    f"{self.aesthetics[0]} holds {show_some(sample, 3)}, which are not numbers. "
                    "Convert it to numbers or, if they are states, leave out bins= and midpoint=."
                )
            if numeric and self.takes_numbers and not self.bins:
                _check_options(self.options, scale_lasagna_numbers)
                return self._for_numbers(sample, pool, options)
            _check_options(self.options, scale_lasagna_states)
            if self.bins:
                options["cuts"] = self.cuts(pool) if cuts is None else cuts
        ordered = numeric or getattr(sample.dtype, "ordered", False)
        kind = self.kind or ("sequential" if ordered else "qualitative")
        return scale_lasagna_states(colours=partial(_steps, kind, self.direction), **options)

    def transform_df(self, df: pd.DataFrame) -> pd.DataFrame:
        """Give way to the real scale, for a stock geom, whose layer knows nothing of us."""
        if self.aesthetics[0] not in df or self.owner is None:
            return df
        values = df[self.aesthetics[0]]

        def pool(time: Time | None) -> Array:
            require(time is None, "baseline", time, "used with a geom of this package")
            return values.to_numpy(dtype=float, na_value=np.nan)

        swap_in(self.owner, real := self.resolve(values, pool), self)
        return real.transform_df(df)

    def cuts(self, pool: Pool) -> Array:
        """Return the limits of the classes."""
        with blame(type(self).__name__):
            values = pool(self.baseline)
            values = values[np.isfinite(values)]
            if not len(values):
                where = "" if self.baseline is None else f" at baseline={show(self.baseline)}"
                raise InputError(f"there is no value{where} to cut. Choose a time that has some.")
        return quantile_cuts(values, self.bins or 1)

    def _for_numbers(self, sample: pd.Series, pool: Pool, options: dict[str, Any]) -> scale:
        seen = sample.dropna()
        both_signs = len(seen) and seen.min() < 0 < seen.max()
        kind = self.kind or ("sequential" if self.midpoint is None else "diverging")
        if self.kind is None and both_signs and diverges(pool(None)):
            kind = "diverging"
        made = scale_lasagna_numbers(colours=partial(_ramp, kind, self.direction), **options)
        if kind == "diverging" and (both_signs or self.midpoint is not None):
            middle = made.transform(np.array([self.midpoint or 0.0]))[0]
            made.rescaler = partial(rescale_mid, mid=middle)
        return made


def diverges(numbers: Array) -> bool:
    """Tell numbers that lie on both sides of zero from those of one sign, with a few strays."""
    numbers = numbers[np.isfinite(numbers)]
    below, above = np.count_nonzero(numbers < 0), np.count_nonzero(numbers > 0)
    if not below or not above:
        return False
    reaches = -numbers.min(), numbers.max()
    rarer = min(below, above) / len(numbers)
    is_lopsided = min(reaches) < _SHORT_REACH * max(reaches)
    return bool(rarer >= (_FEW if is_lopsided else _VERY_FEW))


def default_scale(aesthetic: str, sample: pd.Series, pool: Pool | None = None) -> scale:
    """Return what `scale_fill_lasagna()` would become, for any colour aesthetic."""
    auto = auto_colour_scale(options={"aesthetics": [aesthetic]})
    return auto.resolve(sample, pool or (lambda time: sample.to_numpy(float)))


def cuts_of(of: scale | None) -> Callable[[Pool], Array] | None:
    """Return what finds the limits of a scale's classes, if it has `bins`."""
    return of.cuts if isinstance(of, auto_colour_scale) and of.bins else None


def takes_states(of: scale | None) -> bool:
    """Tell whether a colour scale makes states of numbers."""
    numbers = isinstance(of, auto_colour_scale) and of.takes_numbers
    return isinstance(of, scale_discrete) and not numbers


def _ramp(kind: str, direction: int, x: Array) -> list[str]:
    ramp = palettes.diverging if kind == "diverging" else palettes.sequential
    return ramp(x if direction == 1 else 1 - x)


def _steps(kind: str, direction: int, n: int) -> list[str]:
    if kind == "qualitative":
        return palettes.qualitative(n)[::direction]
    return _ramp(kind, direction, np.linspace(0, 1, n) if n > 1 else np.full(n, 0.5))


def _check_options(options: Mapping[str, object], *kinds: type[scale]) -> None:
    known = {field.name for kind in kinds for field in fields(kind) if field.init}
    known -= {"colours", "cuts", "expand"}
    if unknown := sorted(set(options) - known):
        raise InputError(
            f"{unknown[0]}= does not apply to these colours. They take {', '.join(sorted(known))}."
        )
