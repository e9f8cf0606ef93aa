"""Finding the tables among some rows, the header of each, and the kinds of data that each may hold.

A kind is one of "links", "nodes", "demands", "offers" and "interfaces", which are lists with a record in
each row; "series", which has a row for each pair of nodes and a column for each time; or "matrix".
"""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from netfront.core.documents import InputError
from netfront.formats.draft.quantities import squeezed
from netfront.formats.tables.cells import HEADER_SEARCH_ROWS, NumberedRows, Row, Table, is_number
from netfront.formats.tables.columns import Column, as_text
from netfront.formats.tables.matching import has_role
from netfront.formats.tables.matrix_labels import find_matrix_labels, with_labels_in_place
from netfront.formats.tables.roles import (
    DEMAND_ROLES,
    INTERFACE_ROLES,
    LINK_ROLES,
    NODE_ROLES,
    OFFER_ROLES,
)
from netfront.formats.tables.titles import columns_of, time_titles

_NAME_OF_OFFERS = re.compile(r"(?<![a-z])(offers?|quotes?|price.?list)(?![a-z])")
"""Matches the word that marks a file or a sheet as offers, as in "quotes.csv" or "price list 2031"."""

_CAPACITY_OR_TRAFFIC = re.compile(r"(bandwidth|bw|(bit)?rate|[kmgt]b|bps|bit|byte|octet).*")
"""Matches a squeezed title that suits links and demands alike, such as "bandwidthmbps" or "gbps"."""

_END_OR_NODE_NAME = re.compile(r"(node|site|router|pop)?[abzuv12]")
"""Matches a squeezed title of a link's end that could as well be a node's name, such as "a" or "node1"."""

_MOST_GAPS = 200
"""The most gaps in a header that are tried as the edge between two tables. Each try reads the whole row."""

_FEWEST_ROLES = 2
"""The number of known titles that the header of any list has at least."""

_ENDS = {"source", "target"}
_ROLES_ONLY_OF_LINKS = {"cost", "delay", "length", "risk_groups"}
_INDECISIVE_DEMAND_ROLES = {"id", "source", "target", "bandwidth", "unit", "date"}
"""The roles of a demand whose titles a table of links may have too."""

_TitleTest = Callable[[object], bool]
"""A function that tells whether a cell could be the title of a column that has a role."""


class Header(NamedTuple):
    """Where a table's header is, and what it says about the rows below it."""

    row_index: int
    kinds: set[str]
    """The kinds that the table may be. There are two only if it could be either links or demands."""


def find_header(table: Table) -> Header | None:
    """Return the first row that is the header of some kind of table, or None if there is none."""
    if table.kind:
        return Header(0, {table.kind})
    for index in range(min(len(table.rows), HEADER_SEARCH_ROWS)):
        if kinds := _possible_kinds(table, index):
            return Header(index, kinds)
    return None


def _possible_kinds(table: Table, header_index: int) -> set[str]:
    """Return the kinds of table that a row could be the header of. The set is empty if it is no header."""
    if find_matrix_labels(table, header_index):
        return {"matrix"}
    is_named_as_offers = bool(_NAME_OF_OFFERS.search(table.short_name()))
    if is_offer_header(table, header_index, is_expected=is_named_as_offers):
        return {"offers"}
    link_columns = columns_of(table, header_index, LINK_ROLES)
    if not link_columns.keys() >= _ENDS:
        return _kinds_without_ends(table, header_index)
    if _is_row_of_values(table, header_index, link_columns):
        return set()
    return _kinds_with_ends(table, header_index, link_columns)


def is_offer_header(table: Table, header_index: int, *, is_expected: bool) -> bool:
    """Return whether a row is the header of a list of offers.

    Links may have two ends, a capacity and a price too. So unless offers are expected, such a header needs
    a further sign: an id titled "Offer" or "Quote", or a limit on how many can be bought.
    """
    columns = columns_of(table, header_index, OFFER_ROLES)
    if not columns.keys() >= {"capacity", "price"}:
        return False
    if not columns.keys() >= _ENDS:
        return "link" in columns
    has_offer_id = "id" in columns and squeezed(columns["id"].title).startswith(("offer", "quote"))
    return is_expected or has_offer_id or "max_count" in columns


def _is_row_of_values(table: Table, index: int, link_columns: dict[str, Column]) -> bool:
    """Return whether a row only looks like a header, because it holds nodes called A and B or the like."""
    end_titles = [squeezed(link_columns[end].title) for end in _ENDS]
    if table.options.columns or not all(map(_END_OR_NODE_NAME.fullmatch, end_titles)):
        return False
    row = table.row_at(index)
    has_only_two_letters = len(link_columns) == len(_ENDS) and all(len(title) == 1 for title in end_titles)
    is_below_full_row = any(len(above) >= len(row) and None not in above for _, above in table.rows[:index])
    return has_only_two_letters or is_below_full_row or any(as_text(cell)[:1].isdigit() for cell in row)


def _kinds_without_ends(table: Table, header_index: int) -> set[str]:
    """Return the kind of a header that has no source and target: interfaces, nodes or none."""
    interface_roles = columns_of(table, header_index, INTERFACE_ROLES).keys()
    if interface_roles >= {"router", "interface", "address"}:
        return {"interfaces"}
    node_roles = columns_of(table, header_index, NODE_ROLES).keys()
    # An address does not count, since lists of many other things have one.
    if len(node_roles - {"address"}) >= _FEWEST_ROLES and node_roles & {"id", "name"}:
        return {"nodes"}
    return set()


def _kinds_with_ends(table: Table, header_index: int, link_columns: dict[str, Column]) -> set[str]:
    """Return the kinds of a header that has a source and a target: links, demands, both, or a series."""
    capacity = link_columns.get("capacity")
    if capacity and not _CAPACITY_OR_TRAFFIC.fullmatch(squeezed(capacity.title)):
        return {"links"}
    has_role_of_links = bool(link_columns.keys() & _ROLES_ONLY_OF_LINKS)
    demand_roles = columns_of(table, header_index, DEMAND_ROLES).keys()
    if not demand_roles >= {"source", "target", "bandwidth"}:
        is_series = not has_role_of_links and len(time_titles(table, header_index)) > 1
        return {"series"} if is_series else {"links"}
    if demand_roles - _INDECISIVE_DEMAND_ROLES:
        return {"demands"}
    if has_role_of_links:
        return {"links"}
    return {"links", "demands"} if capacity else {"demands"}


def split_into_tables(table: Table) -> list[Table]:
    """Return the tables that stand below or beside each other in a file or on a sheet."""
    if table.kind:
        return [table]

    @cache
    def text_names_role(text: str) -> bool:
        return not is_number(text) and has_role(text, table.options)

    def names_role(cell: object) -> bool:
        return isinstance(cell, str) and text_names_role(cell)

    return [
        with_labels_in_place(part)
        for block in _stacked_tables(table, names_role)
        for part in _tables_side_by_side(block, names_role)
    ]


def _stacked_tables(table: Table, names_role: _TitleTest) -> list[Table]:
    """Return the tables that stand below each other. Each further header follows a blank row or a caption."""
    rows = table.rows
    first_header = find_header(table)
    first_header_index = first_header.row_index if first_header else 0
    starts = [0]
    # The row right below the first header belongs to the first table, whatever it looks like.
    for index in range(first_header_index + 2, len(rows)):
        previous_number, previous_row = rows[index - 1]
        follows_caption = _is_caption(previous_row)
        follows_blank_row = rows[index][0] > previous_number + 1
        if (follows_caption or follows_blank_row) and _starts_table(table, index, names_role):
            starts.append(index - 1 if follows_caption else index)
    if len(starts) == 1:
        return [table]
    ends = [*starts[1:], len(rows)]
    blocks = [rows[start:end] for start, end in zip(starts, ends, strict=True)]
    return [replace(table, rows=block, title=_title_of_block(table, block)) for block in blocks if block]


def _starts_table(table: Table, index: int, names_role: _TitleTest) -> bool:
    """Return whether a row that follows a blank row or a caption is the header of a further table."""
    row = table.row_at(index)
    is_all_text = not _is_caption(row) and not any(map(is_number, row))
    # The header of a matrix may hold numbers, if its nodes are numbered, but then has a blank corner.
    if not is_all_text and row[0] is not None:
        return False
    if is_all_text and _is_between_caption_and_numbers(table, index):
        return True  # Even a table that is not understood must be kept out of the one above it.
    candidate = replace(table, rows=table.rows[index : index + len(row) + 2])
    if is_all_text and sum(map(names_role, row)) >= _FEWEST_ROLES:
        return bool(_possible_kinds(candidate, 0))
    return find_matrix_labels(candidate, 0) is not None


def _is_between_caption_and_numbers(table: Table, index: int) -> bool:
    """Return whether a row has a blank row and then a caption above it, and some number right below it."""
    earlier_number, _ = table.rows[index - 2]
    previous_number, previous_row = table.rows[index - 1]
    if not _is_caption(previous_row) or previous_number <= earlier_number + 1:
        return False
    return index + 1 < len(table.rows) and any(map(is_number, table.row_at(index + 1)))


def _is_caption(row: Row) -> bool:
    """Return whether a row has a single value, as the caption above a table does."""
    return len(row) - row.count(None) == 1


def _title_of_block(table: Table, block: NumberedRows) -> str:
    """Return the caption of one of several stacked tables, or else words that say where it starts."""
    number, first_row = block[0]
    return as_text(first_row[-1]) if _is_caption(first_row) else f"from {table.row_noun} {number}"


def _tables_side_by_side(table: Table, names_role: _TitleTest) -> list[Table]:
    """Return the lists that stand beside each other with an empty column between them, from left to right."""
    parts = []
    while edge := _first_edge(table, names_role):
        header_index, gap = edge
        rows = table.rows[header_index:]
        parts.append(replace(table, rows=_cut_columns(rows, 0, gap)))
        title = f"{table.title} right".strip()
        table = replace(table, rows=_cut_columns(rows, gap + 1, None), title=title)
    return [*parts, table]


def _first_edge(table: Table, names_role: _TitleTest) -> tuple[int, int] | None:
    """Return the index of the first row that holds two headers, and that of the blank cell between them."""
    for index, (number, row) in enumerate(table.rows[:HEADER_SEARCH_ROWS]):
        for gaps_tried, gap in enumerate(_gaps_between_titles(row, names_role)):
            if gaps_tried == _MOST_GAPS:
                raise InputError(
                    f"{table.where(number)}: has over {_MOST_GAPS} gaps between its titles; "
                    "remove the empty columns"
                )
            if _holds_header(table, index, 0, gap) and _holds_header(table, index, gap + 1, None):
                return index, gap
    return None


def _holds_header(table: Table, index: int, start: int, end: int | None) -> bool:
    """Return whether the cells of a row from `start` up to `end` make a header by themselves."""
    part = replace(table, rows=_cut_columns([table.rows[index]], start, end))
    return bool(_possible_kinds(part, 0))


def _gaps_between_titles(row: Row, names_role: _TitleTest) -> list[int]:
    """Return the start of each run of blank cells that has enough known titles for a list on either side."""
    if None not in row:
        return []
    titled_keys = [key for key, cell in enumerate(row) if names_role(cell)]
    if len(titled_keys) < 2 * _FEWEST_ROLES:
        return []
    keys_between = range(titled_keys[_FEWEST_ROLES - 1], titled_keys[-_FEWEST_ROLES])
    return [key for key in keys_between if row[key] is None and row[key - 1] is not None]


def _cut_columns(rows: NumberedRows, start: int, end: int | None) -> NumberedRows:
    """Return the columns from `start` up to `end`, without the rows that are blank there."""
    kept = []
    for number, row in rows:
        cells = row[start:end]
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            kept.append((number, cells))
    return kept
