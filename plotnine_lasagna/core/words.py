"""Every word that the package writes in a figure, in one table."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .errors import InputError, show

# A name in braces is filled in.
DEFAULTS: Mapping[str, str] = {
    # Legends
    "missing": "missing",
    "other": "other",
    "out_of_range": "out of range",
    "either": "{first} or {second}",
    "class_range": "{low} to {high}",
    "states": "state",
    "single_class": "all",
    "keys_shown": "({shown} of {total})",
    "no_longer_observed": "no longer observed",
    "not_yet_observed": "not yet observed",
    # Counts and blocks
    "n": "n = {n}",
    "n_weighted": "n = {n}, weighted {weight}",
    "weighted": "{title} (weighted)",
    "cluster": "cluster",
    "subcluster": "subcluster",
    "not_in": "not in {panel}",
    "coverage": "these patterns cover {share}",
    "pseudo_r2": "pseudo-R² = {value}",
    # Titles of axes
    "subjects": "subjects",
    "share_of_subjects": "share of subjects",
    "probability": "probability",
    "probability_of": "probability of “{state}”",
    "rank_of_column": "rank of column",
    "time_spent": "time spent",
    "time_since": "time since {event}",
    # Alignment
    "entry": "entry",
    "exit": "exit",
    "onset": "onset",
    "state": "state “{state}”",
    "last_spell": "last {state}",
    "nth_spell": "{state} no. {nth}",
    "reached": "reached {event}",
    "not_reached": "never reached {event}\n(time since entry)",
    # Side panels
    "at_risk": "at risk",
    "events": "events",
    "censored": "censored",
    "shares": "shares",
    "mode": "mode",
    "entropy": "entropy",
    "mean": "mean",
    "median": "median",
    "quartiles": "quartiles",
    "time": "time",
    # Units
    "second": "second",
    "seconds": "seconds",
    "minute": "minute",
    "minutes": "minutes",
    "hour": "hour",
    "hours": "hours",
    "day": "day",
    "days": "days",
    "months": "months",
    "year": "year",
    "years": "years",
    "items": "items",
    # Event sequences
    "position": "position in the sequence",
    "position_from_last": "position, counted back from the last",
    "last": "last",
    "pattern": "pattern",
    "pattern_in_part": "pattern [with the steps that\nunder half of a line took]",
    "pattern_by_step": "pattern, with the share\nwho took each step",
    "first_step": "first step",
    "first_steps": "first {n} steps",
    "last_step": "last step",
    "last_steps": "last {n} steps",
    "time_bins": "(time in bins of {width})",
    "event_at": "{event} at\N{NO-BREAK SPACE}{time}",
    "no_event": "no event",
    "not_to_scale": "(not to scale)",
    "more_patterns": "{n} more",
    "highlighted": "{share} highlighted",
    "share_of": "share {value}",
    "value": "value",
    # Rectangles
    "set": "set",
    "in_no_set": "in no set",
    "empty_sets": "nobody is in {sets}",
    "border_shade": "the border's shade is for those in no set",
    "repeated_label": "brackets mark a further piece of a cell",
    "small_cells": "in cells too small to label: {count} ({share})",
    "no_area": "in cells with no area: {count} ({share})",
    "weighted_counts": "counts are weighted",
    "area_error": "area error E = {error}",
    # Trees
    "root": "root",
    "node": "node",
    "count": "count",
    "folded": "({n} inside)",
    "folded_rest": "{n} more",
    "found": "{n} found",
}

_FIELD = re.compile(r"\{(\w+)\}")


def fields_of(template: str) -> set[str]:
    """Return the names that a text has in braces."""
    return set(_FIELD.findall(template))


def filled(template: str, values: Mapping[str, object]) -> str:
    """Put values in place of their names in braces. Any other brace is only text."""
    return _FIELD.sub(lambda found: str(values.get(found[1], found[0])), template)


def is_bare(text: str) -> bool:
    """Tell whether a value is a number, a yes or a no, which does not say of what."""
    return re.fullmatch(r"true|false|yes|no|-?[\d.]+", text.lower()) is not None


class Phrase(str):
    """Text that is made before the plot's words are known. Tables hold it as it is."""

    word: str
    values: Mapping[str, object]

    @classmethod
    def of(cls, word: str, in_tables: str | None = None, **values: object) -> Phrase:
        """Make a phrase that a figure writes by one of the words."""
        phrase = cls(filled(DEFAULTS[word], values) if in_tables is None else in_tables)
        phrase.word = word
        phrase.values = values
        return phrase


@dataclass(frozen=True)
class Words:
    """The words of one plot: the user's, and otherwise the defaults."""

    given: Mapping[str, str] = field(default_factory=dict)

    def __call__(self, word: str, **values: Any) -> str:
        """Write one of the words."""
        template = self.given.get(word, DEFAULTS[word])
        return filled(template, {name: self.say(value) for name, value in values.items()})

    def say(self, text: object) -> str:
        """Write a phrase in these words. Anything else is the user's, and stays."""
        return self(text.word, **text.values) if isinstance(text, Phrase) else str(text)

    def unit(self, name: str) -> str:
        """Write a unit of time."""
        return self(name) if name in DEFAULTS else name

    def any_of(self, words: list[str]) -> str:
        """Write one or two words as a choice."""
        if len(words) == 1:
            return self(words[0])
        return self("either", first=self(words[0]), second=self(words[1]))


ENGLISH = Words()


def check_words(given: Mapping[str, object]) -> None:
    """Refuse a word that is not written anywhere, and a field that could not be filled."""
    from rapidfuzz import fuzz, process

    for word, text in given.items():
        if word not in DEFAULTS:
            near = process.extractOne(word, list(DEFAULTS), scorer=fuzz.ratio, score_cutoff=60)
            hint = f"Did you mean {near[0]}=?" if near else "help(labs_lasagna) lists them."
            raise InputError(
                f"{word}= is none of its words. {hint} Titles of axes and legends go in labs()."
            )
        if not isinstance(text, str):
            raise InputError(f'{word}={show(text)} must be text. For none, give "".')
        known = fields_of(DEFAULTS[word])
        unknown = sorted(fields_of(text) - known)
        if known and unknown:
            raise InputError(
                f"{word}= has {{{unknown[0]}}}, which it cannot fill in. Follow the default, "
                f"{DEFAULTS[word]!r}."
            )
