"""What each router must change to carry out a plan, in no vendor's dialect.

The changes hold only numbers, addresses and checked names, so that no text from a network's description can
become a command on a router.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from ipaddress import ip_interface
from typing import Any

import numpy as np

from netfront.configuration.names import SafeName, link_names, router_names
from netfront.configuration.options import ConfigurationOptions
from netfront.core.arrays import NONE, IntTable
from netfront.core.documents import InputError, brief
from netfront.core.network import MAX_METRIC, Network, Node
from netfront.graph.numbering import FORWARD, direction_of, link_of
from netfront.model.base import Plan
from netfront.model.ip import IpModel

_INTERFACE_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_./:-]{0,63}")
_PLACEHOLDER = re.compile(r"<(?P<kind>[a-z]+)-of-(?P<label>[^>]+)>")
_HIGHEST_METRIC = {"ospf": 2**16 - 1, "isis": MAX_METRIC - 1}
"""The highest usable metric of each protocol. In IS-IS, one more takes the link out of routing."""
_MOST_LISTED_FAULTS = 50


@dataclass(frozen=True)
class SegmentList:
    """A segment routing policy, as its head-end router sees it."""

    endpoint: str
    """The address of the policy's target, or a placeholder for it."""
    labels: tuple[str, ...]
    """The node SIDs of the waypoints and then of the target, or placeholders for them."""

    @property
    def name(self) -> str:
        return "netfront-" + re.sub("[.:]", "-", self.endpoint)

    @property
    def ip_version(self) -> int:
        return 6 if ":" in self.endpoint else 4


@dataclass
class RouterSettings:
    """The settings of one router that a plan changes, as they are either before the change or after it."""

    metrics: dict[str, int] = field(default_factory=dict)
    """The IGP metric of each interface, by its name."""
    policies: list[SegmentList] = field(default_factory=list)
    assumed_metrics: set[str] = field(default_factory=set)
    """The interfaces whose metric is only an assumption, and may not be the one that the router has."""


@dataclass
class RouterChange:
    """The settings that a plan replaces on one router, and those that it puts in their place."""

    before: RouterSettings = field(default_factory=RouterSettings)
    after: RouterSettings = field(default_factory=RouterSettings)


class PlanChanges:
    """The changes that a plan makes to each router.

    Building it raises InputError, with a list of the faults, if the network lacks something that the
    configuration needs or if a change cannot be configured.
    """

    def __init__(
        self, model: IpModel[Any], network: Network, plan: Plan, options: ConfigurationOptions
    ) -> None:
        self._network = network
        self._graph = model.graph
        self._options = options
        self._router_names = router_names(model)
        self._link_names = link_names(model)
        self._faults: list[str] = []
        self.by_node: dict[int, RouterChange] = defaultdict(RouterChange)
        """The change to each router that has one, by the number of its node."""

        planned = model.configuration(plan)
        self._add_metrics(model.today.metric.tolist(), planned.metric.tolist())
        self._add_policies(_policy_routes(model.today.policies), _policy_routes(planned.policies))
        self._require_no_faults()

    def _add_metrics(self, before: list[float], after: list[float]) -> None:
        """Record each arc whose metric changes, or the fault that stands in the way."""
        if before == after:
            return
        arcs_of_interface = defaultdict(list)
        for arc in self._graph.arcs.tolist():
            arcs_of_interface[self._graph.tail[arc], self._interface_of(arc)].append(arc)

        protocol = self._options.protocol
        highest_metric = _HIGHEST_METRIC[protocol]
        for arc in np.flatnonzero(np.not_equal(before, after)).tolist():
            interface = self._interface_of(arc)
            arcs_on_interface = arcs_of_interface[self._graph.tail[arc], interface]
            link = f"link {self._graph.link_ids[link_of(arc)]!r}"
            if interface and not _INTERFACE_NAME.fullmatch(interface):
                wrong_field = f"{_interface_field(arc)} of {link}"
                self._faults.append(f"correct the {wrong_field}: {brief(interface)} is no interface's name")
            elif interface and any(after[other] != after[arc] for other in arcs_on_interface):
                self._faults.append(f"{link} must keep its metric, since other links share its {interface}")
            elif max(before[arc], after[arc]) > highest_metric:
                self._faults.append(
                    f"{link} has or gets a metric over {highest_metric}, the most for {protocol}"
                )
            else:
                self._add_metric(arc, int(before[arc]), int(after[arc]))

    def _add_metric(self, arc: int, before: int, after: int) -> None:
        """Record the change of one arc's metric, on the router from which the arc leaves."""
        link = self._network.links[link_of(arc)]
        change = self.by_node[int(self._graph.tail[arc])]
        interface = self._interface_of(arc)
        if not interface:
            remedy = f"add {_interface_field(arc)} to link {link.id!r}"
            interface = self._placeholder("interface", self._link_names[link.id], remedy)
        change.before.metrics[interface] = before
        change.after.metrics[interface] = after
        if link.is_assumed("metric"):
            change.before.assumed_metrics.add(interface)

    def _interface_of(self, arc: int) -> str | None:
        """Return the name of the interface through which an arc leaves, if the network gives it."""
        link = self._network.links[link_of(arc)]
        return link.source_interface if direction_of(arc) == FORWARD else link.target_interface

    def _add_policies(self, before: set[tuple[int, ...]], after: set[tuple[int, ...]]) -> None:
        """Record each policy that is removed or added. One that changes is both."""
        for source, *segment_endpoints in sorted(before - after):
            self.by_node[source].before.policies.append(self._segment_list(segment_endpoints))
        for source, *segment_endpoints in sorted(after - before):
            self.by_node[source].after.policies.append(self._segment_list(segment_endpoints))

    def _segment_list(self, segment_endpoints: list[int]) -> SegmentList:
        nodes = [self._network.nodes[node] for node in segment_endpoints]
        labels = tuple(self._label_of(node) for node in nodes)
        return SegmentList(self._address_of(nodes[-1]), labels)

    def _label_of(self, node: Node) -> str:
        if not node.sid:
            return self._placeholder("sid", self._router_names[node.id], f"add sid to node {node.id!r}")
        return str(node.sid)

    def _address_of(self, node: Node) -> str:
        if node.address is None:
            return self._placeholder(
                "address", self._router_names[node.id], f"add address to node {node.id!r}"
            )
        return str(ip_interface(node.address).ip)

    def _placeholder(self, kind: str, owner: SafeName, remedy: str) -> str:
        """Return a placeholder for a missing value, and record `remedy` as a fault if none is allowed."""
        if not self._options.placeholders:
            self._faults.append(remedy)
        return f"<{kind}-of-{owner.label}>"

    def _require_no_faults(self) -> None:
        faults = list(dict.fromkeys(self._faults))
        if not faults:
            return
        listed = "; ".join(faults[:_MOST_LISTED_FAULTS])
        if len(faults) > _MOST_LISTED_FAULTS:
            listed += f"; and {len(faults) - _MOST_LISTED_FAULTS} more"
        raise InputError(f"the plan cannot be written as configuration yet: {listed}")


def placeholders_in(text: str) -> Iterator[re.Match[str]]:
    """Yield each placeholder of a configuration, with its `kind` and its owner's `label`."""
    return _PLACEHOLDER.finditer(text)


def _interface_field(arc: int) -> str:
    """Return the field of a link that names the interface through which an arc leaves."""
    return "source_interface" if direction_of(arc) == FORWARD else "target_interface"


def _policy_routes(policies: IntTable) -> set[tuple[int, ...]]:
    """Return each policy as the nodes that it visits: its source, its waypoints and its target."""
    routes = set()
    for source, target, *padded_waypoints in policies.tolist():
        waypoints = [node for node in padded_waypoints if node != NONE]
        routes.add((source, *waypoints, target))
    return routes
