"""A table of numbers under a row of names, such as a radio planning tool's path losses."""

import re

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft
from netfront.formats.draft.quantities import Units, squeezed
from netfront.formats.tables.cells import (
    HEADER_SEARCH_ROWS,
    NumberedRows,
    Table,
    body_of,
    decide_decimal_marks,
)
from netfront.formats.tables.columns import Column, as_text
from netfront.formats.tables.records import missing_value_error, read_record

_TITLES_OF_ROW_LABELS = {"", "id", "subscriber", "user", "ue", "point", "name"}
"""The titles of a column that only labels the rows. Each may also end in "id", as "User ID" does."""

_NUMERIC_TITLE = re.compile(r"[\d.,]+")
"""Matches a title that could be a value instead, such as "112.5"."""


def read_grid(table: Table, units: Units, draft: Draft) -> tuple[list[str], list[list[float]]]:
    """Return the columns' names and the rows of numbers. Leading columns that label the rows are left out."""
    header_index = _header_index(table)
    titles = list(map(as_text, table.row_at(header_index)))
    body = body_of(table, header_index, draft)
    if all(map(_NUMERIC_TITLE.fullmatch, titles)):
        draft.note("table(s) start with a row of numbers, which was read as the names", table.name)
    columns = [Column(key, title, units) for key, title in enumerate(titles)]
    while columns and squeezed(columns[0].title).removesuffix("id") in _TITLES_OF_ROW_LABELS:
        del columns[0]
    decide_decimal_marks(table, body, columns)
    return [column.title for column in columns], _read_numbers(table, body, columns)


def _header_index(table: Table) -> int:
    """Return the index of the first row with several cells, or 0 if the grid has a single column."""
    widths = [len(row) for _, row in table.rows[:HEADER_SEARCH_ROWS]]
    if len(widths) < 2:
        raise InputError(f"{table.name}: needs a row of names, and rows of numbers below it")
    return next((index for index, width in enumerate(widths) if width > 1), 0)


def _read_numbers(table: Table, body: NumberedRows, columns: list[Column]) -> list[list[float]]:
    """Return the numbers of each row. Raises InputError if a row lacks one."""
    # A grid's columns have no roles, so their keys stand in for those.
    column_of_key = {str(column.key): column for column in columns}
    rows = []
    for number, row in body:
        where = table.where(number)
        record = read_record(where, column_of_key, row)
        if len(record) < len(columns):
            column = next(column for key, column in column_of_key.items() if key not in record)
            raise missing_value_error(where, column, row[column.key], "give every column a number")
        rows.append(list(record.values()))
    return rows
