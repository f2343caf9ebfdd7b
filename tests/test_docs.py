"""The manual and the gallery describe the product as it is."""

import ast
import importlib
import inspect
import re
import runpy
import sys
from pathlib import Path

import pytest
from layout import faults

import plotnine_lasagna
from plotnine_lasagna import data, key

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PUBLIC = [(module, name) for module in (plotnine_lasagna, key, data) for name in module.__all__]


@pytest.mark.parametrize(("module", "name"), PUBLIC, ids=[name for _, name in PUBLIC])
def test_public_names_have_an_example_and_a_reference_entry(module, name):
    thing = getattr(module, name)
    assert ">>>" in thing.__doc__
    if module is plotnine_lasagna:
        assert re.search(
            rf"^::: .*\.{thing.__name__.split('.')[-1]}$",
            (ROOT / "docs/reference.md").read_text(),
            re.M,
        )
    if callable(thing) and name.startswith(("geom", "stat", "scale")):
        parameters = inspect.signature(thing).parameters
        assert all(name in thing.__doc__ for name in parameters)


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/[a-z]*.py")), ids=lambda p: p.name)
def test_examples_are_clean_and_in_the_docs(script, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(script.parent)
    monkeypatch.setattr(sys, "argv", [script.name, str(tmp_path)])
    gallery = importlib.import_module("_gallery")

    def check(plot, name, size=gallery.SIZE):
        assert faults(gallery.sized(plot, size)) == [], name
        (tmp_path / f"{name}.png").touch()

    monkeypatch.setattr(gallery, "save", check)
    runpy.run_path(str(script))
    made = [path.name for path in tmp_path.iterdir()]
    text = "".join(page.read_text() for page in PAGES)
    assert made
    for name in made:
        assert f"pictures/{name}" in text
        assert (ROOT / "docs/pictures" / name).exists()


@pytest.mark.filterwarnings("ignore:(Saving|Filename)")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```python" in p.read_text()], ids=lambda p: p.name
)
def test_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("from plotnine import *; from plotnine_lasagna import *; import pandas as pd", names)
    names["data"] = data
    for snippet in re.findall(r"```python\n(.*?)```", page.read_text(), re.S):
        body = ast.parse(snippet).body
        for statement in body:
            if isinstance(statement, ast.Expr):
                result = eval(compile(ast.Expression(statement.value), page.name, "eval"), names)
                if isinstance(result, names["ggplot"]):
                    assert (result + None).draw().axes
            else:
                exec(compile(ast.Module([statement], []), page.name, "exec"), names)
