"""One convention for the counts and shares that are written on a figure."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, base, lasagna, letters, long, order, told, with_subjects
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_lasagna as pl
from plotnine_lasagna import data
from plotnine_lasagna.pipeline.number_labels import percent, share_decimals

FRAME = long(a="AA", b="AB", c="AB", d="BB", e="B.")
WORLD = data.gapminder()
LIVES = ggplot(WORLD, aes("year", "country", fill="lifeExp")) + pl.geom_lasagna()


def written(plot, panel=0):
    """Return the texts in a panel, from left to right and then from the top."""
    texts = [text for text in Picture(plot).axes[panel].texts if text.get_text()]
    texts.sort(key=lambda text: (round(text.get_position()[0], 1), -text.get_position()[1]))
    return [text.get_text() for text in texts]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("count", ["3", "2", "1", "3", "1"]),
        ("share", ["60%", "40%", "25%", "75%"]),
        ("both", ["3 (60%)", "2 (40%)", "1 (25%)", "3 (75%)", "1"]),
        ("{name} $: {count}", ["A $: 3", "B $: 2", "A $: 1", "B $: 3", "missing $: 1"]),
    ],
)
def test_stacks_and_flows_say_the_same(labels, expected):
    assert written(lasagna(FRAME) + pl.stat_vertical_sort(labels=labels)) == expected
    assert written(base(FRAME) + pl.geom_flows(labels=labels)) == expected


def test_shares_keep_their_weighted_counts():
    frame = with_subjects(FRAME, w=[10, 10, 10, 20, 50])
    expected = ["30 (30%)", "70 (70%)", "10 (20%)", "40 (80%)"]
    shares = pl.stat_vertical_sort(normalize=True, labels="both")
    assert written(lasagna(frame, "w") + shares) == expected
    assert (
        written(base(frame, weight="w") + pl.geom_flows(normalize=True, labels="both")) == expected
    )


@pytest.mark.parametrize("coord", [p9.coord_cartesian(), p9.coord_flip()], ids=["plain", "flip"])
def test_labels_lie_on_their_parts_in_a_colour_that_shows(coord):
    colours = p9.scale_fill_manual({"A": "#000040", "B": "#FFFFC0"})
    picture = Picture(lasagna(FRAME[:8]) + pl.stat_vertical_sort(labels="{name}") + colours + coord)
    for text in picture.axes[0].texts:
        x, y = text.get_position()
        is_dark = picture.at(x + 0.2, y + 0.2).sum() < 100
        assert is_dark == (text.get_text() == "A") == (text.get_color() == "white")


def test_a_label_that_does_not_fit_is_left_out_and_decimals_agree():
    frame = with_subjects(long(a="AA", b="BB"), w=[996, 4])
    assert written(lasagna(frame, "w") + pl.stat_vertical_sort(labels="share")) == ["99.6%"] * 2
    assert share_decimals([0, 0.5, 1]) == 0
    assert [percent(share, 1) for share in (0, 1e-5, 0.99999)] == ["0.0%", "<0.1%", ">99.9%"]


def test_narrow_columns_are_labelled_at_their_own_times():
    frame = long({f"s{i}": "A" * (20 * i) + "B" * (100 - 20 * i) for i in range(1, 5)})
    plot = lasagna(frame) + pl.stat_vertical_sort(labels="count")
    assert written(plot + p9.scale_x_continuous(breaks=[30, 70])) == ["3", "1", "1", "3"]


def test_probabilities_are_labelled_at_chosen_times():
    wide = pd.DataFrame({"id": range(5), "t": [2, 3, 6, 9, 10], "died": [1, 0, 1, 0, 0]})
    course = pl.from_milestones(wide, id="id", events={"dead": ("t", "died")}, start="alive")
    plot = ggplot(course, aes("time", "id", fill="event")) + pl.geom_hline_states(last="end")
    estimate = pl.stat_state_probability(absorbing="dead", labels="both", times=[4, 10])
    expected = ["3 (80%)", "1 (20%)", "4", "1 (53%)", "2 (47%)", "10"]
    assert written(plot + estimate) == expected
    with told("no room for any label"):
        Picture(plot + pl.stat_state_probability(labels="both", times=[4, 4.1]))
    with pytest.raises(PlotnineError, match="times= has 11"):
        Picture(plot + pl.stat_state_probability(labels="share", times=[11]))


def test_ribbons_and_patterns():
    ribbons = pl.geom_flows(ribbon_labels="{name} {share}")
    expected = ["A → A 20%", "A → B 40%", "B → B 20%", "B → missing 20%"]
    assert sorted(written(base(FRAME) + ribbons)) == expected
    top = written(lasagna(FRAME) + pl.stat_top_patterns(n=2, labels="both"))
    assert top == ["2 (40%)", "1 (20%)", "n = 5, these patterns cover 60%"]


def test_flows_leave_space_between_states_and_can_fill_the_height():
    picture = Picture(base(FRAME) + pl.geom_flows(normalize=True) + letters())
    assert [picture.letter(1, y) for y in (0.98, 0.405, 0.02)] == ["A", " ", "B"]
    assert [picture.letter(2, y) for y in (0.98, 0.02)] == ["A", "B"]
    assert "missing" not in picture.legend()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: [pl.stat_vertical_sort(labels="percent")], "stat_vertical_sort.*template"),
        (lambda: [pl.stat_vertical_sort(labels="{n}")], "template"),
        (lambda: [pl.stat_state_probability(times=[1])], "given with labels="),
        (lambda: [pl.stat_vertical_sort(labels="count"), pl.stat_horizontal_sort()], "Put it last"),
        (lambda: [pl.stat_top_patterns(labels="count"), pl.stat_vertical_sort()], "its patterns"),
    ],
)
def test_labels_that_cannot_be_written_are_refused(make, message):
    with pytest.raises(PlotnineError, match=message):
        Picture(lasagna(FRAME) + make())


def test_names_order_the_same_clusters_and_the_tree_keeps_its_top():
    plain = pl.row_table(LIVES + pl.stat_cluster_order(k=3))
    names = {3: "c", 2: "b", 1: "a"}
    named = LIVES + pl.stat_cluster_order(names=names)
    rows = pl.row_table(named)
    assert list(dict.fromkeys(rows["block"])) == ["c", "b", "a"]
    assert rows["block"].tolist() == rows["cluster"].map(names).tolist()
    for number, own in plain.groupby("cluster"):
        assert rows.loc[rows["cluster"] == number, "subject"].tolist() == own["subject"].tolist()
    lines = Picture(named + pl.geom_dendrogram()).axes[0].collections[-1]
    assert len(lines.get_segments()) == 3 * 141


def test_an_order_that_the_tree_cannot_give_is_told():
    frame = pd.DataFrame({"id": list("abc"), "t": 1, "v": [0.0, 1.0, 50.0]})
    numbers = pl.row_table(lasagna(frame) + pl.stat_cluster_order(k=3)).set_index("subject")[
        "cluster"
    ]
    plot = lasagna(frame) + pl.stat_cluster_order(names={numbers[s]: s for s in "acb"})
    assert order(plot) == list("acb")
    with told("cannot turn"):
        Picture(plot + pl.geom_dendrogram())


def test_names_must_fit_the_clusters():
    with pytest.raises(PlotnineError, match="found 3 clusters"):
        order(LIVES + pl.stat_cluster_order(k=3, names=["a", "b"]))
    with pytest.raises(PlotnineError, match="different for each"):
        pl.stat_cluster_order(names=["a", "a"])
    with told("each by itself"):
        order(LIVES + pl.stat_cluster_order(names=["a", "b"], within="continent"))


@pytest.mark.parametrize("look", [pl.theme_lasagna_print(), p9.theme_dark()], ids=["print", "dark"])
def test_every_block_shows_its_n_and_its_weight(look):
    plot = LIVES + aes(weight="2 + 0 * pop") + pl.stat_sort_rows(within="continent") + look
    texts = [" ".join(text.replace(",", "").split()) for text in written(plot)]
    sizes = WORLD.groupby("continent", observed=True)["country"].nunique()
    assert sorted(texts) == [f"{name} n = {n} weighted {2 * n}" for name, n in sizes.items()]


def events_with(empty):
    frame = pd.DataFrame({"id": [1, 1, 2, 3], "t": [1, 2, 1, 1], "e": list("abab")})
    nobody = pd.DataFrame({"id": 10 + np.arange(empty), "t": 1, "e": None})
    frame = pd.concat([frame, nobody], ignore_index=True) if empty else frame
    return ggplot(frame.assign(g=frame["id"] % 2), aes("t", "e", group="id"))


def test_patterns_fill_their_zones_however_many_have_no_event():
    alone = pl.pattern_table(events_with(0) + pl.geom_cparallel())
    plot = events_with(297) + pl.geom_cparallel()
    among = pl.pattern_table(plot).query("pattern != '()'")
    assert among["side"].tolist() == pytest.approx(alone["side"].tolist(), rel=0.15)
    assert "no event: 99% (not to scale)" in written(plot)
    assert among["highlighted"].all()
    larger = pl.pattern_table(events_with(0) + pl.geom_cparallel(size=1.5))
    assert larger["side"].tolist() == pytest.approx((1.5 * alone["side"]).tolist())


def test_each_panel_gives_its_own_shares():
    plot = events_with(0) + pl.geom_cparallel(shares="panel") + p9.facet_wrap("g")
    shares = [[text for text in written(plot, i) if text[-1] == "%"] for i in (0, 1)]
    assert shares == [["100%"], ["50%", "50%"]]


def test_leaders_keep_apart_and_every_subject_is_accounted_for():
    rng = np.random.default_rng(3)
    risk = rng.random(3000)
    people = pd.DataFrame(
        {
            s: rng.random(3000) < risk * p
            for s, p in zip("abcde", [0.6, 0.4, 0.3, 0.15, 0.08], strict=True)
        }
    )
    plot = ggplot(people) + pl.geom_srd(sets=list(people), labels="count", effort=0.2)
    with told("no area"):
        [ax] = Picture(plot + pl.theme_lasagna_print()).axes
    texts = [text.get_text() for text in ax.texts if text.get_visible()]
    pooled = re.findall(r"(?:label|area):\s([\d,]+)", " ".join(texts))
    numbers = [text for text in texts if re.fullmatch(r"[\d,]+", text)]
    assert pooled and sum(int(text.replace(",", "")) for text in numbers + pooled) == 3000
    leaders = [np.linspace(*line.get_xydata(), 200) for line in ax.lines if line.get_visible()]
    assert len(leaders) > 3
    for one, other in combinations(leaders, 2):
        assert np.linalg.norm(one[:, None] - other, axis=2).min() > 0.002


REGIONS = pl.Tree.from_levels(WORLD, ["continent", "country"])


def test_a_sankey_has_its_labels_on_the_right_of_its_nodes():
    latest = WORLD.query("year == 2007")
    plot = ggplot(latest, aes(group="country", fill="lifeExp > 70"))
    [ax] = Picture(plot + pl.geom_doi_sankey(tree=REGIONS, labels="both"), (9, 5)).axes
    texts = {text.get_text(): text for text in ax.texts}
    assert {"root: 142 (100.0%)", "Africa: 52 (36.6%)"} <= set(texts)
    assert {text.get_horizontalalignment() for text in texts.values()} == {"left"}


def test_the_tips_of_sums_can_be_seen():
    plot = ggplot(WORLD, aes("year", "pop", group="country"))
    tips = plot + pl.geom_timebox(tree=REGIONS, inner=False)
    assert pl.node_table(tips)["shown"].sum() == 142
    chosen = plot + pl.geom_timebox(tree=REGIONS) + pl.stat_treebox(nodes="Japan")
    for each in tips, chosen:
        assert Picture(each).axes[0].get_ylim()[1] < 1.1 * WORLD["pop"].max()


@pytest.mark.parametrize("name", ["node", "name"])
def test_rows_at_an_inner_rank_follow_the_tree(name):
    sums = REGIONS.aggregate(WORLD, tip="country", time="year", value="pop").query("depth == 1")
    plot = ggplot(sums[::-1], aes("year", name, fill="pop")) + pl.geom_lasagna()
    plot += [pl.stat_sort_rows(by=pl.key.tree(REGIONS)), pl.geom_dendrogram()]
    assert order(plot) == list(dict.fromkeys(sums[name]))
    assert len(Picture(plot).axes[0].collections[-1].get_segments()) == 6


def test_a_tip_may_be_named_by_any_form_of_its_path():
    pairs = list(zip(WORLD["continent"], WORLD["country"], strict=True))
    options = {"tip": "country", "time": "year", "value": "pop"}
    expected = REGIONS.aggregate(WORLD, **options)
    for names in pairs, ["/".join(pair) for pair in pairs]:
        pd.testing.assert_frame_equal(
            REGIONS.aggregate(WORLD.assign(country=names), **options), expected
        )
