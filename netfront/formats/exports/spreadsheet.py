"""Rows as a CSV file that a spreadsheet opens safely."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
"""The first characters that can make a spreadsheet run a cell's text as a formula."""


def write_csv(titles: Iterable[str], rows: Iterable[Mapping[str, Any]]) -> bytes:
    """Return a CSV file with the titles as its header, and each row's value under each title."""
    titles = list(titles)
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(titles)
    writer.writerows([_as_cell(row[title]) for title in titles] for row in rows)
    text = buffer.getvalue()
    # Without a byte-order mark, Excel garbles every letter beyond ASCII.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _as_cell(value: Any) -> Any:
    """Return a value as it is written: truth values in lower case, and no text that could be a formula."""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    if value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"  # An apostrophe makes a spreadsheet treat the cell as text.
    return value
