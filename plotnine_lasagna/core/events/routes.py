"""The way of each line through the grid of positions and events."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, run_starts
from .lines import Lines


@dataclass(frozen=True, eq=False)
class Routes:
    """A square for each event at each position, and the segments between squares."""

    x: Array  # of each position of the lines; NaN for the empty pattern
    position: Array  # of each square
    event: Array  # -1 for the empty pattern
    repeats: Array
    start: Array  # the squares that each segment joins
    end: Array
    upright: Array  # it joins simultaneous events


def route(lines: Lines, align: str, times: Array, downward: bool) -> Routes:
    """Walk every line: up through simultaneous events unless `downward`, then on."""
    steps = [step for pattern in lines.patterns for step in pattern or ((0, (-1,)),)]
    position = np.repeat(np.arange(len(steps)), [len(events) for _, events in steps])
    event = np.array([e for _, events in steps for e in events[:: -1 if downward else 1]])
    heads = np.flatnonzero(run_starts(position, event))
    repeats = np.diff(heads, append=len(event))
    position, event = position[heads], event[heads]
    if align == "time":
        x = np.append(times, np.nan)[[time for time, _ in steps]]
    else:
        zero = lines.offsets[:-1] - 1 if align == "first" else lines.offsets[1:] - 1
        x = (np.arange(len(steps)) - zero[lines.line]).astype(float)
    x[position[event < 0]] = np.nan
    start = np.flatnonzero(~run_starts(lines.line[position])[1:])
    return Routes(
        x, position, event, repeats, start, start + 1, position[start] == position[start + 1]
    )
