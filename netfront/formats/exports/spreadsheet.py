"""Rows as a CSV file that a spreadsheet opens safely."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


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
