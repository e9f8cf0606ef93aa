"""Text files as tables: CSV and TSV with any of the usual separators, or columns parted by spaces."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from netfront.core.documents import InputError
from netfront.formats.draft.options import ImportOptions
from netfront.formats.draft.text import tidy
from netfront.formats.tables.cells import HEADER_SEARCH_ROWS, NumberedRows, Row, Table
from netfront.formats.tables.headers import find_header

_SEPARATORS = ",;\t|"

_SAMPLED_CHARACTERS = 20_000
"""The number of characters at the start of a file in which separators are counted, to try the commonest."""

_COMPARED_ROWS = 5
"""The number of rows before the last that must all be longer than it, for a file to count as cut short."""

_END_MARK = "\0"
"""A line added after the text. If it ends up inside a cell, that cell's quote was never closed."""

_STATED_SEPARATOR = re.compile(r'"?sep=(.)"?\n')
"""Matches the first line by which a file names its separator for Excel, such as `sep=;`."""


def read_delimited(name: str, text: str, options: ImportOptions) -> Table:
    """Return the cells of a text file, whose separator is found from its content."""
    separator, text = _choose_separator(name, text, options)
    rows = list(_numbered_rows(name, text, separator))
    if _ends_within_a_row(text, separator, rows):
        last_number, _ = rows[-1]
        raise InputError(
            f"{name}, line {last_number}: the file ends in the middle of a row; it may be cut short"
        )
    # Spreadsheets write semicolons in the countries that have a decimal comma.
    usual_decimal_mark = None if separator == ";" else "."
    return Table(name, rows, usual_decimal_mark=usual_decimal_mark, options=options)


def _choose_separator(name: str, text: str, options: ImportOptions) -> tuple[str, str]:
    """Return the separator that reveals a header, or else the likeliest one, and the text to split by it."""
    stated = _STATED_SEPARATOR.match(text)
    if stated:
        candidates = [stated[1]]
    else:
        candidates = sorted(_SEPARATORS, key=text[:_SAMPLED_CHARACTERS].count, reverse=True)
    for separator in candidates:
        if separator in text and find_header(_first_rows(name, text, separator, options)):
            return separator, text
    if not stated:
        single_spaced = _single_spaced(text)
        if _is_parted_by_spaces(name, single_spaced, options):
            return " ", single_spaced
    likeliest = candidates[0] if candidates[0] in text else " "
    return likeliest, text


def _first_rows(name: str, text: str, separator: str, options: ImportOptions) -> Table:
    """Return a table of the rows that may hold the header. It is empty if the separator cannot split them."""
    try:
        rows = list(islice(_numbered_rows(name, text, separator), HEADER_SEARCH_ROWS))
    except InputError:
        return Table(name, [])
    return Table(name, rows, options=options)


def _single_spaced(text: str) -> str:
    """Return a text with one space between its words, and without a "#" that comments out its header."""
    lines = text.removeprefix("#").split("\n")
    return "\n".join(" ".join(line.split()) for line in lines)


def _is_parted_by_spaces(name: str, text: str, options: ImportOptions) -> bool:
    """Return whether splitting at spaces gives a matrix, or a header that is as wide as the next row."""
    table = _first_rows(name, text, " ", options)
    header = find_header(table)
    if header is None:
        return False
    header_and_next = table.rows[header.row_index : header.row_index + 2]
    widths = {len(row) for _, row in header_and_next}
    return len(widths) == 1 or "matrix" in header.kinds


def _ends_within_a_row(text: str, separator: str, rows: NumberedRows) -> bool:
    """Return whether the last line lacks its line end, and also has fewer cells than those before it."""
    if len(rows) < 2 or text.endswith("\n"):
        return False
    *_, previous_line, last_line = text.rsplit("\n", 2)
    if not 0 < last_line.count(separator) < previous_line.count(separator):
        return False
    *previous_widths, last_width = (len(row) for _, row in rows[-_COMPARED_ROWS - 1 :])
    return last_width < min(previous_widths)


def _numbered_rows(name: str, text: str, separator: str) -> Iterator[tuple[int, Row]]:
    """Yield each row that is not blank, after the number of the line on which it starts."""
    # The reader is not strict, so that a space may follow a closing quote. It then misses an open quote.
    reader = csv.reader(io.StringIO(f"{text}\n{_END_MARK}"), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith(_END_MARK):
                if cells == [_END_MARK]:
                    return
                raise InputError(f"{name}, line {number}: a quote is never closed; the file may be cut short")
            # Stripping is all that `tidy` does to ASCII, and doing it here saves a call for each cell.
            row: Row = [(cell.strip() if cell.isascii() else tidy(cell)) or None for cell in cells]
            while row and row[-1] is None:
                row.pop()
            if row:
                yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {number}: {error}") from None
