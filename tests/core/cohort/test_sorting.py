from collections import Counter

import numpy as np
import pandas as pd
import pytest
from helpers import lasagna, long, order, with_subjects
from hypothesis import given
from hypothesis import strategies as st

from plotnine_lasagna import (
    cell_table,
    key,
    stat_horizontal_sort,
    stat_sort_columns,
    stat_sort_rows,
    stat_vertical_sort,
)

ROW_SORTS = [
    stat_sort_rows(),
    stat_sort_rows(by=key.pattern(collapse=True, from_end=True), ascending=False),
    stat_sort_rows(by=[key.transitions(), key.mean()]),
    stat_sort_rows(by=[key.frequency(), key.median(), key.length(), key.missing()]),
]
SORTS = [
    *ROW_SORTS,
    stat_vertical_sort(),
    stat_vertical_sort(ascending=False),
    stat_horizontal_sort(),
    stat_sort_columns(),
]


@st.composite
def cohorts(draw):
    times = draw(st.integers(1, 6))
    row = st.lists(st.sampled_from([1, 2, 3.5, ".", " "]), min_size=times, max_size=times)
    others = draw(st.lists(row.filter(lambda r: set(r) != {" "}), max_size=6))
    frame = long(dict(enumerate([[1] * times, *others])))
    each = st.lists(st.integers(1, 3), min_size=len(others) + 1, max_size=len(others) + 1)
    return with_subjects(frame, w=draw(each), g=draw(each))


def area(plot):
    cells = cell_table(plot).fillna({"value": -1})
    return cells.groupby("value")["weight"].sum().to_dict()


@given(cohorts(), st.lists(st.sampled_from(SORTS), min_size=1, max_size=3), st.booleans())
def test_sorts_keep_the_multiset_of_cells(frame, sorts, weighted):
    plot = lasagna(frame, "w" if weighted else None)
    assert area(plot + sorts) == pytest.approx(area(plot))


@given(cohorts(), st.sampled_from(ROW_SORTS))
def test_row_sorts_keep_each_row_whole(frame, sort):
    def cells(plot):
        table = cell_table(plot).fillna({"value": -1})
        assert (table.groupby("row")["subject"].nunique() == 1).all()
        return Counter(table[["subject", "time", "value"]].itertuples(index=False))

    assert cells(lasagna(frame) + stat_sort_rows(within="g") + sort) == cells(lasagna(frame))


@given(cohorts(), st.integers(0, 99), st.sampled_from([key.pattern(), key.mean(), "g"]))
def test_a_total_key_makes_input_order_irrelevant(frame, seed, first):
    sort = stat_sort_rows(by=[first, "id"])
    shuffled = frame.sample(frac=1, random_state=seed)
    pd.testing.assert_frame_equal(
        cell_table(lasagna(shuffled, "w") + sort), cell_table(lasagna(frame, "w") + sort)
    )


@given(cohorts())
def test_pattern_matches_sorting_tuples(frame):
    times = range(1, frame["t"].max() + 1)

    def pattern(subject):
        own = frame[frame["id"] == subject].set_index("t")["v"].fillna(10)
        return [
            own.get(t, 10) if own.index.min() <= t <= own.index.max() else np.inf for t in times
        ]

    assert order(lasagna(frame) + stat_sort_rows()) == sorted(frame["id"].unique(), key=pattern)
