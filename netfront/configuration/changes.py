"""What each router must change for a plan: numbers, addresses and checked names, and no other text."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from ipaddress import ip_interface
from typing import Any

import numpy as np

from netfront.configuration.options import ConfigurationOptions
from netfront.core.arrays import NONE, IntTable
from netfront.core.documents import InputError, brief
from netfront.core.network import MAX_METRIC, Network
from netfront.model.base import Plan
from netfront.model.ip import IpModel

_INTERFACE = re.compile(r"[A-Za-z][A-Za-z0-9_./:-]{0,63}")
_HIGHEST_METRIC = {"ospf": 2**16 - 1, "isis": MAX_METRIC - 1}  # one more takes a link out of IS-IS
_MOST_LISTED = 50


@dataclass(frozen=True)
class SegmentList:
    """A policy, at the router where it starts."""

    endpoint: str
    labels: tuple[str, ...]

    @property
    def name(self) -> str:
        return "netfront-" + re.sub("[.:]", "-", self.endpoint)

    @property
    def ip_version(self) -> int:
        return 6 if ":" in self.endpoint else 4


@dataclass
class Settings:
    """What a plan touches on one router, as it is either before or after."""

    metrics: dict[str, int] = field(default_factory=dict)
    """By interface."""
    policies: list[SegmentList] = field(default_factory=list)
    assumed_metrics: set[str] = field(default_factory=set)
    """The interfaces whose metric is only a stand-in for the router's own."""


class Changes:
    """Raises InputError, with a list of all that the network must say first."""

    def __init__(
        self, model: IpModel[Any], network: Network, plan: Plan, options: ConfigurationOptions
    ) -> None:
        self.network, self.graph, self.protocol = network, model.graph, options.protocol
        self._has_placeholders = options.placeholders
        self.by_node: dict[int, tuple[Settings, Settings]] = defaultdict(lambda: (Settings(), Settings()))
        """Before and after."""
        self._faults: dict[str, None] = {}
        planned = model.configuration(plan)
        self._add_metrics(model.today.metric.tolist(), planned.metric.tolist())
        before, after = _stops(model.today.policies), _stops(planned.policies)
        for side, policies in enumerate((before - after, after - before)):
            for source, *stops in sorted(policies):
                self._add_policy(self.by_node[source][side], stops)
        if faults := list(self._faults):
            more = f"; and {len(faults) - _MOST_LISTED} more" if len(faults) > _MOST_LISTED else ""
            raise InputError(
                f"the plan cannot be written as configuration yet: {'; '.join(faults[:_MOST_LISTED])}{more}"
            )

    def _add_metrics(self, before: list[float], after: list[float]) -> None:
        arcs_of, highest = defaultdict(list), _HIGHEST_METRIC[self.protocol]
        for arc in self.graph.arcs.tolist():
            arcs_of[self.graph.tail[arc], self._interface(arc)].append(arc)
        for arc in np.flatnonzero(np.not_equal(before, after)).tolist():
            node, interface = int(self.graph.tail[arc]), self._interface(arc)
            link, end = f"link {self.graph.link_ids[arc // 2]!r}", ("source", "target")[arc & 1]
            if interface and not _INTERFACE.fullmatch(interface):
                self._faults[
                    f"correct the {end}_interface of {link}: {brief(interface)} is no interface's name"
                ] = None
            elif interface and len({after[other] for other in arcs_of[node, interface]}) > 1:
                self._faults[f"{link} must keep its metric, since other links share its {interface}"] = None
            elif max(before[arc], after[arc]) > highest:
                self._faults[f"{link} has or gets a metric over {highest}, the most for {self.protocol}"] = (
                    None
                )
            else:
                remedy = f"add {end}_interface to {link}"
                interface = interface or self._missing("interface", self.graph.link_ids[arc // 2], remedy)
                while interface in self.by_node[node][0].metrics and interface.endswith(">"):
                    interface = f"{interface[:-1]}_>"  # two ids may read alike once they are harmless
                for settings, metrics in zip(self.by_node[node], (before, after), strict=True):
                    settings.metrics[interface] = int(metrics[arc])
                if self.network.links[arc // 2].is_assumed("metric"):
                    self.by_node[node][0].assumed_metrics.add(interface)

    def _missing(self, what: str, owner: str, remedy: str) -> str:
        """A placeholder, or a fault if none is wanted."""
        if not self._has_placeholders:
            self._faults[remedy] = None
        return f"<{what}-of-{harmless(owner)}>"

    def _interface(self, arc: int) -> str | None:
        link = self.network.links[arc // 2]
        return link.target_interface if arc & 1 else link.source_interface

    def _add_policy(self, settings: Settings, stops: list[int]) -> None:
        nodes = [self.network.nodes[stop] for stop in stops]
        labels = tuple(
            str(node.sid or self._missing("sid", node.id, f"add sid to node {node.id!r}")) for node in nodes
        )
        if (target := nodes[-1]).address is None:
            endpoint = self._missing("address", target.id, f"add address to node {target.id!r}")
        else:
            endpoint = str(ip_interface(target.address).ip)
        settings.policies.append(SegmentList(endpoint, labels))


def harmless(name: str) -> str:
    """Fit for a comment, a placeholder, and the name of a file."""
    return re.sub(r"[^A-Za-z0-9_.-]|^[.-]|(?<=\.)\.", "_", name)[:64]


def _stops(policies: IntTable) -> set[tuple[int, ...]]:
    """Each policy's source, waypoints and target."""
    return {
        (source, *(node for node in rest if node != NONE), target)
        for source, target, *rest in policies.tolist()
    }
