"""Reading a table's row, or a graph element's attributes, into a record: a value for each role."""

import json
import re
from collections.abc import Iterator, Mapping
from itertools import repeat
from types import NoneType
from typing import Any

from netfront.core.documents import InputError, brief
from netfront.formats.draft.facts import Draft
from netfront.formats.draft.quantities import is_unknown, squeezed
from netfront.formats.tables.columns import Column, as_text

Record = dict[str, Any]
"""The values of one row by their roles, in Netfront's units. Blanks and placeholders are left out."""

TRUTH_OF_WORD = {
    **dict.fromkeys(["true", "yes", "y", "x", "1"], True),
    **dict.fromkeys(["false", "no", "n", "0"], False),
}

_QUANTITIES_OF_UNIT_ROLE = {
    "unit": ("capacity", "reverse_capacity", "bandwidth"),
    "delay_unit": ("delay",),
    "length_unit": ("length",),
}
"""For each role of a column of units, the roles of the numbers that those units apply to."""

_LIST_ROLES = "risk_groups", "current_path", "assumed"
"""The roles whose cells each hold a list of names."""

_ROLES_TO_REFINE = frozenset({*_QUANTITIES_OF_UNIT_ROLE, *_LIST_ROLES, "pinned"})
"""The roles that need a further step after each cell of a row has been read by itself."""

_SIMPLE_CELL_TYPES = {str, float, int, NoneType}
"""The types for which equal cells can share one result. A list has no hash, and True would pass for 1."""

_START_OF_JSON_LIST = re.compile(r'\[(\]|")')
"""Matches the start of a JSON list of strings, such as `["duct 1"]` or `[]`, but not that of `[old] duct`."""

_NAME_SEPARATOR = re.compile("[;,|]")


def read_records_quickly(columns: Mapping[str, Column], rows: list[list[Any]]) -> Iterator[Record] | None:
    """Return the record of each row, reading a column at a time and each distinct cell only once.

    Return None if the rows must go through `read_record` instead: to name the row that has a fault, or
    because some role or cell needs more than this does.
    """
    if not _ROLES_TO_REFINE.isdisjoint(columns):
        return None
    values_by_column = []
    for column in columns.values():
        cells = [row[column.key] for row in rows]
        if not set(map(type, cells)) <= _SIMPLE_CELL_TYPES:
            return None
        try:
            value_of_cell = {cell: column.read(cell) for cell in set(cells)}
        except InputError:
            return None
        values_by_column.append(map(value_of_cell.__getitem__, cells))
    # With map and zip, no Python code runs to build a row's record.
    values_by_row = zip(*values_by_column, strict=True)
    roles_with_values = map(zip, repeat(list(columns)), values_by_row)
    return _without_blanks(map(dict, roles_with_values))


def _without_blanks(records: Iterator[Record]) -> Iterator[Record]:
    for record in records:
        if None in record.values():
            yield {role: value for role, value in record.items() if value is not None}
        else:
            yield record


def read_record(where: str, columns: Mapping[str, Column], cells: Any) -> Record:
    """Return the record of `cells`, which is a row or a mapping that has each column's key."""
    record = {}
    try:
        for role, column in columns.items():
            value = column.read(cells[column.key])
            if value is not None:
                record[role] = value
        if not _ROLES_TO_REFINE.isdisjoint(record):
            _apply_row_units(record, columns, cells)
            _parse_lists_and_flags(record)
    except InputError as error:
        raise InputError(f"{where}, {error}") from None
    return record


def note_unknown_numbers(where: str, columns: Mapping[str, Column], cells: Any, draft: Draft) -> None:
    """Warn of each placeholder, such as n/a, that stands in a column of numbers."""
    # One column may have two roles, and is named only once.
    titles = {column.key: column.title for column in columns.values() if column.units is not None}
    for key, title in titles.items():
        if is_unknown(cells[key]):
            draft.note_unknown(where, title)


def missing_value_error(where: str, column: Column, cell: object, remedy: str) -> InputError:
    """Return the error for a blank or a placeholder in a column that cannot do without a value."""
    fault = f"is {brief(cell)}, not a number" if is_unknown(cell) else "is empty"
    return InputError(f"{where}: {brief(column.title)} {fault}; {remedy}")


def _apply_row_units(record: Record, columns: Mapping[str, Column], cells: Any) -> None:
    """Take a row's own units out of its record, and read the numbers that they apply to again."""
    for unit_role, quantities in _QUANTITIES_OF_UNIT_ROLE.items():
        unit = record.pop(unit_role, None)
        if not unit:
            continue
        roles = set(quantities)
        # A column titled just "Unit" covers the loads too, whereas "Capacity unit" does not.
        if unit_role == "unit" and squeezed(columns["unit"].title) in ("unit", "units"):
            roles.update(("load", "reverse_load"))
        for role in record.keys() & roles:
            column = columns[role]
            record[role] = column.read(cells[column.key], as_text(unit))


def _parse_lists_and_flags(record: Record) -> None:
    """Replace the text of a record's lists by their names, and that of `pinned` by True or False."""
    for role in _LIST_ROLES:
        if role in record:
            record[role] = _names_in(record[role])
    if "pinned" in record:
        # An unknown word stays as it is, so that the check of the demand refuses it.
        word = as_text(record["pinned"]).casefold()
        record["pinned"] = TRUTH_OF_WORD.get(word, record["pinned"])


def _names_in(cell: Any) -> list[str]:
    """Return the names in a cell that holds a list, a list in JSON, or text with separators."""
    if isinstance(cell, str):
        try:
            cell = json.loads(cell) if _START_OF_JSON_LIST.match(cell) else _NAME_SEPARATOR.split(cell)
        except (ValueError, RecursionError):
            raise InputError(f"{brief(cell)} is not a list of names") from None
    return [name for name in map(as_text, cell) if name]
