"""Make other layers' subject ids and times land where the stats have moved them."""

from functools import cached_property, partial

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.codes import encode
from ...core.cohort.kinds import Kind
from ...core.cohort.spells import Spells
from ...core.errors import count, show_some
from ..messages import caution
from ..overlays import Other, Overlays, same
from .cell_edges import column_names, column_places
from .scene import Scene
from .share_zoom import ShareZoom


def _sizes_itself(other: Other, size: str) -> bool:
    """Tell a tile whose width or height plotnine would guess from the gaps in its own data."""
    return other.name == "geom_tile" and size not in other.data and size not in other.fixed


def _zoom_in(other: Other, zoom: ShareZoom) -> Array:
    """Move a layer's shares to where the zoom shows them. Mark the records that stay in view."""
    in_view = np.ones(len(other.data), bool)
    for ae in other.positions("y"):
        heights = zoom.place(other.data[ae].to_numpy(float))
        if ae in ("y", "yintercept"):  # a range is only cut short
            in_view &= (heights >= 0) & (heights <= 1)
        other.data[ae] = heights.clip(0, 1)
    return in_view


class RowOverlays(Overlays):
    """Adds rows, aligned times and sorted columns to the shared rule."""

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene.x, scene.request.records)
        self.leader, self.zoom = scene.leader, scene.zoom
        self.on_rows = scene.on_rows

    def _ids(self, other: Other) -> dict[str, pd.Series]:
        """Return the subjects of each aesthetic on y that is not a position on the count axis."""
        ids, mapped, found = self.leader.ids, self.records.mapping["y"], {}
        for ae in other.positions("y"):
            column = other.data[ae]
            if column.dtype.kind not in "iuf" or same(other.mapping.get(ae), mapped):
                found[ae] = column
            elif ids.dtype.kind not in "iuf" or not self.leader.subject_rows:
                continue
            elif (base := other.offset_from(ae, ids, mapped)) is not None:
                found[ae] = base
            elif self._are_ids(column.dropna().to_numpy(dtype=float), other.is_constant(ae)):
                found[ae] = column
        return found

    def _are_ids(self, values: Array, constant: bool) -> bool:
        known = np.isin(values, self.leader.ids)
        if constant:
            top = max(placed.extent[1] for _, _, placed in self.leader.blocks())
            return bool(known.all() and (values > top + 1).all())
        return bool(known.any() and (known.all() or (values == values.round()).all()))

    def no_place(self, other: Other) -> str | None:
        """Say why a layer cannot be drawn, if it cannot."""
        first, remedy = self.leader.first, "Remove this layer or that sort"
        if not self.leader.subject_rows and self._ids(other):
            if first.is_lazy:
                return f"{first.why_no_rows}. Draw a sample of it"
            return f"{first.why_no_rows}. Leave one of them out"
        ranged = first.axis == "sorted" and {"xmin", "xmax"} <= set(other.positions("x"))
        if ranged and not all(self._by_place(other, ae) for ae in ("xmin", "xmax")):
            if first.kind is Kind.FLOWS:
                return "in geom_flows the times are evenly spaced. Give x as places, such as 1.5"
            return f"after {first.changed_by['axis']} a range of x is scattered. {remedy}"
        if first.axis == "spent" and self.maps_time(other):
            return f"after {first.changed_by['axis']} x is not a time. {remedy}"
        return None

    @cached_property
    def _columns(self) -> pd.Index:
        """The names of the columns, in any order."""
        names = (column_names(panel, placed.block) for _, panel, placed in self.leader.blocks())
        return pd.Index(pd.concat(names).unique())

    def _by_place(self, other: Other, ae: str) -> bool:
        offset = other.offset_from(ae, self._columns, self.records.mapping["x"]) is not None
        return offset or self.counts_columns(other, ae, self._columns)

    def translate(self, other: Other) -> Array:
        """Put positions in a layer's data, and mark the records that have them."""
        data, first = other.data, self.leader.first
        panels = data["PANEL"].to_numpy(dtype=int)
        keep, block, subject = np.ones(len(data), bool), np.zeros(len(data), np.intp), None
        for ae, ids in reversed(self._ids(other).items()):
            offset = (
                0 if ids is data[ae] or data[ae].equals(ids) else (data[ae] - ids).to_numpy(float)
            )
            middle, height, block, subject = self._rows(ids, panels, other.name)
            data[ae] = middle + offset * height
            keep &= block >= 0
            if _sizes_itself(other, "height"):
                data["height"] = height
        if subject is not None:
            self.on_rows.append(other.layer)
        if self.zoom is not None:
            keep &= _zoom_in(other, self.zoom)
        if _sizes_itself(other, "width") and first.named_columns:
            data["width"] = 1.0
        for ae in other.positions("x"):
            if subject is not None and first.alignment and first.axis != "spent":
                data[ae] = self._aligned(data[ae], ae, panels, subject)
            if first.named_columns:
                locate = partial(self._locate, ae, panels, block)
                keep &= self.columns(other, ae, self._columns, locate, block >= 0)
            else:
                data[ae] = self.times(other, ae)
        if _sizes_itself(other, "width") and subject is not None:
            self._as_wide_as_columns(data, panels)
        return keep

    def _as_wide_as_columns(self, data: pd.DataFrame, panels: Array) -> None:
        """Lay tiles over the cells in which they lie, where time has columns."""
        assert self.x is not None
        bodies = {number: own[0].block.body for number, own in self.leader.placed.items()}
        grids = {n: body for n, body in bodies.items() if not isinstance(body, Spells)}
        if not set(panels) <= set(grids) or not self.x.scale.is_linear_scale:
            return
        times = self.x.clock.numbers(data["x"], "x")
        middle, width = times.copy(), np.full(len(data), np.nan)
        for number, grid in grids.items():
            columns, here = grid.columns, np.flatnonzero(panels == number)
            at = np.minimum(np.searchsorted(columns.right, times[here], "right"), len(columns) - 1)
            low, high = self.x.column_edges(columns)
            inside = (columns.left[at] <= times[here]) & (times[here] <= columns.right[at])
            middle[here[inside]] = ((columns.left + columns.right) / 2)[at[inside]]
            width[here] = (high - low)[at]
        data["x"], data["width"] = self.x.values(middle), width

    def repeated(self, data: pd.DataFrame) -> pd.DataFrame:
        """Draw a horizontal line at a share in every block, since each has its own 0% to 100%."""
        if "yintercept" not in data or not self.leader.first.shares:
            return data
        is_share = data["yintercept"].between(0, 1)
        copies = [
            own.assign(yintercept=own["yintercept"] + placed.extent[0])
            for number, _, placed in self.leader.blocks()
            if placed.extent[0] > 0
            for own in [data[is_share & (data["PANEL"] == number)]]
            if len(own)
        ]
        return pd.concat([data, *copies])

    def _rows(
        self, column: pd.Series, panels: Array, name: str
    ) -> tuple[Array, Array, Array, Array]:
        """Return the middle and the height of each id's row, its block, and its subject."""
        ids = self.leader.ids
        codes, levels = encode(column, order=None)
        subject = np.append(ids.get_indexer(levels), -1)[codes]
        found = np.full((3, len(column)), np.nan)
        for number, blocks in self.leader.placed.items():
            table = np.full((3, len(ids) + 1), np.nan)
            for i, placed in enumerate(blocks):
                own = placed.centres, placed.high - placed.low, np.full(len(placed.low), i)
                table[:, placed.block.subjects] = own
            found[:, panels == number] = table[:, subject[panels == number]]
        block = np.nan_to_num(found[2], nan=-1).astype(np.intp)
        # A layer without the facet variable is repeated in panels where its subject is not.
        lost = np.setdiff1d(codes, codes[(block >= 0) | np.isin(subject, self.leader.left_out)])
        if len(lost):
            caution(
                name,
                f"left out the records of {count(len(lost), 'subject')} without a row "
                f"({show_some(levels[code] if code >= 0 else None for code in lost)}). Check "
                f"that y holds the ids of {self.records.name}, such as {show_some(ids[:2])}.",
            )
        return found[0], found[1], block, subject

    def _aligned(self, column: pd.Series, ae: str, panels: Array, subject: Array) -> pd.Series:
        """Move each subject's times as that subject's row was moved."""
        if column.dtype.kind in "iufm" and self.records.clock.kind == "date":
            return column  # already counted from time zero
        moved = np.full(len(column), np.nan)
        for number, panel in self.leader.panels.items():
            assert panel.alignment is not None
            here = panels == number
            times = panel.alignment.clock.numbers(column[here], ae)
            moved[here] = panel.alignment.shift(times, subject[here])
        clock = self.leader.clock
        return pd.Series(moved) if clock.kind == "number" else clock.times(moved)

    def _locate(self, ae: str, panels: Array, block: Array, column: pd.Series) -> Array:
        """Return the position of the column of each time or item."""
        times = self.leader.clock.numbers(column, ae)
        x = np.full(len(column), np.nan)
        for number, blocks in self.leader.placed.items():
            for i, placed in enumerate(blocks):
                here, body = (panels == number) & (block == i), placed.block.body
                places = np.append(column_places(self.leader.panels[number], placed.block), np.nan)
                x[here] = (
                    times[here]
                    if isinstance(body, Spells)
                    else places[body.columns.find(times[here])]
                )
        return np.where(np.isnan(times), np.nan, x)
