"""Make other layers' subject ids and times land where the stats have moved them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from plotnine.mapping.aes import X_AESTHETICS, Y_AESTHETICS

from ...core.arrays import Array
from ...core.codes import encode
from ...core.cohort.spells import Spells
from ...core.errors import count, show_some
from ...core.time.clock import DAY, Clock
from ...core.time.reader import end_with_the_data
from ..base_layers import bypass_layer
from ..compat import Scales, from_data, layer, scale_discrete
from ..messages import blame, caution
from ..scale_swap import swap_in
from .cell_edges import column_places
from .scene import Scene


@dataclass(kw_only=True)
class scale_lasagna_rows(scale_discrete):  # type: ignore[type-arg, unused-ignore]
    """Not a real scale: the one hook that sees each layer after its mapping is evaluated."""

    aesthetics: Any = ("subject_rows",)
    guide: None = None
    hook: Callable[[pd.DataFrame], pd.DataFrame] | None = None

    def transform_df(self, df: pd.DataFrame) -> pd.DataFrame:
        """Pass a layer's data through the hook."""
        return self.hook(df) if self.hook else df


class Overlays:
    """Translates the positions of every layer that is not one of ours."""

    def __init__(self, scene: Scene, layers: Iterable[layer]) -> None:
        self.scene = scene
        self.leader = scene.leader
        self.mapped = scene.request.records.mapping
        self.waiting = [each for each in layers if not isinstance(each, bypass_layer)]

    def attach(self, scales: Scales) -> None:
        """Come before the real scales, which would not know what to do with ids."""
        if self.waiting:
            # A plain function, because copying a bound method would copy us as well.
            hook = scale_lasagna_rows(hook=lambda data: self._visit(data))
            swap_in(scales, hook, None, at=0)

    def _visit(self, data: pd.DataFrame) -> pd.DataFrame:
        layer = next((layer for layer in self.waiting if layer.data is data), None)
        if layer is None:
            return data
        self.waiting.remove(layer)
        name = type(layer.geom).__name__
        with blame(name):
            return self._translate(data.reset_index(drop=True), from_data(layer.mapping), name)

    def _translate(
        self, data: pd.DataFrame, mapping: Mapping[str, object], name: str
    ) -> pd.DataFrame:
        ys = [
            ae for ae in sorted(Y_AESTHETICS & set(data)) if self._holds_ids(data[ae], ae, mapping)
        ]
        xs = sorted(X_AESTHETICS & set(data))
        if reason := self._no_place(ys, xs, mapping):
            caution(name, f"left out {count(len(data), 'record')}, because {reason}.")
            return self._nothing(data, xs + ys)
        panels = data["PANEL"].to_numpy(dtype=int)
        keep = np.ones(len(data), bool)
        block = np.zeros(len(data), np.intp)
        subject, first = None, self.leader.first
        for ae in ys[::-1]:
            data[ae], block, subject = self._rows(data[ae], panels, name)
            keep &= block >= 0
        for ae in xs:
            if subject is not None and first.alignment and first.axis != "spent":
                data[ae] = self._aligned(data[ae], ae, panels, subject)
            if first.named_columns:
                data[ae], placed = self._columns(data[ae], ae, panels, block, name)
                keep &= placed
            else:
                data[ae] = self._times(data[ae], ae, name)
        return data[keep].reset_index(drop=True) if keep.any() else self._nothing(data, xs + ys)

    @staticmethod
    def _nothing(data: pd.DataFrame, positions: list[str]) -> pd.DataFrame:
        return data.iloc[:0].assign(**{ae: np.empty(0) for ae in positions})

    def _holds_ids(self, column: pd.Series, ae: str, mapping: Mapping[str, object]) -> bool:
        """Tell subject ids from positions on the count axis."""
        ids = self.leader.ids
        if column.dtype.kind not in "iuf" or _same(mapping.get(ae), self.mapped["y"]):
            return True
        if (
            ids.dtype.kind not in "iuf"
            or not isinstance(mapping.get(ae), str)
            or not self.leader.subject_rows
        ):
            return False
        values = column.dropna().to_numpy(dtype=float)
        known = np.isin(values, ids)
        if mapping[ae] in Y_AESTHETICS:  # annotate, geom_hline, or the y of row_table
            top = max(placed.extent[1] for _, _, placed in self.leader.blocks())
            return bool(known.all() and (values > top + 1).all())
        return bool(known.any() and (known.all() or (values == values.round()).all()))

    def _no_place(self, ys: list[str], xs: list[str], mapping: Mapping[str, object]) -> str | None:
        if ys and self.leader.first.blocks[0].banded:
            return "a lazy table's subjects share their rows. Draw a sample of it"
        if ys and not self.leader.subject_rows:
            return "after stat_vertical_sort subjects have no rows. Remove this layer or that sort"
        if self.leader.first.axis == "sorted" and {"xmin", "xmax"} <= set(xs):
            return (
                "after stat_sort_columns a range of x is scattered. Remove this layer or that sort"
            )
        timed = any(_same(mapping.get(ae), self.mapped["x"]) for ae in xs)
        if timed and self.leader.first.axis == "spent":
            return "after stat_horizontal_sort x is not a time. Remove this layer or that sort"
        return None

    def _rows(self, column: pd.Series, panels: Array, name: str) -> tuple[Array, Array, Array]:
        """Return the y of each id's row in its panel, its block there, and its subject."""
        ids = self.leader.ids
        codes, levels = encode(column, order=None)
        subject = np.append(ids.get_indexer(levels), -1)[codes]
        y, block = np.full(len(column), np.nan), np.full(len(column), -1)
        for number, blocks in self.leader.placed.items():
            centres, places = np.full(len(ids) + 1, np.nan), np.full(len(ids) + 1, -1)
            for i, placed in enumerate(blocks):
                centres[placed.block.subjects], places[placed.block.subjects] = placed.centres, i
            here = panels == number
            y[here], block[here] = centres[subject[here]], places[subject[here]]
        # A layer without the facet variable is repeated in panels where its subject is not.
        lost = np.setdiff1d(codes, codes[(block >= 0) | np.isin(subject, self.leader.left_out)])
        if len(lost):
            caution(
                name,
                f"left out the records of {count(len(lost), 'subject')} without a row "
                f"({show_some(levels[code] if code >= 0 else None for code in lost)}). Check "
                f"that y holds the ids of {self.scene.request.name}, such as {show_some(ids[:2])}.",
            )
        return y, block, subject

    def _aligned(self, column: pd.Series, ae: str, panels: Array, subject: Array) -> pd.Series:
        """Move each subject's times as that subject's row was moved."""
        moved = np.full(len(column), np.nan)
        for number, panel in self.leader.panels.items():
            assert panel.alignment is not None
            here = panels == number
            times = panel.alignment.clock.numbers(column[here], ae)
            moved[here] = panel.alignment.shift(times, subject[here])
        return _as_times(self.leader.clock, moved)

    def _columns(
        self, column: pd.Series, ae: str, panels: Array, block: Array, name: str
    ) -> tuple[pd.Series | Array, Array]:
        """Return the position of each labelled column, and which values have one."""
        clock = self.leader.clock
        numbered = clock.kind == "number" or (
            clock.items is not None and clock.items.dtype.kind in "iuf"
        )
        if column.dtype.kind in "iuf" and (not numbered or np.isinf(column).any()):
            return column, np.ones(len(column), bool)
        times = clock.numbers(column, ae)
        x = np.full(len(column), np.nan)
        for number, blocks in self.leader.placed.items():
            for i, placed in enumerate(blocks):
                here = (panels == number) & (block == i)
                panel, body = self.leader.panels[number], placed.block.body
                places = np.append(column_places(panel, placed.block), np.nan)
                if not isinstance(body, Spells):
                    x[here] = places[body.columns.find(times[here])]
                else:
                    x[here] = times[here]
        x[np.isnan(times)] = np.nan
        lost = column[np.isnan(x) & (block >= 0) & ~column.isin(column[~np.isnan(x)])]
        if len(lost):
            caution(
                name,
                f"left out {count(len(lost), 'record')} whose {ae} is not a column "
                f"({show_some(lost.unique())}). Use the values on the x axis.",
            )
        return x, ~np.isnan(x)

    def _times(self, column: pd.Series, ae: str, name: str) -> pd.Series:
        """Read text, and dates without a zone, as the main layer's times are read."""
        clock = self.scene.x.clock
        if column.dtype.kind in "iuf" and (clock.kind == "number" or np.isinf(column).all()):
            return column
        if column.dtype.kind in "iuf" and clock.kind == "duration":
            return _as_times(clock, column.to_numpy(dtype=float) * DAY)  # as in xintercept=0
        times, records = clock.numbers(column, ae), self.scene.request.records
        if clock.kind == "date":
            times, doubt = end_with_the_data(times, records.times, clock, ae)
            if doubt:
                caution(name, doubt)
        return _as_times(clock, times)


def _as_times(clock: Clock, numbers: Array) -> pd.Series:
    return pd.Series(numbers) if clock.kind == "number" else clock.times(numbers)


def _same(a: object, b: object) -> bool:
    return isinstance(a, str) and isinstance(b, str) and a == b
