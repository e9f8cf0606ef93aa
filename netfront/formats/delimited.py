"""CSV and TSV, with any of the usual separators."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from netfront.core.documents import InputError
from netfront.formats.tables import HEADER_WITHIN, Row, Table, find_header
from netfront.formats.text import tidy

_SEPARATORS = ",;\t|"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def read_delimited(name: str, text: str) -> Table:
    stated = re.match(r'"?sep=(.)"?\n', text)  # Excel's way to name the separator
    separators = stated[1] if stated else sorted(_SEPARATORS, key=text[:20_000].count, reverse=True)
    separator = next((each for each in separators if _has_list_header(name, text, each)), separators[0])
    rows = list(_rows(name, text, separator))
    if len(rows) > 1 and not text.endswith("\n"):
        last, before = (line.count(separator) for line in text.rsplit("\n", 2)[:-3:-1])
        if 0 < last < before and len(rows[-1][1]) < min(len(row) for _, row in rows[-6:-1]):
            raise InputError(
                f"{name}, line {rows[-1][0]}: the file ends in the middle of a row; it may be cut short"
            )
    return Table(name, rows, usual_mark=None if separator == ";" else ".")


def _has_list_header(name: str, text: str, separator: str) -> bool:
    try:
        return find_header(Table(name, list(islice(_rows(name, text, separator), HEADER_WITHIN)))) is not None
    except InputError:
        return False


def _rows(name: str, text: str, separator: str) -> Iterator[tuple[int, Row]]:
    """Those that are not blank, each with its line number."""
    # Not strict, so that a space may follow a closing quote. A last line shows whether one was left open.
    reader = csv.reader(io.StringIO(text + "\n\0"), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\0"):
                if cells != ["\0"]:
                    raise InputError(
                        f"{name}, line {number}: a quote is never closed; the file may be cut short"
                    )
                return
            row: Row = [tidy(cell) or None for cell in cells]
            while row and row[-1] is None:
                row.pop()
            if row:
                yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {number}: {error}") from None


def write_csv(titles: Iterable[str], rows: Iterable[Mapping[str, Any]]) -> bytes:
    buffer, titles = io.StringIO(), list(titles)
    writer = csv.writer(buffer)
    writer.writerow(titles)
    writer.writerows([_cell(row[title]) for title in titles] for row in rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # without the mark, Excel garbles accents


def _cell(value: Any) -> Any:
    """A value as a spreadsheet should see it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and (
        value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS)
    ):
        return f"'{value}"  # a spreadsheet would run it
    return value
