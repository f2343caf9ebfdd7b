"""Label the axes and draw what lies round the cells, once the size of the panels is known."""

from collections.abc import Sequence
from dataclasses import replace

from ...artists.cells import CellArtist
from ..canvas import Canvases, Name, in_one_row
from ..compat import Layout, coord, plot_of, trained
from ..refit import draw_to_fit
from .block_labels import BlockLabels
from .margins import SidePanel, height_left_by, make_room, room_for_overhang
from .row_names import RowNames
from .scene import Scene
from .ticks import label_columns, label_rows, thin_ticks, tick_the_landmark


def decorate(scene: Scene, sides: Sequence[SidePanel], layout: Layout, coord: coord) -> Canvases:
    """Return each panel, ready for the cells."""
    mapped = trained(plot_of(layout))[1].y

    def draw(canvases: Canvases) -> None:
        if scene.zoom is not None:
            _show_every_block(scene, canvases)
        margins = [margin for side in sides for margin in side.margins(canvases, sides)]
        with height_left_by(margins, canvases, layout):
            has_ids = label_rows(scene, canvases, layout, mapped)
            if not has_ids:
                thin_ticks(scene.y, "y", canvases, layout)
            strips = BlockLabels(scene, canvases).margins()
            names = RowNames(canvases, layout, margins, has_ids).margins()
        abreast = scene.shares_rows and not all(c.first_in_time for c in canvases.values())
        if abreast:  # what the rows share is written once
            strips = [replace(margin, panels=(len(canvases),)) for margin in strips]
            names = [replace(margin, panels=(1,)) for margin in names]
        margins += strips + names
        is_row = len(canvases) > 1 and in_one_row(canvases)
        abreast |= is_row and getattr(layout.facet, "space", "fixed") == "fixed"
        margins += room_for_overhang(sides, canvases, margins, abreast)
        draws = make_room(margins, canvases, layout, abreast)
        label_columns(scene, canvases, layout)
        if not scene.leader.first.named_columns:
            thin_ticks(scene.x, "x", canvases, layout)
            tick_the_landmark(scene, canvases)
        for each in draws:  # last, since some follow the ticks
            each()

    canvases = draw_to_fit(layout, coord, scene.request.name, draw)
    _keep_own_axes(scene, canvases)
    return canvases


def _show_every_block(scene: Scene, canvases: Canvases) -> None:
    """Undo the stock zoom on y, since each block zooms by itself."""
    for number, canvas in canvases.items():
        tops = [
            placed.extent[1]
            for other, _, placed in scene.leader.blocks()
            if scene.y_groups[other] == scene.y_groups[number]
        ]
        canvas.window["y"] = canvas.views["y"].range = 0.0, float(max(tops, default=1))


def _keep_own_axes(scene: Scene, canvases: Canvases) -> None:
    """Undo plotnine 0.16's collecting of axes, where another plot's labels are not true of ours."""
    canvas = canvases[1]
    others = [each.ticks for each in canvas.ax.figure.findobj(CellArtist) if each.ticks]
    names: list[Name] = ["y", "x"] if scene.leader.first.axis == "sorted" else ["y"]
    for name in names:
        page = canvas.on_page(name)
        if any(ticks[page] == canvas.ticks()[page] for ticks in others):
            continue
        side = "left" if page == "y" else "bottom"
        parts = [f"axis_{part}_{page}_{side}" for part in ("text", "ticks_major", "ticks_minor")]
        themed = canvas.theme.themeables
        if all(part in themed and themed[part].is_blank() for part in parts):
            for part in parts:
                del themed[part]
