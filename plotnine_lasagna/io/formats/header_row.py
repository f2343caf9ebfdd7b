"""Tell a table's header from the titles above it."""

import re
from collections.abc import Mapping

from ...core.errors import count, show_some
from ...core.time.parse import read_clock_times, written_as_dates
from .options import Options

Rows = Mapping[int, list[str]]  # the first rows that are not empty, by their places


def find_header(rows: Rows, options: Options) -> int:
    """Return the place of the first row that is wide enough, and is no title with a comma in it."""
    top = next((i for i in rows if not _is_title(i, rows)), next(iter(rows)))
    above = [i for i in rows if i < top]
    if unclear := [i for i in above if not _is_plainly_outside(i, above, rows)]:
        lines = (", ".join(filter(None, rows[i])) for i in unclear)
        options.doubts.append(
            f"left out {count(len(unclear), 'row')} above the header in row {top + 1} "
            f"({show_some(lines, 3)}). Confirm that with header={top + 1}, or name another row."
        )
    if (other := _header_further_down(top, rows)) is not None:
        options.doubts.append(
            f"took the names {show_some(rows[top], 3)} from row {top + 1}. If that row is a "
            f"title, give header={other + 1}; if not, confirm it with header={top + 1}."
        )
    elif _looks_like_a_record(top, rows):
        options.doubts.append(
            f"took the names {show_some(rows[top], 3)} from row {top + 1}. If that row is data, "
            f"give header=False; if not, confirm it with header={top + 1}."
        )
    return top


def _size(row: list[str]) -> int:
    return sum(map(bool, row))


def _reach(row: list[str]) -> int:
    """Return the number of cells up to the last that is filled."""
    return max(i for i, cell in enumerate(row) if cell) + 1


def _is_title(i: int, rows: Rows) -> bool:
    row = rows[i]
    most = max(map(_size, rows.values()))
    later = [j for j in rows if j > i]
    if most == _reach(row) == 2 and i + 1 in rows and _size(rows[i + 1]) == 2:
        return False  # one column beside an index that has no name
    if 2 * _size(row) <= most and (later or _size(row) == 1):
        return True
    full = [j for j in later[:5] if _size(rows[j]) == most]
    if _size(row) == most or not row[0] or not full or _is_number(rows[full[0]][0]):
        return False
    if later[0] > i + 1 or _is_a_remark(row):
        return True
    # A header may lack the name of a column of notes, which only some records reach.
    reaching_further = sum(_reach(rows[j]) > _reach(row) for j in later)
    return " " in row[0] and reaching_further > len(later) / 2


def _is_a_remark(row: list[str]) -> bool:
    first = next(filter(None, row))
    return first.startswith("#") or first.endswith(":")


def _is_plainly_outside(i: int, above: list[int], rows: Rows) -> bool:
    """Tell a single cell, a remark, or a lone line that an empty one sets apart from the table."""
    if _size(rows[i]) == 1 or _is_a_remark(rows[i]):
        return True
    of_several_cells = [j for j in above if _size(rows[j]) > 1 and not _is_a_remark(rows[j])]
    return of_several_cells == [i] and any(j + 1 not in rows for j in above if j >= i)


def _is_number(cell: str) -> bool:
    return re.fullmatch(r"[-+]?[\d.,]+", cell) is not None


def _header_further_down(top: int, rows: Rows) -> int | None:
    """Return a row of words that follows an empty line closely, and has numbers under it."""
    after_a_gap = [i for i in rows if top < i <= top + 5 and i - 1 not in rows]
    if not after_a_gap or after_a_gap[0] + 1 not in rows:
        return None
    i = after_a_gap[0]
    is_words = all(cell and not _is_number(cell) for cell in rows[i])
    return i if is_words and any(map(_is_number, rows[i + 1])) else None


def _holds_measurements(row: list[str]) -> bool:
    """Tell numbers that are unlike the times over a wide table, which run one way."""
    numbers = [float(cell) for cell in row if re.fullmatch(r"-?\d+(\.\d+)?", cell)]
    if all(number.is_integer() for number in numbers):
        return False
    return len(numbers) < 3 or numbers not in (sorted(numbers), sorted(numbers, reverse=True))


def _looks_like_a_record(top: int, rows: Rows) -> bool:
    """Tell a row that starts with a number, a time, or an id like those below it."""
    first = rows[top][0]
    if _is_number(first) or written_as_dates([first])[0] or read_clock_times([first]) is not None:
        return True
    if _holds_measurements(rows[top]):
        return True
    below = [row[0] for i, row in rows.items() if i > top]
    if not below:
        return len(rows) > 1  # or the table would be all titles and no records
    form = re.sub(r"\d+", "#", first)
    return form != first and all(re.sub(r"\d+", "#", cell) == form for cell in below[:3])
