"""Junos's text for `show ospf database router extensive`."""

import re

from netfront.formats.draft.facts import Draft
from netfront.formats.routers.capture import Capture
from netfront.formats.routers.common.ospf import add_router_lsas, scan_router_lsas
from netfront.formats.routers.common.values import ADDRESS
from netfront.formats.routers.database import LinkStateDatabase
from netfront.formats.routers.reader import TextReader

_FIELDS = re.compile(
    r"OSPF (?:link state )?database, Area (?P<area>[\d.]+)"
    rf"|(?:Router|(?P<other>Network|Summary|ASBRSum|Extern|NSSA|Opaq\w+)) ?\*?{ADDRESS} (?P<router>{ADDRESS})"
    r" 0x\w+ (?P<age>\d+)"
    r"|link count (?P<count>\d+)"
    rf"|id (?P<id>{ADDRESS}), data (?P<data>{ADDRESS}), Type (?P<kind>\w+) \(\d\) ?"
    r"(?:Topology|TOS) count:? \d+, (?:Default|TOS 0) metric:? (?P<metric>\d+)",
    re.IGNORECASE,
)


def _recognises(capture: Capture) -> bool:
    return capture.has(r"OSPF (link state )?database, Area|, link count \d")


def _read(capture: Capture, database: LinkStateDatabase, draft: Draft) -> None:
    lsas = scan_router_lsas(capture.words, _FIELDS)
    add_router_lsas(capture.name, lsas, database, draft)


READER = TextReader(
    name="Junos OSPF",
    protocol="OSPF",
    recognises=_recognises,
    read=_read,
    detail_sign=r"(?i), link count \d",
)
