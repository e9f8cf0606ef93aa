"""FRR's text for `show isis database detail`."""

import re

from netfront.formats.routers.common import isis
from netfront.formats.routers.common.isis_lsps import Dialect
from netfront.formats.routers.common.values import ADDRESS, BYTES_PER_MBIT, find_value

_OWN_COLUMN = "PduLen"
"""The title of a column that FRR has in its list of LSPs, and Cisco has not."""


def _ends_with_count(preamble: str, level_words: str) -> bool:
    return _OWN_COLUMN in level_words


def _capacity(entry: str) -> float | None:
    bytes_per_second = find_value(r"Maximum Bandwidth: ([\d.e+]+) \(Bytes", entry)
    return float(bytes_per_second or 0) / BYTES_PER_MBIT or None


DIALECT = Dialect(
    heading=re.compile(_OWN_COLUMN),
    neighbour=re.compile(
        r"(?:Extended|IS) Reachability: (?P<system>\S+)\.(?P<circuit>\w\w) \(Metric: (?P<metric>\d+)"
    ),
    prefix=re.compile(rf"IP Reachability: (?P<prefix>{ADDRESS}/\d+) \(Metric: (?P<metric>\d+)"),
    lsp_count=re.compile(r" (\d+) LSPs"),
    ends_with_count=_ends_with_count,
    capacity=_capacity,
)


READER = isis.reader_of("FRR IS-IS", DIALECT)
