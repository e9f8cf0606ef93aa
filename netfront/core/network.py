"""What a network is."""

import ipaddress
import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ModelWrapValidatorHandler, PrivateAttr, model_validator

from netfront.core.display import counted, html_table
from netfront.core.documents import (
    Amount,
    Document,
    Id,
    InputError,
    Name,
    Number,
    Positive,
    brief,
    examples_of,
    look_up,
    require_unique,
)

LinkModel = Literal["duplex", "shared", "directed"]
AssumedField = Literal["capacity", "metric"]

KM_PER_MS = 200.0  # light in fibre
UNKNOWN_DELAY_MS = 1.0
MAX_METRIC = 2**24 - 1  # the widest that IS-IS carries
FIRST_LABEL, LAST_LABEL = 16, 2**20 - 1  # MPLS reserves those below
_EARTH_RADIUS_KM = 6371.0
_ASSUMPTIONS: dict[AssumedField, tuple[str, str]] = {
    "capacity": ("capacity", "so their real utilisation may differ"),
    "metric": ("IGP metric", "so the real routers may take other paths"),
}


def is_address(text: str) -> bool:
    """Whether it is an IPv4 or IPv6 address, with or without a prefix length."""
    try:
        return bool(ipaddress.ip_interface(text)) and "%" not in text  # any text may follow a %
    except ValueError:
        return False


def _require_address(text: str) -> str:
    if not is_address(text):
        raise InputError(f"{brief(text)} is not an IP address; write it like 192.0.2.1 or 192.0.2.1/31")
    return text


def nearest_metric(value: float) -> int:
    """Rounded half up, and kept within the range of a metric."""
    return min(max(math.floor(value + 0.5), 1), MAX_METRIC)


Address = Annotated[Id, AfterValidator(_require_address)]
Metric = Annotated[int, Field(strict=True, ge=1, le=MAX_METRIC)]
Label = Annotated[int, Field(strict=True, ge=FIRST_LABEL, le=LAST_LABEL)]


class Node(Document):
    """A router or a site."""

    id: Id
    name: Name | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    address: Address | None = None
    """Its loopback."""
    sid: Label | None = None
    """The MPLS label of its node segment."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.lon is None) != (self.lat is None):
            raise InputError("give both lon and lat, or neither")
        return self

    def km_to(self, other: "Node") -> float | None:
        """The great-circle distance, if both nodes have coordinates."""
        if self.lon is None or self.lat is None or other.lon is None or other.lat is None:
            return None
        here, there, across = map(math.radians, (self.lat, other.lat, other.lon - self.lon))
        haversine = (
            math.sin((there - here) / 2) ** 2 + math.cos(here) * math.cos(there) * math.sin(across / 2) ** 2
        )
        return 2 * _EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))


class Link(Document):
    """A connection between two nodes. Links may be parallel."""

    id: Id
    source: Id
    target: Id
    capacity: Positive
    """Mbit/s, for each channel."""
    cost: Amount = 1.0
    delay: Amount | None = None
    """In ms. Default: the great-circle distance at 200 km/ms, or 1 ms without coordinates."""
    load: Amount = 0.0
    """Mbit/s already on each channel."""
    risk_groups: list[Id] = Field(default_factory=list)
    """Links that share a name here fail together."""
    metric: Metric | None = None
    """The IGP metric from source to target. Default: `cost`, rounded."""
    reverse_metric: Metric | None = None
    """From target to source. Default: `metric`."""
    source_interface: Id | None = None
    target_interface: Id | None = None
    source_address: Address | None = None
    target_address: Address | None = None
    assumed: list[AssumedField] | None = None
    """The fields whose values an import had to assume. Remove a name here once you have the true value."""

    def is_assumed(self, field: AssumedField) -> bool:
        """Whether the value is a stand-in. A link that states no metric has its cost as one."""
        return field in (self.assumed or ()) or (field == "metric" and self.metric is None)

    def metrics(self) -> tuple[int, int]:
        """From source to target, and back."""
        metric = self.metric or nearest_metric(self.cost)
        return metric, self.reverse_metric or metric


def _is_drawing(fields: Any) -> bool:
    """Whether a network's coordinates are plainly those of a plane, and no delay depends on them.

    A few that are off the globe are mistakes, and are refused.
    """
    try:
        off_globe = sum(
            abs(node.get("lon") or 0) > 180 or abs(node.get("lat") or 0) > 90 for node in fields["nodes"]
        )
        return off_globe > max(len(fields["nodes"]) / 2, 2) and all(
            k.get("delay") is not None for k in fields["links"]
        )
    except (TypeError, KeyError, AttributeError):
        return False  # validation names the fault


class Network(Document):
    """Nodes, and the links between them. `parse` takes a dictionary or JSON, and raises InputError.

    Args:
        nodes: each with an `id`, and optionally a `name`, `lon` and `lat`.
        links: each with an `id`, `source`, `target` and `capacity`, and optionally more.
        link_model: `duplex`, `shared` or `directed`.
        name: for people.

    Example:
        >>> link = {"id": "l1", "source": "AMS", "target": "FRA", "capacity": 10_000}
        >>> network = netfront.Network.parse({"nodes": [{"id": "AMS"}, {"id": "FRA"}], "links": [link]})
        >>> network.links[0].capacity
        10000.0
    """

    name: Name | None = None
    link_model: LinkModel = "duplex"
    """duplex: a channel each way; shared: one channel for both ways; directed: source to target only."""
    nodes: list[Node] = Field(min_length=1, fail_fast=True)
    links: list[Link] = Field(min_length=1, fail_fast=True)
    _was_drawing: bool = PrivateAttr(False)

    @model_validator(mode="wrap")
    @classmethod
    def _drop_drawing(cls, fields: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if not _is_drawing(fields):
            return validate(fields)
        network = validate(
            fields | {"nodes": [node | {"lon": None, "lat": None} for node in fields["nodes"]]}
        )
        network._was_drawing = True
        return network

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_unique("nodes", (node.id for node in self.nodes))
        require_unique("links", (link.id for link in self.links))
        nodes = {node.id: index for index, node in enumerate(self.nodes)}
        for link in self.links:
            look_up(nodes, link.source, f"source of link {link.id!r}", "node")
            look_up(nodes, link.target, f"target of link {link.id!r}", "node")
            if link.source == link.target:
                raise InputError(f"link {link.id!r} joins node {link.source!r} to itself; remove it")
        return self

    def __repr__(self) -> str:
        return f"<Network {self._summary()}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        fields = "id", "source", "target", "capacity", "cost"
        rows = [
            {name: getattr(link, name) for name in fields} | {"delay": delay, "metric": link.metrics()[0]}
            for link, delay in zip(self.links, self.link_delays(), strict=True)
        ]
        return html_table(f"Network {self._summary()}", rows, self.warnings())

    def _summary(self) -> str:
        counts = f"{counted(len(self.nodes), 'node')}, {counted(len(self.links), f'{self.link_model} link')}"
        return f"{brief(self.name)}: {counts}" if self.name else f"of {counts}"

    def link_delays(self) -> list[float]:
        return [UNKNOWN_DELAY_MS if delay is None else delay for delay in self._known_delays()]

    def warnings(self) -> list[str]:
        """What had to be assumed."""
        unknown = [
            link.id for link, delay in zip(self.links, self._known_delays(), strict=True) if delay is None
        ]
        if not unknown:
            return ["most nodes' lon and lat are off the globe, so all were dropped"] * self._was_drawing
        return [
            f"{len(unknown)} link(s) have no delay and no coordinates; 1 ms assumed: {examples_of(unknown)}"
        ]

    def assumptions(self) -> dict[AssumedField, str]:
        """For `capacity` and for `metric`, if some links have only a stand-in: which, and what follows."""
        sentences = {}
        for field, (name, consequence) in _ASSUMPTIONS.items():
            if ids := [link.id for link in self.links if link.is_assumed(field)]:
                share = f"{len(ids):,} of {counted(len(self.links), 'link')}"
                sentences[field] = f"the {name} of {share} is assumed, {consequence}: {examples_of(ids)}"
        return sentences

    def with_defaults(self) -> "Network":
        """The same network with every link's delay spelled out."""
        links = [
            link if link.delay is not None else link.model_copy(update={"delay": delay})
            for link, delay in zip(self.links, self.link_delays(), strict=True)
        ]
        return self.model_copy(update={"links": links})

    def _known_delays(self) -> list[float | None]:
        nodes = {node.id: node for node in self.nodes}

        def known_delay(link: Link) -> float | None:
            if link.delay is not None:
                return link.delay
            km = nodes[link.source].km_to(nodes[link.target])
            return None if km is None else km / KM_PER_MS

        return [known_delay(link) for link in self.links]
