"""Drag a box over 10,000 series of 246 times in headless Chromium."""

import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from plotnine import aes, ggplot
from timing import header, report

from plotnine_lasagna import Tree, explore, geom_timebox

SERIES, TIMES = 10_000, 246
FRAME = 1000 / 60

# Canvases draw lazily, so reading a pixel back makes the time include the painting.
STOPWATCH = """() => {
    const app = document.querySelector(".lx-root").lasagna;
    const draw = app.draw.bind(app);
    const probe = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
    window.updates = [];
    app.draw = () => {
        const start = performance.now();
        draw();
        for (const pane of app.view.panes) {
            for (const canvas of [pane.front, pane.top]) probe.drawImage(canvas, 0, 0);
        }
        probe.getImageData(0, 0, 1, 1);
        updates.push([performance.now() - start, app.mask.reduce((a, b) => a + b, 0)]);
    };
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
    return ggplot(frame, aes("time", "value", group="tip")) + geom_timebox(tree=tree, how="mean")


def drag(page, name, start, end, steps):
    area = page.locator(".lx-series").bounding_box()
    path = np.linspace(start, end, steps + 1) * (area["width"], area["height"])
    path += (area["x"], area["y"])
    page.mouse.move(*path[0])
    page.mouse.down()
    page.evaluate("updates.length = 0")
    for point in path[1:]:
        page.mouse.move(*point)
        page.evaluate("new Promise(requestAnimationFrame)")
    page.mouse.up()
    times, counts = np.array(page.evaluate("updates")).T
    note = f"{counts.min():.0f} to {counts.max():.0f} selected"
    report(f"{name}, median update", np.median(times), "ms", most=round(3 * FRAME), note=note)
    report(f"{name}, slowest update", times.max(), "ms", most=round(3 * FRAME))


def main():
    from playwright.sync_api import sync_playwright

    header()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "view.html")
        explore(random_walks()).save(path)
        report("size of the page", path.stat().st_size / 1e6, "MB")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        print("Chromium", browser.version)
        page = browser.new_page(viewport={"width": 1100, "height": 850})
        start = time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_selector(".lx-status:not(:empty)")
        report("opening the page", time.perf_counter() - start, "s")
        page.evaluate(STOPWATCH)
        drag(page, "drawing a box", (0.6, 0.2), (0.7, 0.4), 40)
        drag(page, "moving it through the crowd", (0.65, 0.3), (0.45, 0.8), 80)
        drag(page, "moving it back in ten jumps", (0.45, 0.8), (0.65, 0.3), 10)
        browser.close()


if __name__ == "__main__":
    main()
