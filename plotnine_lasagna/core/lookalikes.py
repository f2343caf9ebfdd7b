"""Labels that were probably meant to be something else."""

import pandas as pd

from .errors import show_some

_MOST_CHECKED = 200_000


def doubts(
    levels: pd.Index | None, role: str, numbers: bool = True, case: bool = True
) -> list[str]:
    """Describe labels that differ only by spaces or `case`, and `numbers` that are held as text."""
    if levels is None or levels.dtype.kind != "O" or len(levels) > _MOST_CHECKED:
        return []
    texts = pd.Series([level for level in levels.tolist() if isinstance(level, str)], dtype=object)
    if texts.empty:
        return []
    found = []
    bare = pd.Series([" ".join((text.casefold() if case else text).split()) for text in texts])
    if len(alike := bare[bare.duplicated(keep=False)].sort_values(kind="stable")):
        found.append(
            f"{role} has labels that differ only by case or spaces, and are kept apart: "
            f"{show_some(texts[alike.index])}. Merge them with .str.strip().str.lower()."
        )
    # A leading zero marks a code, which is text on purpose.
    if numbers and bare.str.fullmatch(r"[-+]?(?:(?:0|[1-9]\d*)(?:[.,]\d+)?|\.\d+)").all():
        found.append(
            f"{role} holds numbers as text ({show_some(texts, 4)}), which are drawn as categories. "
            "Convert them with pd.to_numeric, or make them categorical."
        )
    return found
