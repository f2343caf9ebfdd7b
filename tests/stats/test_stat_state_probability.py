import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, base, lasagna, letters, long, reference, shared
from hypothesis import given
from hypothesis import strategies as st
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import (
    geom_hline_states,
    geom_lasagna,
    geom_time_summary,
    spell_table,
    stat_state_probability,
    time_table,
)

ESTIMATE = stat_state_probability(absorbing="D")


def lines(frame, **more):
    return ggplot(frame, aes("start", "id", xend="end", fill="state", **more)) + geom_hline_states(
        inclusive=False
    )


def spells(*subjects):
    rows = [(i, *spell) for i, own in enumerate(subjects) for spell in own]
    frame = pd.DataFrame(rows, columns=["id", "start", "end", "state"])
    return frame.astype({"state": pd.CategoricalDtype(list("ABD"))})


def wide(plot, times, column="share"):
    return time_table(plot, times).pivot(index="time", columns="value", values=column)


# One dies at 2, one is censored at 3, one dies at 4, and one lives to 6.
FOUR = spells([(0, 2, "A"), (2, 2, "D")], [(0, 3, "A")], [(0, 4, "A"), (4, 9, "D")], [(0, 6, "A")])


def test_a_worked_example_stops_with_the_last_under_observation():
    plot = lines(FOUR) + ESTIMATE
    np.testing.assert_allclose(wide(plot, [1, 2, 3.5, 5, 7])["D"], [0, 1 / 4, 1 / 4, 5 / 8, np.nan])
    assert wide(plot, [0, 2, 3, 5], "observed")["D"].tolist() == [4, 4, 3, 1]
    assert spell_table(plot)["end"].max() == 6
    picture = Picture(plot + letters() + p9.xlim(3, 6))
    assert [picture.letter(5, y) for y in (0.6, 0.65)] == ["D", "A"]
    assert "probability" in picture.texts()


def test_a_missing_spell_leaves_the_risk_set():
    frame = spells([(0, 2, "A"), (2, 2, "D")], [(0, 1, "A"), (3, 5, "A")], [(0, 5, "A")])
    assert wide(lines(frame) + ESTIMATE, [4])["D"].tolist() == [0.5]


@pytest.mark.parametrize("geom", [geom_lasagna(), geom_hline_states()])
def test_who_was_last_seen_at_a_visit_is_not_at_risk_by_the_next(geom):
    plot = base(long(a="AAD", b="AA", c="AAA", d="A.A")) + geom + ESTIMATE
    assert wide(plot, [1, 2, 3])["D"].tolist() == [0, 0, 0.5]


def test_leaving_an_absorbing_state_names_the_subject():
    with pytest.raises(PlotnineError, match="subject 'b' leaves the absorbing state 'D' for 'A'"):
        time_table(lasagna(long(a="AAD", b="D.A")) + ESTIMATE)


PATH = st.lists(st.tuples(st.integers(1, 3), st.sampled_from("AB")), min_size=1, max_size=5)


@given(st.lists(st.tuples(PATH, st.booleans(), st.integers(1, 3)), min_size=2, max_size=8))
def test_it_equals_the_product_of_transition_matrices(subjects):
    records = []
    for path, dies, _ in subjects:
        edges = np.cumsum([0, *(length for length, _ in path)]).tolist()
        own = [(a, b, state) for a, b, (_, state) in zip(edges, edges[1:], path, strict=False)]
        records.append(own + [(edges[-1], edges[-1], "D")] * dies)
    weights = np.array([weight for *_, weight in subjects])
    frame = spells(*records).assign(w=lambda d: weights[d["id"]])
    p = np.array([weights[[own[0][2] == state for own in records]].sum() for state in "ABD"])
    expected = [p / p.sum()]
    for t in range(1, frame["end"].max()):
        moved = np.zeros((3, 3))
        for own, weight in zip(records, weights, strict=True):
            for (start, end, state), after in zip(own, [*own[1:], own[-1]], strict=True):
                if start < t <= end:
                    moved["ABD".index(state), "ABD".index(after[2] if end == t else state)] += (
                        weight
                    )
        moved += np.diag(moved.sum(axis=1) == 0)
        expected.append(expected[-1] @ (moved / moved.sum(axis=1, keepdims=True)))
    found = wide(lines(frame, weight="w") + ESTIMATE, np.arange(len(expected)) + 0.5)
    np.testing.assert_allclose(found, expected, atol=1e-12)


@pytest.mark.parametrize("case", ["all", "weighted", "late_entry", "by_agecl"])
def test_it_equals_survfit(case):
    frame, known = (
        pd.read_csv(shared("data", "ebmt4_spells.csv.gz")),
        reference("state_probabilities_ebmt4")[case],
    )
    if case == "late_entry":
        late = frame["id"] % 2 == 0
        frame = frame.assign(start=frame["start"].mask(late, frame["start"].clip(lower=200)))
        frame = frame[~late | (frame["end"] > 200)]
    plot = lines(frame, **({"weight": "weight"} if case == "weighted" else {}))
    plot += stat_state_probability(absorbing="dead", within="agecl" if case == "by_agecl" else None)
    for block, own in known.items() if case == "by_agecl" else [(None, known)]:
        table = time_table(plot, own["times"])
        table = table if block is None else table[table["block"] == block]
        shares = table.pivot(index="time", columns="value", values="share")[own["states"]]
        np.testing.assert_allclose(shares, own["probability"], atol=1e-8)
        assert table.groupby("time")["observed"].first().tolist() == own["under_observation"]


def test_numbers_at_risk_stand_at_the_ticks_for_each_block():
    plot = lines(FOUR.assign(arm=FOUR["id"] % 2 == 0)) + p9.scale_x_continuous(breaks=[1, 3, 5])
    plot += [stat_state_probability(absorbing="D", within="arm"), geom_time_summary("at_risk")]
    texts = [t for t in Picture(plot).axes[0].texts if t.get_position()[1] < 0]
    assert [t.get_text() for t in texts] == ["at risk", "arm: False", *"221", "arm: True", *"210"]
    assert [t.get_position()[0] for t in texts[2:5]] == [1, 3, 5]


def test_several_summaries_lie_one_below_the_other():
    plot = lasagna(long(a="AB", b="AB", c="BC")) + letters()
    plot += [geom_time_summary("mode"), geom_time_summary("shares"), geom_time_summary("at_risk")]
    picture = Picture(plot)
    assert picture.down(0.2).split() == ["AB", "A", "AB"]
    assert picture.down(0.8).split() == ["BC", "B", "BC"]
