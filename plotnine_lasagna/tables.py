"""The numbers behind a picture."""

import os
from collections.abc import Mapping
from typing import overload

import pandas as pd
from plotnine import ggplot

from .core.cohort.kinds import ANYTHING
from .pipeline.messages import blame, require
from .stats.arguments import KeyLike, as_key


@overload
def row_table(plot: ggplot, *, keys: Mapping[str, KeyLike] | None = None) -> pd.DataFrame: ...


@overload
def row_table(
    plot: ggplot, *, keys: Mapping[str, KeyLike] | None = None, path: str | os.PathLike[str]
) -> None: ...


def row_table(
    plot: ggplot,
    *,
    keys: Mapping[str, KeyLike] | None = None,
    path: str | os.PathLike[str] | None = None,
) -> pd.DataFrame | None:
    """Return a row per subject, from top to bottom in each panel.

    Parameters
    ----------
    keys
        Further columns, each with anything that `stat_sort_rows` takes as one key. Lengths of
        time are in the unit of `state_table`, and a key that is only an order gives ranks.
    path
        Write the table to this Parquet file, and return nothing. The subjects of a `lazy` table
        are streamed to it in no order, with their `block`, `weight`, any `cluster` and `keys`.

    Returns
    -------
    pandas.DataFrame
        The facet columns, then `subject`, `row` (1 is the top), `block`, `y` (the
        middle of the row on the y axis) and `weight`. After a vertical sort `y` is
        missing, and the order is the one that the sort started from. For `geom_flows`,
        `entry` is the time of each subject's first record.

    Examples
    --------
    >>> waves = pd.DataFrame({"id": list("ppqq"), "wave": [1, 2] * 2, "s": list("BBAA")})
    >>> row_table(ggplot(waves, aes("wave", "id", fill="s")) + stat_sort_rows())
      subject  row block    y  weight
    0       q    1  None  1.5     1.0
    1       p    2  None  0.5     1.0
    """
    from .pipeline.cohort import result_tables, tabulate

    with blame("row_table"):
        require(keys is None or isinstance(keys, Mapping), "keys", keys, "a dictionary of keys")
        wanted = {name: as_key(key) for name, key in (keys or {}).items()}
        require(path is None or isinstance(path, str | os.PathLike), "path", path, "a file's path")
    if path is not None:
        tabulate.write_rows(plot, wanted, path)
        return None
    return tabulate.picture_table(plot, "row_table", result_tables.row_frame, ANYTHING, wanted)


def cell_table(plot: ggplot) -> pd.DataFrame:
    """Return a row per drawn cell, from left to right along each row.

    Missing cells are listed and blank ones are not.

    Returns
    -------
    pandas.DataFrame
        The facet columns, then `row`, `subject` (missing after a vertical sort),
        `block`, `time`, `value` and `weight`, which is the cell's height. With
        `binwidth=`, `time` is where the bin starts; after a horizontal sort it is the
        middle of the cell on the axis of time spent.

    Examples
    --------
    >>> waves = pd.DataFrame({"id": "p", "wave": [1, 2], "s": ["B", "A"]})
    >>> cell_table(ggplot(waves, aes("wave", "id", fill="s")) + geom_lasagna())
       row subject block  time value  weight
    0    1       p  None     1     B     1.0
    1    1       p  None     2     A     1.0
    """
    from .pipeline.cohort import result_tables, tabulate

    return tabulate.picture_table(plot, "cell_table", result_tables.cell_frame, ANYTHING)


def spell_table(plot: ggplot) -> pd.DataFrame:
    """Return a row per spell, from left to right along each row.

    Successive observations of one state are one spell; spells given with `xend` stay as
    they were given. On a discrete axis, `end` is the item after the spell's last.

    Returns
    -------
    pandas.DataFrame
        The facet columns, then `row`, `subject`, `block`, `start`, `end`, `value` and
        `weight`. After a vertical sort there is a row per state and stretch of time,
        with no subject, and `weight` is how much of the cohort is in that state. For
        `geom_flows` it lists the subjects' own spells.

    Examples
    --------
    >>> visits = pd.DataFrame({"id": "p", "day": [0, 2, 7], "s": ["A", "B", "B"]})
    >>> spell_table(ggplot(visits, aes("day", "id", color="s")) + geom_hline_states(last=3))
       row subject block  start  end value  weight
    0    1       p  None      0    2     A     1.0
    1    1       p  None      2   10     B     1.0
    """
    from .pipeline.cohort import result_tables, tabulate

    return tabulate.picture_table(plot, "spell_table", result_tables.spell_frame, ANYTHING)


def pattern_table(plot: ggplot) -> pd.DataFrame:
    """Return a row per drawn pattern and position of a `geom_cparallel`.

    Returns
    -------
    pandas.DataFrame
        The facet columns, then `pattern`, written as `(a)-(b,c)`, with `@` and the time
        if aligned on time, and as `()` for no events. `position` counts from 1, up to 0
        for the last, or is the time. `count`, `weight` and `share` are of the subjects
        at that position. `highlighted` is a flag. `dx`, `dy` and `side` give the square's
        offset from the middle of its zone and its size, in steps of the grid; `()`
        has a spot too, but is drawn outside the zones. With
        `by=`, `value` is what sets the colour.

    Examples
    --------
    >>> events = pd.DataFrame({"id": [1, 1, 2], "age": [20, 25, None], "event": ["a", "b", None]})
    >>> p = ggplot(events, aes("age", "event", group="id")) + geom_cparallel(align="time")
    >>> pattern_table(p)["pattern"].tolist()
    ['()', '(a)@20-(b)@25', '(a)@20-(b)@25']
    """
    from .pipeline.events.layer import events_layer

    return events_layer.table_of(plot, "pattern_table", "geom_cparallel()")


def srd_table(plot: ggplot) -> pd.DataFrame:
    """Return a row per cell of a `geom_srd`: one for each combination of its sets.

    Returns
    -------
    pandas.DataFrame
        The facet columns and a boolean per set, then `count` (weighted), `share`, `area`
        (as a share of the panel's square), `residual` (Pearson's, from independence of
        all sets) and, if `fill` is mapped, `mean`, which is the rate if there is an exposure.

    Examples
    --------
    >>> cells = srd_table(ggplot(data.birthwt(), aes(fill="bwt")) + geom_srd(sets=["smoke"]))
    >>> cells[["smoke", "count", "mean"]].round()
       smoke  count    mean
    0  False    115  3056.0
    1   True     74  2772.0
    """
    from .pipeline.rectangles.layer import rectangles_layer

    return rectangles_layer.table_of(plot, "srd_table", "geom_srd()")


def node_table(plot: ggplot) -> pd.DataFrame:
    """Return a row per node of the last tree layer, each before the nodes below it.

    Returns
    -------
    pandas.DataFrame
        The facet columns, then `node` (its path), `parent`, `name`, `depth`, `tips` (the number
        below it), `value` (its weight, or the mean of its series), `interest` (in a folded
        tree), `shown` and `selected`. In a folded tree, the paths to matches are selected.

    Examples
    --------
    >>> world = data.gapminder()
    >>> p = ggplot(world, aes(group="country"))
    >>> p += geom_doi_tree(tree=Tree.from_levels(world, ["continent", "country"]), focus="Peru")
    >>> node_table(p).set_index("name").loc[["Peru", "Chile", "Chad"], "interest"].tolist()
    [0, -1, -2]
    """
    from .pipeline.trees.layer import trees_layer

    return trees_layer.table_of(plot, "node_table", "geom_timebox() or geom_doi_tree()")
