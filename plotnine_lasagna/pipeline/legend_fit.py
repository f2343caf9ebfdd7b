"""Keep a plot's legends on the page, and out of the room that its panels need.

Legends that fit are left alone. Others get smaller keys, wrapped labels, more columns and smaller
type, in that order. Only then are labels cut or keys left out, with a warning.
"""

from copy import copy
from dataclasses import dataclass, field, replace
from math import ceil
from typing import NamedTuple

import numpy as np
from plotnine import element_text, guide_colorbar, theme

from ..artists.labels import SMALLEST, Font
from ..core.arrays import Array
from ..core.words import Words
from .axis_labels import bar_ticks
from .compat import (
    Layout,
    collect_legends,
    guide,
    legends_of,
    plot_of,
    restyle,
    scale,
    scale_continuous,
    trained,
)
from .figure_space import axes_size, has_own_size, plot_size, theme_font
from .legend_rows import rows_of
from .legends import GivenKeys, lasagna_colorbar
from .messages import caution
from .text import literal, words_of

_WIDEST, _TALLEST = 0.38, 0.3  # shares of the plot, beside the panels and above or below them
PANELS_SHARE = 0.47  # of the plot's width, that axes and legends leave
_GAP = 6.0  # points between columns
_MOST_LINES = 3
_OWN_BAR = 44.0  # points of height for the colour bar of a covariate or one of several outcomes
_BAR = 7.25  # keys that a stock colour bar is long


class _Block(NamedTuple):
    """One way to set a legend's keys."""

    columns: int
    texts: list[str]
    width: float
    height: float


@dataclass
class _Legend:
    """A legend, with the scales and guides that merge into it."""

    title: str
    labels: list[str]
    parts: dict[tuple[str, str], tuple[scale, guide]] = field(default_factory=dict)

    @property
    def guide(self) -> guide:
        return next(iter(self.parts.values()))[1]

    @property
    def is_bar(self) -> bool:
        return isinstance(self.guide, guide_colorbar)

    @property
    def columns(self) -> int | None:
        """The number of columns that the user has asked for."""
        settings = vars(self.guide)
        rows = settings.get("nrow")
        return settings.get("ncol") or (rows and ceil(len(self.labels) / rows))


@dataclass(frozen=True)
class _Look:
    """The type and the measures of the legends on one side."""

    beside: bool
    text: Font
    title: Font
    key: float
    bar: float
    spacing: float
    box: str | None = None  # how the user has asked for several legends to lie
    width: float = np.inf  # of a row of legends over or under the plot

    def block(self, legend: _Legend, columns: int, texts: list[str]) -> _Block:
        """Measure a legend."""
        key = max(self.key, 17 * any(name == "size" for _, name in legend.parts))
        widest = 1.04 * max(map(self.text.width, texts))
        if legend.is_bar:
            across = 1.45 * key + 4 + (widest if self.beside else self.text.size)
            width, height = (across, self.bar + 4) if self.beside else (self.bar + widest, across)
        else:
            tall = [max(key, 1.25 * self.text.size * (1 + t.count("\n"))) + 2 for t in texts]
            rows = ceil(len(texts) / columns)
            width = columns * (key + 4 + widest + _GAP) - _GAP
            height = max(sum(tall[i : i + rows]) for i in range(0, len(tall), rows))
        title = 1.04 * self.title.width(legend.title)
        if not self.beside:
            return _Block(columns, texts, width + title + _GAP, height)
        lines = bool(legend.title) + legend.title.count("\n")
        return _Block(columns, texts, max(width, title), height + 1.35 * self.title.size * lines)

    def options(self, legend: _Legend, width: float, cut: bool) -> list[_Block]:
        """Return the ways in which a legend fits a width, each lower than the one before."""
        found: list[_Block] = []
        keys = width - (0 if self.beside else 1.04 * self.title.width(legend.title) + _GAP)
        most = 1 if legend.is_bar else min(len(legend.labels), 10)
        for columns in [legend.columns] if legend.columns else range(1, most + 1):
            room = ((keys + _GAP) / columns - _GAP - self.key - 4) / 1.04
            texts = [self.text.wrapped(label, room) for label in legend.labels]
            if cut and not found:
                texts = [self.text.shortened(text, room, _MOST_LINES) or text for text in texts]
            block = self.block(legend, columns, legend.labels if legend.is_bar else texts)
            fits = block.width <= width + 0.1 and max(t.count("\n") for t in texts) < _MOST_LINES
            if (fits or (cut and not found)) and (not found or block.height < found[-1].height):
                found.append(block)
        return found

    def size(self, blocks: list[_Block]) -> Array:
        """Return the width and height of several legends."""
        rows = [[i] for i in range(len(blocks))]
        if self.box == "horizontal":
            rows = [list(range(len(blocks)))]
        elif self.box is None and not self.beside:
            rows = rows_of([block.width for block in blocks], self.width)
        widths = [sum(blocks[i].width + self.spacing for i in row) for row in rows]
        heights = [max(blocks[i].height for i in row) + self.spacing for row in rows]
        return np.array([max(widths), sum(heights)]) - self.spacing


def fit_legends(layout: Layout, again: bool = False) -> Array:
    """Fit the legends, once or `again`. Return the width and height that they take."""
    if again or "legend_room" not in vars(layout):
        whole, axes, taken = plot_size(layout), axes_size(layout), np.zeros(2)
        if collect_legends(plot_of(layout)):  # they merge only if all plots fit them alike
            whole, axes = 72 * np.array(layout.facet.theme.getp("figure_size")), np.full(2, 20)
        for side, legends in _by_side(layout).items():
            beside = side not in ("top", "bottom")
            room = np.array([whole[0] - axes[0], _TALLEST * whole[1]])
            if beside:
                left = (1 - PANELS_SHARE) * whole[0] - axes[0] - 12
                room[:] = np.clip(left, 0.2 * whole[0], _WIDEST * whole[0]), whole[1] - axes[1]
            size = _fit(layout, legends, room, side)
            taken[int(not beside)] += (size[int(not beside)] + 14) * (side != "inside")
        vars(layout)["legend_room"] = taken
    return np.array(vars(layout)["legend_room"])


def _by_side(layout: Layout) -> dict[str, list[_Legend]]:
    plot = plot_of(layout)
    found: dict[str, dict[object, _Legend]] = {}
    for name, (own, key) in legends_of(plot).items():
        side = key.elements.position
        side = "inside" if isinstance(side, tuple) and key.elements.is_vertical else side
        source = key.own if isinstance(key, lasagna_colorbar) and key.own else own
        if isinstance(key, GivenKeys):
            labels = key.keys["label"].tolist()
        else:
            labels = [] if source.is_empty() else source.get_labels(source.get_bounded_breaks())
        if side in ("left", "right", "top", "bottom", "inside") and len(labels):
            default = own.name or getattr(trained(plot)[1], name[1], None)
            title = str(key.title if key.title is not None else default or "")
            legend = _Legend(title, list(map(str, labels)))
            merged = title, *legend.labels, isinstance(key, guide_colorbar)
            found.setdefault(side, {}).setdefault(merged, legend).parts[name] = own, key
    shown = any(layer.show_legend is not False for layer in plot.layers)
    return {side: list(legends.values()) for side, legends in found.items() if shown}


def _fit(layout: Layout, legends: list[_Legend], room: Array, side: str) -> Array:
    given, plot = layout.facet.theme, plot_of(layout)
    beside = side not in ("top", "bottom")
    key = float(given.getp("legend_key_height", 16))
    text, title = theme_font(given, "legend_text"), theme_font(given, "legend_title")
    spacing, box = float(given.getp("legend_spacing", 10)), given.getp("legend_box", None)
    look = _Look(beside, text, title, key, _BAR * key, spacing, box, room[0])
    for legend in legends:
        _prepare(layout, legend, look, len(legends) > 1)
    blocks = _as_they_are(look, legends, room)
    if blocks is not None:
        for legend, block in zip(legends, blocks, strict=True):
            _change(layout, legend, look, None)
            if not (beside or legend.is_bar or legend.columns):
                for _, own in legend.parts.values():
                    vars(own).update(ncol=block.columns)
    else:
        look, blocks = _squeezed(look, legends, room, has_own_size(given, "legend_text"))
        for legend, block in zip(legends, blocks, strict=True):
            _change(layout, legend, look, block)
        vars(plot.guides.elements).update(spacing=look.spacing)
    in_one_row = len(rows_of([block.width for block in blocks], room[0])) == 1
    if box is None and not beside and not in_one_row:
        vars(plot.guides.elements).update(box="vertical")
        vars(layout).setdefault("stacked_legends", {})[side] = room[0]
    return look.size(blocks)


def _prepare(layout: Layout, legend: _Legend, look: _Look, several: bool) -> None:
    """Give a legend copies of its guides, whose keys line up with their neighbours'."""
    plot = plot_of(layout)
    for name, (own, key) in legend.parts.items():
        style = theme()
        if look.beside and isinstance(key, lasagna_colorbar):
            style += theme(legend_key_height=_OWN_BAR)
        if not look.beside and (several or legend.is_bar):
            if legend.title and not key.theme.themeables.is_blank("legend_title"):
                style += theme(legend_title=element_text(va="top"))
            if legend.is_bar and "legend_key_height" not in key.theme.themeables:
                style += theme(legend_key_height=look.key)
        if style.themeables or not look.beside:  # whose columns may change too
            key = copy(key)
            restyle(key, plot, style)
            legend.parts[name] = legends_of(plot)[name] = own, key


def _as_they_are(look: _Look, legends: list[_Legend], room: Array) -> list[_Block] | None:
    """Return the legends in the theme's type and with unbroken labels, if they fit so."""
    for most in (15,) if look.beside else (10, 5):  # keys in a column, or in a row
        blocks = []
        for legend in legends:
            n, own = len(legend.labels), look
            if legend.is_bar:
                own = replace(look, bar=_bar_length(legend.guide))
            lines = ceil(n / most)
            columns = legend.columns or (lines if look.beside else ceil(n / lines))
            blocks.append(own.block(legend, columns, legend.labels))
        if (look.size(blocks) <= room).all():
            return blocks
    return None


def _squeezed(
    given: _Look, legends: list[_Legend], room: Array, sized: bool
) -> tuple[_Look, list[_Block]]:
    """Return the look in which the legends fit and read best, and how each is set.

    Type that the user has `sized` keeps that size.
    """
    least = min(max(SMALLEST + 0.5, 0.5 * given.text.size), given.text.size)
    least = given.text.size if sized else least
    width = room[0]
    if given.box == "horizontal":
        width = (width + given.spacing) / len(legends) - given.spacing
    fitting = []
    for size in np.linspace(given.text.size, least, 7).tolist():
        title = replace(given.title, size=min(given.title.size, 1.1 * size))
        bar = min(size * (5 if len(legends) > 2 else 10), given.bar)
        text = replace(given.text, size=size)
        look = replace(given, text=text, title=title, key=1.15 * size, bar=bar, spacing=size / 2)
        for legend in legends:
            legend.title = title.wrapped(legend.title, width / (1.04 if given.beside else 4))
        options = [look.options(legend, width, size == least) for legend in legends]
        if not all(options):
            continue
        options = options if given.beside else [_lowest_unbroken(own) for own in options]
        while look.size([own[0] for own in options])[1] > room[1] and max(map(len, options)) > 1:
            max(options, key=lambda own: own[0].height - own[:2][-1].height).pop(0)
        blocks = [own[0] for own in options]
        if look.size(blocks)[1] <= room[1]:
            # A break in every label is as bad as type that is a quarter smaller.
            breaks = np.mean([t.count("\n") + 3 * t.count("…") for b in blocks for t in b.texts])
            fitting.append((breaks - 4 * size / given.text.size, look, blocks))
    if fitting:
        return min(fitting, key=lambda each: each[0])[1:]
    while look.size(blocks)[1] > room[1]:
        i = max(range(len(blocks)), key=lambda i: len(blocks[i].texts) * (not legends[i].is_bar))
        if legends[i].is_bar or len(blocks[i].texts) <= 2:
            break
        counted = replace(legends[i], title=legends[i].title + "\n")
        blocks[i] = look.block(counted, blocks[i].columns, blocks[i].texts[:-1])
    return look, blocks


def _lowest_unbroken(options: list[_Block]) -> list[_Block]:
    """Leave out the ways before the lowest with the fewest breaks, whose keys line up best."""
    breaks = [sum(text.count("\n") for text in block.texts) for block in options]
    start = max(i for i, n in enumerate(breaks) if n == min(breaks))
    return options[start:]


def _change(layout: Layout, legend: _Legend, look: _Look, block: _Block | None) -> None:
    """Swap in fitted copies of a legend's scales and guides. With no block, fit only ticks."""
    plot = plot_of(layout)
    for name, (own, key) in legend.parts.items():
        own = copy(own)
        if block is not None:
            key = copy(key)
            key.title = _title(legend, block, words_of(plot))
            restyle(key, plot, _theme(look, legend))
        if legend.is_bar:
            if isinstance(key, lasagna_colorbar):
                key.own = copy(key.own)
            font = look.text
            apart = 1.25 * font.size if look.beside else max(map(font.width, legend.labels)) + 5
            if isinstance(ticked := vars(key).get("own") or own, scale_continuous):
                bar_ticks(ticked, apart / _bar_length(key))
        elif block is not None:
            vars(key).update(ncol=block.columns, nrow=None)
            if isinstance(key, GivenKeys):
                key.keys = key.keys.head(len(block.texts)).assign(label=block.texts)
            else:
                kept = list(own.get_bounded_breaks())[: len(block.texts)]
                vars(own).update(
                    get_bounded_breaks=kept.copy, get_labels=lambda _, b=block: b.texts
                )
        legends_of(plot)[name] = own, key


def _bar_length(of: guide) -> float:
    element = "legend_key_height" if of.elements.is_vertical else "legend_key_width"
    return float(of.theme.getp(element) * (1 if element in of.theme.themeables else _BAR))


def _title(legend: _Legend, block: _Block, words: Words) -> str:
    """Return a legend's title, and say if it leaves something out."""
    n, kept, name = len(legend.labels), len(block.texts), " ".join(legend.title.split())
    remedy = "Enlarge the figure, move the legend, or use fewer or shorter labels."
    if kept < n:
        caution("legend", f"{name!r} has room for {kept} of its {n} keys. {remedy}")
        return legend.title + "\n" + literal(words("keys_shown", shown=kept, total=n))
    if any(
        text.count("…") > old.count("…")
        for text, old in zip(block.texts, legend.labels, strict=True)
    ):
        caution("legend", f"the labels of {name!r} are cut short. {remedy}")
    return legend.title


def _theme(look: _Look, legend: _Legend) -> theme:
    along = look.bar if legend.is_bar else look.key
    width, height = (look.key, along) if look.beside else (along, look.key)
    small = theme(
        legend_text=element_text(size=look.text.size, ma="left"),
        legend_key_width=width,
        legend_key_height=height,
    )
    return (
        small + theme(legend_title=element_text(size=look.title.size, ma="left"))
        if legend.title
        else small
    )
