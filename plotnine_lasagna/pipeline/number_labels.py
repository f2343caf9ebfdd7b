"""The one convention for labels that give a count or a share."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.types import Time
from ..core.words import Words, fields_of, filled
from .messages import require
from .text import with_same_decimals

_NAMED = {"count": "{count}", "share": "{share}", "both": "{count} ({share})"}
_FIELDS = ("name", "count", "share")
_LEAST_WHOLE = 0.0095  # the least share that rounds to 1%, with a margin


class Labelling(NamedTuple):
    """The numbers that a stat has been asked to write."""

    stat: str
    template: str
    on: Literal["stacks", "patterns"]
    times: Sequence[Time] | None = None


def read_labels(option: str, value: object, also: Sequence[str] = ()) -> str | None:
    """Return the template that an option asks for. It may `also` have some other fields."""
    if value is None:
        return None
    known = {*_FIELDS, *also}
    template = _NAMED.get(value, value) if isinstance(value, str) else ""
    fields = fields_of(template)
    listed = ", ".join(f"{{{name}}}" for name in (*_FIELDS, *also))
    remedy = f'"count", "share", "both", or a template with some of {listed}'
    require(fields and fields <= known, option, value, remedy)
    return template


def share_decimals(shares: Array | Sequence[float]) -> int:
    """Return the decimals for all shares of a figure: one, if any would round to 0% or 100%."""
    values = np.asarray(shares, float)
    from_an_end = np.minimum(values, 1 - values)
    return int(((from_an_end > 1e-9) & (from_an_end < _LEAST_WHOLE)).any())


def percent(share: float, decimals: int) -> str:
    """Write a share, and never as none or all unless it is."""
    step = 10.0 ** -(decimals + 2)
    if 1e-9 < share < step / 2:
        return f"<{step:.{decimals}%}"
    if 1e-9 < 1 - share < step / 2:
        return f">{1 - step:.{decimals}%}"
    return f"{share:.{decimals}%}"


def write_labels(
    template: str,
    names: Sequence[str],
    counts: Array,
    shares: Array,
    decimals: int,
    **others: Sequence[str],
) -> list[str]:
    """Write a label for each of some parts. One that has no share gets only what it does have."""
    count_texts = with_same_decimals(np.asarray(counts, float))
    labels = []
    for i, share in enumerate(shares):
        values = {"name": names[i], "count": count_texts[i], "share": percent(share, decimals)}
        values |= {field: texts[i] for field, texts in others.items()}
        own = template if np.isfinite(share) else _without_share(template)
        labels.append(filled(own, values))
    return labels


def _without_share(template: str) -> str:
    if "share" not in fields_of(template):
        return template
    kept = [f"{{{name}}}" for name in ("name", "count") if name in fields_of(template)]
    return "\n".join(kept)


def write_size(words: Words, n: int, weight: float | None) -> str:
    """Write a number of subjects, with their total weight if they have weights."""
    if weight is None:
        return words("n", n=f"{n:,}")
    return words("n_weighted", n=f"{n:,}", weight=with_same_decimals(np.array([weight]))[0])
