"""Put our own scales into a plot for the length of one build."""

from __future__ import annotations

from typing import Any

from plotnine.scales.scale import scale


def swap_in(scales: Any, new: scale, users: scale | None, at: int | None = None) -> None:
    """Replace the scale for an aesthetic, remembering the one that the user gave."""
    new.__dict__["stands_for"] = getattr(users, "stands_for", users)
    found = scales.find(new.aesthetics[0])
    if any(found):
        scales[found.index(True)] = new
    else:
        scales.insert(len(scales) if at is None else at, new)


def swap_back(plot: Any) -> None:
    """Undo an earlier build, which plotnine 0.15 does on the user's own plot."""
    if not any(hasattr(each, "stands_for") for each in plot.scales):
        return
    originals = [getattr(each, "stands_for", each) for each in plot.scales]
    plot.scales[:] = [each for each in originals if each is not None]
    for name in ("panel_scales_x", "panel_scales_y"):
        vars(plot.layout).pop(name, None)
