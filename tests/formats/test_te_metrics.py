"""FRR's OSPF TE database has bandwidths, but only the router LSAs have whole metrics."""

import json
from itertools import permutations
from typing import NamedTuple

import pytest

from tests.support.files import imported, said

WARNING = "holds it modulo 256, so that 1000 reads as 232; send the output of `show ip ospf database router`"
ROUTERS = 1, 2
CABLES = [(1000, 2500), (20, 400), (256, 100)]
"""The parallel links between the two routers, each with its metric and its capacity."""


class Naming(NamedTuple):
    """How each dump names the interface of a router on a cable."""

    in_lsas: str
    in_te_database: str | None


NAMINGS = {
    "numbered": Naming("198.51.{cable}.{router}", "198.51.{cable}.{router}"),
    "by index": Naming("0.0.{router}.{cable}", "0.0.{router}.{cable}"),
    "by index and not at all": Naming("0.0.{router}.{cable}", None),
    "by index and by loopback": Naming("0.0.{router}.{cable}", "192.0.{cable}.{router}"),
    "by one loopback": Naming("192.0.2.{router}", None),
}


def te_database(naming, protocol="OSPF", modulus=256):
    edges = []
    for router, other in permutations(ROUTERS):
        for cable, (metric, capacity) in reversed(list(enumerate(CABLES))):
            about = {"max-link-bandwidth": capacity * 125_000}
            if naming.in_te_database:
                about["local-address"] = naming.in_te_database.format(cable=cable, router=router)
            ends = {"local-vertex-id": router, "remote-vertex-id": other}
            edges.append(ends | {"metric": metric % modulus, "edge-attributes": about})
    vertices = [{"vertex-id": router, "router-id": f"192.0.2.{router}"} for router in ROUTERS]
    return json.dumps({"ted": {"name": protocol, "vertices": vertices, "edges": edges}}, indent=2)


def lsas_as_text(naming):
    lines = ["Router Link States (Area 0.0.0.0)"]
    for router, other in permutations(ROUTERS):
        lines += ["LS age: 5", f"Advertising Router: 192.0.2.{router}", f"Number of Links: {len(CABLES)}"]
        for cable, (metric, _) in enumerate(CABLES):
            lines += [
                "Link connected to: another Router (point-to-point)",
                f"(Link ID) Neighboring Router ID: 192.0.2.{other}",
                f"(Link Data) Router Interface address: {naming.in_lsas.format(cable=cable, router=router)}",
                f"TOS 0 Metric: {metric}",
            ]
    return "\n ".join(lines)


def lsas_as_json(naming):
    lsas = []
    for router, other in permutations(ROUTERS):
        links = {
            f"link{cable}": {
                "linkType": "another Router (point-to-point)",
                "neighborRouterId": f"192.0.2.{other}",
                "routerInterfaceAddress": naming.in_lsas.format(cable=cable, router=router),
                "tos0Metric": metric,
            }
            for cable, (metric, _) in enumerate(CABLES)
        }
        about = {"lsaAge": 5, "advertisingRouter": f"192.0.2.{router}", "numOfLinks": len(links)}
        lsas.append(about | {"routerLinks": links})
    return json.dumps({"routerLinkStates": {"areas": {"0.0.0.0": lsas}}})


@pytest.mark.parametrize("naming", NAMINGS.values(), ids=NAMINGS)
@pytest.mark.parametrize("forms", [[lsas_as_text], [lsas_as_json], [lsas_as_text, lsas_as_json]])
def test_metrics_come_from_the_lsas_in_any_order_and_in_one_file(naming, forms):
    expected = sorted(((metric, metric), metric, capacity, None) for metric, capacity in CABLES)
    for dumps in permutations([te_database(naming), *(form(naming) for form in forms)]):
        pasted = "".join(f"r1# show the next\n{dump}\n" for dump in dumps)
        for result in imported(*dumps), imported(pasted):
            links = result.network.links
            assert (
                sorted((link.metrics(), link.cost, link.capacity, link.assumed) for link in links) == expected
            )
            assert not said(result, WARNING)


def test_the_te_database_alone_asks_for_the_lsas():
    result = imported(te_database(NAMINGS["numbered"]))
    assert [link.assumed for link in result.network.links] == [["metric"]] * len(CABLES)
    assert said(result, WARNING)


def test_a_link_that_the_lsas_lack_is_still_marked():
    naming = NAMINGS["numbered"]
    result = imported(te_database(naming), lsas_as_text(naming).replace("198.51.0.", "198.51.9."))
    assert [(link.metric, link.assumed) for link in result.network.links if link.is_assumed("metric")] == [
        (232, ["metric"])
    ]


def test_the_te_database_of_isis_has_whole_metrics():
    result = imported(te_database(NAMINGS["numbered"], "ISIS", modulus=2**24))
    assert {(link.metric, link.assumed) for link in result.network.links} == {(m, None) for m, _ in CABLES}
    assert not said(result, WARNING)
