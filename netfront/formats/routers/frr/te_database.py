"""FRR's traffic-engineering database in JSON, which has bandwidths, delays and SIDs."""

from ipaddress import IPv4Network
from typing import Any

from netfront.formats.draft.facts import Draft
from netfront.formats.routers.common.values import BYTES_PER_MBIT, MICROSECONDS_PER_MS, interface_address
from netfront.formats.routers.database import Adjacency, LinkStateDatabase, MetricWrap, Router, cut_short
from netfront.formats.routers.reader import JsonReader

_OSPF_METRIC_MODULUS = 256
"""FRR passes an OSPF metric to its TE database in a single byte, which keeps only the remainder by this."""
_OSPF_METRIC_WRAP = MetricWrap(
    _OSPF_METRIC_MODULUS,
    warning="link(s) have their metric from FRR's OSPF TE database alone, which holds it "
    f"modulo {_OSPF_METRIC_MODULUS}, so that 1000 reads as 232; "
    "send the output of `show ip ospf database router` too",
)


def _read(file_name: str, document: dict[str, Any], database: LinkStateDatabase, draft: Draft) -> None:
    ted = document["ted"]
    is_isis = "isis" in str(ted.get("name")).lower()
    database.set_protocol(file_name, "IS-IS" if is_isis else "OSPF")
    _require_stated_counts(file_name, ted)

    router_of_vertex: dict[int, Router] = {}
    srgb_base_of_router: dict[str, int | None] = {}
    for vertex in ted["vertices"]:
        host_name = vertex.get("name") if is_isis else None
        router = database.add_router(str(host_name or vertex["router-id"]), file_name)
        router_of_vertex[vertex["vertex-id"]] = router
        router.router_id = interface_address(vertex.get("router-id"))
        srgb_base_of_router[router.id] = vertex.get("segment-routing", {}).get("srgb-lower")

    for subnet in ted.get("subnets", []):
        is_ipv4 = subnet["subnet-id"].count(".") > 0
        if is_ipv4 and subnet.get("vertex-id") in router_of_vertex:
            router = router_of_vertex[subnet["vertex-id"]]
            _add_subnet(subnet, router, srgb_base_of_router[router.id])

    metric_wrap = None if is_isis else _OSPF_METRIC_WRAP
    for edge in ted["edges"]:
        if {edge.get("local-vertex-id"), edge.get("remote-vertex-id")} <= router_of_vertex.keys():
            database.adjacencies.append(_adjacency(edge, router_of_vertex, metric_wrap))
        else:
            _note_loose_edge(edge, draft)


def _require_stated_counts(file_name: str, ted: dict[str, Any]) -> None:
    """Raise InputError if the database has fewer vertices or edges than it announces."""
    for part in "vertices", "edges":
        found = len(ted.get(part, []))
        stated = ted.get(f"{part}Count", 0)
        if found < stated:
            raise cut_short(file_name, f"has {found} of its {stated} {part}")


def _add_subnet(subnet: dict[str, Any], router: Router, srgb_base: int | None) -> None:
    """Add a prefix to a router, and the label of its prefix SID if it has one."""
    prefix = IPv4Network(subnet["subnet-id"], strict=False)
    # The metric that a router LSA gave is kept, since the one here may be wrapped.
    router.prefixes.setdefault(prefix, subnet.get("metric", 0))
    sid_index = subnet.get("segment-routing", {}).get("pref-sid")
    if sid_index is not None and srgb_base:
        router.labels[prefix.network_address] = srgb_base + sid_index


def _adjacency(
    edge: dict[str, Any], router_of_vertex: dict[int, Router], metric_wrap: MetricWrap | None
) -> Adjacency:
    attributes = edge.get("edge-attributes", {})
    return Adjacency(
        router_of_vertex[edge["local-vertex-id"]],
        neighbour=router_of_vertex[edge["remote-vertex-id"]].id,
        metric=int(edge["metric"]),
        address=interface_address(attributes.get("local-address")),
        far_address=interface_address(attributes.get("remote-address")),
        capacity=attributes.get("max-link-bandwidth", 0) / BYTES_PER_MBIT or None,
        delay=attributes["delay"] / MICROSECONDS_PER_MS if "delay" in attributes else None,
        interface_key=str(attributes.get("local-address") or edge.get("edge-id") or "") or None,
        metric_wrap=metric_wrap,
    )


def _note_loose_edge(edge: dict[str, Any], draft: Draft) -> None:
    """Warn of an edge that lacks a router at one end, as an edge to a LAN does."""
    edge_name = edge.get("edge-attributes", {}).get("local-address", edge.get("edge-id"))
    draft.note(
        "edge(s) lead to no router, and were left out; a broadcast segment needs the router LSAs",
        str(edge_name),
    )


READER = JsonReader(name="FRR TE database", sign=r'\{\s*"ted"\s*:', keys=("ted",), read=_read)
