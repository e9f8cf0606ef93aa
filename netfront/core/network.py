"""The network document: nodes, the links between them, and the defaults for what a link leaves out."""

import ipaddress
import math
from collections.abc import Iterable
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

KM_PER_MS = 200.0
"""The speed of light in fibre."""
UNKNOWN_DELAY_MS = 1.0
"""The delay of a link that states none, and whose ends have no coordinates."""
MAX_METRIC = 2**24 - 1
"""The highest IGP metric, which is that of IS-IS with wide metrics."""
FIRST_LABEL = 16
"""The lowest MPLS label that is not reserved."""
LAST_LABEL = 2**20 - 1
MAX_LONGITUDE = 180
MAX_LATITUDE = 90
_MOST_MISTAKES = 2
"""The number of nodes off the globe that are taken for mistakes even in the smallest network."""
_EARTH_RADIUS_KM = 6371.0
_ASSUMPTIONS: dict[AssumedField, tuple[str, str]] = {
    "capacity": ("capacity", "so their real utilisation may differ"),
    "metric": ("IGP metric", "so the real routers may take other paths"),
}
"""For each field that an import may assume: its name in a warning, and what follows from assuming it."""


def is_address(text: str) -> bool:
    """Return whether a text is an IPv4 or IPv6 address, with or without a prefix length."""
    try:
        ipaddress.ip_interface(text)
    except ValueError:
        return False
    # An IPv6 address may end with % and a zone, which can be any text at all.
    return "%" not in text


def _require_address(text: str) -> str:
    if not is_address(text):
        raise InputError(f"{brief(text)} is not an IP address; write it like 192.0.2.1 or 192.0.2.1/31")
    return text


def nearest_metric(value: float) -> int:
    """Return a value rounded half up, and kept within the range of an IGP metric."""
    return min(max(math.floor(value + 0.5), 1), MAX_METRIC)


def are_plane_coordinates(points: Iterable[tuple[float, float]], most_mistakes: float) -> bool:
    """Return whether pairs of lon and lat are really a drawing's x and y, because too many are off the globe.

    Up to `most_mistakes` of them are taken for mistyped degrees instead, which `Node` refuses. The callers
    differ in that number. An import allows for one mistake, since other tools' files often hold drawings.
    A `Network` is meant to hold degrees, so it allows for mistakes in half of its nodes.
    """
    off_globe = [(lon, lat) for lon, lat in points if abs(lon) > MAX_LONGITUDE or abs(lat) > MAX_LATITUDE]
    return len(off_globe) > most_mistakes


Address = Annotated[Id, AfterValidator(_require_address)]
Metric = Annotated[int, Field(strict=True, ge=1, le=MAX_METRIC)]
Label = Annotated[int, Field(strict=True, ge=FIRST_LABEL, le=LAST_LABEL)]


class Node(Document):
    """A router or a site."""

    id: Id
    name: Name | None = None
    lon: Annotated[Number, Field(ge=-MAX_LONGITUDE, le=MAX_LONGITUDE)] | None = None
    """The longitude, in degrees east."""
    lat: Annotated[Number, Field(ge=-MAX_LATITUDE, le=MAX_LATITUDE)] | None = None
    """The latitude, in degrees north."""
    address: Address | None = None
    """The router's loopback address."""
    sid: Label | None = None
    """The MPLS label of the router's node segment."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.lon is None) != (self.lat is None):
            raise InputError("give both lon and lat, or neither")
        return self

    def km_to(self, other: "Node") -> float | None:
        """Return the great-circle distance to another node, or None unless both have coordinates."""
        if self.lon is None or self.lat is None or other.lon is None or other.lat is None:
            return None
        own_lat = math.radians(self.lat)
        other_lat = math.radians(other.lat)
        lon_difference = math.radians(other.lon - self.lon)
        north_south = math.sin((other_lat - own_lat) / 2) ** 2
        east_west = math.cos(own_lat) * math.cos(other_lat) * math.sin(lon_difference / 2) ** 2
        haversine = north_south + east_west
        return 2 * _EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))


class Link(Document):
    """A connection between two nodes. Links may be parallel."""

    id: Id
    source: Id
    target: Id
    capacity: Positive
    """The capacity of each of the link's channels, in Mbit/s."""
    cost: Amount = 1.0
    delay: Amount | None = None
    """The delay in ms. Default: the great-circle distance at 200 km/ms, or 1 ms without coordinates."""
    load: Amount = 0.0
    """The background load that is already on each of the link's channels, in Mbit/s."""
    risk_groups: list[Id] = Field(default_factory=list)
    """The names of the link's shared-risk groups. The links of one group fail together."""
    metric: Metric | None = None
    """The IGP metric from source to target. Default: `cost`, rounded."""
    reverse_metric: Metric | None = None
    """The IGP metric from target to source. Default: `metric`."""
    source_interface: Id | None = None
    target_interface: Id | None = None
    source_address: Address | None = None
    target_address: Address | None = None
    assumed: list[AssumedField] | None = None
    """The fields whose values an import had to assume. Remove a name here once you have the true value."""

    def is_assumed(self, field: AssumedField) -> bool:
        """Return whether a field's value is a stand-in, as the cost is for a metric that is not stated."""
        return field in (self.assumed or ()) or (field == "metric" and self.metric is None)

    def metrics(self) -> tuple[int, int]:
        """Return the IGP metric from source to target, and that from target to source."""
        metric = self.metric or nearest_metric(self.cost)
        return metric, self.reverse_metric or metric


def _can_drop_drawing(fields: Any) -> bool:
    """Return whether an unchecked network has a drawing's coordinates, on which no link's delay depends."""
    try:
        points = [(node.get("lon") or 0, node.get("lat") or 0) for node in fields["nodes"]]
        most_mistakes = max(len(fields["nodes"]) / 2, _MOST_MISTAKES)
        if not are_plane_coordinates(points, most_mistakes):
            return False
        return all(link.get("delay") is not None for link in fields["links"])
    except (TypeError, KeyError, AttributeError):
        # The fields are malformed, and the validation that follows says how.
        return False


class Network(Document):
    """Nodes, and the links between them. `parse` takes a dictionary or JSON, and raises InputError.

    Args:
        nodes: each with an `id`, and optionally a `name`, `lon` and `lat`.
        links: each with an `id`, `source`, `target` and `capacity`, and optionally more.
        link_model: `duplex`, `shared` or `directed`.
        name: a name to show to people.

    Example:
        >>> link = {"id": "l1", "source": "AMS", "target": "FRA", "capacity": 10_000}
        >>> network = netfront.Network.parse({"nodes": [{"id": "AMS"}, {"id": "FRA"}], "links": [link]})
        >>> network.links[0].capacity
        10000.0
    """

    name: Name | None = None
    link_model: LinkModel = "duplex"
    """A link has a channel each way (duplex), one for both ways (shared), or one to its target (directed)."""
    nodes: list[Node] = Field(min_length=1, fail_fast=True)
    links: list[Link] = Field(min_length=1, fail_fast=True)
    _was_drawing: bool = PrivateAttr(False)

    @model_validator(mode="wrap")
    @classmethod
    def _drop_drawing(cls, fields: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if not _can_drop_drawing(fields):
            return validate(fields)
        nodes = [node | {"lon": None, "lat": None} for node in fields["nodes"]]
        network = validate(fields | {"nodes": nodes})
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
        nodes = counted(len(self.nodes), "node")
        links = counted(len(self.links), f"{self.link_model} link")
        counts = f"{nodes}, {links}"
        return f"{brief(self.name)}: {counts}" if self.name else f"of {counts}"

    def link_delays(self) -> list[float]:
        """Return the delay of each link, in ms, with the default for a link that states none."""
        return [UNKNOWN_DELAY_MS if delay is None else delay for delay in self._known_delays()]

    def warnings(self) -> list[str]:
        """Return a warning if some delays had to be assumed, or if the coordinates were dropped."""
        unknown = [
            link.id for link, delay in zip(self.links, self._known_delays(), strict=True) if delay is None
        ]
        if unknown:
            examples = examples_of(unknown)
            return [f"{len(unknown)} link(s) have no delay and no coordinates; 1 ms assumed: {examples}"]
        if self._was_drawing:
            return ["most nodes' lon and lat are off the globe, so all were dropped"]
        return []

    def assumptions(self) -> dict[AssumedField, str]:
        """Return, for each field that is assumed on some links, a sentence on which and with what effect."""
        sentences = {}
        for field, (name, consequence) in _ASSUMPTIONS.items():
            ids = [link.id for link in self.links if link.is_assumed(field)]
            if ids:
                share = f"{len(ids):,} of {counted(len(self.links), 'link')}"
                sentences[field] = f"the {name} of {share} is assumed, {consequence}: {examples_of(ids)}"
        return sentences

    def with_defaults(self) -> "Network":
        """Return a copy of the network with every link's delay spelled out."""
        links = [
            link if link.delay is not None else link.model_copy(update={"delay": delay})
            for link, delay in zip(self.links, self.link_delays(), strict=True)
        ]
        return self.model_copy(update={"links": links})

    def _known_delays(self) -> list[float | None]:
        """Return each link's delay as stated or as it follows from coordinates, or else None."""
        nodes = {node.id: node for node in self.nodes}

        def known_delay(link: Link) -> float | None:
            if link.delay is not None:
                return link.delay
            km = nodes[link.source].km_to(nodes[link.target])
            return None if km is None else km / KM_PER_MS

        return [known_delay(link) for link in self.links]
