"""What a planner needs to correct an import: the titles in the files, and what each could mean."""

from collections.abc import Iterable
from typing import Any

from netfront.formats.draft import quantities
from netfront.formats.draft.facts import Draft
from netfront.formats.pipeline.reading import File
from netfront.formats.pipeline.recognition import read_file
from netfront.formats.tables import roles
from netfront.formats.tables.cells import PREVIEWED_ROWS, Table, titles_of
from netfront.formats.tables.columns import as_text
from netfront.formats.tables.headers import find_header, split
from netfront.formats.tables.spreadsheets import likeliest_header

_RATES = ["bit/s", "kbit/s", "Mbit/s", "Gbit/s", "Tbit/s"]
_UNITS = [
    (quantities.RATE, _RATES),
    (quantities.LOAD, [*_RATES, "%"]),
    (quantities.TIME, ["ns", "us", "ms", "s"]),
    (quantities.LENGTH, ["m", "km", "miles"]),
]
_FIELDS = {
    "links": roles.LINK_FIELDS,
    "demands": roles.DEMAND_FIELDS,
    "nodes": roles.NODE_FIELDS,
    "offers": roles.OFFER_FIELDS,
    "interfaces": roles.INTERFACE_FIELDS,
}


def outline_of(files: Iterable[File]) -> dict[str, Any]:
    """Unlike a preview, it needs no table to be understood."""
    draft = Draft()
    tables = [part for name, raw in files for table in read_file(name, raw, draft) for part in split(table)]
    choices = [
        {"kind": kind, "role": role, "units": next((names for of, names in _UNITS if of is units), [])}
        for kind, fields in _FIELDS.items()
        for role, (_, units) in fields.items()
    ]
    return {"tables": list(map(_table, tables)), "roles": choices}


def _table(table: Table) -> dict[str, Any]:
    header = find_header(table)
    place = header[0] if header else likeliest_header(table)
    rows = [row for _, row in table.rows[place + 1 : place + 1 + PREVIEWED_ROWS]]
    columns = [
        {
            "title": title,
            "cells": [as_text(row[key]) if row[key:] and row[key] is not None else "" for row in rows],
        }
        for key, title in titles_of(table.rows[place][1])
    ]
    return {"name": table.label, "columns": columns}
