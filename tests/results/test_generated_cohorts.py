"""What must hold of every cohort: layout changes no result, and the geoms agree."""

from itertools import product

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import base, long, with_subjects
from hypothesis import given, settings
from hypothesis import strategies as st
from plotnine.exceptions import PlotnineError

import plotnine_lasagna as pl
from plotnine_lasagna import key

# These cohorts have gaps and skipped waves on purpose, and are told so.
pytestmark = pytest.mark.filterwarnings("ignore::plotnine.exceptions.PlotnineWarning")

STATES = pd.CategoricalDtype(list("ABD"))
KEYS = {
    "in A": key.time_in("A"),
    "onset": key.onset("B"),
    "changes": key.transitions(),
    "turbulence": key.turbulence(),
    "frequency": key.frequency(),
    "first": lambda row: str(row.iloc[0]) if len(row) else None,
}
LAYOUTS = [
    pl.stat_sort_rows(by=key.transitions(), ascending=False),
    pl.stat_sort_rows(follow=1),
    pl.stat_cluster_order(),
    pl.stat_horizontal_sort(),
    pl.stat_sort_columns(by=key.time_in("B")),
    pl.stat_vertical_sort(),
    pl.stat_vertical_sort(normalize=True),
]


@st.composite
def visits(draw, symbols="AAB. "):
    """Two nights of subjects at shared times, with late entry, dropout and missing values."""
    times = draw(st.sampled_from([[1, 2, 3, 4], [0, 3, 6, 12], [1, 2, 4, 5]]))

    def night(number):
        rows = {"full": "AABA"}
        for name in draw(st.sets(st.sampled_from("pqrs"))):
            row = draw(st.text(symbols, min_size=1, max_size=4).filter(str.strip))
            rows[name] = " " * draw(st.integers(0, 4 - len(row))) + row
        weights = [draw(st.integers(1, 3)) for _ in rows]
        return with_subjects(long(dict(sorted(rows.items())), times), w=weights).assign(
            night=number
        )

    return pd.concat([night(1), night(2)]).astype({"v": STATES})


@st.composite
def spells(draw, gaps=True):
    """Spells with ties, late entry, gaps, returns, and deaths of no length."""
    rows = []
    for subject in range(draw(st.integers(2, 7))):
        time = draw(st.sampled_from([0, 0, 1, 3]))
        own = {"id": subject, "w": draw(st.integers(1, 3)), "night": 1}
        for state in draw(st.text("AB", min_size=1, max_size=4)):
            end = time + draw(st.integers(1, 3))
            rows.append(own | {"t": time, "end": end, "v": state})
            time = end + draw(st.sampled_from([0, 0, 0, int(gaps)]))
        if draw(st.booleans()):
            rows.append(own | {"t": time, "end": time, "v": "D"})
    return pd.DataFrame(rows).astype({"v": STATES})


def start(frame):
    ends = {"xend": "end"} if "end" in frame else {}
    return base(frame, weight="w", **ends) + p9.facet_wrap("night")


def keys_of(plot, keys):
    table = pl.row_table(plot, keys=keys).query("weight > 0")
    return table.set_index(["night", "subject"]).sort_index()[["weight", *keys]]


TABLES = [
    pl.time_table,
    pl.state_table,
    lambda plot: pl.transition_table(plot, by_time=True),
    lambda plot: pl.transition_table(plot, collapse=True),
    lambda plot: keys_of(plot, KEYS),
]


def assert_same(one, other):
    pd.testing.assert_frame_equal(one, other, check_dtype=False, atol=1e-9)


@pytest.mark.thorough
@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda stat: type(stat).__name__)
@settings(max_examples=6)
@given(frame=visits() | spells(), geom=st.sampled_from([pl.geom_lasagna, pl.geom_hline_states]))
def test_no_table_changes_with_the_layout(layout, frame, geom):
    plot = start(frame) + geom()
    for table in TABLES:
        assert_same(table(plot + layout), table(plot))


@pytest.mark.thorough
@settings(max_examples=10)
@given(visits("AAB."))
def test_the_geoms_agree_on_visits(frame):
    cells, lines, flows = (
        start(frame) + geom() for geom in (pl.geom_lasagna, pl.geom_hline_states, pl.geom_flows)
    )
    for table in TABLES:
        assert_same(table(flows), table(cells))
    # Durations differ on purpose where times are uneven: a cell reaches halfway to the next.
    even = frame["t"].nunique() == np.ptp(frame["t"]) + 1
    for table in TABLES[:4] if even else [TABLES[0], *TABLES[2:4]]:
        assert_same(table(lines), table(cells))
    estimate = pl.stat_state_probability()
    assert_same(pl.time_table(lines + estimate), pl.time_table(cells + estimate))


@pytest.mark.thorough
@settings(max_examples=10)
@given(spells())
def test_the_geoms_agree_on_spells(frame):
    times = [0, 1, 2.5, 4]
    lines = start(frame) + pl.geom_hline_states()
    cells = start(frame) + pl.geom_lasagna()
    flows = start(frame) + pl.geom_flows(times=times)
    for plot in cells, flows:
        assert_same(pl.state_table(plot), pl.state_table(lines))
        assert_same(pl.time_table(plot, times[:2]), pl.time_table(lines, times[:2]))
        lasting = {name: KEYS[name] for name in ("in A", "onset", "changes")}
        assert_same(keys_of(plot, lasting), keys_of(lines, lasting))
    assert_same(pl.time_table(flows), pl.time_table(lines, times))
    assert_same(TABLES[3](cells), TABLES[3](lines))


def plain_aalen_johansen(frame, times):
    """Return the probabilities and the numbers at risk, one time and one spell after another."""
    stays = []  # start, end, state, the state that follows at once, weight
    for _, own in frame.groupby("id"):
        own = list(own.itertuples())
        for this, after in zip(own, [*own[1:], None], strict=True):
            target = after.v if after and after.t == this.end else this.v
            if this.v != "D":
                stays.append((this.t, this.end, "ABD".index(this.v), "ABD".index(target), this.w))

    def matrix(time):
        moved = np.zeros((3, 3))
        for begin, end, state, target, weight in stays:
            if begin < time <= end:
                moved[state, target if end == time else state] += weight
        return moved

    move_times = sorted({end for _, end, state, target, _ in stays if state != target})
    entries = frame.groupby("id").first()
    initial = entries.groupby("v", observed=False)["w"].sum().to_numpy(float)
    if move_times and entries["t"].nunique() > 1:
        initial = matrix(move_times[0]).sum(axis=1)
    first, last = frame["t"].min(), max(stay[1] for stay in stays)
    shares, at_risk = [], []
    for time in times:
        p = initial / initial.sum()
        for moved in (matrix(t) for t in move_times if t <= time):
            moved += np.diag(moved.sum(axis=1) == 0)
            p = p @ (moved / moved.sum(axis=1, keepdims=True))
        shares.append(p if first <= time <= last else np.full(3, np.nan))
        at_risk.append(matrix(time + 1e-6 * (time == first)).sum(axis=1))
    return np.ravel(shares), np.ravel(at_risk)


@settings(max_examples=40)
@given(
    spells(),
    st.sampled_from([pl.geom_hline_states(), pl.geom_lasagna(), pl.geom_lasagna(binwidth=4)]),
    st.booleans(),
)
def test_the_estimate_equals_a_plain_aalen_johansen(frame, geom, aligned):
    plot = start(frame) + geom
    if aligned:
        plot += pl.stat_align_time(at="entry")
        entry = frame.groupby("id")["t"].transform("min")
        frame = frame.assign(t=frame["t"] - entry, end=frame["end"] - entry)
    times = np.arange(0, 20, 0.5)
    table = pl.time_table(plot + pl.stat_state_probability(absorbing="D"), times)
    shares, at_risk = plain_aalen_johansen(frame, times)
    np.testing.assert_allclose(table["share"], shares, atol=1e-12)
    np.testing.assert_allclose(table["count"], at_risk)


@settings(max_examples=10)
@given(spells(gaps=False))
def test_events_with_last_equal_their_spells(frame):
    events = frame.assign(stop=frame.groupby("id")["end"].transform("max")).drop(columns="end")
    estimate = pl.stat_state_probability(absorbing="D")
    times = np.arange(16)
    found = pl.time_table(start(events) + pl.geom_hline_states(last="stop") + estimate, times)
    np.testing.assert_allclose(found["share"], plain_aalen_johansen(frame, times)[0], atol=1e-12)
    flows = pl.time_table(start(events) + pl.geom_flows(last="stop", absorbing="D", times=times))
    deaths = frame.query("v == 'D'")
    expected = [deaths["w"][deaths["t"] <= time].sum() for time in times]
    assert flows.query("value == 'D'")["count"].tolist() == expected


STATS = {
    "rows": pl.stat_sort_rows(by=key.length(), within="g"),
    "cluster": pl.stat_cluster_order(k=2),
    "align": pl.stat_align_time("B", unreached="keep"),
    "horizontal": pl.stat_horizontal_sort(),
    "vertical": pl.stat_vertical_sort(normalize=True),
    "columns": pl.stat_sort_columns(by=key.missing()),
    "top": pl.stat_top_patterns(n=3),
    "medoids": pl.stat_representatives(k=2),
    "probability": pl.stat_state_probability(),
}
PAIRED = with_subjects(long(a="AABA", b="A.BB", c=" BB ", d="AAA", e="AABA"), g="xxyyy")


@pytest.mark.thorough
@pytest.mark.parametrize(("first", "second"), list(product(STATS, repeat=2)))
def test_every_pair_of_stats_works_or_is_refused(first, second):
    geoms = pl.geom_lasagna(), pl.geom_hline_states(last=0.5), pl.geom_flows(times=[1, 2])
    for geom in geoms:
        plot = base(PAIRED) + geom + STATS[first] + STATS[second]
        try:
            table = pl.time_table(plot + pl.geom_time_summary())
        except PlotnineError as error:
            named = [type(part).__name__ for part in (geom, STATS[first], STATS[second])]
            culprit, reason = str(error).split(":", 1)
            assert culprit in named
            assert "stat_" not in reason or any(name in reason for name in named)
            continue
        totals = table.groupby("time")["count"].sum()
        assert 0 < totals.max() <= 5
        if "medoids" not in (first, second):
            assert (totals % 1 == 0).all()
