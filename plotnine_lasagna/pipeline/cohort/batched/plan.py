"""Which steps run on each batch, which on their sum, and which columns they read."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import Any

from ....core.cohort.kinds import ANYTHING
from ....core.cohort.panel import Panel
from ....core.cohort.sort_keys import Variable
from ...lazy.query import refuse
from ..bases import InBatches, cohort_geom, cohort_stat
from ..request import Step

# The settings of a geom that change what is counted. A change of any other finds it kept.
_OF_CELLS = ("width", "binwidth", "boundary", "fun")
_OF_SPELLS = ("last", "max_gap", "gaps", "overlap", "bridge", "inclusive")
_OF_FLOWS = ("times", "absorbing", "normalize")


@dataclass(frozen=True)
class Plan:
    """A layer's stats, divided."""

    geom: cohort_geom
    each: tuple[cohort_stat, ...]  # that keep a row for each subject
    last: cohort_stat | None  # that takes the sum of the batches

    @classmethod
    def of(cls, geom: cohort_geom, stats: Sequence[cohort_stat]) -> Plan:
        """Divide the stats, and refuse those that need every subject at once."""
        each: list[cohort_stat] = []
        last = None
        for stat in stats:
            if last is not None:
                refuse(f"a stat after {type(last).__name__}")
            if stat.in_batches() is None:
                refuse(stat.not_in_batches())
            if stat.in_batches() in ("each", "clusters"):
                each.append(stat)
            else:
                last = stat
        if last is not None and geom.FINISHES_EACH_BATCH:
            refuse(f"{type(last).__name__} with {type(geom).__name__}")
        return cls(geom, tuple(each), last)

    @property
    def ending(self) -> InBatches | None:
        """What becomes of the rows at the end, unless they are drawn."""
        if self.last is not None:
            return self.last.in_batches()
        return "estimate" if self.geom.ESTIMATES else None

    def variables(self) -> list[str]:
        """Return the subject-level columns and expressions that the stats read."""
        texts: list[str] = []
        for stat in [*self.each, self.last]:
            texts += getattr(stat, "within", [])
            texts += [key.name for key in getattr(stat, "keys", []) if isinstance(key, Variable)]
            if getattr(stat, "at", None) not in (None, "entry", "exit"):
                texts.append(vars(stat)["at"])
        return list(dict.fromkeys(texts))

    def closing_steps(self) -> list[Step]:
        """Return what each batch goes through after the stats that keep the rows."""
        if self.geom.FINISHES_EACH_BATCH:
            return [Step(type(self.geom).__name__, bare_geom(self.geom).finish, self.geom.TAKES)]
        if self.last is None:
            return []
        return [splitting(type(self.last).__name__, getattr(self.last, "within", []))]


def splitting(name: str, within: Sequence[str]) -> Step:
    """Return a step that only splits the rows into blocks."""
    return Step(name, partial(_split, tuple(within)), ANYTHING)


def _split(within: Sequence[str], panels: list[Panel]) -> list[Panel]:
    for name in within:
        panels = [panel.split(name) for panel in panels]
    return panels


def step_of(stat: cohort_stat, **changes: Any) -> Step:
    """Return a stat as a step that can be sent to a worker: without its data and its plot."""
    bare = copy(stat)
    for name in vars(cohort_stat(None, None, {})):
        vars(bare).pop(name, None)
    vars(bare).pop("environment", None)
    vars(bare).update(changes)
    return Step(type(stat).__name__, bare.arrange, stat.takes, stat.x_becomes)


def bare_geom(geom: cohort_geom) -> cohort_geom:
    """Return a geom that has only what it needs to fold records, and to finish."""
    bare = object.__new__(type(geom))
    wanted = _OF_CELLS + _OF_SPELLS + _OF_FLOWS
    bare.params = {name: geom.params[name] for name in wanted if name in geom.params}
    return bare
