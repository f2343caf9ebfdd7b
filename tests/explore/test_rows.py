"""Lasagnas and state lines in a real browser, against the static layers."""

import base64
import csv
import io
from importlib import import_module
from itertools import product

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture
from PIL import Image
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError, PlotnineWarning

import plotnine_lasagna as pl

COLOURS = {"a": "#ff0000", "b": "#0000ff", "c": "#00a000"}
ORDER = """app.view.stacks.map(({ blocks, order }, i) => blocks.map(({ first, last }) => {
    const { subjects } = app.view.groups[i];
    return [...order.slice(first, last + 1)].map((row) => app.spec.ids[subjects[row]]);
}))"""


def cohort(seed=0, n=30, steps=5):
    """Simulate records with many ties, some missing values and some absent ones."""
    rng = np.random.default_rng(seed)
    who = np.repeat(rng.permutation(n), steps)
    frame = pd.DataFrame(
        {
            "id": [f"p{i}" for i in who],
            "t": np.tile(np.arange(steps), n),
            "state": rng.choice(["a", "b", "c", None], n * steps, p=[0.7, 0.15, 0.1, 0.05]),
            "score": rng.choice([0.5, 1.25, -3, 8, np.nan], n * steps),
            "arm": rng.choice(["arm 2", "arm 10", "Arm 3", None], n)[who],
            "age": rng.integers(20, 24, n)[who],
            "w": rng.choice([0.1, 0.2, 0.3], n)[who],
            "site": rng.choice(["east", "west"], n)[who],
        }
    )
    frame["start"] = frame["t"] + rng.choice([0, 0.25], len(frame))
    frame["day"] = pd.Timestamp("2021-03-25") + pd.to_timedelta(frame["t"], unit="D")
    return frame[(rng.random(len(frame)) < 0.93) | (frame["t"] == 0)]


def lasagna(frame, **mapping):
    return (
        ggplot(frame, aes(**{"x": "t", "y": "id", "fill": "state"} | mapping)) + pl.geom_lasagna()
    )


def lines(frame, **mapping):
    mapping = {"x": "start", "xend": "t + 1", "y": "id", "color": "state"} | mapping
    return ggplot(frame, aes(**mapping)) + pl.geom_hline_states()


def plain(n=30, steps=5):
    return lasagna(cohort(n=n, steps=steps)) + p9.scale_fill_manual(COLOURS, na_value="#999999")


def dated(frame):
    return frame.assign(
        id=pd.Timestamp("2020-01-01") + pd.to_timedelta(frame["id"].str[1:].astype(int), unit="D")
    )


PLOTS = {
    "weighted": lambda f: lasagna(f, weight="w"),
    "classes": lambda f: lasagna(f, fill="score") + pl.scale_fill_lasagna(bins=2),
    "facets": lambda f: lasagna(f, x="day", fill="score") + p9.facet_wrap("site"),
    "clusters": lambda f: lasagna(f) + pl.stat_cluster_order(k=2) + p9.scale_x_reverse(),
    "items": lambda f: (
        lasagna(f, x="t.map('item {}'.format)", fill="score") + pl.stat_sort_columns()
    ),
    "outcomes": lambda f: (
        ggplot(f, aes("t", "id")) + pl.geom_lasagna() + pl.facet_outcomes("state", "score")
    ),
    "identity": lambda f: lasagna(f.replace({"state": COLOURS})) + p9.scale_fill_identity(),
    "spells": lines,
    "aligned": lambda f: lasagna(f) + pl.stat_align_time(at="age - 20"),
    "zoned lines": lambda f: (
        ggplot(
            f.assign(day=f["day"].dt.tz_localize("Europe/Oslo")), aes("day", "id", color="state")
        )
        + pl.geom_hline_states()
    ),
    "dated spells": lambda f: lines(
        f, x="day + pd.to_timedelta(start - t, 'D')", xend="day + pd.Timedelta('1D')"
    ),
    "durations": lambda f: lasagna(f, x="day - day.min()"),
    "calendar": lambda f: lines(dated(f)),
}


def pixel(tab, pane, share, place):
    """Return the place on the page of a share of the time axis, in a row or else on the axis."""
    own = f"app.view.panes[{pane}]"
    box, frame = tab.ask(f"[{own}.box, {own}.top.getBoundingClientRect().toJSON()]")
    y = box["head"] + box["height"] + 10
    if place is not None:
        y = tab.ask(f"{own}.pixel(({own}.rows.top[{place}] + {own}.rows.bottom[{place}]) / 2)")
    return frame["x"] + box["left"] + share * box["width"], frame["y"] + y


def static_order(plot):
    table = pl.row_table(plot)
    table["id"] = table["subject"].map(lambda each: str(each).removesuffix(" 00:00:00"))
    table = table.drop_duplicates("id").assign(site=lambda own: own.get("site", ""))
    return [
        [
            list(block["id"])
            for _, block in panel.groupby(panel["block"].astype(object).map(str), sort=False)
        ]
        for _, panel in table.groupby("site", sort=False, observed=True)
    ]


def chosen(tab):
    return set(tab.ask("app.view.selectedIds()"))


def colours(tab):
    """Return the pixels of the first pane's cells."""
    url = tab.ask("app.view.panes[0].cells.toDataURL()")
    return np.asarray(
        Image.open(io.BytesIO(base64.b64decode(url.split(",")[1]))).convert("RGB"), float
    )


def choose(tab, menu, label):
    tab.page.get_by_label(menu).select_option(label=label)


@pytest.mark.parametrize("seed, name", list(enumerate(PLOTS)))
def test_the_printed_call_gives_the_order_on_screen(tab, seed, name):
    rng, plot = np.random.default_rng(seed), PLOTS[name](cohort(seed))
    tab.open(plot, columns=["arm", "age"])
    assert tab.ask(ORDER) == static_order(plot)
    keys, panes = tab.ask("[app.spec.keys.length + app.spec.columns.length, app.view.panes.length]")
    for action in rng.permutation(["key"] * 4 + ["time"] * 2 + ["block"]):
        if action == "time":
            tab.page.mouse.click(*pixel(tab, rng.integers(panes), rng.uniform(0.1, 0.9), None))
        elif action == "block":
            choose(tab, "Blocks by", "arm")
        else:
            tab.page.get_by_label("Sort by").select_option(index=int(rng.integers(keys)) + 1)
        if action != "block" and rng.random() < 0.5:
            tab.page.get_by_text("Descending").click()
        if action == "time" or rng.random() < 0.4:
            assert tab.ask(ORDER) == static_order(tab.printed(plot))
    assert "key.at(" in tab.call
    assert tab.ask(ORDER) == static_order(tab.printed(plot))


def test_every_key_sorts_as_in_python_and_is_undone(tab):
    plot = lasagna(cohort(steps=3), weight="w") + pl.stat_sort_rows(by="age", within="site")
    tab.open(plot)
    start = tab.ask(ORDER)
    for index in range(1, tab.ask("app.spec.keys.length + app.spec.columns.length") + 1):
        tab.page.get_by_label("Sort by").select_option(index=index)
        tab.ask("app.view.turnLastSort()")
        assert tab.ask(ORDER) == static_order(tab.printed(plot)), tab.call
        tab.ask("[app.view.undo(), app.view.undo()]")
    choose(tab, "Sort by", "entropy")
    tab.page.get_by_text("Undo").click()
    assert tab.ask(ORDER) == start


@pytest.mark.parametrize("geom", [lasagna, lines])
@pytest.mark.parametrize("switches", [[], ["Vertical"], ["Horizontal"], ["Horizontal", "Vertical"]])
def test_the_pixels_are_those_of_the_printed_call(tab, geom, switches):
    scale = p9.scale_fill_manual if geom is lasagna else p9.scale_color_manual
    plot = geom(cohort(n=12)) + scale(COLOURS, na_value="#999999")
    tab.open(plot)
    choose(tab, "Sort by", "time in b")
    for switch in switches:
        tab.page.get_by_text(f"{switch} sort").click()
    found, (low, high) = colours(tab), tab.ask("app.view.panes[0].shown.axis.scale.knots")
    static = Picture(tab.printed(plot) + p9.theme(legend_position="none"))
    # Away from all edges, since spells start and end on quarters.
    for x, y in product(np.arange(low + 0.125, high, 0.25), np.arange(12) + 0.5):
        own = found[
            int((1 - y / 12) * found.shape[0]), int((x - low) / (high - low) * found.shape[1])
        ]
        expected = static.at(x, y)
        if expected.min() < 200:  # and not the panel or its grid
            np.testing.assert_allclose(own, expected, atol=2)
        else:
            assert own.min() > 200


@pytest.mark.parametrize("n", [2000, 12_000])
def test_thin_rows_blend_and_zooming_reaches_their_names(tab, n):
    states = np.where(np.arange(n) % 4, "a", "b")
    frame = pd.DataFrame({"id": [f"p{i}" for i in range(n)], "t": 0, "state": states})
    tab.open(lasagna(frame) + p9.scale_fill_manual(COLOURS))
    np.testing.assert_allclose(colours(tab).mean(axis=(0, 1)), [191, 0, 64], atol=2)
    tab.page.get_by_label("Find an id").fill("p1200")
    assert tab.page.text_content(".lx-subject b") == "p1200"
    tab.page.keyboard.press("Enter")
    assert colours(tab)[len(colours(tab)) // 2, 5].tolist() == [0, 0, 255]
    tab.page.mouse.move(*pixel(tab, 0, 0.5, 1201))
    assert tab.page.text_content(".lx-tip").split("\n") == ["p1201", "t: 0", "state: a"]
    tab.page.mouse.wheel(0, 600)
    tab.page.wait_for_function(
        "document.querySelector('.lx-root').lasagna.view.panes[0].placeAt(3) > 1200"
    )


def test_hover_and_a_click_tell_of_one_subject(tab):
    frame = cohort()
    tab.open(lasagna(frame, fill="score") + pl.geom_row_annotation("age"), columns="site")
    record = frame[frame["score"] == 1.25].iloc[3]
    place = tab.ask(ORDER)[0][0].index(record["id"])
    tab.page.mouse.click(*pixel(tab, 0, (record["t"] + 0.5) / 5, place))
    tab.page.mouse.move(*pixel(tab, 0, (record["t"] + 0.4) / 5, place))
    about = [f"{name}: {record[name]}" for name in ("t", "score", "site", "age")]
    assert tab.page.text_content(".lx-tip").split("\n") == [record["id"], *about]
    assert tab.page.text_content(".lx-subject b") == record["id"]


def test_a_key_emphasises_its_state(tab):
    tab.open(plain())
    before = colours(tab)
    tab.page.get_by_role("button", name="b", exact=True).click()
    after, own = colours(tab), (before == [0, 0, 255]).all(axis=2)
    assert own.any() and (after[own] == before[own]).all() and after[~own].min() > 190


def test_lanes_share_their_row(tab):
    frame = pd.DataFrame({"id": "p", "start": [0, 1], "end": [2, 3], "state": ["a", "b"]})
    plot = ggplot(frame, aes("start", "id", xend="end", color="state"))
    tab.open(plot + pl.geom_hline_states(overlap="lanes") + p9.scale_color_manual(COLOURS))
    found = colours(tab)
    height, width, _ = found.shape
    assert found[[height // 3, 2 * height // 3], width // 2].tolist() == [[255, 0, 0], [0, 0, 255]]


def test_drags_blocks_and_branches_select(tab):
    plot = plain() + pl.stat_cluster_order(k=2) + pl.geom_dendrogram()
    tab.open(plot)
    [blocks] = tab.ask(ORDER)
    tab.page.mouse.move(*pixel(tab, 0, 0.5, 2))
    tab.page.mouse.down()
    tab.page.mouse.move(*pixel(tab, 0, 0.5, 6), steps=2)
    tab.page.mouse.up()
    assert chosen(tab) == set(sum(blocks, [])[2:7])
    tab.page.mouse.click(*pixel(tab, 0, 1.02, 29))
    assert chosen(tab) == set(blocks[1])
    # The root's upper branch leads to the first cluster.
    place = tab.ask(
        "app.view.groups[0].branches.findLast((_, i, all) => i % 7 === 2 && all[i - 1] === all[0])"
    )
    left, _ = tab.point("rows", 0, 0)
    low, high = (pixel(tab, 0, 0, int(each(place)))[1] for each in (np.floor, np.ceil))
    tab.page.mouse.click(left + 6, low + (place % 1) * (high - low))
    assert chosen(tab) == set(blocks[0])


def test_ids_stay_text_on_the_page_and_in_a_spreadsheet(tab):
    ids = ["=1+1", "+a", "-b", "@c", "\t=d", 'e,"f"', "-5", "</script><img src=x onerror=alert(1)>"]
    frame = pd.DataFrame({"id": ids, "t": 0, "state": "<b>$a$</b>", "<i>": "<img src=y>"})
    tab.open(lasagna(frame) + pl.stat_sort_rows(by=pl.key.order(ids), within="<i>"))
    tab.page.mouse.click(*pixel(tab, 0, 0.5, 7))
    tab.page.mouse.click(*pixel(tab, 0, 1.02, 7))
    assert tab.page.text_content(".lx-subject b") == ids[-1]
    assert tab.page.locator("img").count() == 0
    assert tab.page.text_content(".lx-legends") == "state<b>$a$</b>"
    with tab.page.expect_download() as download:
        tab.page.get_by_text("Download ids").click()
    rows = csv.reader(io.StringIO(download.value.path().read_text("utf-8-sig")))
    assert [cell for cell, *_ in rows] == ["id", *(f"'{each}" for each in ids[:5]), *ids[5:]]


def test_it_works_by_keyboard(tab):
    plot = plain()
    tab.open(plot)
    tab.page.get_by_label("Sort by").focus()
    for _ in range(2):
        tab.page.keyboard.press("ArrowDown")
    assert tab.call == "stat_sort_rows(by=key.pattern(from_end=True))"
    tab.page.locator(".lx-rows").focus()
    for key in "Home", "ArrowRight", "s", "ArrowDown", "Shift+ArrowDown", "Enter", "+":
        tab.page.keyboard.press(key)
    [[order]] = static_order(tab.printed(plot))
    assert "key.at(1)) + coord_cartesian(ylim=" in tab.call
    assert chosen(tab) == set(order[1:3])
    assert tab.page.text_content(".lx-spoken").startswith(f"{order[2]}\nt: 1")
    assert np.ptp(tab.ask("app.view.y.window")) == pytest.approx(0.5)


@pytest.mark.parametrize("tab", [{"reduced_motion": "no-preference"}, {}], indirect=True)
def test_rows_glide_unless_motion_is_unwanted(tab):
    tab.open(plain())
    wanted = tab.ask("!matchMedia('(prefers-reduced-motion)').matches")
    step = "{ list: 'keys', index: 0, code: 'key.pattern()', up: true }"
    assert tab.ask(f"(app.view.addStep({step}), !app.view.panes[0].mover.hidden)") == wanted
    tab.page.locator(".lx-cells").last.wait_for(state="hidden")


@pytest.mark.parametrize(
    "tab", [{"viewport": {"width": 340, "height": 700}, "device_scale_factor": 2}], indirect=True
)
def test_a_narrow_dense_screen_gets_one_sharp_column(tab):
    tab.open(plain() + p9.facet_wrap("site") + pl.geom_row_annotation("arm"))
    first, second = (each.bounding_box() for each in tab.page.locator(".lx-rows").all())
    assert first["x"] == second["x"] and first["x"] + first["width"] <= 340
    assert tab.ask("document.documentElement.scrollWidth") <= 340
    assert len(colours(tab)) == 2 * tab.ask("app.view.panes[0].box.height")


def test_a_last_vertical_sort_becomes_the_switch(tab):
    tab.open(plain() + pl.stat_vertical_sort(within="site"))
    assert tab.call == 'stat_sort_rows(by="site", within="site") + stat_vertical_sort()'


def test_the_call_names_a_layer_that_a_vertical_sort_cannot_have(tab):
    tab.open(plain() + pl.geom_row_annotation("age"))
    tab.page.get_by_text("Vertical sort").click()
    assert tab.call == "stat_vertical_sort()  # leave out geom_row_annotation"


def test_the_page_carries_only_what_is_used_or_named(tab):
    frame = cohort().assign(id=lambda f: "secret " + f["id"], note="private")
    plot = lasagna(frame) + pl.stat_sort_rows(by=["age", "id"])
    tab.open(plot, columns="site", ids=False)
    assert tab.ask("app.spec.columns.map(({ label }) => label)") == ["site", "age"]
    assert not any(word in tab.path.read_text("utf-8") for word in ("secret", "private", "arm 2"))
    tab.page.mouse.move(*pixel(tab, 0, 0.1, 4))
    assert tab.page.text_content(".lx-tip").startswith("Row 5 of the plot")
    with pytest.raises(PlotnineError, match="'copy' would show the ids"):
        pl.explore(lasagna(frame.assign(copy=frame["id"])), columns="copy", ids=False)


@pytest.mark.parametrize(
    "plot, options, message",
    [
        (lambda: plain() + pl.geom_hline_states(), {}, "2 layers of subjects"),
        (lambda: plain() + pl.stat_vertical_sort(normalize=True), {}, "has a switch"),
        (
            lambda: ggplot(cohort(), aes("t", "id", fill="state")) + pl.geom_flows(),
            {},
            "geom_flows",
        ),
        (lambda: plain() | plain(), {}, "2 plots of subjects"),
        (plain, {"columns": "score"}, "explore: columns='score' varies within subject"),
        (lambda: lasagna(cohort(), fill="id"), {"ids": False}, "'id' would show the ids"),
        (plain, {"columns": 3}, "columns=3"),
        (plain, {"ids": "no"}, "ids="),
    ],
)
def test_what_cannot_be_explored_is_refused(plot, options, message):
    with pytest.raises(PlotnineError, match=message):
        pl.explore(plot(), **options)


def test_lazy_tables_and_large_plots_are_refused(tmp_path, monkeypatch):
    pytest.importorskip("duckdb")
    cohort().to_parquet(tmp_path / "records.parquet")
    with pytest.raises(PlotnineError, match=r"lazy table.*\.sample\("):
        pl.explore(lasagna(pl.lazy(tmp_path / "records.parquet")))
    for most, what in (100, "records"), (len(cohort()), "150 cells"):
        monkeypatch.setattr(
            import_module("plotnine_lasagna.explore.describe_rows"), "MOST_CELLS", most
        )
        with pytest.raises(PlotnineError, match=f"{what}, and a page holds {most}.*binwidth"):
            pl.explore(plain())


def test_a_mapping_that_the_page_cannot_show_is_told():
    with pytest.warns(PlotnineWarning, match="alpha"):
        pl.explore(lasagna(cohort(), alpha="w"))
