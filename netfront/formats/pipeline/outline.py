"""What a planner needs to correct an import: the titles in the files, and what each could mean."""

from collections.abc import Iterable
from typing import Any

from netfront.formats.draft import quantities
from netfront.formats.draft.facts import Draft
from netfront.formats.pipeline.reading import File
from netfront.formats.pipeline.recognition import read_file
from netfront.formats.routers.database import LinkStateDatabase
from netfront.formats.tables import roles
from netfront.formats.tables.cells import PREVIEWED_ROWS, Row, Table, titles_of
from netfront.formats.tables.columns import as_text
from netfront.formats.tables.headers import find_header, split_into_tables
from netfront.formats.tables.spreadsheets import likeliest_header_index

_RATES = ["bit/s", "kbit/s", "Mbit/s", "Gbit/s", "Tbit/s"]
_UNIT_CHOICES = [
    (quantities.RATE, _RATES),
    (quantities.LOAD, [*_RATES, "%"]),
    (quantities.TIME, ["ns", "us", "ms", "s"]),
    (quantities.LENGTH, ["m", "km", "miles"]),
]
"""The units that a planner is offered for each kind of quantity."""
_FIELDS_OF_TABLE_KIND = {
    "links": roles.LINK_ROLES,
    "demands": roles.DEMAND_ROLES,
    "nodes": roles.NODE_ROLES,
    "offers": roles.OFFER_ROLES,
    "interfaces": roles.INTERFACE_ROLES,
}


def outline_of(files: Iterable[File]) -> dict[str, Any]:
    """Return the columns of each table in some files, and every role that a column can be given.

    Unlike a preview, an outline can be made of tables that are not understood.
    """
    draft = Draft()
    database = LinkStateDatabase()
    tables = []
    for name, raw in files:
        for sheet in read_file(name, raw, database, draft):
            tables += split_into_tables(sheet)
    role_choices = [
        {"kind": kind, "role": role, "units": _unit_choices(units)}
        for kind, fields in _FIELDS_OF_TABLE_KIND.items()
        for role, (_, units) in fields.items()
    ]
    return {"tables": list(map(_table_outline, tables)), "roles": role_choices}


def _unit_choices(units: quantities.Units | None) -> list[str]:
    return next((choices for quantity, choices in _UNIT_CHOICES if quantity is units), [])


def _table_outline(table: Table) -> dict[str, Any]:
    """Return a table's name, and the title and the first cells of each of its columns."""
    header = find_header(table)
    header_index = header[0] if header else likeliest_header_index(table)
    _, header_row = table.rows[header_index]
    first_index = header_index + 1
    first_rows = [row for _, row in table.rows[first_index : first_index + PREVIEWED_ROWS]]
    columns = [
        {"title": title, "cells": [_cell_text(row, column) for row in first_rows]}
        for column, title in titles_of(header_row)
    ]
    return {"name": table.label, "columns": columns}


def _cell_text(row: Row, column: int) -> str:
    if column >= len(row) or row[column] is None:
        return ""
    return as_text(row[column])
