"""Deciding what each table of an import holds, which may depend on the others, and reading it."""

import json
import re
from dataclasses import dataclass

from netfront.core.documents import InputError, examples_of
from netfront.formats.draft.facts import Draft
from netfront.formats.tables import lists
from netfront.formats.tables.cells import HEADER_WITHIN, SIGN_WITHIN, Table, describe, is_number, titles_of
from netfront.formats.tables.headers import columns_of, find_header, split
from netfront.formats.tables.matrices import read_matrix
from netfront.formats.tables.roles import LINK_FIELDS

_READERS = {
    "links": lists.read_links,
    "nodes": lists.read_nodes,
    "demands": lists.read_demands,
    "series": lists.read_series,
    "offers": lists.read_offer_rows,
    "interfaces": lists.read_interfaces,
    "matrix": read_matrix,
}
_NAMES = {"demands": "traffic|demand|flow|service", "links": "link|edge|circuit|span"}
_QUANTITIES = {"capacity", "cost", "metric", "delay", "length"}
_LISTED_TITLES = 12
_FEWEST_CELLS_OF_A_RECORD = 3  # Two ends and a quantity.


@dataclass
class _Found:
    table: Table
    place: int
    kinds: set[str]
    is_alone: bool  # in its file

    def named_as(self) -> set[str]:
        return {kind for kind, words in _NAMES.items() if re.search(words, self.table.short_name())}

    def quantities(self) -> set[str]:
        return columns_of(self.table, self.place, LINK_FIELDS).keys() & _QUANTITIES


def read_tables(tables: list[Table], draft: Draft, traffic_only: bool) -> None:
    """Call this after the other formats, since their links tell what a doubtful table is."""
    found, skipped = [], []
    for whole in tables:
        for table in (parts := split(whole)):
            is_alone = len(parts) == 1 and (table.unit_of_place == "line" or len(tables) == 1)
            if header := find_header(table):
                found.append(_Found(table, *header, is_alone))
            elif is_alone:
                raise InputError(_not_understood(table))
            else:
                skipped.append(table)
                describe(table, likeliest_header(table), "skipped", [], draft)
    _settle_doubts(found, draft, traffic_only)
    for item in _without_false_links(found, draft):
        _note_values_above(item, draft)
        _READERS[min(item.kinds)](item.table, item.place, draft)
    has_content = draft.matrices or draft.demands if traffic_only else draft.links or draft.link_state.routers
    if skipped and not has_content:
        raise InputError(
            _not_understood(max(skipped, key=lambda table: max(len(row) for _, row in table.rows)))
        )
    for table in skipped:
        titles = examples_of(title for _, title in titles_of(table.rows[likeliest_header(table)][1]))
        draft.remarks.append(
            f"{table.label} holds no table that is understood, and was ignored; it has {titles}"
        )


def _note_values_above(item: _Found, draft: Draft) -> None:
    """Titles may stand above a header. Several full rows are a table that is not understood."""
    numbers = [
        number
        for number, row in item.table.rows[: item.place]
        if len(titles_of(row)) >= _FEWEST_CELLS_OF_A_RECORD and any(map(is_number, row))
    ]
    if len(numbers) > 1:
        for number in numbers:
            draft.note("row(s) of values above a header were ignored", item.table.where(number))


def likeliest_header(table: Table) -> int:
    widths = [len(titles_of(row)) for _, row in table.rows[:HEADER_WITHIN]]
    return widths.index(max(widths))


def _not_understood(table: Table) -> str:
    titles = [title[:60] for _, title in titles_of(table.rows[likeliest_header(table)][1])]
    example = json.dumps(dict(zip(titles, ("source", "target"), strict=False)), ensure_ascii=False)
    return (
        f"{table.label}: the format is not recognised from the first {SIGN_WITHIN:,} characters; "
        f"the option format can name it. In its first {HEADER_WITHIN} rows, a table needs "
        "a header with 'from' and 'to', or with 'id', "
        "'lon' and 'lat', or the same nodes across and down. This "
        f"has {examples_of(titles, _LISTED_TITLES)}; "
        f"say which is which with the option columns, such as {example}"
    )


def _settle_doubts(found: list[_Found], draft: Draft, traffic_only: bool) -> None:
    """A table of two ends and a bandwidth could be links or demands."""
    for item in found:
        if len(item.kinds) > 1 and (traffic_only or len(item.named_as()) == 1):
            item.kinds &= {"demands"} if traffic_only else item.named_as()
    doubtful = [item for item in found if len(item.kinds) > 1]
    has_links = draft.links or draft.link_state.routers or any(item.kinds == {"links"} for item in found)
    if len(doubtful) > 1 and not has_links:
        names = " and ".join(item.table.label for item in doubtful)
        raise InputError(f"{names} may each be links or traffic; title a column 'capacity' or 'demand'")
    for item in doubtful:
        item.kinds = {"demands" if has_links else "links"}
        draft.note(
            f"table(s) could be links or demands, and were read as {min(item.kinds)}", item.table.label
        )


def _without_false_links(found: list[_Found], draft: Draft) -> list[_Found]:
    """Amplifiers, services and much else have two ends too. Further links must say all that the surest do."""
    candidates = [item for item in found if item.kinds == {"links"}]
    if len(candidates) < 2:
        return found
    surest = max(candidates, key=lambda item: (item.named_as() == {"links"}, len(item.quantities())))
    needed = surest.quantities() & {"capacity"} or surest.quantities()
    kept = []
    for item in found:
        is_alike = needed and item.quantities() >= needed and item.named_as() != {"demands"}
        if item is surest or item.kinds != {"links"}:
            kept.append(item)
        elif (
            is_alike or item.named_as() == {"links"} or (item.is_alone and (item.quantities() or not needed))
        ):
            kept.append(item)
            draft.note(f"further table(s) were read as links, beside {surest.table.label}", item.table.label)
        else:
            describe(item.table, item.place, "skipped", [], draft)
            draft.note(
                "table(s) have two ends but are not like the links, and were ignored", item.table.label
            )
    return kept
