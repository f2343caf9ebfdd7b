"""Small cohorts whose results are worked out on paper, and that the drawing must not change."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, base, lasagna, letters, long, told, values, with_subjects
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError, PlotnineWarning

import plotnine_lasagna as pl
from plotnine_lasagna import key, row_table, spell_table, state_table, time_table, transition_table

ESTIMATE = pl.stat_state_probability(absorbing="D")
LINES = pl.geom_hline_states()
CELLS = pl.geom_lasagna()


def spells(*rows):
    frame = pd.DataFrame(rows, columns=["id", "start", "end", "state"])
    return ggplot(frame, aes("start", "id", xend="end", fill="state"))


def dead(plot, *times, column="share"):
    table = time_table(plot, times)
    return table.loc[table["value"] == "D", column].tolist()


def moves(plot, **options):
    table = transition_table(plot, **options).query("count > 0")
    return {row.source + row.target: row.count for row in table.itertuples()}


def at_risk(plot, breaks):
    plot = plot + pl.geom_time_summary("at_risk") + p9.scale_x_continuous(breaks=breaks)
    texts = [text.get_text() for text in Picture(plot).axes[0].texts]
    return [int(text) for text in texts if text.isdigit()]


WIDE = pd.DataFrame({"id": [1, 2, 3], "d": [50, 100, 100], "d.s": [1, 0, 0]})
COURSE = pl.from_milestones(WIDE, events={"D": "d"}, start="A")
MILESTONES = ggplot(COURSE, aes("time", "id", fill="event"))


@pytest.mark.parametrize("geom", [LINES, CELLS, pl.geom_lasagna(binwidth=50, fun="last")])
def test_events_without_an_end_of_follow_up_are_refused(geom):
    with pytest.raises(PlotnineError, match='2 subjects .* censored on entry.*last="end"'):
        time_table(MILESTONES + geom + ESTIMATE)


def test_events_with_an_end_of_follow_up():
    plot = MILESTONES + pl.geom_hline_states(last="end") + ESTIMATE
    assert dead(plot, 49, 50, 100) == pytest.approx([0, 1 / 3, 1 / 3])


def test_the_default_tail_is_no_follow_up():
    # The tail would keep b at risk when a dies.
    frame = pd.DataFrame(
        {"id": list("aabbcc"), "t": [0, 51, 0, 50, 0, 100], "v": list("ADAAAA"), "end": 100}
    )
    with pytest.warns(PlotnineWarning, match='2 subjects .* last record.*last="end"'):
        assert dead(base(frame) + LINES + ESTIMATE, 60) == [0.5]
    with pytest.warns(PlotnineWarning, match="last record"):
        assert at_risk(base(frame) + LINES, [0, 25, 50]) == [3, 3, 3]
    with pytest.warns(PlotnineWarning, match="last record"):
        assert at_risk(base(frame) + LINES, [52, 100]) == [1, 1]
    assert dead(base(frame) + pl.geom_hline_states(last=0) + ESTIMATE, 60) == [0.5]
    with told('time_table: .*last="end"'):
        assert time_table(base(frame) + LINES, [50, 50.5])["observed"].tolist() == [3, 3, 2, 2]
    with told('state_table: .*last="end"'):
        assert state_table(base(frame) + LINES)["mean_time"].tolist() == [69, 1]


def test_ends_in_another_unit_are_noticed():
    in_years = ggplot(COURSE, aes("time / 365", "id", fill="event"))
    with told("most ends in 'end' lie far beyond"):
        row_table(in_years + pl.geom_hline_states(last="end"))


def test_an_estimate_needs_someone_at_risk():
    with pytest.raises(PlotnineError, match="nobody is ever at risk.*start="):
        time_table(spells((1, 3, 3, "D"), (2, 5, 5, "D")) + LINES + ESTIMATE)


def test_the_dead_do_not_vanish_silently():
    with told("time_table: 'D' is only held in spells of no length"):
        time_table(MILESTONES + pl.geom_hline_states(last="end"))
    with told("geom_flows: 'D' is only held .* absorbing='D'"):
        time_table(MILESTONES + pl.geom_flows(last="end", times=[0, 60]))


def test_states_count_at_an_upper_limit():
    plot = spells((1, 0, 5, "A"), (1, 5, 9, "B"), (1, 9, 9, "D"), (2, 0, 7, "A")) + p9.xlim(0, 5)
    for geom in LINES, pl.geom_flows(times=[0, 5], absorbing="D"):
        assert time_table(plot + geom, [5])["count"].tolist() == [1, 1, 0]


def test_the_dead_count_for_the_rest_of_their_bin():
    plot = spells((1, 0, 1, "A"), (1, 1, 1, "D"), (2, 0, 3, "A"), (2, 3, 3, "D"), (3, 0, 8, "A"))
    assert dead(plot + pl.geom_flows(binwidth=4, absorbing="D"), 0, 4, column="count") == [1, 2]


def test_a_spell_without_an_end_is_censored_at_its_start():
    plot = spells((1, 0, 4, "A"), (1, 4, None, "D"), (2, 0, 2, "A"), (2, 2, None, "A"))
    with pytest.warns(PlotnineWarning, match=r"1 subject \(2\).*last=<column>"):
        assert dead(plot + LINES + ESTIMATE, 4) == [1]


@pytest.mark.parametrize("geom", [LINES, CELLS, pl.geom_lasagna(binwidth=3)])
@pytest.mark.parametrize(
    ("rows", "time", "share"),
    [
        ([(1, 0, 4, "A"), (1, 4, 4, "D"), (2, 0, 9, "A"), (3, 0, 9, "A")], 4, 1 / 3),
        ([(1, 0, 2, "A"), (1, 2, 2, "D"), (2, 0, 2, "A"), (3, 0, 5, "A"), (4, 0, 5, "A")], 3, 0.25),
        ([(1, 0, 5, "A"), (1, 5, 5, "D"), (2, 0, 5, "A"), (3, 0, 5, "A")], 5, 1 / 3),
    ],
)
def test_probabilities_come_from_exact_times(geom, rows, time, share):
    assert dead(spells(*rows) + geom + ESTIMATE, time) == pytest.approx([share])


def test_a_move_at_the_last_time_is_drawn():
    plot = spells((1, 0, 5, "A"), (1, 5, 5, "D"), (2, 0, 5, "A")) + LINES + ESTIMATE
    picture = Picture(plot + letters())
    assert picture.ticks("x")[-1] == "5"
    assert [picture.letter(5.04, y) for y in (0.45, 0.55)] == ["D", "A"]
    assert spell_table(plot)["end"].max() == 5


def test_the_estimate_goes_on_when_nobody_is_at_risk():
    plot = spells((1, 20, 21, "A"), (2, 50, 70, "A"), (2, 70, 70, "D"), (3, 50, 80, "A"))
    with pytest.warns(PlotnineWarning, match="nobody was at risk from 21 to 50"):
        assert dead(plot + LINES + ESTIMATE, 30, 75) == [0, 0.5]


def test_a_lost_move_is_counted_and_the_offered_bridge_finds_it():
    plot = spells((1, 0, 2, "A"), (1, 3, 3, "D"), (2, 0, 9, "A"), (3, 0, 9, "A"))
    with pytest.warns(PlotnineWarning, match=r"lost 1 move .* bridge=1\."):
        assert dead(plot + LINES + ESTIMATE, 5) == [0]
    bridged = plot + pl.geom_hline_states(bridge=1) + ESTIMATE
    assert dead(bridged, 2.5, 3) == pytest.approx([0, 1 / 3])


def test_the_bridge_is_offered_as_a_duration_for_dates():
    days = pd.date_range("2020-01-01", periods=4, freq="7D")
    frame = long(a="A..D", b="AAAA", times=days)
    with pytest.warns(PlotnineWarning, match=r'geom_hline_states\(bridge="14 days"\)'):
        time_table(lasagna(frame) + ESTIMATE)
    assert dead(base(frame) + pl.geom_hline_states(bridge="14 days") + ESTIMATE, days[3]) == [0.5]


@pytest.mark.parametrize("stat", [None, pl.stat_state_probability()])
def test_whoever_enters_at_a_time_is_at_risk_only_after_it(stat):
    plot = spells((1, 60, 80, "A"), (2, 70, 80, "A"), (3, 70, 80, "A")) + LINES + stat
    assert at_risk(plot, [60, 70, 75, 80]) == [1, 1, 3, 3]


def test_late_entry_starts_from_those_at_risk_at_the_first_move():
    # At 4, subjects 1 and 2 are in A and 3 is in B. Subject 4 has left, and 5 has yet to come.
    plot = spells(
        *[(1, 0, 4, "A"), (1, 4, 4, "D"), (2, 1, 9, "A"), (3, 2, 9, "B")],
        *[(4, 0, 3, "B"), (5, 6, 9, "B")],
    )
    shares = time_table(plot + LINES + ESTIMATE, [0, 4])["share"]
    np.testing.assert_allclose(shares, [2 / 3, 1 / 3, 0, 1 / 3, 1 / 3, 1 / 3])


def test_rounding_breaks_no_tie():
    month = 1 / 12
    plot = spells(
        *[(1, 50, 50 + month, "A"), (1, 50 + month, 50 + month, "D")],
        *[(2, 70, 70 + month, "A"), (3, 60, 65, "A")],
    )
    plot += [LINES, pl.stat_align_time(at="entry")]
    assert dead(plot + ESTIMATE, month, 1) == pytest.approx([1 / 3, 1 / 3])
    assert dead(plot + ESTIMATE, month, column="observed") == [3]
    with told("no length"):
        assert time_table(plot)["time"].nunique() == 2


@pytest.mark.parametrize("geom", [LINES, CELLS])
def test_uneven_visits_are_a_shared_schedule(geom):
    plot = base(long(a="AD", b="A", c="AAAA", times=[0, 1, 12, 60])) + geom
    assert dead(plot + ESTIMATE, 1, 60) == [0.5, 0.5]
    assert time_table(plot + ESTIMATE)["time"].unique().tolist() == [0, 1, 12, 60]
    assert moves(plot) == {"AA": 3, "AD": 1}


@pytest.mark.parametrize("geom", [LINES, CELLS, pl.geom_flows()])
def test_visits_that_only_grow_rarer_skip_nothing(geom):
    plot = base(long(a="AAAD", b="AAAD", c="AAAA", d="AAAA", times=[0, 3, 6, 12])) + geom
    assert time_table(plot)["time"].unique().tolist() == [0, 3, 6, 12]
    assert moves(plot) == {"AA": 10, "AD": 2}
    assert "missing" not in Picture(plot).legend()
    if not isinstance(geom, pl.geom_flows):
        assert dead(plot + ESTIMATE, 12) == [0.5]


SKIPPED = long(a="AADD", b="AAAA", times=[1, 2, 4, 5])


@pytest.mark.parametrize("geom", [LINES, CELLS, pl.geom_flows()])
def test_results_step_over_a_wave_that_everyone_skipped(geom):
    plot = base(SKIPPED) + geom
    with told("nobody has a record at 3"):
        assert moves(plot) == {"AA": 4, "AD": 1, "DD": 1}
    with told("nobody has a record at 3"):
        assert time_table(plot)["time"].unique().tolist() == [1, 2, 4, 5]


def test_the_skipped_wave_stays_grey_also_after_alignment():
    assert Picture(lasagna(SKIPPED) + letters()).across(0.25) == "A.D"
    frame = pd.concat([SKIPPED, long(c=" AAD", times=[1, 2, 4, 5])])
    aligned = lasagna(frame) + pl.stat_align_time(at="entry")
    with told("record at 3"):
        assert moves(aligned) == {"AA": 5, "AD": 2, "DD": 1}
    with told("record at 3"):
        assert dead(aligned + ESTIMATE, 3) == pytest.approx([2 / 3])


def test_limits_apply_after_alignment_and_before_later_stats():
    plot = spells((1, 0, 40, "A"), (2, 10, 60, "A"), (3, 20, 80, "A")) + LINES
    plot += [pl.stat_align_time(at="entry"), p9.xlim(0, 30)]
    assert state_table(plot)["mean_time"].tolist() == [30]
    assert row_table(plot + pl.stat_top_patterns())["count"].tolist() == [3]


NIGHTS = pd.concat(
    [long(a="AB", b="BB", c="AA").assign(night=1, w=1), long(a="AA").assign(night=2, w=5)]
)


def test_absent_subjects_count_nowhere():
    plot = lasagna(NIGHTS, "w") + p9.facet_wrap("night") + pl.stat_sort_rows(follow=1)
    assert state_table(plot).query("night == 2")["mean_time"].tolist() == [2, 0]
    assert time_table(plot, [1]).query("night == 2")["count"].tolist() == [5, 0]
    rows = row_table(plot, keys={"in A": key.time_in("A")}).query("night == 2")
    assert values(rows[["subject", "weight", "in A"]]) == [
        ["c", 0, None],
        ["a", 5, 2],
        ["b", 0, None],
    ]
    top = row_table(plot + pl.stat_top_patterns()).query("night == 2")
    assert values(top[["subject", "count", "share"]]) == [["a", 5, 1]]
    aligned = row_table(plot + pl.stat_align_time(at="entry"))
    assert aligned["subject"].tolist() == list("cab") * 2


def test_a_subject_whom_the_leading_panel_lacks_keeps_their_block():
    frame = NIGHTS.assign(sex=NIGHTS["id"].map({"a": "f", "b": "f", "c": "m"}))
    plot = lasagna(frame) + p9.facet_wrap("night")
    followed = plot + pl.stat_sort_rows(within="sex", follow=2)
    assert state_table(followed).equals(state_table(plot + pl.stat_sort_rows(within="sex")))
    with pytest.warns(PlotnineWarning, match=r"1 subject \('a'\) in the block that they have in 1"):
        row_table(plot + pl.stat_sort_rows(within="night * 1", follow=1))


def test_top_patterns_are_summarised_by_their_subjects():
    plot = lasagna(long(a="AB", b="AB", c="AB", d="AB", e="AA"))
    assert at_risk(plot + pl.stat_top_patterns(), [1, 2]) == [5, 5]
    assert moves(plot + pl.stat_top_patterns()) == {"AA": 1, "AB": 4}
    assert moves(plot + pl.stat_top_patterns(n=1) + pl.stat_vertical_sort()) == {"AB": 4}
    with pytest.raises(PlotnineError, match="within='id' .* after stat_top_patterns"):
        row_table(plot + pl.stat_top_patterns() + pl.stat_sort_rows(within="id"))


def test_the_tables_of_flows_have_real_times():
    days = pd.date_range("2020-01-01", periods=2)
    plot = base(long(a="AB", b="AA", times=days))
    flows = plot + pl.geom_flows()
    assert state_table(flows)["mean_time"].tolist() == [1.5, 0.5]
    assert spell_table(flows).equals(spell_table(plot + CELLS))
    assert row_table(flows)["entry"].tolist() == [days[0]] * 2


def test_sorted_cells_keep_their_records():
    columns = lasagna(long(a="ABC")) + pl.stat_sort_columns(by=key.order([3, 1, 2]))
    assert moves(columns) == {"AB": 1, "BC": 1}
    spent = lasagna(long(a="ABAB", b="AABB")) + pl.stat_horizontal_sort()
    assert state_table(spent)["spells"].tolist() == [3, 3]
    for by in key.transitions(), key.at(2):
        assert row_table(spent + pl.stat_sort_rows(by=by))["subject"].tolist() == ["b", "a"]


def test_a_spell_of_no_length_takes_no_time_as_a_cell():
    plot = spells((1, 0, 2, "A"), (1, 2, 2, "B"), (1, 2, 4, "A"), (1, 4, 4, "D"))
    table = state_table(plot + CELLS)
    assert values(table[["mean_time", "spells"]]) == [[4, 2], [0, 1], [0, 1]]
    with told("no length"):
        assert time_table(plot + CELLS, [3.7])["count"].tolist() == [1, 0, 0]


def test_alignment_finds_a_state_that_bins_hide():
    plot = spells(
        *[(1, 0, 7, "A"), (1, 7, 8, "B"), (1, 8, 8, "D")], *[(2, 0, 1, "A"), (2, 1, 9, "B")]
    )
    plot += [pl.geom_lasagna(binwidth=5), pl.stat_align_time("B"), ESTIMATE]
    assert dead(plot, 0.5, 1) == [0, 0.5]


def test_a_transition_is_dated_by_its_source_or_by_the_change():
    plot = lasagna(long(a="AABBC", times=[10, 20, 30, 40, 50]))

    def dates(plot, **options):
        table = transition_table(plot, by_time=True, **options)
        return values(table.query("count > 0 and source != target")[["time", "source", "target"]])

    assert dates(plot) == [[20, "A", "B"], [40, "B", "C"]]
    assert dates(plot, collapse=True) == [[30, "A", "B"], [50, "B", "C"]]
    assert dates(plot, collapse=True, lag=2) == [[50, "A", "C"]]
    assert dates(spells((1, 0, 2.5, "A"), (1, 2.5, 4, "B")) + LINES) == [[2.5, "A", "B"]]
    uneven = base(long(a="ABB", b="BBB", times=[0, 1, 7])) + LINES
    assert dates(uneven) == [[0, "A", "B"]]


def test_a_summary_pools_blocks_by_their_subjects():
    frame = with_subjects(long(a="A", b="A", c="A", d="B"), g="xxxy")
    plot = lasagna(frame) + pl.stat_vertical_sort(within="g", normalize=True) + letters()
    pixels = Picture(plot + pl.geom_time_summary(height=0.5)).panel()
    under = pixels[len(pixels) // 2 :, pixels.shape[1] // 3]
    red, blue = ((under == colour).all(axis=1).sum() for colour in ([255, 0, 0], [0, 0, 255]))
    assert red / (red + blue) == pytest.approx(0.75, abs=0.02)


def test_a_number_among_aligned_dates_means_days():
    days = pd.date_range("2020-01-01", periods=3, freq="30D")
    plot = base(long(a="ADD", b=" AA", times=days)) + pl.stat_align_time(at="entry")
    assert dead(plot, 0, 30) == [0, 0.5]
    assert moves(plot + pl.geom_flows(times=[0, 30])) == {"AA": 1, "AD": 1}
    assert row_table(plot, keys={"at": key.at(30)})["at"].tolist() == ["D", "A"]


def test_only_subjects_of_weight_zero_are_left():
    frame = with_subjects(long(a="AB", b="AA"), w=[0, 1])
    plot = base(frame, weight="w") + LINES + pl.stat_align_time("B") + pl.stat_vertical_sort()
    with told("never reached"), pytest.raises(PlotnineError, match="align_time: .*weight zero"):
        plot.draw()


PLAIN = lasagna(long(a="AB", b="AA", c="BD"))
FLOWS = base(long(a="AB", b="AA")) + pl.geom_flows()


@pytest.mark.parametrize(
    ("plot", "message"),
    [
        (PLAIN + ESTIMATE + pl.stat_sort_rows(), "stat_sort_rows: .*stat_state_probability"),
        (PLAIN + ESTIMATE + pl.stat_horizontal_sort(), "horizontal_sort: .*stat_state_probability"),
        (PLAIN + pl.stat_sort_columns(by="t") + ESTIMATE, "probability: .*after stat_sort_columns"),
        (FLOWS + pl.geom_row_summary(), "geom_row_summary: .*in geom_flows"),
        (FLOWS + pl.stat_horizontal_sort(), "geom_flows: .*after stat_horizontal_sort"),
        (
            PLAIN + pl.stat_cluster_order() + pl.stat_top_patterns() + pl.geom_dendrogram(),
            "geom_dendrogram: stat_top_patterns has replaced the rows",
        ),
    ],
)
def test_a_refusal_names_the_step_that_the_user_added(plot, message):
    with pytest.raises(PlotnineError, match=message) as error:
        plot.draw()
    assert "vertical" not in str(error.value)


@pytest.mark.parametrize(
    ("plot", "cause"),
    [
        (FLOWS + p9.geom_text(label="x"), "in geom_flows"),
        (PLAIN + ESTIMATE + p9.geom_point(), "after stat_state_probability"),
    ],
)
def test_a_layer_without_a_place_is_told_the_true_cause(plot, cause):
    with pytest.warns(PlotnineWarning, match=cause):
        plot.draw()
