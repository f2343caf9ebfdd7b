from itertools import combinations

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, key_colours, reference, rgb
from hypothesis import given, settings
from hypothesis import strategies as st
from plotnine.exceptions import PlotnineError, PlotnineWarning
from scipy.stats import chi2_contingency

from plotnine_lasagna import data, fit_srd, geom_srd, srd_table, stat_srd
from plotnine_lasagna.core.rectangles.labelling import Pieces, Sheet

BIRTHS = data.birthwt()
TWO = {"light": "lwt < 110", "smoker": "smoke == 1"}
HIGH_RISK = {
    "H1": "lwt <= 109",
    "H2": "(age < 30) & (ui == 1)",
    "H3": "(age < 30) & (ptl > 0)",
    "H4": "(age < 30) & (race == 2) & (smoke == 1)",
}
inexact = pytest.mark.filterwarnings("ignore:.*these cells")


def table(sets, **counts):
    """Read counts such as ab=3, with _ for the cell outside all sets."""
    return pd.DataFrame([{**{s: s in cell for s in sets}, "n": n} for cell, n in counts.items()])


def fit(sets, options=None, **counts):
    return fit_srd(table(sets, **counts), list(sets), "n", **(options or {}))


def overlap(rectangles):
    width = rectangles["xmax"].min() - rectangles["xmin"].max()
    return max(width, 0) * max(rectangles["ymax"].min() - rectangles["ymin"].max(), 0)


def by_inclusion_and_exclusion(rectangles, inside):
    others = [name for name in rectangles.index if name not in inside]
    extras = (extra for k in range(len(others) + 1) for extra in combinations(others, k))
    return sum(
        (-1) ** len(e) * (overlap(rectangles.loc[[*inside, *e]]) if inside or e else 1)
        for e in extras
    )


def aspect(found):
    sides = np.diff(found.rectangles.to_numpy())[:, ::2]
    return (sides.max(axis=1) / sides.min(axis=1)).max()


@inexact
@settings(max_examples=8)
@given(st.lists(st.integers(0, 9), min_size=8, max_size=8).filter(any))
def test_areas_are_exact_and_match_an_independent_computation(counts):
    found = fit(
        "abc",
        {"effort": 0.2},
        **dict(zip(["_", "a", "b", "ab", "c", "ac", "bc", "abc"], counts, strict=True)),
    )
    cells, rectangles = found.cells, found.rectangles
    assert cells["count"].tolist() == counts
    assert rectangles.ge(0).all(axis=None) and rectangles.le(1).all(axis=None)
    for name in "abc":
        assert overlap(rectangles.loc[[name]]) == pytest.approx(
            cells.loc[cells[name], "share"].sum(), abs=1e-9
        )
    areas = [
        by_inclusion_and_exclusion(rectangles, [s for s in "abc" if cell[s]])
        for _, cell in cells.iterrows()
    ]
    np.testing.assert_allclose(cells["area"], areas, atol=1e-12)
    assert found.error == pytest.approx(100 * np.abs(areas - cells["share"]).sum(), abs=1e-9)


def test_the_papers_example_fits_far_better_than_published():
    with pytest.warns(
        PlotnineWarning, match="fit_srd: these cells are empty but have area: H1 & H3 & H4"
    ):
        assert fit_srd(BIRTHS, HIGH_RISK).error <= 0.3


@inexact
@pytest.mark.parametrize(
    "name", ["titanic_4", "titanic_classes_6", "nhefs_sbp_dbp_7", "lsat_items_5"]
)
def test_no_worse_than_marshalls_program(name):
    [case] = [each for each in reference("srd_tables")["tables"] if each["name"] == name]
    frame = pd.DataFrame(
        [{**{a: a in c["on"] for a in case["attributes"]}, "n": c["n"]} for c in case["cells"]]
    )
    theirs = [peer["E"] for key, peer in case["peers"].items() if key.startswith("srd") and peer]
    assert fit_srd(frame, case["attributes"], "n", thinness=0).error <= min(theirs or [0]) + 0.01


@pytest.mark.parametrize("criterion", ["absolute", "squares", "likelihood", "chi-square"])
def test_nested_sets_are_nested_and_disjoint_ones_apart(criterion):
    found = fit("abc", {"criterion": criterion}, _=20, a=30, ac=10, b=35)
    assert overlap(found.rectangles.loc[["a", "b"]]) < 1e-9
    assert overlap(found.rectangles.loc[["a", "c"]]) == pytest.approx(10 / 95, abs=1e-9)
    assert found.error < 1e-3


def test_identical_empty_and_universal_sets():
    found = fit("abeu", abu=1, u=3)
    assert found.error < 1e-9
    np.testing.assert_allclose(
        found.rectangles, [[0.25, 0.75] * 2, [0.25, 0.75] * 2, [0.5] * 4, [0, 1] * 2], atol=1e-3
    )
    picture = Picture(
        p9.ggplot(table("abeu", abu=1, u=3), p9.aes(weight="n")) + geom_srd(sets=list("abeu"))
    )
    assert {"a", "b", "u", "nobody is in e"} <= set(picture.texts())


# Five upright rectangles cannot make all 32 cells.
CELLS = ["".join(cell) or "_" for k in range(6) for cell in combinations("abcde", k)]
HARD = dict(zip(CELLS, np.random.default_rng(0).integers(1, 9, 32), strict=True))


@inexact
def test_each_criterion_wins_on_its_own_measure():
    def measures(criterion):
        cells = fit("abcde", {"criterion": criterion, "thinness": 0, "effort": 0.5}, **HARD).cells
        a, p = cells["area"] + 1e-6, cells["share"]
        return [
            (a - p).abs().sum(),
            ((a - p) ** 2).sum(),
            (p * np.log(p / a)).sum(),
            ((a - p) ** 2 / a).sum(),
        ]

    scores = np.array([measures(c) for c in ("absolute", "squares", "likelihood", "chi-square")])
    assert (scores.diagonal() <= 1.02 * scores.min(axis=0)).all()


@inexact
def test_settings():
    quick = {"effort": 0.15}
    first = fit("abcde", quick, **HARD)
    assert first.rectangles.equals(fit("abcde", quick, **HARD).rectangles)
    assert not first.rectangles.equals(fit("abcde", {**quick, "seed": 1}, **HARD).rectangles)
    assert aspect(fit("abcde", {**quick, "max_aspect": 1.2}, **HARD)) <= 1.2 + 1e-9
    resumed = fit("abcde", {"start": first, "effort": 0}, **HARD)
    assert resumed.error * aspect(resumed) ** 0.05 <= first.error * aspect(first) ** 0.05 + 1e-4
    assert np.abs(resumed.rectangles - first.rectangles).max(axis=None) < 0.2
    assert aspect(fit("ab", {"thinness": 0}, _=5, a=2, b=2, ab=1)) < 1.001


def test_a_lost_cell_is_named():
    with pytest.warns(PlotnineWarning, match="have members but no area: .*&"):
        fit("abcde", {"effort": 0.1}, **HARD)


def test_ways_to_say_yes():
    frame = pd.DataFrame(
        {
            "a": [1.0, 0],
            "b": ["Yes", " no"],
            "c": pd.array([True, False]),
            "d": pd.Categorical(["y", "n"]),
        }
    )
    cells = fit_srd(frame, list("abcd")).cells
    assert cells.index[cells["count"] > 0].tolist() == [0, 15]


def test_missing_attributes_are_counted_even_inside_a_test():
    frame = pd.DataFrame({"sbp": [150, 120, None, 150], "a": [1, 0, 1, None]})
    with pytest.warns(
        PlotnineWarning, match=r"left out 2 rows with a missing attribute \('high', 'a'\)"
    ):
        assert fit_srd(frame, {"high": "sbp > 140", "a": "a"}).cells["count"].tolist() == [
            1,
            0,
            0,
            1,
        ]
    assert fit_srd(frame, {"unmeasured": "sbp.isna()"}).cells["count"].tolist() == [3, 1]


def test_means_rates_and_residuals():
    groups = BIRTHS.assign(w=BIRTHS["ftv"] + 1, wx=lambda d: d["w"] * d["bwt"]).groupby(
        ["smoke", BIRTHS["lwt"] < 110]
    )
    weighted = p9.ggplot(BIRTHS, p9.aes(fill="bwt", weight="ftv + 1")) + geom_srd(sets=TWO)
    np.testing.assert_allclose(srd_table(weighted)["mean"], groups["wx"].sum() / groups["w"].sum())
    cells = srd_table(p9.ggplot(BIRTHS, p9.aes(fill="low")) + stat_srd(sets=TWO, exposure="age"))
    np.testing.assert_allclose(cells["mean"], groups["low"].sum() / groups["age"].sum())
    observed = groups.size().unstack().to_numpy()
    expected = chi2_contingency(observed).expected_freq
    np.testing.assert_allclose(
        cells["residual"], ((observed - expected) / np.sqrt(expected)).ravel()
    )


def test_cells_are_shaded_by_their_values():
    scale = p9.scale_fill_gradient("#0000ff", "#ff0000")
    for fill, inside in [("bwt", "#0000ff"), (p9.after_stat("-count"), "#ff0000")]:
        plot = p9.ggplot(BIRTHS, p9.aes(fill=fill)) + geom_srd(sets=["smoke"], names=False) + scale
        assert (Picture(plot).at(0.5, 0.5) == rgb(inside)).all()
    residuals = Picture(
        p9.ggplot(BIRTHS, p9.aes(fill=p9.after_stat("residual"))) + geom_srd(sets=TWO)
    )
    assert residuals.legend()[0] == "residual"


@pytest.mark.parametrize("theme", [p9.theme_bw(), p9.theme_classic(), p9.theme_minimal()])
def test_the_plot_is_square_with_true_areas_and_no_axes(theme):
    plot = p9.ggplot(BIRTHS) + geom_srd(sets=["smoke"], names=False, alpha=1, size=0) + theme
    picture = Picture(
        plot + p9.scale_fill_manual(["red"]) + p9.theme(legend_position="none"), (9, 4)
    )
    drawn = np.nonzero(picture.pixels.min(axis=2) < 200)
    side = np.ptp(drawn[0])
    assert np.ptp(drawn[1]) == pytest.approx(side, abs=1)
    assert (picture.pixels == [255, 0, 0]).all(axis=2).sum() / side**2 == pytest.approx(
        74 / 189, abs=0.01
    )


def test_without_the_universe_or_names():
    plot = p9.ggplot(BIRTHS) + geom_srd(sets=TWO, universe=False, names=False)
    picture = Picture(plot)
    assert (picture.at(0.005, 0.005) == 255).all() and (picture.at(0, 0.5) == 255).all()
    assert picture.legend() == ["set", "light", "smoker"]


@inexact
@pytest.mark.parametrize("size", [(4, 4), (7, 7)])
def test_labels_never_collide_and_are_led_out_of_small_cells(size):
    ax = Picture(
        p9.ggplot(BIRTHS) + geom_srd(sets=HIGH_RISK, labels=["count", "percent"]), size
    ).axes[0]
    texts = [text for text in ax.texts if text.get_visible()]
    assert len(texts) == 4 + 11 + 1
    assert "area error E = 0.2%" in [text.get_text() for text in texts]
    assert not any(
        a.get_window_extent().overlaps(b.get_window_extent()) for a, b in combinations(texts, 2)
    )
    assert any(line.get_visible() for line in ax.lines)


def test_panels_are_fitted_alone_but_look_alike():
    frame = pd.concat(
        [
            table("abc", _=40, a=20, b=15, c=10, ab=5, bc=5).assign(g=1),
            table("abc", _=11, a=4, b=4, c=3, ab=2, bc=1).assign(g=2),
        ]
    )
    plot = p9.ggplot(frame, p9.aes(weight="n")) + geom_srd(sets=list("abc")) + p9.facet_wrap("g")
    cells = srd_table(plot)
    np.testing.assert_allclose(cells["area"], cells["share"], atol=1e-6)

    def boxes(ax):
        return np.array(
            sorted({tuple(p.get_bbox().extents) for p in ax.patches}, key=lambda b: b[0] + b[2])
        )

    first, second = map(boxes, Picture(plot).axes)
    assert max(np.abs(first - box).max(axis=1).min() for box in second) < 0.15
    sides = [np.ptp(boxes(ax)) for ax in Picture(plot + stat_srd(scale_panels=True)).axes]
    assert (sides[1] / sides[0]) ** 2 == pytest.approx(25 / 95)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "sets= is missing"),
        ({"sets": ["race"]}, "set 'race' holds .*not clear which mean yes"),
        ({"sets": [f"age > {i}" for i in range(13)]}, "13 sets"),
        ({"sets": {"count": "smoke"}}, "cannot be called 'count'"),
        ({"sets": ["smok"]}, "cannot evaluate 'smok'"),
        ({"sets": TWO, "criterion": "best"}, "criterion='best'"),
        ({"sets": TWO, "max_aspect": 0.5}, "max_aspect=0.5"),
        ({"sets": TWO, "labels": "mean"}, "Map fill"),
        ({"sets": TWO, "start": 3}, "start=3"),
        ({"sets": TWO, "mapping": p9.aes(weight="-age")}, "weight is -19 in row 0"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(PlotnineError, match=f"geom_srd: .*{message}"):
        srd_table(p9.ggplot(BIRTHS) + geom_srd(**options))


def test_a_cell_in_two_pieces_repeats_its_label():
    cross = np.array([[0, 1, 0.4, 0.6], [0.4, 0.6, 0, 1]])
    assert [len(Pieces(cross, mask).large) for mask in (1, 2, 3)] == [2, 2, 1]
    sheet, size = (
        Sheet(100 * cross, np.array([0, 100, 0, 100]), np.array([0, 100, 0, 100])),
        np.full(2, 9),
    )
    first = sheet.cell_inside(1, size)
    second = sheet.other_piece(1, size, [first])
    assert sorted(place.centre[0] > 50 for place in (first, second)) == [False, True]
    assert 40 < second.centre[1] < 60 and sheet.other_piece(1, size, [first, second]) is None


@inexact
def test_a_split_cell_is_explained_under_the_diagram():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.random((300, 5)) < rng.uniform(0.1, 0.5, 5), columns=list("abcde"))
    texts = Picture(
        p9.ggplot(frame) + geom_srd(sets=list(frame), labels="count", effort=0.2)
    ).texts()
    repeats = [text[1:-1] for text in texts if text[:1] == "(" and text[1:-1].isdigit()]
    assert repeats and set(repeats) <= set(texts)
    assert any("brackets mark a further piece" in text for text in texts)


def test_labels_share_their_decimals_and_none_rounds_to_zero():
    frame = pd.DataFrame({"a": [1, 1, 0, 0], "b": [1, 0, 1, 0], "w": [77, 101.26, 30, 0.04]})
    plot = p9.ggplot(frame, p9.aes(weight="w")) + geom_srd(sets=["a", "b"], labels="count")
    assert {"77.0", "101.3", "30.0", "0.04"} <= set(Picture(plot).texts())


CUTS = {f"weight under {cut} pounds": f"lwt < {cut}" for cut in (100, 160, 120, 140)}


def test_nested_cutoffs_share_no_edge_and_get_one_ramp():
    rectangles = fit_srd(BIRTHS, CUTS).rectangles[["xmin", "xmax", "ymin", "ymax"]]
    assert (rectangles.nunique() == 4).all()
    picture = Picture(p9.ggplot(BIRTHS) + geom_srd(sets=CUTS), (3.5, 3))
    keys = {" ".join(label.split()): c for label, c in key_colours(picture.figure).items()}
    assert sorted(keys, key=lambda name: rgb(keys[name]).sum()) == sorted(CUTS)
    assert (
        picture.at(0.5, rectangles["ymin"].max() + 0.02).tolist() == rgb(keys[min(CUTS)]).tolist()
    )


def test_residuals_of_nested_sets_get_a_warning():
    with pytest.warns(PlotnineWarning, match="nested"):
        srd_table(p9.ggplot(BIRTHS, p9.aes(fill=p9.after_stat("residual"))) + geom_srd(sets=CUTS))


@inexact
def test_names_take_the_colour_and_keep_off_other_sets():
    plot = p9.ggplot(BIRTHS) + geom_srd(sets=HIGH_RISK, color="red")
    names = [text for text in Picture(plot).axes[0].texts if text.get_text() in HIGH_RISK]
    boxes = fit_srd(BIRTHS, HIGH_RISK).rectangles
    assert [text.get_color() for text in names] == ["red"] * 4
    for text in names:
        x, y = text.get_position()
        under = boxes.query(f"xmin < {x} < xmax and ymin < {y} < ymax")
        assert list(under.index) in ([], [text.get_text()])


@inexact
def test_an_empty_cell_is_not_missing_and_brackets_alone_bring_their_note():
    counts = table("abc", _=30, ab=9, bc=9, ac=9).assign(y=np.arange(4))
    plot = p9.ggplot(counts, p9.aes(fill="y", weight="n")) + geom_srd(
        sets=list("abc"), labels="count"
    )
    assert len(srd_table(plot).query("area > 1e-6 and count == 0"))
    picture = Picture(plot)
    assert "missing" not in picture.legend()
    texts = picture.texts()
    assert any("brackets" in text for text in texts) == any(
        text[:1] == "(" and text[1].isdigit() for text in texts
    )
