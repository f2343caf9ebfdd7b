"""How stats refine layers."""

import pickle

import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, base, lasagna, letters, long, order, rows, saved, with_subjects
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import (
    geom_lasagna,
    row_table,
    scale_fill_lasagna,
    stat_horizontal_sort,
    stat_sort_rows,
    stat_vertical_sort,
)

FRAME = with_subjects(long(a="BA", b="CB", c="AC"), age=[30, 10, 20], g="xyx")


BY_AGE = stat_sort_rows(by="age")


def points(frame, y="id", **options):
    return p9.geom_point(p9.aes("t", y), frame, inherit_aes=False, **options)


@pytest.mark.parametrize(
    "parts",
    [
        [geom_lasagna(), BY_AGE],
        [BY_AGE, geom_lasagna()],
        [BY_AGE],
        [geom_lasagna(stat=BY_AGE)],
        [geom_lasagna(stat=[stat_sort_rows(), BY_AGE])],
        [geom_lasagna(stat="sort_rows", by="age")],
        [stat_sort_rows(by="age", geom="lasagna")],
        [stat_sort_rows(by="age", geom="tile")],
        [stat_sort_rows(by="age", geom="rect")],
        [stat_sort_rows(geom=p9.geom_tile()), BY_AGE],
        [stat_sort_rows(data=FRAME, by="age")],
    ],
)
def test_ways_to_write_one_plot(parts):
    plot = base(FRAME) + parts + letters()
    picture = Picture(plot)
    assert len(plot.layers) == 1
    assert (picture.ticks(), picture.down(0.25)) == (["b", "c", "a"], "CAB")


def test_a_geom_after_bare_stats_keeps_its_options_and_their_order():
    stats = [stat_horizontal_sort(), stat_vertical_sort()]
    geom = geom_lasagna(color="white")
    assert saved(base(FRAME) + stats + geom, "png") == saved(base(FRAME) + geom + stats, "png")
    assert rows(base(FRAME) + geom_lasagna(stat="vertical_sort")) == ["AA", "BB", "CC"]


def test_a_bare_stat_refines_past_other_layers_and_passes_options_on():
    plot = lasagna(FRAME) + points(FRAME.head(1)) + stat_sort_rows(by="age", width=0.5) + letters()
    assert len(plot.layers) == 2
    assert Picture(plot).across(0.1) == "C B"


def test_nothing_of_the_users_changes():
    frame = FRAME.copy()
    plot = lasagna(frame) + scale_fill_lasagna() + points(frame)
    before = saved(plot, "png")
    for other in (plot + BY_AGE, plot + stat_sort_rows(within="g")):
        row_table(other)
        saved(other, "png")
    row_table(plot)
    assert saved(plot, "png") == before
    assert not hasattr(plot, "figure")
    pd.testing.assert_frame_equal(frame, FRAME)


def test_a_plot_can_be_used_after_it_was_drawn():
    plot = (
        lasagna(long(a="B.", b="AA"))
        + points(long(a="A"))
        + p9.scale_y_discrete(labels={"a": "Ann"})
    )
    plot.draw()
    assert order(plot + stat_sort_rows()) == ["b", "a"]
    assert [t.get_text() for t in plot.draw().axes[0].get_yticklabels()] == ["Ann", "b"]


def test_a_plot_can_be_pickled():
    assert order(pickle.loads(pickle.dumps(lasagna(FRAME) + BY_AGE))) == ["b", "c", "a"]


@pytest.mark.parametrize("geom", ["lasagna", "tile"])
def test_after_stat(geom):
    scale = p9.scale_fill_manual({True: "#ff0000", False: "#0000ff"})
    plot = base(FRAME, fill=p9.after_stat("row == 1")) + stat_sort_rows(by="age", geom=geom)
    assert Picture(plot + scale).down(0.25) == "AB"
    plot = base(FRAME, fill=p9.stage("v", after_stat="value == 'C'")) + stat_sort_rows(geom=geom)
    assert Picture(plot + scale).down(0.25) == "BA"


def test_other_aesthetics_travel_to_a_stock_geom():
    picture = Picture(base(FRAME, label="id") + stat_vertical_sort(geom="text"))
    labels = {text.get_position(): text.get_text() for text in picture.axes[0].texts}
    assert [labels[1, y] for y in (2.5, 1.5, 0.5)] == ["c", "a", "b"]


def test_mixing_with_stock_stats_and_geoms_says_what_to_write():
    with pytest.raises(PlotnineError, match='geom="tile"'):
        Picture(base(FRAME) + p9.geom_tile(stat=BY_AGE))
    with pytest.raises(PlotnineError, match="geom_lasagna: .*ummarise the data first"):
        Picture(base(FRAME) + p9.stat_unique(geom="lasagna"))


@pytest.mark.parametrize(
    ("plot", "message"),
    [
        (base(FRAME) + p9.geom_tile(), "Add geom_lasagna"),
        (lasagna(FRAME.head(0)), "no rows"),
        (p9.ggplot(FRAME, p9.aes("t")) + geom_lasagna(), "no mapping for y"),
        (base(None) + geom_lasagna(), "the data is absent"),
        (lasagna(FRAME.set_index("id")), "reset_index"),
        (p9.ggplot(FRAME, p9.aes("t", "id", color="v")) + geom_lasagna(), r"aes.fill=..."),
    ],
)
def test_incomplete_plots(plot, message):
    with pytest.raises(PlotnineError, match=message):
        row_table(plot)
