"""Finding the tables among some rows, their headers, and what each may hold."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from netfront.core.documents import InputError
from netfront.formats.draft.quantities import squeezed
from netfront.formats.tables.cells import HEADER_WITHIN, Row, Table, is_number, titles_of
from netfront.formats.tables.columns import WAY, Column, as_text, has_role, match_columns
from netfront.formats.tables.matrices import matrix_labels, with_labels_in_place
from netfront.formats.tables.roles import (
    DEMAND_FIELDS,
    INTERFACE_FIELDS,
    LINK_FIELDS,
    NODE_FIELDS,
    OFFER_FIELDS,
    Fields,
)
from netfront.formats.tables.slots import looks_like_time

_OFFER_NAME = re.compile(r"(?<![a-z])(offers?|quotes?|price.?list)(?![a-z])")
_EITHER_RATE = re.compile(r"(bandwidth|bw|(bit)?rate|[kmgt]b|bps|bit|byte|octet).*")
_MOST_GAPS = 200  # Each empty cell of a header is tried as a table's edge, which reads the whole row.
_FEWEST_ROLES = 2  # No list is recognised by fewer titles.
_ENDS = {"source", "target"}
TitleTest = Callable[[object], bool]
"""Tells whether a cell could be the title of a column that has a role."""


def columns_of(table: Table, place: int, fields: Fields) -> dict[str, Column]:
    return match_columns(header_titles(table, place), fields, table.options)


def header_titles(table: Table, place: int) -> list[tuple[int, str]]:
    """Titles that repeat take their direction from the row above, as under "east" and "west"."""
    titles, above = titles_of(table.rows[place][1]), titles_of(table.rows[place - 1][1]) if place else []
    ways = [(key, word) for key, word in above if WAY.fullmatch(squeezed(word))]
    counts = Counter(title for _, title in titles)
    for index, (key, title) in enumerate(titles):
        if counts[title] > 1 and (words := [word for start, word in ways if start <= key]):
            titles[index] = key, f"{words[-1]} {title}"
    return titles


def time_titles(table: Table, place: int) -> list[tuple[int, str]]:
    """The titles that are times. Failing others, plain numbers are, such as Excel's serial dates."""
    titles = header_titles(table, place)
    times = [(key, title) for key, title in titles if looks_like_time(title)]
    if all(is_number(title) for _, title in times):
        return [(key, title) for key, title in titles if is_number(title)]
    return times


def find_header(table: Table) -> tuple[int, set[str]] | None:
    """The header's place among the rows, and what the table below it may be."""
    if table.kind:
        return 0, {table.kind}
    for place in range(min(len(table.rows), HEADER_WITHIN)):
        if kinds := _kinds(table, place):
            return place, kinds
    return None


def _kinds(table: Table, place: int) -> set[str]:
    if matrix_labels(table, place):
        return {"matrix"}
    if is_offer_header(table, place, is_expected=bool(_OFFER_NAME.search(table.short_name()))):
        return {"offers"}
    links = columns_of(table, place, LINK_FIELDS)
    if not links.keys() >= _ENDS:
        return _kinds_without_ends(table, place)
    return set() if _is_data(table, place, links) else _kinds_with_ends(table, place, links)


def is_offer_header(table: Table, place: int, *, is_expected: bool) -> bool:
    """Links have ends, a capacity and a price too, so offers that are not expected need a further sign."""
    columns = columns_of(table, place, OFFER_FIELDS)
    has_ends = columns.keys() >= _ENDS
    if not ({"capacity", "price"} <= columns.keys() and (has_ends or "link" in columns)):
        return False
    is_titled = "id" in columns and squeezed(columns["id"].title).startswith(("offer", "quote"))
    return is_expected or is_titled or not has_ends or "max_count" in columns


def _is_data(table: Table, place: int, columns: dict[str, Column]) -> bool:
    """Nodes called A and B, or Node1 and Node2, look like the titles of a link's ends."""
    row, ends = table.rows[place][1], [squeezed(columns[end].title) for end in _ENDS]
    if table.options.columns or not all(
        re.fullmatch(r"(node|site|router|pop)?[abzuv12]", end) for end in ends
    ):
        return False
    is_below_a_header = any(len(above) >= len(row) and None not in above for _, above in table.rows[:place])
    is_bare = len(columns) == len(_ENDS) and all(len(end) == 1 for end in ends)
    return is_bare or is_below_a_header or any(as_text(cell)[:1].isdigit() for cell in row)


def _kinds_without_ends(table: Table, place: int) -> set[str]:
    if {"router", "interface", "address"} <= columns_of(table, place, INTERFACE_FIELDS).keys():
        return {"interfaces"}
    nodes = columns_of(table, place, NODE_FIELDS).keys()
    return {"nodes"} if len(nodes - {"address"}) > 1 and nodes & {"id", "name"} else set()


def _kinds_with_ends(table: Table, place: int, links: dict[str, Column]) -> set[str]:
    demands = columns_of(table, place, DEMAND_FIELDS).keys()
    if "capacity" in links and not _EITHER_RATE.fullmatch(squeezed(links["capacity"].title)):
        return {"links"}
    is_physical = links.keys() & {"cost", "delay", "length", "risk_groups"}
    if not {"source", "target", "bandwidth"} <= demands:
        return {"series"} if not is_physical and len(time_titles(table, place)) > 1 else {"links"}
    if demands - {"id", "source", "target", "bandwidth", "unit", "date"}:
        return {"demands"}
    if is_physical:
        return {"links"}
    return {"links", "demands"} if "capacity" in links else {"demands"}


def split(table: Table) -> list[Table]:
    """The tables that stand below or beside each other in a file or on a sheet."""
    if table.kind:
        return [table]
    is_role = cache(lambda text: not is_number(text) and has_role(text, table.options))

    def names_role(cell: object) -> bool:
        return isinstance(cell, str) and is_role(cell)

    parts = (part for block in _blocks(table, names_role) for part in _sides(block, names_role))
    return list(map(with_labels_in_place, parts))


def _blocks(table: Table, names_role: TitleTest) -> list[Table]:
    """A table starts with a header that follows an empty row or a title."""
    rows = table.rows
    starts = [0]
    first = find_header(table)
    for place in range(first[0] + 2 if first else 2, len(rows)):
        has_title, row = _is_title(rows[place - 1][1]), rows[place][1]
        if not (has_title or rows[place][0] > rows[place - 1][0] + 1):
            continue
        is_text = not _is_title(row) and not any(map(is_number, row))
        if is_text or row[0] is None:
            below = replace(table, rows=rows[place : place + len(row) + 2])
            is_apart = has_title and rows[place - 1][0] > rows[place - 2][0] + 1
            is_unknown = (
                is_text and is_apart and any(is_number(cell) for _, r in below.rows[1:2] for cell in r)
            )
            may_be_list = is_text and sum(map(names_role, row)) >= _FEWEST_ROLES
            if is_unknown or (_kinds(below, 0) if may_be_list else matrix_labels(below, 0)):
                starts.append(place - has_title)
    if len(starts) == 1:
        return [table]
    blocks = [rows[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]
    return [replace(table, rows=block, title=_title(table, block)) for block in blocks if block]


def _is_title(row: Row) -> bool:
    return len(row) - row.count(None) == 1


def _title(table: Table, rows: list[tuple[int, Row]]) -> str:
    number, first = rows[0]
    return as_text(first[-1]) if _is_title(first) else f"from {table.unit_of_place} {number}"


def _sides(table: Table, names_role: TitleTest) -> list[Table]:
    """Two lists side by side have an empty column between them."""
    sides = []
    while edge := _first_edge(table, names_role):
        place, gap = edge
        rows = table.rows[place:]
        sides.append(replace(table, rows=_cut(rows, 0, gap)))
        table = replace(table, rows=_cut(rows, gap + 1, None), title=f"{table.title} right".strip())
    return [*sides, table]


def _first_edge(table: Table, names_role: TitleTest) -> tuple[int, int] | None:
    """The place of a row that holds two headers, and that of the empty cell between them."""
    for place, (number, row) in enumerate(table.rows[:HEADER_WITHIN]):
        for tried, gap in enumerate(_gaps_between_titles(row, names_role)):
            if tried == _MOST_GAPS:
                raise InputError(
                    f"{table.where(number)}: has over {_MOST_GAPS} gaps between its titles; "
                    "remove the empty columns"
                )
            heads = (
                replace(table, rows=_cut([(number, row)], *span)) for span in ((0, gap), (gap + 1, None))
            )
            if all(_kinds(head, 0) for head in heads):
                return place, gap
    return None


def _gaps_between_titles(row: Row, names_role: TitleTest) -> list[int]:
    """Where a run of empty cells starts that has enough titles for a list on either side."""
    if None not in row:
        return []
    titled = [key for key, cell in enumerate(row) if names_role(cell)]
    if len(titled) < 2 * _FEWEST_ROLES:
        return []
    between = range(titled[_FEWEST_ROLES - 1], titled[-_FEWEST_ROLES])
    return [key for key in between if row[key] is None and row[key - 1] is not None]


def _cut(rows: list[tuple[int, Row]], start: int, end: int | None) -> list[tuple[int, Row]]:
    kept = []
    for number, row in rows:
        cells = row[start:end]
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            kept.append((number, cells))
    return kept
