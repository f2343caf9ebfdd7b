"""Value labels, as ordered categories."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...core.codes import as_text
from ...core.errors import show_some
from .options import Options


def labelled(
    name: str, column: pd.Series, labels: Mapping[Any, str], options: Options
) -> pd.Series | pd.Categorical:
    """Return a column as categories in the order of their codes, unless it is a measurement."""
    column = column.mask(options.means_missing(column))
    seen = set(column.dropna().unique())
    if not seen & set(labels):
        return column
    if len(seen - set(labels)) > 12:
        options.doubts.append(
            f"column {name!r} keeps its numbers, since only "
            f"{show_some(sorted(seen & set(labels)))} "
            "have labels. If those are codes for no answer, list them in missing=."
        )
        return column
    # Labels far beyond the codes in use are mostly those of the missing values. Those next to
    # them are the rest of the scale, which another wave may use.
    low, high = min(seen), max(seen)
    known = {code for code in labels if isinstance(code, str) == isinstance(low, str)}
    known -= set(pd.Series(list(known))[lambda codes: options.means_missing(codes)])
    while not isinstance(low, str) and low >= 1 and low - 1 in known:
        low -= 1
    while not isinstance(high, str) and high + 1 in known:
        high += 1
    codes = sorted(seen | {code for code in known if low <= code <= high})
    names = [labels.get(code, as_text(code)) for code in codes]
    uses = Counter(names)
    names = [
        n if uses[n] == 1 else f"{n} ({as_text(c)})" for n, c in zip(names, codes, strict=True)
    ]
    return pd.Categorical.from_codes(pd.Index(codes).get_indexer(column), names, ordered=True)
