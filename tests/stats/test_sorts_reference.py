"""The results of the R programs."""

import numpy as np
import pandas as pd
import pytest
from helpers import base, lasagna, long, order, reference, rows, shared, with_subjects
from plotnine import aes, ggplot

from plotnine_lasagna import (
    cell_table,
    from_wide,
    geom_hline_states,
    key,
    stat_horizontal_sort,
    stat_sort_rows,
    stat_vertical_sort,
)


def numbered(matrix):
    return long(dict(enumerate(matrix, 1)))


def matrix(plot):
    cells = cell_table(plot)
    return (
        cells.assign(value=cells["value"].astype(float))
        .pivot(index="row", columns="time", values="value")
        .to_numpy()
    )


def mvad(alphabet):
    wide = pd.read_csv(shared("data", "mvad.csv.gz"))
    frame = long(dict(zip(wide["id"], wide.iloc[:, -72:].to_numpy().tolist(), strict=True)))
    frame["v"] = pd.Categorical(frame["v"], alphabet)
    return with_subjects(frame, w=wide["weight"])


def missing40(alphabet):
    sequences = reference("distances_missing40")["sequences"]
    frame = numbered(sequences)
    return frame.assign(v=pd.Categorical(frame["v"], alphabet))


@pytest.mark.parametrize(
    ("source", "name", "sort"),
    [
        ("discrete_input", "wc_disc_na_last", stat_vertical_sort(ascending=False)),
        ("continuous_input", "wc_cont_na_last", stat_vertical_sort()),
        ("discrete_input", "wr_disc_na_last", stat_horizontal_sort()),
    ],
)
def test_lasagnar_cell_sorts(source, name, sort):
    expected = reference("sort_lasagnar")
    got = matrix(lasagna(numbered(expected[source])) + sort)
    np.testing.assert_array_equal(got, np.array(expected[name], float))


def test_lasagnar_priorities_are_categories():
    expected = reference("sort_lasagnar")
    frame = numbered(expected["discrete_input"])
    plot = lasagna(frame.assign(v=pd.Categorical(frame["v"], [2, 1, 3])))
    for name, sort, axis in [("wc", stat_vertical_sort(), 0), ("wr", stat_horizontal_sort(), 1)]:
        theirs = np.array(expected[f"{name}_disc_priority_2_1_3"], float)
        missing_last = np.argsort(np.isnan(theirs), axis, kind="stable")
        np.testing.assert_array_equal(
            matrix(plot + sort), np.take_along_axis(theirs, missing_last, axis)
        )


def test_lasagnar_row_sorts():
    expected = reference("sort_lasagnar")
    frame = with_subjects(
        numbered(expected["discrete_input"]), x=expected["er_external"]["order_var"]
    )
    assert order(lasagna(frame) + stat_sort_rows(by="x")) == expected["er_external"]["rows"]
    complete = lasagna(frame[~frame["id"].isin([2, 5])])  # lasagnar cannot count the others
    assert order(complete + stat_sort_rows(by=key.time_in(2))) == expected["er_count_of_2_rows"][:4]


@pytest.mark.parametrize("end", ["from_start", "from_end"])
def test_traminer_order(end):
    expected = reference("sort_traminer")
    sort = stat_sort_rows(by=key.pattern(from_end=end == "from_end"))
    assert order(lasagna(mvad(expected["alphabet"])) + sort) == expected["mvad"][end]
    frame = missing40(expected["alphabet"])
    frame = frame[
        frame["t"] <= frame["t"].where(frame["v"].notna()).groupby(frame["id"]).transform("max")
    ]
    assert order(lasagna(frame) + sort) == expected["missing40_trailing_dropped"][end]


@pytest.mark.parametrize(
    ("case", "options"),
    [
        ("default", {}),
        ("descending", {"ascending": False}),
        ("which_columns", {"by": key.pattern(times=[4, 5, 6])}),
        ("igrpt", {"by": key.pattern(collapse=True)}),
        ("group", {"within": "g"}),
    ],
)
def test_longcateda_order(case, options):
    expected = reference("sort_longcateda")["example3"]
    frame = numbered(pd.read_csv(shared("data", "example3.csv")).iloc[:, 1:].to_numpy().tolist())
    frame = with_subjects(frame, g=expected["group"]["input_group"])
    got = rows(lasagna(frame) + stat_sort_rows(**options))
    assert got == [row.replace(" ", "") for row in expected[case]["patterns"]]


@pytest.mark.parametrize(
    ("case", "source", "weight", "normalize"),
    [
        ("mvad_weighted", mvad, "w", False),
        ("mvad_unweighted", mvad, None, True),
        ("missing40_excluding_missing", missing40, None, True),
        ("missing40_missing_as_last_state", missing40, None, False),
    ],
)
def test_state_shares(case, source, weight, normalize):
    expected = reference("state_shares")
    plot = lasagna(source(expected["alphabet"]), weight) + stat_vertical_sort(normalize=normalize)
    cells = cell_table(plot)
    table = np.zeros((cells["time"].max(), 7))
    np.add.at(table, (cells["time"] - 1, cells["value"].cat.codes), cells["weight"])
    theirs = np.array(expected[case]["shares"])
    shares = table / table.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(shares[:, : theirs.shape[1]], theirs, atol=1e-8)


@pytest.mark.parametrize(
    ("case", "sort"),
    [
        ("default", None),
        ("descending", stat_sort_rows(ascending=False)),
        ("which_columns", stat_sort_rows(by=key.pattern(times=[4, 5, 6]))),
        ("igrpt", stat_sort_rows(by=key.pattern(collapse=True))),
        ("group", stat_sort_rows(within="g")),
    ],
)
def test_longcateda_order_of_state_lines(case, sort):
    expected = reference("sort_longcateda")["example3"]
    wide = pd.read_csv(shared("data", "example3.csv")).set_index("id")
    frame = from_wide(wide.assign(g=expected["group"]["input_group"]), columns=r"V\d")
    ids = order(ggplot(frame, aes("time", "id", color="value")) + geom_hline_states() + sort)
    assert [" ".join(map(str, row)) for row in wide.loc[ids].to_numpy()] == expected[case][
        "patterns"
    ]


def test_longcateda_faults_are_not_copied():
    for case in ("twenty_times", "eleven_states"):
        matrix = reference("sort_longcateda")["known_wrong"][case]["input"]
        ids = order(base(numbered(matrix)) + geom_hline_states())
        assert [matrix[i - 1] for i in ids] == sorted(matrix)


def test_wide_reference_data():
    months = from_wide(pd.read_csv(shared("data", "mvad.csv.gz")), columns=slice("Jul.93", None))
    assert list(months["time"].unique()) == list(pd.date_range("1993-07", "1999-06", freq="MS"))
    ages = from_wide(pd.read_csv(shared("data", "biofam.csv.gz")), columns=r"a\d+")
    assert list(ages["time"].unique()) == list(range(15, 31))
