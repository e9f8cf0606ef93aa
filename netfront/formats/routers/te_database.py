"""FRR's traffic-engineering database, in JSON. It has bandwidths and delays too."""

from ipaddress import IPv4Address, IPv4Network
from typing import Any

from netfront.formats.draft.adjacencies import (
    BYTES_PER_MBIT,
    MICROSECONDS_PER_MS,
    Adjacency,
    Router,
    cut_short,
    interface_address,
)
from netfront.formats.draft.facts import Draft


def read_te_database(name: str, ted: dict[str, Any], draft: Draft) -> None:
    database = draft.link_state
    database.begin(name, "IS-IS" if "isis" in str(ted.get("name")).lower() else "OSPF")
    for part in "vertices", "edges":
        if len(ted.get(part, [])) < ted.get(f"{part}Count", 0):
            raise cut_short(name, f"has {len(ted.get(part, []))} of its {ted[f'{part}Count']} {part}")
    routers: dict[int, Router] = {}
    first_labels = {}
    for vertex in ted["vertices"]:
        known_as = vertex.get("name") if database.protocol == "IS-IS" else None
        router = routers[vertex["vertex-id"]] = database.router(str(known_as or vertex["router-id"]), name)
        router.router_id = interface_address(vertex.get("router-id"))
        first_labels[router.id] = vertex.get("segment-routing", {}).get("srgb-lower")
    for subnet in ted.get("subnets", []):
        if (prefix := subnet["subnet-id"]).count(".") and subnet.get("vertex-id") in routers:
            router, network = routers[subnet["vertex-id"]], IPv4Network(prefix, strict=False)
            router.prefixes.setdefault(network, subnet.get("metric", 0))  # An LSA's metric is surer.
            if (index := subnet.get("segment-routing", {}).get("pref-sid")) is not None and first_labels[
                router.id
            ]:
                router.labels[IPv4Address(network.network_address)] = first_labels[router.id] + index
    for edge in ted["edges"]:
        about = edge.get("edge-attributes", {})
        if not {edge.get("local-vertex-id"), edge.get("remote-vertex-id")} <= routers.keys():
            reason = "lead to no router, and were left out; a broadcast segment needs the router LSAs"
            draft.note(f"edge(s) {reason}", str(about.get("local-address", edge.get("edge-id"))))
            continue
        database.adjacencies.append(
            Adjacency(
                routers[edge["local-vertex-id"]],
                routers[edge["remote-vertex-id"]].id,
                int(edge["metric"]),
                address=interface_address(about.get("local-address")),
                far_address=interface_address(about.get("remote-address")),
                capacity=about.get("max-link-bandwidth", 0) / BYTES_PER_MBIT or None,
                delay=about["delay"] / MICROSECONDS_PER_MS if "delay" in about else None,
                index=str(about.get("local-address") or edge.get("edge-id") or "") or None,
                is_metric_wrapped=database.protocol == "OSPF",
            )
        )
