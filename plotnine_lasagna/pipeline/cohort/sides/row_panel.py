"""An Axes beside the rows, in which the user's function draws."""

from collections.abc import Callable, Sequence
from functools import partial

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ....artists.inset import Inset, transpose
from ...built_plot import with_facets
from ...canvas import Canvas, Canvases
from ...messages import PlotnineError
from ..margins import Margin, Side, SidePanel
from ..result_tables import concat, row_frame
from ..scene import Scene
from .drawing import GAP, Area, row_lanes, small_font

_TICK = 2.0  # points
_PAD = 1.5  # points round the labels of the ticks
_LONG_LABEL = "-0,000"  # the room for labels is made before the function has chosen them


class RowPanel(SidePanel):
    """The user's drawings, on one scale for all panels."""

    scale_above = True

    def __init__(
        self,
        scene: Scene,
        function: Callable[[Axes, pd.DataFrame], object],
        side: Side,
        share: float,
    ) -> None:
        self.scene = scene
        self.function = function
        self.side = side
        self.share = share

    def margins(self, canvases: Canvases, sides: Sequence[SidePanel]) -> list[Margin]:
        """Ask for room beside the rows, and over it for the axis and its title."""
        font = small_font(canvases[1])
        labels = font.width(_LONG_LABEL) if canvases[1].flipped else 1.1 * font.size
        depth = _TICK + 2 * _PAD + labels + 1.3 * font.size
        draw = partial(self._draw, siblings=[])
        return [Margin(self.side, draw, self.share, rank=1), Margin("above", points=depth)]

    def _draw(self, canvas: Canvas, inner: float, outer: float, siblings: list[Axes]) -> None:
        """Draw one panel. `siblings` gathers the Axes of the panels so far."""
        if canvas.number not in self.scene.leader.placed:
            return
        # The labels at the ends of its axis reach past it.
        pad = min(2.5 * GAP * canvas.point("x"), abs(outer - inner) / 4)
        area = Area(canvas, "x", min(inner, outer) + pad, max(inner, outer) - pad)
        inset = Inset(canvas.ax, area.box)
        area.add(inset, clip=False)
        ax = inset.inner
        rows = self._rows(canvas)
        # matplotlib's bars expect rows that are 1 high, whatever the scale of the weights.
        unit = rows["height"][rows["height"] > 0].median()
        rows[["y", "height"]] /= unit
        low, high = np.divide(canvas.window["y"], unit)
        ax.set_ylim(low, high)
        self._call(ax, rows, canvas)
        if canvas.flipped:
            transpose(ax)
        _dress(ax, canvas, (low, high))
        siblings.append(ax)
        _share_limits(siblings, canvas.flipped)

    def _call(self, ax: Axes, rows: pd.DataFrame, canvas: Canvas) -> None:
        font = small_font(canvas)
        # Grey comes first, since a colour would be taken for one of the states.
        ax.set_prop_cycle(color=[canvas.tint(0.6), *mpl.color_sequences["tab10"]])
        ax.set_facecolor("none")
        ax.grid(False, which="both")
        try:
            with mpl.rc_context():
                mpl.rc("font", size=font.size)
                mpl.rc("text", color=font.colour)
                mpl.rc("lines", color=font.colour, linewidth=font.size / 10)
                self.function(ax, rows)
        except Exception as error:
            raise PlotnineError(
                f"geom_row_panel: the function failed ({type(error).__name__}: {error}). It gets "
                f"an Axes and a frame with the columns {', '.join(rows.columns)}."
            ) from error

    def _rows(self, canvas: Canvas) -> pd.DataFrame:
        """Return a panel's `row_table`, with each row's `y` and `height` as they are drawn."""
        cohort = self.scene.leader
        frames = []
        for placed in cohort.placed[canvas.number]:
            frame = row_frame(cohort.panels[canvas.number], placed)
            low, high = row_lanes(self.scene, canvas, placed)
            frame["y"] = (low + high) / 2
            frame["height"] = np.abs(high - low)
            frames.append(frame)
        return with_facets(concat(frames).assign(PANEL=canvas.number), canvas.layout)


def _dress(ax: Axes, canvas: Canvas, row_limits: tuple[float, float]) -> None:
    """Show only the axis of the user's quantity, in the theme's type, beyond the first row."""
    font = small_font(canvas)
    edge = "right" if canvas.flipped else "top"
    for name, spine in ax.spines.items():
        spine.set(visible=name == edge, color=font.colour, linewidth=font.size / 14)
    if canvas.flipped:
        ax.set_xlim(row_limits)
        ax.yaxis.tick_right()
        ax.yaxis.set_label_position("right")
    else:
        ax.set_ylim(row_limits)
        ax.xaxis.tick_top()
        ax.xaxis.set_label_position("top")
    quantity, rows = canvas.pair(ax.xaxis, ax.yaxis)
    rows.set_visible(False)
    quantity.set_tick_params(length=_TICK, width=font.size / 14, pad=_PAD, direction="out")
    quantity.set_tick_params(which="both", colors=font.colour, labelsize=font.size)
    quantity.labelpad = _PAD
    for text in quantity.label, quantity.get_offset_text():
        text.set(fontsize=font.size, color=font.colour)


def _share_limits(siblings: Sequence[Axes], flipped: bool) -> None:
    """Widen the quantity's axis in each of some Axes, to hold what all of them show."""
    axes = [ax.yaxis if flipped else ax.xaxis for ax in siblings]
    limits = np.array([ax.get_ylim() if flipped else ax.get_xlim() for ax in siblings])
    for ax, axis in zip(siblings, axes, strict=True):
        ends = sorted([limits.min(), limits.max()], reverse=bool(axis.get_inverted()))
        set_limits = ax.set_ylim if flipped else ax.set_xlim
        set_limits(*ends)
