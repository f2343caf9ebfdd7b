"""A tree whose tips are series."""

from __future__ import annotations

import io
import os
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .core.arrays import CHUNK, Array, chunks, index_type, lookup
from .core.errors import InputError, count, show, show_some
from .core.types import TableLike, as_frame
from .pipeline.messages import blame, caution, choice, either, require

if TYPE_CHECKING:
    from .core.trees.hierarchy import Hierarchy


class Tree:
    """A rooted tree whose tips are the series in the data. Make one with a `from_` method.

    A node's id is its path, such as "Bacteria/Firmicutes", since names may repeat.
    `len(tree)` counts all the nodes. A tree never changes.

    Examples
    --------
    >>> Tree.from_levels(data.gapminder(), ["continent", "country"])
    <Tree 'root': 148 nodes, 142 tips, depth 2>
    """

    def __init__(self, nodes: Hierarchy) -> None:
        from .core.trees.hierarchy import Hierarchy

        with blame("Tree"):
            if not isinstance(nodes, Hierarchy):
                raise InputError(
                    f"cannot read {show(nodes)}. Use Tree.from_levels(), from_edges(), "
                    "from_newick(), from_linkage() or from_sklearn()."
                )
        self._nodes = nodes

    @classmethod
    def from_levels(cls, frame: TableLike, levels: Iterable[Hashable]) -> Tree:
        """Read a table with a column for each rank. Rows may repeat.

        Empty and missing ranks are skipped. If the first rank has several values, a node
        called "root" joins them. Siblings come in order of first appearance.

        Parameters
        ----------
        frame
            A taxonomy, or the long data itself.
        levels
            Columns from the top down. The last one holds the tips.

        Examples
        --------
        >>> taxa = pd.DataFrame({"phylum": "F", "genus": ["G", ""], "taxon": ["a", "b"]})
        >>> Tree.from_levels(taxa, ["phylum", "genus", "taxon"]).to_frame()["node"].tolist()
        ['F', 'F/G', 'F/G/a', 'F/b']
        """
        from .core.trees import builders

        with blame("Tree.from_levels"):
            listed = pd.api.types.is_list_like(levels, allow_sets=False)
            columns = list(levels) if listed else []
            require(columns, "levels", levels, "a list of columns, from the top to the tips")
            return cls(builders.from_levels([_column(frame, "levels", c) for c in columns]))

    @classmethod
    def from_edges(
        cls,
        edges: pd.DataFrame | Iterable[tuple[Hashable, Hashable]],
        *,
        parent: Hashable = "parent",
        child: Hashable = "child",
    ) -> Tree:
        """Read pairs of parent and child, in which each name stands for one node.

        A node called "root" joins the tops of separate trees.

        Parameters
        ----------
        edges
            A table, or a list of `(parent, child)`. A root's parent may be missing.
        parent, child
            The table's columns.

        Examples
        --------
        >>> Tree.from_edges([("all", "ab"), ("ab", "a"), ("ab", "b"), ("all", "c")]).tips
        ['a', 'b', 'c']
        """
        from .core.trees import builders

        with blame("Tree.from_edges"):
            if hasattr(edges, "columns"):
                ends = _column(edges, "parent", parent), _column(edges, "child", child)
                return cls(builders.from_edges(*ends))
            remedy = "a DataFrame or a list of (parent, child) pairs"
            require(pd.api.types.is_list_like(edges), "edges", edges, remedy)
            pairs = list(edges)
            for pair in pairs:
                if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
                    raise InputError(f"{show(pair)} is not an edge. Give {remedy}.")
            above, below = (pd.Series([pair[i] for pair in pairs], dtype=object) for i in (0, 1))
            return cls(builders.from_edges(above, below))

    @classmethod
    def from_newick(cls, source: str | os.PathLike[str]) -> Tree:
        """Read one tree in Newick format. Needs Biopython, from the `trees` extra.

        Unnamed inner nodes are called "node 1" and so on. So are those with a support value:
        a number up to 100 in a tree with branch lengths. Lengths give the heights, if every branch
        has one. Names may hold spaces.

        Parameters
        ----------
        source
            The text, or the path of a file.

        Examples
        --------
        >>> Tree.from_newick("((a,b)ab,c);").to_frame()["node"].tolist()
        ['root', 'root/ab', 'root/ab/a', 'root/ab/b', 'root/c']
        """
        from .core.trees import builders

        with blame("Tree.from_newick"):
            try:
                from Bio.Phylo import NewickIO
            except ImportError as error:
                raise InputError(
                    'Newick is read by Biopython. Run pip install "plotnine_lasagna[trees]".'
                ) from error
            text = builders.with_quoted_names(_newick_text(source))
            try:
                trees = list(NewickIO.parse(io.StringIO(text), comments_are_confidence=True))
            except (NewickIO.NewickError, ValueError) as error:
                raise InputError(
                    f"cannot read {show(source)} ({error}). Give one tree, as in '((a,b),c);'."
                ) from error
            if len(trees) != 1:
                raise InputError(f"{show(source)} holds {count(len(trees), 'tree')}. Give one.")
            return cls(builders.from_clades(trees[0].root))

    @classmethod
    def from_linkage(cls, linkage: ArrayLike, *, labels: Iterable[Hashable] | None = None) -> Tree:
        """Read a scipy linkage. The tips come in the order of scipy's dendrogram.

        Parameters
        ----------
        linkage
            The result of `scipy.cluster.hierarchy.linkage`.
        labels
            The id of each row that was clustered. By default 0, 1, 2 and so on.

        Examples
        --------
        >>> Tree.from_linkage([[0, 2, 1.0, 2], [1, 3, 4.0, 3]], labels=["a", "b", "c"]).tips
        ['b', 'a', 'c']
        """
        from .core.trees import builders

        with blame("Tree.from_linkage"):
            return cls(builders.from_linkage(linkage, labels))

    @classmethod
    def from_sklearn(
        cls,
        model: object,
        X: pd.DataFrame | ArrayLike | None = None,
        *,
        labels: Iterable[Hashable] | None = None,
    ) -> Tree:
        """Read a fitted `AgglomerativeClustering` or decision tree.

        A decision tree's nodes are named by their rules, and each row of `X` is a tip
        under its leaf. Branches that no row reaches are left out.

        Parameters
        ----------
        model
            The fitted model. A clustering has true heights with `compute_distances=True`.
        X
            The rows of features. Only a decision tree needs them.
        labels
            The id of each row. By default the index of `X`, or 0, 1, 2 and so on.

        Examples
        --------
        >>> from sklearn.tree import DecisionTreeRegressor
        >>> days = pd.DataFrame({"temp": [5, 25, 7]}, index=["Mon", "Tue", "Wed"])
        >>> model = DecisionTreeRegressor().fit(days, [10, 90, 10])
        >>> Tree.from_sklearn(model, days).to_frame()["name"].tolist()
        ['root', 'temp <= 16', 'Mon', 'Wed', 'temp > 16', 'Tue']
        """
        from .core.trees import builders

        with blame("Tree.from_sklearn"):
            return cls(builders.from_sklearn(model, X, labels))

    @property
    def tips(self) -> list[str]:
        """The tips in order, as the data should name them: by path where names repeat.

        Examples
        --------
        >>> Tree.from_levels(data.gapminder(), ["continent", "country"]).tips[:2]
        ['Afghanistan', 'Bahrain']
        """
        return list(self._nodes.tip_labels)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each node, with every parent before its children.

        Examples
        --------
        >>> Tree.from_edges([("all", "a"), ("all", "b")]).to_frame().tail(2)
            node name parent  depth  is_tip  n_tips  height
        1  all/a    a    all      1    True       1     0.0
        2  all/b    b    all      1    True       1     0.0
        """
        nodes = self._nodes
        return pd.DataFrame(
            {
                "node": nodes.ids,
                "name": nodes.names,
                "parent": [None] + [nodes.ids[i] for i in nodes.parent[1:].tolist()],
                "depth": nodes.depth,
                "is_tip": nodes.is_tip,
                "n_tips": nodes.n_tips,
                "height": nodes.height,
            }
        )

    def aggregate(
        self,
        frame: TableLike,
        *,
        tip: Hashable,
        time: Hashable = None,
        value: Hashable,
        fun: Literal["sum", "mean"] | None = None,
        how: Literal["sum", "mean"] = "sum",
    ) -> pd.DataFrame:
        """Return every node's series, in columns node, name, depth, the time and the value.

        Missing values are skipped. Where no tip below a node has a value, its own is NaN.

        Parameters
        ----------
        frame
            Long data, with at most one row for each tip and time.
        tip, time, value
            Its columns. Without `time`, each tip has one value.
        fun
            "sum", the default, or "mean", over the tips below the node and not over its children.
        how
            Another name for `fun`.

        Examples
        --------
        >>> world = data.gapminder()
        >>> tree = Tree.from_levels(world, ["continent", "country"])
        >>> means = tree.aggregate(world, tip="country", time="year", value="lifeExp", fun="mean")
        >>> means.query("name == 'Asia'").tail(2).round(1)
                 node  name  depth  year  lifeExp
        22  root/Asia  Asia      1  2002     69.2
        23  root/Asia  Asia      1  2007     70.7
        """
        from .core.trees.series import node_series

        nodes = self._nodes
        with blame("Tree.aggregate"):
            how = either("how", how, "fun", fun, default="sum")
            choice("how" if fun is None else "fun", how, ("sum", "mean"))
            codes, ids = _codes(frame, "tip", tip)
            numbers = _column(frame, "value", value)
            if numbers.dtype == object:
                numbers = numbers.convert_dtypes()
            real = pd.api.types.is_numeric_dtype(numbers) and numbers.dtype.kind != "c"
            require(real, "value", value, "a column of numbers")
            when, times = np.zeros(len(codes), np.intp), pd.Index([0])
            if time is not None:
                when, times = _codes(frame, "time", time)
            columns = ["node", "name", "depth", value, time]
            for option, column in ("value", value), ("time", time):
                if columns.count(column) > 1:
                    raise InputError(
                        f"{option}={show(column)} would name two columns of the result. Rename it."
                    )
            matched = nodes.match(ids)
            values = numbers.to_numpy(float, na_value=np.nan)
            describe = None if time is None else lambda code: f"{time} {show(times[code])}"
            own = lookup(matched.astype(index_type(len(nodes))), codes)
            series = node_series(nodes, own, when, values, len(times), how, describe)
        if message := nodes.without_data(matched):
            caution("Tree.aggregate", message)
        del codes, own, when  # so that the result can have their memory
        table: dict[Hashable, ArrayLike] = {
            "node": _repeated(nodes.ids, len(times)),
            "name": _repeated(nodes.names, len(times)),
            "depth": nodes.depth.repeat(len(times)),
        }
        if time is not None and times.dtype.kind in "iuf" and isinstance(times.dtype, np.dtype):
            table[time] = np.tile(times, len(nodes))
        elif time is not None:
            table[time] = times.take(np.tile(np.arange(len(times)), len(nodes)))
        return pd.DataFrame({**table, value: series.ravel()}, copy=False)

    def __len__(self) -> int:
        return len(self._nodes)

    def __deepcopy__(self, memo: object) -> Tree:
        return self  # plotnine copies a plot at every +

    def __repr__(self) -> str:
        nodes = self._nodes
        return (
            f"<Tree {show(nodes.names[0])}: {count(len(nodes), 'node')}, "
            f"{count(len(nodes.tips), 'tip')}, depth {nodes.depth.max():,}>"
        )


def hierarchy_of(tree: Tree) -> Hierarchy:
    """Return the arrays behind an argument, which must be a tree."""
    require(isinstance(tree, Tree), "tree", tree, "a Tree, such as Tree.from_levels(frame, levels)")
    return tree._nodes


def _column(frame: TableLike, option: str, name: Hashable) -> pd.Series:
    if not (isinstance(frame, pd.DataFrame) or hasattr(frame, "to_pandas")):
        raise InputError(f"the table is a {type(frame).__name__}. Give a DataFrame.")
    frame = as_frame(frame)
    if not pd.api.types.is_hashable(name) or name not in frame.columns:
        raise InputError(
            f"{option}= names {show(name)}, which is not a column. Choose from "
            f"{show_some(frame.columns, 12)}."
        )
    column = frame[name]
    if column.ndim > 1:
        raise InputError(f"several columns are called {show(name)}. Rename all but one.")
    return column


def _repeated(texts: Sequence[str], n: int) -> pd.Series:
    """Repeat each text. Small pieces reuse memory, whereas one huge buffer needs fresh pages."""
    whole = pd.Index(texts)
    parts = (pd.Series(whole[part].repeat(n)) for part in chunks(len(whole), CHUNK // max(n, 1)))
    return pd.concat(parts, ignore_index=True)


def _codes(frame: TableLike, option: str, name: Hashable) -> tuple[Array, pd.Index]:
    from .core.codes import drop_unused, encode

    column = _column(frame, option, name)
    try:
        if column.dtype == np.int64:  # these need no hashing, and get small codes
            codes, labels = drop_unused(*encode(column))
        else:
            codes, labels = pd.factorize(column, sort=option == "time")
    except TypeError as error:
        raise InputError(f"{option}={show(name)} must hold values of one kind ({error}).") from None
    if missing := int((codes < 0).sum()):
        raise InputError(
            f"{option}={show(name)} is missing in {count(missing, 'row')}. Drop or fill them."
        )
    return codes, labels


def _newick_text(source: str | os.PathLike[str]) -> str:
    require(isinstance(source, str | os.PathLike), "source", source, "Newick text or a path")
    if isinstance(source, str) and not os.path.isfile(source) and set(source) & set("(;"):
        return source
    try:
        return Path(source).read_text(encoding="utf-8-sig")
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot read the file {show(os.fspath(source))} ({error}). Give the path of a text "
            "file, or text such as '((a,b),c);'."
        ) from error
