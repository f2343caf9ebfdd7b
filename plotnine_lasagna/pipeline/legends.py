"""Give missing cells a key in the legend, whatever the colour scale."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_hex, to_rgb
from matplotlib.offsetbox import PackerBase, TextArea
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from plotnine import (
    element_blank,
    ggplot,
    guide_colorbar,
    guide_legend,
    scale_color_grey,
    scale_fill_grey,
    theme,
)

from ..core.palettes import MISSING_GREY
from ..core.quantile_bins import class_names
from ..core.types import Colour
from ..core.words import ENGLISH, Words
from .axis_labels import is_shown
from .base_layers import LegendOwner
from .compat import (
    BUILDS_IN_PLACE,
    Scales,
    geom,
    guide,
    layer,
    scale,
    scale_continuous,
    scale_discrete,
)
from .scale_swap import is_swapped, swap_in
from .text import literal, words_of

MISSING, _OTHER = "missing", "other"
GREY = "#7F7F7F"


@dataclass
class GivenKeys(guide_legend):
    """A legend whose keys do not come from a scale."""

    keys: pd.DataFrame = None  # a label and one aesthetic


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
class quick_legend(guide_legend):
    """The stock legend, but quicker with long labels."""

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


def add_legend(scales: Scales, name: str, guide: guide | None, at: int | None = None) -> None:
    """Add a legend to the plot that is being built."""
    swap_in(scales, scale_lasagna_key(guide=guide, aesthetics=[name]), None, at)


def add_own_legend(
    scales: Scales,
    name: str,
    title: str,
    scale: scale,
    any_missing: bool,
    geom: type[geom],
    words: Words,
    sample: pd.Series | None = None,
) -> None:
    """Add the legend of a colour scale that is not one of the plot's, trained on `sample`."""
    title = literal(title)
    if scale.guide is None:
        return
    keys: list[tuple[Colour, str]] = []
    if isinstance(scale, scale_discrete) and not scale.is_empty():
        values = scale.get_bounded_breaks()
        classes = _class_names(scale, words)
        labels = [literal(classes.get(text, text)) for text in map(str, scale.get_labels(values))]
        keys = list(zip(scale.map(values), labels, strict=False))
    elif not scale.is_empty():
        bar = lasagna_colorbar(title=title, own=scale)
        bar.available_aes = {"any"}
        add_legend(scales, name, bar)
        name, title = f"{name}_missing", ""
    if names := [MISSING] * any_missing + [_OTHER] * _beyond_limits(scale, sample):
        keys.append((missing_colour(scale), literal(words.any_of(names))))
    if keys:
        frame = pd.DataFrame(keys, columns=[scale.aesthetics[0], "label"])
        look = theme() if title else theme(legend_title=element_blank())
        add_legend(scales, name, lasagna_legend(title=title, theme=look, keys=frame, geom=geom))


def missing_colour(scale: scale | None) -> Colour:
    """Return the colour that a scale has for missing values."""
    if not getattr(scale, "na_translate", True):
        return "none"
    colour = getattr(scale, "na_value", MISSING_GREY)
    return "none" if colour is None else MISSING_GREY if isinstance(colour, float) else colour


def prepare_legend(
    plot: ggplot, owner: LegendOwner, aesthetic: str, any_missing: bool, sample: pd.Series | None
) -> None:
    """Keep labels literal, and add a key for what gets the colour of missing values, if anything.

    `sample` has the values that train the scale, if the aesthetic is mapped. The number of scales
    and their limits do not depend on that key, since the frames of an animation must agree in them.
    """
    scale = plot.scales.get_scales(aesthetic)
    words = words_of(plot)
    panel = plot.theme.getp(("panel_background", "facecolor"), "none")
    if (
        scale is not None
        and is_swapped(scale)
        and to_hex(missing_colour(scale)) == to_hex(panel) == GREY.lower()
    ):
        scale.na_value = MISSING_GREY  # the stock grey is that of theme_dark's panel
    if isinstance(scale, scale_fill_grey | scale_color_grey) and is_swapped(scale):
        _set_missing_apart(scale, panel)
    names = [MISSING] * any_missing + [_OTHER] * _beyond_limits(scale, sample)
    if missing_colour(scale) == "none":
        names = []
    if isinstance(scale, scale_discrete) and (sample is None or len(sample)):
        if not isinstance(scale.breaks, _WithMissing):
            users, scale = scale, _relabelled(scale, words)
            swap_in(plot.scales, scale, users)
        if isinstance(scale.breaks, _WithMissing):
            scale.breaks.names.update(names)
        return
    guide = getattr(plot.guides, aesthetic, None)
    if guide is None and scale is not None:
        guide = scale.guide or "none"
    shown = owner.shown
    shown = shown.get(aesthetic, True) if isinstance(shown, dict) else shown is not False
    name, key, colour = f"missing_{aesthetic}", None, missing_colour(scale)
    if names and shown and guide not in ("none", False):
        label = literal(words.any_of(["out_of_range" if n == _OTHER else n for n in names]))
        key = lasagna_legend(
            title="",
            theme=theme(legend_title=element_blank()),
            position=getattr(guide, "position", None),
            order=getattr(guide, "order", 0),
            override_aes={aesthetic: colour},  # or a fixed colour of the geom would win
            keys=pd.DataFrame({aesthetic: [colour], "label": [label]}),
            geom=owner.geom,
        )
    if key is not None or plot.scales.get_scales(name) is None:
        after = None if scale is None else plot.scales.find(aesthetic).index(True) + 1
        add_legend(plot.scales, name, key, after)


def _set_missing_apart(greys: scale_discrete, panel: Colour) -> None:
    """Replace the stock grey of missing values, which lies amid those of the states."""
    if to_hex(missing_colour(greys)) != GREY.lower():
        return
    taken = [to_rgb(colour)[0] for colour in greys.palette(2)]
    taken.append(1.0 if str(panel) == "none" else to_rgb(panel)[0])
    greys.na_value = "#000000" if min(taken) >= 1 - max(taken) else "#FFFFFF"


def _beyond_limits(scale: scale | None, sample: pd.Series | None) -> bool:
    """Tell whether a scale's limits leave out some values, which then look missing."""
    if (
        scale is None
        or scale.limits is None
        or sample is None
        or not len(sample := sample.dropna())
    ):
        return False
    if isinstance(scale, scale_discrete):
        values = list(pd.Series(scale.transform(sample)).dropna().unique())
        limits = scale.limits(values) if callable(scale.limits) else scale.limits
        named = scale.palette(len(limits))  # a dictionary of colours ignores the limits
        return not set(values) <= {*limits, *(named if isinstance(named, dict) else ())}
    if not isinstance(scale, scale_continuous) or callable(scale.limits):
        return False
    places, (low, high) = np.asarray(scale.transform(sample), float), np.array(scale.limits, float)
    outside = (places < low) | (places > high)
    return bool(outside.any() and np.isnan(scale.oob(np.array([2.0]))).all())


@dataclass
class _WithMissing:
    """A scale's limits or breaks, followed by the missing value if that has some `names`."""

    given: object
    names: set[str]

    def __call__(self, found: Iterable[Hashable]) -> list[Any]:
        chosen = self.given(_real(found)) if callable(self.given) else self.given
        values = list(chosen if isinstance(chosen, Iterable) else found)
        return _real(values) + ([np.nan] if self.names else [])


@dataclass
class _Labels:
    """The user's labels of a discrete scale, kept literal, and one for the missing value."""

    given: Any
    breaks: Any
    names: set[str]
    words: Words
    classes: Mapping[str, str]  # the names that we gave to classes of numbers, in those words

    def __call__(self, values: Sequence[Any]) -> list[str]:
        named = self.given if isinstance(self.given, dict) else {}
        if callable(self.given):
            named = dict(zip(_real(values), self.given(_real(values)), strict=True))
        elif not isinstance(self.given, dict | bool):
            listed = self.breaks if isinstance(self.breaks, Iterable) else values
            named = dict(zip(listed, self.given, strict=False))
        names = sorted(self.names) or [MISSING]
        missing = ENGLISH.any_of(names)
        if pd.isna(list(values)).any():
            missing = self._renamed(missing, values)
        if missing == ENGLISH.any_of(names):
            missing = literal(self.words.any_of(names))
        missing = next((text for value, text in named.items() if pd.isna(value)), missing)

        def label(value: Any) -> str:
            if pd.isna(value):
                return missing
            if value in named:
                return str(named[value])
            return literal(self.classes.get(value, str(value)))

        return [label(value) for value in values]

    def _renamed(self, word: str, values: Sequence[Any]) -> str:
        """Return the user's label for the key that we add, if they give one by its word."""
        if isinstance(self.given, dict):
            return str(self.given.get(word, word))
        real = _real(values)
        if not callable(self.given) or not all(isinstance(value, str) for value in real):
            return word
        # A function that looks its labels up does not know the word, which then stays.
        with suppress(LookupError, ValueError, TypeError):
            labels = list(self.given([*real, word]))
            label = labels[len(real)]
            return label if isinstance(label, str) else word
        return word


def _real(values: Iterable[Hashable]) -> list[Any]:
    return [value for value in values if not pd.isna(value)]


def _class_names(scale: scale, words: Words) -> dict[str, str]:
    """Return the name of each class into which a scale cuts numbers, in a plot's words."""
    cuts = getattr(scale, "cuts", None)
    if cuts is None:
        return {}
    return dict(zip(class_names(cuts), class_names(cuts, words), strict=True))


def _relabelled(users: scale_discrete, words: Words) -> scale_discrete:
    """Copy a discrete scale, with room for a last key that says what is missing."""
    scale = deepcopy(users)
    if is_shown(users.labels) and is_shown(users.breaks):
        names: set[str] = set()
        scale.labels = _Labels(users.labels, users.breaks, names, words, _class_names(users, words))
        scale.limits, scale.breaks = (
            _WithMissing(users.limits, {MISSING}),
            _WithMissing(users.breaks, names),
        )
    return scale
