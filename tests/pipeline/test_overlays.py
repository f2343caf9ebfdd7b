import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, base, lasagna, letters, long, order
from plotnine import aes, ggplot

from plotnine_lasagna import (
    geom_cparallel,
    geom_lasagna,
    geom_timebox,
    key,
    stat_align_time,
    stat_sort_rows,
)

NUMBERED = long({1: "BB", 2: "CC", 3: "AA"})
SORT = stat_sort_rows(by=key.pattern())
DATED = long(a="ABB", b="AAB", times=pd.to_datetime(["2020-01-01", "2020-04-10", "2020-07-19"]))
ALIGNED = lasagna(DATED) + stat_align_time(at="entry")


def test_an_offset_from_a_numbered_id_is_from_its_own_row():
    first = NUMBERED.query("t == 1 and id == 1")
    plot = lasagna(NUMBERED) + SORT
    assert order(plot) == [3, 1, 2]
    assert Picture(plot + p9.geom_point(aes(y="id + 0.2"), first)).points() == [(1, 1.7)]
    box = p9.geom_rect(aes(xmin=1, xmax=2, ymin="id - 0.5", ymax="id + 0.5"), first)
    corners = Picture(plot + box).axes[0].collections[0].get_paths()[0].vertices
    assert set(corners[:, 1]) == {1, 2}


@pytest.mark.parametrize(
    "plot",
    [
        base(NUMBERED, x="factor(t * 10)") + geom_lasagna(),
        ggplot(NUMBERED, aes("factor(t * 10)", "id", group="id")) + geom_timebox(),
        ggplot(NUMBERED, aes("factor(t * 10)", "v", group="id")) + geom_cparallel(align="time"),
    ],
    ids=["lasagna", "timebox", "events"],
)
def test_a_number_on_a_discrete_axis_counts_columns(plot):
    picture = Picture(plot + p9.geom_vline(xintercept=1.5))
    line = picture.axes[0].collections[-1].get_segments()[0][0, 0]
    assert line == np.mean([picture.tick_places("x")[label] for label in ("10", "20")])


def test_numbers_on_an_aligned_axis_are_days():
    picture = Picture(ALIGNED + p9.xlim(0, 365) + p9.annotate("point", x=100, y="a"))
    assert picture.axes[0].get_xlim() == (0, 365)
    assert picture.points() == [(100, 1.5)]
    assert Picture(ALIGNED + letters() + p9.scale_x_reverse()).across(0.25) == "BA"
    ticked = ALIGNED + p9.scale_x_continuous(breaks=[0, 100], labels=["start", "later"])
    assert Picture(ticked).tick_places("x") == {"start": 0, "later": 100}


def test_durations_have_round_ticks_in_one_unit():
    assert Picture(ALIGNED).ticks("x") == ["0", "100 days", "200 days"]


def test_ticks_span_every_layer():
    late = NUMBERED.assign(t=NUMBERED["t"] + 20)
    assert max(Picture(lasagna(NUMBERED) + geom_lasagna(data=late)).tick_places("x").values()) >= 20


def test_a_listed_id_without_records_has_an_empty_row():
    listed = p9.scale_y_discrete(limits=["c", "zz", "a"], labels=["C", "Z", "A"])
    picture = Picture(lasagna(long(a="AA", b="BB", c="CC")) + listed + letters())
    assert picture.ticks() == ["C", "Z", "A"]
    assert picture.down() == "C A"
