"""Write and read patterns such as (a)-(b,c) and (a)@21-(b)@25."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass

from ..errors import InputError, show, show_some
from ..words import Words
from .catalogue import Steps

# A step that is looked for: a time as text or None for any, and its events.
Wanted = tuple[str | None, tuple[int, ...]]


class PatternText(str):
    """A pattern as text, with its `steps`, each a tuple of events, and its pooled `share`."""

    steps: tuple[tuple[Hashable, ...], ...]
    share: float


@dataclass(frozen=True)
class Notation:
    """The names of the events and, if patterns are aligned on time, of the times."""

    events: Sequence[str]
    times: Sequence[str] | None

    def write(self, pattern: Steps) -> str:
        """Return a pattern as text."""
        steps = (
            f"({','.join([self.events[event] for event in events])})"
            + ("" if self.times is None else f"@{self.times[time]}")
            for time, events in pattern
        )
        return "-".join(steps) or "()"

    def say_steps(self, pattern: Steps, words: Words) -> list[str]:
        """Return each step of a pattern as people read it, such as "left home + marriage"."""
        steps = []
        for time, events in pattern:
            step = " + ".join(self.events[event] for event in events)
            if self.times is not None:
                step = words("event_at", event=step, time=self.times[time])
            steps.append(step)
        return steps or [words("no_event")]

    def read(self, given: object, role: str) -> list[Wanted]:
        """Read text, one event, or a list whose items are events or lists of them."""
        if isinstance(given, list | tuple):
            steps = [
                (None, step if isinstance(step, list | tuple | set) else [step]) for step in given
            ]
            return [(time, self._numbers(names, role)) for time, names in steps]
        text = str(given).strip()
        if text in self.events or not text.startswith("("):
            return [(None, self._numbers([text], role))]
        if text == "()":
            return []
        known = "|".join(map(re.escape, sorted(self.events, key=len, reverse=True)))
        event = rf"(?:{known}|[^(),]+)"
        found, step = (
            [],
            re.compile(rf"\(\s*({event}(?:\s*,\s*{event})*)\s*\)(?:@(.+?))?\s*(?:-\s*(?=\()|$)"),
        )
        while text:
            if not (match := step.match(text)):
                raise InputError(
                    f"{role}={show(given)} is not a pattern. Write it as in '(a)-(b,c)'."
                )
            names = re.findall(rf"\s*({event})\s*(?:,|$)", match[1])
            found.append((match[2], self._numbers([name.strip() for name in names], role)))
            text = text[match.end() :]
        return found

    def equals(self, pattern: Steps, wanted: list[Wanted]) -> bool:
        """Tell whether a pattern is the one wanted."""
        return len(pattern) == len(wanted) and all(
            events == own and self._at(time, when)
            for (time, own), (when, events) in zip(pattern, wanted, strict=True)
        )

    def contains(self, pattern: Steps, wanted: list[Wanted]) -> bool:
        """Tell whether the wanted steps occur in this order, with anything between."""
        rest = iter(pattern)
        return all(
            any(self._at(time, when) and Counter(events) <= Counter(own) for time, own in rest)
            for when, events in wanted
        )

    def _at(self, time: int, wanted: str | None) -> bool:
        return wanted is None or (self.times is not None and self.times[time] == wanted)

    def _numbers(self, names: Collection[object], role: str) -> tuple[int, ...]:
        for name in names:
            if str(name) not in self.events:
                raise InputError(
                    f"{role}= names {show(name)}, which is not an event. Choose from "
                    f"{show_some(self.events, 12)}."
                )
        return tuple(sorted(self.events.index(str(name)) for name in names))
