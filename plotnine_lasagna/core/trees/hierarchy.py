"""A rooted tree as arrays, so that its depth costs no recursion."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from ..arrays import Array, chunks
from ..errors import InputError, show, show_some
from ..row_tree import RowTree

LONGEST_PATH = 100  # whole paths below this depth would take quadratic memory


def as_name(label: object) -> str:
    """Write a label so that 7 and 7.0, or a date and its midnight, are one name."""
    if isinstance(label, str):
        return str(label)
    if isinstance(label, float | np.floating) and float(label).is_integer():
        return str(int(label))
    if isinstance(label, np.datetime64):
        label = pd.Timestamp(label)
    return show(label) if isinstance(label, pd.Timestamp) else str(label)


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """Nodes in preorder: the root is 0, and the subtree of `i` is `range(i, end[i])`."""

    parent: Array  # -1 for the root
    names: list[str]
    ids: list[str]
    depth: Array
    end: Array
    is_tip: Array
    tips: Array
    n_tips: Array
    height: Array

    @classmethod
    def of_parents(
        cls, parent: Sequence[int] | Array, names: Sequence[str], height: Array | None = None
    ) -> Hierarchy:
        """Arrange nodes that have one root. Siblings keep their order."""
        above: list[int] = np.asarray(parent).tolist()
        order = _preorder(above, names)
        n = len(order)
        place = np.full(n + 1, -1)  # the spare entry is the root's parent
        place[order] = np.arange(n)
        parents = place[np.asarray(above)[order]]
        above, depth, size = parents.tolist(), [0] * n, [1] * n
        for node in range(1, n):
            depth[node] = depth[above[node]] + 1
        for node in range(n - 1, 0, -1):
            size[above[node]] += size[node]
        depths, end = np.array(depth), np.arange(n) + size
        is_tip = np.array(size) == 1
        before = np.append(0, is_tip.cumsum())
        names = [names[node] for node in order]
        return cls(
            parent=parents,
            names=names,
            ids=_paths(above, names, depth),
            depth=depths,
            end=end,
            is_tip=is_tip,
            tips=np.flatnonzero(is_tip),
            n_tips=before[end] - before[:-1],
            height=np.where(is_tip, 0.0, depths.max() - depths)
            if height is None
            else height[order],
        )

    def __len__(self) -> int:
        return len(self.parent)

    def __deepcopy__(self, memo: object) -> Hierarchy:
        return self

    @cached_property
    def _by_id(self) -> dict[str, int]:
        return {path: node for node, path in enumerate(self.ids)}

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        nodes: dict[str, list[int]] = {}
        for node, name in enumerate(self.names):
            nodes.setdefault(name, []).append(node)
        return nodes

    def find(self, node: object) -> int:
        """Return the number of the node with this id, path, end of a path or name."""
        found = self._candidates(node)
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{show(node)} names {len(found):,} nodes: {self._listed(found)}. "
                "Give more of the path."
            )
        path = list(map(as_name, node if isinstance(node, tuple | list) else [node]))
        last = path[-1].rsplit("/", 1)[-1].casefold() if path else ""
        near = [i for i, name in enumerate(self.names) if last and last in name.casefold()]
        raise InputError(
            f"the tree has no node {show(node)}. Give a name or a path, such as "
            f"{self._listed(near or range(len(self)))}."
        )

    def _candidates(self, node: object) -> list[int]:
        """Return the nodes that an id, a path, the end of a path or a name may mean."""
        if isinstance(node, tuple | list):
            path = [as_name(part) for part in node]
            found = self._ending_in(path)
            return [i for i in found if self.depth[i] == len(path) - 1] or found
        text = as_name(node)
        if text in self._by_id:
            return [self._by_id[text]]
        if text in self._by_name:
            return self._by_name[text]
        alike = self._by_id_end.get(text.rsplit("/", 1)[-1], [])
        found = [i for i in alike if self.ids[i].endswith("/" + text)]
        return found or self._ending_in(text.split("/"))

    @cached_property
    def _by_id_end(self) -> dict[str, list[int]]:
        nodes: dict[str, list[int]] = {}
        for node, path in enumerate(self.ids):
            nodes.setdefault(path.rsplit("/", 1)[-1], []).append(node)
        return nodes

    def _ending_in(self, path: list[str]) -> list[int]:
        def fits(node: int) -> bool:
            for name in reversed(path):
                if node < 0 or self.names[node] != name:
                    return False
                node = self.parent[node]
            return True

        return [node for node in self._by_name.get(path[-1], []) if fits(node)] if path else []

    def _listed(self, nodes: Sequence[int]) -> str:
        # Not shortened by show(), since paths differ at their ends.
        return ", ".join([repr(self.ids[i]) for i in nodes[:4]] + ["..."] * (len(nodes) > 4))

    @cached_property
    def tip_labels(self) -> list[str]:
        """What the data calls each tip: its name, or its id if another tip has that name."""
        tips = self.tips.tolist()
        repeated = pd.Index([self.names[i] for i in tips], dtype=object).duplicated(keep=False)
        return [
            self.ids[i] if twice else self.names[i] for i, twice in zip(tips, repeated, strict=True)
        ]

    @cached_property
    def _by_label(self) -> dict[str, int]:
        tips = self.tips.tolist()
        return {self.ids[i]: i for i in tips} | dict(zip(self.tip_labels, tips, strict=True))

    def look_up(self, ids: pd.Index, inner: bool = False) -> Array:
        """Return the number of the tip, or else of the `inner` node, that each id names, or -1."""

        def node_of(label: object) -> int:
            if (tip := self._by_label.get(as_name(label))) is not None:
                return tip
            found = self._candidates(label)
            tips = [node for node in found if self.is_tip[node]]
            if tips or not inner:
                found = tips
            return found[0] if len(found) == 1 else -1

        return np.array([node_of(label) for label in ids], np.intp)

    def match(self, ids: pd.Index, inner: bool = False) -> Array:
        """Return the node that each of the data's ids names, and refuse an id that names none."""
        nodes = self.look_up(ids, inner)
        if (nodes >= 0).all():
            return nodes
        strangers = ids[nodes < 0].unique()
        same = self._candidates(strangers[0])
        if tips := [node for node in same if self.is_tip[node]]:
            raise InputError(
                f"{show(strangers[0])} names {len(tips):,} tips: {self._listed(tips)}. "
                "Use these paths in the data, or give the tips names of their own."
            )
        if same and inner:
            self.find(strangers[0])  # says which nodes it may mean
        subject = "1 id in the data is not a tip"
        if len(strangers) > 1:
            subject = f"{len(strangers):,} ids in the data are not tips"
        hint = f" {show(strangers[0])} is an inner node." if same else ""
        raise InputError(
            f"{subject} of the tree: {show_some(strangers)}.{hint} The tips are "
            f"{show_some(self.tip_labels, 3)}. Drop those rows, or add them to the tree."
        )

    def without_data(self, nodes: Array) -> str | None:
        """Return a warning that names the tips that lie in none of these nodes, if any."""
        nodes = nodes[nodes >= 0]
        size = len(self) + 1
        holders = np.bincount(nodes, minlength=size) - np.bincount(self.end[nodes], minlength=size)
        absent = np.flatnonzero(holders.cumsum()[self.tips] == 0)
        if not len(absent):
            return None
        subject = "1 tip has" if len(absent) == 1 else f"{len(absent):,} tips have"
        return f"{subject} no data: {show_some(self.tip_labels[i] for i in absent)}."

    def totals(self, values: Array, copy: bool = True) -> Array:
        """Return each node's sum over its tips, given a row for every node."""
        sums = np.array(values, float, copy=copy)
        # Sorted by depth, siblings are neighbours, and a level needs only the one below.
        order = np.argsort(self.depth, kind="stable")[1:]
        parents = self.parent[order]
        eldest = np.flatnonzero(np.diff(parents, prepend=-1))
        edges = np.append(eldest, len(order))
        levels = np.searchsorted(self.depth[order[eldest]], np.arange(self.depth.max() + 1) + 1)
        with np.errstate(invalid="ignore", over="ignore"):
            for stop, start in pairwise(levels[::-1].tolist()):
                # A few families at a time, which stay in the processor's cache.
                for part in chunks(stop - start, 64):
                    bounds = edges[start + part.start : start + part.stop + 1]
                    level, firsts = sums[order[bounds[0] : bounds[-1]]], bounds[:-1]
                    sums[parents[firsts]] = np.add.reduceat(level, firsts - bounds[0], axis=0)
        return sums

    def over_rows(self, subjects: Array, nodes: Array) -> RowTree:
        """Return the tree as a dendrogram, with each subject at its node."""
        last = len(self) - 1
        parent = np.where(self.parent < 0, -1, last - self.parent)
        return RowTree(parent[::-1], self.height[::-1], subjects, last - nodes)


def _preorder(parent: list[int], names: Sequence[str]) -> list[int]:
    children: list[list[int]] = [[] for _ in range(len(parent) + 1)]
    for node in range(len(parent) - 1, -1, -1):
        children[parent[node]].append(node)
    order, todo = [], children[-1]
    while todo:
        order.append(todo.pop())
        todo += children[order[-1]]
    if len(order) < len(parent):
        cycle = _cycle(parent, set(range(len(parent))).difference(order))
        raise InputError(
            f"the edges form a cycle through {show_some(names[i] for i in cycle)}. "
            "Remove one of its edges."
        )
    return order


def _cycle(parent: list[int], rootless: Iterable[int]) -> list[int]:
    node, steps = min(rootless), dict[int, int]()
    while node not in steps:
        steps[node] = len(steps)
        node = parent[node]
    return list(steps)[steps[node] :]


def _paths(parent: list[int], names: list[str], depth: list[int]) -> list[str]:
    ids: list[str] = []
    taken = set()
    for node, name in enumerate(names):
        path = name.replace("\\", "\\\\").replace("/", "\\/")
        if depth[node] > LONGEST_PATH:
            path = f".../{path}#{node}"
        elif node:
            path = f"{ids[parent[node]]}/{path}"
        while path in taken:
            path += f"#{node}"
        taken.add(path)
        ids.append(path)
    return ids
