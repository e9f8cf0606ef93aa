"""The draft of an import: what the files say, before anything that is missing is filled in.

Each item has a field `where`, which names its file and row for messages.
"""

import hashlib
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from netfront.core.documents import brief, examples_of
from netfront.core.network import AssumedField, LinkModel
from netfront.formats.draft.link_state import LinkStateFacts
from netfront.formats.draft.options import ImportOptions
from netfront.formats.draft.quantities import Units, unit_size

LONGEST_ID = 200
"""The most characters in the id of a node, link, demand or offer."""
LONGEST_NAME = 500
"""The most characters in the name of a network, file or column."""
_KEPT_AT_EACH_END = 90
"""The characters that are kept at the start and at the end of an id that is too long."""
_DIGEST_LENGTH = 16
"""The hexadecimal digits that stand for the middle of an id that is too long."""
_PLACES_SHOWN = 3
"""The most places that a warning of unknown values names."""


@dataclass(slots=True)
class NodeDraft:
    """A node as a file gives it."""

    where: str
    id: str
    name: str | None = None
    lon: float | None = None
    lat: float | None = None
    position: tuple[float, float] | None = None
    """The node's x and y, which may be degrees or may be pixels."""
    address: str | None = None
    sid: float | None = None


@dataclass(slots=True)
class LinkDraft:
    """A link as a file gives it, but with rates in Mbit/s, its delay in ms and its length in km."""

    where: str
    source: str
    target: str
    id: str | None = None
    capacity: float | None = None
    module_capacity: float | None = None
    """The capacity of the first module that SNDlib offers for the link, which stands in for a missing one."""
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
    """Whether the link runs only from source to target. It is None if the file does not say."""
    way_back: dict[str, float] | None = None
    """The file's values for the other direction: any of capacity, cost, delay, length and load."""

    def assume(self, *fields: AssumedField) -> None:
        """Mark the values of some fields as stand-ins."""
        # The list is replaced and not changed, because the two directions of a link may share it.
        self.assumed = sorted({*(self.assumed or ()), *fields}) or None


@dataclass(slots=True)
class DemandDraft:
    """A demand as a file gives it, but with its bandwidth in Mbit/s."""

    where: str
    source: str
    target: str
    bandwidth: float
    id: str | None = None
    extras: dict[str, Any] | None = None
    """The values of any optional fields of `Demand`, by their names."""
    time: str | None = None
    """The time that the demand's row states, as the file writes it."""


@dataclass
class Matrix:
    """The demands of one file, sheet or table."""

    name: str
    demands: list[DemandDraft]
    time: str | None = None
    """The time at which the traffic was measured, if the file states one."""
    is_square: bool = True
    """Whether the demands came as a grid. A list may be just a part of the traffic, beside other lists."""


@dataclass
class Draft:
    """All that the files of one import say, and the warnings that have come up so far."""

    options: ImportOptions = field(default_factory=ImportOptions)
    name: str | None = None
    link_model: LinkModel | None = None
    nodes: list[NodeDraft] = field(default_factory=list)
    links: list[LinkDraft] = field(default_factory=list)
    matrices: list[Matrix] = field(default_factory=list)
    demands: list[DemandDraft] = field(default_factory=list)
    """The traffic. The demands of `matrices` are added to it once their time slots are settled."""
    sample_demands: list[DemandDraft] = field(default_factory=list)
    """The demands that a published network comes with. They are used only if there is no other traffic."""
    offers: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    """The offers of capacity, each as the place where it was read and its fields."""
    link_state: LinkStateFacts = field(default_factory=LinkStateFacts)
    loads: list[dict[str, Any]] = field(default_factory=list)
    """The measured loads, each with its `link`, the `source` node that sends it, and the `load` in Mbit/s."""
    problem: dict[str, Any] | None = None
    """The problem of a job, if a file holds one."""
    search: dict[str, Any] | None = None
    """The search options of a job, if a file holds them."""
    tables: list[dict[str, Any]] = field(default_factory=list)
    """A description of how each table was read, for a preview."""
    titles: set[str] = field(default_factory=set)
    """The titles of all the columns and attributes in the files."""
    roles_without_unit: set[str] = field(default_factory=set)
    """The roles whose unit some file left to be guessed."""
    is_own_format: bool = False
    """Whether the network came as Netfront's own JSON, whose values are taken as they are meant."""
    remarks: list[str] = field(default_factory=list)
    """The warnings that are complete sentences, unlike those that `note` counts."""
    _notes: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The cases of each warning that `note` counts."""
    _unknown_places: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The places of the placeholders, by what became of them."""

    def note(self, what: str, example: str) -> None:
        """Count one more case of an assumption or omission.

        The warning is the count, then `what`, then a few examples: "2 link(s) have no delay: 'a', 'b'".
        """
        self._notes[what].append(example)

    def note_unknown(self, where: str, title: str, outcome: str = "were read as not given") -> None:
        """Count one more placeholder, such as n/a, that stands where a number should."""
        self._unknown_places[outcome].append(f"{where}, {brief(title)}")

    def made_up_id(self, name: str) -> str:
        """Return an id that was put together from others, with a digest for its middle if it is too long."""
        if len(name) <= LONGEST_ID:
            return name
        digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:_DIGEST_LENGTH]
        short = f"{name[:_KEPT_AT_EACH_END]}~{digest}~{name[-_KEPT_AT_EACH_END:]}"
        self.note(f"id(s) would have over {LONGEST_ID} characters, and were shortened in the middle", short)
        return short

    def unit_size_of(self, role: str, units: Units, usual: str) -> str:
        """Return the size of the unit that the options give a role, or else the format's `usual` size."""
        return unit_size(self.options.units[role], units) if role in self.options.units else usual

    def warnings(self) -> list[str]:
        """Return every warning of the import: unknown values, then counted notes, then remarks."""
        unknown = [
            f"{len(places)} value(s) are unknown, and {outcome}: {_list_places(places)}"
            for outcome, places in self._unknown_places.items()
        ]
        notes = [f"{len(cases)} {what}: {examples_of(cases)}" for what, cases in self._notes.items()]
        return unknown + notes + self.remarks


def _list_places(places: list[str]) -> str:
    """List the first few places. Each is given in full, since shortening it would lose the line's number."""
    more = f"; and {len(places) - _PLACES_SHOWN} more" if len(places) > _PLACES_SHOWN else ""
    return "; ".join(places[:_PLACES_SHOWN]) + more
