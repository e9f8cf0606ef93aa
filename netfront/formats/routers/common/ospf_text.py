"""The text of `show ip ospf database router`, which FRR and Cisco print alike."""

import re

from netfront.formats.draft.facts import Draft
from netfront.formats.routers.capture import Capture
from netfront.formats.routers.common.ospf import add_router_lsas, scan_router_lsas
from netfront.formats.routers.common.values import ADDRESS
from netfront.formats.routers.database import LinkStateDatabase
from netfront.formats.routers.reader import TextReader

DETAIL_SIGN = r"(?i)Number of Links: \d"
_HEADING = r"OSPF Router with ID|Router Link States \(|LS age: ?\d"
_FIELDS = re.compile(
    r"Link States \(Area (?P<area>[\d.]+)"
    r"|LS age: ?(?P<age>\w+)"
    r"|LS Type: (?P<other>(?!router))"
    rf"|Advertising Router: (?P<router>{ADDRESS}|[\w.-]+)"
    r"|Number of Links: (?P<count>\d+)"
    rf"|Link connected to: (?P<kind>[^:]{{1,80}}): (?P<id>{ADDRESS})"
    rf" ?\(Link Data\)[^:\d]{{1,40}}(?P<data>:? ?{ADDRESS})"
    r".{0,80}?TOS 0 Metrics?: (?P<metric>\d+)",
    re.IGNORECASE,
)


def has_heading(capture: Capture) -> bool:
    """Return whether a capture has the heading of an OSPF database, of an area or of an LSA."""
    return capture.has(_HEADING)


def read_listing(capture: Capture, database: LinkStateDatabase, draft: Draft) -> None:
    lsas = scan_router_lsas(capture.words, _FIELDS)
    add_router_lsas(capture.name, lsas, database, draft)


def reader_of(name: str, vendor_sign: str) -> TextReader:
    """Return the registry's entry for the vendor whose listings alone match a regular expression."""

    def recognises(capture: Capture) -> bool:
        return has_heading(capture) and capture.has(vendor_sign)

    return TextReader(
        name=name, protocol="OSPF", recognises=recognises, read=read_listing, detail_sign=DETAIL_SIGN
    )
