"""Rank the rows by everything that the page can sort by, and write each sort as Python.

The script only applies these ranks, so its order is that of `stat_sort_rows`.
"""

from collections.abc import Callable, Container, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from .. import key
from ..core.arrays import Array
from ..core.codes import as_text
from ..core.cohort.grid import Grid
from ..core.cohort.panel import Panel
from ..core.cohort.pattern_ranks import rank_by_time
from ..core.cohort.sort_keys import Feature, Key, OfOutcome, Pattern, Variable
from ..core.errors import InputError
from ..core.time.clock import Clock
from ..core.types import as_list
from ..pipeline.cohort.bases import cohort_stat
from ..stats.stat_cluster_order import stat_cluster_order
from ..stats.stat_sort_rows import stat_sort_rows
from .look import Spec, source

_MOST_STATES = 12  # that get keys of their own

_KINDS = {
    "Frequency": "frequency of the pattern",
    "Function": "a function",
    "Order": "a list of ids",
    "Tips": "a tree",
}

# The menu's words for each key, the name of its function, and its arguments.
Offer = tuple[str, str, tuple[object, ...], dict[str, object]]

_ALWAYS: list[Offer] = [
    ("pattern", "pattern", (), {}),
    ("pattern from the end", "pattern", (), {"from_end": True}),
    ("mean", "mean", (), {}),
    ("median", "median", (), {}),
    ("length of follow-up", "length", (), {}),
    ("time missing", "missing", (), {}),
]
_OF_STATES: list[Offer] = [
    ("order of states", "pattern", (), {"collapse": True}),
    ("frequency of the pattern", "frequency", (), {}),
    ("number of changes", "transitions", (), {}),
    ("states visited", "visited", (), {}),
    ("entropy", "entropy", (), {}),
    ("complexity", "complexity", (), {}),
    ("turbulence", "turbulence", (), {}),
]


def describe_keys(groups: Sequence[Sequence[Panel]], palettes: Sequence[Spec]) -> list[Spec]:
    """Return each built-in key that suits an outcome, with its ranks in every group of rows."""
    found = []
    for i, first in enumerate(groups[0]):
        panels, name = [group[i] for group in groups], first.outcome_name
        for label, function, given, options in _offers(first, palettes[i]["names"]):
            make: Callable[..., Key] = getattr(key, function)
            named = options if name is None else options | {"outcome": name}
            written = [*map(source, given), *(f"{k}={source(v)}" for k, v in named.items())]
            with suppress(InputError):  # such as the mean of states
                ranks = [_ranks(make(*given, **options), panel, function) for panel in panels]
                code = f"key.{function}({', '.join(written)})"
                found.append({"label": label, "outcome": name, "code": code, "ranks": ranks})
    return found


def _offers(panel: Panel, names: Sequence[str] | None) -> list[Offer]:
    outcome = panel.blocks[0].body.outcome
    if not outcome.discrete:
        return _ALWAYS
    single = outcome.lanes[0] if outcome.lanes else outcome
    states = single.values(np.arange(min(single.missing, _MOST_STATES))).tolist()
    own: list[Offer] = []
    for words, function in ("time in", "time_in"), ("onset of", "onset"):
        for code, state in enumerate(states):
            name = as_text(state) if names is None else names[code]
            own.append((f"{words} {name}", function, (state,), {}))
    return [*_ALWAYS, *_OF_STATES, *own]


def _ranks(by: Key, panel: Panel, function: str = "") -> Spec:
    """Return ranks for both directions, or for one if the other is only its reverse."""

    def rank(ascending: bool) -> tuple[Array, int]:
        scores = np.concatenate(list(map(by.scorer(panel, ascending), panel.blocks)))
        distinct, ranks = np.unique(scores, return_inverse=True)
        return ranks, int((~np.isnan(distinct)).sum())

    if function == "frequency":  # it depends on the blocks, so the script adds up the weights
        bodies = (panel.as_drawn(block.in_rows()[1])[0] for block in panel.blocks)
        return {"kinds": np.concatenate([pd.factorize(rank_by_time(body))[0] for body in bodies])}
    up, known = rank(True)
    plain = isinstance(by, Feature | Variable)
    return {"up": up, "known": known, "down": None if plain else rank(False)[0]}


def describe_column(name: str, title: str, panels: Sequence[Panel], shown: bool) -> Spec:
    """Return a subject-level column's ranks and, if they are `shown`, its values."""
    values = []
    for panel in panels if shown else ():
        codes, levels = panel.covariates.per_subject(name, "columns")
        codes = codes[panel.subjects]
        used, codes = np.unique(np.where(codes < 0, len(levels), codes), return_inverse=True)
        names = [*map(_shown, levels[used[used < len(levels)]]), "missing"]
        values.append({"codes": codes, "names": names})
    ranks = [_ranks(Variable(name), panel) for panel in panels]
    return {"label": title, "code": source(name), "values": values or None, "ranks": ranks}


def describe_order(steps: Sequence[cohort_stat], hidden: Container[str]) -> str:
    """Say in words how a plot has sorted its rows, without naming any `hidden` column."""
    for step in reversed(steps):
        if isinstance(step, stat_cluster_order):
            return "similarity"
        if isinstance(step, stat_sort_rows):
            return ", then ".join(
                _in_words(key, hidden) + ("" if up else " (descending)")
                for key, up in zip(step.keys, step.ascending, strict=True)
            )
    return ""


def own_sort(steps: Sequence[cohort_stat], hidden: Container[str]) -> Spec | None:
    """Write a plot's last sort as the menu would, if it is by one key, so that it can be turned."""
    last = steps[-1] if steps else None
    if not isinstance(last, stat_sort_rows) or len(last.keys) > 1:
        return None
    [by], [up] = last.keys, last.ascending
    if isinstance(by, Variable) and by.name not in hidden:
        return {"code": source(by.name), "up": up}
    if isinstance(by, Feature) and not callable(by.state):
        return {"code": f"key.{by.name}({'' if by.state is None else source(by.state)})", "up": up}
    return None


def _in_words(by: Key, hidden: Container[str]) -> str:
    if isinstance(by, OfOutcome):
        return f"{_in_words(by.key, hidden)} of {by.outcome}"
    if isinstance(by, Variable):
        return "a hidden column" if by.name in hidden else by.name
    if isinstance(by, Feature):
        states = [] if by.state is None or callable(by.state) else as_list(by.state)
        return " ".join([by.name.replace("_", " "), " or ".join(map(as_text, states))]).strip()
    if isinstance(by, Pattern) and by.name == "key.at()":
        return "the value at one time"
    return _KINDS.get(type(by).__name__, "pattern")


def _shown(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) and value % 1 else as_text(value)


def describe_times(panels: Sequence[Panel], bodies: Sequence[object]) -> Spec:
    """Return the times of all columns, how to name each in `key.at`, and each panel's column."""
    grids = [body for body in bodies if isinstance(body, Grid)]
    clock = panels[0].clock
    listed = np.empty(0) if clock.items is None else np.arange(len(clock.items)) + 1.0
    times = np.unique(np.concatenate([listed, *(grid.columns.times for grid in grids)]))
    columns = [body.columns.find(times) if isinstance(body, Grid) else None for body in bodies]
    usable = np.ones(len(times), bool)
    for panel, found in zip(panels, columns, strict=True):
        if found is not None:
            usable &= (found >= 0) | np.isin(times, panel.covariates.times)
    codes = [code if ok else None for code, ok in zip(_written(clock, times), usable, strict=True)]
    columns = [None if found is None else found + 1 for found in columns]  # 0 is for none
    return {"values": times, "codes": codes, "columns": columns}


def _written(clock: Clock, times: Array) -> list[str]:
    values = clock.times(times).tolist()
    if clock.kind == "date":
        whole = clock.zone is None and all(value == value.normalize() for value in values)
        values = [str(value.date() if whole else value) for value in values]
    return [source(str(value) if clock.kind == "duration" else value) for value in values]
