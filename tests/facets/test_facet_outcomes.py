from itertools import combinations

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import (
    Picture,
    key_colours,
    lasagna,
    letters,
    long,
    reference,
    rgb,
    shared,
    with_subjects,
)
from layout import SIZES, faults, sized
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError, PlotnineWarning
from scipy.spatial.distance import pdist, squareform

import plotnine_lasagna as pl
from plotnine_lasagna import data, facet_outcomes, key, row_table
from plotnine_lasagna.pipeline.cohort.bases import cohort_stat

LIVES = with_subjects(long(a="BBA", b="AAB", c="ABB", d="BAA"), sex="fmfm", w=[1, 2, 1, 1]).assign(
    home=long(a="xyy", b="yyy", c="xxx", d="xxy")["v"], pay=[5.0, 6, 7, 1, 1, 2, 9, 9, 8, 3, 4, 3]
)
THREE = facet_outcomes("v", "home", "pay", fills={"v": letters()})
GEOMS = [pl.geom_lasagna(), pl.geom_hline_states()]


def plot(geom=GEOMS[0], facet=THREE, **more):
    return ggplot(LIVES, aes("t", "id", **more)) + geom + facet


def orders(p):
    return row_table(p).groupby("outcome", observed=True)["subject"].agg("".join).tolist()


@pytest.mark.parametrize("geom", GEOMS)
@pytest.mark.parametrize(
    ("stat", "order"),
    [
        (pl.stat_sort_rows(), "bcda"),
        (pl.stat_sort_rows(by=key.onset("y", outcome="home")), "badc"),
        (pl.stat_sort_rows(by=[key.at(1), key.mean(outcome="pay")], ascending=False), "adcb"),
        (pl.stat_sort_rows(by=key.frequency(outcome="home"), within="sex"), "acdb"),
        (pl.stat_cluster_order(k=2, outcomes="pay"), "bdac"),
    ],
)
def test_a_row_is_the_same_subject_in_every_panel(geom, stat, order):
    p = plot(geom, weight="w") + stat
    assert orders(p) == [order] * 3
    assert (row_table(p).groupby("subject")["y"].nunique() == 1).all()
    cells = pl.spell_table(p).query("outcome == 'home' and subject == 'c'")
    assert set(cells["value"]) == {"x"}


@pytest.mark.parametrize("geom", GEOMS)
def test_each_outcome_has_its_own_colours_and_legend(geom):
    picture = Picture(plot(geom, facet_outcomes("v", "home", "pay")) + pl.stat_sort_rows())
    keys = key_colours(picture.figure)
    assert {"v", "home", "pay"} <= set(picture.legend())
    assert list(keys) == ["A", "B", "x", "y"] and len(set(keys.values())) == 4
    for panel, state in (0, "A"), (1, "y"):
        assert picture.at(1.2, 3.5, panel).tolist() == rgb(keys[state]).tolist()
    assert Picture(plot(geom) + pl.stat_sort_rows()).letter(1.2, 3.5) == "A"


def test_bins_belong_to_their_outcome():
    facet = facet_outcomes("v", "pay", fills={"pay": pl.scale_fill_lasagna(bins=2)})
    assert len(key_colours(Picture(plot(facet=facet)).figure)) == 4


def test_alignment_and_the_vertical_sort_apply_to_all():
    with pytest.warns(PlotnineWarning, match="1 subject who never reached"):
        cells = pl.cell_table(plot() + pl.stat_align_time("y", outcome="home"))
    assert cells.query("outcome == 'pay' and time == 0")["value"].tolist() == [6, 1, 3]
    stacked = pl.cell_table(plot() + pl.stat_vertical_sort()).query("time == 1")
    assert stacked["value"].tolist() == [*"AABB", *"xxxy", 1, 3, 5, 9]


def test_other_layers_land_on_their_rows_in_every_panel_or_in_the_one_named():
    p, mark = plot() + pl.stat_sort_rows(), pd.DataFrame({"id": ["c"], "t": 2})
    picture = Picture(p + p9.geom_point(data=mark))
    assert [picture.points(i) for i in range(3)] == [[(2, 2.5)]] * 3
    picture = Picture(p + p9.geom_point(data=mark.assign(outcome="home")))
    assert [len(picture.points(i)) for i in range(3)] == [0, 1, 0]


@pytest.mark.parametrize("direction", ["h", "v"])
def test_what_the_rows_share_is_drawn_once_and_time_has_one_scale(direction):
    p = plot(facet=facet_outcomes("v", "home", "pay", dir=direction)) + pl.stat_cluster_order()
    p += [pl.geom_dendrogram(), pl.geom_row_annotation("sex"), pl.geom_time_summary()]
    picture = Picture(p, (9, 13))
    texts = [[text.get_text() for text in ax.texts] for ax in picture.axes]
    assert ["sex" in own for own in texts] == [True, False, False]
    assert picture.legend().count("sex") == 1
    assert [
        name in own for name, own in zip(["shares", "shares", "median"], texts, strict=True)
    ] == [True] * 3
    ends = np.array([ax.transData.transform([(1, 0), (3, 0)])[:, 0] for ax in picture.axes])
    assert np.diff(ends).ravel() == pytest.approx(np.diff(ends[0])[0], rel=0.02)
    assert (np.ptp(ends[:, 0]) < 1) == (direction == "v")


@pytest.mark.parametrize("size", SIZES)
def test_it_fits_with_no_tuning(size):
    world = ggplot(data.gapminder(), aes("year", "country")) + pl.geom_lasagna()
    world += [facet_outcomes("lifeExp", "pop > 1e7"), pl.stat_cluster_order(k=3)]
    assert faults(sized(world, size)) == []


@pytest.mark.parametrize(("name", "weights"), [("equal", [1, 1, 1]), ("weights_2_1_1", [2, 1, 1])])
def test_distances_equal_traminers(name, weights):
    wide = pd.read_csv(shared("data", "biofam.csv.gz")).head(40)
    frame = pl.from_wide(wide, id="id", columns=[f"a{age}" for age in range(15, 31)])
    sets = ([1, 3, 5, 6], [2, 3, 6], [4, 5, 6])
    value = {f"value.isin({states})": w for states, w in zip(sets, weights, strict=True)}
    found = pl.sequence_distances(frame, value=value)
    np.testing.assert_allclose(found, reference("distances_outcomes40")[name])


def test_joint_states_cost_the_sum_of_their_parts():
    frame = long(a="ABA", b="BAB").assign(u=list("xxxxxy"))
    # Shifting costs two indels of 3; changing all of v and one u would cost 14.
    assert pl.sequence_distances(frame, time="t", value={"v": 2, "u": 1}).iloc[0, 1] == 6


def test_numbers_count_by_their_mean_distance():
    states = squareform(pl.sequence_distances(LIVES, time="t", value="v").to_numpy())
    numbers = pdist(LIVES["pay"].to_numpy().reshape(4, 3))
    found = pl.sequence_distances(LIVES, time="t", value={"v": 2, "pay": 1})
    expected = 2 * states / states.mean() + numbers / numbers.mean()
    np.testing.assert_allclose(squareform(found.to_numpy()), expected)
    own = row_table(plot() + pl.stat_cluster_order(k=2, outcomes={"v": 2, "pay": 1}))
    given = row_table(plot() + pl.stat_cluster_order(k=2, metric=found))
    assert dict(own[["subject", "silhouette"]].values) == pytest.approx(
        dict(given[["subject", "silhouette"]].values)
    )


def test_a_representative_stands_in_every_panel():
    distances = pl.sequence_distances(LIVES, time="t", value=["v", "home", "pay"])
    assert orders(plot() + pl.stat_representatives(k=1)) == [distances.sum().idxmin()] * 3


def test_further_ramps_differ():
    picture = Picture(plot(facet=facet_outcomes("pay", "pay + 1", "pay + 2")))
    middles = [picture.at(2, 3.5, panel) for panel in range(3)]
    assert all(np.abs(a - b).max() > 60 for a, b in combinations(middles, 2))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: facet_outcomes(), "distinct columns"),
        (lambda: facet_outcomes("v", fills={"z": letters()}), "fills= names 'z'"),
        (lambda: plot(fill="v"), "fill would be ignored"),
        (lambda: plot() + pl.stat_sort_rows(by=key.mean(outcome="z")), "'z' is not an outcome"),
        (
            lambda: lasagna(LIVES) + pl.stat_sort_rows(by=key.at(1, outcome="v")),
            "Add facet_outcomes",
        ),
        (lambda: plot() + pl.stat_cluster_order(method="kmeans"), "reads one outcome"),
        (lambda: plot() + pl.stat_sort_columns(), "no one order of columns"),
        (lambda: lasagna(LIVES) + pl.stat_sort_rows(follow="x"), "names no panel"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(PlotnineError, match=message):
        row_table(make())


def test_a_lazy_table_is_offered_a_sample():
    table = pl.lazy(pytest.importorskip("polars").from_pandas(LIVES).lazy())
    with pytest.raises(PlotnineError, match="seeded sample"):
        pl.cell_table(ggplot(table, aes("t", "id")) + pl.geom_lasagna() + THREE)


NIGHTS = pd.concat(
    [
        long(a="BB", b="AA", c="CC").assign(night="one"),
        long(c="AA", d="BB", a="CC").assign(night="two"),
    ]
)


@pytest.mark.parametrize("geom", [pl.geom_lasagna(), pl.geom_hline_states(last=1)])
@pytest.mark.parametrize("stat", [pl.stat_sort_rows, pl.stat_cluster_order])
def test_facets_follow_one_panel_and_an_absent_subject_has_an_empty_row(geom, stat):
    p = ggplot(NIGHTS, aes("t", "id", fill="v")) + geom + p9.facet_wrap("night") + letters()
    alone = row_table(p + stat()).query("night == 'one'")["subject"].tolist()
    table, picture = row_table(p + stat(follow="one")), Picture(p + stat(follow="one"))
    assert table["subject"].tolist() == [*alone, "d"] * 2
    assert table.query("not present")["subject"].tolist() == ["d", "b"]
    assert picture.ticks() == [*alone, "d"]
    drawn = [picture.letter(1.2, y, 1) for y in table["y"][4:]]
    assert drawn == [{"a": "C", "b": " ", "c": "A", "d": "B"}[name] for name in picture.ticks()]


def test_those_whom_the_leader_lacks_have_a_block_below_its_clusters():
    p = lasagna(NIGHTS) + pl.stat_cluster_order(k=2, follow="two") + p9.facet_wrap("night")
    assert row_table(p).query("subject == 'b'")["block"].tolist() == ["not in two"] * 2


class stat_by_first_cell(cohort_stat):
    def __init__(self):
        super().__init__(None, None, {})

    def order(self, outcomes):
        return outcomes[0].each(lambda b: b.take(np.argsort(b.body.cells[:, 0], kind="stable")))


class stat_each_by_itself(stat_by_first_cell):
    def arrange(self, panels):
        return [self.order([panel]) for panel in panels]


def test_a_new_stat_keeps_the_outcomes_on_one_row_or_is_refused():
    assert orders(plot() + stat_by_first_cell()) == ["bcad"] * 3
    with pytest.raises(PlotnineError, match="stat_each_by_itself: .*'v' and 'home' different rows"):
        row_table(plot() + stat_each_by_itself())


def test_a_second_facet_is_told_of_within():
    with pytest.raises(PlotnineError, match="facet_wrap has replaced .*within='sex'"):
        (plot() + p9.facet_wrap("sex")).draw()
    with pytest.warns(PlotnineWarning, match="replaces the facet by 'sex'.*within='sex'"):
        plot(facet=p9.facet_wrap("sex")) + THREE


OVERLAPPING = pd.DataFrame(
    {"id": "p", "t": [0, 2], "end": [3, 5], "v": pd.Categorical(["A", "B"], ordered=True)}
).assign(dose=[1.5, 2.5])


def test_overlap_and_summaries_take_a_dictionary_by_outcome():
    both = ggplot(OVERLAPPING, aes("t", "id", xend="end")) + facet_outcomes("v", "dose")
    with pytest.raises(PlotnineError, match="values of 'dose' are numbers.*dictionary"):
        row_table(both + pl.geom_hline_states(overlap="combine"))
    both += pl.geom_hline_states(overlap={"v": "combine", "dose": "last"})
    assert pl.spell_table(both)["value"].tolist() == ["A", "A + B", "B", 1.5, 2.5]
    with pytest.raises(PlotnineError, match="values of 'dose' are numbers.*dictionary"):
        (both + pl.geom_time_summary("mode")).draw()
    assert {"mode", "median"} <= set(Picture(both + pl.geom_time_summary({"v": "mode"})).texts())
    with pytest.raises(PlotnineError, match="measure= names 'w'"):
        (both + pl.geom_time_summary({"w": "mode"})).draw()


def test_ordered_states_in_lanes():
    lanes = ggplot(OVERLAPPING, aes("t", "id", xend="end")) + pl.geom_hline_states(overlap="lanes")
    picture = Picture(lanes + facet_outcomes("v"))
    colours = key_colours(picture.figure)
    assert picture.at(2.5, 0.7).tolist() == rgb(colours["A"]).tolist()
    assert picture.at(2.5, 0.3).tolist() == rgb(colours["B"]).tolist()
