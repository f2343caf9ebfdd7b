"""A real browser, with a real mouse and keyboard."""

import os
import shutil
from pathlib import Path

import pandas as pd
import plotnine
import pytest

import plotnine_lasagna
from plotnine_lasagna import explore

APP = "document.querySelector('.lx-root').lasagna"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in getattr(item, "fixturenames", ()):
            item.add_marker("service")


@pytest.fixture(scope="module")
def browser():
    give_up = pytest.fail if os.environ.get("LASAGNA_NEEDS_BROWSER") else pytest.skip
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("playwright is not installed; it comes with the test extra")
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or playwright.chromium.executable_path
        if not Path(path).exists():
            give_up("no Chromium was found; run `playwright install chromium`")
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


class Tab:
    def __init__(self, page, folder):
        self.page, self.path = page, folder / "view.html"

    def open(self, plot, **options):
        explore(plot, **options).save(self.path)
        self.page.goto(self.path.as_uri())
        self.page.wait_for_selector(".lx-status:not(:empty)")

    def ask(self, expression):
        return self.page.evaluate(f"() => {{ const app = {APP}; return {expression}; }}")

    def point(self, pane, x, y):
        """Return the place on the page of these shares of a pane."""
        area = self.page.locator(f".lx-{pane}").first.bounding_box()
        return area["x"] + x * area["width"], area["y"] + y * area["height"]

    def pixel(self, pane, x, y):
        left, top = self.point(pane, 0, 0)
        return left + x, top + y

    def drag(self, pane, start, end):
        self.page.mouse.move(*self.point(pane, *start))
        self.page.mouse.down()
        self.page.mouse.move(*self.point(pane, *end), steps=2)
        self.page.mouse.up()

    @property
    def call(self):
        return self.page.text_content(".lx-call")

    def printed(self, plot):
        """Return a plot with the call that the page prints."""
        names = vars(plotnine) | vars(plotnine_lasagna) | {"plot": plot, "pd": pd}
        return eval(f"plot + {self.call}", names)


@pytest.fixture
def tab(browser, tmp_path, request):
    """An offline page. An indirect parameter changes its screen."""
    screen = {"viewport": {"width": 1000, "height": 1200}, "reduced_motion": "reduce"}
    context = browser.new_context(offline=True, **screen | getattr(request, "param", {}))
    page, errors, requests = context.new_page(), [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    yield Tab(page, tmp_path)
    context.close()
    assert not errors
    assert all(url.startswith(("file:", "blob:", "data:")) for url in requests)
