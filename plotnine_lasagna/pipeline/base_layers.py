"""Layers that keep their work outside plotnine's layer data, which is slow to pass through."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd
from plotnine import aes, ggplot

from ..core.errors import InputError
from ..core.types import as_frame
from .built_plot import last_layer, with_facets
from .compat import geom, given_data, inherit_from, layer, stat, stock_layer
from .lazy.source import SAMPLE, lazy


class LegendOwner(NamedTuple):
    """The geom that draws a layer's keys, and the layer's `show_legend`."""

    geom: type[geom]
    shown: bool | dict[str, bool] | None


class bypass_layer(layer):
    """A layer whose copies hold nothing of an earlier build."""

    BUILD_STATE: ClassVar[tuple[str, ...]] = ("data", "records", "user_scales", "scene")

    @property
    def name(self) -> str:
        """The name that messages give."""
        return type(self.geom).__name__

    @classmethod
    def adopt(cls, of: geom) -> Self:
        """Make the layer that plotnine would, as one of ours."""
        self = cls.__new__(cls)
        self.__dict__.update(vars(stock_layer(of)))
        self.geom = copy(self.geom)  # a build notes things in it
        self.geom.params, self.mapping = dict(self.geom.params), copy(self.mapping)
        return self

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name not in self.BUILD_STATE}

    def __deepcopy__(self, memo: dict[Any, Any]) -> layer:
        memo[id(given_data(self))] = given_data(self)  # the user's frame is shared
        bare = copy(self)
        memo.setdefault("kept alive", []).append(bare)
        memo[id(self)] = result = layer.__deepcopy__(bare, memo)
        return result


class stepped_layer(bypass_layer):
    """A layer with any number of stats. Each family has one subclass."""

    TAKES_STOCK_GEOMS: ClassVar[bool] = False

    steps: tuple[stat, ...]
    implied: bool  # made by a bare stat, until a geom arrives

    @classmethod
    def of(cls, drawn_by: geom, steps: tuple[stat, ...], implied: bool = False) -> Self:
        """Make a layer of a geom and some stats."""
        self = cls.adopt(drawn_by)
        self.steps, self.implied = steps, implied
        return self

    @property
    def legend(self) -> LegendOwner:
        """What decides on this layer's keys."""
        return LegendOwner(type(self.geom), self.show_legend)

    def update_labels(self, *args: Any) -> None:
        """Start each build with a stat of our own, since `draw_keys_of` changes it."""
        self.stat: stat = copy(self.stat)
        vars(self.stat).pop("DEFAULT_AES", None)
        super().update_labels(*args)

    def draw_keys_of(self, aesthetics: Iterable[str]) -> None:
        """Have the legends of these aesthetics take this layer's keys, though none is mapped."""
        self.stat.DEFAULT_AES = aes(**dict.fromkeys(aesthetics))

    def read_source(self, plot: ggplot) -> pd.DataFrame | lazy:
        """Set the layer up, and return its data without copying it."""
        inherit_from(plot, self)
        for each in plot.layers if isinstance(plot.data, lazy) else ():
            own = given_data(each)
            if callable(own) or (own is None and not isinstance(each, bypass_layer)):
                raise InputError(
                    f"{type(each.geom).__name__} would need the whole lazy table. Give it a "
                    f"frame as data=. {SAMPLE}"
                )
        data = plot.data if given_data(self) is None else given_data(self)
        if isinstance(data, lazy):
            return data
        return as_frame(data(as_frame(plot.data)) if callable(data) else data)

    @classmethod
    def table_of(cls, plot: ggplot, name: str, geoms: str) -> pd.DataFrame:
        """Return the table of a plot's last layer of this family, after the facet columns."""
        built, layout = last_layer(plot, name, cls, f"has nothing to list. Add {geoms}")
        return with_facets(built.table(), layout)

    def table(self) -> pd.DataFrame:
        """Return the numbers behind the built layer, with the number of each one's panel."""
        raise NotImplementedError

    def map_statistic(self, plot: ggplot) -> None:
        """Do nothing: `after_stat` is evaluated where the results are."""

    def setup_data(self) -> None:
        """Do nothing: the geom is not drawn from the layer data."""


def training_rows(panels: Sequence[int], samples: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Return the few rows of layer data that show plotnine some panels, and its scales values."""
    n = max([len(panels), *map(len, samples.values())]) if panels else 0
    rows = pd.DataFrame({"PANEL": np.resize(panels, n), "group": 1})
    for aesthetic, sample in samples.items():
        if len(sample):
            rows[aesthetic] = sample.take(np.arange(n) % len(sample)).array
    return rows
