"""Standard errors of the Aalen-Johansen estimate, by the infinitesimal jackknife.

The variance is the sum over subjects of (w U)², where w is a subject's weight and U the derivative
of the estimate by that weight. A step takes the probabilities p to p T, and so takes U to

    U T + drift[a] + jump

for a subject at risk in state a. With n[a] at risk there, drift[a] = p[a] / n[a] (I - T)[a], and
one who moves to b has a jump of p[a] / n[a] from a to b. Others just go to U T.

Keeping every U at every step would take subjects × steps. There are two ways round that:

- For a few steps, each drift and jump is multiplied by all the T that follow it, and these are
  added up along each spell. `_influences` does so.
- For every step, the sums that the variance needs follow recursions of their own, since all who
  stay in a state have the same drift. A subject's U is then needed only where their spells start
  and end. `_at_every_step` does so.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Array, run_starts
from .matrix_chain import MatrixChain, on_both_sides
from .risk_sets import RiskSets

Interval = Literal["log", "logit"]

FEW = 500  # steps at which errors are quicker to find one by one
_MOST_ENTRIES = 1 << 20  # in the matrices of one stretch of steps, which bounds the memory


class Jackknife(NamedTuple):
    """The variances of an estimate, or what the subjects of one batch add to them."""

    sets: RiskSets
    probabilities: Array
    begins: float

    def of_probabilities(self, steps: Array) -> Array:
        """Return the variances by step and state, after some rising numbers of steps."""
        last = int(steps.max(initial=0))
        if len(steps) > min(FEW, last // 100):
            return _at_every_step(self.sets, self.probabilities, last)[steps]
        squares = _squared_weights(self.sets)
        found = _influences(self.sets, self.probabilities, steps)
        return np.reshape([squares @ each**2 for each in found], (-1, len(self.probabilities)))

    def of_areas(self, until: float) -> Array:
        """Return the variance of the area under each state's curve, up to a time."""
        times = np.append(self.begins, self.sets.times)
        lengths = np.diff(times[times < until], append=until)
        last = np.array([len(lengths) - 1])
        [influence] = _influences(self.sets, self.probabilities, last, lengths)
        on_probability, on_area = np.hsplit(influence, 2)
        total = on_area + lengths[-1] * on_probability
        return _squared_weights(self.sets) @ total**2


def probability_errors(variances: Array, probabilities: Array) -> Array:
    """Return the errors by state and step, given the variances by step and state."""
    is_certain = (probabilities <= 0) | (probabilities >= 1 - 1e-13)  # only rounding is left
    return np.sqrt(np.where(is_certain, 0, variances.T.clip(0)))


def limits(p: Array, errors: Array, level: float, interval: Interval) -> tuple[Array, Array]:
    """Return confidence limits that are symmetric on a scale. A probability of 0 has none."""
    from scipy.special import expit, logit, ndtri

    reach = ndtri(0.5 + level / 2) * errors
    p = np.where(p > 0, np.minimum(p, 1), np.nan)
    if interval == "log":
        return p * np.exp(-reach / p), np.exp(np.minimum(np.log(p) + reach / p, 0))
    reach = reach / np.where(p < 1, p * (1 - p), 1)
    return expit(logit(p) - reach), expit(logit(p) + reach)


def _squared_weights(sets: RiskSets) -> Array:
    squares = np.zeros(sets.subject.max() + 1)
    squares[sets.subject] = sets.weight**2
    return squares


def _first_influence(sets: RiskSets, size: int) -> Array:
    """Return each subject's U before the first step, in the first columns of so many."""
    k = len(sets.initial)
    founders = sets.founders
    influence = np.zeros((sets.subject.max() + 1, size))
    own_state = np.eye(k)[sets.state[founders]]
    influence[sets.subject[founders], :k] = (own_state - sets.initial) / sets.at_first.sum()
    return influence


def _stretch_length(size: int) -> int:
    return 1 << max((_MOST_ENTRIES // size**2).bit_length() - 1, 2)


class _Moves:
    """The moves in the steps from `low` up to `high`, which are counted from `low`."""

    def __init__(
        self, sets: RiskSets, probabilities: Array, spells: Array, low: int, high: int
    ) -> None:
        self.source = sets.state[spells].astype(np.intp)
        self.target = sets.target[spells]
        step = sets.stop[spells] - 1
        self.leverage = probabilities[self.source, step] / sets.at_risk[self.source, step]
        self.hazard = sets.hazards(spells)
        self.step = step - low
        self.count = 1 << (high - low - 1).bit_length()  # the steps beyond `high` change nothing

    def by_step(self, amounts: Array, size: int) -> Array:
        """Return a matrix for each step, in which these amounts pass from source to target."""
        rows = (self.step * size + self.source) * size
        places = np.append(rows + self.target, rows + self.source)
        sums = np.bincount(places, np.append(amounts, -amounts), self.count * size**2)
        return sums.reshape(self.count, size, size)

    def matrices(self, size: int) -> Array:
        """Return each step's T."""
        return self.by_step(self.hazard, size) + np.eye(size)

    def jumps(self, rest: Array) -> Array:
        """Return each jump as it will be at `high`, given the product of T from each step on."""
        jumps = rest[self.step + 1, self.target] - rest[self.step + 1, self.source]
        return jumps * self.leverage[:, None]


def _everyones(own: _Moves, sets: RiskSets, probabilities: Array, low: int, high: int) -> _Moves:
    """Return the moves of all subjects in the same steps. They alone set T and the drifts."""
    everyone = sets.everyone
    if everyone is None:
        return own
    moving = (everyone.target >= 0) & (everyone.stop > low) & (everyone.stop <= high)
    return _Moves(everyone, probabilities, np.flatnonzero(moving), low, high)


def _influences(
    sets: RiskSets, probabilities: Array, steps: Array, lengths: Array | None = None
) -> Iterator[Array]:
    """Yield every subject's U after each of some rising numbers of steps.

    With `lengths`, U has a second half: its own integral over time, which is that of the areas.
    """
    k = len(probabilities)
    size = k if lengths is None else 2 * k
    influence = _first_influence(sets, size)
    held = np.full(len(influence), k)  # the state in which each is at risk, or k for none
    spells = np.flatnonzero(sets.first < sets.stop)
    by_first = spells[np.argsort(sets.first[spells])]
    by_stop = spells[np.argsort(sets.stop[spells])]
    bounds = np.union1d(steps, np.arange(0, steps.max(initial=0), _stretch_length(size)))
    entries = np.searchsorted(sets.first[by_first], bounds)
    exits = np.searchsorted(sets.stop[by_stop], bounds, "right")
    if 0 in steps:
        yield influence
    for i, (low, high) in enumerate(pairwise(bounds.tolist())):
        entering = by_first[entries[i] : entries[i + 1]]
        leaving = by_stop[exits[i] : exits[i + 1]]
        moving = leaving[sets.target[leaving] >= 0]
        own = _Moves(sets, probabilities, moving, low, high)
        moves = _everyones(own, sets, probabilities, low, high)
        matrices = moves.matrices(size)
        if lengths is not None:
            matrices[: high - low, :k, k:] = lengths[low:high, None, None] * np.eye(k)
        rest = MatrixChain(matrices).remainders()
        # Each jump, and the drift of each state from each step on, as they will be at `high`.
        jumps = own.jumps(rest)
        all_jumps = jumps if moves is own else moves.jumps(rest)
        drifts = np.zeros((high - low + 1, k + 1, size))
        np.subtract.at(drifts, (moves.step, moves.source), moves.hazard[:, None] * all_jumps)
        drifts = drifts[::-1].cumsum(axis=0)[::-1]
        influence = influence @ rest[0] + drifts[0].take(held, axis=0)
        gained = drifts[sets.first[entering] - low, sets.state[entering]]
        missed = drifts[sets.stop[leaving] - low, sets.state[leaving]]
        who = sets.subject[np.concatenate([entering, leaving, moving])]
        np.add.at(influence, who, np.concatenate([gained, -missed, jumps]))
        staying = entering[sets.stop[entering] > high]
        held[sets.subject[leaving]] = k
        held[sets.subject[staying]] = sets.state[staying]
        if high in steps:
            yield influence


class _Stretch(NamedTuple):
    """Some steps, and the parts of spells that are at risk in them."""

    chain: MatrixChain  # of each step's T
    drift: Array  # by step and state
    # For each part:
    subject: Array
    state: Array
    first: Array
    stop: Array
    jump: Array


def _at_every_step(sets: RiskSets, probabilities: Array, steps: int) -> Array:
    """Return the variance of each state's probability at first, and after each of so many steps."""
    k = len(probabilities)
    squares = _squared_weights(sets)
    influence = _first_influence(sets, k)
    covariance = influence.T @ (squares[:, None] * influence)
    variances = [np.diag(covariance)[None]]
    length = _stretch_length(k)
    for low in range(0, steps, length):
        stretch = _stretch(sets, probabilities, low, min(low + length, steps))
        before, after, influence = _at_the_ends_of_parts(stretch, influence)
        covariances = _covariances(stretch, squares[stretch.subject], before, after, covariance)
        covariance = covariances[-1]
        variances.append(np.einsum("jaa->ja", covariances[1:]).copy())
    return np.concatenate(variances)[: steps + 1]


def _stretch(sets: RiskSets, probabilities: Array, low: int, high: int) -> _Stretch:
    k = len(probabilities)
    own = np.flatnonzero((sets.first < high) & (sets.stop > low) & (sets.first < sets.stop))
    moving = np.flatnonzero((sets.target[own] >= 0) & (sets.stop[own] <= high))
    moves = _Moves(sets, probabilities, own[moving], low, high)
    jump = np.zeros((len(own), k))
    jump[moving, moves.target] = moves.leverage
    jump[moving, moves.source] = -moves.leverage
    moves = _everyones(moves, sets, probabilities, low, high)
    return _Stretch(
        MatrixChain(moves.matrices(k)),
        moves.by_step(-moves.leverage * moves.hazard, k),
        sets.subject[own],
        sets.state[own].astype(np.intp),
        np.maximum(sets.first[own], low) - low,
        np.minimum(sets.stop[own], high) - low,
        jump,
    )


def _at_the_ends_of_parts(stretch: _Stretch, influence: Array) -> tuple[Array, Array, Array]:
    """Return U before each part, after it but without its jump, and after the stretch."""
    chain, drift, subject, state, first, stop, jump = stretch
    # What one who had been in a state since the start of the stretch would have gathered.
    gathered = chain.running(np.zeros(drift.shape[1:]), drift)
    before, after = np.empty((2, *jump.shape))
    influence = influence.copy()
    reached = np.zeros(len(influence), np.int64)
    for parts in _in_turns(subject):
        who = subject[parts]
        before[parts] = chain.carry(influence[who], reached[who], first[parts])
        unshared = before[parts] - gathered[first[parts], state[parts]]
        unshared = chain.carry(unshared, first[parts], stop[parts])
        after[parts] = unshared + gathered[stop[parts], state[parts]]
        influence[who] = after[parts] + jump[parts]
        reached[who] = stop[parts]
    return before, after, chain.carry(influence, reached, np.full(len(reached), len(drift)))


def _in_turns(subject: Array) -> list[Array]:
    """Return everyone's first part, then everyone's second, and so on."""
    places = np.arange(len(subject))
    turn = places - np.maximum.accumulate(np.where(run_starts(subject), places, 0))
    order = np.argsort(turn, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(turn[order])) + 1)


def _covariances(
    stretch: _Stretch, squared_weight: Array, before: Array, after: Array, start: Array
) -> Array:
    """Return the sum of w² U'U before each step of a stretch, and after the last."""
    chain, drift, _, state, first, stop, jump = stretch
    steps, k, _ = drift.shape
    enters = first * k + state
    leaves = stop * k + state

    def change(entering: Array, leaving: Array) -> Array:
        """Return what the risk sets gain before each step, by step and state."""
        gain = np.bincount(enters, squared_weight * entering, (steps + 1) * k)
        loss = np.bincount(leaves, squared_weight * leaving, (steps + 1) * k)
        return (gain - loss).reshape(steps + 1, k)

    # The sums of w² and of w² U over each risk set.
    ones = np.ones(len(state))
    weighted_drift = change(ones, ones).cumsum(axis=0)[:-1, :, None] * drift
    gains = np.stack([change(before[:, b], after[:, b]) for b in range(k)], axis=-1)
    sums = chain.running(gains[0], weighted_drift + gains[1:])[:-1]
    # Half of what each step adds: first as if all stayed, and then for those who jump.
    carried = sums @ chain.levels[0] + weighted_drift / 2
    half = np.ascontiguousarray(drift.swapaxes(1, 2)) @ carried
    part, a = np.nonzero(jump)
    products = (squared_weight[part] * jump[part, a])[:, None] * (after[part] + jump[part] / 2)
    for b in range(k):
        places = (stop[part] - 1) * k + a
        half[:, :, b] += np.bincount(places, products[:, b], steps * k).reshape(steps, k)
    return chain.running(start, half + half.swapaxes(1, 2), on_both_sides)
