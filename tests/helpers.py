"""Small tables, and ways to read a finished picture."""

import io
import json
import os
from itertools import groupby, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st
from matplotlib.colors import to_hex, to_rgb
from matplotlib.offsetbox import AnchoredOffsetbox, DrawingArea, PackerBase, TextArea
from matplotlib.patches import Patch
from matplotlib.text import Text
from plotnine import aes, ggplot, scale_fill_manual, theme
from plotnine.exceptions import PlotnineWarning

from plotnine_lasagna import cell_table, geom_lasagna, row_table
from plotnine_lasagna.core.errors import InputError
from plotnine_lasagna.pipeline.lazy.query import Query

COLOURS = {"A": "#ff0000", "B": "#0000ff", "C": "#00ff00", "D": "#ffff00", ".": "#000000"}


def long(rows=None, times=None, **named):
    """Make a long table from rows such as "AB.C " (. is missing, a space is no record)."""
    records = [
        (subject, times[i] if times is not None else i + 1, None if value == "." else value)
        for subject, row in {**(rows or {}), **named}.items()
        for i, value in enumerate(row)
        if value != " "
    ]
    return pd.DataFrame(records, columns=["id", "t", "v"])


def with_subjects(frame, **columns):
    """Add subject-level columns, given in order of first appearance."""
    ids = frame["id"].unique()
    return frame.assign(
        **{k: frame["id"].map(dict(zip(ids, v, strict=True))) for k, v in columns.items()}
    )


def base(frame, **mapping):
    return ggplot(frame, aes(**{"x": "t", "y": "id", "fill": "v", **mapping}))


def lasagna(frame, weight=None, **options):
    return base(frame, **({"weight": weight} if weight else {})) + geom_lasagna(**options)


def letters(**options):
    return scale_fill_manual(COLOURS, na_value=COLOURS["."], **options)


def order(plot):
    return row_table(plot)["subject"].tolist()


def rows(plot):
    """Return each drawn row as text."""
    cells = cell_table(plot)
    text = cells["value"].astype(object).map(lambda v: "." if pd.isna(v) else str(v))
    return text.groupby(cells["row"]).agg("".join).tolist()


def told(pattern):
    """Expect a warning of ours. Any other warning still fails the test."""
    return pytest.warns(PlotnineWarning, match=pattern)


def shared(*parts):
    folder = os.environ.get("LASAGNA_REFERENCE")
    if not folder:
        pytest.skip("set LASAGNA_REFERENCE to the folder with data/ and reference/")
    return Path(folder, *parts)


def reference(name):
    return json.loads(shared("reference", f"{name}.json").read_text())


def saved(plot, format, **options):
    file = io.BytesIO()
    plot.save(file, format=format, verbose=False, **options)
    return file.getvalue()


class Picture:
    """A drawn plot."""

    def __init__(self, plot, size=None):
        self.figure = (plot + theme(**({"figure_size": size} if size else {}))).draw()
        file = io.BytesIO()
        self.figure.savefig(file, format="rgba", dpi=self.figure.dpi)
        width, height = (int(v + 1e-8) for v in self.figure.bbox.size)
        self.pixels = np.frombuffer(file.getvalue(), np.uint8).reshape(height, width, 4)[..., :3]
        self.axes = sorted(self.figure.axes, key=lambda ax: (-round(ax.bbox.y1), ax.bbox.x0))

    def at(self, x, y, panel=0):
        """Return the colour at a point in the axes' own coordinates."""
        across, up = self.axes[panel].transData.transform((x, y))
        return self.pixels[len(self.pixels) - 1 - int(up), int(across)].astype(int)

    def letter(self, x, y, panel=0):
        return name_of(self.at(x, y, panel))

    def panel(self, panel=0, inset=0):
        x0, y0, x1, y1 = np.floor(self.axes[panel].bbox.extents + 0.5).astype(int)
        height = len(self.pixels)
        return self.pixels[
            height - y1 + inset : height - y0 - inset, x0 + inset : x1 - inset
        ].astype(int)

    def down(self, share=0.5, panel=0):
        """Return the letters met going down the panel."""
        pixels = self.panel(panel, 1)
        return _runs(pixels[:, int(share * pixels.shape[1])])

    def across(self, share=0.5, panel=0):
        pixels = self.panel(panel, 1)
        return _runs(pixels[int(share * len(pixels))])

    def ticks(self, axis="y", panel=0):
        """Return the labels from top to bottom, or from left to right."""
        return list(self.tick_places(axis, panel))

    def tick_places(self, axis="y", panel=0):
        own = getattr(self.axes[panel], f"{axis}axis")
        labels = [own.get_major_formatter()(v, i) for i, v in enumerate(own.get_majorticklocs())]
        pairs = sorted(zip(own.get_majorticklocs(), labels, strict=True), reverse=axis == "y")
        return {label: place for place, label in pairs}

    def legend(self):
        boxes = self.figure.findobj(AnchoredOffsetbox)
        texts = [text for box in boxes for text in box.findobj(Text)]
        return [text.get_text() for text in texts if text.get_text() and text.get_visible()]

    def texts(self):
        return [text.get_text() for text in self.figure.findobj(Text) if text.get_visible()]

    def points(self, panel=0):
        found = [np.asarray(c.get_offsets()) for c in self.axes[panel].collections]
        return sorted(map(tuple, np.concatenate(found).tolist())) if found else []


def rgb(colour):
    return np.round(np.array(to_rgb(colour)) * 255).astype(int)


def name_of(pixel):
    """Return the letter with this colour, or a space."""
    return next((k for k, v in COLOURS.items() if np.abs(rgb(v) - pixel).max() <= 2), " ")


def _runs(line):
    names = [name_of(pixel) for pixel in line]
    return "".join(name for name, run in groupby(names) if len(list(run)) > 1)


def values(frame):
    """Return a frame's rows as lists, with None for what is missing."""
    return frame.astype(object).where(frame.notna(), None).to_numpy().tolist()


_NUMBERS = [0, 1, -1, 2, 3, -2.5, 0.5, np.nan]
OPERANDS = pd.DataFrame(product(_NUMBERS, [0, 1, 2, -3]), columns=["x", "n"]).assign(
    f=np.resize(np.float32([0.1, 0, 2, np.nan, -1.5]), 32), b=np.resize([True, False, False], 32)
)
OPERANDS["row"] = OPERANDS.index


def _combined(inner):
    operand = inner | st.sampled_from(["0", "2", "-3", "0.5"])
    signs = st.sampled_from(["+", "-", "*", "/", "//", "%", ">", "<=", "==", "!=", "&", "|"])
    calls = [
        "np.log({})",
        "np.sqrt({})",
        "np.floor({})",
        "{}.abs()",
        "{}.isna()",
        "(-{})",
        "({} ** 2)",
    ]
    calls += ["{}.isin([0, 2.0])", "{}.isin([1, 0.5])", "(~{})", "(2 / {})", "(0.1 == {})"]
    return st.builds("({} {} {})".format, inner, signs, operand) | st.builds(
        str.format, st.sampled_from(calls), inner
    )


EXPRESSIONS = st.recursive(st.sampled_from("xnfb"), _combined, max_leaves=3)


def computed(table, texts, may_refuse=False):
    """Check that the engine of a lazy `OPERANDS` computes some expressions as pandas does."""
    for text in texts:
        try:
            query = Query(table, ggplot(), {"row": "row", "v": text})
            with query.engine.working() as work:
                found = work.fetch(query.rows, "", "").sort_values("row")
        except InputError:
            assert may_refuse, text
            continue
        with np.errstate(all="ignore"):
            expected = eval(text, {"np": np}, dict(OPERANDS.items())).astype(float)
        ours = found["v"].astype("Float64").to_numpy(float, na_value=np.nan)
        np.testing.assert_allclose(
            ours, expected, rtol=1e-3 if "(b" in text else 1e-6, err_msg=text
        )


def key_colours(figure):
    """Return the colour of each key of the legends, by its label."""
    found = {}
    for box in (
        box for legend in figure.findobj(AnchoredOffsetbox) for box in legend.findobj(PackerBase)
    ):
        areas = [child for child in box.get_children() if isinstance(child, DrawingArea)]
        texts = [child for child in box.get_children() if isinstance(child, TextArea)]
        if len(areas) == len(texts) == 1:
            last = [each for each in areas[0].get_children() if each.get_visible()][-1]
            colour = last.get_facecolor() if isinstance(last, Patch) else last.get_color()
            found[texts[0].get_text()] = to_hex(colour)
    return found
