"""The distinct patterns in a table of events."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from ..arrays import Array, ranges, run_starts
from ..errors import InputError

MOST_PATTERNS = 250_000

# A time's number (0 unless aligned on time), and the events then, repeats included.
Step = tuple[int, tuple[int, ...]]
Steps = tuple[Step, ...]


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Distinct patterns, and which one each sequence has."""

    patterns: list[Steps]
    which: Array


def find_patterns(
    sequence: Array, n: int, time: Array, event: Array, timed: bool, states: bool
) -> Catalogue:
    """Group sequences by pattern. Those without a record have the empty one."""
    sequence, time, event = _in_order(sequence, time, event)
    if states:
        keep = run_starts(sequence, time, event)
        sequence, time, event = sequence[keep], time[keep], event[keep]
    fresh = run_starts(sequence, time)
    if states and not timed:
        alone = fresh & np.append(fresh[1:], True)
        keep = run_starts(sequence, event) | ~alone | ~np.roll(alone, 1)
        sequence, time, event, fresh = sequence[keep], time[keep], event[keep], fresh[keep]
    when = time if timed else np.zeros_like(time)
    tokens = (when * 2 + fresh) * (int(event.max(initial=0)) + 1) + event
    counts = np.bincount(sequence, minlength=n)
    starts = np.cumsum(counts) - counts
    which, names = pd.factorize(_identities(tokens, starts, counts), size_hint=4096)
    if len(names) > MOST_PATTERNS:
        raise InputError(
            f"there are {len(names):,} distinct patterns, and the limit is {MOST_PATTERNS:,}. "
            "Coarsen time with binwidth=, or keep fewer events."
        )
    example = np.empty(len(names), np.intp)
    example[which] = np.arange(n)
    at = ranges(starts[example], counts[example])
    records = zip(fresh[at].tolist(), when[at].tolist(), event[at].tolist(), strict=True)
    patterns = []
    for count in counts[example].tolist():
        steps: list[Step] = []
        for _, (new, moment, what) in zip(range(count), records, strict=False):
            steps.append((moment, (what,)) if new else (moment, (*steps.pop()[1], what)))
        patterns.append(tuple(step for step, _ in groupby(steps)) if states else tuple(steps))
    return merged(patterns, which)


def merged(patterns: list[Steps], which: Array) -> Catalogue:
    """Return a catalogue without repeats, in an order that the input's does not affect."""
    distinct = sorted(set(patterns))
    number = {pattern: i for i, pattern in enumerate(distinct)}
    return Catalogue(distinct, np.array([number[each] for each in patterns], np.intp)[which])


def to_depth(catalogue: Catalogue, depth: int, from_end: bool) -> Catalogue:
    """Pool the patterns that agree in their first steps, or in their last."""
    kept = slice(-depth, None) if from_end else slice(depth)
    return merged([pattern[kept] for pattern in catalogue.patterns], catalogue.which)


def typical_order(catalogue: Catalogue, weights: Array, n_events: int) -> Array:
    """Order events by their mean position in the sequences. Unused ones come last."""
    total, mass = [0.0] * n_events, [0.0] * n_events
    shares = np.bincount(catalogue.which, weights) + 1e-12
    for pattern, share in zip(catalogue.patterns, shares.tolist(), strict=True):
        for position, (_, events) in enumerate(pattern):
            for event in events:
                total[event] += share * position
                mass[event] += share
    means = [round(t / m, 9) if m else np.inf for t, m in zip(total, mass, strict=True)]
    return np.argsort(means, kind="stable")


def renumbered(catalogue: Catalogue, order: Array) -> Catalogue:
    """Give events the numbers of their places in a new order."""
    place = np.argsort(order).tolist()
    steps = {step for pattern in catalogue.patterns for step in pattern}
    new = {step: (step[0], tuple(sorted(place[e] for e in step[1]))) for step in steps}
    return merged([tuple(map(new.__getitem__, p)) for p in catalogue.patterns], catalogue.which)


def _in_order(sequence: Array, time: Array, event: Array) -> tuple[Array, Array, Array]:
    """Sort records, as single numbers if they fit in one, which is much faster."""
    high, middle, low = (int(each.max(initial=0)).bit_length() for each in (sequence, time, event))
    if high + middle + low > 62:
        order = np.lexsort([event, time, sequence])
        return sequence[order], time[order].astype(np.int64), event[order]
    packed: Array = sequence.astype(np.int32 if high + middle + low < 31 else np.int64)
    for bits, field in ((middle, time), (low, event)):
        packed <<= bits
        packed |= field
    packed.sort()
    rest = packed >> low
    return rest >> middle, rest & ((1 << middle) - 1), packed & ((1 << low) - 1)


def _identities(tokens: Array, starts: Array, counts: Array) -> Array:
    """Number sequences by walking them down a trie together, a level at a time."""
    kinds = int(tokens.max(initial=0)) + 1
    if kinds > 1 << 24:
        tokens, kinds = pd.factorize(tokens)[0], len(tokens)
    names = np.zeros(len(counts), np.int64)
    going, level, used = np.flatnonzero(counts), 0, 1
    while len(going):
        nodes, found = pd.factorize(
            names[going] * kinds + tokens[starts[going] + level], size_hint=4096
        )
        names[going] = nodes + used
        level, used = level + 1, used + len(found)
        # A sequence that is alone on its branch needs no further steps to tell it apart.
        going = going[(counts[going] > level) & (np.bincount(nodes)[nodes] > 1)]
    return names
