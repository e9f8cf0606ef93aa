"""Offers of capacity: a table of them, and from a draft to checked ones."""

from netfront.core.documents import InputError
from netfront.core.offers import Offer
from netfront.formats.draft.facts import Draft
from netfront.formats.pipeline.completion import checked
from netfront.formats.tables.cells import HEADER_WITHIN, Table
from netfront.formats.tables.headers import is_offer_header
from netfront.formats.tables.lists import read_offer_rows


def read_offers(table: Table, draft: Draft) -> None:
    """For a table that is known to hold offers, whatever else its header could mean."""
    for place in range(min(len(table.rows), HEADER_WITHIN)):
        if is_offer_header(table, place, is_expected=True):
            return read_offer_rows(table, place, draft)
    raise InputError(
        f"{table.name}: a table of offers needs a header with 'capacity' and 'price', and with 'link' or "
        "with 'from' and 'to'"
    )


def complete_offers(draft: Draft) -> list[Offer]:
    """An offer without an id is named after its link and its capacity, or after its ends."""
    offers, taken = [], {fields["id"] for _, fields in draft.offers if "id" in fields}
    for where, fields in draft.offers:
        if "id" not in fields:
            ends = f"{fields.get('source', '')}-{fields.get('target', '')}"
            stem = f"{fields['link']}+{fields['capacity']:.12g}" if "link" in fields else f"new {ends}"
            name = draft.made_up_id(stem)
            number = 1
            while name in taken:
                number += 1
                name = draft.made_up_id(f"{stem}#{number}")
            taken.add(name)
            fields = {"id": name} | fields
        offers.append(checked(Offer, where, **fields))
    return offers
