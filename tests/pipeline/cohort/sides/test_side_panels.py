import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import (
    Picture,
    base,
    lasagna,
    letters,
    long,
    name_of,
    reference,
    saved,
    shared,
    with_subjects,
)
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import (
    from_wide,
    geom_dendrogram,
    geom_hline_states,
    geom_lasagna,
    geom_row_annotation,
    geom_row_summary,
    geom_time_summary,
    row_table,
    stat_cluster_order,
    stat_sort_rows,
    stat_vertical_sort,
)

NUMBERS = with_subjects(
    long(a=[10, 14, 12], b=[0, 0, 1], c=[11, 19, 12], d=[1, 3, 2], e=[30, 30, 33]),
    w=[1, 2, 1, 3, 1],
    sex=["f", "m", "m", "f", None],
    age=[20, 30, 40, 50, 60],
)
STATES = with_subjects(long(a="AAAB", b="ABBB", c="BA.B"), sex="fmf")
SEXES = {"sex": p9.scale_fill_manual({"f": "#00ff00", "m": "#ffff00"}, na_value="black")}
ALL = [geom_dendrogram(), geom_row_annotation("sex"), geom_row_summary(), geom_time_summary()]


def tree_lines(picture, panel=0, flipped=False):
    lines = np.array(picture.axes[panel].collections[-1].get_segments())
    return lines[..., ::-1] if flipped else lines


def leaves(lines):
    level = lines[:, 0, 1] == lines[:, 1, 1]
    return sorted(lines[level & (lines[:, 1, 0] == lines[..., 0].max()), 0, 1], reverse=True)


@pytest.mark.parametrize("k", [None, 3])
@pytest.mark.parametrize("flip", [None, p9.coord_flip()])
def test_each_leaf_is_on_its_row(k, flip):
    plot = lasagna(NUMBERS, "w") + geom_dendrogram() + stat_cluster_order(k=k) + flip
    lines = tree_lines(Picture(plot), flipped=flip is not None)
    assert leaves(lines) == row_table(plot)["y"].tolist()
    assert lines[..., 0].max() < 0.5


def test_heights_are_to_scale():
    plot = (
        lasagna(long(a=[0], b=[1], c=[5])) + stat_cluster_order(method="single") + geom_dendrogram()
    )
    root, inner, leaf = np.unique(tree_lines(Picture(plot))[..., 0])
    assert (leaf - root) / (leaf - inner) == pytest.approx(4)


def test_trees_follow_facets_and_reversal():
    plot = lasagna(NUMBERS) + stat_cluster_order() + geom_dendrogram() + p9.facet_wrap("age > 30")
    table, picture = row_table(plot), Picture(plot + p9.scale_y_reverse())
    for panel, (_, own) in enumerate(table.groupby("age > 30")):
        assert leaves(tree_lines(picture, panel)) == (-own["y"][::-1]).tolist()


def test_identical_or_reshuffled_rows_share_a_bracket():
    plot = lasagna(long(a="A", b="B", c="A", d="A")) + stat_cluster_order() + geom_dendrogram()
    assert leaves(tree_lines(Picture(plot))) == [2.5, 0.5]
    clusters = lasagna(NUMBERS) + stat_cluster_order(k=3) + geom_dendrogram()
    assert len(leaves(tree_lines(Picture(clusters + stat_vertical_sort())))) == 3


@pytest.mark.parametrize("geom", [geom_lasagna(), geom_hline_states()])
@pytest.mark.parametrize("extra", [None, p9.coord_flip(), p9.theme_dark(), p9.scale_x_reverse()])
def test_margins_add_no_ticks_and_leave_cells_alone(geom, extra):
    plot = base(STATES) + geom + stat_cluster_order() + letters() + extra
    plain, full = Picture(plot), Picture(plot + ALL)
    for axis in "xy":
        assert full.tick_places(axis).items() <= plain.tick_places(axis).items()
    for x, y in np.ndindex(4, 3):
        at = [(x + 1.3) * (-1 if "reverse" in type(extra).__name__ else 1), y + 0.5]
        at = at[::-1] if isinstance(extra, p9.coord_flip) else at
        assert full.letter(*at) == plain.letter(*at) != " "


def test_strips_follow_the_rows_and_have_their_own_legends():
    plot = (
        lasagna(NUMBERS)
        + stat_sort_rows(by="-age")
        + geom_row_annotation("sex", "age", scales=SEXES)
    )
    picture = Picture(plot)
    sex, age = (
        text.get_position()[0]
        for text in sorted(picture.axes[0].texts, key=lambda t: t.get_position())
    )
    assert [picture.letter(sex, y + 0.5) for y in range(5)] == list("CDDC.")
    assert (np.diff([picture.at(age, y + 0.5).sum() for y in range(5)]) < 0).all()
    alone = Picture(lasagna(NUMBERS)).legend()
    assert picture.legend()[: len(alone) + 5] == [*alone, "sex", "f", "m", "missing", "age"]


def test_strips_keep_their_colours_across_panels():
    picture = Picture(lasagna(STATES) + geom_row_annotation("sex") + p9.facet_wrap("id"))
    x = picture.axes[0].texts[0].get_position()[0]
    f, m, f_again = (tuple(picture.at(x, 0.5, panel)) for panel in range(3))
    assert f == f_again != m


def scale_of(picture, axis):
    """Read a side panel's scale off its two labels."""
    (a, at_a), (b, at_b) = (
        (float(t.get_text()), t.get_position()[axis]) for t in picture.axes[0].texts[:2]
    )
    return lambda values: at_a + (np.asarray(values) - a) * (at_b - at_a) / (b - a)


def test_row_summary_of_numbers():
    picture = Picture(
        lasagna(long(a=[0, 2, 3, 8, 10], b=[5, 6, 7, 9, 9]))
        + geom_row_summary(color="black", width=0.5)
        + p9.theme_bw()
    )
    at = scale_of(picture, 0)
    shade = {value: picture.at(at(value), 1.5)[0] for value in (2.5, 3, 7.5, 8.5)}
    assert shade[3] < 60 < shade[2.5] == shade[7.5] < 200 < shade[8.5]


def test_row_summary_of_states_is_time_in_each():
    picture = Picture(lasagna(STATES) + letters() + geom_row_summary())
    at = scale_of(picture, 0)
    bars = ["".join(picture.letter(at(x + 0.5), y) for x in range(4)) for y in (2.5, 1.5, 0.5)]
    assert bars == ["AAAB", "ABBB", "ABB."]


@pytest.mark.parametrize("measure", ["median", "mean"])
@pytest.mark.parametrize("sort", [None, stat_vertical_sort()])
def test_time_summary_of_numbers_is_weighted(measure, sort):
    picture = Picture(lasagna(NUMBERS, "w") + sort + geom_time_summary(measure=measure))
    expected = NUMBERS.loc[NUMBERS.index.repeat(NUMBERS["w"])].groupby("t")["v"].agg(measure)
    x, y = picture.axes[0].lines[0].get_data()
    np.testing.assert_allclose([x, y], [expected.index, scale_of(picture, 1)(expected)])


@pytest.mark.parametrize("geom", [geom_lasagna(), geom_hline_states(last=1)])
def test_time_summary_of_states_is_their_shares(geom):
    picture = Picture(base(STATES) + geom + letters() + geom_time_summary(height=0.5))
    bottom = picture.axes[0].get_ylim()[0]
    for x, share in [(1.2, 2 / 3), (3.2, 1 / 2), (4.2, 0)]:
        seen = [picture.letter(x, y) for y in np.linspace(bottom + 0.02, -0.02, 100)]
        assert seen.count("A") / (seen.count("A") + seen.count("B")) == pytest.approx(
            share, abs=0.02
        )


def test_entropy_matches_traminer():
    frame = from_wide(pd.read_csv(shared("data", "mvad.csv.gz")), columns=slice("Jul.93", None))
    plot = base(frame, x="time", fill="value", weight="weight") + geom_lasagna()
    picture = Picture(plot + geom_time_summary(measure="entropy"))
    expected = reference("state_shares")["mvad_weighted"]["entropy_normalised"]
    np.testing.assert_allclose(picture.axes[0].lines[0].get_ydata(), scale_of(picture, 1)(expected))


def test_free_space_keeps_rows_equally_tall():
    frame = with_subjects(long({i: [i, 1] for i in range(24)}), sex=["f"] * 4 + ["m"] * 20)
    plot = (
        lasagna(frame)
        + stat_cluster_order()
        + ALL
        + p9.facet_grid("sex", scales="free_y", space="free_y")
    )
    small, large = (ax.bbox.height / np.ptp(ax.get_ylim()) for ax in Picture(plot).axes)
    assert small == pytest.approx(large, rel=0.01)


def test_side_panels_may_come_first_and_go_to_vector_files():
    plot = base(STATES) + ALL + stat_cluster_order(geom="tile") + letters()
    assert name_of(Picture(plot).at(1, 2.5)) != " "
    assert b"<image" not in saved(lasagna(STATES) + stat_cluster_order() + ALL, "svg")


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([geom_dendrogram()], "geom_dendrogram: the plot has no rows"),
        ([geom_lasagna(), geom_dendrogram()], "geom_dendrogram: the rows have no tree"),
        ([stat_cluster_order(method="pam"), geom_dendrogram()], "the rows have no tree"),
        (
            [geom_lasagna(), geom_row_annotation("t")],
            "geom_row_annotation: the covariate 't' varies",
        ),
        ([stat_vertical_sort(), geom_row_summary()], "geom_row_summary: .*whole subjects"),
        ([geom_lasagna(), geom_time_summary(measure="mean")], "geom_time_summary: .*needs numbers"),
    ],
)
def test_bad_input(parts, message):
    with pytest.raises(PlotnineError, match=message):
        Picture(base(STATES) + parts)


def test_the_name_of_a_lone_strip_lies_flat_and_whole():
    name = "the region of residence at birth"
    frame = long(a="AB", b="BA").assign(**{name: list("xxyy")})
    picture = Picture(lasagna(frame) + geom_row_annotation(name))
    [text] = picture.axes[0].texts
    assert (text.get_text(), text.get_rotation()) == (name, 0)
    assert text.get_window_extent().y1 <= picture.axes[0].bbox.y1
