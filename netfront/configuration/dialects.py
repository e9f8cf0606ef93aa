"""Each vendor's commands for an IGP metric and for a segment routing policy."""

from abc import ABC, abstractmethod

from netfront.configuration.changes import SegmentList
from netfront.configuration.options import ConfigurationOptions, DialectName

_PREFERENCE = 100
"""The preference of a policy's only candidate path."""
_INDEX_STEP = 10
"""The gap between the indices of successive labels in a segment list."""


class Dialect(ABC):
    """One vendor's configuration language.

    Each method returns lines of configuration, which leave every mode that they enter.
    """

    comment_marker = "!"

    def __init__(self, options: ConfigurationOptions) -> None:
        self.options = options
        self.is_ospf = options.protocol == "ospf"

    @abstractmethod
    def set_metric(self, interface: str, metric: int) -> list[str]: ...

    @abstractmethod
    def add_policy(self, policy: SegmentList) -> list[str]: ...

    @abstractmethod
    def remove_policy(self, policy: SegmentList) -> list[str]: ...


def _block(*modes: str, lines: list[str]) -> list[str]:
    """Wrap some lines in the commands that enter nested modes, outermost first, and leave them again."""
    for mode in reversed(modes):
        lines = [mode, *(f" {line}" for line in lines), "exit"]
    return lines


def _traffic_engineering(*lines: str) -> list[str]:
    return _block("segment-routing", "traffic-eng", lines=list(lines))


def _segment_list(policy: SegmentList) -> list[str]:
    hops = [f"index {_INDEX_STEP * hop} mpls label {label}" for hop, label in enumerate(policy.labels, 1)]
    return _block(f"segment-list {policy.name}", lines=hops)


class Frr(Dialect):
    """FRRouting's dialect. Load the text with `vtysh -f`."""

    def set_metric(self, interface: str, metric: int) -> list[str]:
        command = "ip ospf cost" if self.is_ospf else "isis metric"
        return _block(f"interface {interface}", lines=[f"{command} {metric}"])

    def _policy_mode(self, policy: SegmentList) -> str:
        return f"policy color {self.options.color} endpoint {policy.endpoint}"

    def add_policy(self, policy: SegmentList) -> list[str]:
        path = f"candidate-path preference {_PREFERENCE} name planned explicit segment-list {policy.name}"
        definition = _block(self._policy_mode(policy), lines=[f"name {policy.name}", path])
        return _traffic_engineering(*_segment_list(policy), *definition)

    def remove_policy(self, policy: SegmentList) -> list[str]:
        return _traffic_engineering(f"no {self._policy_mode(policy)}", f"no segment-list {policy.name}")


class IosXr(Dialect):
    """Cisco IOS XR's dialect. Enter the text after `configure`, and then `commit`."""

    def set_metric(self, interface: str, metric: int) -> list[str]:
        router_mode = f"router {self.options.protocol} {self.options.process}"
        interface_mode = f"interface {interface}"
        if self.is_ospf:
            return _block(router_mode, f"area {self.options.area}", interface_mode, lines=[f"cost {metric}"])
        return _block(router_mode, interface_mode, "address-family ipv4 unicast", lines=[f"metric {metric}"])

    def add_policy(self, policy: SegmentList) -> list[str]:
        endpoint = f"color {self.options.color} end-point ipv{policy.ip_version} {policy.endpoint}"
        path = _block(
            "candidate-paths", f"preference {_PREFERENCE}", f"explicit segment-list {policy.name}", lines=[]
        )
        definition = _block(f"policy {policy.name}", lines=[endpoint, *path])
        return _traffic_engineering(*_segment_list(policy), *definition)

    def remove_policy(self, policy: SegmentList) -> list[str]:
        return _traffic_engineering(f"no policy {policy.name}", f"no segment-list {policy.name}")


class Junos(Dialect):
    """Juniper Junos's dialect. Load the text with `load set`, and then `commit`."""

    comment_marker = "#"
    _SEGMENT_ROUTING = "protocols source-packet-routing"

    def set_metric(self, interface: str, metric: int) -> list[str]:
        if self.is_ospf:
            return [f"set protocols ospf area {self.options.area} interface {interface} metric {metric}"]
        return [f"set protocols isis interface {interface} level {self.options.level} metric {metric}"]

    def add_policy(self, policy: SegmentList) -> list[str]:
        hops = [f"hop{hop} label {label}" for hop, label in enumerate(policy.labels, 1)]
        # Junos must be told that the first hop is a label too, and not a neighbour's address.
        hops.append("inherit-label-nexthops")
        path = f"to {policy.endpoint}", f"color {self.options.color}", f"primary {policy.name}"
        return [
            *(f"set {self._SEGMENT_ROUTING} segment-list {policy.name} {line}" for line in hops),
            *(f"set {self._SEGMENT_ROUTING} source-routing-path {policy.name} {line}" for line in path),
        ]

    def remove_policy(self, policy: SegmentList) -> list[str]:
        return [
            f"delete {self._SEGMENT_ROUTING} {kind} {policy.name}"
            for kind in ("source-routing-path", "segment-list")
        ]


DIALECTS: dict[DialectName, type[Dialect]] = {"frr": Frr, "iosxr": IosXr, "junos": Junos}
