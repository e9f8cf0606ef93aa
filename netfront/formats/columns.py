"""What the usual names of columns and attributes mean, and reading a record by them."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from netfront.core.documents import InputError, brief
from netfront.formats.quantities import (
    DEGREES,
    LENGTH,
    MONEY,
    PLAIN,
    RATE,
    TIME,
    Units,
    read_number,
    squeezed,
    unit_size,
)
from netfront.formats.text import tidy

Fields = Mapping[str, tuple[str, Units | None]]
"""For each field: its names, the surest first, and its units. Text has none."""

_ENDS: Fields = {
    "source": ("source from src aend a origin ingress start node1 u", None),
    "target": ("target to dst dest destination zend bend z b egress end node2 v", None),
}
LINK_FIELDS: Fields = {
    **_ENDS,
    "id": ("id link circuit name label", None),
    "capacity": ("capacity cap speedraw bandwidth bw speed rate", RATE),
    "cost": ("cost routingcost metric igpmetric igpcost igp ospfcost temetric weight price", MONEY),
    "delay": ("delay latency propagationdelay onewaydelay", TIME),
    "length": ("length distance dist", LENGTH),
    "load": ("load backgroundload", RATE),
    "risk_groups": ("riskgroups riskgroup srlgs srlg", None),
    "metric": ("metric igpmetric igpcost igp ospfcost isismetric ospfmetric weight", MONEY),
    "reverse_metric": ("reversemetric reverseigpmetric metricreverse metricback", MONEY),
    "source_interface": ("sourceinterface frominterface srcinterface ainterface aendinterface", None),
    "target_interface": (
        "targetinterface tointerface dstinterface zinterface zendinterface binterface",
        None,
    ),
    "source_address": ("sourceaddress fromaddress srcaddress sourceip srcip aaddress", None),
    "target_address": ("targetaddress toaddress dstaddress targetip dstip zaddress", None),
}
DEMAND_FIELDS: Fields = {
    **{field: (re.sub(r" (start|end)\b", "", names), None) for field, (names, _) in _ENDS.items()},
    "id": ("id name label flow", None),
    "bandwidth": ("bandwidth bw traffic volume demandvalue demand rate value amount load", RATE),
    "start": ("start startslot starttime", PLAIN),
    "end": ("end endslot endtime", PLAIN),
    "max_delay": ("maxdelay maxlatency delaylimit", TIME),
    "current_path": ("currentpath path", None),
    "pinned": ("pinned", None),
}
OFFER_FIELDS: Fields = {
    **_ENDS,
    "link": ("link circuit linkid widens", None),
    "id": ("id offer offerid quote name", None),
    "capacity": ("capacity unitcapacity cap bandwidth bw speed rate", RATE),
    "price": ("price unitprice cost unitcost", MONEY),
    "setup_price": ("setupprice setupcost setup setupfee installation installationcost nrc", MONEY),
    "max_count": ("maxcount maxunits maximum available", PLAIN),
    **{field: LINK_FIELDS[field] for field in ("metric", "reverse_metric", "delay", "risk_groups")},
}
INTERFACE_FIELDS: Fields = {
    "router": ("router hostname host device node", None),
    "interface": ("interface ifname interfacename port intf", None),
    "address": ("address ipaddress ip ipv4 ipv4address", None),
    "capacity": ("speed capacity ifspeed bandwidth bw", RATE),
    "received": ("loadin in inload input inputrate trafficin rx received", RATE),
    "sent": ("loadout out outload output outputrate trafficout tx sent", RATE),
}
NODE_FIELDS: Fields = {
    "id": ("id node code site pop router", None),
    "name": ("name label city", None),
    "lon": ("lon longitude lng long", DEGREES),
    "lat": ("lat latitude", DEGREES),
    "x": ("x", PLAIN),
    "y": ("y", PLAIN),
    "address": ("loopback loopbackaddress address", None),
    "sid": ("sid", PLAIN),
}
_QUALIFIER = re.compile(
    r"^(link|edge|circuit|demand|flow|node|site)(?=\D)|(?<=.)(node|site|router|city|pop)(id|name)?$"
)
_BY_UNIT_ALONE = 99  # the rank of a title such as "km"
_TRUTHS = dict.fromkeys(["true", "yes", "y", "x", "1"], True) | dict.fromkeys(
    ["false", "no", "n", "0"], False
)


@dataclass
class Column:
    """A column or an attribute whose meaning is known, and how to read its cells."""

    key: Any
    """Its place in a row, or its name among attributes."""
    title: str
    units: Units | None
    unit: str = ""
    mark: str | None = "."

    @cached_property
    def _size(self) -> str:
        return unit_size(self.unit, self.units or {}) if self.unit else "1"

    def read(self, cell: object) -> Any:
        try:
            if self.units is None:
                return cell if isinstance(cell, list | tuple) else as_text(cell) or None
            return read_number(cell, self.units, self._size, self.mark)
        except InputError as error:
            raise InputError(f"{brief(self.title)}: {error}") from None


def as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else tidy(str(cell))


def match_columns(titles: Iterable[tuple[Any, str]], fields: Fields) -> dict[str, Column]:
    """The column for each field that has one, out of pairs of key and title."""
    found: dict[str, tuple[int, Column]] = {}
    for key, title in titles:
        meaning = _meaning(title[:100], fields)
        # A metric also stands in for the cost, where there is none.
        also = (
            _meaning(title[:100], {"metric": fields["metric"]}) if meaning and meaning[0] == "cost" else None
        )
        for field, rank, unit in filter(None, (meaning, also if also and also[1] < _BY_UNIT_ALONE else None)):
            if field not in found or rank < found[field][0]:
                found[field] = rank, Column(key, title, fields[field][1], unit)
    return {field: column for field, (_, column) in found.items()}


def _meaning(title: str, fields: Fields) -> tuple[str, int, str] | None:
    """The field, how far down its names the title is, and the unit that the title gives."""
    stem, bracketed = re.fullmatch(r"([^(\[]*)[(\[]?([^)\]]*).*", title, re.DOTALL).groups()  # type: ignore[union-attr]
    for name in squeezed(stem), _QUALIFIER.sub("", squeezed(stem)):
        for field, (names, units) in fields.items():
            for rank, known in enumerate(names.split()):
                if name == known:  # Topology Zoo's LinkSpeedRaw is in bit/s
                    return (
                        field,
                        rank,
                        "bps" if known == "speedraw" else "" if units in (MONEY, PLAIN) else bracketed,
                    )
                if (
                    units
                    and name.startswith(known)
                    and (unit := name[len(known) :].removeprefix("in")) in units
                ):
                    return field, rank, unit
    unit = squeezed(stem)
    return next(
        (
            (field, _BY_UNIT_ALONE, unit)
            for field, (_, units) in fields.items()
            if len(unit) > 1 and unit in (units or ())
        ),
        None,
    )


def read_record(where: str, columns: Mapping[str, Column], cells: Any) -> dict[str, Any]:
    """The fields that are not blank. `cells` is a row, or a mapping that has each column's key."""
    try:
        record = {
            field: value
            for field, column in columns.items()
            if (value := column.read(cells[column.key])) is not None
        }
        for field in "risk_groups", "current_path":
            if field in record:
                record[field] = _names(record[field])
        if "pinned" in record:
            record["pinned"] = _TRUTHS.get(record["pinned"].casefold(), record["pinned"])
    except InputError as error:
        raise InputError(f"{where}, {error}") from None
    return record


def _names(cell: Any) -> list[str]:
    """A list of ids, from a list, from JSON, or from text with separators."""
    if isinstance(cell, str):
        try:
            cell = json.loads(cell) if re.match(r'\[(\]|")', cell) else re.split("[;,|]", cell)
        except (ValueError, RecursionError):
            raise InputError(f"{brief(cell)} is not a list of names") from None
    return [name for name in map(as_text, cell) if name]
