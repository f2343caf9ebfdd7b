"""An Axes that lies inside another, and can be turned after it has been drawn in."""

from typing import cast

from matplotlib.artist import Artist, allow_rasterization
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Annotation
from matplotlib.transforms import Affine2D, Bbox, Transform, TransformedBbox


class Inset(Artist):
    """Holds an Axes on a rectangle of its parent's data.

    Unlike `Axes.inset_axes`, it is one of the parent's artists, so animations show and hide it.
    """

    def __init__(self, parent: Axes, box: Bbox) -> None:
        super().__init__()
        self.on_page = TransformedBbox(box, parent.transData)
        self.inner = Axes(cast(Figure, parent.figure), (0, 0, 1, 1))
        self.set_in_layout(False)
        self._place()

    def _place(self) -> None:
        to_figure = self.inner.figure.transSubfigure.inverted()
        self.inner.set_position(self.on_page.transformed(to_figure))

    def get_children(self) -> list[Artist]:
        """Return the Axes, so that `findobj` finds it."""
        return [self.inner]

    @allow_rasterization
    def draw(self, renderer: RendererBase) -> None:
        """Draw the Axes where its rectangle now lies."""
        if self.get_visible():
            self._place()
            self.inner.draw(renderer)


def transpose(ax: Axes) -> None:
    """Exchange x and y in all that has been drawn, and give the y axis what x has shown."""
    swap = Affine2D.from_values(0, 1, 1, 0, 0, 0)
    pairs = [
        (ax.transData, ax.transData),
        (ax.transAxes, ax.transAxes),
        (ax.get_xaxis_transform(), ax.get_yaxis_transform()),
        (ax.get_yaxis_transform(), ax.get_xaxis_transform()),
    ]

    def turned(transform: Transform) -> Transform:
        for before, after in pairs:
            if transform is before:
                return swap + after
        return transform

    limits = ax.get_xlim()
    locator = ax.xaxis.get_major_locator()
    formatter = ax.xaxis.get_major_formatter()
    for artist in [*ax.patches, *ax.lines, *ax.collections, *ax.images, *ax.texts]:
        if isinstance(artist, Annotation):  # such as the labels of bars
            _transpose_annotation(artist)
        elif isinstance(artist, Patch):
            artist.set_transform(turned(artist.get_data_transform()))
        else:
            artist.set_transform(turned(artist.get_transform()))
        if isinstance(artist, Collection):
            artist.set_offset_transform(turned(artist.get_offset_transform()))
    for text in ax.texts:
        text.set(rotation=text.get_rotation() + 90, rotation_mode="anchor")
    ax.set_yscale(ax.get_xscale())
    ax.set_xscale("linear")
    ax.yaxis.set_major_locator(locator)
    ax.yaxis.set_major_formatter(formatter)
    ax.set_ylim(limits)
    ax.set_ylabel(ax.get_xlabel())


def _transpose_annotation(note: Annotation) -> None:
    x, y = note.xy
    note.xy = y, x
    x, y = note.get_position()
    note.set_position((y, x))
