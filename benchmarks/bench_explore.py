"""Sort, zoom and hover over lasagnas, and drag a box over 10,000 series, in headless Chromium."""

import shutil
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from bench_lasagna import simulate
from plotnine import aes, ggplot
from timing import header, report

from plotnine_lasagna import Tree, explore, geom_lasagna, geom_timebox

SERIES, TIMES = 10_000, 246
FRAME = 1000 / 60

# Canvases draw lazily, so reading a pixel back makes the time include the painting.
STOPWATCH = """() => {
    const app = document.querySelector(".lx-root").lasagna;
    const probe = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
    window.updates = [];
    const timed = (action) => {
        const start = performance.now();
        action();
        for (const canvas of document.querySelectorAll(".lx-pane canvas:not([hidden])")) {
            if (canvas.width) probe.drawImage(canvas, 0, 0);
        }
        probe.getImageData(0, 0, 1, 1);
        updates.push(performance.now() - start);
    };
    const draw = app.draw.bind(app);
    app.draw = () => timed(draw);
    window.hover = (clientX, clientY) => timed(() => {
        const move = new PointerEvent("pointermove", { clientX, clientY });
        document.querySelector(".lx-rows").dispatchEvent(move);
    });
}"""


def random_walks():
    tips = np.arange(SERIES)
    names = pd.DataFrame({"a": tips // 1000, "b": tips // 50, "tip": tips}).astype(str)
    walks = np.random.default_rng(0).normal(size=(SERIES, TIMES)).cumsum(axis=1)
    frame = pd.DataFrame(
        {
            "tip": names["tip"].to_numpy().repeat(TIMES),
            "time": np.tile(np.arange(TIMES), SERIES),
            "value": walks.ravel(),
        }
    )
    tree = Tree.from_levels(names, ["a", "b", "tip"])
    return ggplot(frame, aes("time", "value", group="tip")) + geom_timebox(tree=tree, fun="mean")


def opened(browser, folder, name, plot, most=(None, None)):
    path, start = Path(folder, "view.html"), time.perf_counter()
    explore(plot).save(path)
    report(f"{name}: making the page", time.perf_counter() - start, "s")
    report("  its size", path.stat().st_size / 1e6, "MB", most[0])
    page = browser.new_page(viewport={"width": 1100, "height": 850})
    start = time.perf_counter()
    page.goto(path.as_uri())
    page.wait_for_selector(".lx-status:not(:empty)")
    report("  opening it", time.perf_counter() - start, "s", most[1])
    page.evaluate(STOPWATCH)
    return page


def updates(page, name, actions, most):
    """Report the median and the slowest of the updates that some actions cause."""
    page.evaluate("updates.length = 0")
    for action in actions:
        action()
        page.evaluate("new Promise(requestAnimationFrame)")
    times = page.evaluate("updates")
    report(f"  {name}, median", np.median(times), "ms", round(most))
    report(f"  {name}, slowest", max(times), "ms", round(most))


def places(page, pane, start, end, steps):
    area = page.locator(f".lx-{pane}").bounding_box()
    path = np.linspace(start, end, steps + 1) * (area["width"], area["height"])
    return (path + (area["x"], area["y"])).tolist()


def drag(page, name, start, end, steps):
    first, *path = places(page, "series", start, end, steps)
    page.mouse.move(*first)
    page.mouse.down()
    updates(page, name, [partial(page.mouse.move, *point) for point in path], 3 * FRAME)
    page.mouse.up()


def zoom(page, most):
    page.mouse.move(*places(page, "overview", (0.5, 0.5), (0.5, 0.5), 1)[0])
    turns = [partial(page.mouse.wheel, 0, way) for way in [-100] * 12 + [100] * 12]
    updates(page, "zooming", turns, most)


def lasagna(page, most):
    menu, path = page.get_by_label("Sort by"), places(page, "rows", (0.2, 0.1), (0.8, 0.8), 20)
    sorts = [partial(menu.select_option, index=i) for i in range(1, 9)]
    times = [
        partial(page.mouse.click, *at) for at in places(page, "rows", (0.2, 0.94), (0.8, 0.94), 4)
    ]
    updates(page, "sorting", sorts + times, most)
    page.wait_for_timeout(600)  # until the rows have come to rest
    hovers = [partial(page.evaluate, "at => hover(...at)", at) for at in path]
    updates(page, "hovering", hovers, 2 * FRAME)
    zoom(page, 2 * FRAME)


def main():
    from playwright.sync_api import sync_playwright

    header()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        print("Chromium", browser.version)
        for shape, limits, most in ((5001, 500), (5, 1), 100), ((100_000, 72), (None, None), 300):
            plot = (
                ggplot(simulate(*shape), aes("time", "id", fill="factor(state)")) + geom_lasagna()
            )
            lasagna(opened(browser, folder, "{:,} x {}".format(*shape), plot, limits), most)
        page = opened(browser, folder, "10,000 series", random_walks())
        zoom(page, 100)
        drag(page, "drawing a box", (0.6, 0.2), (0.7, 0.4), 40)
        drag(page, "moving it through the crowd", (0.65, 0.3), (0.45, 0.8), 80)
        print("  with that box:")
        zoom(page, 100)
        drag(page, "moving it back in ten jumps", (0.45, 0.8), (0.65, 0.3), 10)
        browser.close()


if __name__ == "__main__":
    main()
