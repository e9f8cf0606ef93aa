"""Tables from spreadsheets: lists of links, nodes, demands, offers or interfaces, and traffic matrices."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from netfront.core.documents import InputError, brief
from netfront.formats.adjacencies import Interface
from netfront.formats.columns import (
    DEMAND_FIELDS,
    INTERFACE_FIELDS,
    LINK_FIELDS,
    NODE_FIELDS,
    OFFER_FIELDS,
    Column,
    as_text,
    match_columns,
    read_record,
)
from netfront.formats.draft import DemandDraft, Draft, LinkDraft, NodeDraft
from netfront.formats.quantities import MONEY, PLAIN, RATE, decimal_marks, squeezed

Row = list[Any]
HEADER_WITHIN = 30  # rows
_TOTALS = {"total", "totals", "grandtotal", "sum"}
_OFFER_NAME = re.compile(r"(?i)(?<![a-z])(offers?|quotes?|price.?list)(?![a-z])")
_EITHER_RATE = re.compile(r"(bandwidth|bw|rate|[kmgt]b).*")


@dataclass
class Table:
    """The cells of a text file or of one sheet."""

    name: str
    rows: list[tuple[int, Row]]
    """Those that are not blank, each with its number in the file. Blank cells are None."""
    unit_of_place: str = "line"
    usual_mark: str | None = "."
    """The decimal mark, if the kind of file makes one likely."""

    def where(self, number: int) -> str:
        return f"{self.name}, {self.unit_of_place} {number}"


def find_header(table: Table) -> tuple[int, set[str]] | None:
    """The header's place among the rows, and what the table below it may be."""
    for place, (_, row) in enumerate(table.rows[:HEADER_WITHIN]):
        if _matrix_labels(table, place):
            return place, {"matrix"}
        if is_offer_header(row, is_expected=bool(_OFFER_NAME.search(table.name.rpartition(", sheet")[2]))):
            return place, {"offers"}
        if kinds := _list_kinds(row):
            return place, kinds
    return None


def _titles(row: Row) -> list[tuple[int, str]]:
    return [(place, as_text(cell)) for place, cell in enumerate(row[:200]) if cell is not None]


def is_offer_header(header: Row, *, is_expected: bool) -> bool:
    """Links have ends, a capacity and a price too, so offers that are not expected need a further sign."""
    columns = match_columns(_titles(header), OFFER_FIELDS)
    has_ends = {"source", "target"} <= columns.keys()
    if not ({"capacity", "price"} <= columns.keys() and (has_ends or "link" in columns)):
        return False
    is_titled = "id" in columns and squeezed(columns["id"].title).startswith(("offer", "quote"))
    return is_expected or is_titled or not has_ends or "max_count" in columns


def _list_kinds(header: Row) -> set[str]:
    """What a list with this header may hold: links, demands or nodes."""
    if all(len(title) == 1 or title[0].isdigit() for _, title in _titles(header)):
        return set()  # a link from "a" to "b"
    links, demands, nodes = (
        match_columns(_titles(header), f) for f in (LINK_FIELDS, DEMAND_FIELDS, NODE_FIELDS)
    )
    if not {"source", "target"} <= links.keys():
        if {"router", "interface", "address"} <= match_columns(_titles(header), INTERFACE_FIELDS).keys():
            return {"interfaces"}
        return {"nodes"} if len(nodes.keys() - {"address"}) > 1 and nodes.keys() & {"id", "name"} else set()
    has_own_capacity = "capacity" in links and not _EITHER_RATE.fullmatch(squeezed(links["capacity"].title))
    if has_own_capacity or not {"source", "target", "bandwidth"} <= demands.keys():
        return {"links"}
    if demands.keys() - {"id", "source", "target", "bandwidth"}:
        return {"demands"}
    if links.keys() & {"cost", "delay", "length", "risk_groups"}:
        return {"links"}
    return {"links", "demands"} if "capacity" in links else {"demands"}


def read_tables(tables: list[Table], draft: Draft, traffic_only: bool) -> None:
    """Call this after the other formats, since their links tell what a doubtful table is."""
    found = []
    for table in tables:
        if header := find_header(table):
            found.append((table, *header))
        elif table.unit_of_place == "row" and len(tables) > 1:
            draft.note("sheet(s) hold no table that is understood, and were ignored", table.name)
        else:
            raise InputError(
                f"{table.name}: the format is not recognised. A table needs a header with 'from' and 'to', "
                "or with 'id', 'lon' and 'lat', or the same nodes across and down"
            )
    for table, _, kinds in found:
        hints = {"demands": "traffic|demand|flow", "links": "link|edge|circuit"}
        named = {
            kind
            for kind, words in hints.items()
            if re.search(words, table.name.rpartition(", sheet")[2].lower())
        }
        if len(kinds) > 1 and (traffic_only or len(named) == 1):
            kinds &= {"demands"} if traffic_only else named
    doubtful = [table.name for table, _, kinds in found if len(kinds) > 1]
    has_links = bool(draft.links or draft.link_state.routers) or any(
        kinds == {"links"} for *_, kinds in found
    )
    if len(doubtful) > 1 and not has_links:
        raise InputError(
            f"{' and '.join(doubtful)} may each be links or traffic; title a column 'capacity' or 'demand'"
        )
    for table, place, kinds in found:
        if len(kinds) > 1:
            kinds = {"demands" if has_links else "links"}
            draft.note(f"table(s) could be links or demands, and were read as {min(kinds)}", table.name)
        _READERS[kinds.pop()](table, place, draft)


def _take_units(body: list[tuple[int, Row]], columns: Collection[Column]) -> None:
    """Use and remove a row of units below the header."""
    cells = {key: as_text(cell) for key, cell in enumerate(body[0][1]) if cell is not None} if body else {}
    if (
        cells
        and cells.keys() <= {column.key for column in columns}
        and not re.search(r"\d", "".join(cells.values()))
    ):
        del body[0]
        for column in columns:
            if column.units not in (MONEY, PLAIN):
                column.unit = cells.get(column.key, "").strip("-") or column.unit


def decide_marks(table: Table, body: list[tuple[int, Row]], columns: list[Column]) -> None:
    """A column's own numbers decide its decimal mark; failing that, the table's do."""
    own = [decimal_marks(row[column.key] for _, row in body) for column in columns]
    for column, marks in zip(columns, own, strict=True):
        marks = marks or set().union(*own)
        if marks:
            column.mark = min(marks) if len(marks) == 1 else None
        else:  # with no proof, 1.250 in a file of commas is a decimal, but 1,250 is anyone's guess
            has_comma = any(isinstance(row[column.key], str) and "," in row[column.key] for _, row in body)
            column.mark = None if has_comma else table.usual_mark


def body_of(table: Table, place: int, draft: Draft) -> list[tuple[int, Row]]:
    """The rows below the header, all as wide as it, without totals, remarks and repeated headers."""
    header, body = table.rows[place][1], []
    for number, row in table.rows[place + 1 :]:
        filled = [cell for cell in row if cell is not None]
        first = filled[0] if isinstance(filled[0], str) else ""
        is_remark = len(filled) == 1 and (
            first.startswith("#") or (" " in first and number > table.rows[-1][0] - 3)
        )
        if is_remark or (
            first.casefold().replace(" ", "").rstrip(":") in _TOTALS and len(filled) < len(header)
        ):
            draft.note("row(s) of totals or remarks were ignored", table.where(number))
        elif len(row) > len(header):
            raise InputError(
                f"{table.where(number)}: has more cells than the header; quote a cell that holds a separator"
            )
        elif row != header:
            body.append((number, row + [None] * (len(header) - len(row))))
    return body


def _records(
    table: Table, place: int, draft: Draft, fields: Any, *required: str
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row below the header, as where it stands and its fields."""
    titles, body = _titles(table.rows[place][1]), body_of(table, place, draft)
    columns = match_columns(titles, fields)
    if fields is NODE_FIELDS and "id" not in columns:
        columns["id"] = columns.pop("name")
    used = {column.key: squeezed(column.title) for column in columns.values()}
    for key, title in titles:
        if key not in used:
            if squeezed(title) in used.values():
                raise InputError(
                    f"{table.where(table.rows[place][0])}: two columns are titled {brief(title)}; remove one"
                )
            draft.note("column(s) were ignored", title)
    numeric = [column for column in columns.values() if column.units is not None]
    _take_units(body, numeric)
    decide_marks(table, body, numeric)
    for number, row in body:
        where = table.where(number)
        record = read_record(where, columns, row)
        for field in required:
            if field not in record:
                raise InputError(
                    f"{where}: {brief(columns[field].title)} is empty; fill it in or remove the row"
                )
        yield where, record


def _read_links(table: Table, place: int, draft: Draft) -> None:
    records = _records(table, place, draft, LINK_FIELDS, "source", "target")
    draft.links += (LinkDraft(where, **record) for where, record in records)


def _read_nodes(table: Table, place: int, draft: Draft) -> None:
    draft.nodes += (
        node_from(where, record) for where, record in _records(table, place, draft, NODE_FIELDS, "id")
    )


def node_from(where: str, record: dict[str, Any]) -> NodeDraft:
    x, y = record.pop("x", None), record.pop("y", None)
    return NodeDraft(where, **record, position=None if x is None or y is None else (x, y))


def _read_demands(table: Table, place: int, draft: Draft) -> None:
    for where, record in _records(table, place, draft, DEMAND_FIELDS, "source", "target", "bandwidth"):
        for slot in record.keys() & {"start", "end"}:
            record[slot] = int(record[slot]) if record[slot].is_integer() else record[slot]
        main = [record.pop(field, None) for field in ("source", "target", "bandwidth", "id")]
        draft.demands.append(DemandDraft(where, *main, extras=record))  # type: ignore[misc]


def read_offer_rows(table: Table, place: int, draft: Draft) -> None:
    for where, record in _records(table, place, draft, OFFER_FIELDS, "capacity", "price"):
        for field in record.keys() & {"max_count", "metric", "reverse_metric"}:
            record[field] = int(record[field]) if record[field].is_integer() else record[field]
        draft.offers.append((where, record))


def _read_interfaces(table: Table, place: int, draft: Draft) -> None:
    records = _records(table, place, draft, INTERFACE_FIELDS, "router", "interface")
    draft.link_state.interfaces += (Interface(where, **record) for where, record in records)


def _matrix_labels(table: Table, place: int) -> tuple[int, dict[int, str]] | None:
    """If a matrix starts here: the column of its row labels, and each other column's label."""
    header, below = table.rows[place][1], table.rows[place + 1 : place + 2 + len(table.rows[place][1])]
    if len(below) < 2:
        return None
    corner = next(index for index, cell in enumerate(below[0][1]) if cell is not None)
    across = {key: as_text(cell) for key, cell in enumerate(header) if key > corner and cell is not None}
    across = {key: label for key, label in across.items() if squeezed(label) not in _TOTALS}
    down = {as_text(row[corner]).casefold() for _, row in below if len(row) > corner}
    shared = len(down & {label.casefold() for label in across.values()})
    return (corner, across) if shared > 1 and 2 * shared >= min(len(down), len(across)) else None


def _read_matrix(table: Table, place: int, draft: Draft) -> None:
    corner, across = _matrix_labels(table, place) or (0, {})
    above = [cell for _, row in table.rows[:place] for cell in row] + table.rows[place][1][: corner + 1]
    unit = re.search(r"(?i)(?<![a-z])[kmgt]?(bps|bits?/s|b/s)(?![a-z])", " ".join(map(as_text, above)))
    body = body_of(table, place, draft)
    columns = {label: Column(key, label, RATE, unit[0] if unit else "") for key, label in across.items()}
    body = [(number, row) for number, row in body if squeezed(as_text(row[corner])) not in _TOTALS]
    _take_units(body, columns.values())
    decide_marks(table, body, list(columns.values()))
    for number, row in body:
        where, source = table.where(number), as_text(row[corner])
        for column in columns.values():
            for bandwidth in read_record(where, {"bandwidth": column}, row).values():
                if bandwidth or column.title.casefold() != source.casefold():
                    draft.demands.append(DemandDraft(where, source, column.title, bandwidth))


_READERS = {
    "links": _read_links,
    "nodes": _read_nodes,
    "demands": _read_demands,
    "matrix": _read_matrix,
    "offers": read_offer_rows,
    "interfaces": _read_interfaces,
}
