"""Put our own scales into a plot for the length of one build."""

from plotnine import ggplot

from .compat import Scales, scale

_REPLACES = "lasagna_replaces"  # kept on the new scale, so that copies of the plot have it too


def user_scale(of: scale | None) -> scale | None:
    """Return the scale that the user gave, if this one has taken its place."""
    return of and vars(of).get(_REPLACES, of)


def is_swapped(of: scale) -> bool:
    """Tell whether a scale is one that a build has put in, and may change."""
    return _REPLACES in vars(of)


def swap_in(scales: Scales, new: scale, users: scale | None, at: int | None = None) -> None:
    """Replace the scale for an aesthetic, remembering the one that the user gave."""
    vars(new)[_REPLACES] = user_scale(users)
    found = scales.find(new.aesthetics[0])
    if any(found):
        scales[found.index(True)] = new
    else:
        scales.insert(len(scales) if at is None else at, new)


def swap_back(plot: ggplot) -> None:
    """Undo an earlier build, which plotnine 0.15 does on the user's own plot."""
    if any(_REPLACES in vars(each) for each in plot.scales):
        plot.scales[:] = filter(None, list(map(user_scale, plot.scales)))
        for name in ("panel_scales_x", "panel_scales_y"):
            vars(plot.layout).pop(name, None)
