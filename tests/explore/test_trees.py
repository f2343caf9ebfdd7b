"""The views, in a real browser with a real mouse, against the static layers."""

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, facet_wrap, geom_point, ggplot, labs, scale_y_log10
from plotnine.exceptions import PlotnineError

import plotnine_lasagna
from plotnine_lasagna import (
    Tree,
    data,
    explore,
    geom_doi_sankey,
    geom_doi_tree,
    geom_timebox,
    geom_tree,
    node_table,
    stat_timebox,
    stat_treebox,
)

COUNTRIES = data.gapminder()
TREE = Tree.from_levels(COUNTRIES, ["continent", "country"])
BASE = ggplot(COUNTRIES, aes("year", "pop", group="country"))
SERIES = BASE + geom_timebox(tree=TREE) + scale_y_log10()
NAMES = vars(plotnine_lasagna)


def selected(tab):
    return set(tab.ask("app.spec.ids.filter((_, node) => app.mask[node])"))


def agreed(tab, plot):
    """Return the selection, having checked that the printed call makes the same."""
    found = selected(tab)
    assert found == chosen(tab.printed(plot))
    assert 0 < len(found) < tab.ask("app.spec.count")
    return found


def chosen(plot):
    table = node_table(plot)
    return set(table["node"][table["selected"]])


def walks(times, count=12):
    values = np.random.default_rng(1).normal(size=(count, len(times))).cumsum(axis=1)
    names = np.repeat([f"s{i}" for i in range(count)], len(times))
    frame = pd.DataFrame({"id": names, "t": list(times) * count, "v": values.ravel()})
    return ggplot(frame, aes("t", "v", group="id")) + geom_timebox()


def test_boxes_are_drawn_moved_resized_and_deleted(tab):
    tab.open(SERIES)
    everything = selected(tab)
    tab.drag("series", (0.1, 0.3), (0.3, 0.5))
    drawn = agreed(tab, SERIES)
    tab.drag("series", (0.2, 0.4), (0.2, 0.5))
    moved = agreed(tab, SERIES)
    tab.drag("series", (0.2, 0.6), (0.2, 0.7))
    resized = agreed(tab, SERIES)
    assert drawn != moved < resized
    tab.drag("series", (0.9, 0.5), (0.7, 0.3))
    assert agreed(tab, SERIES) < resized
    tab.page.keyboard.press("Delete")
    assert selected(tab) == resized
    tab.page.mouse.click(
        *tab.pixel("series", *tab.ask("app.view.series.boxes.cross(app.state.boxes[0])"))
    )
    assert selected(tab) == everything


def test_brush_search_and_box_combine_as_in_python(tab):
    tab.open((BASE + geom_tree(tree=TREE)) / SERIES)
    tab.drag("tree", (0.005, 0.6), (0.2, 0.99))
    brushed = agreed(tab, SERIES)
    tab.page.fill("input", "LAND")
    both = agreed(tab, SERIES)
    assert brushed < both
    tab.drag("series", (0.1, 0.5), (0.5, 0.7))
    assert agreed(tab, SERIES) < both
    tab.page.click("button")
    assert tab.call.startswith("#")


def test_the_plots_own_selection_is_the_start(tab):
    plot = SERIES + stat_timebox(boxes=[(1952, 1952, 8425333, np.inf)]) + stat_treebox(depth=2)
    tab.open(plot)
    assert agreed(tab, SERIES) == chosen(plot) == set(explore(plot).selected)
    assert any("Afghanistan" in node for node in selected(tab))  # exactly on the edge


@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("2020-03-28", periods=20, freq="5h", tz="Europe/Paris"),
        pd.to_timedelta(np.arange(20), unit="min"),
        list("hgfedcba"),
    ],
    ids=["dates", "durations", "items"],
)
def test_other_kinds_of_time_need_no_tree(tab, times):
    plot = walks(times)
    tab.open(plot)
    tab.drag("series", (0.4, 0.1), (0.7, 0.45))
    agreed(tab, plot)


def test_zooming_and_panning_keep_boxes_in_data_units(tab):
    tab.open(SERIES)
    tab.drag("overview", (0.1, 0.25), (0.6, 0.75))
    tab.drag("overview", (0.3, 0.5), (0.6, 0.5))
    assert tab.ask("app.view.series.x.window") == pytest.approx([0.4, 0.9], abs=0.01)
    tab.drag("series", (0.01, 0.3), (0.99, 0.5))
    agreed(tab, SERIES)
    x0, x1, _, _ = tab.ask("app.state.boxes[0]")
    assert 1970 < x0 < x1 < 2005


def test_many_series_leave_no_trace_when_deselected(tab):
    plot = walks(range(60), count=400)
    tab.open(plot)
    tab.drag("series", (0.5, 0.3), (0.6, 0.5))
    tab.drag("series", (0.55, 0.4), (0.55, 0.45))
    assert len(agreed(tab, plot)) * 60 > 4000
    picture = "app.view.series.front.toDataURL()"
    stepwise = tab.ask(picture)
    assert tab.ask(f"app.relayout(), app.draw(), {picture}") == stepwise


def test_panels_are_chosen_by_name(tab):
    frame = pd.DataFrame({"id": list("aabb") * 2, "t": [0, 1] * 4, "v": [0, 0, 1, 1, 1, 1, 0, 0]})
    frame["side"] = ["left"] * 4 + ["right"] * 4
    plot = ggplot(frame, aes("t", "v", group="id")) + geom_timebox() + facet_wrap("side")
    tab.open(plot + stat_timebox(boxes=[(0, 1, 0.5, 2)]))
    assert selected(tab) == {"b"}
    tab.page.select_option("select", index=1)
    assert selected(tab) == {"a"}


@pytest.mark.parametrize("geom", [geom_doi_tree, geom_doi_sankey])
def test_a_click_refocuses_and_the_call_folds_alike(tab, geom):
    base = ggplot(COUNTRIES, aes(group="country", weight="pop", fill="lifeExp > 60"))
    tab.open(base + geom(tree=TREE))
    for name, search in [("Asia", ""), ("India", "guinea"), ("Oceania", "")]:
        tab.page.fill("input", search)
        tab.page.wait_for_function("!document.querySelector('.lx-root').lasagna.view.frame")
        place = tab.ask(f"app.view.items.find((item) => item.name === '{name}').now")
        tab.page.mouse.click(*tab.pixel("tree", place["x"], place["y"]))
        assert name in tab.call
        table = node_table(eval(f"base + {tab.call}", NAMES | {"base": base, "tree": TREE}))
        assert tab.ask("[...app.view.interest]") == table["interest"].tolist()
        assert tab.ask("[...app.view.shown]") == table["shown"].tolist()
        assert selected(tab) == set(table["node"][table["selected"]])
        tab.page.emulate_media(reduced_motion="reduce")


def test_random_trees_fold_as_in_python(tab):
    random = np.random.default_rng(2)
    frame = pd.DataFrame(random.geometric(0.45, (150, 4)), columns=list("abcd")).astype(str)
    frame = frame.assign(tip=[f"t{i}" for i in range(150)], n=random.integers(0, 4, 150))
    tree = Tree.from_levels(frame, [*"abcd", "tip"])
    base = ggplot(frame, aes(group="tip", weight="n"))
    tab.open(base + geom_doi_tree(tree=tree))
    count = tab.ask("app.spec.count")
    for rows in (4, 7, 12, 20, 35, 60, 90):
        focus = random.integers(0, count, 1 + rows % 2).tolist()
        state = {"focus": focus, "search": ["", "t1", "t77 | t140"][rows % 3]}
        shown = tab.ask(f"app.view.rows = {rows}, app.commit({state}), [...app.view.shown]")
        table = node_table(eval(f"base + {tab.call}", NAMES | {"base": base, "tree": tree}))
        assert shown == table["shown"].tolist()


def test_markup_in_names_stays_text(tab):
    name = '</script><!--<script><b id="made">"é\\'
    frame = pd.DataFrame({"id": [name, name, "b", "b"], "t": [0, 1] * 2, "v": [0, 0, 1, 1]})
    tree = Tree.from_levels(frame, ["id"])
    plot = ggplot(frame, aes("t", "v", group="id")) + geom_timebox(tree=tree)
    tab.open(plot + labs(title=f"</title>{name}"))
    node = tab.ask("app.spec.names").index(name)
    at = tab.pixel("tree", *tab.ask(f"[app.view.tree.xs[{node}], app.view.tree.ys[{node}]]"))
    tab.page.mouse.click(*at)
    assert name in tab.page.text_content(".lx-tip")
    assert tab.page.title() == tab.page.text_content(".lx-title") == f"</title>{name}"
    assert len(agreed(tab, plot)) == 1
    assert not tab.page.locator("#made").count()


def test_the_widget_reports_and_restores_its_selection(tab):
    pytest.importorskip("anywidget")
    view = explore(SERIES)
    tab.path.write_text("<!doctype html>")
    tab.page.goto(tab.path.as_uri())
    tab.page.expose_function("toPython", view.set_state)
    mount = """async ([source, style, traits]) => {
        const url = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
        const changed = {};
        const model = {
            get: (name) => traits[name], set: (name, value) => (changed[name] = value),
            on() {}, off() {}, save_changes: () => (window.saved = toPython(changed)),
        };
        window.unmount?.();
        document.head.appendChild(document.createElement("style")).textContent = style;
        window.unmount = await (await import(url)).default.render({ model, el: document.body });
        await new Promise(requestAnimationFrame);
    }"""

    def show():
        traits = view.get_state(["_spec", "_state"])
        tab.page.evaluate(mount, [view._esm, view._css, traits])

    show()
    tab.drag("series", (0.1, 0.3), (0.3, 0.5))
    tab.page.evaluate("saved")
    assert set(view.selected) == agreed(tab, SERIES)
    assert view.call == tab.call
    show()
    assert selected(tab) == set(view.selected)


def test_without_anywidget_the_page_is_still_saved(monkeypatch, tmp_path):
    monkeypatch.setitem(explore.__globals__, "find_spec", lambda name: None)
    view = explore(SERIES)
    view.save(tmp_path / "view.html")
    assert "Afghanistan" in (tmp_path / "view.html").read_text("utf-8")
    assert "plotnine_lasagna[explore]" in repr(view)


def test_bad_input_is_refused(tmp_path):
    with pytest.raises(PlotnineError, match="geom_timebox"):
        explore(BASE + geom_point())
    view = explore(SERIES)
    with pytest.raises(PlotnineError, match=r"view\.png.*\.html"):
        view.save("view.png")
    with pytest.raises(PlotnineError, match="folder that exists"):
        view.save(tmp_path / "missing/view.html")
