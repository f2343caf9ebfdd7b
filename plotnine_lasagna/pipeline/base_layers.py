"""Layers that keep their work outside plotnine's layer data."""

from __future__ import annotations

from copy import copy
from typing import Any, Self

import pandas as pd
from plotnine.layer import layer

from ..core.errors import InputError
from .compat import given_arguments, stock_layer
from .layer_table import as_frame
from .lazy.source import SAMPLE, lazy

_BUILT = ("records", "scene", "cells", "data", "built", "channel", "x", "users_x", "users_y")


class bypass_layer(layer):
    """A layer whose copies hold nothing of an earlier build."""

    @classmethod
    def adopt(cls, geom: Any) -> Self:
        """Make the layer that plotnine would, as one of ours."""
        self = cls.__new__(cls)
        self.__dict__.update(vars(stock_layer(geom)))
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _BUILT}

    def __deepcopy__(self, memo: dict[Any, Any]) -> layer:
        memo[id(self._data)] = self._data  # the user's frame is shared
        bare = copy(self)
        memo.setdefault("kept alive", []).append(bare)
        memo[id(self)] = result = layer.__deepcopy__(bare, memo)
        return result


class stepped_layer(bypass_layer):
    """A layer with any number of stats."""

    steps: tuple[Any, ...]
    implied: bool  # made by a bare stat, until a geom arrives

    @classmethod
    def of(cls, geom: Any, steps: tuple[Any, ...], implied: bool = False) -> Self:
        """Make a layer of a geom and some stats."""
        self = cls.adopt(geom)
        self.steps, self.implied = steps, implied
        return self

    def refined(self, step: Any) -> Self:
        """Return a layer with one more stat, and any options that came with it."""
        geom: Any = copy(self.geom)
        if step.options or step.mapping:
            given = {**given_arguments(geom), **step.options}
            given["mapping"] = step.mapping.inherit(given["mapping"])
            geom = type(geom)(**given)
            geom.fallback = getattr(self.geom, "fallback", None)
        return self.of(geom, (*self.steps, step), self.implied)

    def last_step(self, kind: type) -> Any:
        """Return the latest stat of a kind, or None."""
        return next((step for step in reversed(self.steps) if isinstance(step, kind)), None)

    def lazy_table(self, plot: Any) -> lazy | None:
        """Set the layer up as plotnine would, and return its data if that is lazy."""
        self._make_layer_mapping(plot.mapping)
        self._make_layer_environments(plot.environment)
        self._share_layer_params()
        for each in plot.layers if isinstance(plot.data, lazy) else ():
            if callable(each._data) or (each._data is None and not isinstance(each, bypass_layer)):
                raise InputError(
                    f"{type(each.geom).__name__} would need the whole lazy table. Give it a "
                    f"frame as data=. {SAMPLE}"
                )
        data = plot.data if self._data is None else self._data
        return data if isinstance(data, lazy) else None

    def read_frame(self, plot: Any) -> pd.DataFrame:
        """Set the layer up, and return its data without copying it."""
        if self.lazy_table(plot) is not None:
            raise InputError(f"it cannot run in the engine of a lazy table. {SAMPLE}")
        data = plot.data if self._data is None else self._data
        return as_frame(data(as_frame(plot.data)) if callable(data) else data)

    def map_statistic(self, plot: Any) -> None:
        """Do nothing: `after_stat` is evaluated where the results are."""

    def setup_data(self) -> None:
        """Do nothing: the geom is not drawn from the layer data."""
