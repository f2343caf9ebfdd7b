"""A long table whose groups are the tips of a tree."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from plotnine import ggplot

from ...core.arrays import Array, occurs
from ...core.codes import as_text, decode, drop_unused, encode
from ...core.errors import InputError, count, show, show_some
from ...core.trees.hierarchy import Hierarchy
from ...core.trees.series import MOST_VALUES, node_series
from ..layer_table import Rows, require_mapped
from ..messages import caution
from ..records import TimedRecords
from .bases import tree_view


class TipRecords(TimedRecords):
    """Records that each belong to a tip or, with no tree, to a series."""

    def __init__(
        self, frame: pd.DataFrame, mapping: Mapping[str, object], plot: ggplot, geom: tree_view
    ) -> None:
        super().__init__(frame, mapping, plot, name := type(geom).__name__)
        require_mapped(
            mapping, ["group"], 'Map group to the tip or series, as in aes(group="taxon").'
        )
        self.tree = geom.hierarchy
        self.how = geom.params["how"]
        codes, found = drop_unused(*encode(self.read(mapping["group"]), order=None))
        self.timed = geom.VIEW == "series" or (
            geom.VIEW == "tree" and "x" in mapping and "y" in mapping
        )
        self.warn_of_slips(found, "group", numbers=False, case=False)
        placed = codes >= 0
        if self.timed:
            require_mapped(
                mapping, "xy", 'Map x to time and y to the value, as in aes("day", "count").'
            )
            self.read_times(plot.scales.x, codes)
            placed &= self.time >= 0
        if not placed.all():
            self.usable = placed
            if not geom.params["na_rm"]:
                lost = count(int((~placed).sum()), "record")
                remedy = "Fill them in, or silence this with na_rm=True."
                caution(name, f"left out {lost} with no group or time. {remedy}")
        if self.tree is None:
            self.node, self.ids = codes, list(found)
            self.names = [as_text(each) for each in found]
        else:
            self.node = np.append(self.tree.match(found), -1)[codes]
            self.ids, self.names = self.tree.ids, self.tree.names
            if not geom.params["na_rm"]:
                self._report_bare_tips(self.tree)

    def _report_bare_tips(self, tree: Hierarchy) -> None:
        if bare := tree.without_data(np.flatnonzero(occurs(self.node[self.node >= 0], len(tree)))):
            caution(self.name, f"{bare} Check the spelling, or silence this with na_rm=True.")

    def numbers(self, aesthetic: str) -> Array:
        """Return a numeric mapping as floats, or ones if there is none."""
        if aesthetic not in self.mapping:
            return np.ones(len(self.node))
        column = self.read(self.mapping[aesthetic])
        if column.dtype.kind not in "iufb":
            codes, levels = encode(column)
            if len(levels) and levels.dtype.kind not in "iufb":
                raise InputError(
                    f"{aesthetic} holds {show_some(levels, 3)}. Map it to numbers, converting "
                    "any text with pd.to_numeric."
                )
            column = pd.Series(np.append(levels.to_numpy(dtype=float), np.nan)[codes])
        values = column.to_numpy(dtype=float, na_value=np.nan)
        bad = np.isinf(values) | ((values < 0) if aesthetic == "weight" else False)
        if bad.any():
            remedy = "values of zero or more" if aesthetic == "weight" else "values"
            raise InputError(
                f"{aesthetic} is {show(values[bad.argmax()])} for "
                f"{show(self.names[self.node[bad.argmax()]])} ({count(int(bad.sum()), 'record')}). "
                f"Give finite {remedy}, or missing ones."
            )
        return values

    def series(self, rows: Rows, values: Array) -> tuple[Array, Array, Array]:
        """Return some records' times, every node's values, and where a record is missing."""
        used, n = occurs(self.time[rows], len(self.times)), len(self.ids)
        times, node, values = self.times[used], self.node[rows], values[rows]
        if n * len(times) > MOST_VALUES:
            raise InputError(
                f"{n:,} series at {len(times):,} distinct times are over the limit of "
                f"{MOST_VALUES:,} points. Round the times, or choose fewer series."
            )
        time = (np.cumsum(used) - 1)[self.time[rows]]
        cell = node.astype(np.int64) * len(times) + time
        if self.tree is not None:
            matrix = node_series(
                self.tree, node, time, values, len(times), self.how,
                lambda code: self.clock.show(times[code]),
            )  # fmt: skip
        else:
            if occurs(cell, n * len(times)).sum() < len(cell):
                again = pd.Series(cell).duplicated().argmax()
                raise InputError(
                    f"{show(self.ids[node[again]])} has several records at time "
                    f"{self.clock.show(times[time[again]])}. Combine them, or facet by what "
                    "sets them apart."
                )
            matrix = np.full((n, len(times)), np.nan)
            matrix.reshape(-1)[cell] = values
        return times, matrix, cell[np.isnan(values)]

    def parts(self, rows: Rows, values: Array, group: Array, n_groups: int) -> Array:
        """Return every node's value in each group. A tip's records are combined as tips are."""
        assert self.tree is not None
        cell = self.node[rows].astype(np.int64) * n_groups + group[rows]
        own = pd.Series(values[rows]).groupby(cell)
        tips = own.mean() if self.how == "mean" else own.sum(min_count=1)
        node, column = np.divmod(tips.index.to_numpy(), n_groups)
        return node_series(self.tree, node, column, tips.to_numpy(), n_groups, self.how)

    def per_node(self, expression: object) -> tuple[pd.Series, Array]:
        """Return a variable of the tips for each node, and mark nodes whose tips differ in it."""
        codes, levels = encode(self.read(expression))
        known = (self.node >= 0) & (codes >= 0)
        own = np.full(len(self.ids), -1, np.int64)
        own[self.node[known]] = codes[known]
        if (differs := known & (own[self.node] != codes)).any():
            raise InputError(
                f"color changes within {show(self.ids[self.node[differs.argmax()]])}. Map it to "
                "something that is constant for each group."
            )
        mixed = np.zeros(len(own), bool)
        if self.tree is not None:
            seen = np.flatnonzero(occurs(self.node[self.node >= 0], len(own)))
            changes = np.append(0, np.cumsum(np.diff(own[seen]) != 0))
            first = np.searchsorted(seen, np.arange(len(own)))
            last = np.searchsorted(seen, self.tree.end) - 1
            empty, first = last < first, np.minimum(first, len(seen) - 1)
            mixed = empty | (changes[first] != changes[last])
            own = np.where(mixed, own[seen[0]], own[seen[first]])
        values = decode(own, levels)
        if isinstance(self.read(expression).dtype, pd.CategoricalDtype):
            values = pd.Series(pd.Categorical.from_codes(own, levels))
        return values, mixed
