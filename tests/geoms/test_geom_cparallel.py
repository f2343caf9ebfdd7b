import re
from collections import Counter
from itertools import permutations

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, key_colours, rgb, saved
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.offsetbox import AnchoredOffsetbox
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_lasagna import (
    geom_cparallel,
    pattern_table,
    stat_embed_patterns,
    stat_highlight_patterns,
    stat_jitter_patterns,
    stat_sort_rows,
)
from plotnine_lasagna.artists.parallel import ParallelArtist


def events(*subjects, **columns):
    """Read subjects such as "a bc": a at time 1, then b and c together at time 2."""
    records = [
        (i, t, event)
        for i, text in enumerate(subjects)
        for t, event in [(t, e) for t, now in enumerate(text.split(" "), 1) for e in now]
        or [(None, None)]
    ]
    frame = pd.DataFrame(records, columns=["id", "t", "e"])
    return frame.assign(
        **{name: np.asarray(values)[frame["id"]] for name, values in columns.items()}
    )


def plot(frame, **options):
    weight = {"weight": "w"} if "w" in frame else {}
    return p9.ggplot(frame, p9.aes("t", "e", group="id", **weight)) + geom_cparallel(**options)


def shares(p):
    return pattern_table(p).groupby("pattern")["share"].agg(list).to_dict()


def highlighted(p, **rules):
    table = pattern_table(p + stat_highlight_patterns(**rules))
    return set(table.loc[table["highlighted"], "pattern"])


def red(p):
    return p + p9.scale_color_manual(["#ff0000", "#0000ff", "#00ff00", "#ffff00"])


def colour_at(picture, x, y, row, panel=0):
    ax = picture.axes[panel]
    unit = ax.findobj(ParallelArtist)[0].unit()
    across, up = ax.transData.transform((x, y)) + unit * np.array([row.dx, row.dy])
    return picture.pixels[len(picture.pixels) - 1 - int(up), int(across)].astype(int)


def test_alignments():
    frame = events("a  bc", " a b", "")
    assert shares(plot(frame)) == {"()": [1 / 3], "(a)-(b)": [1 / 3] * 2, "(a)-(b,c)": [1 / 3] * 2}
    assert pattern_table(plot(events("a b c"), align="last"))["position"].tolist() == [-2, -1, 0]
    assert set(shares(plot(frame, align="time"))) == {"()", "(a)@1-(b,c)@3", "(a)@2-(b)@3"}
    assert set(shares(plot(frame, binwidth=2))) == {"()", "(a)-(b,c)", "(a,b)"}
    titles = {
        "first": "position in the sequence",
        "last": "position, counted back from the last",
        "time": "t",
    }
    for align, title in titles.items():
        assert title in Picture(plot(frame, align=align)).texts()


def test_dates():
    frame = events("a b").assign(t=pd.to_datetime(["2020-01-20", "2020-03-05"]))
    p = plot(frame, align="time", binwidth="1 month")
    assert list(shares(p)) == ["(a)@2020-01-01-(b)@2020-03-01"]
    assert highlighted(p, pattern="(a)@2020-01-01-(b)") == set(shares(p))
    assert Picture(p).ticks("x")[0].startswith("20")


def test_states_collapse_unless_aligned_on_time():
    frame = events("a a b b a", "a ab ab b")
    assert set(shares(plot(frame, states=True))) == {"(a)-(b)-(a)", "(a)-(a,b)-(b)"}
    assert list(shares(plot(events("a a"), states=True, align="time"))) == ["(a)@1-(a)@2"]


def test_events_follow_categories_else_their_typical_order():
    frame = events("z m a", "z a", "zm")
    assert Picture(plot(frame)).ticks()[::-1] == ["z", "m", "a"]
    assert "(z,m)" in shares(plot(frame))
    frame["e"] = pd.Categorical(frame["e"], list("mza"))
    assert Picture(plot(frame)).ticks()[::-1] == ["m", "z", "a"]
    assert "(m,z)" in shares(plot(frame))


@pytest.mark.parametrize(("way", "arrives", "leaves"), [("up", 2, 3), ("down", 3, 2)])
def test_a_line_goes_through_simultaneous_events(way, arrives, leaves):
    p = red(plot(events("a bc d"), simultaneous=way) + stat_jitter_patterns(zone=0.2))
    picture, row = Picture(p), pattern_table(p).iloc[0]
    on = [(1.5, (1 + arrives) / 2), (2, 2.5), (2.5, (leaves + 4) / 2)]
    assert all((colour_at(picture, *at, row) == [255, 0, 0]).all() for at in on)
    assert (colour_at(picture, 1.5, (1 + leaves) / 2, row) != [255, 0, 0]).any()


@pytest.mark.parametrize("size", [(9, 3), (5, 8)])
def test_squares_are_square_with_areas_in_proportion(size):
    p = red(plot(events("a", "b", "c d", w=[8, 2, 0]))) + p9.theme(dpi=200, legend_position="none")
    pixels, areas = Picture(p, size).pixels, []
    for colour in ("#ff0000", "#0000ff"):
        down, across = np.nonzero((pixels == rgb(colour)).all(axis=2))
        assert abs(np.ptp(down) - np.ptp(across)) <= 1
        areas.append((np.ptp(down) + 3) ** 2)
    assert areas[0] / areas[1] == pytest.approx(4, rel=0.12)


def test_repeats_are_a_sunflower():
    def middle(frame):
        p = red(plot(frame))
        return colour_at(Picture(p), 1, 1, pattern_table(p).iloc[0])[0]

    assert list(shares(plot(events("aaa")))) == ["(a,a,a)"]
    assert middle(events("aaa")) < 100 < middle(events("a"))


def test_those_without_events_lie_outside_the_bottom_left_zone():
    picture = Picture(red(plot(events("", "", "a"))) + p9.theme(legend_position="none"))
    down, across = np.nonzero((picture.pixels == [255, 0, 0]).all(axis=2))
    x, y = (
        picture.axes[0].transData.transform((1, 1))
        - 0.325 * picture.axes[0].findobj(ParallelArtist)[0].unit()
    )
    assert across.max() < x and len(picture.pixels) - down.min() < y + 1
    assert np.ptp(down) == pytest.approx(np.ptp(across), abs=1)


def test_panels_share_spots_and_colours_and_state_their_n():
    frame = events("a", "a", "b", "b", "b", "a", "c", g=list("xxxyyyy"))
    p = red(plot(frame)) + stat_highlight_patterns(min_share=0.3) + p9.facet_wrap("g")
    table, picture = pattern_table(p), Picture(p)
    assert (table.groupby("pattern")[["dx", "dy"]].nunique() == 1).all(axis=None)
    b = table[table["pattern"] == "(b)"].iloc[0]
    assert (colour_at(picture, 1, 2, b, 0) == colour_at(picture, 1, 2, b, 1)).all()
    assert np.ptp(colour_at(picture, 1, 1, table.iloc[0], 1)) == 0  # (a) is grey there
    assert picture.legend() == ["pattern", "a", "b"]
    assert {"n = 3, 100% highlighted", "n = 4, 50% highlighted"} <= set(picture.texts())


def test_highlighting_rules():
    p = plot(events("a b", "a c b", "b a", "ab", w=[60, 30, 6, 4]))
    assert highlighted(p) == {"(a)-(b)", "(a)-(c)-(b)", "(b)-(a)"}
    assert highlighted(p, cumulative=0.9) == {"(a)-(b)", "(a)-(c)-(b)"}
    assert highlighted(p, rare=True) == highlighted(p, pattern=["(b, a)"]) == {"(a,b)"}
    for part in (["a", "b"], "(a)-(b)"):
        assert highlighted(p, contains=part) == {"(a)-(b)", "(a)-(c)-(b)"}
    assert highlighted(p, contains="b", rare=0.1) == {"(b)-(a)", "(a,b)"}
    assert highlighted(p, by=lambda pattern: len(pattern.steps) == 3) == {"(a)-(c)-(b)"}
    with pytest.warns(PlotnineWarning, match="no drawn pattern matches"):
        assert highlighted(p, pattern="(c)") == set()


def test_awkward_event_names():
    frame = events("a b").assign(e=["fell (badly), again", "$1-$2"])
    [text] = shares(plot(frame))
    assert highlighted(plot(frame), pattern=text) == {text}
    assert " ".join(Picture(plot(frame)).legend()[1].split()) == r"fell (badly), again → \$1-\$2"


def test_graded_colour():
    p = plot(events("a", "a", "b", w=[3, 1, 1], age=[20, 40, 50], sex=list("fmm")))
    for by, expected in [
        ("age", [25, 50]),
        ("sex", [0.25, 1]),
        (lambda pattern: pattern.share, [0.8, 0.2]),
    ]:
        assert pattern_table(p + stat_highlight_patterns(by=by))["value"].tolist() == expected
    graded = p + stat_highlight_patterns(by="age") + p9.scale_color_gradient("#0000ff", "#ff0000")
    assert (colour_at(Picture(graded), 1, 2, pattern_table(graded).iloc[1]) == [255, 0, 0]).all()
    assert Picture(graded).legend()[0] == "age"
    assert pattern_table(p + p9.aes(color=p9.after_stat("share")))["value"].tolist() == [0.8, 0.2]


def test_embedding_thins_lines_and_chooses_hosts():
    p = plot(events("a", "a b", "a c", w=[4, 1, 5]))
    assert shares(p + stat_embed_patterns()) == {"(a)-(b)": [0.1, 0.1], "(a)-(c)": [0.9, 0.5]}
    assert shares(p + stat_embed_patterns(into="uniform")) == {
        "(a)-(b)": [0.3, 0.1],
        "(a)-(c)": [0.7, 0.5],
    }
    assert highlighted(p + stat_embed_patterns(), min_share=0.8) == {"(a)-(c)"}
    assert shares(plot(events("b", "a b"), align="last", stat="embed_patterns")) == {
        "(a)-(b)": [0.5, 1]
    }
    timed = plot(events(" b", "b", "a b c"), align="time") + stat_embed_patterns()
    assert shares(timed) == {"(b)@1": [1 / 3], "(a)@1-(b)@2-(c)@3": [1 / 3, 2 / 3, 1 / 3]}


def test_the_stats_commute():
    frame = events("a", "a b", "a c", "ab c", "c")
    parts = [
        geom_cparallel(),
        stat_embed_patterns(),
        stat_highlight_patterns(min_share=0.3),
        stat_jitter_patterns(seed=4),
    ]
    bare = p9.ggplot(frame, p9.aes("t", "e", group="id"))
    tables = [pattern_table(bare + list(order)) for order in permutations(parts)]
    assert all(table.equals(tables[0]) for table in tables)
    assert not tables[0].equals(pattern_table(bare + parts + stat_jitter_patterns(seed=5)))


COHORTS = st.lists(
    st.tuples(st.text("abc ", max_size=7), st.integers(1, 500), st.booleans()),
    min_size=1,
    max_size=25,
)
ALIGNS = st.sampled_from(["first", "last", "time"])


def cohort(rows):
    texts, weights, groups = zip(*rows, strict=True)
    return events(*texts, w=weights, g=groups)


def assert_packed(table, zone):
    dx, dy, side = table.groupby("pattern")[["dx", "dy", "side"]].max().to_numpy().T
    assert (np.maximum(np.abs(dx), np.abs(dy)) + side / 2 <= zone / 2).all()
    apart = (
        np.maximum(np.abs(dx - dx[:, None]), np.abs(dy - dy[:, None])) - (side + side[:, None]) / 2
    )
    assert (apart[np.triu_indices(len(dx), 1)] > 0).all()
    assert (
        np.ptp(
            table["side"] ** 2 - table["share"] * (table["side"] ** 2).max() / table["share"].max()
        )
        < 1e-9
    )


@given(COHORTS, ALIGNS, st.sampled_from([None, stat_embed_patterns()]), st.sampled_from([0.3, 1]))
def test_squares_never_touch_or_leave_the_zone(rows, align, embed, zone):
    p = (
        plot(cohort(rows), align=align)
        + embed
        + stat_jitter_patterns(zone=zone)
        + p9.facet_wrap("g")
    )
    table = pattern_table(p)
    inside = table[table["pattern"] != "()"]  # the empty pattern lies outside the zones
    if len(inside):
        assert_packed(inside, zone)


@given(COHORTS, ALIGNS, st.sampled_from(["most-frequent", "uniform"]))
def test_embedding_keeps_each_events_weight_at_each_position(rows, align, into):
    def totals(p):
        found = Counter()
        for (g, pattern), own in pattern_table(p).groupby(["g", "pattern"]):
            for step, row in zip(
                re.findall(r"\((.*?)\)", pattern), own.fillna(0).itertuples(), strict=True
            ):
                for event in step.split(","):
                    found[g, row.position, event] += row.weight
        return dict(+found)

    p = plot(cohort(rows), align=align) + p9.facet_wrap("g")
    assert totals(p + stat_embed_patterns(into=into)) == pytest.approx(totals(p))


def test_very_many_patterns_are_reported_and_still_drawn():
    ids = np.arange(5100)
    frame = pd.DataFrame(
        {
            "id": ids.repeat(2),
            "t": np.c_[ids // 100, 60 + ids % 100].ravel(),
            "e": ["a", "b"] * 5100,
        }
    )
    with pytest.warns(PlotnineWarning, match="5,100 distinct patterns.*binwidth=.*fewer events"):
        table, picture = (
            pattern_table(plot(frame, align="time")),
            saved(plot(frame, align="time"), "png"),
        )
    assert len(picture) > 10_000
    assert_packed(table[table["pattern"].isin(table["pattern"].unique()[::3])], 0.65)


@pytest.mark.parametrize(
    ("frame", "part", "message"),
    [
        (
            events("a b").assign(w=[1, 2]),
            None,
            "geom_cparallel: weight='w' varies within subject 0",
        ),
        (events("a b").assign(t=[1, None]), None, "event 'b' of subject 0 has no time"),
        (events("a b").assign(id=[1, None]), None, "group is missing in 1 record"),
        (
            events("a"),
            stat_highlight_patterns(contains="z"),
            "stat_highlight_patterns: contains= names 'z'",
        ),
        (events("a"), stat_highlight_patterns(pattern="(a"), "not a pattern"),
        (events("a", "a", "a", k=list("xyz")), stat_highlight_patterns(by="k"), "3 categories"),
        (events("a"), p9.scale_y_continuous(), "Use scale_y_discrete"),
    ],
)
def test_bad_input(frame, part, message):
    with pytest.raises(PlotnineError, match=message):
        pattern_table(plot(frame) + part)


def test_families_do_not_mix():
    with pytest.raises(PlotnineError, match="not one of this geom's stats"):
        geom_cparallel(stat=stat_sort_rows())
    with pytest.raises(PlotnineError, match="cannot draw its results"):
        plot(events("a")) + stat_embed_patterns(geom="tile")


def test_the_legend_names_the_empty_pattern_and_can_give_shares():
    frame = events("a b", "a b", "a", "", w=[2, 3, 3, 2], g=list("xyxy"))
    assert Picture(plot(frame)).legend() == ["pattern", "a → b", "a", "no event"]
    pooled = plot(frame, shares=True) + p9.facet_wrap("g")
    assert Picture(pooled).legend()[1:] == ["a → b: 50%", "a: 30%", "no event: 20%"]
    embedded = plot(frame, shares=True) + stat_embed_patterns()
    keys = [key.replace("\N{NO-BREAK SPACE}", " ") for key in Picture(embedded).legend()]
    assert keys[1:] == ["a 80% → b 50%", "no event 20%"]


def test_a_legend_below_stays_on_the_page():
    frame = events(*(" ".join(order) for order in permutations("abc")))
    frame = frame.replace({letter: f"long event {letter}" for letter in "abc"})
    figure = Picture(plot(frame) + p9.theme(legend_position="bottom")).figure
    [box] = [each.get_window_extent() for each in figure.findobj(AnchoredOffsetbox)]
    assert 0 <= box.x0 < box.x1 <= figure.bbox.width


def test_an_embedded_line_has_its_rare_steps_in_brackets():
    frame = events("a", "a b", "a b c", "a b c d", w=[30, 40, 29, 1])
    assert Picture(plot(frame) + stat_embed_patterns()).legend()[1] == "a → b → [c → d]"


def test_no_more_colours_than_can_be_told_apart():
    frame = events(*(" ".join(order) for order in permutations("abcd")))
    keys = key_colours(Picture(plot(frame) + stat_highlight_patterns(rare=True)).figure)
    assert len(set(keys.values())) == len(keys) == 9
    assert list(keys)[-1] == "16 more"


@pytest.mark.parametrize(
    ("align", "kept"), [("first", ["(a)-(b)", "(b)"]), ("last", ["(a)-(b)", "(b)", "(b)-(c)"])]
)
def test_depth_pools_sequences(align, kept):
    found = shares(plot(events("a b", "a b c", "a b c", "b"), depth=2, align=align))
    assert sorted(found) == kept
    assert found["(a)-(b)"] == [0.75 if align == "first" else 0.25] * 2


def test_without_zones_lines_pass_through_the_grid_points():
    p = red(plot(events("a b", "a b", "a c"))) + stat_jitter_patterns(zone=0)
    assert (pattern_table(p)[["dx", "dy"]] == 0).all(axis=None)
    assert Picture(p).at(2, 2).tolist() == [255, 0, 0]


@pytest.mark.parametrize("seed", range(4))
def test_no_square_sits_on_another_patterns_upright(seed):
    rng = np.random.default_rng(seed)
    steps = ["a", "b", "c", "ab", "ac", "bc", "abc"]
    frame = events(*(" ".join(rng.choice(steps, 2)) for _ in range(25)))
    frame["e"] = pd.Categorical(frame["e"])
    table, squares = pattern_table(plot(frame) + stat_jitter_patterns(seed=seed)), []
    for row in table.itertuples():
        step = re.findall(r"\((.*?)\)", row.pattern)[int(row.position) - 1].split(",")
        squares.append((row, ["abc".index(event) + row.dy for event in step]))
    for (line, ends), (other, heights) in permutations(squares, 2):
        near = 2 * abs(line.dx - other.dx) < 0.75 * line.side + other.side
        if line.position == other.position and near:
            assert not any(min(ends) < height < max(ends) for height in heights)


@pytest.mark.parametrize("coord", [p9.coord_cartesian(), p9.coord_flip()], ids=["plain", "flip"])
def test_in_a_crowd_uprights_break_for_other_patterns_squares(coord):
    rng = np.random.default_rng(0)
    frame = events(
        *(" ".join("".join(rng.choice(list("abcde"), 2, False)) for _ in "12") for _ in range(400))
    )
    (artist,) = Picture(plot(frame) + coord).figure.findobj(ParallelArtist)
    _, lines, squares, *_ = artist.marks
    bars, boxes = artist.corners(lines, 0), artist.corners(squares, 0)
    across = int(isinstance(coord, p9.coord_flip))
    upright = lines.point[:, across] == lines.end[:, across]
    low = np.maximum(bars.min(axis=1)[:, None], boxes.min(axis=1))
    high = np.minimum(bars.max(axis=1)[:, None], boxes.max(axis=1))
    own = (lines.offset[:, None] == squares.offset).all(axis=2)
    own |= (lines.end_offset[:, None] == squares.offset).all(axis=2)
    assert (lines.offset != lines.end_offset).any()
    assert not ((high - low > 1e-6).all(axis=2) & ~own)[upright].any()


def test_the_ink_of_a_grey_line_goes_with_its_share():
    def ink(weight):
        frame = events("a a", "b b", w=[1 - weight, weight])
        picture = Picture(plot(frame) + p9.theme_void() + p9.theme(dpi=200))
        ax = picture.axes[0]
        (x, low), (_, high) = ax.transData.transform([(1.5, 1.6), (1.5, 2.4)]).astype(int)
        return (255 - picture.pixels[::-1][low:high, x, 0].astype(int)).sum()

    assert ink(0.04) / ink(0.004) == pytest.approx(10, rel=0.25)
