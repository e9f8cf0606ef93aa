"""What each router must change for a plan: numbers, addresses and checked names, and no other text."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv6Address, ip_interface
from typing import Any

import numpy as np

from netfront.configuration.options import Protocol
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

    endpoint: IPv4Address | IPv6Address
    labels: tuple[int, ...]

    @property
    def name(self) -> str:
        return "netfront-" + re.sub("[.:]", "-", str(self.endpoint))


@dataclass
class Settings:
    """What a plan touches on one router, as it is either before or after."""

    metrics: dict[str, int] = field(default_factory=dict)
    """By interface."""
    policies: list[SegmentList] = field(default_factory=list)


class Changes:
    """Raises InputError, with a list of all that the network must say first."""

    def __init__(self, model: IpModel[Any], network: Network, plan: Plan, protocol: Protocol) -> None:
        self.network, self.graph, self.protocol = network, model.graph, protocol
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
            if interface is None:
                self._faults[f"add {end}_interface to {link}"] = None
            elif not _INTERFACE.fullmatch(interface):
                self._faults[
                    f"correct the {end}_interface of {link}: {brief(interface)} is no interface's name"
                ] = None
            elif len({after[other] for other in arcs_of[node, interface]}) > 1:
                self._faults[f"put {link} in fixed_links, since other links share its {interface}"] = None
            elif max(before[arc], after[arc]) > highest:
                self._faults[f"{link} has or gets a metric over {highest}, the most for {self.protocol}"] = (
                    None
                )
            else:
                for settings, metrics in zip(self.by_node[node], (before, after), strict=True):
                    settings.metrics[interface] = int(metrics[arc])

    def _interface(self, arc: int) -> str | None:
        link = self.network.links[arc // 2]
        return link.target_interface if arc & 1 else link.source_interface

    def _add_policy(self, settings: Settings, stops: list[int]) -> None:
        nodes = [self.network.nodes[stop] for stop in stops]
        self._faults |= {f"add sid to node {node.id!r}": None for node in nodes if node.sid is None}
        if nodes[-1].address is None:
            self._faults[f"add address to node {nodes[-1].id!r}"] = None
        else:
            labels = tuple(node.sid for node in nodes if node.sid)
            settings.policies.append(SegmentList(ip_interface(nodes[-1].address).ip, labels))


def _stops(policies: IntTable) -> set[tuple[int, ...]]:
    """Each policy's source, waypoints and target."""
    return {
        (source, *(node for node in rest if node != NONE), target)
        for source, target, *rest in policies.tolist()
    }
