"""What a panel of event sequences says of itself: its n, its shares, and who has no event."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from ...artists.labels import Font
from ...artists.shapes import channels
from ...core.arrays import Array
from ...core.words import Words
from ..canvas import Canvas
from ..number_labels import percent, share_decimals, write_size
from ..part_labels import label_font
from .sequences import EventSequences

_MOST_SHARES = 20  # in a panel; as many as there are keys


def _highlighted_shares(built: EventSequences) -> Array:
    """Return each line's share of each panel in which it has a colour."""
    lines = built.lines
    return lines.members * built.diagram.highlighted / lines.totals[:, None]


def note_decimals(built: EventSequences, by_panel: bool) -> int:
    """Return the decimals that the shares in the notes need."""
    highlighted = _highlighted_shares(built)
    shares = [highlighted.sum(axis=1), built.lines.peaks[:, 0] * built.lines.has_empty]
    if by_panel:
        shares.append(highlighted.ravel())
    return share_decimals(np.concatenate(shares))


def panel_note(built: EventSequences, panel: int, words: Words, decimals: int) -> str:
    """Say how many subjects a panel has, and what share of them has a colour."""
    weight = built.lines.totals[panel]
    size = int(built.sizes[panel])
    is_weighted = not np.allclose(built.lines.totals, built.sizes)
    share = percent(_highlighted_shares(built)[panel].sum(), decimals)
    parts = (
        write_size(words, size, weight if is_weighted else None),
        words("highlighted", share=share),
    )
    return ", ".join(filter(None, parts))


def shares_by_colour(built: EventSequences, panel: int, colours: Array) -> list[tuple[int, float]]:
    """Return a panel's share in each colour, in the order of the legend."""
    shares = _highlighted_shares(built)[panel]
    heaviest = np.argsort(-built.lines.members.sum(axis=0), kind="stable")
    found: dict[int, float] = {}
    for line in heaviest[shares[heaviest] > 0]:
        found[colours[line]] = found.get(colours[line], 0) + shares[line]
    return list(found.items())[:_MOST_SHARES]


def shares_in_a_row(canvas: Canvas, decimals: int) -> tuple[int, float]:
    """Return how many shares fit across a panel, and the points that each takes."""
    font = label_font(canvas)
    width = font.width(percent(0.88, decimals)) + 1.6 * font.size
    return max(int((canvas.points[canvas.on_page("x")] - 3) // width), 1), width


def draw_shares(
    canvas: Canvas, shares: list[tuple[int, float]], decimals: int, below: float, zorder: float
) -> None:
    """Write shares beside squares of their colours, some points below the top of the panel."""
    font = replace(label_font(canvas), colour=canvas.ink())
    in_a_row, width = shares_in_a_row(canvas, decimals)
    for i, (colour, share) in enumerate(shares):
        row, column = divmod(i, in_a_row)
        x = 3 + column * width
        y = -below - (row + 0.5) * share_height(font)
        rgba = tuple(channels(np.array([colour], np.uint32))[0] / 255)
        square = Line2D([0], [1], marker="s", markersize=0.8 * font.size, markeredgewidth=0)
        square.set(color=rgba, zorder=zorder)
        square.set_transform(canvas.shifted(x + 0.4 * font.size, y, canvas.ax.transAxes))
        canvas.ax.add_artist(square)
        text = font.text(0, 1, percent(share, decimals), va="center_baseline", zorder=zorder)
        text.set_transform(canvas.shifted(x + font.size, y, canvas.ax.transAxes))
        canvas.ax.add_artist(text)


def share_height(font: Font) -> float:
    """Return the points that a row of shares takes."""
    return 1.3 * font.size


def name_the_empty(
    built: EventSequences, panel: int, canvas: Canvas, grid: tuple[float, float], decimals: int
) -> None:
    """Write beside the square of those with no event. `grid` has the first x and the step."""
    diagram = built.diagram
    if not built.lines.has_empty or not built.lines.drawn[panel, 0]:
        return
    words = canvas.words
    text = f"{words('no_event')}: {percent(built.lines.peaks[panel, 0], decimals)}"
    if diagram.empty_scale < diagram.scale:
        text += " " + words("not_to_scale")
    first, step = grid
    unit = min(step / canvas.point("x"), 1 / canvas.point("y"))  # in points
    x = first + (3 - unit * diagram.zone / 2) * canvas.point("x")
    font = replace(label_font(canvas), colour=canvas.ink())
    text = font.wrapped(text, (canvas.window["x"][1] - x) / canvas.point("x"))
    depth = max(unit * diagram.empty_side, 1.2 * font.size * (1 + text.count("\n")))
    y = 1 - ((unit * diagram.zone + depth) / 2 + 1) * canvas.point("y")
    style: dict[str, Any] = {
        "va": "center",
        "rotation": 90 * canvas.flipped,
        "rotation_mode": "anchor",
    }
    canvas.ax.add_artist(font.text(*canvas.pair(x, y), text, zorder=50, **style))
