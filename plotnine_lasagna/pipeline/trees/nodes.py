"""Each panel's nodes: their values, interest and selection."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import InputError, show
from ...core.outcome import encode_outcome
from ...core.time.clock import Clock
from ...core.trees.interest import interest, paths_to, towards, unfold
from ...core.trees.selection import in_boxes, matching
from ...core.trees.series import MOST_VALUES
from ...core.types import Time
from ..layer_table import Rows
from .arguments import as_nodes
from .bases import Box, Pick, tree_stat
from .records import TipRecords


@dataclass
class NodePanel:
    """Arrays with an entry, or a row, for every node."""

    value: Array
    shown: Array
    selected: Array
    times: Array
    series: Array  # a column for each time, or for each group
    gaps: Array  # flat places in `series` whose record has no value


class Nodes:
    """What a tree layer has computed."""

    def __init__(self, records: TipRecords, members: Mapping[int, Rows]) -> None:
        self.records, self.members, self.n = records, members, len(records.ids)
        self.panels: dict[int, NodePanel] = {}
        self.interest = np.full(self.n, np.nan)
        self.boxes = np.empty((0, 4))
        self.picked: Array | None = None
        self.choosing = False  # whether the nodes that are not selected fade

    def add_series(self) -> None:
        """Give each node its series, and their mean as its value."""
        values = self.records.numbers("y")
        for number, rows in self.members.items():
            times, series, gaps = self.records.series(rows, values)
            seen = (~np.isnan(series)).sum(axis=1)
            mean = np.nansum(series, axis=1) / np.where(seen, seen, np.nan)
            self.panels[number] = NodePanel(mean, seen > 0, seen > 0, times, series, gaps)

    def add_weights(self, fill: object = None) -> None:
        """Give each node its weight, split by a variable if there is one."""
        records = self.records
        group, n = np.zeros(len(records.node), np.intp), 1
        if fill is not None:
            group, self.outcome = encode_outcome(records.read(fill), True)
            self.groups, group = np.unique(group, return_inverse=True)
            n = len(self.groups)
            if n > 64 or n * self.n > MOST_VALUES:
                raise InputError(f"fill has {n:,} values, and an edge holds 64. Group them.")
        values, every = records.numbers("weight"), np.ones(self.n, bool)
        for number, rows in self.members.items():
            parts = records.parts(rows, values, group, n)
            value = np.where(np.isnan(parts).all(axis=1), np.nan, np.nansum(parts, axis=1))
            none = np.empty(0, int)
            self.panels[number] = NodePanel(value, every, every, none, np.nan_to_num(parts), none)

    def select(self, steps: Sequence[tree_stat]) -> None:
        """Keep selected the nodes that every stat selects."""
        for step in steps:
            if step.boxes is not None:
                if not self.records.timed:
                    raise InputError("stat_timebox needs series. Map x to time and y to the value.")
                self.boxes = np.vstack([self.boxes, place_boxes(step.boxes, self.records.clock)])
            if step.pick is not None:
                own = self._pick(step.pick)
                self.picked = own if self.picked is None else own & self.picked
        self.choosing = bool(len(self.boxes)) or self.picked is not None
        for panel in self.panels.values():
            panel.selected = panel.selected & in_boxes(panel.times, panel.series, self.boxes)
            if self.picked is not None:
                panel.selected &= self.picked

    def hide_inner(self) -> None:
        """Leave out the inner nodes, except those that were picked by name."""
        if self.records.tree is None:
            return
        kept = self.records.tree.is_tip
        if self.picked is not None:
            kept = kept | self.picked
        for panel in self.panels.values():
            panel.shown = panel.shown & kept
            panel.selected = panel.selected & kept

    def in_range(self, panel: NodePanel) -> Array:
        """Mark the series that the y axis must span. Faded sums would flatten the rest."""
        tree = self.records.tree
        if tree is None or self.records.how != "sum":
            return panel.shown
        return panel.shown & (panel.selected | tree.is_tip)

    def _pick(self, step: Pick) -> Array:
        tree, picked = self.records.tree, matching(self.records.names, step.search)
        if tree is None:
            if step.depth or step.below:
                raise InputError("depth= and below= need a tree. Give the geom tree=.")
            places: dict[Hashable, int] = {name: i for i, name in enumerate(self.records.names)}
            places.update({each: i for i, each in enumerate(self.records.ids)})
            if unknown := [node for node in step.nodes if node not in places]:
                raise InputError(f"there is no series {unknown[0]!r}. Name values of group.")
            picked[[places[node] for node in step.nodes]] = True
            return picked
        picked[[tree.find(node) for node in step.nodes]] = True
        for node in map(tree.find, step.below):
            picked[node : tree.end[node]] = True
        return picked | np.isin(tree.depth, np.array(step.depth))

    def fold(self, params: Mapping[str, Any], rows: int) -> None:
        """Show what fits around the focus, and select the paths to what is sought."""
        tree = self.records.tree
        assert tree is not None
        self.focus = [tree.find(node) for node in as_nodes(params["focus"])] or [0]
        self.interest = interest(tree, self.focus)
        self.found = matching(tree.names, params["search"])
        matches = self.found if self.picked is None else self.found | self.picked
        self.choosing = bool(params["search"]) or self.picked is not None
        wanted = paths_to(tree, matches)
        least = -np.inf if params["min_interest"] is None else params["min_interest"]
        for panel in self.panels.values():
            value = np.nan_to_num(panel.value)
            doi = self.interest
            if (sought := wanted & (doi >= least)).any():
                opened = interest(tree, towards(tree, self.focus, sought, value, rows))
                doi = np.where(doi >= least, opened, doi)
            panel.shown = unfold(tree, doi, value, wanted, rows, least)
            panel.selected = wanted

    def table(self) -> pd.DataFrame:
        """Return a row per panel and node."""
        records, tree = self.records, self.records.tree
        ids = pd.Series(records.ids)
        common = {
            "node": ids,
            "parent": None if tree is None else ids.reindex(tree.parent).reset_index(drop=True),
            "name": records.names,
            "depth": 0 if tree is None else tree.depth,
            "tips": 1 if tree is None else tree.n_tips,
        }
        parts = [
            pd.DataFrame({"PANEL": number, **common, "value": panel.value}).assign(
                interest=self.interest, shown=panel.shown, selected=panel.selected
            )
            for number, panel in self.panels.items()
        ]
        return pd.concat(parts, ignore_index=True)


def place_boxes(boxes: list[Box], clock: Clock) -> Array:
    """Return boxes as floats, each pair of edges in order and infinite where open."""
    edges = np.tile([-np.inf, np.inf], (len(boxes), 2))
    for row, box in zip(edges, boxes, strict=True):
        for i, edge in enumerate(box):
            if edge is not None:
                row[i] = _time(edge, clock) if i < 2 else edge
    return np.sort(edges.reshape(-1, 2, 2)).reshape(-1, 4)


def _time(edge: Time, clock: Clock) -> float:
    number = pd.api.types.is_number(edge)
    if isinstance(edge, float | np.floating) and np.isinf(edge):
        return float(edge)
    time = clock.numbers([edge], "the edge of a box")[0]
    if np.isnan(time) and number and clock.kind == "item":
        time = edge
    if np.isnan(time):
        raise InputError(f"a box has {show(edge)} as a time. Choose a time on the x axis.")
    return float(time)
