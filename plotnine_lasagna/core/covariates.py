"""Read variables that have one value per subject, or per time, from a long table."""

from collections.abc import Callable, Container
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .arrays import Array, chunks, lookup
from .codes import alphabetical, encode, natural
from .errors import InputError, count, show
from .time.clock import Clock, holds_clock_times, time_of_day

_REMEDY = {
    "by": "Use a key such as key.mean() or key.at(time), or summarise it per subject first.",
    "within": "Blocks hold whole subjects, so give each one value, or use a facet.",
    "the covariate": "A strip has one colour a row. Show what changes with facet_outcomes.",
    "weight": "A weight is the height of a row, so give each subject one.",
}


@dataclass(frozen=True, eq=False)
class Covariates:
    """The records of one panel."""

    ids: pd.Index
    subject: Array  # each record's position in `ids`
    time: Array  # each record's position in `times`
    times: Array
    read: Callable[[object], pd.Series]  # a column or expression, for these records
    names: Container[str]  # of the columns

    def per_subject(self, name: object, role: str) -> tuple[Array, pd.Index]:
        """Return a code per id (-1 if missing), and the levels in order."""
        codes, levels = encode(self.read(name), alphabetical if role == "by" else natural)
        values, varying = one_each(self.subject, len(self.ids), codes)
        if len(varying):
            first = varying[0]
            seen = pd.unique(codes[(self.subject == first) & (codes >= 0)])
            joint = " " if " " in role else "="
            what = f"{role}{joint}{name!r}" if isinstance(name, str) else role
            remedy = _REMEDY.get(role, "Give each subject one value.")
            raise InputError(
                f"{what} varies within subject {show(self.ids[first])}, which has both "
                f"{show(levels[seen[0]])} and {show(levels[seen[1]])} "
                f"({count(len(varying), 'such subject')}). {remedy}"
            )
        return values, levels

    def moments(self, name: str, role: str, clock: Clock) -> Array:
        """Return a time for each id, or NaN, from a subject-level variable."""
        codes, levels = self.per_subject(name, role)
        if holds_clock_times(self.read(name)):
            levels = pd.Index(map(time_of_day, levels.total_seconds()))
        times = np.append(clock.numbers(levels, f"{role}={name!r}"), np.nan)[codes]
        return np.where(np.isfinite(times), times, np.nan)

    def is_per_subject(self, name: str) -> bool:
        """Tell whether no subject has two values of a variable."""
        codes, _ = encode(self.read(name), None)
        return not len(one_each(self.subject, len(self.ids), codes)[1])


def one_each(group: Array, n: int, codes: Array) -> tuple[Array, Array]:
    """Return each group's code, ignoring missing ones, and the groups that have two."""
    if len(codes) and codes.min() < 0:
        group, codes = group[codes >= 0], codes[codes >= 0]
    values = np.full(n, -1, codes.dtype)
    for part in chunks(len(codes)):
        values[group[part]] = codes[part]
    return values, np.unique(group[lookup(values, group) != codes])
