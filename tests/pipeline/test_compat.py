"""The private names of plotnine that we depend on."""

import ast
from pathlib import Path

import plotnine
from plotnine import aes, geom_point, ggplot

from plotnine_lasagna.pipeline import compat

PACKAGE = Path(compat.__file__).parents[1]


def owners():
    """Return an object that should have each private name."""
    layer = compat.stock_layer(geom_point())
    return {
        "_utils": plotnine,
        **dict.fromkeys(["_starting", "_calculated", "_scaled"], aes()),
        **dict.fromkeys(["_data", "_share_layer_params"], layer),
        **dict.fromkeys(["_make_layer_mapping", "_make_layer_environments"], layer),
        "_build": ggplot(),
        "_rcParams": plotnine.theme_bw(),
        "_lookup": ggplot().guides,
        "_kwargs" if compat.BUILDS_IN_PLACE else "_raw_kwargs": geom_point(),
    } | ({} if compat.BUILDS_IN_PLACE else {"_bind_owner": ggplot().guides})


def private_names(path):
    """Return the private attributes and modules that a file uses, and those that it defines."""
    used, defined = set(), set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Attribute):
            (defined if isinstance(node.ctx, ast.Store) else used).add(node.attr)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            used |= {*node.module.split("."), *(alias.name for alias in node.names)}
        elif isinstance(node, ast.FunctionDef):
            defined.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            defined.add(node.id)
    return {name for name in used if name[0] == "_" and name[-1] != "_"}, defined


def test_plotnine_still_has_the_private_names_that_we_use():
    assert private_names(Path(compat.__file__))[0] <= {*owners(), "_bind_owner"}
    dropped = [name for name, owner in owners().items() if not hasattr(owner, name)]
    assert not dropped, f"plotnine {plotnine.__version__} has dropped {dropped}"


def test_only_compat_uses_them():
    found = {path: private_names(path) for path in PACKAGE.rglob("*.py")}
    ours = {"_replace"}.union(*(defined for _, defined in found.values()))
    assert not ours & {*owners(), "_aesthetics"}
    users = {path.name for path, (used, _) in found.items() if used - ours}
    assert users == {"compat.py", "r_parser.py"}  # the latter uses rdata's, not plotnine's
