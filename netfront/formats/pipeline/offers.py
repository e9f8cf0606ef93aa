"""Reading a table of offers of capacity, and making checked offers of a draft's."""

from typing import Any

from netfront.core.documents import InputError
from netfront.core.offers import Offer
from netfront.formats.draft.facts import Draft
from netfront.formats.draft.ids import numbered_ids
from netfront.formats.pipeline.documents import checked
from netfront.formats.tables.cells import HEADER_SEARCH_ROWS, Table
from netfront.formats.tables.headers import is_offer_header
from netfront.formats.tables.lists import read_offer_rows


def read_offers(table: Table, draft: Draft) -> None:
    """Read a table that is known to hold offers, whatever else its header could mean."""
    for row in range(min(len(table.rows), HEADER_SEARCH_ROWS)):
        if is_offer_header(table, row, is_expected=True):
            read_offer_rows(table, row, draft)
            return
    raise InputError(
        f"{table.name}: a table of offers needs a header with 'capacity' and 'price', and with 'link' or "
        "with 'from' and 'to'"
    )


def complete_offers(draft: Draft) -> list[Offer]:
    """Return the draft's offers, each with an id. Raises InputError."""
    taken = {fields["id"] for _, fields in draft.offers if "id" in fields}
    offers = []
    for where, fields in draft.offers:
        if "id" not in fields:
            candidates = numbered_ids(_id_stem(fields), draft)
            offer_id = next(candidate for candidate in candidates if candidate not in taken)
            taken.add(offer_id)
            fields = {"id": offer_id} | fields
        offers.append(checked(Offer, where, **fields))
    return offers


def _id_stem(fields: dict[str, Any]) -> str:
    """Name an offer after its link and its capacity or, if it is for a new link, after that link's ends."""
    if "link" in fields:
        return f"{fields['link']}+{fields['capacity']:.12g}"
    return f"new {fields.get('source', '')}-{fields.get('target', '')}"
