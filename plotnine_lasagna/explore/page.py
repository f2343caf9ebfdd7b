"""Pack a plot's description, the script and the style for a browser."""

import base64
import html
import json
import re
import zlib
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Array

IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./(\w+)\.js";$', re.M)
EXPORT = re.compile(r"^export (?=(?:const|function|async function|class) (\w+))", re.M)

PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
<style>{style}</style>
</head>
<body class="lx-page">
<noscript>This view needs JavaScript.</noscript>
<script type="application/json" id="lasagna-data">{data}</script>
<script type="module">
{script}
modules.main.page();
</script>
</body>
</html>
"""


def style() -> str:
    """Return the style sheet."""
    return files(__package__).joinpath("style.css").read_text("utf-8")


@cache
def script() -> str:
    """Join the modules, each in a scope of its own, so that no build step is needed."""
    joined: dict[str, str] = {}

    def add(name: str) -> None:
        source = files(__package__).joinpath("js", f"{name}.js").read_text("utf-8")
        for _, needed in IMPORT.findall(source):
            if needed not in joined:
                add(needed)
        body = EXPORT.sub("", IMPORT.sub(r"const \1 = modules.\2;", source))
        exports = ", ".join(EXPORT.findall(source))
        joined[name] = f"modules.{name} = (() => {{\n{body}return {{ {exports} }};\n}})();\n"

    add("main")
    return "const modules = {};\n" + "".join(joined.values())


def floats(values: ArrayLike) -> dict[str, str]:
    """Encode numbers bit for bit, with the NaN and infinities that JSON lacks."""
    return {"float64": base64.b64encode(np.asarray(values, "<f8").tobytes()).decode()}


def zipped(array: Array) -> dict[str, str]:
    """Compress an array. Whole numbers, which must not be negative, take as few bytes as can be."""
    if array.dtype.kind != "f":
        array = array.astype(np.min_scalar_type(int(array.max(initial=0))))
    data = zlib.compress(array.astype(array.dtype.newbyteorder("<")).tobytes(), 3)
    return {"type": array.dtype.name, "zipped": base64.b64encode(data).decode()}


def pack(spec: dict[str, Any]) -> str:
    """Return a description as JSON that cannot end or alter a script element."""
    packed = dict(spec)
    if spec["view"] != "rows":
        packed["panels"] = [
            {name: value if name == "title" else floats(value) for name, value in panel.items()}
            for panel in spec["panels"]
        ]
    if spec["view"] == "timebox":
        packed["boxes"] = [floats(box) for box in spec["boxes"]]
    arrays: Any = zipped if spec["view"] == "rows" else np.ndarray.tolist
    return json.dumps(packed, separators=(",", ":"), default=arrays).replace("<", "\\u003c")


def page(spec: dict[str, Any]) -> str:
    """Return a page that needs no other file."""
    title = html.escape(spec["labels"]["title"] or "plotnine_lasagna")
    return PAGE.format(title=title, style=style(), data=pack(spec), script=script())
