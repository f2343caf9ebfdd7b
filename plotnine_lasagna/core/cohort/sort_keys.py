"""Sort keys. Each gives every row of a block a number, with NaN for none."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np
import pandas as pd

from ..arrays import Array, denoise
from ..codes import alphabetical, decode, encode
from ..errors import InputError, show, show_some
from ..ranking import rank_matrix, rank_ragged
from ..row_tree import RowTree
from ..time.clock import Clock
from ..time.columns import Columns
from ..trees.hierarchy import Hierarchy
from ..types import Length, StateLike, Time
from . import features, pattern_ranks
from .bodies import take_or_blank, window
from .grid import Grid
from .kinds import Takes
from .panel import Block, Panel
from .spells import Spells
from .together import outcome_panel

Scorer = Callable[[Block], Array]

_OF_A_SUBJECT = Takes(can_come_first=True)


class Key(ABC):
    """A way to order rows. Make one with a function of `plotnine_lasagna.key`."""

    @property
    def reads_time(self) -> bool:
        """Whether the scores take the order of the columns for that of time."""
        return False

    @property
    def compares_rows(self) -> bool:
        """Whether a sort compares rows as they are drawn so far, and not what was recorded."""
        return False

    def reading(self, panel: Panel) -> Panel:
        """Return the panel as a sort by this key sees it."""
        if self.compares_rows or not panel.blocks[0].subject_rows:
            return panel
        return panel.as_recorded()

    @abstractmethod
    def scorer(self, panel: Panel, ascending: bool) -> Scorer:
        """Return a function from a block to its rows' scores. Low scores go on top."""

    def values(self, panel: Panel, block: Block) -> pd.Series:
        """Return each row's value, for a table. A key that is only an order gives ranks."""
        return pd.Series(self.scorer(panel, True)(block)).rank(method="dense")

    def last_resort(self, panel: Panel, block: Block) -> Array | None:
        """Return scores for the rows that tie on every key."""
        return None

    def trees(self, panel: Panel) -> tuple[RowTree, ...]:
        """Return a tree for each block, if the order comes from one."""
        return ()


@dataclass(frozen=True)
class OfOutcome(Key):
    """A key that looks at one of several outcomes."""

    key: Key
    outcome: str

    @property
    def reads_time(self) -> bool:
        return self.key.reads_time

    @property
    def compares_rows(self) -> bool:
        return self.key.compares_rows

    def scorer(self, panel: Panel, ascending: bool) -> Scorer:
        return self.key.scorer(outcome_panel([panel], self.outcome), ascending)

    def last_resort(self, panel: Panel, block: Block) -> Array | None:
        return self.key.last_resort(panel, block)

    def values(self, panel: Panel, block: Block) -> pd.Series:
        return self.key.values(panel, block)


@dataclass(frozen=True)
class Variable(Key):
    """A subject-level column or expression."""

    name: str

    def scorer(self, panel: Panel, ascending: bool) -> Scorer:
        panel.require(_OF_A_SUBJECT, f"by={self.name!r}")
        codes, _ = panel.covariates.per_subject(self.name, "by")
        scores = code_scores(codes, ascending)
        return lambda block: scores[block.subjects]

    def values(self, panel: Panel, block: Block) -> pd.Series:
        codes, levels = panel.covariates.per_subject(self.name, "by")
        return decode(codes[block.subjects], levels)


@dataclass(frozen=True, eq=False)
class Order(Key):
    """An explicit order of ids."""

    ids: pd.Index

    def scorer(self, panel: Panel, ascending: bool) -> Scorer:
        panel.require(_OF_A_SUBJECT, "key.order()")
        places = self.ids.get_indexer(panel.covariates.ids)
        name = "listed", len(self.ids), self.ids[0] if len(self.ids) else None
        is_known = panel.census.any(name, (places >= 0).any(), steers=False)
        if panel.census.is_settled and not is_known:
            raise InputError(
                f"key.order() lists {show_some(self.ids, 3)}, but the subjects are "
                f"{show_some(panel.covariates.ids, 3)}. Give ids of the same type."
            )
        scores = code_scores(places, ascending)
        return lambda block: scores[block.subjects]


@dataclass(frozen=True, eq=False)
class Tips(Key):
    """The order of a tree's tips."""

    tree: Hierarchy
    warn: Callable[[str], None]

    def scorer(self, panel: Panel, ascending: bool) -> Scorer:
        panel.require(_OF_A_SUBJECT, "key.tree()")
        # The ids are the whole layer's, with other panels' subjects and unused categories.
        ids = panel.covariates.ids
        nodes = self.tree.look_up(ids, inner=True)
        drawn = panel.subjects
        self.tree.match(ids[drawn[nodes[drawn] < 0]], inner=True)  # refuses those it lacks
        used = panel.census.union("tips", np.unique(nodes), steers=False)
        if message := self.tree.without_data(used):
            self.warn(message)
        scores = code_scores(nodes, ascending)
        return lambda block: scores[block.subjects]

    def trees(self, panel: Panel) -> tuple[RowTree, ...]:
        nodes = self.tree.look_up(panel.covariates.ids, inner=True)
        return tuple(self.tree.over_rows(b.subjects, nodes[b.subjects]) for b in panel.blocks)


@dataclass(frozen=True)
class Feature(Key):
    """A number computed from the trajectory. A lazy table knows the built-in ones by `name`."""

    name: str
    compute: Callable[[Spells], Array]
    state: StateLike = None  # that it is about, if any

    @property
    def reads_time(self) -> bool:
        return self.name in ("onset", "transitions")

    def scorer(self, panel: Panel, ascending: bool) -> Scorer:
        sign = 1 if ascending else -1
        return lambda block: sign * features.per_row(_every_spell(panel, block), self.compute)

    def values(self, panel: Panel, block: Block) -> pd.Series:
        found = features.per_row(_every_spell(panel, block), self.compute, exact=True)
        if self.name == "onset":
            return panel.clock.times(found)
        lasting = self.name in ("time_in", "length", "missing")
        return pd.Series(found / panel.history.unit_of_time[1] if lasting else found)


@dataclass(frozen=True)
class Indicator(Feature):
    """A feature of states that counts time in cells or, for spells, in the tables' unit."""

    @property
    def reads_time(self) -> bool:
        return self.name in ("complexity", "turbulence")

    def scorer(self, panel: Panel, ascending: bool) -> Scorer:
        return lambda block: (
            denoise(self.values(panel, block).to_numpy()) * (1 if ascending else -1)
        )

    def values(self, panel: Panel, block: Block) -> pd.Series:
        panel.require_states(f"key.{self.name}()")
        body = _every_spell(panel, block)
        if isinstance(body, Grid):
            body = replace(body, columns=replace(body.columns, span=np.ones(len(body.columns))))
        else:
            steps = body.durations / panel.history.unit_of_time[1]
            body = replace(body, span=np.sign(steps) if body.counted else steps)
        return pd.Series(features.per_row(body, self.compute, exact=True))


@dataclass(frozen=True)
class Pattern(Key):
    """The values themselves, in order of time."""

    from_end: bool = False
    times: tuple[Time, ...] | slice | None = field(default=None, hash=False)
    collapse: bool = False
    min_duration: Length | None = None
    name: str = "key.pattern(times=)"

    @property
    def compares_rows(self) -> bool:
        return self.times is None

    def scorer(self, panel: Panel, ascending: bool) -> Scorer:
        rank = pattern_ranks.rank_by_order if self.collapse else pattern_ranks.rank_by_time

        def score(body: Grid | Spells) -> Array:
            if self.min_duration is not None:
                body = body.as_spells().without_short(
                    panel.clock.length(self.min_duration, "min_duration", zero=True)
                )
            return rank(self._chosen(body, panel), self.from_end, ascending)

        return lambda block: _in_turn(map(score, panel.as_drawn(block.in_rows()[1])))

    def values(self, panel: Panel, block: Block) -> pd.Series:
        if self.name != "key.at()":
            return super().values(panel, block)
        body = self._chosen(block.in_rows()[1], panel)
        return body.outcome.values(body.cells.ravel())

    def _chosen(self, body: Grid | Spells, panel: Panel) -> Grid | Spells:
        if self.times is None:
            return body
        if isinstance(self.times, slice):
            low, high = self.bounds(panel.clock)
            if isinstance(body, Spells) or body.columns.held:  # the last moment counts too
                high += 1e-12 * max(abs(high), 1)
            return window(body, low, high)
        times = panel.clock.chosen(list(self.times), self.name)
        self._check(times, panel)
        places = np.arange(len(times), dtype=float)
        columns = Columns(places, places, places + 1, np.ones(len(times)))
        return Grid(body.at(times), columns, body.outcome)

    def bounds(self, clock: Clock) -> tuple[float, float]:
        """Return the ends of a slice of times, as numbers."""
        assert isinstance(self.times, slice)
        low = self._bound(self.times.start, -np.inf, clock)
        return low, self._bound(self.times.stop, np.inf, clock)

    def _bound(self, time: Time | None, default: float, clock: Clock) -> float:
        number = default if time is None else clock.chosen([time], self.name)[0]
        if np.isnan(number):
            raise InputError(f"{self.name} names {show(time)}. Choose a time on the x axis.")
        return number

    def _check(self, times: Array, panel: Panel) -> None:
        absent = np.isnan(times)
        body = panel.blocks[0].body
        if not isinstance(body, Spells):
            elsewhere = np.isin(times, panel.covariates.times)  # perhaps in another panel
            absent |= (body.columns.find(times) < 0) & ~elsewhere
        self.refuse_absent(absent)

    def refuse_absent(self, absent: Array) -> None:
        """Refuse the first of the listed times that is marked as having no cell."""
        assert isinstance(self.times, tuple)
        if absent.any():
            raise InputError(
                f"{self.name} names {show(self.times[absent.argmax()])}, and no cell lies "
                "there. Choose a time on the x axis."
            )


@dataclass(frozen=True)
class Default(Key):
    """On a grid, the value at each time; otherwise the order of states, then durations."""

    @property
    def compares_rows(self) -> bool:
        return True

    def scorer(self, panel: Panel, ascending: bool) -> Scorer:
        if panel.gridded:
            return Pattern().scorer(panel, ascending)

        def scores(body: Grid | Spells) -> Iterator[Array]:
            spells = body.as_spells().merged()
            by_order = pattern_ranks.rank_by_order(spells, ascending=ascending)
            yield by_order
            # Durations only break ties, and long histories seldom have any.
            tied = np.flatnonzero(np.bincount(by_order)[by_order] > 1)
            spells = spells.take(tied)
            durations = denoise(spells.durations) * (1 if ascending else -1)
            by_duration = np.zeros(len(by_order), np.int64)
            by_duration[tied] = rank_ragged(spells.offsets, [durations], [0])
            yield by_duration

        return lambda block: _in_turn(chain(*map(scores, panel.as_drawn(block.in_rows()[1]))))


@dataclass(frozen=True)
class Frequency(Key):
    """The total weight of the rows that are identical to this one."""

    @property
    def compares_rows(self) -> bool:
        return True

    def scorer(self, panel: Panel, ascending: bool) -> Scorer:
        def score(block: Block) -> Array:
            block, body = block.in_rows()
            kinds = pattern_ranks.rank_by_time(panel.as_drawn(body)[0])
            totals = denoise(np.bincount(kinds, block.row_weights))
            return totals[kinds] if ascending else -totals[kinds]

        return score

    def values(self, panel: Panel, block: Block) -> pd.Series:
        return pd.Series(self.scorer(panel, True)(block))

    def last_resort(self, panel: Panel, block: Block) -> Array:
        # Equally frequent patterns would otherwise be shuffled into each other.
        return pd.factorize(pattern_ranks.rank_by_time(panel.as_drawn(block.in_rows()[1])[0]))[0]


class Row(pd.Series):
    """A subject's values, indexed by time, with the `starts` and `ends` of their spells."""

    _metadata = ["_name", "_starts", "_ends"]

    _starts: pd.Index
    _ends: pd.Index

    @property
    def starts(self) -> pd.Series:
        """When each cell or spell starts."""
        return pd.Series(self._starts, self.index)

    @property
    def ends(self) -> pd.Series:
        """When each cell or spell ends."""
        return pd.Series(self._ends, self.index)


@dataclass(frozen=True)
class Function(Key):
    """The user's function of a row."""

    function: Callable[[pd.Series], Hashable]

    def scorer(self, panel: Panel, ascending: bool) -> Scorer:
        return lambda block: self._score(block, panel, ascending)

    def values(self, panel: Panel, block: Block) -> pd.Series:
        block, body = block.in_rows()
        spells = body.as_spells()
        values = spells.outcome.values(spells.cells)
        values.index = pd.Index(panel.clock.times(spells.moments))
        names = panel.ids(block) if block.subject_rows else range(1, len(spells) + 1)
        starts, ends = panel.as_times(spells.start, spells.end)
        results = []
        for name, first, last in zip(names, spells.offsets, spells.offsets[1:], strict=False):
            row = Row(values.iloc[first:last], name=name, copy=True)
            row._starts = starts[first:last]
            row._ends = ends[first:last]
            results.append(self._call(row))
        return pd.Series(results)

    def _score(self, block: Block, panel: Panel, ascending: bool) -> Array:
        results = self.values(panel, block).tolist()
        if all(isinstance(result, tuple) for result in results):
            parts = [part for _, part in pd.DataFrame(results).items()]
        else:
            parts = [pd.Series(results)]
        scores = [code_scores(encode(part, alphabetical)[0], ascending) for part in parts]
        return rank_matrix(np.nan_to_num(np.stack(scores, 1), nan=np.inf))

    def _call(self, row: pd.Series) -> Hashable:
        try:
            result = self.function(row)
        except Exception as error:
            raise InputError(
                f"the function in by= failed on subject {show(row.name)} "
                f"({type(error).__name__}: {error}). It gets the subject's values as a "
                "Series indexed by time, with .starts and .ends."
            ) from error
        if pd.api.types.is_list_like(result) and not isinstance(result, tuple):
            kind = "Series" if isinstance(result, Row) else type(result).__name__
            raise InputError(
                f"the function in by= returned a {kind} for subject "
                f"{show(row.name)}. Return one value, or a tuple of values."
            )
        return result


def _every_spell(panel: Panel, block: Block) -> Grid | Spells:
    """Return a block's rows, with any spells of no length that its cells cannot show."""
    history = panel.history
    if history.pieces is None or not block.subject_rows:
        return block.in_rows()[1]
    return take_or_blank(history.pieces, history.rows_of(block.subjects))


def _in_turn(ranks: Iterable[Array]) -> Array:
    """Combine ranks, each of which breaks the ties of those before."""
    found = list(ranks)
    return found[0] if len(found) == 1 else rank_matrix(np.column_stack(found))


def code_scores(codes: Array, ascending: bool) -> Array:
    """Turn codes into scores, so that missing ones go last in either direction."""
    return np.where(codes < 0, np.nan, codes * (1.0 if ascending else -1.0))
