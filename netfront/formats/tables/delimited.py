"""CSV and TSV, with any of the usual separators, or with spaces."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from netfront.core.documents import InputError
from netfront.formats.draft.options import ImportOptions
from netfront.formats.draft.text import tidy
from netfront.formats.tables.cells import HEADER_WITHIN, Row, Table
from netfront.formats.tables.headers import find_header

_SEPARATORS = ",;\t|"


def read_delimited(name: str, text: str, options: ImportOptions) -> Table:
    stated = re.match(r'"?sep=(.)"?\n', text)  # Excel's way to name the separator
    separators = stated[1] if stated else sorted(_SEPARATORS, key=text[:20_000].count, reverse=True)
    separator = next((each for each in separators if _has_header(name, text, each, options)), None)
    if not separator and not stated and _is_in_columns(spaced := _single_spaced(text), name, options):
        text, separator = spaced, " "
    separator = separator or (separators[0] if separators[0] in text else " ")
    rows = list(_rows(name, text, separator))
    if len(rows) > 1 and not text.endswith("\n"):
        last, before = (line.count(separator) for line in text.rsplit("\n", 2)[:-3:-1])
        if 0 < last < before and len(rows[-1][1]) < min(len(row) for _, row in rows[-6:-1]):
            raise InputError(
                f"{name}, line {rows[-1][0]}: the file ends in the middle of a row; it may be cut short"
            )
    return Table(name, rows, usual_mark=None if separator == ";" else ".", options=options)


def _head(name: str, text: str, separator: str, options: ImportOptions) -> Table:
    try:
        return Table(name, list(islice(_rows(name, text, separator), HEADER_WITHIN)), options=options)
    except InputError:
        return Table(name, [])


def _has_header(name: str, text: str, separator: str, options: ImportOptions) -> bool:
    return separator in text and find_header(_head(name, text, separator, options)) is not None


def _single_spaced(text: str) -> str:
    """Also without the mark of a comment before the first line, which is then the header."""
    return "\n".join(" ".join(line.split()) for line in text.removeprefix("#").split("\n"))


def _is_in_columns(text: str, name: str, options: ImportOptions) -> bool:
    """Whether spaces part the cells: they must give a header that is as wide as the next row."""
    table = _head(name, text, " ", options)
    if header := find_header(table):
        widths = {len(row) for _, row in table.rows[header[0] : header[0] + 2]}
        return len(widths) == 1 or "matrix" in header[1]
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
            row: Row = [(cell.strip() if cell.isascii() else tidy(cell)) or None for cell in cells]
            while row and row[-1] is None:
                row.pop()
            if row:
                yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {number}: {error}") from None
