"""A progress bar for work that turns out to be slow."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

PATIENCE = 2.0  # seconds before the bar appears


class _Bar:
    def __init__(self, name: str) -> None:
        self.name = name
        self.due = time.monotonic() + PATIENCE
        self.width = 0

    def show(self, stage: str, share: float) -> None:
        if time.monotonic() < self.due:
            return
        self.due = time.monotonic() + 0.1
        filled = round(20 * share)
        line = f"{self.name}: {stage} [{'#' * filled}{'-' * (20 - filled)}] {share:.0%}"
        self.width = max(self.width, len(line))
        print("\r" + line.ljust(self.width), end="", file=sys.stderr, flush=True)


_bar: ContextVar[_Bar | None] = ContextVar("bar", default=None)


@contextmanager
def watching(name: str) -> Iterator[None]:
    """Show the progress of the work inside, if a person is there to see it."""
    watched = "ipykernel" in sys.modules or "marimo" in sys.modules
    watched = watched or (sys.stderr is not None and sys.stderr.isatty())
    bar = _Bar(name) if watched else None
    token = _bar.set(bar)
    try:
        yield
    finally:
        _bar.reset(token)
        if bar and bar.width:
            print("\r" + " " * bar.width + "\r", end="", file=sys.stderr, flush=True)


def report(stage: str, done: float, total: float) -> None:
    """Tell the bar, if there is one, how far a stage has come."""
    if bar := _bar.get():
        bar.show(stage, min(done / max(total, 1), 1))


@contextmanager
def quietly() -> Iterator[None]:
    """Keep the small steps of a stage from reporting as stages of their own."""
    token = _bar.set(None)
    try:
        yield
    finally:
        _bar.reset(token)
