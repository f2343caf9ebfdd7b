import numpy as np
import pandas as pd
import pytest
from helpers import long, reference, shared, with_subjects
from hypothesis import given
from hypothesis import strategies as st
from plotnine.exceptions import PlotnineError
from scipy.spatial.distance import pdist, squareform

from plotnine_lasagna import from_wide, sequence_distances
from plotnine_lasagna.core.similarity import matching


def distances(frame, **options):
    return sequence_distances(frame, id="id", time="t", value="v", **options)


@pytest.fixture(params=["numba", "numpy"])
def engine(request, monkeypatch):
    if request.param == "numpy":
        monkeypatch.setattr(matching, "compiled", lambda: None)
    else:
        assert matching.compiled() is not None


RATES = {"metric": "om", "costs": "transition_rates"}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ham", {"metric": "hamming"}),
        ("dhd_unweighted", {"metric": "dhd"}),
        ("dhd_weighted", {"metric": "dhd", "weight": "weight"}),
        ("lcs", {"metric": "lcs"}),
        ("om_constant", {}),
        ("om_trate_unweighted", RATES),
        ("om_trate_weighted", {**RATES, "weight": "weight"}),
    ],
)
def test_traminer_on_mvad(name, options):
    wide = pd.read_csv(shared("data", "mvad.csv.gz")).head(60)
    got = sequence_distances(from_wide(wide, columns=slice("Jul.93", None)), **options)
    assert list(got.index) == list(got.columns) == list(wide["id"])
    expected = reference("distances_mvad60")["distances"][name]
    np.testing.assert_allclose(squareform(got), expected, atol=1e-8, rtol=0)


@pytest.mark.parametrize("treatment", ["trailing_dropped", "all_dropped", "missing_as_state"])
def test_traminer_with_missing_cells(treatment, engine):
    expected = reference("distances_missing40")
    frame = long(dict(enumerate(expected["sequences"])))
    if treatment == "trailing_dropped":
        frame = frame[
            frame["t"] <= frame["t"].where(frame["v"].notna()).groupby(frame["id"]).transform("max")
        ]
    missing = "drop" if treatment == "all_dropped" else "state"
    cases = {
        "lcs": {"metric": "lcs"},
        "om_constant": {},
        "om_trate": RATES,
        "ham": {"metric": "hamming"},
        "dhd": {"metric": "dhd"},
    }
    for name in cases.keys() & expected[treatment].keys():
        got = squareform(distances(frame, missing=missing, **cases[name]))
        np.testing.assert_allclose(got, expected[treatment][name], atol=1e-8, rtol=0, err_msg=name)


def textbook(a, b, indel, cost):
    row = [indel * j for j in range(len(b) + 1)]
    for i, x in enumerate(a, 1):
        before, row = row, [indel * i]
        for j, y in enumerate(b, 1):
            row.append(min(before[j] + indel, row[-1] + indel, before[j - 1] + cost(x, y)))
    return row[-1]


COSTS = pd.DataFrame([[0, 0.3, 5], [0.3, 0, 1.1], [5, 1.1, 0]], list("CAB"), list("CAB"))


@given(
    st.lists(st.text("ABC", min_size=1, max_size=9), max_size=10),
    st.sampled_from([0.5, 1, 2]),
    st.sampled_from([COSTS, 1, 1.5, 2]),
)
def test_optimal_matching_is_the_textbook_recursion(words, indel, costs):
    def cost(x, y):
        return costs.loc[x, y] if costs is COSTS else costs * (x != y)

    words = ["ABC", *words]
    expected = [[textbook(a, b, indel, cost) for b in words] for a in words]
    got = distances(long(dict(enumerate(words))), indel=indel, costs=costs)
    np.testing.assert_allclose(got, expected, atol=1e-12)


@pytest.mark.parametrize("length", [1, 2, 31])
def test_both_engines_give_identical_values(length):
    rng = np.random.default_rng(0)
    a, b = (rng.integers(0, 5, (n, length), dtype=np.int16) for n in (7, 83))
    savings = np.pad(rng.random((4, 4)), (0, 1))
    np.testing.assert_array_equal(
        matching.compiled().best_savings(a, b, savings), matching._with_numpy(a, b, savings)
    )


def test_hamming_with_missing_and_unequal_lengths():
    frame = long(a="AB.A", b="AC  ")
    assert distances(frame, metric="hamming").loc["a", "b"] == 3
    assert distances(frame, metric="hamming", missing="drop").loc["a", "b"] == 1 * 4 / 2


@pytest.mark.parametrize(
    ("metric", "theirs"), [(None, "euclidean"), ("manhattan", "cityblock"), ("correlation",) * 2]
)
def test_numbers_match_scipy_over_shared_times(metric, theirs):
    rng = np.random.default_rng(0)
    matrix = rng.normal(1e6, 1, (150, 12))
    got = distances(long(dict(enumerate(matrix.tolist()))), metric=metric)
    np.testing.assert_allclose(squareform(got), pdist(matrix, theirs), atol=1e-8)
    matrix = np.where(rng.random(matrix.shape) < 0.2, np.nan, matrix)[:15]
    got = distances(long(dict(enumerate(matrix.tolist()))), metric=metric).to_numpy()
    for i, j in zip(*np.triu_indices(15, 1), strict=True):
        pair = matrix[[i, j]][:, ~np.isnan(matrix[i] + matrix[j])]
        scale = (12 / pair.shape[1]) ** {None: 0.5, "manhattan": 1, "correlation": 0}[metric]
        assert got[i, j] == pytest.approx(pdist(pair, theirs)[0] * scale, abs=1e-8)


def test_no_shared_time_is_nan_and_a_flat_row_is_uncorrelated():
    assert np.isnan(distances(long(a=[1, 2, " "], b=[" ", " ", 3])).loc["a", "b"])
    assert distances(long(a=[1, 2], b=[5, 5]), metric="correlation").loc["a", "b"] == 1


def test_whole_weights_count_like_copies():
    frame = with_subjects(long(a="AABC", b="ABBA", c="CCAB"), w=[3, 1, 1])
    copies = pd.concat([frame, long(x="AABC", y="AABC")])
    np.testing.assert_allclose(
        distances(frame, weight="w", **RATES), distances(copies, **RATES).iloc[:3, :3]
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"metric": "cosine"}, "metric='cosine' must be one of"),
        ({"metric": "euclidean"}, "needs numbers"),
        ({"metric": "lcs", "indel": 2}, 'belong to metric="om"'),
        ({"indel": 0}, "indel=0"),
        ({"costs": "TRATE"}, "transition_rates"),
        ({"costs": np.ones((5, 5))}, r"shape \(5, 5\) for 2 states"),
        ({"costs": [[0, 1], [2, 0]]}, "symmetric"),
        ({"costs": COSTS.iloc[:2, :2]}, "no row or column for 'B'"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(PlotnineError, match=f"sequence_distances: .*{message}"):
        distances(long(a="AB", b="BB"), **options)


def test_too_many_subjects_are_refused():
    with pytest.raises(PlotnineError, match="limit is 20,000"):
        distances(pd.DataFrame({"id": range(30_000), "t": 1, "v": 1}))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("om_max_length", {"costs": 1.5, "norm": "max_length"}),
        ("om_yujian_bo", {"costs": 1.5, "norm": "yujian_bo"}),
        ("lcs_geometric", {"metric": "lcs", "norm": "geometric"}),
        ("om_spell", {"metric": "om_spell"}),
        ("om_indel_auto_cost_3", {"costs": 3, "indel": "auto"}),
    ],
)
def test_unequal_lengths_equal_traminers(name, options):
    known = reference("distances_ragged30")
    wide = pd.read_csv(shared("data", "mvad.csv.gz")).loc[:29, "Jul.93":"Jun.99"].to_numpy()
    frame = long(
        {i: list(row[:n]) for i, (row, n) in enumerate(zip(wide, known["lengths"], strict=True))}
    )
    found = sequence_distances(frame, time="t", value="v", **options)
    np.testing.assert_allclose(found, known[name], atol=1e-8)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"norm": "max_length"}, 2 / 4),
        ({"norm": "yujian_bo"}, 4 / 8),
        ({"norm": "geometric"}, 1 - 2 / np.sqrt(8)),
        ({"metric": "om_spell", "duration_cost": 0.25}, 0.5),
        ({"costs": 3, "indel": "auto"}, 3),
        ({"metric": lambda table: [table.count(axis=1).prod()]}, 8),
    ],
)
def test_worked_distances_of_unequal_lengths(options, expected):
    found = sequence_distances(long(a="AAAB", b="AB"), time="t", value="v", **options)
    assert found.to_numpy().ravel() == pytest.approx([0, expected, expected, 0])


@pytest.mark.parametrize("length", [5, 63, 64, 200])
def test_the_compiled_lcs_equals_rapidfuzz(length, monkeypatch):
    pytest.importorskip("numba")
    rng = np.random.default_rng(length)
    frame = long(
        {i: list(rng.choice(list("ABC"), rng.integers(length // 2, length + 1))) for i in range(40)}
    )
    expected = sequence_distances(frame, time="t", value="v")
    monkeypatch.setattr(matching, "WORTH_COMPILING", 0)
    pd.testing.assert_frame_equal(sequence_distances(frame, time="t", value="v"), expected)
