"""Curves and bands lie where the table says."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, lasagna, long, saved, told
from layout import faults
from matplotlib.colors import to_hex
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_lasagna as pl
from plotnine_lasagna import data, geom_state_curves
from plotnine_lasagna.core.cohort import estimate

ENDS = ["relapse", "dead"]
COURSE = pl.from_milestones(
    data.ebmt4()[::5], events={"relapse": "rel", "dead": "srv"}, start="well", absorbing=ENDS
)
BASE = ggplot(COURSE, aes("time", "id", fill="event"))
BY_MATCH = pl.stat_state_probability(absorbing=ENDS, within="match")
DEATHS = BASE + geom_state_curves("dead", last="end") + BY_MATCH
TABLES = [pl.geom_time_summary(each) for each in ("at_risk", "events", "censored")]


@pytest.mark.parametrize("flip", [False, True])
def test_curves_and_bands_are_those_of_the_table(flip):
    [ax] = Picture(DEATHS + p9.coord_flip() if flip else DEATHS).axes
    table = pl.time_table(DEATHS, times=[1000]).query("value == 'dead'")
    for line, band, row in zip(ax.lines, ax.collections, table.itertuples(), strict=True):
        x, y = line.get_xydata().T[:: -1 if flip else 1]
        assert y[np.searchsorted(x, 1000)] == pytest.approx(row.share)
        heights = [row.lower - 1e-6, row.lower + 1e-6, row.upper - 1e-6, row.upper + 1e-6]
        points = np.column_stack([[1000] * 4, heights][:: -1 if flip else 1])
        assert band.get_paths()[0].contains_points(points).tolist() == [False, True, True, False]


def test_colour_shows_the_block_and_line_type_the_state():
    plot = BASE + geom_state_curves(last="end") + BY_MATCH + p9.scale_color_manual(["red", "blue"])
    picture = Picture(plot)
    looks = [(to_hex(line.get_color()), line.get_linestyle()) for line in picture.axes[0].lines]
    assert looks == [("#ff0000", "-"), ("#ff0000", "--"), ("#0000ff", "-"), ("#0000ff", "--")]
    sizes = COURSE.groupby("match", observed=True)["id"].nunique()
    keys = [f"{name} (n = {n})" for name, n in sizes.items()]
    assert sorted(picture.legend()) == sorted(["match", *keys, "event", *ENDS])


@pytest.mark.parametrize(
    "grey", [p9.scale_fill_grey(), p9.scale_color_grey()], ids=["fill", "color"]
)
def test_in_greys_blocks_differ_in_line_type_under_one_legend(grey):
    picture = Picture(DEATHS + grey)
    assert np.ptp(picture.pixels, axis=2).max() == 0
    assert [line.get_linestyle() for line in picture.axes[0].lines] == ["-", "--"]
    assert len(picture.legend()) == 3


def test_a_block_keeps_its_colour_where_another_is_absent():
    kept = COURSE[(COURSE["agecl"] != "<=20") | (COURSE["match"] != "gender mismatch")]
    plot = ggplot(kept, BASE.mapping) + geom_state_curves("dead", last="end") + BY_MATCH
    first, second, _ = Picture(plot + p9.facet_wrap("agecl")).axes
    assert [line.get_color() for line in first.lines] == [second.lines[1].get_color()]


def test_the_risk_table_counts_the_events_that_are_drawn():
    plot = BASE + geom_state_curves("dead", last="end") + TABLES
    texts = Picture(plot + p9.scale_x_continuous(breaks=[1000])).axes[0].texts
    last = COURSE.groupby("id").last()
    early = last[last["end"] <= 1000]["event"].value_counts()
    counts = (last["end"] >= 1000).sum(), early["dead"], early["well"]
    assert [text.get_text() for text in texts][1::2] == list(map(str, counts))


def test_under_a_survival_curve_every_event_counts_from_a_ticked_landmark():
    plot = BASE + geom_state_curves("well", last="end") + pl.stat_state_probability(start=130.5)
    picture = Picture(plot + TABLES[1])
    ticks = picture.tick_places("x")
    assert min(ticks.values()) == 130.5
    last = COURSE.groupby("id").last().query("event != 'well' and end > 130.5")
    expected = [str((last["end"] <= tick).sum()) for tick in ticks.values()]
    assert [text.get_text() for text in picture.axes[0].texts][1:] == expected


def test_the_dead_are_not_counted_as_censored_without_a_word():
    plot = lasagna(long(a="ABB", b="AAB", c="AAA")) + TABLES[2]
    with told("nobody leaves 'B'.*absorbing="):
        Picture(plot)
    texts = Picture(plot + pl.stat_state_probability(absorbing="B")).axes[0].texts
    assert texts[-1].get_text() == "1"


def test_a_state_that_is_only_first_in_the_alphabet_is_drawn():
    plot = ggplot(COURSE.astype({"event": str}), BASE.mapping) + geom_state_curves(last="end")
    assert Picture(plot).legend() == ["event", "dead", "relapse"]


@pytest.mark.parametrize("more", [[], [p9.facet_wrap("proph")], [p9.theme_dark()]])
def test_untuned_figures_are_clean(more):
    plot = DEATHS + TABLES[:2] + pl.theme_lasagna_print(height=110, width="double")
    assert faults(plot + more) == []


@pytest.mark.parametrize("format", ["pdf", "svg"])
def test_it_is_saved_as_vectors(format):
    file = saved(DEATHS + pl.theme_lasagna_print(), format)
    assert b"<image" not in file and b"/Subtype /Image" not in file


def test_it_follows_alignment_and_takes_the_mapping_first():
    events = {"recovered": "rec", "dead": "srv"}
    course = pl.from_milestones(data.ebmt4()[::5], events=events, start="well")
    course = course[course["event"].eq("recovered").groupby(course["id"]).transform("any")]
    mapping = aes("time", "id", color="event")
    steps = [pl.stat_align_time("recovered"), pl.stat_state_probability(absorbing="dead", start=1)]
    curves = ggplot(course) + geom_state_curves(mapping, last="end") + steps
    stacks = ggplot(course) + pl.geom_hline_states(mapping, last="end") + steps
    pd.testing.assert_frame_equal(pl.time_table(curves), pl.time_table(stacks))
    assert Picture(curves).axes[0].lines[0].get_xdata()[0] == 1


def test_errors_are_computed_only_for_bands_and_tables(monkeypatch):
    monkeypatch.delattr(estimate, "probability_errors")
    assert Picture(BASE + pl.geom_hline_states(last="end") + BY_MATCH).axes
    assert not Picture(BASE + geom_state_curves(last="end", bands=False)).axes[0].collections


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([geom_state_curves()], "geom_state_curves: .*last="),
        ([geom_state_curves("gone", last="end")], "'gone'"),
        ([geom_state_curves(aes(color="match"), last="end")], "within="),
        ([geom_state_curves(last="end"), pl.stat_horizontal_sort()], "needs a time axis"),
        ([geom_state_curves(last="end"), pl.geom_time_summary()], "at_risk"),
    ],
)
def test_what_cannot_be_drawn_is_refused(parts, message):
    with pytest.raises(PlotnineError, match=message):
        Picture(BASE + parts)
