"""Give missing cells a key in the legend, whatever the colour scale."""

from collections.abc import Hashable, Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from matplotlib.backend_bases import RendererBase
from matplotlib.offsetbox import PackerBase, TextArea
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from plotnine import element_blank, ggplot, guide_colorbar, theme

from ..core.types import Colour
from .base_layers import LegendOwner
from .compat import BUILDS_IN_PLACE, Scales, geom, guide, layer, scale, scale_discrete
from .figure_space import FitsWidth, GivenKeys, keys_across
from .scale_swap import swap_in
from .text import literal

MISSING = "missing"
GREY = "#7F7F7F"


@dataclass
class lasagna_legend(GivenKeys):
    """A legend with given keys, drawn by one layer."""

    geom: type[geom] | None = None

    def train(self, scale: scale, aesthetic: str | None = None) -> Self:
        """Use the given keys."""
        self.key = self.keys
        self.hash = f"{self.title} {self.keys.to_numpy().tolist()}"
        return self

    def legend_aesthetics(self, layer: layer) -> list[str]:
        """Let only the first layer of our geom draw the keys."""
        own = next((each for each in self.plot_layers if type(each.geom) is self.geom), layer)
        return [name for name in self.key if name != "label"] if layer is own else []


@dataclass
class quick_legend(FitsWidth):
    """The stock legend for long labels: it fits the figure's width, and measures them once."""

    def train(self, scale: scale, aesthetic: str | None = None) -> Self | None:
        """Make the keys, and put no more of them in a row than fit."""
        trained = super().train(scale, aesthetic)
        if trained is not None and self.elements.is_horizontal:
            self.ncol = keys_across(self.theme, self.key["label"].tolist(), self.title)
        return trained

    def draw(self) -> PackerBase:
        """Draw a legend whose labels are measured once."""
        if BUILDS_IN_PLACE:  # or plotnine 0.15 would theme every axis a second time
            self.theme.axs = []
        box = super().draw()
        for label in box.findobj(TextArea):
            vars(label)["get_bbox"] = _Measured(label)
        return box


class _Measured:
    """Remembers the size of a label, which each box around it asks for several times."""

    def __init__(self, label: TextArea) -> None:
        self.label = label
        self.sizes: dict[Hashable, Bbox] = {}

    def __call__(self, renderer: RendererBase) -> Bbox:
        [text] = self.label.findobj(Text)
        look = text.get_text(), hash(text.get_fontproperties()), text.get_rotation()
        key = type(renderer).__name__, text.figure.dpi, look
        if key not in self.sizes:
            self.sizes[key] = type(self.label).get_bbox(self.label, renderer)
        return self.sizes[key]


@dataclass
class lasagna_colorbar(guide_colorbar):
    """A colour bar for a scale that is not one of the plot's."""

    own: scale | None = None

    def train(self, scale: scale, aesthetic: str | None = None) -> Self | None:
        """Use our own scale."""
        return super().train(self.own or scale, "fill")

    def create_geoms(self) -> Self:
        """Show it although no layer maps to it."""
        return self


@dataclass(kw_only=True)
class scale_lasagna_key(scale_discrete):  # type: ignore[type-arg, unused-ignore]
    """Carries a legend that belongs to no aesthetic."""

    guide: Any = None
    aesthetics: Any = ()


def add_legend(scales: Scales, name: str, guide: guide, at: int | None = None) -> None:
    """Add a legend to the plot that is being built."""
    swap_in(scales, scale_lasagna_key(guide=guide, aesthetics=[name]), None, at)


def add_own_legend(
    scales: Scales, name: str, title: str, scale: scale, any_missing: bool, geom: type[geom]
) -> None:
    """Add the legend of a trained fill scale that is not one of the plot's."""
    title = literal(title)
    if scale.guide is None:
        return
    keys: list[tuple[Colour, str]] = []
    if isinstance(scale, scale_discrete) and not scale.is_empty():
        values = scale.get_bounded_breaks()
        labels = map(literal, map(str, scale.get_labels(values)))
        keys = list(zip(scale.map(values), labels, strict=False))
    elif not scale.is_empty():
        bar = lasagna_colorbar(title=title, own=scale, theme=theme(legend_key_height=44))
        bar.available_aes = {"any"}
        add_legend(scales, name, bar)
        name, title = f"{name}_missing", ""
    if any_missing:
        keys.append((missing_colour(scale), MISSING))
    if keys:
        frame = pd.DataFrame(keys, columns=["fill", "label"])
        look = theme() if title else theme(legend_title=element_blank())
        add_legend(scales, name, lasagna_legend(title=title, theme=look, keys=frame, geom=geom))


def missing_colour(scale: scale | None) -> Colour:
    """Return the colour that a scale has for missing values."""
    if not getattr(scale, "na_translate", True):
        return "none"
    colour = getattr(scale, "na_value", GREY)
    return "none" if colour is None else GREY if isinstance(colour, float) else colour


def prepare_legend(
    plot: ggplot, owner: LegendOwner, aesthetic: str, any_missing: bool, only_missing: bool
) -> None:
    """Keep labels literal, and add a key for missing cells if there are any."""
    scale = plot.scales.get_scales(aesthetic)
    any_missing = any_missing and missing_colour(scale) != "none"
    if isinstance(scale, scale_discrete) and not only_missing:
        if not isinstance(scale.breaks, _WithMissing):
            swap_in(plot.scales, _relabelled(scale, any_missing), scale)
        return
    guide = getattr(plot.guides, aesthetic, None)
    if guide is None and scale is not None:
        guide = scale.guide or "none"
    shown = owner.shown
    shown = shown.get(aesthetic, True) if isinstance(shown, dict) else shown is not False
    if any_missing and shown and guide not in ("none", False):
        key = lasagna_legend(
            title="",
            theme=theme(legend_title=element_blank()),
            position=getattr(guide, "position", None),
            order=getattr(guide, "order", 0),
            keys=pd.DataFrame({aesthetic: [missing_colour(scale)], "label": [MISSING]}),
            geom=owner.geom,
        )
        after = None if scale is None else plot.scales.find(aesthetic).index(True) + 1
        add_legend(plot.scales, f"missing_{aesthetic}", key, after)


@dataclass
class _WithMissing:
    """A scale's limits or breaks, followed by the missing value."""

    given: object

    def __call__(self, found: Iterable[Hashable]) -> list[Any]:
        chosen = self.given(_real(found)) if callable(self.given) else self.given
        return [*_real(chosen if isinstance(chosen, Iterable) else found), np.nan]


def _real(values: Iterable[Hashable]) -> list[Any]:
    return [value for value in values if not pd.isna(value)]


def _relabelled(users: scale_discrete, any_missing: bool) -> scale_discrete:
    """Copy a discrete scale, with missing as its last key."""
    scale = deepcopy(users)
    limits, breaks, labels = users.limits, users.breaks, users.labels
    if labels is None or labels is False or breaks is None or breaks is False:
        return scale

    def label(values: Sequence[Any]) -> list[str]:
        named = labels if isinstance(labels, dict) else {}
        if callable(labels):
            named = dict(zip(_real(values), labels(_real(values)), strict=True))
        elif not isinstance(labels, dict | bool):
            listed = values if breaks is True or callable(breaks) else breaks
            named = dict(zip(listed, labels, strict=False))
        missing = next((text for value, text in named.items() if pd.isna(value)), MISSING)
        return [
            missing if pd.isna(v) else str(named[v]) if v in named else literal(str(v))
            for v in values
        ]

    scale.labels = label
    if any_missing:
        scale.limits, scale.breaks = _WithMissing(limits), _WithMissing(breaks)
    return scale
