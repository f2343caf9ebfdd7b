"""Label the axes and draw what lies round the cells, once the size of the panels is known."""

from collections.abc import Sequence

from ..canvas import Canvases, make_canvases
from ..compat import Layout, coord
from .block_labels import BlockLabels
from .margins import SidePanel, height_left_by, make_room
from .scene import Scene
from .ticks import label_columns, label_rows, thin_ticks


def decorate(scene: Scene, sides: Sequence[SidePanel], layout: Layout, coord: coord) -> Canvases:
    """Return each panel, ready for the cells."""
    canvases = make_canvases(layout, coord)
    margins = [margin for side in sides for margin in side.margins(canvases, sides)]
    with height_left_by(margins, canvases, layout):
        rows = label_rows(scene, canvases, layout)
        margins += BlockLabels(scene, canvases, rows).margins()
    make_room(margins, canvases, layout)
    label_columns(scene, canvases, layout)
    thin_ticks(scene, canvases, layout, rows)
    return canvases
