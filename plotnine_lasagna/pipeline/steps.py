"""Base classes that let several stats refine one layer."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from copy import copy
from inspect import signature
from typing import TYPE_CHECKING, Any, NoReturn, Self, cast

import pandas as pd
from plotnine import aes, geom_polygon, ggplot, position_identity, stat_identity

from ..core.errors import InputError, show
from ..core.types import Colour, DataLike
from .compat import Layout, Registry, geom, given_arguments, layer, stat
from .lazy.source import lazy
from .messages import PlotnineError, blame, check_colour, require

if TYPE_CHECKING:
    from matplotlib.offsetbox import DrawingArea

    from .base_layers import stepped_layer

POINTS_PER_SIZE = math.sqrt(math.pi)  # how plotnine turns `size` into a line width

StatLike = str | stat | type[stat] | Sequence[str | stat | type[stat]]

_LAYER_OPTIONS = {"show_legend", "inherit_aes", "position", "na_rm"}


class step_stat(stat):
    """A stat that, added bare, joins the latest layer of its default geom's family."""

    def __init__(self, mapping: aes | None, data: DataLike | None, options: dict[str, Any]) -> None:
        with blame(type(self).__name__):
            if not (mapping is None or isinstance(mapping, aes) or hasattr(mapping, "columns")):
                raise InputError(
                    f"the first argument is a mapping, but got the type {type(mapping).__name__}. "
                    f"Name the argument: one of {self._own_arguments()}."
                )
            self.geom = options.pop("geom", None)
            self.options = options
            super().__init__(mapping, data)
            given = given_arguments(self)
            self.mapping, self.data = given["mapping"] or aes(), given["data"]

    @classmethod
    def layer_class(cls) -> type[stepped_layer]:
        """Return the kind of layer that this stat refines."""
        return Registry[f"geom_{cls.DEFAULT_PARAMS['geom']}"].layer_class()

    def __deepcopy__(self, memo: object) -> Self:
        return copy(self)  # never changed, and may hold something large

    def __radd__(self, other: ggplot) -> ggplot:
        """Refine the latest layer of this family, or make one."""
        _claim(other)
        if self.geom is None and self.data is None:
            for i, earlier in reversed(list(enumerate(other.layers))):
                if isinstance(earlier, self.layer_class()):
                    other.layers[i] = self._refine(earlier)
                    return other
        other.layers.append(made := self.to_layer())
        if isinstance(made.geom, step_geom):
            made.geom.prepare(other)
        return other

    def to_layer(self) -> stepped_layer:
        """Return a layer of this stat alone."""
        kind, family = self.geom or self.DEFAULT_PARAMS["geom"], self.layer_class()
        if isinstance(kind, str):
            kind = Registry[kind if kind.startswith("geom_") else f"geom_{kind}"]
        ours = issubclass(kind if isinstance(kind, type) else type(kind), step_geom)
        if not (kind.layer_class() is family if ours else family.TAKES_STOCK_GEOMS):
            raise PlotnineError(
                f"{type(self).__name__}: geom={show(self.geom)} cannot draw its results. Use "
                f"geom={self.DEFAULT_PARAMS['geom']!r}."
            )
        if isinstance(kind, geom):
            return self._refine(family.of(kind, kind.steps if isinstance(kind, step_geom) else ()))
        bare = self.geom is None and self.data is None
        return self._refine(family.of(kind(data=self.data, stat="identity"), (), implied=bare))

    def added_to(self, old: stepped_layer) -> stepped_layer:
        """Return a layer with this stat as its last, and any options that came with it."""
        new = copy(old.geom)
        if self.options or self.mapping:
            given = given_arguments(new) | self.options
            given["mapping"] = self.mapping.inherit(given["mapping"])
            new = type(new)(**given)
            if isinstance(new, step_geom):
                new.default_sort = cast(step_geom, old.geom).default_sort
        return old.of(new, (*old.steps, self), old.implied)

    def _own_arguments(self) -> str:
        names = signature(type(self)).parameters
        return ", ".join(name for name in names if name not in ("mapping", "data", "kwargs"))

    def _refine(self, old: stepped_layer) -> stepped_layer:
        try:
            return self.added_to(old)
        except PlotnineError as error:
            raise PlotnineError(
                f"{type(self).__name__}: takes {self._own_arguments()}, and passes the rest to "
                f"the geom. {error.message}"
            ) from None

    def compute_layer(self, data: pd.DataFrame, layout: Layout) -> NoReturn:
        """Refuse to run in a stock layer, where ids have already become numbers."""
        name = type(self).__name__
        instead = "tile" if self.layer_class().TAKES_STOCK_GEOMS else self.DEFAULT_PARAMS["geom"]
        raise PlotnineError(
            f"{name}: it cannot be the stat= of a stock geom, which would keep the old "
            f'labels. Write {name}(..., geom="{instead}") instead.'
        )


class step_geom(geom):
    """A geom that takes any number of its family's stats."""

    DEFAULT_PARAMS = {"stat": "identity", "position": "identity", "na_rm": False}

    default_sort: step_stat | None = None  # applied when none of the layer's stats is a sort

    def __init_subclass__(cls) -> None:
        """Make plotnine's parameters of the keyword-only arguments."""
        own = signature(cls.__init__).parameters.values()
        named = {p.name: p.default for p in own if p.kind is p.KEYWORD_ONLY and p.name != "stat"}
        cls.DEFAULT_PARAMS = cls.DEFAULT_PARAMS | named

    def __init__(
        self,
        mapping: aes | None,
        data: DataLike | None,
        stat: StatLike | None,
        kwargs: dict[str, Any],
    ) -> None:
        with blame(type(self).__name__):
            listed = stat if isinstance(stat, list | tuple) else [stat]
            self.steps = tuple(filter(None, (_as_step(spec, kwargs, self) for spec in listed)))
            known = self.aesthetics() | set(self.DEFAULT_PARAMS) | _LAYER_OPTIONS
            if unknown := sorted(set(kwargs) - known):
                raise InputError(
                    f"{unknown[0]}= is not one of its arguments, which are "
                    f"{', '.join(sorted(known - {'colour', 'group', 'subgroup', 'x', 'y'}))}."
                )
            position = kwargs.get("position", "identity")
            stays = position == "identity" or isinstance(position, position_identity)
            require(
                stays, "position", position, '"identity", because the geom places its own shapes'
            )
            remedy = 'mapped, as in aes(weight="w")'
            require("weight" not in kwargs, "weight", kwargs.get("weight"), remedy)
            for name in {"fill", "color", "colour"} & set(kwargs):
                check_colour(name, kwargs[name])
        super().__init__(mapping, data, stat="identity", **kwargs)

    @staticmethod
    def layer_class() -> type[stepped_layer]:
        """Return the layer of this geom's family. Import it here, since it loads matplotlib."""
        raise NotImplementedError

    def __radd__(self, other: ggplot) -> ggplot:
        """Add a layer. It takes over the stats that were added bare before it."""
        _claim(other)
        made = self.to_layer()
        for earlier in other.layers:
            if isinstance(earlier, self.layer_class()) and earlier.implied:
                for step in earlier.steps:
                    made = cast(step_stat, step).added_to(made)
                other.layers.remove(earlier)
                break
        other.layers.append(made)
        self.prepare(other)
        return other

    @staticmethod
    def prepare(plot: ggplot) -> None:
        """Give the plot any defaults that this geom needs."""

    def to_layer(self) -> stepped_layer:
        """Return a layer of this geom with its stats."""
        made = self.layer_class().of(copy(self), ())
        for step in self.steps:
            made = step.added_to(made)
        return made

    def draw_layer(self, *args: object, **kwargs: object) -> NoReturn:
        """Refuse to run in a stock layer, which has not folded the data."""
        name = type(self).__name__
        raise PlotnineError(
            f"{name}: it cannot be the geom= of a stock stat or layer. Summarise the data "
            f"first, and add {name}() itself."
        )


def draw_patch(fill: Colour, alpha: float, area: DrawingArea, of: layer) -> DrawingArea:
    """Draw a legend's key as a patch with no outline."""
    key = {"fill": fill, "alpha": alpha, "color": None, "size": 0, "linetype": "solid"}
    return geom_polygon.draw_legend(key, area, of)


def _claim(plot: ggplot) -> None:
    """Let stock layers with their own data pass over a lazy table, which our layer reads."""
    if isinstance(plot.data, lazy):
        plot.data = plot.data._claim()


def _as_step(spec: object, kwargs: dict[str, object], of: step_geom) -> step_stat | None:
    """Make a stat from its name or class, taking its arguments out of `kwargs`."""
    given = spec
    if isinstance(spec, str):
        spec = Registry.get(spec if spec.startswith("stat_") else f"stat_{spec}")
    if given is None or spec is stat_identity or isinstance(spec, stat_identity):
        return None
    if isinstance(spec, type) and issubclass(spec, step_stat):
        names = [name for name in signature(spec).parameters if name in kwargs]
        make: Callable[..., step_stat] = spec
        spec = make(**{name: kwargs.pop(name) for name in names})
    if not isinstance(spec, step_stat) or spec.layer_class() is not of.layer_class():
        raise InputError(
            f"stat={show(given)} is not one of this geom's stats. Use one that its "
            "documentation names, or summarise the data first."
        )
    return spec
