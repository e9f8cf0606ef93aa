"""The cells of a text file or of a sheet, and what every kind of table needs of them."""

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
HEADER_WITHIN = 30  # rows
SIGN_WITHIN = 20_000  # A file that shows no other format within so many characters is taken for a table.
PREVIEWED_ROWS = 5
_MOST_MISSING_CELLS = 50_000_000  # A small file of short rows below a wide header would fill the memory.
TOTALS = {"total", "totals", "grandtotal", "sum"}
_NUMBER = re.compile(r"[+-]?[\d.,]*\d([eE][+-]?\d+)?")
_USUAL_UNITS = (RATE, "Mbit/s"), (LOAD, "Mbit/s"), (TIME, "ms"), (LENGTH, "km")


@dataclass
class Table:
    """The cells of a text file or of one sheet."""

    name: str
    rows: list[tuple[int, Row]]
    """Those that are not blank, each with its number in the file. Blank cells are None."""
    unit_of_place: str = "line"
    usual_mark: str | None = "."
    """The decimal mark, if the kind of file makes one likely."""
    options: ImportOptions = field(default_factory=ImportOptions)
    kind: str | None = None
    """What it holds, if its format says so."""
    title: str = ""
    """What tells it from the other tables of its file."""

    @property
    def label(self) -> str:
        return f"{self.name}, {self.title}" if self.title else self.name

    def short_name(self) -> str:
        """Its own title, or that of its sheet or file, in lower case."""
        return (self.title or self.name.rpartition(", sheet")[2]).lower()

    def where(self, number: int) -> str:
        return f"{self.name}, {self.unit_of_place} {number}"


def titles_of(row: Row) -> list[tuple[int, str]]:
    return [(place, as_text(cell)) for place, cell in enumerate(row) if cell is not None]


def is_number(cell: object) -> bool:
    return isinstance(cell, int | float) or (isinstance(cell, str) and bool(_NUMBER.fullmatch(cell)))


def describe(
    table: Table, place: int, kind: str, columns: Iterable[tuple[str, Column]], draft: Draft
) -> list[Any]:
    """Record how a table is read, given its columns and their roles. Returns the list for its first rows."""
    titles = titles_of(table.rows[place][1])
    about: dict[int, dict[str, Any]] = {
        key: {"title": title, "role": None, "unit": None} for key, title in titles
    }
    for role, column in columns:
        usual = next((unit for units, unit in _USUAL_UNITS if units is column.units), None)
        about[column.key] = {"title": column.title, "role": role, "unit": column.unit or usual}
    draft.titles.update(title for _, title in titles)
    rows: list[Any] = []
    where = table.where(table.rows[place][0])
    draft.tables.append(
        {"name": table.label, "header": where, "kind": kind, "columns": list(about.values()), "rows": rows}
    )
    return rows


def take_units(body: list[tuple[int, Row]], columns: Collection[Column]) -> None:
    """Use and remove a row of units below the header."""
    cells = {key: as_text(cell) for key, cell in enumerate(body[0][1]) if cell is not None} if body else {}
    if (
        cells
        and cells.keys() <= {column.key for column in columns}
        and not re.search(r"\d", "".join(cells.values()))
    ):
        del body[0]
        for column in columns:
            if column.units not in (MONEY, PLAIN) and not column.is_forced:
                column.unit = cells.get(column.key, "").strip("-") or column.unit


def decide_marks(table: Table, body: list[tuple[int, Row]], columns: list[Column]) -> None:
    """A column's own numbers decide its decimal mark; failing that, the table's do."""
    texts = [{cell for _, row in body if isinstance(cell := row[column.key], str)} for column in columns]
    own = list(map(decimal_marks, texts))
    of_table = set().union(*own)
    for column, marks, cells in zip(columns, own, texts, strict=True):
        marks = marks or of_table
        if marks:
            column.mark = min(marks) if len(marks) == 1 else None
        else:  # with no proof, 1.250 in a file of commas is a decimal, but 1,250 is anyone's guess
            column.mark = None if any("," in cell for cell in cells) else table.usual_mark


def body_of(table: Table, place: int, draft: Draft) -> list[tuple[int, Row]]:
    """The rows below the header, all as wide as it, without totals, remarks and repeated headers."""
    header, body = table.rows[place][1], []
    if sum(len(header) - len(row) for _, row in table.rows[place + 1 :]) > _MOST_MISSING_CELLS:
        raise InputError(
            f"{table.label}: its rows fall short of the header by over {_MOST_MISSING_CELLS:,} cells; "
            "remove the empty columns, or give a row for each value"
        )
    for number, row in table.rows[place + 1 :]:
        if len(row) == len(header) > 1 and None not in row and row != header:
            body.append((number, row))  # nearly every row, so it comes first
            continue
        filled = [cell for cell in row if cell is not None]
        first = filled[0] if isinstance(filled[0], str) else ""
        is_remark = len(filled) == 1 and (
            first.startswith(("#", "```")) or (" " in first and number > table.rows[-1][0] - 3)
        )
        if is_remark or (
            first.casefold().replace(" ", "").rstrip(":") in TOTALS and len(filled) < len(header)
        ):
            draft.note("row(s) of totals or remarks were ignored", table.where(number))
        elif len(row) > len(header):
            raise InputError(
                f"{table.where(number)}: has more cells than the header; quote a cell that holds a separator"
            )
        elif row != header:
            body.append((number, row + [None] * (len(header) - len(row))))
    return body
