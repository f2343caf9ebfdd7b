"""The rules that keep the package easy to carry on."""

import ast
import re
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import plotnine_lasagna


def test_importing_is_light_and_changes_nothing():
    code = """
import sys, plotnine
from plotnine.layer import layer
def state():
    return [dict(vars(c)) for c in (plotnine.ggplot, layer, plotnine.geom_tile)]
before, loaded = state(), set(sys.modules)
data = "mine"
from plotnine_lasagna import *
assert state() == before and data == "mine"
print([m for m in set(sys.modules) - loaded if not m.startswith(("plotnine", "numpy"))])
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


PACKAGE = Path(plotnine_lasagna.__file__).parent
FAMILIES = ("cohort", "events", "rectangles", "trees")
TREES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in PACKAGE.rglob("*.py")
    if path != PACKAGE / "__init__.py"
}


def targets(module, node):
    """Return the modules that an import statement names: ours from the package down."""
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if not node.level:
        return [node.module]
    base = [*module.split(".")[: -node.level], *filter(None, [node.module])]
    own = [".".join([*base, alias.name]) for alias in node.names]
    return [name if name in TREES else ".".join(base) for name in own]


def imports(module, within=None):
    """Return all that a module imports, for typing and inside functions too."""
    nodes = ast.walk(within or TREES[module])
    found = [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    return {target for node in found for target in targets(module, node)}


GRAPH = {module: imports(module) & TREES.keys() for module in TREES}


def tier(module):
    """Return a module's level, and its family if it is in one."""
    top, inner, *_ = [*module.split("."), None]
    if top == "pipeline":
        return (3, inner) if inner in FAMILIES else (2, None)
    return {"core": 0, "artists": 1, "explore": 5}.get(top, 4), None


def test_imports_point_one_way():
    assert "pipeline.cohort.request" in GRAPH["pipeline.cohort.bases"]  # a typing import counts
    wrong = [
        f"{module} imports {target}"
        for module, own in GRAPH.items()
        for target in own
        if tier(target)[0] >= tier(module)[0] and tier(target) != tier(module)
    ]
    assert not wrong


def test_no_imports_form_a_loop():
    assert len(list(TopologicalSorter(GRAPH).static_order())) == len(TREES)


def test_the_core_and_the_artists_know_nothing_above_them():
    for module in TREES:
        libraries = {name.split(".")[0] for name in imports(module)}
        barred = [{"plotnine", "matplotlib"}, {"plotnine"}, set()][min(tier(module)[0], 2)]
        assert not libraries & {"plotnine_lasagna", *barred}, module


def test_an_import_inside_a_function_keeps_something_from_loading():
    code = "import sys, plotnine_lasagna; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    # plotnine 0.15 loads no matplotlib, so putting that off counts.
    loaded = {n.removeprefix("plotnine_lasagna.") for n in loaded if not n.startswith("matplotlib")}

    def libraries(module):
        """Return the libraries that importing a module loads."""
        top = [n for n in TREES[module].body if isinstance(n, ast.Import | ast.ImportFrom)]
        own = {target for node in top for target in targets(module, node)}
        return own.difference(TREES).union(*map(libraries, own & TREES.keys()))

    libraries = cache(libraries)
    for module, tree in TREES.items():
        functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
        for target in set().union(*(imports(module, function) for function in functions)):
            if module in loaded:  # it puts off what the package's import does not load
                assert target not in loaded, f"{module} imports {target}"
            else:  # it puts off a library
                new = libraries(target) - loaded if target in TREES else {target}
                assert new - libraries(module), f"{module} imports {target}"


def test_few_things_have_no_type():
    text = "".join(path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    assert len(re.findall(r"\bAny\b", text)) <= 15 * text.count("\n") / 1000
