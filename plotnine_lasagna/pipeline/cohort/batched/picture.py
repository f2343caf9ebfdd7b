"""The pass that counts what is drawn, and the bands into which it cuts the subjects."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ....core.arrays import Array, run_starts
from ....core.cohort.counts import at_times, changes_of
from ....core.cohort.grid import Grid
from ....core.cohort.panel import Block, BlockKey, Panel
from ....core.cohort.sorting import occupation_of
from ....core.cohort.spells import Spells
from ....core.cohort.stacks import Stacks
from ....core.errors import InputError
from ....core.ledger import Course
from ....core.outcome import Outcome
from ..lazy.summarise import CLASSES, FINE_CLASSES
from .bands import Bands, Classes, Ruler, count_bands
from .draws import Sample
from .passes import Batch

Form = Literal["bands", "stacks", "flows", "nothing"]

MOST_SUMS = 60_000_000  # over all panels, bands, values and columns
_ENOUGH_SUMS = 12_000_000  # beyond which the defaults get coarser
_MOST_BANDS = 1200
_MOST_COLUMNS = 1400
_FEWEST = 200  # bands or columns that the defaults keep


class Size(NamedTuple):
    """How fine the picture can be."""

    height: int  # in pixels
    width: int
    bands: int | None  # as the user gave them
    is_linear: bool  # the scale of colours

    @property
    def default_bands(self) -> int:
        """The number of bands, unless that would take too much memory."""
        return self.bands or min(self.height, _MOST_BANDS)


@dataclass(frozen=True, eq=False)
class Example:
    """The records of one subject of a block that has no guest."""

    records: pd.DataFrame

    def __add__(self, other: Example) -> Example:
        return self


class Counted(NamedTuple):
    """What a batch has of one block."""

    subjects: int
    weight: float
    cells: Bands | Course | None
    example: Example | None


@dataclass(frozen=True, eq=False)
class Picture:
    """Counts each block of a batch."""

    form: Form
    markers: Mapping[int, pd.Index]  # the ids with which each panel's bands begin
    rulers: Mapping[int, Ruler]
    classes: Classes | None

    @classmethod
    def of(cls, form: Form, panels: list[Panel], sample: Sample, size: Size) -> Picture:
        """Choose bands, columns and classes that suit a sample, which has been sorted."""
        bodies = {panel.number: panel.history.cells for panel in panels}
        first = next(iter(bodies.values()))
        classes = None
        if first.outcome.levels is None:
            count = CLASSES if form == "bands" else FINE_CLASSES
            classes = _classes(list(bodies.values()), count, size.is_linear)
        depth = (first.outcome.missing if classes is None else classes.count) + 2
        bands, columns = _resolution(form, first, len(panels) * depth, size)
        rulers = {
            number: Ruler.for_edges(changes_of(body), columns)
            for number, body in bodies.items()
            if isinstance(body, Spells) and len(body.cells)
        }
        markers = {p.number: _markers(p, sample, bands) for p in panels if form == "bands"}
        return cls(form, markers, rulers, classes)

    def __call__(self, batch: Batch) -> dict[BlockKey, Counted]:
        return {
            panel.key_of(block): self._count(batch, panel, block)
            for panel in batch.panels
            for block in panel.blocks
        }

    def _count(self, batch: Batch, panel: Panel, block: Block) -> Counted:
        counts = batch.counts[block.subjects]
        weights = block.weights * counts
        example = Example(batch.records_of(block.subjects[:1])) if counts.all() else None
        return Counted(
            int(counts.sum()), weights.sum(), self._cells(panel, block, weights), example
        )

    def _cells(self, panel: Panel, block: Block, weights: Array) -> Bands | Course | None:
        if self.form == "nothing":
            return None
        body = self._body(panel, block)
        if self.form == "stacks" and self.classes is None and isinstance(body, Spells):
            # Missing is counted as one more state.
            body = replace(body, outcome=Outcome(pd.RangeIndex(body.outcome.blank)))
            return Course.of(partial(at_times, body, weights), changes_of(body))
        is_marker = np.zeros(len(weights), bool)
        if panel.number in self.markers:
            is_marker = panel.covariates.ids.isin(self.markers[panel.number])[block.subjects]
        ruler = self.rulers.get(panel.number)
        return count_bands(body, np.cumsum(is_marker), weights, ruler, self.classes)

    def _body(self, panel: Panel, block: Block) -> Grid | Spells:
        if self.form == "flows":
            assert panel.history.chosen is not None
            return panel.history.chosen.take(panel.history.rows_of(block.subjects))
        body = block.in_rows()[1]
        is_held = isinstance(body, Grid) and body.columns.held
        return body.as_spells() if is_held and self.form == "stacks" and not self.classes else body

    def drawn(self, panel: Panel, block: Block, counted: Counted) -> tuple[Stacks, Array]:
        """Return the cells of a block of guests as those of everyone, and its bands' heights."""
        body = self._body(panel, block)
        if isinstance(counted.cells, Bands):
            return counted.cells.stacked(body)
        course = counted.cells or Course.of(lambda times: np.zeros((1, len(times))), np.arange(2.0))
        stacks = occupation_of(course, counted.weight, body.outcome, panel.clock)
        return stacks, np.array([counted.weight])


def _classes(bodies: list[Grid | Spells], count: int, is_linear: bool) -> Classes:
    values = np.concatenate([body.cells[body.cells < body.outcome.missing] for body in bodies])
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    return Classes(float(low), float(high), count, is_linear)


def _resolution(form: Form, body: Grid | Spells, depth: int, size: Size) -> tuple[int, int]:
    """Return the number of bands and of columns. `depth` counts the values of all panels."""
    bands = size.default_bands if form == "bands" else 1
    if isinstance(body, Grid):
        columns = len(body.columns)
    else:
        wanted = min(int(1.25 * size.width), _MOST_COLUMNS)
        columns = min(wanted, max(_ENOUGH_SUMS // (bands * depth), _FEWEST))
    if size.bands is None:
        bands = min(bands, max(_ENOUGH_SUMS // (columns * depth), _FEWEST))
    if bands * columns * depth > MOST_SUMS:
        raise InputError(
            f"the panels, bands, values and columns make {bands * columns * depth:,} counts, and "
            f"the limit is {MOST_SUMS:,}. Lower bands= in lazy(), coarsen time, or group the "
            "states."
        )
    return bands, columns


def _markers(panel: Panel, sample: Sample, bands: int) -> pd.Index:
    """Return the subjects of a sample who cut its sorted rows into bands of about equal weight."""
    draw = sample.draws[panel.number]
    ids = panel.covariates.ids[panel.subjects]
    is_drawn = ids.isin(draw.ids)
    mass = np.concatenate([block.weights for block in panel.blocks])[is_drawn]
    if not draw.has_everyone:  # a light subject stands for others who were not drawn
        mass = np.maximum(mass, draw.priorities.iloc[-1])
    above = np.cumsum(mass) - mass
    band = np.floor(above / (mass.sum() or 1) * bands + 1e-9)
    return ids[is_drawn][run_starts(band)]
