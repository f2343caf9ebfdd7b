"""The text of labels."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime


def literal(text: str) -> str:
    """Escape dollar signs, of which matplotlib would read a pair as mathematics."""
    return text.replace("$", r"\$") if text.count("$") > 1 else text


def date_labels(dates: Sequence[datetime]) -> list[str]:
    """Write dates as finely as they differ. The stock labels give every hour its day."""
    if not any(date.hour or date.minute or date.second for date in dates):
        style = "%Y-%m-%d"
        if all(date.day == 1 for date in dates):
            style = "%Y" if all(date.month == 1 for date in dates) else "%Y-%m"
        return [date.strftime(style) for date in dates]
    style = "%H:%M:%S" if any(date.second for date in dates) else "%H:%M"
    days = [None, *(date.date() for date in dates)]
    return [
        date.strftime(style if date.date() == before else f"{style}\n%Y-%m-%d")
        for date, before in zip(dates, days, strict=False)
    ]
