from itertools import combinations

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, base, key_colours, letters, long, name_of, rgb, with_subjects
from hypothesis import given
from hypothesis import strategies as st
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import geom_flows, stat_sort_rows, time_table
from plotnine_lasagna.core.cohort.flows import ribbons

FRAME = with_subjects(
    long(a="AAB", b="ABB", c="B.A", d=" AA", e="B  "), w=[1, 2, 1, 1, 3], g="xxxyy"
)


def flows(**options):
    return base(FRAME, weight="w") + geom_flows(**options) + letters()


def test_entry_dropout_and_missing_show_so_that_totals_add_up():
    picture = Picture(flows())
    keys = {tuple(rgb(colour)): label for label, colour in key_colours(picture.figure).items()}
    stacks = [[keys[tuple(picture.at(x, y - 0.5))] for y in range(8, 0, -1)] for x in (1, 2)]
    assert stacks[0] == [*"AAABBBB", "not yet observed"]
    assert stacks[1] == [*"AABB", "missing", *["no longer observed"] * 3]


@pytest.mark.parametrize(("by", "colours"), [("source", "AA"), ("target", "BA"), ("first", "AB")])
def test_ribbons_are_as_thick_as_their_weight_and_take_a_colour(by, colours):
    plot = base(long(a="AAB", b="BAA", c="BAA")) + geom_flows(ribbons=by, alpha=1) + letters()
    drawn = Picture(plot).axes[0].collections[1]
    thick = [
        np.ptp(p.vertices[p.vertices[:, 0] == p.vertices[:, 0].min(), 1]) for p in drawn.get_paths()
    ]
    found = dict(zip(thick, (name_of(255 * c[:3]) for c in drawn.get_facecolors()), strict=True))
    assert found == {1: colours[0], 2: colours[1]}


@given(st.lists(st.tuples(*[st.integers(0, 3)] * 3), min_size=1, max_size=30), st.booleans())
def test_ribbons_that_share_an_end_never_cross(rows, by_first):
    own = ribbons(np.array(rows), np.ones(len(rows)), 1, by_first)
    assert own.weight.sum() == len(rows)
    for i, j in combinations(range(len(own.weight)), 2):
        if own.source[i] == own.source[j] or own.target[i] == own.target[j]:
            assert (own.leaves[i] < own.leaves[j]) == (own.arrives[i] < own.arrives[j])


def test_labels_and_blocks():
    texts = Picture(flows(labels="share", times=[1, 3]) + stat_sort_rows(within="g")).axes[0].texts
    assert [t.get_text() for t in texts if t.get_position()[0] == 1] == ["75%", "25%", "75%", "25%"]
    assert Picture(flows(times=[3, 1])).ticks("x") == ["1", "3"]
    assert len(Picture(flows(labels="count") + p9.facet_wrap("g") + p9.coord_flip()).axes) == 2


def test_spells_are_read_at_the_times():
    frame = pd.DataFrame({"id": "p", "t": [0.1, 2.7], "end": [2.7, 9.3], "v": ["A", "B"]})
    table = time_table(base(frame, xend="end") + geom_flows(times=[2.6, 2.8]))
    assert table["count"].tolist() == [1, 0, 0, 1]


@pytest.mark.parametrize(
    ("frame", "times", "message"),
    [
        (long(a="AB" * 10), None, r"20 times.*times=\[1, 11, 20\]"),
        (FRAME, [1, 9], "times= has 9"),
        (long(a=[1.5, 2.5]), None, "needs states"),
    ],
)
def test_mistakes_are_named(frame, times, message):
    with pytest.raises(PlotnineError, match=message):
        time_table(base(frame) + geom_flows(times=times))
