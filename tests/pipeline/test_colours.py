import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, base, lasagna, letters, long, rgb, with_subjects
from plotnine.exceptions import PlotnineWarning

from plotnine_lasagna import scale_fill_lasagna, stat_sort_rows

NUMBERS = long(a=[1.0, 20.5, 300.0], b=[4.0, 55.0, 150.0])


STATES = long(a="ABC", b="CAB")


FILLS = [
    (STATES, None),
    (STATES, p9.scale_fill_manual(["red", "navy", "gold"])),
    (STATES, p9.scale_fill_manual({"C": "red", "A": "navy", "B": "gold"})),
    (STATES, p9.scale_fill_brewer("qual", "Set2")),
    (STATES, p9.scale_fill_grey()),
    (STATES, p9.scale_fill_cmap_d("magma")),
    (STATES, p9.scale_fill_hue(limits=["C", "A"])),
    (STATES.assign(v=pd.Categorical(STATES["v"], list("CBAD"), ordered=True)), None),
    (STATES.assign(v=STATES["v"] == "A"), None),
    (long(a=["red", "blue", "tan"], b=["tan"] * 3), p9.scale_fill_identity()),
    (NUMBERS, None),
    (NUMBERS.astype({"v": int}), None),
    (NUMBERS, p9.scale_fill_gradient("white", "red")),
    (NUMBERS, p9.scale_fill_gradient2(midpoint=100)),
    (NUMBERS, p9.scale_fill_gradientn(["red", "green", "blue"])),
    (NUMBERS, p9.scale_fill_distiller("div", "RdBu")),
    (NUMBERS, p9.scale_fill_cmap("plasma", trans="log10", breaks=[1, 10, 100])),
    (NUMBERS, p9.scale_fill_cmap(trans="reverse")),
    (NUMBERS, p9.scale_fill_cmap(limits=(4, 150))),
    (NUMBERS.assign(v=pd.to_datetime(NUMBERS["v"], unit="D")), None),
]


@pytest.mark.parametrize(("frame", "scale"), FILLS)
def test_fill_scales_give_the_colours_and_legend_of_geom_tile(frame, scale):
    default = scale_fill_lasagna() if frame["v"].dtype.kind != "M" else None
    ours = Picture(lasagna(frame) + scale)
    tiles = Picture(base(frame) + p9.geom_tile() + (scale or default))
    for t in (1, 2, 3):
        np.testing.assert_array_equal(ours.at(t, 1.5), tiles.at(t, 1))
        np.testing.assert_array_equal(ours.at(t, 0.5), tiles.at(t, 2))
    beyond = [] if scale is None or scale.limits is None else ours.legend()[-1:]
    assert ours.legend() == tiles.legend() + beyond
    assert beyond in ([], ["other"], ["out of range"])


@pytest.mark.parametrize("scale", [None, p9.scale_fill_gradient(na_value="#123456")])
def test_a_missing_number_has_the_missing_colour_and_a_key(scale):
    picture = Picture(lasagna(long(a=[12, None, 34])) + scale)
    assert (picture.at(2, 0.5) == rgb("#123456" if scale else "#ababab")).all()
    assert picture.legend().count("missing") == 1
    assert "missing" not in Picture(lasagna(long(a=[12, 34])) + scale).legend()


@pytest.mark.parametrize(
    ("options", "keys"),
    [
        ({}, ["A", "B"]),
        ({"labels": ["x", "y"]}, ["x", "y"]),
        ({"labels": {"B": "y"}}, ["A", "y"]),
        ({"labels": lambda values: [v.lower() for v in values]}, ["a", "b"]),
        ({"breaks": ["B", "A"], "labels": ["y", "x"]}, ["y", "x"]),
        ({"limits": ["B", "A"]}, ["B", "A"]),
    ],
)
def test_missing_states_end_the_legend(options, keys):
    assert Picture(lasagna(long(a="A.B")) + letters(**options)).legend() == ["v", *keys, "missing"]


@pytest.mark.parametrize("frame", [long(a="A.B"), long(a=[1, None, 2])])
def test_hiding_the_legend_hides_the_missing_key(frame):
    assert Picture(lasagna(frame) + p9.guides(fill="none")).legend() == []
    assert Picture(lasagna(frame, show_legend=False)).legend() == []
    assert (
        "missing"
        in Picture(lasagna(frame) + p9.guides(fill=p9.guide_legend(reverse=True))).legend()
    )


@pytest.mark.parametrize("values", [[np.nan, np.nan], [None, None]])
def test_an_outcome_that_is_all_missing(values):
    picture = Picture(lasagna(long(a="AA").assign(v=values)))
    assert (picture.at(1, 0.5) == 171).all()
    assert picture.legend()[-1] == "missing"


def test_unused_categories_keep_colours_across_panels():
    frame = with_subjects(long(a="AB", b="BB"), g="xy")
    frame["v"] = pd.Categorical(frame["v"], list("ABC"))
    picture = Picture(lasagna(frame) + p9.facet_wrap("g") + p9.scale_fill_hue(drop=False))
    assert (picture.at(2, 0.5, 0) == picture.at(1, 0.5, 1)).all()
    assert picture.legend() == ["v", "A", "B", "C"]


def test_a_discrete_scale_takes_numbered_states():
    scale = p9.scale_fill_manual({1: "#ff0000", 2: "#0000ff"}, na_value="black")
    assert Picture(lasagna(long(a=[1, None, 2])) + scale).across() == "A.B"


def test_values_without_a_colour_are_reported():
    with pytest.warns(PlotnineWarning, match="cannot transform 0"):
        picture = Picture(lasagna(long(a=[0.0, 1, 10])) + p9.scale_fill_cmap(trans="log10"))
    assert "missing" in picture.legend()
    with pytest.warns(PlotnineWarning, match="1 infinite value"):
        Picture(lasagna(long(a=[np.inf, 1, 10])))


def test_after_scale():
    plot = base(
        long(a="AB"), fill=p9.stage("v", after_scale="fill.str.replace('ff0000', '00ff00')")
    )
    assert Picture(plot + stat_sort_rows() + letters(name="v")).across() == "CB"
