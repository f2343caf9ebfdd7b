"""The manual and the gallery describe the product as it is."""

import ast
import inspect
import re
import runpy
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import plotnine
import pytest
from layout import faults
from PIL import Image
from plotnine import ggplot, theme
from plotnine.composition import Compose

import plotnine_lasagna
from plotnine_lasagna import data, key
from plotnine_lasagna.pipeline.compat import build_copy

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PUBLIC = [(module, name) for module in (plotnine_lasagna, key, data) for name in module.__all__]
SCRIPTS = sorted(ROOT.glob("examples/*/*.py"))
NOTEBOOK = ROOT / "examples/tutorial/tutorial.ipynb"


@pytest.mark.parametrize(("module", "name"), PUBLIC, ids=[name for _, name in PUBLIC])
def test_public_names_have_an_example_and_a_reference_entry(module, name):
    thing = getattr(module, name)
    assert ">>>" in thing.__doc__
    if thing is not key:
        assert re.search(rf"`(\w+\.)?{name}`", (ROOT / "docs/reference.md").read_text())
    if callable(thing) and name.startswith(("geom", "stat", "scale")):
        parameters = inspect.signature(thing).parameters
        assert all(name in thing.__doc__ for name in parameters)
    if name.startswith(("geom", "stat_")):
        assert any(f"{name}(" in script.read_text() for script in SCRIPTS)


@pytest.mark.filterwarnings("ignore:geom_srd. these cells")  # no rectangles fit some tables
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda p: p.stem)
def test_examples_are_clean_and_in_the_docs(script, tmp_path, monkeypatch):
    picture = ROOT / f"docs/pictures/{script.stem}.png"

    def check(plot, name, width=None, height=None, dpi=None):
        if width:
            plot += theme(figure_size=(width, height), dpi=dpi)
            with Image.open(picture) as shown:
                assert shown.size == pytest.approx((width * dpi, height * dpi), abs=1)
        assert faults(plot) == []
        Path(name).touch()

    for kind in ggplot, Compose:
        monkeypatch.setattr(kind, "save", check)
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script))
    [made] = tmp_path.iterdir()
    assert made.stem == script.stem and picture.with_name(made.name).exists()
    assert f"examples/{script.parent.name})" in (ROOT / "docs/gallery.md").read_text()


def recipes(text):
    """Yield a page's blocks of code and, in the tables for users of R, the calls."""
    for i, part in enumerate(re.split(r"```python\n(.*?)```", text, flags=re.S)):
        if i % 2:
            yield part
        elif text.startswith("# Coming from R"):
            for cell in re.findall(r"^\|[^|]*\|([^|]*)\|$", part, re.M):
                yield from re.findall(r"`([^`]*\))`", cell)


@pytest.mark.filterwarnings("ignore:(Saving|Filename)")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```python" in p.read_text()], ids=lambda p: p.name
)
def test_snippets_run_and_give_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "examples/tutorial/liver.csv", tmp_path)
    names = {n: getattr(m, n) for m in (plotnine, plotnine_lasagna) for n in m.__all__}
    names |= {"pd": pd, "data": data}
    text, shown = page.read_text(), []
    for statement in (each for recipe in recipes(text) for each in ast.parse(recipe).body):
        if not isinstance(statement, ast.Expr):
            exec(ast.unparse(statement), names)
        elif isinstance(result := eval(ast.unparse(statement), names), ggplot):
            assert len(build_copy(result)[0])  # the gallery draws such plots
        elif isinstance(result, pd.DataFrame):
            shown.append(result.to_string(max_cols=7).split())
    if page.name == "tutorial.md":
        assert [table.split() for table in re.findall(r"```text(.*?)```", text, re.S)] == shown


def test_the_notebook_is_the_tutorial():
    assert NOTEBOOK.read_text() == runpy.run_path(str(ROOT / "docs/site/draw.py"))["notebook"]()


@pytest.mark.service
def test_the_notebook_runs(tmp_path):
    nbclient, nbformat = map(pytest.importorskip, ("nbclient", "nbformat"))
    shutil.copy(NOTEBOOK.with_name("liver.csv"), tmp_path)
    done = nbclient.execute(nbformat.read(NOTEBOOK, 4), cwd=str(tmp_path))
    outputs = [each.get("data", {}) for cell in done.cells for each in cell.get("outputs", [])]
    assert sum("image/png" in each for each in outputs) == 4
    assert (tmp_path / "courses.pdf").exists()


def test_the_package_has_the_text_of_each_licence_and_no_relative_link():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = set(re.findall(r"[\w-]+-\d\.\d", project["license"]))
    assert declared == {path.stem for path in ROOT.glob("licenses/*")}
    assert not re.search(r"\]\((?!https://)", project["readme"]["text"])
