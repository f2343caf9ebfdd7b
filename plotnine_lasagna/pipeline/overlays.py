"""Turn the x and y of other layers into positions on our axes, by one rule for every family.

1. `I()` and infinite values are places on the panel, and stay as they are.
2. A time, an item or an id lands where that value is drawn.
3. A number made from a numbered item or id, as in `id + 0.2`, is that far from its column or row.
4. Any other number is a position: columns count from 1, rows from the bottom, durations in days.
"""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, ggplot
from plotnine.mapping.aes import X_AESTHETICS, Y_AESTHETICS

from ..core.arrays import Array
from ..core.errors import count, show_some
from ..core.time.clock import DAY
from ..core.time.reader import end_with_the_data
from .base_layers import bypass_layer
from .compat import from_data, given_data, is_panel_fraction, scale_discrete
from .messages import blame, caution
from .position_scales import Axis
from .records import TimedRecords
from .scale_swap import swap_in

_BASE = "lasagna_base_"  # a mapping that a layer has only while it is evaluated
# A column of another type would split the layer into groups.
_NUMBERS = "{0} if {0}.dtype.kind in 'iuf' else {0}.isna() * float('nan')"


@dataclass(kw_only=True)
class scale_lasagna_rows(scale_discrete):  # type: ignore[type-arg, unused-ignore]
    """Not a real scale: the one hook that sees each layer after its mapping is evaluated."""

    aesthetics: Any = ("subject_rows",)
    guide: None = None
    hook: Callable[[pd.DataFrame], pd.DataFrame] | None = None

    def transform_df(self, df: pd.DataFrame) -> pd.DataFrame:
        """Pass a layer's data through the hook."""
        return self.hook(df) if self.hook else df

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"hook": None}  # a copy of the plot is built afresh


def ask_for_bases(plot: ggplot, mapped: Mapping[str, object]) -> None:
    """Have other layers evaluate our x and y columns too, from which offsets are measured."""
    for other in (each for each in plot.layers if not isinstance(each, bypass_layer)):
        mapping = other.mapping.inherit(plot.mapping) if other.inherit_aes else other.mapping
        own = from_data(mapping)
        for axis, aesthetics in ("x", X_AESTHETICS), ("y", Y_AESTHETICS):
            names = _names(mapped.get(axis)) - {"factor", "pd", *X_AESTHETICS, *Y_AESTHETICS}
            offsets = [
                own[ae] for ae in aesthetics & set(own) if not same(own[ae], mapped.get(axis))
            ]
            if len(names) == 1 and offsets:
                data = plot.data if given_data(other) is None else given_data(other)
                [name], columns = names, data.columns if isinstance(data, pd.DataFrame) else ()
                if name in columns or any(name in _names(each) for each in offsets):
                    other.mapping = aes(**{**other.mapping, _BASE + axis: _NUMBERS.format(name)})


def _names(expression: object) -> set[str]:
    """Return the variables in an expression."""
    try:
        tree = ast.parse(expression if isinstance(expression, str) else "", mode="eval")
    except SyntaxError:
        return set()
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def _on_the_clock(data: pd.DataFrame) -> bool:
    """Tell whether both ends of a range are times of day, and not numbers or durations."""
    return all(ae in data and data[ae].dtype.kind not in "iufm" for ae in ("xmin", "xmax"))


def same(a: object, b: object) -> bool:
    """Tell whether two mappings are one column or expression."""
    return isinstance(a, str) and isinstance(b, str) and a == b


@dataclass(frozen=True, eq=False)
class Other:
    """Another layer, once its mapping has been evaluated."""

    name: str
    data: pd.DataFrame
    mapping: Mapping[str, object]
    fixed: Mapping[str, object]  # the aesthetics that it sets outside `aes`
    bases: Mapping[str, pd.Series]  # its values of the columns that we map to x and y
    layer: object = None  # plotnine's

    def positions(self, axis: str) -> list[str]:
        """Return its aesthetics on one axis that hold data, and not places on the panel."""
        own = sorted((X_AESTHETICS if axis == "x" else Y_AESTHETICS) & set(self.data))
        return [ae for ae in own if not is_panel_fraction(self.data[ae]) and not self._endless(ae)]

    def _endless(self, ae: str) -> bool:
        return self.data[ae].dtype.kind == "f" and bool(np.isinf(self.data[ae]).all())

    def is_constant(self, ae: str) -> bool:
        """Tell what `annotate`, `geom_vline` or the y of `row_table` gave from a mapped column."""
        given = self.mapping.get(ae)
        return not isinstance(given, str) or given in X_AESTHETICS | Y_AESTHETICS

    def offset_from(self, ae: str, known: pd.Index, expression: object) -> pd.Series | None:
        """Return the numbered items or ids from which an aesthetic is offset, if it is."""
        column, base = self.data[ae], self.bases.get("x" if ae in X_AESTHETICS else "y")
        if base is None or column.dtype.kind not in "iuf" or known.dtype.kind not in "iuf":
            return None
        offsets = (column - base).abs()
        derived = bool(_names(self.mapping.get(ae)) & _names(expression))
        near = (offsets < 1).all() and (column % 1 != 0).any()
        return base if base.isin(known).any() and offsets.max() > 0 and (derived or near) else None


class Overlays:
    """Translates the layers that are not ours, for a family whose x is time or items."""

    def __init__(self, x: Axis | None, records: TimedRecords) -> None:
        self.x, self.records = x, records  # without an axis, x is not time

    def attach(self, plot: ggplot) -> None:
        """Come before the real scales, which would not know what to do with ids or text."""
        self.waiting = [each for each in plot.layers if not isinstance(each, bypass_layer)]
        swap_in(plot.scales, scale_lasagna_rows(hook=self._visit), None, at=0)

    def _visit(self, data: pd.DataFrame) -> pd.DataFrame:
        found = next((each for each in self.waiting if each.data is data), None)
        if found is None:
            return data
        self.waiting.remove(found)
        data, bases = data.reset_index(drop=True), {}
        for axis in "xy":
            found.mapping.pop(_BASE + axis, None)
            if _BASE + axis in data:
                bases[axis] = data.pop(_BASE + axis)
        name, mapping = type(found.geom).__name__, from_data(found.mapping)
        other = Other(name, data, mapping, found.geom.aes_params, bases, found)
        with blame(other.name):
            if reason := self.no_place(other):
                caution(other.name, f"left out {count(len(data), 'record')}, because {reason}.")
            keep = np.zeros(len(data), bool) if reason else self.translate(other)
        if keep.any():
            return self.repeated(data[keep]).reset_index(drop=True)
        moved = other.positions("x") + other.positions("y")
        return data.iloc[:0].assign(**{ae: np.empty(0) for ae in moved})

    def repeated(self, data: pd.DataFrame) -> pd.DataFrame:
        """Return a layer's records, with copies of those that belong in several places."""
        return data

    def maps_time(self, other: Other) -> bool:
        """Tell whether a layer maps the same times as ours."""
        return any(
            same(other.mapping.get(ae), self.records.mapping.get("x"))
            for ae in other.positions("x")
        )

    def no_place(self, other: Other) -> str | None:
        """Say why a layer cannot be drawn, if it cannot."""
        if self.x is None and self.maps_time(other):
            return f"x is not a time in this {self.records.name}. Give the layer positions"
        return None

    def translate(self, other: Other) -> Array:
        """Put positions in a layer's data, and mark the records that have them."""
        keep = np.ones(len(other.data), bool)
        for ae in other.positions("x") if self.x else ():
            if (items := self.records.clock.items) is None:
                other.data[ae] = self.times(other, ae)
            else:
                keep &= self.columns(other, ae, items, self.records.clock.numbers)
        return keep

    def columns(
        self,
        other: Other,
        ae: str,
        names: pd.Index,
        locate: Callable[[pd.Series], Array],
        wanted: Array | bool = True,
    ) -> Array:
        """Put values on columns that have `names`. Mark those that have a place."""
        column = other.data[ae]
        base = other.offset_from(ae, names, self.records.mapping.get("x"))
        if base is None and self.counts_columns(other, ae, names):
            return np.ones(len(column), bool)
        x = locate(column) if base is None else locate(base) + (column - base).to_numpy(float)
        if column.dtype.kind == "f":
            x = np.where(np.isinf(column), column, x)
        lost = column[np.isnan(x) & wanted & ~column.isin(column[~np.isnan(x)])]
        if len(lost):
            caution(
                other.name,
                f"left out {count(len(lost), 'record')} whose {ae} is not a column "
                f"({show_some(lost.unique())}). Use the values on the x axis.",
            )
        other.data[ae] = x
        return ~np.isnan(x)

    def counts_columns(self, other: Other, ae: str, names: pd.Index) -> bool:
        """Tell positions among the columns from the names of numbered ones."""
        column = other.data[ae]
        if column.dtype.kind not in "iuf" or names.dtype.kind not in "iuf":
            return bool(column.dtype.kind in "iuf")
        numbers = column[np.isfinite(column)]
        on_axis = bool(numbers.between(0, len(names) + 1).all())
        if other.is_constant(ae) and self.records.clock.kind == "item":
            return on_axis or not numbers.isin(names).any()
        return (
            on_axis
            and not same(other.mapping.get(ae), self.records.mapping["x"])
            and not numbers.isin(names).all()
        )

    def times(self, other: Other, ae: str) -> pd.Series:
        """Read text, and dates without a zone, as our own times are read."""
        assert self.x is not None
        column, clock = other.data[ae], self.x.clock
        if column.dtype.kind in "iuf" and clock.kind != "date":
            if clock.kind == "number":
                return column
            times = column.to_numpy(dtype=float) * DAY
        else:
            times = clock.numbers(column, ae)
        if ae == "xmax" and clock.day_start is not None and _on_the_clock(other.data):
            # From 20:00 to 08:00 is the night, and not the day backwards.
            times = clock.after(clock.numbers(other.data["xmin"], "xmin"), times)
        if clock.kind == "date":
            times, doubt = end_with_the_data(times, self.records.times, clock, ae)
            if doubt:
                caution(other.name, doubt)
        return self.x.values(times)
