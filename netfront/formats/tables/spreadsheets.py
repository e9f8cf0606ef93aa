"""Deciding what each table of an import holds, which may depend on the others, and reading it."""

import json
import re
from dataclasses import dataclass

from netfront.core.documents import InputError, examples_of
from netfront.formats.draft.facts import Draft
from netfront.formats.tables import lists, matrices
from netfront.formats.tables.cells import (
    FORMAT_SEARCH_CHARACTERS,
    HEADER_SEARCH_ROWS,
    Table,
    add_preview,
    is_number,
    titles_of,
)
from netfront.formats.tables.headers import find_header, split_into_tables
from netfront.formats.tables.roles import LINK_ROLES
from netfront.formats.tables.titles import columns_of

_READER_OF_KIND = {
    "links": lists.read_links,
    "nodes": lists.read_nodes,
    "demands": lists.read_demands,
    "offers": lists.read_offer_rows,
    "interfaces": lists.read_interfaces,
    "series": matrices.read_series,
    "matrix": matrices.read_matrix,
}

_NAME_OF_KIND = {
    "demands": re.compile("traffic|demand|flow|service"),
    "links": re.compile("link|edge|circuit|span"),
}
"""For each kind, the words that suggest it in the name of a table, as "circuit" does in "circuits.csv"."""

_LINK_QUANTITIES = {"capacity", "cost", "metric", "delay", "length"}

_LISTED_TITLES = 12
"""The most titles that are quoted when a table is refused as not understood."""

_LONGEST_QUOTED_TITLE = 60
"""The number of characters that are quoted of each title when a table is refused as not understood."""

_FEWEST_CELLS_OF_A_RECORD = 3
"""The number of cells from which a row may be a record and not a caption: two ends and a quantity."""


@dataclass
class _FoundTable:
    """A table whose header has been recognised."""

    table: Table
    header_index: int
    kinds: set[str]
    """The kinds that the table may be. They are narrowed to one before it is read."""
    is_alone: bool
    """Whether the table is all that a text file holds, or is the only one of the import."""

    @property
    def kind(self) -> str:
        """The kind of the table, once only one is left."""
        return min(self.kinds)

    def kinds_by_name(self) -> set[str]:
        """Return the kinds that the name of the table, its sheet or its file suggests."""
        name = self.table.short_name()
        return {kind for kind, words in _NAME_OF_KIND.items() if words.search(name)}

    def link_quantities(self) -> set[str]:
        """Return the quantities of a link, such as capacity and delay, that the table has columns for."""
        return columns_of(self.table, self.header_index, LINK_ROLES).keys() & _LINK_QUANTITIES


def read_tables(tables: list[Table], draft: Draft, traffic_only: bool) -> None:
    """Read all tables of an import into the draft.

    Call this after the files of other formats are read, since their links tell what a doubtful table is.
    `traffic_only` says that the network is known already, so that a doubtful table holds demands.
    """
    found_tables, skipped_tables = _find_tables(tables, draft)
    _choose_links_or_demands(found_tables, draft, traffic_only)
    for found in _without_false_links(found_tables, draft):
        _note_values_above_header(found, draft)
        _READER_OF_KIND[found.kind](found.table, found.header_index, draft)
    if skipped_tables:
        _report_skipped_tables(skipped_tables, draft, traffic_only)


def likeliest_header_index(table: Table) -> int:
    """Return the index of the fullest row near the top, for a table whose header is not recognised."""
    widths = [len(titles_of(row)) for _, row in table.rows[:HEADER_SEARCH_ROWS]]
    return widths.index(max(widths))


def _find_tables(files_and_sheets: list[Table], draft: Draft) -> tuple[list[_FoundTable], list[Table]]:
    """Return the tables whose headers are recognised, and the others.

    Raises InputError for a table that is not recognised and is alone, since the user meant it to be read.
    """
    found_tables = []
    skipped_tables = []
    for whole in files_and_sheets:
        parts = split_into_tables(whole)
        is_text_file = whole.row_noun == "line"
        is_alone = len(parts) == 1 and (is_text_file or len(files_and_sheets) == 1)
        for table in parts:
            if header := find_header(table):
                found_tables.append(_FoundTable(table, header.row_index, header.kinds, is_alone))
            elif is_alone:
                raise _not_understood_error(table)
            else:
                skipped_tables.append(table)
                add_preview(table, likeliest_header_index(table), "skipped", [], draft)
    return found_tables, skipped_tables


def _choose_links_or_demands(found_tables: list[_FoundTable], draft: Draft, traffic_only: bool) -> None:
    """Settle the kind of each table that has two ends and a bandwidth, and so could be links or demands.

    The table's name decides if it can. Otherwise the table holds demands if the import has links already.
    """
    for found in found_tables:
        if len(found.kinds) > 1:
            suggested_kinds = {"demands"} if traffic_only else found.kinds_by_name()
            if len(suggested_kinds) == 1:
                found.kinds &= suggested_kinds
    doubtful_tables = [found for found in found_tables if len(found.kinds) > 1]
    has_table_of_links = any(found.kinds == {"links"} for found in found_tables)
    has_links = has_table_of_links or _has_topology(draft)
    if len(doubtful_tables) > 1 and not has_links:
        names = " and ".join(found.table.label for found in doubtful_tables)
        raise InputError(f"{names} may each be links or traffic; title a column 'capacity' or 'demand'")
    for found in doubtful_tables:
        found.kinds = {"demands" if has_links else "links"}
        draft.note(f"table(s) could be links or demands, and were read as {found.kind}", found.table.label)


def _has_topology(draft: Draft) -> bool:
    """Return whether the draft has links, or a link-state database that will give some."""
    return bool(draft.links or draft.link_state.routers)


def _without_false_links(found_tables: list[_FoundTable], draft: Draft) -> list[_FoundTable]:
    """Return the tables to read, which leaves out those that only look like links.

    Lists of amplifiers, services and much else have two ends too. So the table that is most surely links
    is chosen first, by its name and then by its quantities, and the others are compared with it.
    """
    link_tables = [found for found in found_tables if found.kind == "links"]
    if len(link_tables) < 2:
        return found_tables
    surest = max(link_tables, key=_likeness_to_links)
    quantities = surest.link_quantities()
    needed_quantities = {"capacity"} if "capacity" in quantities else quantities
    kept = []
    for found in found_tables:
        label = found.table.label
        if found is surest or found.kind != "links":
            kept.append(found)
        elif _holds_further_links(found, needed_quantities):
            kept.append(found)
            draft.note(f"further table(s) were read as links, beside {surest.table.label}", label)
        else:
            add_preview(found.table, found.header_index, "skipped", [], draft)
            draft.note("table(s) have two ends but are not like the links, and were ignored", label)
    return kept


def _likeness_to_links(found: _FoundTable) -> tuple[bool, int]:
    """Return a sort key that is highest for a table that is named as links and has the most quantities."""
    return found.kinds_by_name() == {"links"}, len(found.link_quantities())


def _holds_further_links(found: _FoundTable, needed_quantities: set[str]) -> bool:
    """Return whether a table with two ends holds links too, given the quantities of the surest links."""
    kinds_by_name = found.kinds_by_name()
    quantities = found.link_quantities()
    if kinds_by_name == {"links"}:
        return True
    if needed_quantities and quantities >= needed_quantities and kinds_by_name != {"demands"}:
        return True
    # A file of its own was sent on purpose, so any quantity will do, or none if the surest links have none.
    return found.is_alone and (bool(quantities) or not needed_quantities)


def _note_values_above_header(found: _FoundTable, draft: Draft) -> None:
    """Warn of several rows of values above a header. They are no captions, but a table not understood."""
    row_numbers = [
        number
        for number, row in found.table.rows[: found.header_index]
        if len(titles_of(row)) >= _FEWEST_CELLS_OF_A_RECORD and any(map(is_number, row))
    ]
    if len(row_numbers) > 1:
        for number in row_numbers:
            draft.note("row(s) of values above a header were ignored", found.table.where(number))


def _report_skipped_tables(tables: list[Table], draft: Draft, traffic_only: bool) -> None:
    """Warn of the tables that are not understood, or refuse the widest if the import is empty without it."""
    has_content = bool(draft.matrices or draft.demands) if traffic_only else _has_topology(draft)
    if not has_content:
        widest = max(tables, key=lambda table: max(len(row) for _, row in table.rows))
        raise _not_understood_error(widest)
    for table in tables:
        titles = examples_of(_likeliest_titles(table))
        draft.remarks.append(
            f"{table.label} holds no table that is understood, and was ignored; it has {titles}"
        )


def _likeliest_titles(table: Table) -> list[str]:
    return [title for _, title in titles_of(table.row_at(likeliest_header_index(table)))]


def _not_understood_error(table: Table) -> InputError:
    """Return the error for a table without a known header, which shows how to name its columns."""
    titles = [title[:_LONGEST_QUOTED_TITLE] for title in _likeliest_titles(table)]
    example_roles = dict(zip(titles, ("source", "target"), strict=False))
    example = json.dumps(example_roles, ensure_ascii=False)
    return InputError(
        f"{table.label}: the format is not recognised from the first {FORMAT_SEARCH_CHARACTERS:,} "
        f"characters; the option format can name it. In its first {HEADER_SEARCH_ROWS} rows, a table needs "
        "a header with 'from' and 'to', or with 'id', 'lon' and 'lat', or the same nodes across and down. "
        f"This has {examples_of(titles, _LISTED_TITLES)}; "
        f"say which is which with the option columns, such as {example}"
    )
