"""Distances between the rows of a set of sequences."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, chunks, occurs, run_starts
from ..errors import InputError
from ..progress import report
from ..types import Costs
from . import costs, matching
from .sequences import Sequences

STATE_METRICS = ("om", "lcs", "om_spell", "hamming", "dhd")
NORMS = ("max_length", "yujian_bo", "geometric")
MOST_SPELLS = 4000  # kinds of them, by state and length
NUMBER_METRICS = ("euclidean", "manhattan", "correlation")


class Metric(ABC):
    """Distances between items that are known by their number."""

    def between(self, rows: Array, columns: Array) -> Array:
        """Return the distance from each of some items to each of some others."""
        out = np.empty((len(rows), len(columns)))
        for part in chunks(len(rows), max(64, self.batch // max(len(columns), 1))):
            out[part] = self._block(rows[part], columns)
            report("distances", part.stop, len(rows))
        return out

    def among(self, items: Array) -> Array:
        """Return the square matrix for some items. Only half of it is computed."""
        n = len(items)
        out = np.empty((n, n))
        for part in chunks(n, int(np.clip(self.batch // max(n, 1), 16, 128))):
            block = self._block(items[part], items[part.start :])
            size = part.stop - part.start
            corner = np.triu(block[:, :size], 1)
            block[:, :size] = corner + corner.T
            out[part, part.start :], out[part.start :, part] = block, block.T
            report("distances", n * n - (n - part.stop) ** 2, n * n)
        return out

    batch = 1 << 19  # pairs between two reports of progress

    @abstractmethod
    def _block(self, rows: Array, columns: Array) -> Array: ...


@dataclass(frozen=True)
class Options:
    """How to compare trajectories."""

    metric: str | None = None
    indel: float | str = 1.0  # or "auto"
    costs: Costs = 2.0
    missing: str = "state"
    norm: str | None = None
    duration_cost: float = 0.5

    def indel_for(self, table: Array) -> float:
        """Return the cost of an insertion, given the substitution costs, missing last."""
        return (
            float(table[:-1, :-1].max(initial=0) / 2 or 1)
            if self.indel == "auto"
            else float(self.indel)
        )

    @property
    def custom(self) -> bool:
        """Whether the costs of optimal matching were set."""
        return not (np.isscalar(self.costs) and self.costs == 2 and self.indel == 1)


def default_metric(options: Options, discrete: bool) -> str:
    """Return the metric that was asked for, or the one that suits the data."""
    return options.metric or ("om" if discrete or options.custom or options.norm else "euclidean")


def make_metric(sequences: Sequences, options: Options) -> Metric:
    """Return a metric, with any costs estimated from these sequences."""
    name = default_metric(options, sequences.outcome.discrete)
    if name in NUMBER_METRICS:
        numbers = sequences.outcome.numbers(sequences.cells, f"metric={name!r}")
        return Correlation(numbers) if name == "correlation" else Minkowski(numbers, name)
    states = costs.states_of(sequences, name)
    if name in ("hamming", "dhd"):
        if name == "hamming" and options.missing == "state":
            return Hamming(states)
        table = costs.dynamic(states, options.missing) if name == "dhd" else None
        return Positionwise(states, table, options.missing)
    codes, lengths = states.packed(options.missing)
    table = costs.substitutions(states, options.costs, options.missing)
    indel, used = options.indel_for(table), table[~np.eye(len(table), dtype=bool)]
    if name == "om_spell":
        by_spell = _by_spells(codes, lengths, indel, table, options.duration_cost)
        return normalised(by_spell, by_spell.whole, options.norm)
    metric: Metric
    if (used >= 2 * indel).all() or (used == indel).all():
        metric = Edit(codes, lengths, indel, bool((used == indel).all()) and len(used) > 0)
    else:
        metric = Matching(codes, lengths, indel, table)
    return normalised(metric, lengths * indel, options.norm)


def _by_spells(codes: Array, lengths: Array, indel: float, table: Array, cost: float) -> "Matching":
    """Match spells, whose costs grow with their lengths: TraMineR's OMspell."""
    row, step = np.nonzero(np.arange(codes.shape[1]) < lengths[:, None])
    heads = np.flatnonzero(run_starts(row, codes[row, step]))
    row, state, time = row[heads], codes[row, step][heads], np.diff(heads, append=len(row))
    kinds, kind = np.unique(time * len(table) + state, return_inverse=True)
    if len(kinds) > MOST_SPELLS:
        raise InputError(
            f"the spells have {len(kinds):,} combinations of state and length, and the limit is "
            f"{MOST_SPELLS:,}. Coarsen time with binwidth=."
        )
    time, state = np.divmod(kinds, len(table))
    across = table[np.ix_(state, state)] + cost * (time[:, None] + time - 2)
    prices = np.where(state[:, None] == state, cost * np.abs(time[:, None] - time), across)
    counts = np.bincount(row, minlength=len(codes))
    spells = np.zeros((len(codes), max(counts.max(), 1)), np.int16)
    spells[np.arange(spells.shape[1]) < counts[:, None]] = kind
    return Matching(spells, counts, indel + cost * (time - 1), prices)


def normalised(metric: Metric, sizes: Array, norm: str | None) -> Metric:
    """Allow for unequal lengths. `sizes` are what it costs to delete each whole sequence."""
    return metric if norm is None else _Normalised(metric, sizes, norm)


class _Normalised(Metric):
    def __init__(self, metric: Metric, sizes: Array, norm: str) -> None:
        self.metric, self.sizes, self.norm, self.batch = metric, sizes, norm, metric.batch

    def _block(self, rows: Array, columns: Array) -> Array:
        d, a, b = self.metric._block(rows, columns), self.sizes[rows, None], self.sizes[columns]
        with np.errstate(all="ignore"):
            if self.norm == "geometric":
                found = 1 - np.nan_to_num((a + b - d) / (2 * np.sqrt(a * b)))
            else:
                found = d / np.maximum(a, b) if self.norm == "max_length" else 2 * d / (d + a + b)
        return np.where(d > 0, found, 0)


class Given(Metric):
    """Distances that the user has computed."""

    def __init__(self, matrix: Array, places: Array) -> None:
        self.matrix, self.places = matrix, places

    def _block(self, rows: Array, columns: Array) -> Array:
        return self.matrix[np.ix_(self.places[rows], self.places[columns])].astype(float)


class Edit(Metric):
    """Optimal matching at costs for which bit-parallel string algorithms are exact."""

    def __init__(self, codes: Array, lengths: Array, indel: float, substitute: bool) -> None:
        self.codes, self.lengths, self.indel, self.substitute = codes, lengths, indel, substitute

    @cached_property
    def words(self) -> Array:
        """The rows as text."""
        text = (self.codes.astype("<u4") + 1).tobytes().decode("utf-32-le")
        starts = np.arange(len(self.codes)) * self.codes.shape[1]
        pairs = zip(starts.tolist(), (starts + self.lengths).tolist(), strict=True)
        return np.array([text[a:b] for a, b in pairs], dtype=object)

    def _block(self, rows: Array, columns: Array) -> Array:
        from rapidfuzz import distance, process

        # Loading the compiled loop pays only for much work.
        much = len(self.codes) * self.codes.shape[1] > matching.WORTH_COMPILING
        if much and not self.substitute and (kernels := matching.compiled()):
            a, b, sizes = (
                self.codes[rows],
                self.codes[columns],
                (self.lengths[rows], self.lengths[columns]),
            )
            common = matching.on_all_cores(
                lambda part: kernels.common_lengths(a, sizes[0], b[part], sizes[1][part]), len(b)
            )
            return (sizes[0][:, None] + sizes[1] - 2 * common) * float(self.indel)
        scorer = (distance.Levenshtein if self.substitute else distance.Indel).distance
        words = self.words[rows].tolist(), self.words[columns].tolist()
        return process.cdist(*words, scorer=scorer, workers=-1) * float(self.indel)


class Matching(Metric):
    """Optimal matching at any costs."""

    def __init__(self, codes: Array, lengths: Array, indel: float | Array, table: Array) -> None:
        # A substitution saves this much against a deletion and an insertion. The last
        # state pads short rows, and saves nothing.
        indel = np.broadcast_to(indel, len(table))
        self.savings = np.pad(np.maximum(indel[:, None] + indel - table, 0), (0, 1))
        self.codes = np.where(np.arange(codes.shape[1]) < lengths[:, None], codes, len(table))
        self.whole = np.append(indel, 0)[self.codes].sum(axis=1)  # the cost of deleting a row
        self.batch = (1 << 31) // max(codes.shape[1], 1) ** 2

    def _block(self, rows: Array, columns: Array) -> Array:
        saved = matching.best_savings(self.codes[rows], self.codes[columns], self.savings)
        full = self.whole[rows, None] + self.whole[columns]
        distances = full - saved
        return np.where(distances < 1e-12 * full, 0, distances)


class Hamming(Metric):
    """The number of times with different states, from products of matrices of zeros and ones."""

    def __init__(self, states: costs.States) -> None:
        self.codes, self.used = (
            states.codes,
            np.flatnonzero(occurs(states.codes.ravel(), states.count + 2)),
        )

    def among(self, items: Array) -> Array:
        """Return the square matrix for some items."""
        return self._block(items, items) if len(items) <= 8000 else super().among(items)

    def _block(self, rows: Array, columns: Array) -> Array:
        a, b, times = self.codes[rows], self.codes[columns], self.codes.shape[1]
        same = np.zeros((len(a), len(b)), np.float32)  # exact for as many times as are allowed
        for part in chunks(times, max((1 << 24) // (len(self.used) * max(len(a), len(b))), 1)):
            left = (a[:, part, None] == self.used).reshape(len(a), -1).astype(np.float32)
            right = (
                left
                if rows is columns
                else (b[:, part, None] == self.used).reshape(len(b), -1).astype(np.float32)
            )
            same += left @ right.T
        return np.subtract(times, same, dtype=float)


class Positionwise(Metric):
    """The sum over times of the cost of the two states at that time."""

    def __init__(self, states: costs.States, table: Array | None, missing: str) -> None:
        self.codes = states.codes
        k = states.count + 2
        table = 1 - np.eye(k) if table is None else table
        self.seen = self.codes < states.count if missing == "drop" else None
        if self.seen is not None:
            table[..., -2:, :] = table[..., -2:] = 0
        self.table = np.broadcast_to(table, (self.codes.shape[1], k, k))

    def _block(self, rows: Array, columns: Array) -> Array:
        times, k = self.table.shape[:2]
        out = np.zeros((len(rows), len(columns)))
        a, b = self.codes[rows], self.codes[columns]
        for part in chunks(times, (1 << 22) // (k * max(len(rows), len(columns)))):
            prices = self.table[np.arange(part.start, part.stop), a[:, part]]
            holds = b[:, part, None] == np.arange(k)
            out += prices.reshape(len(a), -1) @ holds.reshape(len(b), -1).T.astype(float)
        return out if self.seen is None else _scaled_up(out, self.seen[rows], self.seen[columns])


class Minkowski(Metric):
    """Euclidean or Manhattan distance, scaled up from the times that both rows have."""

    def __init__(self, numbers: Array, name: str) -> None:
        self.seen = ~np.isnan(numbers)
        self.numbers = np.nan_to_num(numbers)
        self.power = 2 if name == "euclidean" else 1

    def _block(self, rows: Array, columns: Array) -> Array:
        from scipy.spatial.distance import cdist

        a, b = self.numbers[rows], self.numbers[columns]
        has_a, has_b = self.seen[rows], self.seen[columns]
        name = "sqeuclidean" if self.power == 2 else "cityblock"
        if has_a.all() and has_b.all():
            return cdist(a, b, name) ** (1 / self.power)
        # Row by row, because sums of squares less their missing parts would cancel badly.
        total = np.empty((len(a), len(b)))
        for part in chunks(len(b), (1 << 16) // a.shape[1]):
            mask = has_b[part].astype(float)
            for i, (values, has) in enumerate(zip(a, has_a.astype(float), strict=True)):
                gaps = (b[part] - values) * mask
                total[i, part] = (gaps * gaps if self.power == 2 else np.abs(gaps)) @ has
        return _scaled_up(total, has_a, has_b) ** (1 / self.power)


class Correlation(Metric):
    """One less Pearson's r over shared times. Where r is undefined it counts as zero."""

    def __init__(self, numbers: Array) -> None:
        self.seen = (~np.isnan(numbers)).astype(float)
        numbers = np.nan_to_num(numbers)
        mean = numbers.sum(axis=1) / np.maximum(self.seen.sum(axis=1), 1)
        self.numbers = (numbers - mean[:, None]) * self.seen

    def _block(self, rows: Array, columns: Array) -> Array:
        a, b = self.numbers[rows], self.numbers[columns].T
        has_a, has_b = self.seen[rows], self.seen[columns].T
        n, sum_a, sum_b = has_a @ has_b, a @ has_b, has_a @ b
        squares_a, squares_b = (a * a) @ has_b, has_a @ (b * b)
        with np.errstate(all="ignore"):
            spread_a, spread_b = squares_a - sum_a**2 / n, squares_b - sum_b**2 / n
            r = (a @ b - sum_a * sum_b / n) / np.sqrt(spread_a * spread_b)
        varies = (spread_a > 1e-12 * squares_a) & (spread_b > 1e-12 * squares_b)
        out = np.where(n > 0, 1 - np.where(varies, np.clip(r, -1, 1), 0), np.nan)
        return np.where(rows[:, None] == columns, 0, out)


def far_if_unknown(distances: Array) -> Array:
    """Put rows that share no time as far apart as any two are. Works in place."""
    if np.isnan(distances.sum()):
        unknown = np.isnan(distances)
        distances[unknown] = distances.max(where=~unknown, initial=0) or 1
    return distances


def check_square(matrix: Array) -> None:
    """Refuse a matrix that is not one of distances."""
    for part in chunks(len(matrix), 256):
        rows = matrix[part]
        if (
            (rows < 0).any()
            or np.isinf(rows).any()
            or not np.allclose(rows, matrix[:, part].T, equal_nan=True)
        ):
            raise InputError(
                "the distances in metric= are negative, infinite or not symmetric. Give a "
                "matrix such as sequence_distances returns."
            )
    if (np.diagonal(matrix) > 1e-8).any():
        raise InputError("the diagonal of metric= is not zero. Give distances, not similarities.")


def _scaled_up(total: Array, has_a: Array, has_b: Array) -> Array:
    shared = has_a.astype(np.float32) @ has_b.T.astype(np.float32)
    with np.errstate(invalid="ignore"):
        return total * has_a.shape[1] / shared
