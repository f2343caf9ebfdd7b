"""The widget's round trip through a JupyterLab of our own, on this machine's loopback address."""

import json
import os
import secrets
import subprocess
import sys
import time

import pytest

SHOW = """
import pandas as pd
from plotnine import aes, ggplot
from plotnine_lasagna import explore, geom_lasagna
frame = pd.DataFrame({"id": [7, 8, 9, 10], "t": 0, "state": list("baba")})
view = explore(ggplot(frame, aes("t", "id", fill="state")) + geom_lasagna(), ids=False)
view
"""
READ = "print('got', view.selected, view.call)"


@pytest.fixture
def lab(tmp_path):
    """Start JupyterLab, and return the address of a notebook in it."""
    pytest.importorskip("jupyterlab")
    import nbformat

    cells = [nbformat.v4.new_code_cell(source.strip()) for source in (SHOW, READ)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "view.ipynb")
    token, own = secrets.token_hex(8), ["JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "IPYTHONDIR"]
    options = [
        *(
            "--no-browser",
            "--allow-root",
            "--ip=127.0.0.1",
            "--port=0",
            f"--notebook-dir={tmp_path}",
        ),
        f"--IdentityProvider.token={token}",
        # Or it would ask the internet for news, updates and extensions.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options],
        env=os.environ | dict.fromkeys(own, str(tmp_path / "jupyter")),
        stderr=subprocess.DEVNULL,
    )
    try:
        deadline = time.monotonic() + 90
        while not list(tmp_path.glob("jupyter/jpserver-*-open.html")):
            assert server.poll() is None and time.monotonic() < deadline
            time.sleep(0.1)
        [found] = tmp_path.glob("jupyter/jpserver-*.json")
        yield f"{json.loads(found.read_text())['url']}lab/tree/view.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait(30)


def test_a_sort_and_a_selection_reach_the_kernel(browser, lab):
    page = browser.new_page(viewport={"width": 1300, "height": 1300})
    page.set_default_timeout(90_000)
    page.goto(lab)
    page.get_by_text("| Idle").wait_for()
    first, second = (page.locator(".jp-CodeCell .cm-content").nth(i) for i in (0, 1))
    first.press("Shift+Enter")
    page.get_by_label("Sort by").select_option(label="pattern")
    page.locator(".lx-rows").focus()
    for key in "Home", "Shift+ArrowDown":  # which JupyterLab would take to select cells
        page.keyboard.press(key)
    second.press("Shift+Enter")
    printed = page.locator(".jp-OutputArea-output", has_text="got").text_content()
    assert printed.strip() == "got [8, 10] stat_sort_rows(by=key.pattern())"
    page.close()
