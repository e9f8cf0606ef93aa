"""Tables with a record in each row: links, nodes, demands, offers or interfaces."""

from collections.abc import Iterator
from itertools import repeat

from netfront.core.documents import InputError, brief
from netfront.formats.draft.facts import DemandDraft, Draft, Matrix
from netfront.formats.draft.link_state import Interface
from netfront.formats.draft.quantities import squeezed
from netfront.formats.tables.cells import (
    PREVIEWED_ROWS,
    NumberedRows,
    Row,
    Table,
    add_preview,
    body_of,
    decide_decimal_marks,
    is_number,
    take_row_of_units,
)
from netfront.formats.tables.columns import Column, as_text, stated_roles
from netfront.formats.tables.items import link_from, node_from
from netfront.formats.tables.records import (
    Record,
    missing_value_error,
    note_unknown_numbers,
    read_record,
    read_records_quickly,
)
from netfront.formats.tables.roles import (
    DEMAND_ROLES,
    INTERFACE_ROLES,
    LINK_ROLES,
    NODE_ROLES,
    OFFER_ROLES,
)
from netfront.formats.tables.slots import looks_like_time
from netfront.formats.tables.titles import columns_of, header_titles

_SAMPLED_ROWS = 20
"""The number of rows that are looked at to tell whether a column holds times."""

_ROLES_OF_KIND = {
    "links": LINK_ROLES,
    "nodes": NODE_ROLES,
    "demands": DEMAND_ROLES,
    "offers": OFFER_ROLES,
    "interfaces": INTERFACE_ROLES,
}

_REQUIRED_ROLES = {
    "links": ("source", "target"),
    "nodes": ("id",),
    "demands": ("source", "target", "bandwidth"),
    "offers": ("capacity", "price"),
    "interfaces": ("router", "interface"),
}
"""For each kind of list, the roles for which every row must have a value."""


def read_links(table: Table, header_index: int, draft: Draft) -> None:
    for where, record in _records(table, header_index, "links", draft):
        draft.links.append(link_from(where, record, draft))


def read_nodes(table: Table, header_index: int, draft: Draft) -> None:
    for where, record in _records(table, header_index, "nodes", draft):
        draft.nodes.append(node_from(where, record))


def read_interfaces(table: Table, header_index: int, draft: Draft) -> None:
    for where, record in _records(table, header_index, "interfaces", draft):
        draft.link_state.interfaces.append(Interface(where, **record))


def read_offer_rows(table: Table, header_index: int, draft: Draft) -> None:
    """Add the fields of each offer in a list to the draft. They are checked when the import is completed."""
    for where, record in _records(table, header_index, "offers", draft):
        _make_integers(record, "max_count", "metric", "reverse_metric")
        draft.offers.append((where, record))


def read_demands(table: Table, header_index: int, draft: Draft) -> None:
    """Add a list of demands to the draft as one matrix, whose times are settled after all files are read."""
    demands = []
    for where, record in _records(table, header_index, "demands", draft):
        demand = DemandDraft(where, record.pop("source"), record.pop("target"), record.pop("bandwidth"))
        if record:
            _make_integers(record, "start", "end")
            date_and_time = [str(record.pop(role)) for role in ("date", "time") if role in record]
            demand.time = " ".join(date_and_time) or None
            demand.id = record.pop("id", None)
            demand.extras = record
        demands.append(demand)
    if demands and demands[0].time and "time" not in columns_of(table, header_index, DEMAND_ROLES):
        _drop_incidental_dates(table, demands, draft)
    draft.matrices.append(Matrix(table.label, demands, is_square=False))


def _make_integers(record: Record, *roles: str) -> None:
    """Turn the whole numbers of some roles into ints. A fraction stays, for a later check to refuse."""
    for role in record.keys() & roles:
        if record[role].is_integer():
            record[role] = int(record[role])


def _drop_incidental_dates(table: Table, demands: list[DemandDraft], draft: Draft) -> None:
    """Remove the demands' dates if they differ although no pair of nodes comes twice.

    Such a date says when a demand was ordered or measured, and all the demands are present together.
    """
    dates = {demand.time for demand in demands}
    if len(dates) < 2:
        return
    pairs = {(demand.source, demand.target) for demand in demands}
    if len(pairs) == len(demands):
        draft.note("table(s) have dates but each pair only once, so the dates were ignored", table.label)
        for demand in demands:
            demand.time = None


def _records(table: Table, header_index: int, kind: str, draft: Draft) -> Iterator[tuple[str, Record]]:
    """Yield where each row of a list stands and its record, and add the list's preview to the draft."""
    columns = _columns_of_list(table, header_index, kind, draft)
    body = body_of(table, header_index, draft)
    numeric_columns = [column for column in columns.values() if column.units is not None]
    take_row_of_units(body, numeric_columns)
    decide_decimal_marks(table, body, numeric_columns)
    _note_unitless_roles(columns, body, draft)
    previewed_rows = add_preview(table, header_index, kind, columns.items(), draft)
    places = [table.where(number) for number, _ in body]
    rows = [row for _, row in body]
    records = read_records_quickly(columns, rows) or map(read_record, places, repeat(columns), rows)
    required_roles = _REQUIRED_ROLES[kind]
    for where, row, record in zip(places, rows, records, strict=True):
        if len(record) < len(columns):
            for role in required_roles:
                if role not in record:
                    column = columns[role]
                    raise missing_value_error(where, column, row[column.key], "fill it in or remove the row")
            note_unknown_numbers(where, columns, row, draft)
        if len(previewed_rows) < PREVIEWED_ROWS:
            previewed_rows.append(dict(record))
        yield where, record


def _note_unitless_roles(columns: dict[str, Column], body: NumberedRows, draft: Draft) -> None:
    """Record the roles that have a number with no unit in its cell, its column or its row."""
    if "unit" in columns:
        return
    for role, column in columns.items():
        if not column.unit and any(is_number(row[column.key]) for _, row in body):
            draft.roles_without_unit.add(role)


def _columns_of_list(table: Table, header_index: int, kind: str, draft: Draft) -> dict[str, Column]:
    """Return the column for each role of a list. Raises InputError if a required role has none."""
    columns = columns_of(table, header_index, _ROLES_OF_KIND[kind])
    if kind == "nodes" and "id" not in columns and "name" in columns:
        columns["id"] = columns.pop("name")
    if kind == "demands" and not columns.keys() & {"time", "date"}:
        _add_column_of_times(table, header_index, columns)
    for role in _REQUIRED_ROLES[kind]:
        if role not in columns:
            raise InputError(
                f"{table.where_at(header_index)}: no column is the {role} of these {kind}; "
                "name one with the option columns"
            )
    _check_unused_columns(table, header_index, columns, draft)
    return columns


def _check_unused_columns(table: Table, header_index: int, columns: dict[str, Column], draft: Draft) -> None:
    """Warn of each column that has no role, and refuse one that repeats the title of a column that has."""
    used_titles = {column.key: squeezed(column.title) for column in columns.values()}
    role_of_title = stated_roles(table.options)
    for key, title in header_titles(table, header_index):
        if key in used_titles or squeezed(title) in role_of_title:
            continue
        if squeezed(title) in used_titles.values():
            where = table.where_at(header_index)
            raise InputError(f"{where}: two columns are titled {brief(title)}; remove one")
        draft.note("column(s) were ignored", title)


def _add_column_of_times(table: Table, header_index: int, columns: dict[str, Column]) -> None:
    """Give the role `date` to the first free column whose cells are times, whatever its title is.

    The title may even be "start", which otherwise heads the numbers of time slots.
    """
    padding = [None] * len(table.row_at(header_index))
    first_index = header_index + 1
    sample = [row + padding for _, row in table.rows[first_index : first_index + _SAMPLED_ROWS]]
    taken_keys = {column.key for role, column in columns.items() if role not in ("start", "end")}
    role_of_title = stated_roles(table.options)
    for key, title in header_titles(table, header_index):
        is_free = key not in taken_keys and squeezed(title) not in role_of_title
        if is_free and _holds_only_times(sample, key):
            columns["date"] = Column(key, title, None)
            if "start" in columns and columns["start"].key == key:
                del columns["start"]
                columns.pop("end", None)
            return


def _holds_only_times(rows: list[Row], key: int) -> bool:
    """Return whether every cell of a column is a time. A plain number is not, though it could be a year."""
    texts = {as_text(row[key]) for row in rows}
    return bool(texts) and all(looks_like_time(text) and not is_number(text) for text in texts)
