"""Strips that name the blocks, in the style of the theme's facet strips."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from ...artists.labels import SMALLEST, Font, box, near_their_own, spread
from ...core.arrays import Array
from ...core.cohort.panel import Block
from ...core.cohort.placement import Placed
from ...core.types import Colour
from ...core.words import is_bare
from ..canvas import ON_TOP, Canvas, Canvases
from .block_names import facts_of
from .margins import Margin
from .scene import Scene

_PAD = 2.5  # points around the text
_SHRINK = 0.65  # share of the theme's size to which type may shrink
_WIDEST = 0.25  # share of a panel that strips may take
_LINE = 1.15
_LEADER = 7.0  # points between a block's rule and a label that may lie beside another block
_MOST = 200  # labels that are worth measuring

Form = Callable[[str, list[str]], str]  # writes a name and its facts


def _one_line(name: str, facts: list[str]) -> str:
    return ", ".join(filter(None, [name.replace("\n", ", "), *facts]))


def _name_then_facts(name: str, facts: list[str]) -> str:
    return "\n".join(filter(None, [name, ", ".join(facts)]))


def _a_line_each(name: str, facts: list[str]) -> str:
    return "\n".join(filter(None, [name, *facts]))


def _in_brackets(name: str, facts: list[str]) -> str:
    """Keep a name that is a number apart from the numbers that follow it."""
    return f"{name} ({', '.join(facts)})" if facts else name


def _lines(text: str) -> int:
    return 1 + text.count("\n")


class _Strips:
    """The blocks that show in one panel, from the bottom up."""

    def __init__(self, scene: Scene, canvas: Canvas, blocks: list[Placed]) -> None:
        low, high = scene.y.edges(*np.array([placed.extent for placed in blocks]).T)
        edges = np.sort([canvas.project("y", low), canvas.project("y", high)], axis=0)
        edges = np.clip(edges, *canvas.window["y"])
        order = [i for i in np.argsort(edges[0]) if edges[1, i] > edges[0, i]]
        self.edges: Array = edges[:, order]
        self.lengths = np.abs(np.diff(canvas.in_points("y", self.edges), axis=0)[0])
        self.room = canvas.points["y"]
        self.blocks: list[Block] = [blocks[i].block for i in order]
        self.names = [block.title(scene.words) for block in self.blocks]
        self.facts = [facts_of(block, scene) for block in self.blocks]
        self.texts: list[str] = []

    def write(self, form: Form) -> None:
        """Put each block's text in a form."""
        self.texts = [form(*pair) for pair in zip(self.names, self.facts, strict=True)]


class BlockLabels:
    """The name and the n of every block.

    They lie along the strips if they fit, and else across them. If some strips are too thin for
    that, a rule marks each block, and a leader joins it to its label.
    """

    def __init__(self, scene: Scene, canvases: Canvases) -> None:
        canvas = canvases[1]
        block = scene.leader.first.blocks[0]
        self.side = canvas.on_page("y")
        self.points = 0.0
        self.caption = ""
        has_text = bool(block.labels) or block.summary is not None
        has_strips = has_text and scene.leader.first.curves is None
        if canvas.is_blank(f"strip_text_{self.side}") or not has_strips:
            return
        self.strips = {
            n: _Strips(scene, canvases[n], own) for n, own in scene.leader.placed.items()
        }
        self.font = canvas.font(f"strip_text_{self.side}")
        self.least = min(1, max(_SHRINK, SMALLEST / self.font.size))
        self.has_leaders = False
        self.lengthwise = self._set_along()
        if not self.lengthwise:
            self._set_across(scene, _WIDEST * min(c.points["x"] for c in canvases.values()))

    @property
    def _texts(self) -> list[str]:
        return [text for own in self.strips.values() for text in own.texts]

    @property
    def _lengths(self) -> Array:
        return np.concatenate([own.lengths for own in self.strips.values()])

    def _write(self, form: Form) -> None:
        for own in self.strips.values():
            own.write(form)

    def _font_at(self, scale: float) -> Font:
        return replace(self.font, size=self.font.size * scale)

    def _set_along(self) -> bool:
        """Write along the strips, in the fewest lines that fit. Tell whether any did."""
        if not 0 < len(self._lengths) <= _MOST:
            return False
        # A second line costs less than much smaller type.
        forms = [(_one_line, 0.85), (_name_then_facts, 0), (_one_line, 0), (_a_line_each, 0)]
        for form, least in forms:
            self._write(form)
            if form is _a_line_each:
                self._wrap_names(lambda length: (length - 2) / 1.04)
            widths = np.array([self.font.width(text) or 1 for text in self._texts])
            scale = ((self._lengths - 2) / (1.04 * widths)).min(initial=1)
            lines = max(map(_lines, self._texts))
            if scale >= max(least, self.least) and lines <= 3:
                self.font = self._font_at(scale)
                self.points = _LINE * self.font.size * lines + 3 * _PAD
                return True
        return False

    def _wrap_names(self, room: Callable[[float], float]) -> None:
        """Give each fact a line, under a name that is wrapped to the room of its strip."""
        font = self._font_at(self.least)
        for own in self.strips.values():
            for i, length in enumerate(own.lengths):
                own.texts[i] = _a_line_each(font.wrapped(own.names[i], room(length)), own.facts[i])

    def _set_across(self, scene: Scene, most: float) -> None:
        """Write across the strips: inside them if all can be, and else with leaders."""
        most = max(most, 7 * self.least * self.font.size)
        one_line = _in_brackets if self._name_the_variable_once(scene) else _one_line
        for form in _a_line_each, one_line:
            scale = self._fit_across(form, most)
            tall = _LINE * self.font.size * np.array([_lines(text) for text in self._texts])
            scale = min(scale, (self._lengths / tall).min(initial=1))
            if scale >= self.least:
                break
        else:
            self.has_leaders = True
            scale = self._fit_with_leaders(one_line, most)
        self.font = self._font_at(max(scale, self.least))
        widest = 1.04 * max(map(self.font.width, self._texts[:_MOST]), default=1)
        self.points = widest + 3 * _PAD + _LEADER * self.has_leaders

    def _fit_with_leaders(self, one_line: Form, most: float) -> float:
        """Choose the narrowest form in which the labels of each panel fit in its height."""
        for form in _a_line_each, one_line:
            scale = self._fit_across(form, most)
            for own in self.strips.values():
                tall = _LINE * self.font.size * sum(_lines(text) + 0.3 for text in own.texts)
                # Labels that fill most of the height would lie far from their blocks.
                room = own.room * (0.7 if form is _a_line_each else 1)
                scale = min(scale, room / (tall or 1))
            if scale >= self.least:
                break
        return scale

    def _fit_across(self, form: Form, most: float) -> float:
        """Write in a form, with names shortened to `most` points. Return the scale that fits."""
        font = self._font_at(self.least)
        for own in self.strips.values():
            own.write(form)
            for i, text in enumerate(own.texts[:_MOST]):
                if font.width(text) > most:  # the name gives way, and the facts stay whole
                    name = font.shortened(own.names[i], most, 2 + _lines(own.names[i]))
                    wrapped = [font.wrapped(fact, most) for fact in own.facts[i]]
                    own.texts[i] = _a_line_each(name, wrapped)
        widest = 1.04 * max(map(self.font.width, self._texts[:_MOST]), default=1) or 1
        return float(np.clip((most - 3 * _PAD) / widest, self.least, 1))

    def _name_the_variable_once(self, scene: Scene) -> bool:
        """Let many names that are numbers stay narrow, with their variable beside them."""
        blocks = [block for own in self.strips.values() for block in own.blocks]
        variables = {name for block in blocks for name in block.labels}
        values = [name for block in blocks for name in block.value_names(scene.words)]
        if len(variables) != 1 or not all(map(is_bare, values)):
            return False
        widest_name = max(self.font.width(block.title(scene.words)) for block in blocks[:_MOST])
        is_few = all(len(own.blocks) <= 8 for own in self.strips.values())
        if is_few and widest_name <= 6 * self.font.size:
            return False
        self.caption = scene.words.say(variables.pop())
        for own in self.strips.values():
            own.names = ["".join(block.value_names(scene.words)) for block in own.blocks]
        return True

    def margins(self) -> list[Margin]:
        """Ask for room after the last time, if there is anything to write."""
        strips = [Margin("after", self._draw, points=self.points, rank=9)] if self.points else []
        if self.caption:
            points = _LINE * self.font.size + 2
            strips.append(Margin("after", self._draw_caption, points=points, rank=10))
        return strips

    def _text(
        self, canvas: Canvas, x: float, y: float, text: str, ink: Colour, **style: Any
    ) -> None:
        style = {"ha": "center", "va": "center", "clip_on": False, "zorder": ON_TOP + 1, **style}
        canvas.ax.add_artist(replace(self.font, colour=ink).text(*canvas.pair(x, y), text, **style))

    def _draw_caption(self, canvas: Canvas, inner: float, outer: float) -> None:
        if canvas.number not in self.strips or not self.strips[canvas.number].blocks:
            return
        edges = self.strips[canvas.number].edges
        text = self.font.cut(self.caption, np.ptp(canvas.window["y"]) / canvas.point("y"))
        middle = (edges.min() + edges.max()) / 2
        turn = 0 if canvas.flipped else -90
        self._text(canvas, (inner + outer) / 2, middle, text, canvas.ink(), rotation=turn)

    def _draw(self, canvas: Canvas, inner: float, outer: float) -> None:
        if canvas.number not in self.strips:
            return
        own = self.strips[canvas.number]
        point = (outer - inner) / self.points
        inner += _PAD * point
        fill = canvas.fill(f"strip_background_{self.side}")
        is_plain = str(fill).lower() in ("none", "white", "#ffffff")
        # The theme's text is made for its strips, and may not show on the page.
        ink = canvas.ink() if self.has_leaders and not is_plain else self.font.colour
        # Without a coloured strip, a rule shows how far the block reaches.
        has_rule = is_plain or self.has_leaders
        across = (inner, inner + 0.8 * point) if has_rule else (inner, outer)
        for edges in own.edges.T:
            colour = ink if has_rule else fill
            canvas.ax.add_artist(box(*canvas.pair(across, edges), facecolor=colour, zorder=ON_TOP))
        if self.has_leaders:
            self._draw_with_leaders(canvas, across[1], point, ink)
            return
        turn = 90 * (canvas.flipped - self.lengthwise)
        middle = (inner + outer) / 2 + has_rule * point
        for text, centre in zip(own.texts, own.edges.mean(axis=0), strict=True):
            self._text(canvas, middle, centre, text, ink, rotation=turn)

    def _draw_with_leaders(self, canvas: Canvas, rule: float, point: float, ink: Colour) -> None:
        own = self.strips[canvas.number]
        low, high = canvas.window["y"]
        line = _LINE * self.font.size * canvas.point("y")
        sizes = line * np.array([_lines(text) for text in own.texts], float)
        spare = (high - low - sizes.sum()) / max(len(sizes), 1)
        centres = own.edges.mean(axis=0)
        if spare >= 0:
            named = np.arange(len(sizes))
            places = spread(centres, sizes + min(spare, 0.3 * line), low, high)
        else:
            named, places = near_their_own(own.edges, sizes, low, high)
            canvas.cautions.append(
                f"there is room to name {len(named):,} of the {len(sizes):,} blocks of a panel. "
                "Enlarge the figure, make fewer blocks, or read them in row_table."
            )
        start = rule + _LEADER * point
        style = {"ha": "left", "rotation": 90 * canvas.flipped, "rotation_mode": "anchor"}
        leaders = []
        for i, place in zip(named, places, strict=True):
            self._text(canvas, start, place, own.texts[i], ink, **style)
            meets = np.clip(place, *(0.8 * own.edges[:, i] + 0.2 * centres[i]))
            leaders.append([canvas.pair(rule, meets), canvas.pair(start - 1.5 * point, place)])
        lines = LineCollection(leaders, colors=ink, linewidths=0.4, zorder=ON_TOP)
        canvas.ax.add_collection(lines, autolim=False)
