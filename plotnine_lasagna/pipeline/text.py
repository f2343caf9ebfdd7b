"""Keep the user's text as text."""

from __future__ import annotations


def literal(text: str) -> str:
    """Escape dollar signs, of which matplotlib would read a pair as mathematics."""
    return text.replace("$", r"\$") if text.count("$") > 1 else text
