from typing import Any, Literal

from ..core.palettes import MISSING_GREY
from ..core.types import Colour, Time
from ..pipeline.auto_colour_scale import auto_colour_scale


class scale_fill_lasagna(auto_colour_scale):
    """Colour-blind-safe HCL colours that suit the type of the outcome.

    States get a qualitative palette. Ordered categories and numbers get a sequential
    one, or a diverging one if more than a few numbers lie on each side of zero or `midpoint` is
    given. It works with stock geoms too.

    Parameters
    ----------
    palette
        `"sequential"`, `"diverging"` or `"qualitative"`, to overrule the choice. The
        qualitative palette treats numbers as states.
    bins
        Cut numbers into this many classes with equally many cells. A class includes
        its upper limit.
    baseline
        Take the limits of the classes from this time alone, so that colours show
        movement away from where the cohort stood then.
    midpoint
        The value at the neutral middle of the diverging palette.
    direction
        -1 reverses the palette.
    na_value
        The colour of missing cells: a grey that no palette comes close to.
    **kwargs
        `name`, `labels`, `limits`, `breaks`, `guide` and so on, as for stock scales;
        also `trans` and `oob` for numbers without `bins`.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp"))
    >>> p += [geom_lasagna(), scale_fill_lasagna(bins=3, baseline=1952)]
    >>> figure = p.draw()
    >>> [text.get_text() for text in figure.findobj(plt.Text) if " to " in text.get_text()]
    ['41.4 to 55.2']
    """

    def __init__(
        self,
        palette: Literal["sequential", "diverging", "qualitative"] | None = None,
        *,
        bins: int | None = None,
        baseline: Time | None = None,
        midpoint: float | None = None,
        direction: Literal[1, -1] = 1,
        na_value: Colour | None = MISSING_GREY,
        **kwargs: Any,
    ) -> None:
        super().__init__(palette, bins, baseline, midpoint, direction, na_value, kwargs)
