"""From the bytes of a text file to its cells."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

import pandas as pd

from ...core.errors import InputError, count
from .options import Options

_LOOKED_AT = 400  # rows
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Cells(NamedTuple):
    """Every row of a text file as text, empty ones too."""

    frame: pd.DataFrame
    sep: str
    widths: list[int]  # the number of fields in each of the first rows

    def width_of(self, row: int) -> int:
        """Return the number of fields in a row."""
        return self.widths[row] if row < len(self.widths) else self.frame.shape[1]


def read_cells(content: bytes, options: Options) -> Cells:
    """Find the encoding and the separator, and split the file into cells."""
    text = _decode(content, options).lstrip("\ufeff").rstrip("\x1a\x00")
    if "\r" in text:
        text = re.sub(r"\r*\n|\r", "\n", text)
    if "\x00" in text:
        raise InputError("the file is not text. Give it the extension of its format, or encoding=.")
    sep = options.sep
    if hint := re.match(r'"?sep=(.)"?\n', text):  # as Excel understands it
        sep, text = sep or hint[1], text[hint.end() - 1 :]
    # The rows above a header that the user names may have any form.
    skipped = max((options.header or 0) - 1, 0)
    sep = sep or max("\t;|,", key=lambda each: _evenness(_widths(text, each, skipped)[skipped:]))
    if options.sep is None and re.match(r'"[^"\n]*"( "[^"\n]*")+\n', text):
        sep = " "  # R's write.table
    all_widths = _widths(text, sep, skipped)
    widths = list(filter(None, all_widths))
    if not widths:
        raise InputError("the file is empty. Check that it is the right one.")
    if max(widths) == 1 and options.sep is None and re.match(r"\s*\S+ +\S", text):
        options.doubts.append('found one column. If spaces separate the columns, give sep=" ".')
    try:
        cells = pd.read_csv(
            io.StringIO(text),
            sep=sep,
            header=None,
            names=range(max(widths)),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        raise InputError(
            f"the rows do not line up ({str(error).strip()}). Mend the quotes there, or give sep=."
        ) from error
    has_header = options.header is not False and not skipped
    if has_header and len(widths) > 1 and set(widths[1:]) == {widths[0] + 1}:
        likely = sep != "," or text.partition("\n")[2].startswith('"')
        if (named := _with_row_names(cells, likely)) is not None:
            return Cells(named, sep, [])
    return Cells(cells, sep, all_widths)


def _with_row_names(cells: pd.DataFrame, likely: bool) -> pd.DataFrame | None:
    """Move the names along, if the header lacks only that of R's row names."""
    rows = cells[1:][(cells[1:] != "").any(axis=1)]
    if not (likely and rows[0].is_unique and (rows.iloc[:, -1] != "").any() and cells.iat[0, 0]):
        return None
    cells.iloc[0] = ["index", *cells.iloc[0, :-1]]
    numbered = rows[0].tolist() == [str(i + 1) for i in range(len(rows))]
    return cells.drop(columns=0) if numbered else cells


def _widths(text: str, sep: str, skipped: int) -> list[int]:
    """Count the fields of the first rows, however long they are. An empty row has none."""
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
    rows = csv.reader(lines, delimiter=sep, skipinitialspace=sep != " ")
    usual_limit = csv.field_size_limit(2**31 - 1)
    try:
        return [len(row) for row in islice(rows, skipped + _LOOKED_AT)]
    finally:
        csv.field_size_limit(usual_limit)


def _evenness(widths: list[int]) -> int:
    """Count the rows that have the commonest number of columns, if that is several."""
    return max(Counter(width for width in widths if width > 1).values(), default=0)


def _decode(content: bytes, options: Options) -> str:
    encoding = options.encoding
    encoding = encoding or next((e for mark, e in _MARKS.items() if content.startswith(mark)), None)
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if encoding is None and max(even, odd) > len(content[:400]) / 5:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8")
    except (UnicodeDecodeError, LookupError) as error:
        if encoding:
            raise InputError(f"the file is not in {encoding} ({error}). Give encoding=.") from error
    mixed = content.decode("utf-8", "surrogateescape")
    strays = re.findall("[\udc80-\udcff]", mixed)
    if len(re.findall(r"[^\x00-\x7f]", mixed)) >= 2 * len(strays):
        options.doubts.append(
            f"the file is UTF-8 but for {count(len(strays), 'byte')}, read as cp1252. Save it "
            "again as UTF-8, or give encoding=."
        )
        return mixed.translate(
            {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        )
    encoding = "cp1252"
    # Western text seldom has three such letters in a row, and never these five bytes.
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content):
        from charset_normalizer import from_bytes

        best = from_bytes(content).best()
        encoding = best.encoding if best else "latin-1"
    text = content.decode(encoding)
    word = re.search(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text)
    options.doubts.append(
        f"the file is not UTF-8, and was read as {encoding}, which gives {word and word[0]!r}. "
        f'Confirm that with encoding="{encoding}", or name another.'
    )
    return text
