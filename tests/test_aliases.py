"""Where one idea has two names, both give the same result."""

import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, base, key_colours, lasagna, long, with_subjects
from plotnine.exceptions import PlotnineError

import plotnine_lasagna as pk

WAVES = with_subjects(long(a="AAB", b="AAB", c="BBC", d="CCC", e="CAC"), g="xyxyx")
NUMBERS = with_subjects(long(a=[1, 5], b=[3, 9], c=[2, 2]), g="xxy")
TREE = pk.Tree.from_levels(NUMBERS, ["g", "id"])
SERIES = p9.ggplot(NUMBERS, p9.aes("t", "v", group="id"))
WEIGHTS = p9.ggplot(NUMBERS, p9.aes(group="id", weight="v"))
PARTS = WEIGHTS + p9.aes(fill="g")


def cells(**options):
    return pk.cell_table(lasagna(NUMBERS, binwidth=10, **options))


def flows(**options):
    plot = base(WAVES) + pk.geom_flows(binwidth=2, boundary=1, **options)
    return pk.cell_table(plot)


def nodes(plot, geom):
    return lambda **options: pk.node_table(plot + geom(tree=TREE, **options))


def aggregate(**options):
    return TREE.aggregate(NUMBERS, tip="id", time="t", value="v", **options)


def rows(stat):
    return lambda **options: pk.row_table(lasagna(WAVES) + stat(**options))


def quality(**options):
    return pk.cluster_table(lasagna(WAVES), **options)


@pytest.mark.parametrize(
    ("table", "name", "alias", "value"),
    [
        (cells, "fun", "how", "max"),
        (flows, "fun", "how", "last"),
        (nodes(WEIGHTS, pk.geom_doi_tree), "fun", "how", "mean"),
        (nodes(PARTS, pk.geom_doi_sankey), "fun", "how", "mean"),
        (nodes(SERIES, pk.geom_tree), "fun", "how", "mean"),
        (nodes(SERIES, pk.geom_timebox), "fun", "how", "mean"),
        (aggregate, "fun", "how", "mean"),
        (rows(pk.stat_top_patterns), "k", "n", 2),
        (rows(pk.stat_representatives), "k", "n", 2),
        (rows(pk.stat_cluster_order), "k", "n", 2),
        (quality, "k", "n", 2),
    ],
)
def test_both_names_give_one_table(table, name, alias, value):
    pd.testing.assert_frame_equal(table(**{name: value}), table(**{alias: value}))
    with pytest.raises(PlotnineError, match="two names of one argument"):
        table(**{name: value, alias: value})


@pytest.mark.parametrize("name", ["fills", "scales"])
@pytest.mark.parametrize("part", [pk.facet_outcomes, pk.geom_row_annotation])
def test_both_names_set_a_fill_scale(part, name):
    scale = p9.scale_fill_manual({"x": "#ff00ff", "y": "#00ff00"})
    plain = p9.ggplot(WAVES, p9.aes("t", "id")) + pk.geom_lasagna()
    picture = Picture(plain + part("g", **{name: {"g": scale}}))
    assert key_colours(picture.figure)["x"] == "#ff00ff"
