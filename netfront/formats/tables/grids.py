"""A table of numbers under a row of names, such as a radio planning tool's path losses."""

import re

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft
from netfront.formats.draft.quantities import Units, squeezed
from netfront.formats.tables.cells import HEADER_WITHIN, Table, body_of, decide_marks
from netfront.formats.tables.columns import Column, as_text, missing_value, read_record

_ROW_LABELS = {"", "id", "subscriber", "user", "ue", "point", "name"}


def read_grid(table: Table, units: Units, draft: Draft) -> tuple[list[str], list[list[float]]]:
    """The columns' names, and the rows. A first column that labels the rows is left out."""
    widths = [len(row) for _, row in table.rows[:HEADER_WITHIN]]
    if len(widths) < 2:
        raise InputError(f"{table.name}: needs a row of names, and rows of numbers below it")
    place = next(place for place, width in enumerate(widths) if width > 1 or max(widths) == 1)
    titles, body = list(map(as_text, table.rows[place][1])), body_of(table, place, draft)
    if all(re.fullmatch(r"[\d.,]+", title) for title in titles):
        draft.note("table(s) start with a row of numbers, which was read as the names", table.name)
    columns = [Column(key, title, units) for key, title in enumerate(titles)]
    while columns and squeezed(columns[0].title).removesuffix("id") in _ROW_LABELS:
        del columns[0]
    decide_marks(table, body, columns)
    by_key, rows = {str(column.key): column for column in columns}, []
    for number, row in body:
        record = read_record(table.where(number), by_key, row)
        for column in columns if len(record) < len(columns) else []:
            if str(column.key) not in record:
                raise missing_value(
                    table.where(number), column, row[column.key], "give every column a number"
                )
        rows.append(list(record.values()))
    return [column.title for column in columns], rows
