"""The cells of a text file or of a sheet, and the steps of reading that every kind of table shares.

Throughout this folder, a row's index is its position in `Table.rows`, which leaves out blank rows. Its
number is what the user sees in the file, and is what messages give.
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft
from netfront.formats.draft.options import ImportOptions
from netfront.formats.draft.quantities import LENGTH, LOAD, MONEY, PLAIN, RATE, TIME, decimal_marks
from netfront.formats.tables.columns import Column, as_text

Row = list[Any]
"""The cells of one row, with None for each blank one. A row of a file or a sheet ends at its last value."""

NumberedRows = list[tuple[int, Row]]
"""Some rows, each after its number in the file."""

HEADER_SEARCH_ROWS = 30
"""The number of rows at the top of a table that are searched for its header."""

FORMAT_SEARCH_CHARACTERS = 20_000
"""The number of characters that are searched for a file's format. A file that shows none is a table."""

PREVIEWED_ROWS = 5
"""The number of rows of each table that a preview shows."""

TOTAL_LABELS = {"total", "totals", "grandtotal", "sum"}
"""The labels of a row or a column that only adds up the others, in lower case and without spaces."""

_MOST_MISSING_CELLS = 50_000_000
"""The most blank cells added to pad short rows. A small file with a wide header could fill the memory."""

_FOOTER_LINES = 3
"""The number of lines at the end of a table in which a lone cell of several words is taken for a remark."""

_NUMBER = re.compile(r"[+-]?[\d.,]*\d([eE][+-]?\d+)?")
"""Matches a number without a unit, with either decimal mark, such as "-12", "1.250,5" or "1e6"."""

_DIGIT = re.compile(r"\d")

_DEFAULT_UNITS = (RATE, "Mbit/s"), (LOAD, "Mbit/s"), (TIME, "ms"), (LENGTH, "km")
"""For each kind of quantity, the unit in which a column is read if it states none."""


@dataclass
class Table:
    """The cells of a text file or of one sheet, or of one of several tables there."""

    name: str
    """The name of the file, and that of the sheet if there is one."""
    rows: NumberedRows
    """The rows that are not blank."""
    row_noun: str = "line"
    """The word by which messages refer to a row: "line", "row" or "item"."""
    usual_decimal_mark: str | None = "."
    """The decimal mark that this kind of file makes likely, or None if it could be either."""
    options: ImportOptions = field(default_factory=ImportOptions)
    kind: str | None = None
    """What the table holds, such as "links", if its format says so. Its header is then the first row."""
    title: str = ""
    """The words that tell this table from the others of its file or sheet."""

    @property
    def label(self) -> str:
        """The name and any title, by which messages refer to the table."""
        return f"{self.name}, {self.title}" if self.title else self.name

    def short_name(self) -> str:
        """Return the table's title, or else the name of its sheet or file, in lower case."""
        return (self.title or self.name.rpartition(", sheet")[2]).lower()

    def row_at(self, index: int) -> Row:
        return self.rows[index][1]

    def where(self, number: int) -> str:
        """Return the words by which a message points to the row that has this number in the file."""
        return f"{self.name}, {self.row_noun} {number}"

    def where_at(self, index: int) -> str:
        """Return the words by which a message points to the row at this index."""
        return self.where(self.rows[index][0])


def titles_of(row: Row) -> list[tuple[int, str]]:
    """Return the index and the text of each cell that is not blank."""
    return [(key, as_text(cell)) for key, cell in enumerate(row) if cell is not None]


def is_number(cell: object) -> bool:
    """Return whether a cell is a number, or text that spells one without a unit."""
    return isinstance(cell, int | float) or (isinstance(cell, str) and bool(_NUMBER.fullmatch(cell)))


def add_preview(
    table: Table, header_index: int, kind: str, columns: Iterable[tuple[str, Column]], draft: Draft
) -> list[Any]:
    """Record in the draft how a table is read, given each role with its column.

    Return the preview's empty list of rows, which the caller fills with the first records.
    """
    titles = titles_of(table.row_at(header_index))
    draft.titles.update(title for _, title in titles)
    previewed_columns: dict[int, dict[str, Any]] = {
        key: {"title": title, "role": None, "unit": None} for key, title in titles
    }
    for role, column in columns:
        default_unit = next((unit for units, unit in _DEFAULT_UNITS if units is column.units), None)
        unit = column.unit or default_unit
        previewed_columns[column.key] = {"title": column.title, "role": role, "unit": unit}
    previewed_rows: list[Any] = []
    preview = {
        "name": table.label,
        "header": table.where_at(header_index),
        "kind": kind,
        "columns": list(previewed_columns.values()),
        "rows": previewed_rows,
    }
    draft.tables.append(preview)
    return previewed_rows


def take_row_of_units(body: NumberedRows, columns: Collection[Column]) -> None:
    """If the body starts with a row of units, remove that row and give each column its unit.

    Such a row has no digit, and has cells only in the `columns`, which are those that hold numbers.
    """
    if not body:
        return
    _, first_row = body[0]
    texts = dict(titles_of(first_row))
    if not texts or not texts.keys() <= {column.key for column in columns}:
        return
    if _DIGIT.search("".join(texts.values())):
        return
    del body[0]
    for column in columns:
        if column.units not in (MONEY, PLAIN) and not column.has_stated_unit:
            column.unit = texts.get(column.key, "").strip("-") or column.unit


def decide_decimal_marks(table: Table, body: NumberedRows, columns: list[Column]) -> None:
    """Give each column the decimal mark that its own numbers prove, or else that the other columns prove."""
    texts_by_column = [_distinct_texts(body, column.key) for column in columns]
    marks_by_column = list(map(decimal_marks, texts_by_column))
    marks_of_table = set().union(*marks_by_column)
    for column, own_marks, texts in zip(columns, marks_by_column, texts_by_column, strict=True):
        marks = own_marks or marks_of_table
        if marks:
            column.decimal_mark = min(marks) if len(marks) == 1 else None
        elif any("," in text for text in texts):
            column.decimal_mark = None  # Without proof, 1,250 is ambiguous in any kind of file.
        else:
            column.decimal_mark = table.usual_decimal_mark


def _distinct_texts(body: NumberedRows, key: int) -> set[str]:
    """Return the cells of one column that are text, which may still spell numbers."""
    return {row[key] for _, row in body if isinstance(row[key], str)}


def body_of(table: Table, header_index: int, draft: Draft) -> NumberedRows:
    """Return the rows below the header, padded to its width, without totals, remarks and repeated headers."""
    header = table.row_at(header_index)
    width = len(header)
    rows_below = table.rows[header_index + 1 :]
    if sum(width - len(row) for _, row in rows_below) > _MOST_MISSING_CELLS:
        raise InputError(
            f"{table.label}: its rows fall short of the header by over {_MOST_MISSING_CELLS:,} cells; "
            "remove the empty columns, or give a row for each value"
        )
    last_number, _ = table.rows[-1]
    last_before_footer = last_number - _FOOTER_LINES
    body = []
    for number, row in rows_below:
        # Nearly every row is full, so that case is tested first.
        if len(row) == width and width > 1 and None not in row and row != header:
            body.append((number, row))
        elif _is_total_or_remark(row, width, is_in_footer=number > last_before_footer):
            draft.note("row(s) of totals or remarks were ignored", table.where(number))
        elif len(row) > width:
            raise InputError(
                f"{table.where(number)}: has more cells than the header; quote a cell that holds a separator"
            )
        elif row != header:
            body.append((number, row + [None] * (width - len(row))))
    return body


def _is_total_or_remark(row: Row, width: int, is_in_footer: bool) -> bool:
    """Return whether a row is a comment, a Markdown fence, a closing sentence or a row of totals."""
    filled = [cell for cell in row if cell is not None]
    first = filled[0]
    if not isinstance(first, str):
        return False
    if len(filled) == 1 and (first.startswith(("#", "```")) or (is_in_footer and " " in first)):
        return True
    label = first.casefold().replace(" ", "").rstrip(":")
    return label in TOTAL_LABELS and len(filled) < width
