"""Rank the rows by everything that the page can sort by, and write each sort as Python.

The script only applies these ranks, so its order is that of `stat_sort_rows`.
"""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from .. import key
from ..core.arrays import Array
from ..core.codes import as_text
from ..core.cohort.grid import Grid
from ..core.cohort.panel import Panel
from ..core.cohort.pattern_ranks import rank_by_time
from ..core.cohort.sort_keys import Feature, Key, Variable
from ..core.errors import InputError
from ..core.time.clock import Clock
from .look import Spec

_MOST_STATES = 12  # that get keys of their own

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


def source(value: object) -> str:
    """Write a state, an item or a name as Python."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, pd.Timestamp | pd.Timedelta):
        return f"pd.{type(value).__name__}({source(str(value))})"
    if isinstance(value, pd.Interval):
        ends = ", ".join(map(source, (value.left, value.right, value.closed)))
        return f"pd.Interval({ends})"
    if isinstance(value, float) and not np.isfinite(value):
        return f'float("{value}")'
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


def describe_keys(groups: Sequence[Sequence[Panel]]) -> list[Spec]:
    """Return each built-in key that suits an outcome, with its ranks in every group of rows."""
    found = []
    for i, first in enumerate(groups[0]):
        panels, name = [group[i] for group in groups], first.outcome_name
        for label, function, given, options in _offers(first):
            make: Callable[..., Key] = getattr(key, function)
            named = options if name is None else options | {"outcome": name}
            written = [*map(source, given), *(f"{k}={source(v)}" for k, v in named.items())]
            with suppress(InputError):  # such as the mean of states
                ranks = [_ranks(make(*given, **options), panel, function) for panel in panels]
                code = f"key.{function}({', '.join(written)})"
                found.append({"label": label, "outcome": name, "code": code, "ranks": ranks})
    return found


def _offers(panel: Panel) -> list[Offer]:
    outcome = panel.blocks[0].body.outcome
    if not outcome.discrete:
        return _ALWAYS
    single = outcome.lanes[0] if outcome.lanes else outcome
    states = single.values(np.arange(min(single.missing, _MOST_STATES))).tolist()
    timed = (("time in", "time_in"), ("onset of", "onset"))
    own: list[Offer] = [(f"{a} {as_text(s)}", b, (s,), {}) for a, b in timed for s in states]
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


def describe_column(name: str, title: str, panels: Sequence[Panel]) -> Spec:
    """Return a subject-level column's values, in the order of blocks, and its ranks."""
    values = []
    for panel in panels:
        codes, levels = panel.covariates.per_subject(name, "columns")
        codes = codes[panel.subjects]
        used, codes = np.unique(np.where(codes < 0, len(levels), codes), return_inverse=True)
        names = [*map(_shown, levels[used[used < len(levels)]]), "missing"]
        values.append({"codes": codes, "names": names})
    ranks = [_ranks(Variable(name), panel) for panel in panels]
    return {"label": title, "code": source(name), "values": values, "ranks": ranks}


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
