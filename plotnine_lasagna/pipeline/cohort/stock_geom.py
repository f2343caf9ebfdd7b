"""Hand arranged cells to a stock geom, as in `stat_sort_rows(geom="tile")`."""

import numpy as np
import pandas as pd
from plotnine import aes, geom_raster, geom_rect, geom_tile, ggplot

from ...core.cohort.panel import Panel
from ...core.cohort.placement import Placed
from ..base_layers import LegendOwner
from ..colours import Channel
from ..compat import from_stat, geom
from ..legends import prepare_legend
from . import result_tables
from .cell_edges import flatten, time_edges
from .scene import Scene

_EDGES = ["xmin", "xmax", "ymin", "ymax"]


class StockCells:
    """A row of layer data per cell. Simple, and as slow as plotnine is."""

    def __init__(
        self, scene: Scene, own: int, geom: geom, legend: LegendOwner, plot: ggplot
    ) -> None:
        self.scene, self.geom = scene, geom
        request, cohort = scene.requests[own], scene.cohorts[own]
        records, ae = request.records, request.outcome
        data = result_tables.gather(cohort, self._frame)
        if not isinstance(geom, geom_rect | geom_raster):
            data = data[data["source"] >= 0].reset_index(drop=True)
        source = data.pop("source")
        mapped = [name for name in records.mapping if name not in ("x", "y", "weight")]
        for name in mapped:
            column = records.read(records.mapping[name]).reset_index(drop=True)
            data[name] = data["value"] if name == ae else column.reindex(source).array
        if ae in mapped and ae not in from_stat(request.mapping):
            bodies = [placed.block.body for _, _, placed in cohort.blocks()]
            channel = Channel(ae, cohort.outcome, [body.cells for body in bodies])
            sample = channel.sample(plot.scales, request.name, cohort)
            if cohort.outcome.discrete:
                data[ae] = data[ae].astype(sample.dtype)
            prepare_legend(plot, legend, ae, bool(data[ae].isna().any()), sample)
        plot.scales.add_defaults(data, aes(**{name: name for name in mapped}))
        data["group"] = pd.factorize(data["group"])[0] + 1 if "group" in data else data["row"]
        self.edges = data[_EDGES]
        self.data = data.drop(columns=_EDGES)

    def training_data(self) -> pd.DataFrame:
        """Return the cells, without their positions."""
        return self.data

    def with_positions(self, data: pd.DataFrame) -> pd.DataFrame:
        """Add positions that are already on the scales."""
        left, right, low, high = (self.edges[name].to_numpy() for name in _EDGES)
        data = data.assign(x=(left + right) / 2, y=(low + high) / 2)
        if isinstance(self.geom, geom_tile):
            sizes = {"width": right - left, "height": high - low}
            return data.assign(**{k: v for k, v in sizes.items() if k not in self.geom.aes_params})
        if isinstance(self.geom, geom_rect):
            return data.assign(xmin=left, xmax=right, ymin=low, ymax=high)
        return data

    def _frame(self, panel: Panel, placed: Placed) -> pd.DataFrame:
        scene, flat = self.scene, flatten(placed)
        left, right = time_edges(placed.block.body, scene.x)
        if flat.column is not None:
            left, right = left[flat.column], right[flat.column]
        low, high = scene.y.edges(flat.low, flat.high)
        source = np.full(len(low), -1) if flat.source is None else flat.source
        cells = result_tables.cell_frame(panel, placed)
        return cells.assign(xmin=left, xmax=right, ymin=low, ymax=high, source=source)
