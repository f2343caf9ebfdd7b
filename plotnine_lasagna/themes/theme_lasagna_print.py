from typing import Literal

from plotnine import element_line, element_rect, element_text, theme

from ..pipeline.compat import set_rc_params
from ..pipeline.messages import blame, is_number, require
from .theme_lasagna import theme_lasagna

_WIDTHS = {"single": 89.0, "double": 183.0}  # millimetres
_HEIGHTS = {"single": 80.0, "double": 110.0}
_TALLEST = 170.0
_MM_PER_INCH = 25.4
# Arial and Helvetica, then the free fonts that were drawn to their measures.
_FAMILIES = ("Arial", "Helvetica", "Liberation Sans", "Arimo", "Nimbus Sans", "TeX Gyre Heros")
_BUNDLED = "DejaVu Sans"  # comes with matplotlib, and has the arrows that the others may lack


class theme_lasagna_print(theme_lasagna):
    """A theme for a figure in a journal, at the size at which it is printed.

    It follows Nature's guide to figures. Text has 5 to 7 points, in Arial, Helvetica or the
    nearest font installed, and stays editable in PDF and SVG. Lines are thin, the resolution is
    300 dpi, and the legends lie under the plot, so that the data gets the width.

    Parameters
    ----------
    width
        `"single"` for one column of 89 mm, `"double"` for two of 183 mm, or millimetres.
    height
        Millimetres, at most 170. By default it is 80 for one column and 110 for two.

    Examples
    --------
    >>> inches = theme_lasagna_print(width="double", height=120).getp("figure_size")
    >>> [round(25.4 * each) for each in inches]
    [183, 120]
    """

    def __init__(
        self,
        *,
        width: Literal["single", "double"] | float = "single",
        height: float | None = None,
    ) -> None:
        with blame("theme_lasagna_print"):
            size = _millimetres(width, height)
        super().__init__(base_size=7)
        self += theme(
            figure_size=(size[0] / _MM_PER_INCH, size[1] / _MM_PER_INCH),
            dpi=300,
            text=element_text(family=_installed_families()),
            axis_text=element_text(size=6, color="#1A1A1A"),
            axis_ticks_major=element_line(color="#4D4D4D", size=0.4),
            axis_ticks_length_major=2,
            legend_box_spacing=1.5 / size[0],
            legend_key=element_rect(fill="none", color="#B3B3B3", size=0.3),
            legend_key_size=8,
            legend_position="bottom",
            legend_spacing=8,
            legend_text=element_text(size=6, margin={"t": 2, "r": 2, "b": 2, "l": 2}),
            legend_ticks=element_line(color="white", size=0.4),
            legend_title=element_text(size=6, margin={"t": 2, "r": 4, "b": 2, "l": 4}),
            panel_border=element_rect(fill="none", color="#4D4D4D", size=0.4),
            panel_spacing=2.5 / size[0],
            plot_caption=element_text(size=6),
            plot_margin=1.5 / size[0],
            plot_tag=element_text(size=8, weight="bold"),
            plot_title=element_text(size=7, weight="bold"),
            strip_text=element_text(size=6),
        )
        set_rc_params(self, {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.fonttype": "none"})


def _millimetres(width: str | float, height: float | None) -> tuple[float, float]:
    """Check the width and the height, and return both as numbers."""
    is_named = isinstance(width, str) and width in _WIDTHS
    is_length = is_number(width) and 30 <= float(width) <= 300
    require(is_named or is_length, "width", width, '"single", "double", or 30 to 300 millimetres')
    across = _WIDTHS[width] if isinstance(width, str) else float(width)
    if height is None:
        nearest = min(_WIDTHS, key=lambda name: abs(_WIDTHS[name] - across))
        return across, _HEIGHTS[nearest]
    fits = is_number(height) and 20 <= height <= _TALLEST
    require(
        fits, "height", height, f"20 to {_TALLEST:.0f} millimetres, which leaves the caption room"
    )
    return across, float(height)


def _installed_families() -> list[str]:
    from matplotlib.font_manager import fontManager

    installed = set(fontManager.get_font_names())
    found = [family for family in _FAMILIES if family in installed]
    return [*found[:1], _BUNDLED]
