"""Cross every family with the parts of plotnine, beside the stock geom that draws the same."""

import copy
import io
import pickle
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, key_colours, rgb
from matplotlib.collections import PathCollection
from matplotlib.text import Text
from plotnine import aes, ggplot
from plotnine.animation import PlotnineAnimation
from plotnine.exceptions import PlotnineError, PlotnineWarning

import plotnine_lasagna as pl
from plotnine_lasagna.pipeline.compat import build_copy

NEXT = hasattr(p9, "dup_axis")
DATA = pd.DataFrame(
    {
        "id": np.repeat(list("abcd"), 4),
        "t": [1, 2, 3, 4] * 4,
        "v": list("CBBAAABCBCCAABAC"),
        "arm": np.repeat(list("pqpq"), 4),
    }
).assign(
    item=lambda d: "q" + d["t"].astype(str),
    date=lambda d: pd.Timestamp("2020-01-01") + pd.to_timedelta(d["t"], "D"),
    level=np.repeat([2, 6, 10, 14], 4),
    first=lambda d: d.groupby("id")["v"].transform("first"),
    start=lambda d: d["t"] - 0.4,
    end=lambda d: d["t"] + 0.6,
)
TREE = pl.Tree.from_levels(DATA, ["arm", "id"])
PALETTE = {"A": "#ff0000", "B": "#0000ff", "C": "#00ff00"}
AES = "fill", "color"
SORT = pl.stat_sort_rows(by=pl.key.pattern())
TILE, LINE = p9.geom_tile(), p9.geom_line()


@dataclass
class Family:
    """Our layers, the stock one that draws the same, and what kinds of scale they have."""

    mapping: aes
    ours: list
    stock: object = None
    has: str = ""
    marks: aes = field(default_factory=aes)


CELLS, SERIES = [pl.geom_lasagna(), SORT], pl.geom_timebox(size=4)
EVENTS = pl.geom_cparallel(align="time", color="black")
CODED = aes("t", "id", fill="v")
FAMILIES = {
    "lasagna": Family(aes("t", "id", fill="v"), CELLS, TILE, "numbers rows fill"),
    "lasagna of items": Family(aes("item", "id", fill="v"), CELLS, TILE, "items rows fill"),
    "lasagna of dates": Family(aes("date", "id", fill="v"), CELLS, TILE, "dates rows fill"),
    "state lines": Family(
        aes("start", "id", xend="end", color="v"),
        [pl.geom_hline_states(), SORT],
        p9.geom_segment(aes(yend="id")),
        "numbers rows color",
        aes(x="t"),
    ),
    "timebox": Family(
        aes("t", "level", group="id", color="first"), [SERIES], LINE, "numbers levels color"
    ),
    "timebox of items": Family(
        aes("item", "level", group="id", color="first"), [SERIES], LINE, "items levels color"
    ),
    "events": Family(aes("item", "v", group="id"), [EVENTS], LINE, "items events"),
    "flows": Family(aes("item", "id", fill="v"), [pl.geom_flows()], None, "items fill"),
    "probabilities": Family(CODED, [pl.stat_state_probability()], None, "numbers fill"),
    "top patterns": Family(CODED, [pl.stat_top_patterns(n=3)], None, "numbers fill"),
    "rectangles": Family(aes(), [pl.geom_srd(sets={"early": "t < 3", "is A": "v == 'A'"})]),
    "tree": Family(aes("t", "level", group="id"), [pl.geom_tree(tree=TREE)]),
    "focus tree": Family(aes("t", "level", group="id"), [pl.geom_doi_tree(tree=TREE)]),
    "sankey": Family(aes(group="id", fill="v"), [pl.geom_doi_sankey(tree=TREE)]),
}


def colour_parts(ae):
    manual, other = getattr(p9, f"scale_{ae}_manual"), getattr(p9, f"scale_{ae}_brewer")
    return {
        f"{ae} title": (ae, [manual(PALETTE, name="State")]),
        f"{ae} labels": (ae, [manual(PALETTE, breaks=["C", "A"], labels=["sea", "hay"])]),
        f"{ae} limits": (ae, [other(type="qual", limits=["C", "Z", "B", "A"])]),
        f"{ae} guide": (ae, [p9.guides(**{ae: p9.guide_legend(title="Key", reverse=True)})]),
        f"{ae} no guide": (ae, [p9.guides(**{ae: "none"})]),
    }


# Each part names the kind of scale that a family must have to take it.
PARTS = {
    "alone": ("", []),
    "wrap": ("", [p9.facet_wrap("arm", scales="free_y")]),
    "grid": ("", [p9.facet_grid("arm ~ .", scales="free_y", labeller="label_both")]),
    "titles": ("", [p9.labs(title="Title", caption="Caption")]),
    "theme": ("", [p9.theme_dark(), p9.theme(legend_position="bottom")]),
    "named sizes": ("", [p9.theme(axis_text=p9.element_text(size="small"))]),
    "listed sizes": ("rows", [p9.theme(axis_text_y=p9.element_text(size=[8, 9, 10, 11]))]),
    "flip": ("", [p9.coord_flip()]),
    "zoom": ("numbers", [p9.coord_cartesian(xlim=(0, 8))]),
    "x ticks": ("numbers", [p9.scale_x_continuous(name="X", breaks=[1, 3], labels=["i", "iii"])]),
    "x limits": ("numbers", [p9.scale_x_continuous(limits=(-2, 8), expand=(0, 1))]),
    "x reversed": ("numbers", [p9.scale_x_reverse()]),
    "x log": ("numbers", [p9.scale_x_log10(breaks=[1, 2, 4])]),
    "more room": ("numbers", [p9.expand_limits(x=12)]),
    "beyond": ("numbers", [p9.annotate("point", x=12, y="a")], "rows"),
    "date ticks": ("dates", [p9.scale_x_date(name="X", date_breaks="1 day", date_labels="%d %b")]),
    "item labels": ("items", [p9.scale_x_discrete(name="X", labels=list("wxyz"))]),
    "item breaks": ("items", [p9.scale_x_discrete(breaks=["q1", "q3"], labels=["x", "y"])]),
    "item order": ("items", [p9.scale_x_discrete(limits=["q4", "q2", "q3", "q1"])]),
    "between items": ("items", [p9.geom_vline(xintercept=2.5)]),
    "row labels": ("rows", [p9.scale_y_discrete(name="Y", labels={"a": "Ann"})]),
    "row order": ("rows", [p9.scale_y_discrete(limits=list("dbca"), labels=list("DBCA"))]),
    "event labels": ("events", [p9.scale_y_discrete(name="Y", labels={"A": "first"})]),
    "y ticks": ("levels", [p9.scale_y_log10(name="Y", breaks=[3, 10])]),
    **colour_parts("fill"),
    **colour_parts("color"),
}
CHOSEN_TICKS = {"x ticks": 0, "x log": 0, "date ticks": 0, "on top": 0, "second x": 0, "y ticks": 1}
if NEXT:
    PARTS["on top"] = "numbers", [p9.scale_x_continuous(position="top", breaks=[1, 4])]
    PARTS["second x"] = "numbers", [p9.scale_x_continuous(breaks=[2], sec_axis=p9.dup_axis())]
    PARTS["on the panel"] = "numbers", [p9.geom_point(aes(x="I(t / 8)", y="I(t / 5)"), alpha=0)]


def crossed(twins):
    return [
        (family, part)
        for family, own in FAMILIES.items()
        for part, (needs, _, *more) in PARTS.items()
        if {needs, *more} <= {"", *own.has.split()}
        and bool(own.stock) == twins
        and not (part == "on the panel" and not twins)
        and (needs or family == "lasagna" or " of " not in family)
        and not (part == "flip" and family in ("focus tree", "sankey"))  # refused
    ]


def plot_of(family, layers, parts=()):
    plot = ggplot(DATA, family.mapping) + layers + list(parts)
    for ae in set(AES) & set(family.mapping):
        if plot.scales.get_scales(ae) is None:
            plot += getattr(p9, f"scale_{ae}_manual")(PALETTE)
    return plot + p9.theme(figure_size=(4.5, 3), dpi=60)


def ticks(axis):
    low, high = sorted(axis.get_view_interval())
    places = axis.get_majorticklocs()
    labels = axis.get_major_formatter().format_ticks(places)
    return {text: at for text, at in zip(labels, places, strict=True) if low <= at <= high}


def marks(ax):
    found = [c.get_offsets() for c in ax.collections if type(c) is PathCollection]
    return np.asarray(np.concatenate(found))


def named(places, axis):
    """Return the label at each place, which is how a reader finds a row or a column."""
    labels = {round(at, 6): text for text, at in ticks(axis).items()}
    return [labels.get(round(at, 6)) for at in places]


def titles(figure):
    """Return the text of titles and strips."""
    drawn = [a for a in figure.findobj() if type(a).__name__ == "StripText"] + figure.texts
    return sorted(text.get_text() for text in drawn if isinstance(text, Text))


@pytest.mark.thorough
@pytest.mark.parametrize(("family", "part"), crossed(twins=True))
def test_as_the_stock_geom_draws_it(family, part):
    family, parts = FAMILIES[family], PARTS[part][1]
    marker = p9.geom_point(family.marks, alpha=0, show_legend=False)
    picture = Picture(plot_of(family, [*family.ours, marker], parts))
    figure, kinds = plot_of(family, [family.stock, marker], parts).draw(), family.has.split()
    assert titles(picture.figure) == titles(figure)
    assert len(picture.figure.axes) == len(figure.axes)

    for ours, stock in zip(picture.figure.axes, figure.axes, strict=True):
        for kind, i in zip(kinds, (1, 0) if part == "flip" else (0, 1), strict=False):
            mine, theirs = ((ax.xaxis, ax.yaxis)[i] for ax in (ours, stock))
            places, expected = marks(ours)[:, i], marks(stock)[:, i]
            if part == "on the panel":
                shares = [
                    (at[-1] - axis.get_view_interval()[0]) / np.ptp(axis.get_view_interval())
                    for at, axis in ((places, mine), (expected, theirs))
                ]
                assert shares[0] == pytest.approx(shares[1])
            elif kind in ("rows", "items", "events"):
                assert named(places, mine) == named(expected, theirs)
                assert set(ticks(mine)) == set(ticks(theirs))
            else:
                assert places == pytest.approx(expected)
                shown = np.array(list(ticks(mine).values()))
                assert np.ptp(shown) >= 0.4 * np.ptp(places) or part == "second x"
                if CHOSEN_TICKS.get(part) == i:
                    assert ticks(mine) == pytest.approx(ticks(theirs))
        if part == "between items":
            line = ours.collections[-1].get_segments()[0][0, 0]
            assert line == (ticks(ours.xaxis)["q2"] + ticks(ours.xaxis)["q3"]) / 2
        if part == "second x":
            assert [ticks(a.xaxis) for a in ours.child_axes] == [
                ticks(a.xaxis) for a in stock.child_axes
            ]

    if ae := next((ae for ae in AES if ae in kinds), None):
        assert list(key_colours(picture.figure).items()) == list(key_colours(figure).items())
        drawn = build_copy(plot_of(family, [family.stock], parts))[0][0].data
        for number, ax in enumerate(picture.figure.axes):
            expected = drawn.loc[drawn["PANEL"] == number + 1, ae]
            panel = picture.axes.index(ax)
            places, time = marks(ax)[: len(expected)], int(part == "flip")
            places[:, time] += (places[:, time].mean() - places[:, time]) / 8  # off a line's end
            seen = [tuple(picture.at(x, y, panel)) for x, y in places]
            assert sorted(seen) == sorted(tuple(rgb(colour)) for colour in expected)


@pytest.mark.thorough
@pytest.mark.parametrize(("family", "part"), crossed(twins=False))
def test_families_that_no_stock_geom_draws(family, part):
    family, parts = FAMILIES[family], PARTS[part][1]
    table = pl.time_table if family.has else pl.node_table if family.mapping else pl.srd_table
    plot = plot_of(family, family.ours, parts)
    stock = plot_of(family, [TILE], parts) if family.has else ggplot(DATA) + p9.geom_blank() + parts
    figure, twin = plot.draw(), stock.draw()
    assert set(titles(twin)) - {"id"} <= set(titles(figure))
    assert len(figure.axes) == len(twin.axes)
    assert not any(
        ticks(ax.xaxis) or ticks(ax.yaxis) for ax in figure.axes if table is pl.srd_table
    )
    if family.has:
        assert key_colours(figure) == key_colours(twin)
        if part in CHOSEN_TICKS or part.startswith("item"):
            assert list(ticks(figure.axes[0].xaxis)) == list(ticks(twin.axes[0].xaxis))
    if len(figure.axes) == 1 and part != "item order":
        pd.testing.assert_frame_equal(table(plot), table(plot_of(family, family.ours)))


@pytest.mark.thorough
@pytest.mark.parametrize("name", FAMILIES)
def test_a_drawn_plot_is_reused_copied_and_pickled(name):
    family = FAMILIES[name]
    layers = [*family.ours, p9.theme(dpi=40)] + [pl.scale_fill_lasagna()] * ("fill" in family.has)
    first = Picture(ggplot(DATA, family.mapping) + copy.deepcopy(layers)).pixels
    before = pickle.dumps(layers)  # now that the tree has worked out its shape
    plot = ggplot(DATA, family.mapping) + layers
    plot.save(io.BytesIO(), format="png", verbose=False)
    copies = copy.deepcopy(plot), pickle.loads(pickle.dumps(plot))
    plot.draw()
    assert pickle.dumps(layers) == before
    for again in *copies, ggplot(DATA, family.mapping) + layers:
        assert (Picture(again).pixels == first).all()


@pytest.mark.thorough
@pytest.mark.parametrize("name", FAMILIES)
def test_every_frame_of_an_animation_is_true(name):
    family = FAMILIES[name]
    later = DATA.assign(v=DATA["v"].to_numpy()[::-1])
    if "rows" in family.has:
        later.loc[5, "v"] = None
    parts = [p9.scale_y_discrete(limits=list("ABC"))] * ("events" in family.has)
    plots = [plot_of(family, family.ours, parts) for _ in range(2)]
    plots[1].data = later
    stills = [Picture(plot) for plot in plots]
    film = PlotnineAnimation(copy.deepcopy(plots))
    film._init_draw()
    [ax] = film._fig.axes
    for frame, still in zip(film.new_frame_seq(), stills, strict=True):
        film._pre_draw(frame, False)
        film._draw_frame(frame)
        film._fig.savefig(io.BytesIO(), format="rgba")
        assert ticks(ax.yaxis) == ticks(still.axes[0].yaxis)
        assert any(artist.get_visible() for artist in frame)


@pytest.mark.parametrize("name", ["rectangles", "tree", "focus tree", "sankey"])
def test_settings_of_an_axis_that_is_not_there_are_reported(name):
    family = FAMILIES[name]
    with pytest.warns(PlotnineWarning, match="did not use the breaks of scale_x_continuous"):
        plot_of(family, family.ours, [p9.scale_x_continuous(breaks=[1, 2])]).draw()


@pytest.mark.skipif(not hasattr(p9, "scale_x_binned"), reason="needs plotnine 0.16")
@pytest.mark.parametrize("name", ["lasagna", "state lines", "timebox"])
def test_a_binned_axis_is_refused(name):
    family = FAMILIES[name]
    with pytest.raises(PlotnineError, match="scale_x_binned"):
        plot_of(family, family.ours, [p9.scale_x_binned()]).draw()


@pytest.mark.skipif(not NEXT, reason="needs plotnine 0.16")
def test_collected_axes_keep_the_ids_of_each_order():
    plot = ggplot(DATA, aes("t", "id", fill="v")) + pl.geom_lasagna()
    picture = Picture((plot | plot + SORT) + p9.composition.plot_layout(axes="collect"))
    for panel, ids in enumerate(["abcd", "bdca"]):
        shown = [text.get_text() for text in picture.axes[panel].get_yticklabels()]
        assert sorted(shown) == list("abcd")
        assert picture.ticks("y", panel) == list(ids)
