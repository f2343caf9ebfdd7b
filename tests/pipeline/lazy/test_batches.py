"""Whatever is added up over batches of subjects equals what one table in memory gives."""

import gc
import re
import warnings

import duckdb
import numpy as np
import pandas as pd
import polars
import pytest
from helpers import Picture
from hypothesis import given, settings
from hypothesis import strategies as st
from plotnine import aes, facet_grid, facet_wrap, ggplot, labs, scale_fill_grey, xlim
from plotnine.exceptions import PlotnineError, PlotnineWarning

import plotnine_lasagna as pl
from plotnine_lasagna import key
from plotnine_lasagna.pipeline.cohort.batched import passes, register
from plotnine_lasagna.pipeline.lazy import batches

STATES = ["well", "ill", "care", "dead"]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    """Make several batches of a small table, and guests so few that first guesses are wrong."""
    monkeypatch.setattr(batches, "BATCH", 120)
    monkeypatch.setattr(register, "_FIRST_GUESTS", 1)


def spells(n=80, seed=0, gaps=0.0, overlaps=0.0):
    """Simulate whole-numbered spells with late entry, censoring, deaths and covariates."""
    rng = np.random.default_rng(seed)
    rows = []
    for who in range(n):
        start = entry = int(rng.choice([0, 0, 0, 2, 7]))
        own = {"id": who * 7, "sex": rng.choice(["f", "m"]), "w": rng.integers(1, 5) / 2}
        own |= {"site": rng.choice(["b", "a", None], p=[0.6, 0.3, 0.1]), "age": rng.integers(99)}
        own["index"] = entry + rng.integers(0, 4) if rng.random() < 0.8 else np.nan
        first = len(rows)
        for _ in range(rng.integers(2, 7)):
            state = rng.choice(STATES, p=[0.4, 0.3, 0.2, 0.1]) if start > entry else "well"
            end = start + int(rng.integers(2, 6))
            later = 2 * (rng.random() < overlaps) * (state != "dead")
            rows.append(own | {"start": start, "stop": end + later, "state": state})
            start = end + (rng.random() < gaps)
            if state == "dead":
                break
        for row in rows[first:]:
            row["exit"] = end + 3
    frame = pd.DataFrame(rows)
    frame["level"] = frame["state"].map(STATES.index)
    for name in "start", "stop", "index":
        frame[f"{name}_day"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(frame[name], "D")
    return frame


def waves(n=50, seed=0):
    """Read such spells at every third time, and lose a few records and values."""
    frame = spells(n, seed)
    frame = frame.merge(pd.DataFrame({"t": range(0, 24, 3)}), how="cross")
    frame = frame.query("start <= t < stop").reset_index(drop=True)
    rng = np.random.default_rng(seed)
    frame["state"] = frame["state"].where(rng.random(len(frame)) > 0.04)
    frame["month"] = pd.to_datetime({"year": 2020, "month": frame["t"] // 3 + 1, "day": 1})
    return frame[rng.random(len(frame)) > 0.04].reset_index(drop=True)


PLAIN, GAPS, OVERLAPS, WAVES = spells(), spells(gaps=0.2), spells(overlaps=0.3), waves()


def on(engine, frame, bands=3):
    if engine == "polars":
        return pl.lazy(polars.from_pandas(frame).lazy(), bands=bands)
    connection = duckdb.connect(config={"threads": 1})
    connection.from_df(frame).create("records")
    return pl.lazy(connection.table("records"), bands=bands)


def outcome_of(read, plot):
    """Return a table, or the error, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PlotnineWarning)
        try:
            found = read(plot)
        except PlotnineError as error:
            found = str(error)
    # Each may choose its own example of a gap.
    return found, sorted({re.sub(r"as from .*?\.", "", str(each.message)) for each in caught})


def agree(read, make, frame, engine="polars", fails=False):
    ours, our_warnings = outcome_of(read, make(on(engine, frame)))
    theirs, their_warnings = outcome_of(read, make(frame))
    assert isinstance(theirs, str) == fails or fails is None, theirs
    if isinstance(theirs, str):
        assert ours == theirs
        return
    assert not isinstance(ours, str), ours
    assert our_warnings == their_warnings
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, atol=1e-9, rtol=1e-7)


def base(data, x="start", end="stop", **more):
    mapping = {"fill": "state"} | ({"xend": end} if end else {}) | more
    return ggplot(data, aes(x, "id", **mapping))


def lines(data, **options):
    return base(data) + pl.geom_hline_states(**options)


def on_waves(data, x="t", **options):
    return base(data, x, None) + pl.geom_lasagna(**options)


def in_groups(data):
    sort = pl.stat_sort_rows(within="site", by="age")
    return base(data, weight="w") + pl.geom_hline_states() + sort + facet_wrap("sex")


def on_dates(data):
    aligned = pl.stat_align_time(at="index_day")
    return base(data, "start_day", "stop_day") + pl.geom_hline_states() + aligned


PLOTS = {
    "lines": (lines, PLAIN),
    "gaps": (lambda d: lines(d, gaps="blank"), GAPS),
    "bridge": (lambda d: lines(d, bridge=1), GAPS),
    "combine": (lambda d: lines(d, overlap="combine"), OVERLAPS),
    "later wins": (lambda d: lines(d, overlap="last"), OVERLAPS),
    "inclusive": (lambda d: base(d, end="stop - 1") + pl.geom_lasagna(inclusive=True), PLAIN),
    "seems inclusive": (lambda d: base(d, end="stop - 1") + pl.geom_hline_states(), PLAIN),
    "last": (lambda d: base(d, end=None) + pl.geom_hline_states(last="exit"), PLAIN),
    "open ends": (lambda d: base(d, end=None) + pl.geom_hline_states(), PLAIN),
    "cells": (lambda d: base(d) + pl.geom_lasagna(), GAPS),
    "bins": (lambda d: base(d) + pl.geom_lasagna(binwidth=4) + pl.stat_align_time("ill"), PLAIN),
    "groups": (in_groups, GAPS),
    "margins": (lambda d: lines(d) + facet_grid("sex", margins=True), PLAIN),
    "index date": (on_dates, PLAIN),
    "kept apart": (lambda d: lines(d) + pl.stat_align_time("care", unreached="keep"), PLAIN),
    "factor": (lambda d: lines(d) + aes(fill="factor(level)"), PLAIN),
    "waves": (on_waves, WAVES),
    "waves as lines": (lambda d: base(d, "t", None) + pl.geom_hline_states(), WAVES),
    "aligned months": (lambda d: on_waves(d, "month") + pl.stat_align_time("ill"), WAVES),
    "binned waves": (
        lambda d: on_waves(d, binwidth=6, fun="last") + pl.stat_align_time(at="entry"),
        WAVES,
    ),
    "skipped wave": (lambda d: base(d, "t", None) + pl.geom_hline_states(), WAVES.query("t != 9")),
    "ongoing": (
        lines,
        PLAIN.assign(stop=PLAIN["stop"].where(PLAIN["exit"] > PLAIN["stop"] + 3, 9999)),
    ),
    "deaths of no length": (
        lines,
        PLAIN.assign(stop=PLAIN["stop"].where(PLAIN["level"] < 3, PLAIN["start"])),
    ),
}
ESTIMATE = pl.stat_state_probability(absorbing="dead", within="sex")


def stacked(plot):
    cells = pl.cell_table(plot + pl.stat_vertical_sort())
    by = [name for name in cells if name not in ("row", "subject", "weight")]
    return cells.groupby(by, dropna=False, observed=True)["weight"].sum().reset_index()


READERS = {
    "times": pl.time_table,
    "states": pl.state_table,
    "moves": lambda p: pl.transition_table(p, by_time=True),
    "changes": lambda p: pl.transition_table(p, lag=2, collapse=True),
    "stacks": stacked,
    "estimate": lambda p: pl.time_table(p + ESTIMATE),
}


@pytest.mark.thorough
@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("name", PLOTS)
def test_results_equal_those_in_memory(name, reader):
    make, frame = PLOTS[name]
    agree(READERS[reader], make, frame, fails=None if reader == "estimate" else False)


@pytest.mark.parametrize("reader", ["states", "estimate"])
def test_duckdb_gives_them_too(reader):
    agree(READERS[reader], on_dates, GAPS, "duckdb")


@pytest.mark.thorough
@settings(max_examples=8)
@given(seed=st.integers(0, 10_000), start=st.sampled_from([None, 0, 3.5, 6]), years=st.booleans())
def test_generated_estimates_have_the_same_errors_and_areas(seed, start, years):
    frame = spells(60, seed, gaps=0.1)
    per = 365.25 if years else 1
    estimate = pl.stat_state_probability(absorbing="dead", start=start and start / per)

    def make(data):
        times = base(data, f"start / {per}", f"stop / {per}", weight="w")
        return times + pl.geom_hline_states() + estimate

    agree(lambda p: pl.time_table(p, np.array([-1, 0, 4, 6.5, 12, 99]) / per), make, frame)
    agree(lambda p: pl.state_table(p, until=11 / per), make, frame)


def in_order(plot):
    """Return the states at each time, from top to bottom."""
    cells = pl.cell_table(plot)
    return cells.sort_values(["time", "block", "row"], ignore_index=True)[
        ["block", "time", "value"]
    ]


@pytest.mark.thorough
@pytest.mark.parametrize(
    "by",
    [
        key.entropy(),
        key.complexity(),
        [key.visited(), "age"],
        key.turbulence(),
        [key.frequency(), key.visited()],
        [key.order([14, 700, 7]), key.entropy()],
        lambda row: row.iloc[-1],
    ],
)
def test_every_key_gives_the_order_in_memory(by):
    """Alignment keeps fewer subjects than there are bands, so each band is one of them."""
    frame = WAVES.assign(zero=np.where(WAVES["id"] % 2 == 0, 0, np.nan))
    sort = pl.stat_sort_rows(by=by, within="sex", ascending=False)

    def make(data):
        return on_waves(data) + pl.stat_align_time(at="zero") + sort

    ours, _ = outcome_of(in_order, make(on("polars", frame, bands=40)))
    theirs, _ = outcome_of(in_order, make(frame))
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False)


def test_few_subjects_keep_their_rows():
    ours = pl.spell_table(in_groups(on("duckdb", GAPS, bands=None)))
    pd.testing.assert_frame_equal(ours, pl.spell_table(in_groups(GAPS)), check_dtype=False)


def flows(data, **options):
    drawn = pl.geom_flows(times=[0, 5, 11], absorbing="dead", ribbon_labels="count", **options)
    return base(data, weight="w") + drawn + pl.stat_sort_rows(within="sex")


@pytest.mark.parametrize("reader", ["times", "moves"])
def test_flows_have_the_same_tables(reader):
    agree(READERS[reader], flows, PLAIN)


def under(plot, *measures):
    for measure in measures:
        plot += pl.geom_time_summary(measure)
    return plot


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("make", "frame"),
    [
        (lambda d: flows(d, labels="both", ribbons="first"), PLAIN),
        (lambda d: base(d, "t", None) + pl.geom_flows(normalize=True, labels="share"), WAVES),
        (
            lambda d: under(base(d) + pl.geom_state_curves() + ESTIMATE, "at_risk", "censored"),
            PLAIN,
        ),
        (
            lambda d: under(lines(d) + pl.stat_state_probability(labels="both", start=4), "events"),
            PLAIN,
        ),
        (lambda d: under(in_groups(d) + pl.stat_vertical_sort(), "shares", "at_risk"), GAPS),
    ],
)
def test_summaries_are_drawn_as_in_memory(make, frame):
    ours, theirs = Picture(make(on("polars", frame))), Picture(make(frame))
    assert ours.texts() == theirs.texts()
    assert np.abs(ours.pixels.astype(int) - theirs.pixels).mean() < 0.05


@pytest.mark.thorough
@pytest.mark.parametrize(
    "make",
    [
        lambda d: in_groups(d) + pl.stat_sort_rows(),
        lambda d: base(d, "start / 7.3", "stop / 7.3") + pl.geom_hline_states(overlap="lanes"),
        lambda d: lines(d) + aes(fill="level * 1.5") + pl.stat_sort_rows(by=key.mean()),
        lambda d: base(d) + pl.geom_lasagna() + pl.stat_sort_rows(by=key.onset("dead")),
    ],
)
def test_bands_look_like_the_rows_in_memory(make, monkeypatch):
    monkeypatch.setattr(batches, "BATCH", 4000)
    frame = spells(4000, gaps=0.1)
    ours, theirs = Picture(make(on("polars", frame, bands=None))), Picture(make(frame))
    assert ours.texts() == theirs.texts()
    # Within a band the order of subjects is lost, so a few pixels' rows are compared together.
    difference = (ours.pixels.astype(int) - theirs.pixels).reshape(-1, 6, *ours.pixels.shape[1:])
    assert np.abs(difference.mean(axis=1)).mean() < 1


def test_bands_hold_all_the_time_of_every_subject(monkeypatch):
    """One subject lies far beyond the sample, so that columns must widen as batches are added."""
    monkeypatch.setattr(passes, "MOST_CELLS", 500)
    frame = PLAIN.assign(stop=PLAIN["stop"].mask(PLAIN.index == len(PLAIN) - 1, 50_000))
    table = pl.spell_table(lines(on("polars", frame)) + aes(weight="w"))
    drawn = ((table["end"] - table["start"]) * table["weight"]).groupby(table["value"]).sum()
    given = ((frame["stop"] - frame["start"]) * frame["w"]).groupby(frame["state"]).sum()
    np.testing.assert_allclose(drawn, given, rtol=1e-3)
    agree(pl.state_table, lambda d: base(d) + pl.geom_lasagna(), PLAIN)


def test_a_sample_of_everyone_gives_the_clusters_in_memory(tmp_path):
    clusters = pl.stat_cluster_order(names={2: "b", 1: "a", 3: "c"}, costs="transition_rates")
    agree(pl.state_table, lambda d: lines(d) + clusters, GAPS)
    agree(lambda p: pl.cluster_table(p, [2, 3]), on_waves, WAVES)
    pl.row_table(lines(on("duckdb", GAPS)) + clusters, path=tmp_path / "rows.parquet")
    ours = pd.read_parquet(tmp_path / "rows.parquet").sort_values("subject", ignore_index=True)
    theirs = pl.row_table(lines(GAPS) + clusters).sort_values("subject", ignore_index=True)
    pd.testing.assert_frame_equal(ours, theirs[list(ours)], check_dtype=False)
    assert list(ours) == ["subject", "block", "weight", "cluster"]
    assert [file.name for file in tmp_path.iterdir()] == ["rows.parquet"]


def test_everyone_joins_the_nearest_medoid_on_any_engine(tmp_path):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(200, 3))
    frame = pd.DataFrame({"id": np.arange(600) // 3, "t": np.arange(600) % 3, "v": values.ravel()})
    clusters = pl.stat_cluster_order(k=3, method="pam", sample=30, seed=4)
    found = []
    for engine in "polars", "duckdb":
        plot = ggplot(on(engine, frame), aes("t", "id", fill="v")) + clusters
        with pytest.warns(PlotnineWarning, match="sample of 30 of 200 subjects"):
            pl.row_table(plot, path=tmp_path / "rows.parquet")
        found.append(pd.read_parquet(tmp_path / "rows.parquet").sort_values("subject")["cluster"])
    labels = found[0].to_numpy() - 1
    assert labels.tolist() == (found[1] - 1).tolist() and len(labels) == 200
    # Some three subjects, one of each cluster, have exactly these as their nearest.
    distances = np.linalg.norm(values[:, None] - values, axis=2)
    first, second, third = (np.flatnonzero(labels == label) for label in range(3))
    assert any(
        (
            np.where(np.minimum(distances[a], distances[b]) < distances[third], 0, 2) // 2
            == labels // 2
        )
        .all(axis=1)
        .any()
        for a in first
        for b in second
        if ((distances[a] < distances[b]) == (labels == 0))[labels < 2].all()
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lines, r"subject \d+ has overlapping spells.*at least \d+ such"),
        (lambda d: lines(d, overlap="last") + pl.stat_align_time(at="start"), "varies within"),
        (lambda d: lines(d, overlap="last") + pl.stat_align_time("ill", nth=9), "no subject reach"),
        (lambda d: lines(d) + pl.stat_horizontal_sort(), "stat_horizontal_sort cannot.*sample"),
        (lambda d: lines(d) + pl.stat_cluster_order(columns=True), "with columns=True cannot"),
        (lambda d: lines(d) + pl.stat_align_time("ill") + xlim(0, 3), "coord_cartesian"),
        (lambda d: lines(d, overlap="last"), "Stream them to a file"),
    ],
)
def test_what_is_wrong_or_cannot_be_done_is_told(make, message):
    with pytest.raises(PlotnineError, match=message):
        pl.row_table(make(on("polars", OVERLAPS)))


def test_a_rare_combination_and_a_rare_block_are_found():
    frame = PLAIN.copy()
    frame.loc[frame["id"] == 70, "site"] = "aa"
    frame = pd.concat([frame, frame[frame["id"] == 70][:1].assign(state="care")])
    sort = pl.stat_sort_rows(by=key.time_in("care + well"), within="site")
    agree(pl.state_table, lambda d: lines(d, overlap="combine") + sort, frame)


def test_a_folder_is_read_again_when_its_files_change(tmp_path):
    women = PLAIN.query("sex == 'f'")
    women.astype({"state": "category"}).to_parquet(tmp_path / "a.parquet")
    table = pl.lazy(tmp_path, bands=3)
    assert (
        pl.state_table(lines(table))["spells"].sum() < pl.state_table(lines(PLAIN))["spells"].sum()
    )
    renamed = PLAIN.replace({"state": {"ill": "sick"}})
    for sex, name in ("f", "a"), ("m", "b"):
        renamed[renamed["sex"] == sex].to_parquet(tmp_path / f"{name}.parquet")
    pd.testing.assert_frame_equal(pl.state_table(lines(table)), pl.state_table(lines(renamed)))


def test_features_are_streamed_and_ranks_are_refused(tmp_path):
    keys = {"entropy": key.entropy(), "ill": key.onset("ill")}
    pl.row_table(in_groups(on("polars", GAPS)), keys=keys, path=tmp_path / "rows.parquet")
    ours = pd.read_parquet(tmp_path / "rows.parquet").sort_values("subject", ignore_index=True)
    theirs = pl.row_table(in_groups(GAPS), keys=keys).sort_values("subject", ignore_index=True)
    numbers = ["subject", "weight", *keys]
    np.testing.assert_allclose(ours[numbers].astype(float), theirs[numbers].astype(float))
    assert ours["block"].fillna("").tolist() == theirs["block"].fillna("").tolist()
    with pytest.raises(PlotnineError, match="'p' is a rank"):
        pl.row_table(lines(on("polars", GAPS)), keys={"p": key.pattern()}, path=tmp_path / "x")


@pytest.mark.parametrize("read", [pl.state_table, pl.transition_table])
def test_bins_that_hide_deaths_are_told(read):
    frame = PLOTS["deaths of no length"][1]
    for data in frame, on("polars", frame):
        with pytest.warns(PlotnineWarning, match="'dead'.*bins mostly hide"):
            read(base(data) + pl.geom_lasagna(binwidth=4))


def test_long_work_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr("plotnine_lasagna.core.progress.PATIENCE", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    pl.state_table(lines(on("polars", PLAIN)))
    assert "geom_hline_states: counting [" in capsys.readouterr().err


def test_restyling_reads_nothing_and_no_batches_stay(tmp_path, monkeypatch):
    PLAIN.to_parquet(tmp_path / "spells.parquet")
    made = []
    start = batches._Shelf.__init__

    def watched(self, count):
        start(self, count)
        made.append(self.file)

    monkeypatch.setattr(batches._Shelf, "__init__", watched)
    gc.disable()
    try:
        plot = under(lines(pl.lazy(tmp_path, bands=3)), "at_risk")
        first = Picture(plot)
        assert len(made) == 1 and made[0].closed
    finally:
        gc.enable()
    assert Picture(plot + labs(title="Again") + scale_fill_grey()).texts() != first.texts()
    assert len(made) == 1
    by_function = plot + pl.stat_sort_rows(by=lambda row: row.iloc[-1])
    Picture(by_function), Picture(by_function)
    assert len(made) == 3
    PLAIN.query("sex == 'f'").to_parquet(tmp_path / "spells.parquet")
    changed = pl.state_table(lines(pl.lazy(tmp_path, bands=3)))
    pd.testing.assert_frame_equal(changed, pl.state_table(lines(PLAIN.query("sex == 'f'"))))
