"""Base classes that let several stats refine one layer."""

from __future__ import annotations

import math
from collections.abc import Mapping
from copy import copy
from inspect import signature
from typing import TYPE_CHECKING, Any, ClassVar

from plotnine import aes, geom_polygon, stat_identity
from plotnine.geoms.geom import geom
from plotnine.stats.stat import stat

from ..core.errors import InputError, show
from .compat import Registry, given_arguments
from .messages import PlotnineError, blame, check_colour, choice, is_number, require

if TYPE_CHECKING:
    from ..artists.cells import Style
    from ..core.panel import Panel
    from .gridding import Request
    from .layer import cohort_layer

POINTS_PER_SIZE = math.sqrt(math.pi)  # how plotnine turns `size` into a line width

_LAYER_OPTIONS = {"show_legend", "inherit_aes", "position", "na_rm"}


class cohort_stat(stat):
    """A step that rearranges the panels of a layer."""

    REQUIRED_AES: set[str] = {"x", "y"}
    DEFAULT_PARAMS: dict[str, Any] = {"geom": "lasagna", "position": "identity", "na_rm": False}
    CREATES: set[str] = {"row", "subject", "block", "time", "value", "weight"}

    sorts: ClassVar[bool] = True  # takes the place of a geom's default sort
    needs_order: ClassVar[bool] = False  # comes after that default sort
    moves_time: ClassVar[bool] = False  # limits on x apply after it, not before

    def __init__(self, mapping: Any, data: Any, options: dict[str, Any]) -> None:
        with blame(type(self).__name__):
            if not (mapping is None or isinstance(mapping, aes) or hasattr(mapping, "columns")):
                raise InputError(
                    f"the first argument is a mapping, but got a {type(mapping).__name__}. "
                    "Name the argument, as in by=... or within=..."
                )
            self.geom = options.pop("geom", None)
            self.options = options
            super().__init__(mapping, data)
            given = given_arguments(self)
            self.mapping, self.data = given["mapping"] or aes(), given["data"]

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Return the panels after this step."""
        raise NotImplementedError

    def __deepcopy__(self, memo: dict[Any, Any]) -> cohort_stat:
        return copy(self)  # never changed, and may hold something large

    def __radd__(self, other: Any) -> Any:
        """Refine the latest layer of subjects, or make one."""
        from .layer import cohort_layer

        ours = [i for i, each in enumerate(other.layers) if isinstance(each, cohort_layer)]
        if ours and self.geom is None and self.data is None:
            other.layers[ours[-1]] = self._refine(other.layers[ours[-1]])
        else:
            other.layers.append(self.to_layer())
        return other

    def to_layer(self) -> cohort_layer:
        """Return a layer of this stat alone."""
        from .layer import cohort_layer

        kind = self.geom or self.DEFAULT_PARAMS["geom"]
        if isinstance(kind, str):
            kind = Registry[kind if kind.startswith("geom_") else f"geom_{kind}"]
        if isinstance(kind, geom):
            base = cohort_layer.of(kind, getattr(kind, "steps", ()))
        else:
            made = kind(data=self.data, stat="identity")
            base = cohort_layer.of(made, (), implied=self.geom is None and self.data is None)
        return self._refine(base)

    def _refine(self, layer: cohort_layer) -> cohort_layer:
        try:
            return layer.refined(self)
        except PlotnineError as error:
            own = [
                name
                for name in signature(type(self)).parameters
                if name not in ("mapping", "data", "kwargs")
            ]
            raise PlotnineError(
                f"{type(self).__name__}: takes {', '.join(own)}, and passes the rest to the "
                f"geom. {error.message}"
            ) from None

    def compute_layer(self, data: Any, layout: Any) -> Any:
        """Refuse to run in a stock layer, where ids have already become numbers."""
        name = type(self).__name__
        raise PlotnineError(
            f"{name}: it cannot be the stat= of a stock geom, which would keep the old "
            f'labels. Write {name}(..., geom="tile") instead.'
        )


class cohort_geom(geom):
    """A geom that draws subjects over time from arrays."""

    REQUIRED_AES: set[str] = {"x", "y"}
    DEFAULT_PARAMS: dict[str, Any] = {
        "stat": "identity",
        "position": "identity",
        "na_rm": False,
        "emphasize": None,
        "raster": None,
    }
    OUTCOME_AES: ClassVar[tuple[str, ...]] = ("fill",)

    X_MARGIN: ClassVar[float] = 0.0  # share of the time axis left free at each end

    draw_legend = staticmethod(geom_polygon.draw_legend)

    fallback: cohort_stat | None = None  # the sort when no stat is one

    def __init__(self, mapping: Any, data: Any, stat: Any, kwargs: dict[str, Any]) -> None:
        with blame(type(self).__name__):
            listed = stat if isinstance(stat, list | tuple) else [stat]
            self.steps = tuple(step for spec in listed if (step := _as_step(spec, kwargs)))
            known = self.aesthetics() | set(self.DEFAULT_PARAMS) | _LAYER_OPTIONS
            if unknown := sorted(set(kwargs) - known):
                raise InputError(
                    f"{unknown[0]}= is not one of its arguments, which are "
                    f"{', '.join(sorted(known - {'colour', 'group', 'subgroup', 'x', 'y'}))}."
                )
            position = kwargs.get("position", "identity")
            stays = position == "identity" or type(position).__name__ == "position_identity"
            require(stays, "position", position, '"identity", because cells sit at their times')
            require(
                "weight" not in kwargs,
                "weight",
                kwargs.get("weight"),
                'mapped, as in aes(weight="w")',
            )
            for name in {"fill", "color", "colour"} & set(kwargs):
                check_colour(name, kwargs[name])
            choice("raster", kwargs["raster"], (None, True, False))
            gap = kwargs["row_gap"]
            require(is_number(gap) and 0 <= gap < 1, "row_gap", gap, "at least 0 and below 1")
        self.image: bool | None = kwargs["raster"]
        super().__init__(mapping, data, stat="identity", **kwargs)

    def fold(self, request: Request, params: Mapping[str, Any]) -> dict[int, Panel]:
        """Return each panel's trajectories."""
        raise NotImplementedError

    def style(self, outcome: str) -> Style:
        """Return how the cells look, given the aesthetic that holds the outcome."""
        raise NotImplementedError

    def __radd__(self, other: Any) -> Any:
        """Add a layer. It takes over the stats that were added bare before it."""
        from .layer import cohort_layer

        layer = self.to_layer()
        for i, earlier in enumerate(other.layers):
            if isinstance(earlier, cohort_layer) and earlier.implied:
                for step in earlier.steps:
                    layer = layer.refined(step)
                del other.layers[i]
                break
        other.layers.append(layer)
        return other

    def to_layer(self) -> cohort_layer:
        """Return a layer of this geom with its stats."""
        from .layer import cohort_layer

        layer = cohort_layer.of(copy(self), ())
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


def _as_step(spec: Any, kwargs: dict[str, Any]) -> cohort_stat | None:
    """Make a stat from its name or class, taking its arguments out of `kwargs`."""
    given = spec
    if isinstance(spec, str):
        spec = Registry.get(spec if spec.startswith("stat_") else f"stat_{spec}")
    if given is None or spec is stat_identity or isinstance(spec, stat_identity):
        return None
    if isinstance(spec, type) and issubclass(spec, cohort_stat):
        names = [name for name in signature(spec).parameters if name in kwargs]
        make: Any = spec
        spec = make(**{name: kwargs.pop(name) for name in names})
    if not isinstance(spec, cohort_stat):
        raise InputError(
            f"stat={show(given)} does not work on whole trajectories. Use one of this "
            'package, such as "sort_rows" or "vertical_sort", or summarise the data first.'
        )
    return spec
