from .scale_fill_lasagna import scale_fill_lasagna


class scale_color_lasagna(scale_fill_lasagna):
    """The colours of `scale_fill_lasagna`, for an outcome that is mapped to `color`.

    It takes the same `palette`, `bins`, `baseline`, `midpoint`, `direction`, `na_value`
    and `**kwargs`, and is also packed_symbols `scale_colour_lasagna`.

    Examples
    --------
    >>> p = ggplot(data.pbcseq(), aes("day", "id", color="bili")) + geom_hline_states()
    >>> len((p + scale_color_lasagna(bins=4)).draw().axes)
    1
    """

    AESTHETIC = "color"


scale_colour_lasagna = scale_color_lasagna
