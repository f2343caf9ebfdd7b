"""Find what a reader would call a fault in a rendered figure."""

from itertools import combinations

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from plotnine import element_text, ggplot, theme

# Inches across and up, and points of type.
SIZES = {
    "column": (3.5, 3, 8),
    "default": (6.4, 4.8, 11),
    "strip": (7, 3, 9),
    "slide": (10, 5.6, 16),
}


def sized(plot, name):
    *inches, points = SIZES[name]
    look = theme(figure_size=tuple(inches), text=element_text(size=points))
    return plot + look if isinstance(plot, ggplot) else plot & look


class _Reader(RendererAgg):
    """Notes each text that is really drawn."""

    def __init__(self, figure):
        super().__init__(*map(int, figure.bbox.size), figure.dpi)
        self.texts, self.lines = set(), set()

    def draw_text(self, gc, x, y, s, prop, angle, ismath=False, mtext=None):
        self.texts.add(mtext)
        self.lines.add(s if mtext is None else None)  # the lines of a longer text come alone


def drawn_texts(figure):
    figure.draw(renderer := _Reader(figure))
    shown = [text for text in figure.findobj(Text) if text.get_visible()]
    shown = {
        t for t in shown if t.get_text().split("\n")[0] in renderer.lines and "\n" in t.get_text()
    }
    shown |= renderer.texts - {None}
    boxes = {(t.get_text(), *t.get_window_extent(renderer).extents.round()): t for t in shown}
    return [(t, t.get_window_extent(renderer).padded(-0.2 * t.get_size())) for t in boxes.values()]


def faults(plot):
    """List text that is off the page, clipped, tiny, a stub or overprinted, and small panels."""
    figure = (plot + theme()).draw()
    figure.draw_without_rendering()
    texts, found = drawn_texts(figure), []
    assert texts
    for text, box in texts:
        name, clip = text.get_text(), text.get_clip_box() if text.get_clip_on() else None
        for frame in filter(None, (figure.bbox, clip)):
            found += [f"cut off: {name}"] * (not all(frame.contains(*at) for at in box.corners()))
        found += [f"tiny: {name}"] * (text.get_size() < 5)
        found += [f"stub: {name}"] * ("…" in name and len(name) < 8)
    for (a, one), (b, other) in combinations(texts, 2):
        if a.get_rotation() % 90 == b.get_rotation() % 90 == 0 and one.overlaps(other):
            found.append(f"overprinted: {a.get_text()} and {b.get_text()}")
    for ax in (ax for ax in figure.axes if ax.axison):
        ticks = set(ax.get_xticklabels())
        inside = (
            t for t, box in texts if t in ticks and box.overlaps(ax.patch.get_window_extent())
        )
        found += [f"tick label on the panel: {text.get_text()}" for text in inside]
    wide, tall = Bbox.union([ax.get_position() for ax in figure.axes]).size
    square = all(ax.get_aspect() != "auto" for ax in figure.axes)
    if not (max(wide, tall) > 0.6 if square else wide >= 0.45 and tall >= 0.4):
        found.append(f"small panels: {wide:.0%} by {tall:.0%}")
    return found
