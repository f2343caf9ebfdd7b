"""Read the numbers in a column of text, whichever decimal mark it has."""

import re

import numpy as np
import pandas as pd

from ...core.errors import InputError, show_some
from .options import Options

_EITHER = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"


def _pattern(decimal: str) -> str:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{',' if decimal == '.' else '.'} '’]\d{{3}})+)"
    return rf"[-+−]?(?:(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?|[Ii]nf)"


def fitting_marks(texts: pd.Series, options: Options) -> list[str]:
    """Return the decimal marks with which all the texts are numbers."""
    return [mark for mark in options.decimal or ".," if texts.str.fullmatch(_pattern(mark)).all()]


def are_codes(name: str, texts: pd.Series) -> bool:
    """Tell digits that a number would not keep: leading zeros, too many, or a code's last zeros."""
    coded = re.search(r"(?i)(?<![a-z])(icd|dx|diag|code|id(?![a-z]))", name)
    if len(texts) and texts.str.fullmatch(r"\d+(?:[eE]\d+)?").all():
        lettered = texts.str.contains("e", case=False)
        if texts.str.contains("E").all() or (coded and lettered.any()):  # wells, or hexadecimal
            return True
    if not texts.str.fullmatch(r"[-+]?[\d.,]+").all():
        return False
    if texts.str.fullmatch(r"[-+]?(0\d[\d.,]*|\d{16,})").any():
        return True
    return bool(
        coded
        and texts.str.fullmatch(r"\d+\.\d*0").any()
        and not texts.str.fullmatch(r"\d+\.0").all()
    )


def decimal_mark(
    name: str, texts: pd.Series, fitting: list[str], shown: set[str], sep: str, options: Options
) -> str:
    """Return a column's mark. `shown` are those of the columns that allow only one.

    Other columns never overrule the usual reading of 1.125. They only help where there is none.
    """
    either = texts[texts.str.fullmatch(_EITHER)]
    if len(fitting) == 1 or either.empty:
        return fitting[0]
    has_commas = either.str.contains(",").any()
    if sep != ";" and not has_commas:
        mark = "."
        doubtful = shown == {","} and sep != ","
    elif len(shown) == 1:
        [mark] = shown
        doubtful = not either.str.contains(mark, regex=False).all() or (has_commas and sep == ",")
    else:
        raise InputError(
            f"{either.iloc[0]!r} in column {name!r} may be a fraction or thousands. Give "
            'decimal="." or decimal=",".'
        )
    if doubtful:
        options.doubts.append(
            f"read {either.iloc[0]!r} in column {name!r} as {as_numbers(either, mark).iloc[0]}, "
            f'but it may be a fraction or thousands. Confirm that with decimal="{mark}", or name '
            "the other mark."
        )
    return mark


def as_numbers(texts: pd.Series, decimal: str) -> pd.Series:
    """Return whole numbers if all the texts are such, and else floats."""
    bare = texts.str.replace(f"[{',' if decimal == '.' else '.'} '’]", "", regex=True)
    bare = bare.str.replace(decimal, ".", regex=False).str.replace("−", "-", regex=False)
    whole = len(bare) and bare.str.fullmatch(r"[-+]?\d{1,15}").all()
    return pd.Series(bare.to_numpy(object).astype(np.int64 if whole else float), texts.index)


def doubt_numbers(name: str, texts: pd.Series, options: Options) -> None:
    """Say why a column that is mostly numbers stays text."""
    numeric = texts.str.fullmatch(f"{_pattern('.')}|{_pattern(',')}")
    dressed = texts.str.fullmatch(r"[$€£] ?[-\d.,]+|[-\d.,]+ ?[%$€£]|\([\d.,]+\)")
    if len(texts) and (numeric | dressed).mean() > 0.5:
        odd = texts[~numeric] if not numeric.all() else texts[texts.str.contains(",")]
        options.doubts.append(
            f"column {name!r} stays text because of {show_some(odd, 3)}. Mend those, list them in "
            "missing=, or name the column in text=."
        )
