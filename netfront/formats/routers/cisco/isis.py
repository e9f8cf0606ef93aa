"""Cisco's text for `show isis database detail` and `show isis database verbose`."""

import re

from netfront.formats.routers.common import isis
from netfront.formats.routers.common.isis_lsps import Dialect
from netfront.formats.routers.common.values import ADDRESS, KBIT_PER_MBIT, find_value


def _ends_with_count(preamble: str, level_words: str) -> bool:
    # IOS XR ends each level with a count, and IOS does not. Only IOS XR puts the level in brackets.
    return preamble.endswith("(")


def _capacity(entry: str) -> float | None:
    kbit_per_second = find_value(r"Physical (?:Link)?BW: (\d+) kbits", entry)
    return float(kbit_per_second or 0) / KBIT_PER_MBIT or None


DIALECT = Dialect(
    heading=re.compile(r"\((?i:Level)-[12]"),
    neighbour=re.compile(
        r"Metric: (?P<metric>\d+) IS(?:-Extended)? (?P<system>[^ (]\S*)\.(?P<circuit>\w\w)\b"
    ),
    prefix=re.compile(rf"Metric: (?P<metric>\d+) IP(?:-Extended)? (?P<prefix>{ADDRESS}(?:/\d+| {ADDRESS}))"),
    lsp_count=re.compile(r"Total Level-[12] LSP count: (\d+)"),
    ends_with_count=_ends_with_count,
    capacity=_capacity,
)


READER = isis.reader_of("Cisco IS-IS", DIALECT)
