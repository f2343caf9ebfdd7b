"""Put labels in order by two witnesses: what they say, and how the records run."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..codes import natural
from .labels import Places, lengths_of, readings
from .order import NO_STEPS, Steps, agreed_order, cycle_start

# Why an order is in doubt. `runs` are the records or the columns.
DISAGREE = "the {runs} run that way, but the labels suggest another"
SEVERAL = "the labels can be put in more than one order, and the {runs} do not settle which"
BACKWARDS = "the labels suggest it, but the {runs} run the other way"
SILENT = "the labels do not show it, and the {runs} are sorted as text or do not agree on one order"


class Verdict(NamedTuple):
    """An order of some labels, and why it is in doubt, if it is."""

    order: Array
    doubt: str | None = None


def order_of(texts: Sequence[str], first_steps: Steps, all_steps: Steps) -> Verdict:
    """Weigh the labels against the records.

    `first_steps` lead to each subject's first record of a label, and `all_steps` include their
    returns. Neither may be merely alphabetical.
    """
    if len(texts) < 2:
        return Verdict(np.arange(len(texts)))
    records = first_steps.agreed(len(texts))
    ways = [_unwound(way, all_steps) for way in readings(texts)]
    if not ways:
        return _by_records(texts, records)
    if not len(records.before):
        if _may_start_elsewhere(texts, ways[0]):
            return Verdict(np.argsort(texts), SEVERAL)
        sure = _agree(ways) and all(way.sure for way in ways)
        return Verdict(_order(ways[0]), None if sure else SEVERAL)
    fitting = [way for way in ways if records.agree_with(way.values)]
    if fitting:
        return Verdict(_order(fitting[0]), None if _agree(fitting) else SEVERAL)
    if _lists_the_latest_first(records, texts, all_steps):
        return order_of(texts, first_steps.backwards(), all_steps.backwards())
    order, _ = _keeping(records, _order(ways[0]))
    assert order is not None
    return Verdict(order, DISAGREE)


def _may_start_elsewhere(texts: Sequence[str], way: Places) -> bool:
    """Tell seasons or the like that also run forwards when sorted as text, as Fall and Spring."""
    cycle = readings(texts)[0].cycle
    as_text = np.argsort(texts)
    if not cycle or np.array_equal(as_text, _order(way)):
        return False
    steps = np.diff(way.values[as_text]) % cycle
    return bool(steps.sum() < cycle and (steps <= cycle / 2).all())


def _lists_the_latest_first(records: Steps, texts: Sequence[str], all_steps: Steps) -> bool:
    """Tell whether one subject alone runs exactly backwards, as a diary that is exported so."""
    if len(texts) < 3 or records.counts.tolist() != [1] * (len(texts) - 1):
        return False
    ways = (_unwound(way, all_steps.backwards()) for way in readings(texts))
    return any(way.sure and records.backwards().agree_with(way.values) for way in ways)


def _order(way: Places) -> Array:
    return np.argsort(way.values, kind="stable")


def _agree(ways: Sequence[Places]) -> bool:
    return all(np.array_equal(_order(way), _order(ways[0])) for way in ways)


def _unwound(way: Places, steps: Steps) -> Places:
    """Start months, weekdays and the like where the records start them."""
    if not way.cycle:
        return way
    first, clear = cycle_start(way.values, way.cycle, steps)
    values = np.where(way.values < first, way.values + way.cycle, way.values)
    return Places(values, sure=clear)


def _by_records(texts: Sequence[str], records: Steps) -> Verdict:
    """Follow the records, helped or contradicted by those of the labels that can be read."""
    by_name = np.array(sorted(range(len(texts)), key=lambda i: natural(texts[i])), np.intp)
    order, only = _keeping(records.joined(_partly_read(texts)), by_name)
    if order is not None:
        return Verdict(order, None if only else SILENT)
    order, _ = _keeping(records, by_name)
    assert order is not None
    return Verdict(order, DISAGREE if len(records.before) else SILENT)


def _keeping(steps: Steps, preferred: Array) -> tuple[Array | None, bool]:
    """Return the order nearest to a preferred one that keeps all steps, and if it is unique."""
    rank = np.argsort(preferred)
    order, only = agreed_order(len(preferred), rank[steps.before], rank[steps.after])
    return (None if order is None else preferred[order]), only


def _partly_read(texts: Sequence[str]) -> Steps:
    """Return the order among labels that are lengths of time, or that differ by one number."""
    lengths = lengths_of(texts)
    readable = np.flatnonzero(~np.isnan(lengths))
    steps = _rising(readable, lengths[readable])
    alike: dict[str, list[int]] = {}
    for i, text in enumerate(texts):
        if len(re.findall(r"\d+", text)) == 1 and np.isnan(lengths[i]):
            alike.setdefault(re.sub(r"\d+", "#", text), []).append(i)
    for labels in alike.values():
        ways = readings([texts[i] for i in labels])
        if len(ways) == 1 and ways[0].sure and not ways[0].cycle:
            steps = steps.joined(_rising(np.array(labels), ways[0].values))
    return steps


def _rising(labels: Array, values: Array) -> Steps:
    order = np.argsort(values, kind="stable")
    pairs = [(labels[i], labels[j]) for i, j in pairwise(order) if values[i] < values[j]]
    if not pairs:
        return NO_STEPS
    before, after = np.array(pairs).T
    return Steps(before, after, np.ones(len(pairs), int))
