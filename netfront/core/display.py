"""How results show themselves in a terminal and in a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

_ROWS_AT_EACH_END = 5
"""The number of rows that are shown from the start, and from the end, of a table that is too long."""
_MOST_ROWS_IN_FULL = 3 * _ROWS_AT_EACH_END


def counted(count: int, noun: str) -> str:
    """Return a count with its noun in the singular or the plural, as in "1 plan" or "1,200 plans"."""
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"


def shown(value: object) -> str:
    """Return a value as text. A float gets four significant digits, or all whole digits from 1,000 up."""
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "" if value is None else str(value)


def html_table(caption: str, rows: Sequence[Mapping[str, Any]], notes: Iterable[str] = ()) -> str:
    """Return a table in HTML, with all text escaped. A long table is cut to its first and last rows."""
    titles = list(rows[0]) if rows else []
    if len(rows) > _MOST_ROWS_IN_FULL:
        ellipsis_row = dict.fromkeys(titles, "…")
        rows = [*rows[:_ROWS_AT_EACH_END], ellipsis_row, *rows[-_ROWS_AT_EACH_END:]]
    head = _html_row(titles, "th")
    body = "".join(_html_row(row.values(), "td") for row in rows)
    table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
    paragraphs = "".join(f"<p>{escape(note)}</p>" for note in notes)
    return f"<div><p><b>{escape(caption)}</b></p>{table}{paragraphs}</div>"


def _html_row(cells: Iterable[object], tag: str) -> str:
    content = "".join(f"<{tag}>{escape(shown(cell))}</{tag}>" for cell in cells)
    return f"<tr>{content}</tr>"
