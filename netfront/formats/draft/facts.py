"""What files say, before anything missing is filled in. Each item knows where it was read."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from netfront.core.documents import brief, examples_of
from netfront.core.network import AssumedField, LinkModel
from netfront.formats.draft.adjacencies import Database
from netfront.formats.draft.options import ImportOptions
from netfront.formats.draft.quantities import Units, unit_size

LONGEST_ID = 200
LONGEST_NAME = 500
_KEPT_AT_EACH_END = 90  # characters of an id that is too long
_PLACES_SHOWN = 3


@dataclass(slots=True)
class NodeDraft:
    """A node as a file gives it."""

    where: str
    id: str
    name: str | None = None
    lon: float | None = None
    lat: float | None = None
    position: tuple[float, float] | None = None
    """An x and y that may be degrees, or may be pixels."""
    address: str | None = None
    sid: float | None = None


@dataclass(slots=True)
class LinkDraft:
    """A link as a file gives it, in our units."""

    where: str
    source: str
    target: str
    id: str | None = None
    capacity: float | None = None
    module_capacity: float | None = None
    cost: float | None = None
    delay: float | None = None
    length: float | None = None
    load: float | None = None
    risk_groups: list[str] | None = None
    metric: float | None = None
    reverse_metric: float | None = None
    source_interface: str | None = None
    target_interface: str | None = None
    source_address: str | None = None
    target_address: str | None = None
    assumed: list[AssumedField] | None = None
    is_one_way: bool | None = None
    """None where the file does not say, as in most tables."""
    way_back: dict[str, float] | None = None
    """What a file gives for the other direction: any of capacity, cost, delay, length and load."""

    def assume(self, *fields: AssumedField) -> None:
        """Mark some values as stand-ins. The list is made anew, since two directions may share one."""
        self.assumed = sorted({*(self.assumed or ()), *fields}) or None


@dataclass(slots=True)
class DemandDraft:
    """A demand as a file gives it, in Mbit/s."""

    where: str
    source: str
    target: str
    bandwidth: float
    id: str | None = None
    extras: dict[str, Any] | None = None
    """The optional fields of a demand."""
    time: str | None = None


@dataclass
class Matrix:
    """The demands of one file, sheet or table."""

    name: str
    demands: list[DemandDraft]
    time: str | None = None
    """If it states one."""
    is_square: bool = True
    """A list may instead be a part of the traffic, which other lists complete."""


@dataclass
class Draft:
    """Every file of one import adds to the same draft."""

    options: ImportOptions = field(default_factory=ImportOptions)
    name: str | None = None
    link_model: LinkModel | None = None
    nodes: list[NodeDraft] = field(default_factory=list)
    links: list[LinkDraft] = field(default_factory=list)
    matrices: list[Matrix] = field(default_factory=list)
    demands: list[DemandDraft] = field(default_factory=list)
    """Those of `matrices` join these once their times are settled."""
    sample_demands: list[DemandDraft] = field(default_factory=list)
    """Those that a published network comes with. They give way to any other traffic."""
    offers: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    """Each as where it was read, and its fields."""
    link_state: Database = field(default_factory=Database)
    loads: list[dict[str, Any]] = field(default_factory=list)
    """Those that were measured, each with its `link` and `source`."""
    problem: dict[str, Any] | None = None
    """A job's problem, where a file holds one."""
    search: dict[str, Any] | None = None
    tables: list[dict[str, Any]] = field(default_factory=list)
    """How each was read, for a preview."""
    titles: set[str] = field(default_factory=set)
    """Of all columns and attributes seen."""
    unitless: set[str] = field(default_factory=set)
    """The roles whose unit some file left to be guessed."""
    is_own_format: bool = False
    """Our JSON has its own defaults, so nothing in it is second-guessed."""
    remarks: list[str] = field(default_factory=list)
    """Warnings that are whole already."""
    _notes: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    _unknown_places: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def note(self, what: str, example: str) -> None:
        """Count one more case of an assumption or omission. `what` reads on from the count."""
        self._notes[what].append(example)

    def note_unknown(self, where: str, title: str, outcome: str = "were read as not given") -> None:
        """Count one more placeholder, such as n/a, that stands where a number should."""
        self._unknown_places[outcome].append(f"{where}, {brief(title)}")

    def made_up_id(self, name: str) -> str:
        """An id that is put together from others. If it is too long, a digest stands for its middle."""
        if len(name) <= LONGEST_ID:
            return name
        digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:16]
        short = f"{name[:_KEPT_AT_EACH_END]}~{digest}~{name[-_KEPT_AT_EACH_END:]}"
        self.note(f"id(s) would have over {LONGEST_ID} characters, and were shortened in the middle", short)
        return short

    def size_of(self, role: str, units: Units, usual: str) -> str:
        """The size of a role's unit in a format that has a `usual` one."""
        return unit_size(self.options.units[role], units) if role in self.options.units else usual

    def warnings(self) -> list[str]:
        unknown = [
            f"{len(places)} value(s) are unknown, and {outcome}: {_first_of(places)}"
            for outcome, places in self._unknown_places.items()
        ]
        notes = [f"{len(cases)} {what}: {examples_of(cases)}" for what, cases in self._notes.items()]
        return unknown + notes + self.remarks


def _first_of(places: list[str]) -> str:
    """Each place is given in full, since a quotation that is cut short would lose the line's number."""
    more = f"; and {len(places) - _PLACES_SHOWN} more" if len(places) > _PLACES_SHOWN else ""
    return "; ".join(places[:_PLACES_SHOWN]) + more
