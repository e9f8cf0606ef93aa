"""Tables with a record in each row: links, nodes, demands, offers or interfaces."""

from collections import Counter
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from netfront.core.documents import InputError, brief
from netfront.formats.draft.adjacencies import Interface
from netfront.formats.draft.facts import DemandDraft, Draft, Matrix
from netfront.formats.draft.quantities import RATE, is_blank, is_unknown, squeezed
from netfront.formats.tables.cells import (
    PREVIEWED_ROWS,
    Table,
    body_of,
    decide_marks,
    describe,
    is_number,
    take_units,
)
from netfront.formats.tables.columns import (
    IGNORED,
    Column,
    as_text,
    missing_value,
    note_unknown_numbers,
    read_record,
    read_rows,
    stated_roles,
    with_stated_unit,
)
from netfront.formats.tables.headers import columns_of, header_titles, time_titles
from netfront.formats.tables.items import link_from, node_from
from netfront.formats.tables.matrices import read_by_columns
from netfront.formats.tables.roles import (
    DEMAND_FIELDS,
    INTERFACE_FIELDS,
    LINK_FIELDS,
    NODE_FIELDS,
    OFFER_FIELDS,
)
from netfront.formats.tables.slots import looks_like_time

_SAMPLED_ROWS = 20
_KINDS = {
    "links": (LINK_FIELDS, ("source", "target")),
    "nodes": (NODE_FIELDS, ("id",)),
    "demands": (DEMAND_FIELDS, ("source", "target", "bandwidth")),
    "offers": (OFFER_FIELDS, ("capacity", "price")),
    "interfaces": (INTERFACE_FIELDS, ("router", "interface")),
}
"""Each with its roles, and those that it cannot do without."""


def _columns(table: Table, place: int, kind: str, draft: Draft) -> dict[str, Column]:
    (fields, required), titles = _KINDS[kind], header_titles(table, place)
    columns, where = columns_of(table, place, fields), table.where(table.rows[place][0])
    if kind == "nodes" and "id" not in columns and "name" in columns:
        columns["id"] = columns.pop("name")
    if kind == "demands" and not columns.keys() & {"time", "date"}:
        _find_time(table, place, columns)
    if missing := [role for role in required if role not in columns]:
        raise InputError(
            f"{where}: no column is the {missing[0]} of these {kind}; name one with the option columns"
        )
    used = {column.key: squeezed(column.title) for column in columns.values()}
    for key, title in titles:
        if key not in used and squeezed(title) not in stated_roles(table.options):
            if squeezed(title) in used.values():
                raise InputError(f"{where}: two columns are titled {brief(title)}; remove one")
            draft.note("column(s) were ignored", title)
    return columns


def _find_time(table: Table, place: int, columns: dict[str, Column]) -> None:
    """A column of times may have any title, even `start`. It shows by its cells."""
    rows = [
        row + [None] * len(table.rows[place][1])
        for _, row in table.rows[place + 1 : place + 1 + _SAMPLED_ROWS]
    ]
    taken = {column.key for role, column in columns.items() if role not in ("start", "end")}
    for key, title in header_titles(table, place):
        cells = {as_text(row[key]) for row in rows}
        is_free = key not in taken and squeezed(title) not in stated_roles(table.options)
        if is_free and cells and all(looks_like_time(cell) and not is_number(cell) for cell in cells):
            columns["date"] = Column(key, title, None)
            if "start" in columns and columns["start"].key == key:
                del columns["start"]
                columns.pop("end", None)
            return


def _records(table: Table, place: int, kind: str, draft: Draft) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row below the header, as where it stands and its fields."""
    columns, body = _columns(table, place, kind, draft), body_of(table, place, draft)
    numeric = [column for column in columns.values() if column.units is not None]
    take_units(body, numeric)
    decide_marks(table, body, numeric)
    for role, column in columns.items() if "unit" not in columns else ():
        if not column.unit and any(is_number(row[column.key]) for _, row in body):
            draft.unitless.add(role)
    shown, required = describe(table, place, kind, columns.items(), draft), _KINDS[kind][1]
    places = [table.where(number) for number, _ in body]
    rows = [row for _, row in body]
    records = read_rows(columns, rows) or map(read_record, places, repeat(columns), rows)
    for where, row, record in zip(places, rows, records, strict=True):
        if len(record) < len(columns):
            for column in (columns[field] for field in required if field not in record):
                raise missing_value(where, column, row[column.key], "fill it in or remove the row")
            note_unknown_numbers(where, columns, row, draft)
        if len(shown) < PREVIEWED_ROWS:
            shown.append(dict(record))
        yield where, record


def _make_whole(record: dict[str, Any], *fields: str) -> None:
    for field in record.keys() & fields:
        record[field] = int(record[field]) if record[field].is_integer() else record[field]


def read_links(table: Table, place: int, draft: Draft) -> None:
    draft.links += (
        link_from(where, record, draft) for where, record in _records(table, place, "links", draft)
    )


def read_nodes(table: Table, place: int, draft: Draft) -> None:
    draft.nodes += (node_from(where, record) for where, record in _records(table, place, "nodes", draft))


def read_demands(table: Table, place: int, draft: Draft) -> None:
    demands = []
    for where, record in _records(table, place, "demands", draft):
        demand = DemandDraft(where, record.pop("source"), record.pop("target"), record.pop("bandwidth"))
        if record:
            _make_whole(record, "start", "end")
            demand.time = (
                " ".join(str(record.pop(field)) for field in ("date", "time") if field in record) or None
            )
            demand.id, demand.extras = record.pop("id", None), record
        demands.append(demand)
    if demands and demands[0].time and "time" not in columns_of(table, place, DEMAND_FIELDS):
        _drop_mere_dates(table, demands, draft)
    draft.matrices.append(Matrix(table.label, demands, is_square=False))


def _drop_mere_dates(table: Table, demands: list[DemandDraft], draft: Draft) -> None:
    """If no pair comes twice, a date is when a demand was ordered or measured, and all are there together."""
    if len({demand.time for demand in demands}) > 1 and len({(d.source, d.target) for d in demands}) == len(
        demands
    ):
        draft.note("table(s) have dates but each pair only once, so the dates were ignored", table.label)
        for demand in demands:
            demand.time = None


def read_series(table: Table, place: int, draft: Draft) -> None:
    """Demands with a column for each time."""
    known, columns = columns_of(table, place, LINK_FIELDS), []
    source, target = known["source"].key, known["target"].key
    times = dict(time_titles(table, place))
    roles = stated_roles(table.options)
    for key, title in header_titles(table, place):
        if roles.get(squeezed(title)) == IGNORED:
            continue
        if key in times:
            columns.append(with_stated_unit(Column(key, title, RATE), "bandwidth", table.options))
        elif key not in (source, target):
            draft.note("column(s) were ignored", title)
    _require_distinct_times(table, place, columns)
    body = body_of(table, place, draft)
    read_by_columns(table, place, body, columns, draft, source=source, target=target)
    for column in columns:
        if all(is_blank(row[column.key]) or is_unknown(row[column.key]) for _, row in body):
            draft.note("column(s) of times hold no number, and were left out", column.title)


def _require_distinct_times(table: Table, place: int, columns: list[Column]) -> None:
    """The same hour of two days would fall into one slot, and their traffic would add up."""
    for title, count in Counter(column.title for column in columns).items():
        if count > 1 and not table.options.sum_matrices:
            raise InputError(
                f"{table.where(table.rows[place][0])}: {count} columns are titled {brief(title)}; "
                "put the date in each title, or set sum_matrices to add them up"
            )


def read_offer_rows(table: Table, place: int, draft: Draft) -> None:
    for where, record in _records(table, place, "offers", draft):
        _make_whole(record, "max_count", "metric", "reverse_metric")
        draft.offers.append((where, record))


def read_interfaces(table: Table, place: int, draft: Draft) -> None:
    records = _records(table, place, "interfaces", draft)
    draft.link_state.interfaces += (Interface(where, **record) for where, record in records)
