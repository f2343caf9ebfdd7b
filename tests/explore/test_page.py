"""What a page holds, what it shows of the plot, and what can be kept of it."""

import base64
import csv
import io
import json
import re
import zlib

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture
from PIL import Image
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError, PlotnineWarning

import plotnine_lasagna as pl

N = 12
IDS = 70_001 + 13 * np.random.default_rng(0).permutation(N)
PEOPLE = pd.DataFrame(
    {"id": IDS, "card": [f"card{i}" for i in IDS + 5], "arm": ["x", "y", "z"] * 4}
)
PEOPLE["age"] = [31.25, 47.75] * 6
PEOPLE["seen"] = np.arange(N) % 4 + 0.5
FRAME = PEOPLE.merge(pd.DataFrame({"t": range(6)}), how="cross")
FRAME["score"] = np.random.default_rng(1).normal(size=len(FRAME)).round(2)
FRAME["state"] = np.where(FRAME["score"] > 0, "a", "b")
BASE = ggplot(FRAME, aes("t", "id", fill="state"))
PLOT = BASE + pl.geom_lasagna()
LAPTOP = {"viewport": {"width": 1366, "height": 700}}


def unpacked(tmp_path, plot, **options):
    """Return a page's data, and all of it as text, with its arrays unzipped."""
    pl.explore(plot, **options).save(tmp_path / "view.html")
    [packed] = re.findall(r'id="lasagna-data">(.*?)</script>', (tmp_path / "view.html").read_text())

    def unzip(part):
        if "zipped" not in part:
            return part
        return np.frombuffer(
            zlib.decompress(base64.b64decode(part["zipped"])), part["type"]
        ).tolist()

    data = json.loads(packed, object_hook=unzip)
    return data, json.dumps(data)


def test_renamed_subjects_appear_only_under_their_new_names(tmp_path):
    names = {id_: f"P{i}" for i, id_ in enumerate(IDS)}
    plot = PLOT + pl.stat_sort_rows(by="-id") + p9.scale_y_discrete(labels=names)
    data, text = unpacked(tmp_path, plot)
    assert data["ids"] == [names[id_] for id_ in sorted(IDS, reverse=True)]
    assert not any(str(id_) in text for id_ in IDS)


def test_without_ids_sorts_travel_as_ranks_or_not_at_all(tmp_path):
    plot = PLOT + pl.stat_sort_rows(by=["age", "-id", "card"])
    data, text = unpacked(tmp_path, plot, ids=False)
    assert [(each["label"], each["values"]) for each in data["columns"]] == [("age", None)]
    assert not any(word in text for word in ["card", "31.25", *map(str, IDS)])
    assert PEOPLE["card"][0] in unpacked(tmp_path, plot, ids=False, columns="card")[1]
    with pytest.raises(PlotnineError, match="'geom_text' would show the ids"):
        pl.explore(
            PLOT + p9.geom_text(aes("seen", "id", label="id"), PEOPLE, inherit_aes=False), ids=False
        )


@pytest.mark.parametrize(
    "mapping", [{"label": "id.astype(str) + ' died'"}, {"color": "factor(id)"}]
)
def test_ids_within_texts_and_keys_are_refused(mapping):
    geom = p9.geom_text if "label" in mapping else p9.geom_point
    marks = geom(aes("seen", "id", **mapping), PEOPLE[:3], inherit_aes=False)
    with pytest.raises(PlotnineError, match="would show the ids"):
        pl.explore(PLOT + marks, ids=False)


def test_other_identifiers_and_ids_that_keep_their_names_are_told():
    with pytest.warns(PlotnineWarning, match="'card' has another text for every subject"):
        pl.explore(PLOT + pl.geom_row_annotation("card"), ids=False)
    with pytest.warns(PlotnineWarning, match="do not rename 2 subjects"):
        pl.explore(PLOT + p9.scale_y_discrete(labels=dict.fromkeys(IDS[2:], "P")))


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (p9.coord_cartesian(xlim=(1, 3)), "holds what the limits"),
        (pl.geom_time_summary("at_risk"), "does not draw geom_time_summary"),
        (p9.geom_line(aes(group="id")), "does not draw geom_line"),
    ],
)
def test_what_is_left_out_or_not_hidden_is_told(part, message):
    with pytest.warns(PlotnineWarning, match=message):
        pl.explore(PLOT + part)


def test_an_exported_notebook_gets_a_picture_without_hidden_ids(monkeypatch):
    pytest.importorskip("anywidget")
    drawn = []
    save = ggplot.save
    monkeypatch.setattr(ggplot, "save", lambda *a, **k: (drawn.append(a[0]), save(*a, **k)))
    bundle, _ = pl.explore(PLOT, ids=False)._repr_mimebundle_()
    assert Image.open(io.BytesIO(base64.b64decode(bundle["image/png"]))).size == (640, 480)
    assert str(IDS[0]) in Picture(PLOT).texts() and str(IDS[0]) not in Picture(drawn[0]).texts()


def test_show_opens_the_saved_page(monkeypatch, tmp_path):
    opened = []
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("webbrowser.open", lambda url: opened.append(url) or True)
    pl.explore(PLOT).show()
    assert opened == [next(tmp_path.rglob("*.html")).as_uri()]


def saved_picture(tab):
    with tab.page.expect_download() as download:
        tab.page.get_by_text("Save picture").click()
    return np.asarray(Image.open(download.value.path()).convert("RGB"), int)


def at(tab, share, place):
    """Return the place on the page of a share of the time axis, in a row."""
    pane = "app.view.panes[0]"
    box = tab.ask(f"{pane}.box")
    y = tab.ask(f"{pane}.pixel(({pane}.rows.top[{place}] + {pane}.rows.bottom[{place}]) / 2)")
    return tab.pixel("rows", box["left"] + share * box["width"], y)


def test_points_move_with_their_rows_and_labels_are_the_plots(tab):
    points = p9.geom_point(aes("seen", "id"), PEOPLE, inherit_aes=False, color="#ff00ff", size=4)
    plot = PLOT + points + p9.labs(subtitle="Below", caption="Source", y="People")
    tab.open(
        plot + p9.scale_fill_manual(["red", "blue"], labels=["Awake", "Asleep"]), columns="arm"
    )
    tab.page.get_by_label("Sort by").select_option(label="time in Asleep")
    pixels = np.asarray(Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB"))
    for place, id_ in enumerate(pl.row_table(tab.printed(plot))["subject"]):
        x, y = at(tab, (PEOPLE.set_index("id")["seen"][id_] + 0.5) / 6, place)
        assert pixels[int(y), int(x)].tolist() == [255, 0, 255]
    assert [tab.page.text_content(f".lx-{name}") for name in ("subtitle", "caption")] == [
        "Below",
        "Source",
    ]
    tab.open(PLOT + p9.facet_wrap("arm", labeller="label_both"))
    assert tab.ask("app.spec.panes[0].title") == "arm: x"


@pytest.mark.parametrize("measure", ["shares", "median"])
def test_summaries_follow_the_selection(tab, measure):
    fill = "state" if measure == "shares" else "score"
    tab.open(PLOT + aes(fill=fill) + pl.geom_time_summary() + pl.geom_row_annotation("arm"))

    def check(frames):
        found = tab.ask(
            "app.view.panes[0].bands.map((b) => (b.stacks ?? b.curves).map((t) => t[1]))"
        )
        for own, frame in zip(found, frames, strict=True):
            times = frame.groupby("t")[fill]
            expected = times.median() if fill == "score" else times.agg(lambda s: (s == "b").mean())
            np.testing.assert_allclose(own, expected)

    check([FRAME])
    tab.page.get_by_role("button", name="x", exact=True).click()
    tab.page.get_by_role("button", name="z", exact=True).click(modifiers=["Shift"])
    check([FRAME.query("arm != 'y'"), FRAME.query("arm == 'y'")])
    assert tab.ask("app.view.panes[0].bands[0].title").startswith("Selected, n = 8")
    box = tab.ask("app.view.panes[0].box")
    tab.page.mouse.move(*tab.pixel("rows", box["left"] + 5, box["head"] + box["height"] + 30))
    assert tab.page.text_content(".lx-tip").split("\n")[1:3] == ["t: 0", "8 observed"]


def test_a_pasted_list_is_selected_shown_alone_and_downloaded(tab):
    plot = PLOT + pl.stat_cluster_order(names=["one", "two"])
    tab.open(plot, columns="arm")
    paste = """(field, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text", text);
        field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
    }"""
    tab.page.get_by_label("Find an id").evaluate(paste, "\n".join(map(str, [*IDS[:3], 5])))
    assert tab.page.text_content(".lx-status").startswith("3 found and 1 not")
    for name in "Select matches", "Only selected":
        tab.page.get_by_text(name).click()
    assert tab.ask("app.view.stacks[0].order.length") == 3
    with tab.page.expect_download() as download:
        tab.page.get_by_text("Download ids").click()
    rows = list(csv.reader(io.StringIO(download.value.path().read_text("utf-8-sig"))))
    table = pl.row_table(plot).merge(PEOPLE[:3], left_on="subject", right_on="id")
    assert rows[0] == ["id", "block", "cluster", "arm"]
    assert rows[1:] == table[rows[0]].astype(str).to_numpy().tolist()


def test_blocks_are_shown_and_removed_and_a_reset_is_undone(tab):
    tab.open(
        PLOT + pl.stat_sort_rows(by=pl.key.onset("a"), ascending=False), columns=["arm", "age"]
    )
    shown = "(menu) => menu.selectedOptions[0].text"
    assert tab.page.get_by_label("Sort by").evaluate(shown) == "Sort by onset a (descending)"
    tab.page.get_by_text("Descending", exact=True).click()
    assert tab.call == 'stat_sort_rows(by=key.onset("a"))'
    menu = tab.page.get_by_label("Blocks by")
    for name in "arm", "age":
        menu.select_option(label=name)
    assert menu.evaluate(shown) == "Blocks by arm, then age"
    before = tab.call
    for name in "Reset", "Undo":
        tab.page.get_by_text(name).click()
    assert tab.call == before
    menu.select_option(label="none")
    assert tab.ask("app.view.stacks[0].blocks.length") == 1
    assert all(
        each.get_attribute("title")
        for each in tab.page.locator(".lx-bar > :is(button, select, input)").all()
    )


@pytest.mark.parametrize("x", ["t", "pd.to_timedelta(t, 'D')", "pd.to_datetime(t, unit='D')"])
def test_the_call_has_the_zoom_and_the_emphasis(tab, x):
    plot = PLOT + aes(x=x)
    plot.environment = plot.environment.with_outer_namespace({"pd": pd})
    tab.open(plot)
    tab.page.get_by_role("button", name="b", exact=True).click()
    tab.ask("(app.view.x.window = [0.25, 0.75], app.view.y.window = [0, 0.5], app.draw())")
    kept = tab.printed(plot)
    assert kept.layers[0].geom.params["emphasize"] == ["b"]
    pd.testing.assert_frame_equal(pl.row_table(kept), pl.row_table(plot))
    whole, part = (Picture(each).axes[0] for each in (plot, kept))
    low, high = whole.get_xlim()
    shares = (np.array(part.get_xlim()) - low) / (high - low)
    np.testing.assert_allclose(shares, [0.25, 0.75], atol=0.005)
    assert part.get_ylim() == (0, N / 2)


def test_a_saved_picture_has_the_cells_and_the_legend(tab):
    tab.open(PLOT + p9.scale_fill_manual(["#ff0000", "#0000ff"]))
    pixels = saved_picture(tab)
    assert pixels.shape[1] >= 2400
    is_red = (pixels == [255, 0, 0]).all(axis=2)
    assert is_red[: len(pixels) // 12].any() and 0.2 < is_red.mean() < 0.6


@pytest.mark.parametrize("tab", [LAPTOP], indirect=True)
def test_a_laptop_shows_the_rows_and_a_subject_at_once(tab):
    tab.open(PLOT)
    box = tab.ask("app.view.panes[0].box")
    assert box["width"] * box["height"] > 0.55 * 1366 * 700
    tab.page.mouse.click(*at(tab, 0.5, 3))
    subject = tab.page.locator(".lx-subject").bounding_box()
    assert subject["y"] + subject["height"] < 700
    assert tab.ask("app.root.scrollHeight") == 700
    tab.page.get_by_label("Close this subject").click()
    assert tab.ask("app.view.panes[0].box") == box
    tab.open(PLOT, height=500)
    assert tab.page.locator(".lx-root").bounding_box()["height"] == 500
    tab.page.get_by_text("Full screen").click()
    tab.page.wait_for_function("document.querySelector('.lx-root').offsetHeight === 700")


def test_a_trees_page_names_times_and_downloads_by_keyboard(tab):
    world = pl.data.gapminder()
    tree = pl.Tree.from_levels(world, ["continent", "country"])
    base = ggplot(world, aes("year", "lifeExp", group="country"))
    tab.open(base + pl.geom_timebox(tree=tree, how="mean"))
    assert "Africa" in tab.ask("app.view.tree.named.map((node) => app.spec.names[node])")
    tab.page.locator(".lx-series").focus()
    for key in "ArrowDown", "ArrowRight", "Space":
        tab.page.keyboard.press(key)
    value = world.query("country == 'Norway' and year == 1957")["lifeExp"].item()
    assert tab.page.text_content(".lx-tip").endswith(f"year: 1957\nlifeExp: {value}")
    assert tab.ask("app.view.series.named.map((node) => app.spec.names[node])") == ["Norway"]
    with tab.page.expect_download() as download:
        tab.page.get_by_text("Download ids").click()
    assert pd.read_csv(download.value.path())["name"].tolist() == ["Norway"]
    tab.page.locator(".lx-series").focus()
    for key in "Space", "b", "Shift+ArrowDown", "Alt+ArrowUp":
        tab.page.keyboard.press(key)
    assert tab.call.startswith("stat_timebox(boxes=[(")
    tab.open(base + pl.geom_doi_tree(tree=tree))
    tab.page.locator(".lx-tree").focus()
    for key in "ArrowDown", "Enter":
        tab.page.keyboard.press(key)
    assert 'focus="root/Africa"' in tab.call
