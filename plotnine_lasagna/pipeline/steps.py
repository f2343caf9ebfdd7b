"""Base classes that let several stats refine one layer."""

from __future__ import annotations

from copy import copy
from importlib import import_module
from inspect import signature
from typing import TYPE_CHECKING, Any, ClassVar, Self

from plotnine import aes, stat_identity
from plotnine.geoms.geom import geom
from plotnine.stats.stat import stat

from ..core.errors import InputError, show
from .compat import Registry, given_arguments
from .lazy.source import lazy
from .messages import PlotnineError, blame, check_colour, require

if TYPE_CHECKING:
    from .base_layers import stepped_layer

_LAYER_OPTIONS = {"show_legend", "inherit_aes", "position", "na_rm"}


def layer_class(family: str) -> type[stepped_layer]:
    """Return the layer of a family of geoms and stats, which is imported only now."""
    module = import_module(f".{family}.layer", __package__)
    return getattr(module, f"{family}_layer")


class step_stat(stat):
    """A stat that, added bare, joins the latest layer of its family."""

    FAMILY: ClassVar[str]

    def __init__(self, mapping: Any, data: Any, options: dict[str, Any]) -> None:
        with blame(type(self).__name__):
            if not (mapping is None or isinstance(mapping, aes) or hasattr(mapping, "columns")):
                raise InputError(
                    f"the first argument is a mapping, but got the type {type(mapping).__name__}. "
                    f"Name the argument: one of {', '.join(self._own_arguments())}."
                )
            self.geom = options.pop("geom", None)
            self.options = options
            super().__init__(mapping, data)
            given = given_arguments(self)
            self.mapping, self.data = given["mapping"] or aes(), given["data"]

    def __deepcopy__(self, memo: dict[Any, Any]) -> Self:
        return copy(self)  # never changed, and may hold something large

    def __radd__(self, other: Any) -> Any:
        """Refine the latest layer of this family, or make one."""
        _claim(other)
        ours = [
            i for i, each in enumerate(other.layers) if isinstance(each, layer_class(self.FAMILY))
        ]
        if ours and self.geom is None and self.data is None:
            other.layers[ours[-1]] = self._refine(other.layers[ours[-1]])
        else:
            other.layers.append(self.to_layer())
            if isinstance(other.layers[-1].geom, step_geom):
                other.layers[-1].geom.prepare(other)
        return other

    def to_layer(self) -> stepped_layer:
        """Return a layer of this stat alone."""
        kind = self.geom or self.DEFAULT_PARAMS["geom"]
        if isinstance(kind, str):
            kind = Registry[kind if kind.startswith("geom_") else f"geom_{kind}"]
        family = getattr(kind, "FAMILY", "cohort")  # stock geoms can draw a cohort's cells
        if family != self.FAMILY:
            raise PlotnineError(
                f"{type(self).__name__}: geom={show(self.geom)} cannot draw its results. Use "
                f"geom={self.DEFAULT_PARAMS['geom']!r}."
            )
        if isinstance(kind, geom):
            base = layer_class(self.FAMILY).of(kind, getattr(kind, "steps", ()))
        else:
            made = kind(data=self.data, stat="identity")
            base = layer_class(self.FAMILY).of(
                made, (), implied=self.geom is None and self.data is None
            )
        return self._refine(base)

    def _own_arguments(self) -> list[str]:
        return [
            n for n in signature(type(self)).parameters if n not in ("mapping", "data", "kwargs")
        ]

    def _refine(self, layer: stepped_layer) -> stepped_layer:
        try:
            return layer.refined(self)
        except PlotnineError as error:
            own = self._own_arguments()
            raise PlotnineError(
                f"{type(self).__name__}: takes {', '.join(own)}, and passes the rest to the "
                f"geom. {error.message}"
            ) from None

    def compute_layer(self, data: Any, layout: Any) -> Any:
        """Refuse to run in a stock layer, where ids have already become numbers."""
        name = type(self).__name__
        instead = "tile" if self.FAMILY == "cohort" else self.DEFAULT_PARAMS["geom"]
        raise PlotnineError(
            f"{name}: it cannot be the stat= of a stock geom, which would keep the old "
            f'labels. Write {name}(..., geom="{instead}") instead.'
        )


class step_geom(geom):
    """A geom that takes any number of its family's stats."""

    FAMILY: ClassVar[str]
    DEFAULT_PARAMS: dict[str, Any] = {"stat": "identity", "position": "identity", "na_rm": False}

    def __init__(self, mapping: Any, data: Any, stat: Any, kwargs: dict[str, Any]) -> None:
        with blame(type(self).__name__):
            listed = stat if isinstance(stat, list | tuple) else [stat]
            self.steps = tuple(
                step for spec in listed if (step := _as_step(spec, kwargs, self.FAMILY))
            )
            known = self.aesthetics() | set(self.DEFAULT_PARAMS) | _LAYER_OPTIONS
            if unknown := sorted(set(kwargs) - known):
                raise InputError(
                    f"{unknown[0]}= is not one of its arguments, which are "
                    f"{', '.join(sorted(known - {'colour', 'group', 'subgroup', 'x', 'y'}))}."
                )
            position = kwargs.get("position", "identity")
            stays = position == "identity" or type(position).__name__ == "position_identity"
            require(
                stays, "position", position, '"identity", because the geom places its own shapes'
            )
            require(
                "weight" not in kwargs,
                "weight",
                kwargs.get("weight"),
                'mapped, as in aes(weight="w")',
            )
            for name in {"fill", "color", "colour"} & set(kwargs):
                check_colour(name, kwargs[name])
        super().__init__(mapping, data, stat="identity", **kwargs)

    def __radd__(self, other: Any) -> Any:
        """Add a layer. It takes over the stats that were added bare before it."""
        _claim(other)
        layer = self.to_layer()
        for i, earlier in enumerate(other.layers):
            if isinstance(earlier, layer_class(self.FAMILY)) and earlier.implied:
                for step in earlier.steps:
                    layer = layer.refined(step)
                del other.layers[i]
                break
        other.layers.append(layer)
        self.prepare(other)
        return other

    @staticmethod
    def prepare(plot: Any) -> None:
        """Give the plot any defaults that this geom needs."""

    def to_layer(self) -> stepped_layer:
        """Return a layer of this geom with its stats."""
        layer = layer_class(self.FAMILY).of(copy(self), ())
        for step in self.steps:
            layer = layer.refined(step)
        return layer

    def draw_layer(self, *args: Any, **kwargs: Any) -> None:
        """Refuse to run in a stock layer, which has not folded the data."""
        name = type(self).__name__
        raise PlotnineError(
            f"{name}: it cannot be the geom= of a stock stat or layer. Summarise the data "
            f"first, and add {name}() itself."
        )


def _claim(plot: Any) -> None:
    """Let stock layers with their own data pass over a lazy table, which our layer reads."""
    if isinstance(plot.data, lazy):
        plot.data = plot.data._claim()


def _as_step(spec: Any, kwargs: dict[str, Any], family: str) -> step_stat | None:
    """Make a stat from its name or class, taking its arguments out of `kwargs`."""
    given = spec
    if isinstance(spec, str):
        spec = Registry.get(spec if spec.startswith("stat_") else f"stat_{spec}")
    if given is None or spec is stat_identity or isinstance(spec, stat_identity):
        return None
    if isinstance(spec, type) and issubclass(spec, step_stat):
        names = [name for name in signature(spec).parameters if name in kwargs]
        make: Any = spec
        spec = make(**{name: kwargs.pop(name) for name in names})
    if not isinstance(spec, step_stat) or family != spec.FAMILY:
        raise InputError(
            f"stat={show(given)} is not one of this geom's stats. Use one that its "
            "documentation names, or summarise the data first."
        )
    return spec
