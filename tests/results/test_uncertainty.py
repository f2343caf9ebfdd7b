"""Errors, limits, landmarks, restricted means, and the counts of events."""

import numpy as np
import pandas as pd
import pytest
from helpers import Picture, lasagna, long, reference, shared, told
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_lasagna as pl
from plotnine_lasagna import state_table, time_table
from plotnine_lasagna.core.cohort import estimate, jackknife

STATES = ["a", "b", "c", "dead"]


def transplants(**options):
    spells = pd.read_csv(shared("data", "ebmt4_spells.csv.gz"))
    spells["state"] = pd.Categorical(
        spells["state"], ["transplanted", "recovered", "relapse", "dead"]
    )
    plot = ggplot(spells, aes("start", "id", xend="end", fill="state")) + pl.geom_hline_states()
    return plot + pl.stat_state_probability(absorbing="dead", **options)


@pytest.mark.parametrize("interval", ["log", "logit"])
def test_errors_and_limits_equal_those_of_survfit(interval):
    expected = pd.DataFrame(reference("intervals_ebmt4")["probabilities"])
    table = time_table(transplants(interval=interval), times=expected["time"].unique())
    pairs = {"share": "pstate", "std_error": "std_err", "count": "n_risk"}
    pairs |= {"lower": f"lower_{interval}", "upper": f"upper_{interval}"}
    for ours, theirs in pairs.items():
        np.testing.assert_allclose(table[ours], expected[theirs].astype(float), atol=1e-10)


def test_restricted_means_equal_those_of_survfit():
    expected = pd.DataFrame(reference("intervals_ebmt4")["restricted_means"])
    table = state_table(transplants(), until=1826)
    np.testing.assert_allclose(table[["mean_time", "std_error"]], expected[["rmean", "std_err"]])


def simulated(seed):
    """Return weighted spells with ties, late entry, gaps, and returns to earlier states."""
    rng = np.random.default_rng(seed)
    records = []
    for subject in range(25):
        time = rng.integers(0, 4) * (seed % 2)
        state = rng.choice(3)
        weight = rng.uniform(0.5, 3)
        for _ in range(rng.integers(1, 6)):
            end = time + rng.integers(1, 5) * (state < 3)
            records.append((subject, time, end, STATES[state], weight))
            if state == 3:
                break
            has_gap = rng.random() < 0.15
            time = end + has_gap
            state = state if has_gap else rng.choice(4)
    return pd.DataFrame(records, columns=["id", "t", "end", "v", "w"])


def plain_estimate(spells, weights, times, start):
    """Multiply the transition matrices one by one."""
    who, begins, ends = (spells[name].to_numpy() for name in ("id", "t", "end"))
    state = spells["v"].map(STATES.index).to_numpy()
    following = np.roll(state, -1)
    moves = (who == np.roll(who, -1)) & (ends == np.roll(begins, -1)) & (state != following)
    mass = weights[who]
    steps = np.unique(ends[moves & (ends >= start)])
    is_first = who != np.roll(who, 1)
    if start > 0 or begins[is_first].max() > 0:
        is_first = (begins < steps[0]) & (steps[0] <= ends)
    found = [np.bincount(state[is_first], mass[is_first], 4) / mass[is_first].sum()]
    for time in steps:
        at_risk = (begins < time) & (time <= ends)
        matrix = np.eye(4)
        for i in np.flatnonzero(moves & (ends == time)):
            share = mass[i] / mass[at_risk & (state == state[i])].sum()
            matrix[state[i], [state[i], following[i]]] += [-share, share]
        found.append(found[-1] @ matrix)
    return np.array(found)[np.searchsorted(steps, times, "right")]


@pytest.mark.filterwarnings("ignore:.*nobody was at risk")
@pytest.mark.parametrize("start", [0, 4])
@pytest.mark.parametrize("seed", range(4))
def test_errors_equal_a_numerical_jackknife(seed, start, monkeypatch):
    if seed > 1:  # in many short stretches, as large data is
        monkeypatch.setattr(jackknife, "_MOST_ENTRIES", 1)
    spells = simulated(seed)
    weights = spells.groupby("id")["w"].first().to_numpy()
    times = np.arange(start, 10)

    def results(weights):
        held = plain_estimate(spells, weights, times, start)
        return np.append(held.ravel(), held.sum(axis=0))  # each holds for one unit of time

    steps = 1e-6 * np.diag(weights)
    slopes = np.array([results(weights + step) - results(weights - step) for step in steps]) / 2e-6
    plot = ggplot(spells, aes("t", "id", xend="end", fill="v", weight="w")) + pl.geom_hline_states()
    plot += pl.stat_state_probability(absorbing="dead", start=start)
    table = time_table(plot, times=times)
    means = state_table(plot, until=10)
    assert np.append(table["share"], means["mean_time"]) == pytest.approx(results(weights))
    errors = np.append(table["std_error"], means["std_error"])
    assert errors == pytest.approx(np.sqrt((slopes**2).sum(axis=0)), abs=1e-7)


def test_errors_at_a_few_times_are_those_at_all_and_a_band_stays_near_them(monkeypatch):
    rng = np.random.default_rng(0)
    edges = rng.exponential(size=(1000, 4)).cumsum(axis=1) * [0, 1, 1, 1]
    spells = pd.DataFrame({"t": edges[:, :-1].ravel(), "end": edges[:, 1:].ravel()})
    spells = spells.assign(id=spells.index // 3, v=rng.choice(STATES[:3], len(spells)))
    plot = ggplot(spells, aes("t", "id", xend="end", fill="v")) + pl.geom_state_curves("a")
    every = time_table(plot).query("value == 'a'")
    some = every[:1100:150]
    few = time_table(plot, times=some["time"]).query("value == 'a'")
    assert few["std_error"].tolist() == pytest.approx(some["std_error"].tolist())
    monkeypatch.setattr(estimate, "_MOST_EXACT", 100)
    [band] = Picture(plot).axes[0].collections[0].get_paths()
    for slack, inside in (-0.004, True), (0.004, False):
        points = np.column_stack([some["time"] + 1e-9, some["upper"] + slack])
        assert (band.contains_points(points) == inside).all()


WIDE = pd.DataFrame({"t": [2, 3, 3, 6, 9, 10], "died": [1, 0, 1, 1, 0, 0]})
LIVES = pl.from_milestones(WIDE.assign(id=range(6)), events={"dead": ("t", "died")}, start="alive")
SURVIVAL = ggplot(LIVES, aes("time", "id", fill="event")) + pl.geom_hline_states(last="end")


def test_two_states_give_greenwoods_formula_and_the_level_sets_the_limits():
    table = time_table(SURVIVAL + pl.stat_state_probability(level=0.5), times=[1, 6, 11])
    alive = table.query("value == 'alive'")
    p = 5 / 6 * 4 / 5 * 2 / 3
    error = p * np.sqrt(1 / 30 + 1 / 20 + 1 / 6)
    assert alive["std_error"].tolist() == pytest.approx([0, error, np.nan], nan_ok=True)
    assert alive["lower"].tolist()[:2] == pytest.approx([1, p * np.exp(-0.67449 * error / p)])
    assert table.loc[1, ["lower", "upper"]].isna().all()


@pytest.mark.parametrize("absorbing", ["dead", None])
def test_events_and_the_censored_add_up_over_time(absorbing):
    table = time_table(SURVIVAL + pl.stat_state_probability(absorbing=absorbing), times=[10, 0, 3])
    assert table["events"].tolist() == [0, 3, 0, 0, 0, 2]
    assert table["censored"].tolist() == [3, 0, 0, 0, 1, 0]


def test_a_landmark_forgets_what_came_before():
    plot = SURVIVAL + pl.stat_state_probability(absorbing="dead", start=4)
    dead = time_table(plot).query("value == 'dead'")
    assert dead[["time", "observed", "events"]].values.tolist() == [[4, 3, 0], [6, 3, 1]]
    assert dead["share"].tolist() == pytest.approx([0, 1 / 3])
    assert len(pl.row_table(plot)) == 3
    with pytest.raises(PlotnineError, match="earlier start="):
        time_table(SURVIVAL + pl.stat_state_probability(start=11))


def test_a_horizon_is_needed_and_one_beyond_the_data_is_told():
    plot = SURVIVAL + pl.stat_state_probability(absorbing="dead")
    with pytest.raises(PlotnineError, match="until=, such as"):
        state_table(plot)
    with pytest.raises(PlotnineError, match="not after the start"):
        state_table(plot, until=0)
    with told("nobody is observed after 10"):
        assert state_table(plot, until=12)["mean_time"].sum() == pytest.approx(12)


def test_without_the_stat_a_horizon_limits_the_time_that_is_counted():
    assert state_table(SURVIVAL, until=4)["mean_time"][0] == pytest.approx(20 / 6)
    cells = state_table(lasagna(long(a="AAB", b="ABB")), until=2)
    assert cells[["mean_time", "share_ever"]].values.tolist() == [[1.5, 1], [0.5, 0.5]]


def test_competing_events_end_the_record_at_the_first():
    wide = pd.DataFrame({"id": range(4), "r": [2, 5, 7, 4], "r.s": [1, 0, 0, 1]})
    wide = wide.assign(**{"d": [6, 5, 7, 4], "d.s": [1, 1, 0, 1]})
    course = pl.from_milestones(wide, events=["r", "d"], start="w", absorbing=["r", "d"])
    last = course.groupby("id").last()
    assert last[["event", "end"]].values.tolist() == [["r", 2], ["d", 5], ["w", 7], ["r", 4]]
    with pytest.raises(PlotnineError, match="'x', which is not an event"):
        pl.from_milestones(wide, events=["r", "d"], absorbing="x")
