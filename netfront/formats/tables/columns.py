"""Matching titles to roles, and reading a record by them."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import repeat
from types import NoneType
from typing import Any

from netfront.core.documents import InputError, brief
from netfront.formats.draft.facts import LONGEST_NAME, Draft
from netfront.formats.draft.options import ImportOptions
from netfront.formats.draft.quantities import (
    LOAD,
    MONEY,
    PLAIN,
    RATE,
    Share,
    Units,
    is_unknown,
    read_number,
    require_bits_or_bytes,
    squeezed,
    unit_size,
)
from netfront.formats.draft.text import tidy
from netfront.formats.tables.roles import (
    DEMAND_FIELDS,
    INTERFACE_FIELDS,
    LINK_FIELDS,
    NODE_FIELDS,
    OFFER_FIELDS,
    WAY_BACK,
    Fields,
)

_QUALIFIER = re.compile(
    r"^(link|edge|circuit|demand|flow|node|site)(?=\D)|(?<=.)(node|site|router|city|pop)(id|name)?$"
)
_FORWARDS, _BACKWARDS = (
    "forward|fwd|atoz|atob|az|ab|east",
    "reverse|rev|backward|back|return|ztoa|btoa|za|ba|west",
)
WAY = re.compile(f"{_FORWARDS}|(?P<back>{_BACKWARDS})")
_UNIT_COLUMNS = {
    "unit": ("capacity", "reverse_capacity", "bandwidth"),
    "delay_unit": ("delay",),
    "length_unit": ("length",),
}
_LISTS = "risk_groups", "current_path", "assumed"
_FURTHER_WORK = frozenset({*_UNIT_COLUMNS, *_LISTS, "pinned"})
_EVERY_KIND = LINK_FIELDS, DEMAND_FIELDS, NODE_FIELDS, OFFER_FIELDS, INTERFACE_FIELDS
_MOST_WORDS_IN_A_WAY = 3  # as in "Z to A"
IGNORED = "ignore"
_BY_UNIT_ALONE = 99  # the rank of a title such as "km"
TRUTHS = dict.fromkeys(["true", "yes", "y", "x", "1"], True) | dict.fromkeys(["false", "no", "n", "0"], False)


class Uncalculated(str):
    """A workbook's formula that has no stored value."""


@dataclass
class Column:
    """A column or an attribute whose meaning is known, and how to read its cells."""

    key: Any
    """Its place in a row, or its name among attributes."""
    title: str
    units: Units | None
    unit: str = ""
    mark: str | None = "."
    is_forced: bool = False
    """The user gave the unit, so the file has no say."""

    @cached_property
    def _size(self) -> str:
        if not self.is_forced and self.units in (RATE, LOAD):
            require_bits_or_bytes(self.title)
        return unit_size(self.unit, self.units or {}) if self.unit else "1"

    def read(self, cell: object, unit: str | None = None) -> Any:
        """`unit` is the row's own, which counts if the column has none."""
        try:
            if isinstance(cell, Uncalculated):
                raise InputError(
                    f"the formula {brief(cell)} has no stored value; open the workbook, and save it"
                )
            if self.units is None:
                return cell if isinstance(cell, list | tuple) else as_text(cell) or None
            if unit and not self.unit:
                return read_number(cell, self.units, unit_size(unit, self.units), self.mark)
            number = read_number(cell, self.units, self._size, self.mark)
            if self.unit == "%" and number is not None and not re.search("[a-df-zA-DF-Z]", str(cell)):
                return Share(number)
            return number
        except InputError as error:
            raise InputError(f"{brief(self.title)}: {error}") from None


def as_text(cell: object) -> str:
    if type(cell) is str and cell.isascii():
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else tidy(str(cell))


def stated_roles(options: ImportOptions) -> dict[str, str]:
    """The option `columns`, by titles as `squeezed` gives them. Title and role may come in either order."""
    roles, every = {}, {IGNORED}.union(*_EVERY_KIND)
    aliases = {role: role for role in every} | {"from": "source", "to": "target", "demand": "bandwidth"}
    for title, role in options.columns.items():
        if role not in aliases and title not in aliases:
            raise InputError(f"columns: {brief(role)} is no role; use one of {', '.join(sorted(every))}")
        title, role = (title, role) if role in aliases else (role, title)
        roles[squeezed(title)] = aliases[role]
    return roles


def match_columns(
    titles: Iterable[tuple[Any, str]], fields: Fields, options: ImportOptions
) -> dict[str, Column]:
    """The column for each field that has one, out of pairs of key and title."""
    found: dict[str, tuple[int, Column]] = {}
    roles = stated_roles(options) if options.columns else {}
    for key, title in titles:
        role = roles.get(squeezed(title)) if roles else None
        for field, rank, unit in _stated(title, role, fields) if role else _guessed(title, fields):
            if field not in found or rank < found[field][0]:
                found[field] = (
                    rank,
                    with_stated_unit(Column(key, title, fields[field][1], unit), field, options),
                )
    return {field: column for field, (_, column) in found.items()}


def has_role(title: str, options: ImportOptions) -> bool:
    """Whether a title means something in any kind of table."""
    return any(match_columns([(0, title)], fields, options) for fields in _EVERY_KIND)


def with_stated_unit(column: Column, role: str, options: ImportOptions) -> Column:
    units = {squeezed(key): unit for key, unit in options.units.items()}
    if column.units is not None and (unit := units.get(squeezed(column.title)) or units.get(squeezed(role))):
        column.unit, column.is_forced = unit, True
    return column


def _stated(title: str, role: str, fields: Fields) -> list[tuple[str, int, str]]:
    """The role that the user gave, with any unit that the title ends in."""
    if role not in fields:
        return []
    last = re.search(r"[^\s_(\[]*(?=[)\]]?$)", title)
    unit = (
        last[0]
        if last and (last[0] in (fields[role][1] or ()) or squeezed(last[0]) in (fields[role][1] or ()))
        else ""
    )
    return [(role, -1, unit)]


def _guessed(title: str, fields: Fields) -> list[tuple[str, int, str]]:
    """A metric also stands in for the cost, where there is none."""
    if len(title) > LONGEST_NAME or not any(map(str.isalpha, title)):
        return []
    title, is_back = _without_way(title, fields) if "reverse_capacity" in fields else (title, False)
    meanings = [meaning] if (meaning := _meaning(title, fields)) else []
    if meaning and meaning[0] == "cost":
        also = _meaning(title, {"metric": fields["metric"]})
        if also and also[1] < _BY_UNIT_ALONE:
            meanings = [also] if is_back else [meaning, also]
    return [(f"reverse_{field}" if is_back else field, rank, unit) for field, rank, unit in meanings]


def _without_way(title: str, fields: Fields) -> tuple[str, bool]:
    """A title such as "Capacity Z-A (Gbps)" less its direction, and whether that is the way back."""
    if not WAY.search(squeezed(title)):
        return title, False
    words = list(re.finditer(r"[^\W_]+", title))
    spans = (
        (first, last) for at, first in enumerate(words) for last in words[at : at + _MOST_WORDS_IN_A_WAY]
    )
    for first, last in spans:
        if way := WAY.fullmatch(squeezed(title[first.start() : last.end()])):
            rest = re.sub(r"\(\s*\)", "", title[: first.start()] + title[last.end() :]).strip(" _-")
            if (meaning := _meaning(rest, fields)) and meaning[0] in WAY_BACK:
                return rest, bool(way["back"])
    return title, False


@cache
def _each_of(names: str) -> tuple[str, ...]:
    return tuple(names.split())


def _meaning(title: str, fields: Fields) -> tuple[str, int, str] | None:
    """The field, how far down its names the title is, and the unit that the title gives."""
    stem, bracketed = re.fullmatch(r"([^(\[]*)[(\[]?([^)\]]*).*", title, re.DOTALL).groups()  # type: ignore[union-attr]
    stem = squeezed(stem)
    for name in dict.fromkeys([stem, _QUALIFIER.sub("", stem)]):
        for field, (names, units) in fields.items():
            if not name.startswith(_each_of(names)):
                continue  # This keeps a header of thousands of times quick.
            for rank, known in enumerate(_each_of(names)):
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
    return next(
        (
            (field, _BY_UNIT_ALONE, stem)
            for field, (_, units) in fields.items()
            if units and len(stem) > 1 and stem in units
        ),
        None,
    )


def read_rows(columns: Mapping[str, Column], rows: list[list[Any]]) -> Iterator[dict[str, Any]] | None:
    """As `read_record` for each row, but a column at a time, which is far quicker.

    None if some row needs that after all: to name a fault, or because its cells depend on each other.
    """
    if not _FURTHER_WORK.isdisjoint(columns):
        return None
    values = []
    for column in columns.values():
        cells = [row[column.key] for row in rows]
        if not set(map(type, cells)) <= {str, float, int, NoneType}:
            return None
        try:
            values.append(map({cell: column.read(cell) for cell in set(cells)}.__getitem__, cells))
        except InputError:
            return None
    records = map(dict, map(zip, repeat(list(columns)), zip(*values, strict=True)))
    return (r if None not in r.values() else {k: v for k, v in r.items() if v is not None} for r in records)


def read_record(where: str, columns: Mapping[str, Column], cells: Any) -> dict[str, Any]:
    """The fields that are not blank. `cells` is a row, or a mapping that has each column's key."""
    try:
        record = {
            field: value
            for field, column in columns.items()
            if (value := column.read(cells[column.key])) is not None
        }
        if not _FURTHER_WORK.isdisjoint(record):
            _refine(record, columns, cells)
    except InputError as error:
        raise InputError(f"{where}, {error}") from None
    return record


def note_unknown_numbers(where: str, columns: Mapping[str, Column], cells: Any, draft: Draft) -> None:
    """Name the placeholders among the cells that `read_record` left out."""
    titles = {column.key: column.title for column in columns.values() if column.units is not None}
    for key, title in titles.items():
        if is_unknown(cells[key]):
            draft.note_unknown(where, title)


def missing_value(where: str, column: Column, cell: object, remedy: str) -> InputError:
    """The refusal of a blank or a placeholder in a column that cannot do without a value."""
    fault = f"is {brief(cell)}, not a number" if is_unknown(cell) else "is empty"
    return InputError(f"{where}: {brief(column.title)} {fault}; {remedy}")


def _refine(record: dict[str, Any], columns: Mapping[str, Column], cells: Any) -> None:
    for unit_field, fields in _UNIT_COLUMNS.items():
        unit = record.pop(unit_field, None)
        is_general = unit_field == "unit" and unit and squeezed(columns["unit"].title) in ("unit", "units")
        for field in (
            record.keys() & {*fields, *(("load", "reverse_load") if is_general else ())} if unit else ()
        ):
            record[field] = columns[field].read(cells[columns[field].key], as_text(unit))
    for field in _LISTS:
        if field in record:
            record[field] = _names(record[field])
    if "pinned" in record:
        record["pinned"] = TRUTHS.get(as_text(record["pinned"]).casefold(), record["pinned"])


def _names(cell: Any) -> list[str]:
    """A list of ids, from a list, from JSON, or from text with separators."""
    if isinstance(cell, str):
        try:
            cell = json.loads(cell) if re.match(r'\[(\]|")', cell) else re.split("[;,|]", cell)
        except (ValueError, RecursionError):
            raise InputError(f"{brief(cell)} is not a list of names") from None
    return [name for name in map(as_text, cell) if name]
