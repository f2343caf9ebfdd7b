"""The keys of the highlighted patterns: which share a colour, and what they are called."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ...core import palettes
from ...core.arrays import Array
from ...core.words import Words
from ..number_labels import percent
from .sequences import EventSequences

_SPACE = "\N{NO-BREAK SPACE}"


class PatternKeys:
    """A key for each of the heaviest lines, in the notation of the tables, and one for the rest."""

    def __init__(self, built: EventSequences, chosen: Array, most: int, words: Words) -> None:
        self.words = words
        self.built, self.lines = built, built.lines
        ranked = chosen[np.argsort(-self.lines.members.sum(axis=0)[chosen], kind="stable")].tolist()
        self.pooled = ranked[most - 1 :] if len(ranked) > most else []
        self.named = ranked[: len(ranked) - len(self.pooled)]
        self.keys = {line: built.notation.write(self.lines.patterns[line]) for line in self.named}
        self.keys |= dict.fromkeys(self.pooled, f"{len(self.pooled):,} more")
        levels = list(dict.fromkeys(self.keys.values()))
        self.values = pd.Series(pd.Categorical([self.keys[line] for line in chosen], levels))

    def title(self, depth: int | None, shares: bool) -> str:
        """Say what the keys name."""
        if shares and any(map(self._thins, self.named)):
            return self.words("pattern_by_step")
        if any(self._rare_steps(line) != (0, 0) for line in self.named):
            return self.words("pattern_in_part")
        if not depth:
            return self.words("pattern")
        end = "last" if self.built.align == "last" else "first"
        return self.words(f"{end}_step" if depth == 1 else f"{end}_steps", n=depth)

    def _thins(self, line: int) -> bool:
        """Tell whether some who are drawn on a line did not take all of its steps."""
        weights = self.lines.step_weights(line)
        return bool(weights.min() < self.lines.members[:, line].sum() * (1 - 1e-9))

    def _rare_steps(self, line: int) -> tuple[int, int]:
        """Return how many steps under half of a line took, at its start and at its end."""
        start, stop = self.lines.followed_by_most(line)
        return start, len(self.lines.step_weights(line)) - stop

    def palette(self, dark: bool) -> Callable[[int], list[str]]:
        """Return the keys' palette. It holds no patterns, since scales are copied whole."""
        return partial(_colours, dark, len(self.named) if self.pooled else None)

    def labels(self, decimals: int | None, events: Sequence[str]) -> dict[str, str]:
        """Name each line by its whole course, with shares if they have `decimals`."""
        notation = replace(self.built.notation, events=events)
        total = self.lines.totals.sum()
        drawn = self.lines.members.sum(axis=0) / total
        by_step = any(map(self._thins, self.named))
        texts = {}
        for line in self.named:
            steps = notation.say_steps(self.lines.patterns[line], self.words)
            if decimals is None:
                text = " → ".join(_in_brackets(steps, *self._rare_steps(line)))
            elif by_step:
                pairs = zip(steps, self.lines.step_weights(line) / total, strict=True)
                text = " → ".join(f"{step}{_SPACE}{percent(s, decimals)}" for step, s in pairs)
            else:
                text = f"{' → '.join(steps)}: {percent(drawn[line], decimals)}"
            texts[self.keys[line]] = text
        if self.pooled:
            text = self.words("more_patterns", n=f"{len(self.pooled):,}")
            if decimals is not None:
                text += f": {percent(drawn[self.pooled].sum(), decimals)}"
            texts[self.keys[self.pooled[0]]] = text
        return texts

    def shares(self) -> Array:
        """Return the shares that the keys may give."""
        weights = [self.lines.step_weights(line) for line in self.named]
        return np.concatenate(weights) / self.lines.totals.sum()


def _in_brackets(steps: list[str], first: int, last: int) -> list[str]:
    """Put brackets round so many of the first steps, and round so many of the last."""
    steps = list(steps)
    if first:
        steps[0] = "[" + steps[0]
        steps[first - 1] += "]"
    if last:
        steps[-last] = "[" + steps[-last]
        steps[-1] += "]"
    return steps


def _colours(dark: bool, pooled: int | None, n: int) -> list[str]:
    colours = palettes.for_lines(dark, n)
    if pooled is not None:
        colours[pooled] = "#FFFFFF" if dark else "#4D4D4D"
    return colours
