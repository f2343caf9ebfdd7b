"""Tell labels that speak of time from the items of a questionnaire, without reading them."""

import re
from collections.abc import Sequence
from unicodedata import normalize

_TIME_WORDS = re.compile(
    r"(?<![a-z])(baseline|screening|enrol+ment|follow.?up|fu|(pre|post|mid)(.?test|.?op)?|before|"
    r"during|after|start|end|early|late|first|second|third|last|initial|final|admission|discharge|"
    r"morning|noon|afternoon|evening|night|"
    r"(visit|wave|time|phase|stage|period|cycle|round|session|term|trimester|semester|quarter|"
    r"hour|day|week|month|year)s?)(?![a-z])"
)
# How the names of months, weekdays and seasons start, in the larger European languages.
_CALENDAR = re.compile(
    r"(?<![^\W\d])("
    r"jan|genn|ene|fe[bv]|ma[raiyg]|mei|mrt|a[pbv]r|ju[nil]|giu|lug|au?g|aou|se[pt]|o[ck]t|ott|"
    r"out|nov|d[ei][cz]|"
    r"mon|tue|wed|thu|fri|sat|sun|lun|m[ei]e?r|jeu|jue|gio|v[ei]e?n|vier|sam|sab|dim|dom|"
    r"dien|mitt|donn|frei|sonn|"
    r"spring|summer|autumn|fall|winter|printemps|ete|hiver|automne|fruh|sommer|herbst|"
    r"primavera|verano|otono|invierno|"
    r"янв|фев|мар|апр|ма[ия]|июн|июл|авг|сен|окт|ноя|дек"
    r")[^\W\d]{0,7}\.?$|[月年日]"
)


def speak_of_time(labels: Sequence[object]) -> bool:
    """Tell whether a label has a digit or a word of time, or most look like calendar names."""
    texts = [_without_accents(str(label)).casefold() for label in labels]
    if any(re.search(r"\d", text) or _TIME_WORDS.search(text) for text in texts):
        return True
    calendar_names = sum(_CALENDAR.search(text) is not None for text in texts)
    return calendar_names > 0.7 * len(texts)


def _without_accents(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", normalize("NFD", text))
