"""Redraw what depends on the size of the panels, once plotnine's layout has settled it.

plotnine draws layers before it lays the figure out, so a first drawing uses an estimate. When the
figure is rendered, `Refit` comes first, measures the panels and draws again where they differ.
"""

from collections.abc import Callable
from functools import partial
from typing import cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import FixedFormatter, FixedLocator

from ..core.arrays import Array
from .canvas import Canvas, Canvases, Name, make_canvases
from .compat import Layout, axis_titles, coord
from .furniture import Furniture, frame_the_cells
from .legend_rows import share_rows
from .messages import caution

_ROUNDS = 4  # new labels change the layout, which may change the labels
_NEAR = 1.5  # points


def draw_to_fit(
    layout: Layout, coord: coord, name: str, draw: Callable[[Canvases], None]
) -> Canvases:
    """Call `draw` now, and again whenever the panels turn out to have another size."""
    drawing = _Drawing(layout, coord, name, draw)
    figure = cast(Figure, layout.axs[0].figure)
    found = [artist for artist in figure.artists if isinstance(artist, Refit)]
    refit = found[0] if found else cast(Refit, figure.add_artist(Refit()))
    refit.set_zorder(-np.inf)  # only now, since plotnine 0.16 numbers what is added
    # The frames of an animation share their axes, and hold on to the artists that they have.
    frames = [d for d in refit.drawings if d.layout is not layout and d.layout.axs == layout.axs]
    for frame in frames:
        frame.frozen = True
    if not frames:
        refit.drawings.append(drawing)
    return drawing.canvases


class Refit(Artist):
    """Brings a figure's drawings up to date with its layout, before anything else is rendered."""

    def __init__(self) -> None:
        super().__init__()
        self.drawings: list[_Drawing] = []
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        """Redraw and lay out in turn, until the two agree."""
        figure = cast(Figure, self.figure)
        for axis in self._x_and_y_axes():  # in case the last rendering failed half way
            vars(axis).pop("draw", None)
        stale = [drawing for drawing in self.drawings if drawing.moved()]
        if sum(share_rows(drawing.layout, renderer) for drawing in stale):
            self._lay_out()
        for _ in range(_ROUNDS if stale else 0):
            if not sum(drawing.update() for drawing in self.drawings):
                break
            self._lay_out()
        for drawing in stale:
            drawing.settle()
        for drawing in self.drawings:
            drawing.furniture.follow(drawing.canvases, renderer)
        # `savefig` first renders to nothing, only to lay out, and overrides this method for that.
        if figure.canvas.is_saving() and "open_group" in vars(renderer):
            for axis in self._x_and_y_axes():  # measuring their labels is slow
                vars(axis)["draw"] = partial(_skip_once, axis)

    def _lay_out(self) -> None:
        figure = cast(Figure, self.figure)
        for drawing in self.drawings:
            drawing.furniture.release()
        if engine := figure.get_layout_engine():
            engine.execute(figure)

    def _x_and_y_axes(self) -> list[Axis]:
        panels = [ax for drawing in self.drawings for ax in drawing.layout.axs]
        return [axis for ax in panels for axis in (ax.xaxis, ax.yaxis)]

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"drawings": []}  # a pickled figure stays as it is


class _Drawing:
    def __init__(
        self, layout: Layout, coord: coord, name: str, draw: Callable[[Canvases], None]
    ) -> None:
        self.layout, self.coord, self.name, self.draw = layout, coord, name, draw
        self.plain = [
            (v, dict(vars(v))) for panel in layout.panel_params for v in (panel.x, panel.y)
        ]
        self.artists: list[Artist] = []
        self.settled: Array | None = None
        self.frozen = False
        self.furniture = Furniture()
        self._run(None)
        self.shown = {number: canvas.axes_state() for number, canvas in self.canvases.items()}
        self.styled: dict[tuple[int, Name], object] = {}

    def _run(self, sizes: Array | None) -> None:
        for artist in self.artists:
            artist.remove()
        for view, state in self.plain:
            vars(view).update(state)
        for ax in self.layout.axs:
            cast(Rectangle, ax.patch).set_bounds(0, 0, 1, 1)  # new artists are clipped to it
        before = {id(artist) for ax in self.layout.axs for artist in ax.get_children()}
        self.canvases = make_canvases(self.layout, self.coord, sizes)
        self.assumed = np.array(
            [c.pair(c.points["x"], c.points["y"]) for c in self.canvases.values()]
        )
        self.draw(self.canvases)
        self.artists = [
            a for ax in self.layout.axs for a in ax.get_children() if id(a) not in before
        ]

    def _sizes(self) -> Array:
        return np.array([np.divide(ax.bbox.size, ax.figure.dpi / 72) for ax in self.layout.axs])

    def moved(self) -> bool:
        """Tell whether the panels have changed size since the last rendering."""
        return self.settled is None or bool(np.abs(self._sizes() - self.settled).max() > _NEAR)

    def update(self) -> bool:
        """Draw for the present sizes. Tell whether that may change the layout."""
        sizes = self._sizes()
        if not self.frozen and sizes.min() > 0 and np.abs(sizes - self.assumed).max() > _NEAR:
            self._run(sizes)
        moved = np.abs(self._sizes() - sizes).max() > _NEAR  # it may have shared out the width anew
        return bool(sum(map(self._show, self.canvases.values())) + moved)

    def settle(self) -> None:
        """Note the final sizes, and say what did not fit in them."""
        self.settled = self._sizes()
        for text in dict.fromkeys(text for c in self.canvases.values() for text in c.cautions):
            caution(self.name, text)

    def _show(self, canvas: Canvas) -> bool:
        """Hand a canvas's ranges, ticks and titles to the axes, which plotnine does only once."""
        ax, before, now = canvas.ax, self.shown[canvas.number], canvas.axes_state()
        self.shown[canvas.number], changed = now, False
        for name, view in canvas.views.items():
            page = canvas.on_page(name)
            axis = ax.xaxis if page == "x" else ax.yaxis
            ticked, font = now[name].ticks != before[name].ticks, canvas.tick_font(name)
            if ticked and _shows(axis, before[name].ticks):
                # Spare ticks have missed the theme, whereas new ones copy the first.
                del axis.majorTicks[max(len(before[name].ticks[0]), 1) :], axis.minorTicks[1:]
                axis.set_major_locator(FixedLocator(now[name].ticks[0]))
                axis.set_major_formatter(FixedFormatter(now[name].ticks[1]))
                axis.set_minor_locator(FixedLocator(list(view.minor_breaks)))
                axis.get_ticklabels()  # which writes them, for plotnine to measure and align
            restyled = (
                self.styled.get((canvas.number, name), canvas.font(f"axis_text_{page}")) != font
            )
            if restyled or (ticked and not before[name].ticks[0]):  # then the theme saw no tick
                self.styled[canvas.number, name] = font
                for own in (ax, *ax.child_axes):
                    _style(own.xaxis if page == "x" else own.yaxis, font.size, font.angle)
                if not before[name].ticks[0]:
                    shown = not canvas.is_blank(f"axis_text_{page}")
                    for label in axis.get_ticklabels():
                        label.set(color=font.colour, visible=shown)
            # Limits that are not those last shown were set by the user, and stay.
            limits = ax.get_xlim() if page == "x" else ax.get_ylim()
            are_ours = np.allclose(limits, before[name].range, rtol=1e-12, atol=0)
            if are_ours and now[name].range != before[name].range:
                (ax.set_xlim if page == "x" else ax.set_ylim)(*view.range)
                changed |= self.coord.aspect(self.layout.panel_params[0]) is not None
            if now[name].title != before[name].title:
                for text in axis_titles(canvas.theme, page):
                    text.set_text(now[name].title)
            changed |= restyled or now[name].ticks[1] != before[name].ticks[1]
        frame_the_cells(canvas)
        return changed


def _skip_once(axis: Axis, renderer: RendererBase) -> None:
    del vars(axis)["draw"]


def _shows(axis: Axis, ticks: tuple[list[float], list[str]]) -> bool:
    """Tell whether an axis still has the ticks that it was given, and not the user's."""
    places = axis.get_majorticklocs()
    if len(places) != len(ticks[0]) or not np.allclose(places, ticks[0], equal_nan=True):
        return False
    return not ticks[1] or axis.get_major_formatter().format_ticks(list(places)) == ticks[1]


def _style(axis: Axis, size: float, angle: float) -> None:
    for tick in axis.get_major_ticks():
        for label in tick.label1, tick.label2:
            label.set(fontsize=size, rotation=angle)
