"""Readers for a capture that shows its protocol, but not one vendor.

Such a capture may be a summary, be cut short, come from an unknown system, or be pasted from several vendors'
routers. These readers try the wording of FRR and Cisco, and say what to send if that finds no links.
"""

from netfront.formats.draft.facts import Draft
from netfront.formats.routers.capture import Capture
from netfront.formats.routers.cisco import isis as cisco_isis
from netfront.formats.routers.common import isis, ospf_text
from netfront.formats.routers.database import LinkStateDatabase
from netfront.formats.routers.frr import isis as frr_isis
from netfront.formats.routers.reader import TextReader

_ISIS_DIALECTS = (frr_isis.DIALECT, cisco_isis.DIALECT)


def _has_both_dialects(capture: Capture) -> bool:
    return all(isis.is_in_dialect(capture, dialect) for dialect in _ISIS_DIALECTS)


def _read_both_dialects(capture: Capture, database: LinkStateDatabase, draft: Draft) -> None:
    isis.read_listing(capture, _ISIS_DIALECTS, database, draft)


MIXED_ISIS = TextReader(
    name="IS-IS from both FRR and Cisco",
    protocol="IS-IS",
    recognises=_has_both_dialects,
    read=_read_both_dialects,
    is_fallback=True,
)
OTHER_ISIS = TextReader(
    name="IS-IS from an unknown system",
    protocol="IS-IS",
    recognises=isis.has_heading,
    read=_read_both_dialects,
    is_fallback=True,
)
OTHER_OSPF = TextReader(
    name="OSPF from an unknown system",
    protocol="OSPF",
    recognises=ospf_text.has_heading,
    read=ospf_text.read_listing,
    detail_sign=ospf_text.DETAIL_SIGN,
    is_fallback=True,
)
