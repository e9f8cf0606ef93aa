"""What files say, before anything missing is filled in. Each item knows where it was read."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from netfront.core.documents import examples_of
from netfront.core.network import LinkModel
from netfront.formats.adjacencies import Database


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


@dataclass
class Draft:
    """Every file of one import adds to the same draft."""

    name: str | None = None
    link_model: LinkModel | None = None
    nodes: list[NodeDraft] = field(default_factory=list)
    links: list[LinkDraft] = field(default_factory=list)
    demands: list[DemandDraft] = field(default_factory=list)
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
    remarks: list[str] = field(default_factory=list)
    """Warnings that are whole already."""
    _notes: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def note(self, what: str, example: str) -> None:
        """Count one more case of an assumption or omission. `what` reads on from the count."""
        self._notes[what].append(example)

    def warnings(self) -> list[str]:
        return [
            f"{len(cases)} {what}: {examples_of(cases)}" for what, cases in self._notes.items()
        ] + self.remarks
