"""The keys of the highlighted patterns: which share a colour, and what they are called."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ...core import palettes
from ...core.arrays import Array
from ..text import percent
from .sequences import EventSequences

_MORE = "\N{NO-BREAK SPACE}…"


class PatternKeys:
    """A key for each of the heaviest lines, in the notation of the tables, and one for the rest."""

    def __init__(self, built: EventSequences, chosen: Array, most: int) -> None:
        self.built, self.lines = built, built.lines
        ranked = chosen[np.argsort(-self.lines.members.sum(axis=0)[chosen], kind="stable")].tolist()
        self.pooled = ranked[most - 1 :] if len(ranked) > most else []
        self.named = ranked[: len(ranked) - len(self.pooled)]
        self.keys = {line: built.notation.write(self.lines.patterns[line]) for line in self.named}
        self.keys |= dict.fromkeys(self.pooled, f"{len(self.pooled):,} more")
        levels = list(dict.fromkeys(self.keys.values()))
        self.values = pd.Series(pd.Categorical([self.keys[line] for line in chosen], levels))

    def title(self, depth: int | None) -> str:
        """Say what the keys name."""
        if depth:
            end = "last" if self.built.align == "last" else "first"
            return f"{end} step" if depth == 1 else f"{end} {depth} steps"
        embedded = len(self.lines.patterns) < len(self.built.found.patterns)
        return "what most did" if embedded else "pattern"

    def palette(self, dark: bool) -> Callable[[int], list[str]]:
        """Return the keys' palette. It holds no patterns, since scales are copied whole."""
        return partial(_colours, dark, len(self.named) if self.pooled else None)

    def labels(self, shares: bool, events: Sequence[str]) -> dict[str, str]:
        """Name each line for what most of its people did. Dots stand for the steps of others."""
        lines = self.lines
        say = replace(self.built.notation, events=events).say
        labels, taken = {}, {}
        for line in self.named:
            start, stop, taken[line] = lines.followed_by_most(line)
            whole = lines.patterns[line]
            labels[line] = (
                _MORE[::-1] * (start > 0) + say(whole[start:stop]) + _MORE * (stop < len(whole))
            )
        uses = Counter(labels.values())
        for line in (line for line in self.named if uses[labels[line]] > 1):
            labels[line] += f" (in {say(lines.patterns[line])})"
        texts = {self.keys[line]: text for line, text in labels.items()}
        if not shares:
            return texts
        drawn = lines.members.sum(axis=0)
        for line in self.named:
            texts[self.keys[line]] += f": {percent(drawn[line] / lines.totals.sum())}"
            if taken[line] < drawn[line] * (1 - 1e-9):
                texts[self.keys[line]] += f" ({percent(taken[line] / lines.totals.sum())} did so)"
        for key in {self.keys[line] for line in self.pooled}:
            texts[key] = f"{key}: {percent(drawn[self.pooled].sum() / lines.totals.sum())}"
        return texts


def _colours(dark: bool, pooled: int | None, n: int) -> list[str]:
    colours = palettes.for_lines(dark, n)
    if pooled is not None:
        colours[pooled] = "#FFFFFF" if dark else "#4D4D4D"
    return colours
