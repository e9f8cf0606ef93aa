"""Numbering ids that would otherwise repeat."""

from collections.abc import Iterator
from itertools import count

from netfront.formats.draft.facts import Draft


def numbered_ids(stem: str, draft: Draft) -> Iterator[str]:
    """Yield the ids for items that would all be called `stem`: first that, then `stem#2`, `stem#3`..."""
    yield draft.made_up_id(stem)
    for number in count(2):
        yield draft.made_up_id(f"{stem}#{number}")
