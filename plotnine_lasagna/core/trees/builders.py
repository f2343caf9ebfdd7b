"""Read a hierarchy from the forms that trees come in."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import InputError, count, show, show_some
from .hierarchy import Hierarchy, as_name

ROOT = "root"


def from_levels(ranks: Sequence[pd.Series]) -> Hierarchy:
    """Read one column for each rank, from the top down to the tips."""
    at = np.full(len(ranks[0]), -1)  # the node that each row has reached
    parent: list[int] = []
    names: list[str] = []
    first_row: list[int] = []
    known: dict[tuple[int, str], int] = {}
    for level, rank in enumerate(ranks):
        if level == len(ranks) - 1:
            known = {}  # a tip may be called the same as an inner node beside it
        codes, labels = _coded(rank)
        rows = np.flatnonzero(codes >= 0)
        steps = pd.factorize((at[rows] + 1) * len(labels) + codes[rows])[0]
        firsts = rows[~pd.Index(steps).duplicated()]
        reached = []
        for row, above, code in np.column_stack([firsts, at[firsts], codes[firsts]]).tolist():
            node = known.setdefault((above, labels[code]), len(parent))
            if node == len(parent):
                parent.append(above)
                names.append(labels[code])
                first_row.append(row)
            first_row[node] = min(first_row[node], row)
            reached.append(node)
        at[rows] = np.array(reached, np.intp)[steps]
    if not parent:
        raise InputError("the levels hold no names. Give a row for each tip.")
    order = np.argsort(first_row, kind="stable")
    place = np.append(np.argsort(order), -1)
    return _rooted(place[np.array(parent)[order]], [names[i] for i in order])


def from_edges(parents: pd.Series, children: pd.Series) -> Hierarchy:
    """Read pairs of names. A child with no parent is a root."""
    if not len(children):
        raise InputError("there are no edges. Give at least one pair of parent and child.")
    both = pd.concat([children.astype(object), parents.astype(object)], ignore_index=True)
    codes, names = _coded(both)
    below, above = np.split(codes, 2)
    if (below < 0).any():
        raise InputError(
            f"the edge from {show(parents.iloc[below.argmin()])} has no child. Drop that row."
        )
    below, above = below[above >= 0], above[above >= 0]
    parent = np.full(len(names), -1)
    parent[below] = above
    if (clash := parent[below] != above).any():
        child = below[clash.argmax()]
        raise InputError(
            f"{show(names[child])} has more than one parent: "
            f"{show_some(names[i] for i in pd.unique(above[below == child]))}. Keep one, or "
            "use Tree.from_levels() if these are different nodes with the same name."
        )
    return _rooted(parent, names)


def with_quoted_names(newick: str) -> str:
    """Quote the names that hold spaces, of which Biopython would keep the last word."""
    tokens = (
        r"'(?:\\.|[^'])*'|\[[^\]]*\]|:\s*[-+.\deE]+|([^\s()\[\]':;,]+(?:[ \t]+[^\s()\[\]':;,]+)+)"
    )
    return re.sub(tokens + r"|[^\s()\[\]':;,]+", lambda m: f"'{m[1]}'" if m[1] else m[0], newick)


def from_clades(root: Any) -> Hierarchy:
    """Read Biopython's clades, without its own traversals, which recurse."""
    parent: list[int] = []
    names: list[str] = []
    reach: list[float] = []
    inner: dict[int, str] = {}
    measured = True
    todo = [(root, -1)]
    while todo:
        clade, above = todo.pop()
        node = len(parent)
        if not clade.clades and not clade.name:
            raise InputError("a tip has no name. Name every tip, as in '((a,b),c);'.")
        parent.append(above)
        names.append(clade.name or (f"node {node}" if node else ROOT))
        if clade.clades and clade.name:
            inner[node] = clade.name
        measured &= not node or clade.branch_length is not None
        reach.append(reach[above] + (clade.branch_length or 0) if node else 0.0)
        todo += [(child, node) for child in reversed(clade.clades)]
    numbers = {node: name for node, name in inner.items() if re.fullmatch(r"\d*\.?\d+", name)}
    if measured and all(float(name) <= 100 for name in numbers.values()):  # support values
        for node in numbers:
            names[node] = f"node {node}" if node else ROOT
    height = max(reach) - np.array(reach)
    return Hierarchy.of_parents(parent, names, height if measured and height.any() else None)


def from_linkage(linkage: ArrayLike, labels: Iterable[Hashable] | None) -> Hierarchy:
    """Read scipy's matrix of merges."""
    remedy = "Give the result of scipy.cluster.hierarchy.linkage()."
    try:
        merges = np.asarray(linkage, float)
    except (TypeError, ValueError):
        raise InputError(f"linkage={show(linkage)} is not a matrix of numbers. {remedy}") from None
    if merges.ndim != 2 or merges.shape[1] != 4 or not len(merges):
        raise InputError(f"the linkage has shape {merges.shape}, not (n - 1, 4). {remedy}")
    n = len(merges) + 1
    pairs, merged = merges[:, :2], np.arange(n, 2 * n - 1)[:, None]
    if (np.sort(pairs, axis=None) != np.arange(2 * n - 2)).any() or (pairs >= merged).any():
        raise InputError(f"the linkage does not merge each cluster once, after it forms. {remedy}")
    if not np.isfinite(merges[:, 2]).all():
        raise InputError(f"the linkage has a height that is not finite. {remedy}")
    names = _tip_names(labels, n) + [f"cluster {i}" for i in range(n, 2 * n - 2)] + [ROOT]
    # Listed pair by pair, so that the tips come in the order of scipy's dendrogram.
    order = np.append(pairs.astype(np.intp), 2 * n - 2)
    parent = np.append(np.argsort(order)[merged.repeat(2)], -1)
    height = np.append(np.zeros(n), merges[:, 2])[order]
    return Hierarchy.of_parents(parent, [names[i] for i in order], height)


def from_sklearn(model: Any, rows: Any, labels: Iterable[Hashable] | None) -> Hierarchy:
    """Read a fitted agglomerative clustering or decision tree."""
    if labels is None and isinstance(rows, pd.DataFrame):
        labels = rows.index
    if hasattr(model, "tree_"):
        return _from_decisions(model, rows, labels)
    if not hasattr(model, "children_"):
        raise InputError(
            f"this {type(model).__name__} holds no tree. Give a fitted AgglomerativeClustering "
            "or decision tree; of a forest, give one of its estimators_."
        )
    pairs, n = model.children_, model.n_leaves_
    if len(pairs) != n - 1:
        raise InputError("the clustering stopped early. Fit it with compute_full_tree=True.")
    heights = getattr(model, "distances_", None)
    if heights is None:
        heights = np.arange(1, n)  # only the order of the merges is known
    return from_linkage(np.column_stack([pairs, heights, np.zeros(n - 1)]), labels)


def _from_decisions(model: Any, rows: Any, labels: Iterable[Hashable] | None) -> Hierarchy:
    if rows is None:
        raise InputError("a decision tree needs X, the rows of features that become its tips.")
    try:
        leaves = model.apply(rows)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"the model cannot read X ({error}). Give the columns that it was fitted on."
        ) from error
    splits = model.tree_
    columns = getattr(model, "feature_names_in_", getattr(rows, "columns", None))
    parent, names = np.full(splits.node_count, -1), [ROOT] * splits.node_count
    left, right = splits.children_left, splits.children_right
    used = np.bincount(leaves, minlength=len(parent)) > 0
    for node in np.flatnonzero(left >= 0)[::-1].tolist():
        feature, cut = splits.feature[node], splits.threshold[node]
        column = f"x{feature}" if columns is None else columns[feature]
        for child, sign in (left[node], "<="), (right[node], ">"):
            parent[child], names[child] = node, f"{column} {sign} {cut:.6g}"
            used[node] |= used[child]
    # A leaf that no row reaches would pass for a tip.
    place = np.append(used.cumsum() - 1, -1)
    names = [names[i] for i in np.flatnonzero(used)] + _tip_names(labels, len(leaves))
    return Hierarchy.of_parents(place[np.append(parent[used], leaves)], names)


def _coded(column: pd.Series) -> tuple[Array, list[str]]:
    """Number the names in order of appearance, with -1 for a missing or empty one."""
    try:
        codes, labels = pd.factorize(column)
    except TypeError as error:
        raise InputError(f"a name must be one value, such as a string ({error}).") from None
    texts = [name if (name := as_name(label)).strip() else None for label in labels]
    merged, names = pd.factorize(np.array(texts, object))
    return np.append(merged, -1)[codes], list(names)


def _rooted(parent: Array, names: list[str]) -> Hierarchy:
    if (parent < 0).sum() > 1:
        parent, names = np.append(-1, parent + 1), [ROOT, *names]
    return Hierarchy.of_parents(parent, names)


def _tip_names(labels: Iterable[Hashable] | None, n: int) -> list[str]:
    if labels is None:
        labels = range(n)
    if not pd.api.types.is_list_like(labels, allow_sets=False):
        raise InputError(f"labels={show(labels)} must be a list with a name for each row.")
    names = pd.Index([as_name(label) for label in labels], dtype=object)
    if len(names) != n:
        raise InputError(
            f"there are {count(len(names), 'label')} for {count(n, 'row')}. Give one for each."
        )
    if names.has_duplicates:
        raise InputError(
            f"the label {show(names[names.duplicated()][0])} is used twice. Give labels= a "
            "different name for each row."
        )
    return list(names)
