"""The fitted diagram of each panel."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.progress import watching
from ...core.rectangles.cells import cell_table, misfits
from ...core.rectangles.geometry import nesting
from ...core.rectangles.search import Settings, fit_alike
from ..layer_table import Rows
from ..messages import caution
from .records import SetRecords


class Diagrams:
    """Rectangles and a table of cells for each panel."""

    def __init__(
        self,
        records: SetRecords,
        members: Mapping[int, Rows],
        settings: Settings,
        start: Array | None,
    ) -> None:
        self.records, self.members = records, members
        counts = [records.counts(rows) for rows in members.values()]
        with watching(records.name):
            layouts = fit_alike([each / each.sum() for each in counts], settings, start)
        self.nesting = nesting(np.sum(counts, axis=0))
        self.edges = dict(zip(members, layouts, strict=True))
        self.cells = {
            number: cell_table(records.labels, own, edges)
            for number, own, edges in zip(members, counts, layouts, strict=True)
        }
        for number, cells in self.cells.items():
            if problems := misfits(cells, records.labels):
                where = f"in panel {number}, " * (len(members) > 1)
                caution(
                    records.name,
                    f"{where}{', and '.join(problems)}. Rectangles cannot show every table; try "
                    "a higher effort=, or fewer sets.",
                )

    def error(self, number: int) -> float:
        """Return a panel's E."""
        return float(100 * (self.cells[number]["area"] - self.cells[number]["share"]).abs().sum())

    def add_means(self, expression: object, exposure: object) -> None:
        """Add each cell's mean or, with an exposure, its rate."""
        values = self.records.numbers("fill", expression)
        known = np.isfinite(values)
        if infinite := int(np.isinf(values).sum()):
            caution(
                self.records.name,
                f"left {infinite:,} infinite values out of the means. Replace them to count them.",
            )
        time = self.records.amounts("exposure", exposure) * known
        for number, rows in self.members.items():
            above, below = (
                self.records.totals(rows, np.where(known, values, 0)),
                self.records.totals(rows, time),
            )
            self.cells[number]["mean"] = above / np.where(below > 0, below, np.nan)

    def table(self) -> pd.DataFrame:
        """Return the cells of all panels."""
        return pd.concat(
            [cells.assign(PANEL=n) for n, cells in self.cells.items()], ignore_index=True
        )
