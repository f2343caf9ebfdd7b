import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, key_colours, lasagna, letters, long, rgb
from plotnine import aes, after_stat, ggplot

from plotnine_lasagna import (
    Tree,
    geom_hline_states,
    geom_timebox,
    spell_table,
    stat_treebox,
)

EPISODES = pd.DataFrame({"id": "a", "t": [1, 5], "end": [2, 7], "v": ["A", "B"]})
SERIES = pd.DataFrame({"tip": list("aabbcc"), "t": [1, 2] * 3, "v": [1, 1, 2, 2, 3, 3]})


def test_the_missing_key_has_the_colour_of_the_gap_beside_a_fixed_fill():
    picture = Picture(lasagna(long(a="A A", b="AAA"), fill="blue"))
    keys = key_colours(picture.figure)
    assert picture.at(1, 1.5).tolist() == [0, 0, 255]
    assert rgb(keys["missing"]).tolist() == picture.at(2, 1.5).tolist() != [0, 0, 255]


@pytest.mark.parametrize(
    ("row", "last"),
    [("ABA", "B"), ("AB.", "missing"), ("ABC", "other"), ("AC.", "missing or other")],
)
def test_a_state_beyond_the_limits_is_not_called_missing(row, last):
    picture = Picture(lasagna(long(a=row)) + p9.scale_fill_manual(["r", "b"], limits=["A", "B"]))
    label, colour = list(key_colours(picture.figure).items())[-1]
    assert label == last
    assert last == "B" or rgb(colour).tolist() == picture.at(3, 0.5).tolist()


def test_a_state_with_its_own_colour_is_not_keyed_as_other():
    assert Picture(lasagna(long(a="ABC")) + letters(limits=["A", "B"])).legend() == ["v", "A", "B"]


def test_numbers_beyond_the_limits_have_a_true_key():
    plot = lasagna(long(a=[1.5, 2.5, 9.5])) + p9.scale_fill_gradient(limits=(0, 5))
    assert list(key_colours(Picture(plot).figure)) == ["out of range"]


@pytest.mark.parametrize("gaps", ["missing", "blank"])
def test_gaps_between_episodes(gaps):
    plot = ggplot(EPISODES, aes("t", "id", xend="end", color="v")) + geom_hline_states(gaps=gaps)
    picture = Picture(plot + p9.theme_void())
    assert ("missing" in picture.legend()) == (gaps == "missing")
    assert (picture.at(3.5, 0.5).min() == 255) == (gaps == "blank")
    assert len(spell_table(plot)) == 2 + (gaps == "missing")


def test_a_selection_keeps_the_keys_that_another_layer_needs():
    plot = ggplot(SERIES, aes("t", "v", group="tip", color="tip")) + geom_timebox()
    plot += stat_treebox(nodes="a")
    assert list(key_colours(Picture(plot).figure)) == ["a"]
    assert list(key_colours(Picture(plot + p9.geom_point()).figure)) == ["a", "b", "c"]


def test_computed_colours_are_those_of_the_selection():
    many = pd.DataFrame({"tip": np.repeat([f"n{i}" for i in range(300)], 2), "t": [1, 2] * 300})
    many = many.assign(v=np.arange(600), top="all")
    layer = geom_timebox(aes(color=after_stat("name")), tree=Tree.from_levels(many, ["top", "tip"]))
    plot = ggplot(many, aes("t", "v", group="tip")) + layer + stat_treebox(nodes=["n5", "n7"])
    keys = key_colours(Picture(plot).figure)
    assert list(keys) == ["n5", "n7"]
    assert len(set(keys.values())) == 2
