from plotnine import element_blank, element_line, element_rect, theme, theme_bw


class theme_lasagna(theme_bw):
    """A quiet theme for plots that fill their panels.

    It has no grid, so that blank time is plain white.

    Parameters
    ----------
    base_size
        The size of text, in points.
    base_family
        The font family.

    Examples
    --------
    >>> theme_lasagna(base_size=10).getp(("axis_text_y", "size"))
    8.0
    """

    def __init__(self, base_size: float = 11, base_family: str | None = None) -> None:
        super().__init__(base_size, base_family)
        self += theme(
            axis_ticks_major=element_line(color="#7F7F7F", size=0.6),
            legend_key=element_rect(fill="none", color="#B3B3B3", size=0.6),
            legend_ticks=element_line(color="white", size=0.6),
            panel_border=element_rect(fill="none", color="#7F7F7F", size=0.6),
            panel_grid=element_blank(),
            panel_grid_major=element_blank(),
            panel_grid_minor=element_blank(),
            panel_spacing=0.015,
            strip_background=element_rect(fill="#E8E8E8", color="none"),
        )
