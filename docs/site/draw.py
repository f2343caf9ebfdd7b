"""Redraw `docs/pictures` from the examples and the tutorial, and renew the tutorial's notebook.

Give the names of some examples to draw only those.
"""

import ast
import contextlib
import json
import re
import runpy
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1]
PICTURES, EXAMPLES = DOCS / "pictures", DOCS.parent / "examples"
PICTURE = re.compile(r"^!\[.*\]\(pictures/(.*)\)$", re.M)
LINK = re.compile(r"\[([^\]]*)\]\([^)]*\)")


def tutorial():
    """Return the tutorial's prose and code, in turn."""
    return re.split(r"```python\n(.*?)```", (DOCS / "tutorial.md").read_text(), flags=re.S)


def notebook():
    """Return the tutorial as a notebook, without the manual's pictures, results and links."""
    cells = []
    for i, text in enumerate(tutorial()):
        cell = {"cell_type": "code", "execution_count": None, "outputs": []}
        if i % 2 == 0:
            text = LINK.sub(r"\1", PICTURE.sub("", re.sub(r"```text.*?```", "", text, flags=re.S)))
            cell = {"cell_type": "markdown"}
        if lines := re.sub(r"\n{3,}", "\n\n", text).strip().splitlines(keepends=True):
            cells.append(cell | {"id": f"cell-{i}", "metadata": {}, "source": lines})
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    whole = {"cells": cells, "metadata": kernel, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(whole, indent=1, ensure_ascii=False) + "\n"


def draw_tutorial():
    """Save the last value of each block of code that a picture follows."""
    parts, names = tutorial(), {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copy(EXAMPLES / "tutorial/liver.csv", folder)
        for code, after in zip(parts[1::2], parts[2::2], strict=True):
            exec(code, names)
            if picture := PICTURE.match(after.strip()):
                plot = eval(ast.unparse(ast.parse(code).body[-1]), names)
                plot.save(PICTURES / picture[1], dpi=110, verbose=False)
    (EXAMPLES / "tutorial/tutorial.ipynb").write_text(notebook())


def photograph(path):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 960, "height": 900})
        page.goto(path.as_uri())
        page.locator(".lx-root").screenshot(path=path.with_suffix(".png"))


def main():
    warnings.filterwarnings("ignore", "Saving|Filename")
    wanted = sys.argv[1:]
    for script in sorted(EXAMPLES.glob("*/*.py")):
        if not wanted or script.stem in wanted:
            with contextlib.chdir(PICTURES):
                runpy.run_path(str(script))
            if (page := PICTURES / f"{script.stem}.html").exists():
                photograph(page)
    if not wanted or "tutorial" in wanted:
        draw_tutorial()


if __name__ == "__main__":
    main()
