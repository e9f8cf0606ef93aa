"""From real routers to a plan and back: their next hops must be the simulator's at every step."""

import os
import re
from contextlib import suppress

import pytest

from netfront import InputError, estimate_traffic, simulate, solve
from netfront.configuration.options import ConfigurationOptions
from netfront.configuration.writing import router_texts
from tests.support.files import imported
from tests.support.jobs import model_of
from tests.support.lab import CABLES, ROUTERS, SEGMENT, Lab, eventually, interfaces, loopback, why_no_lab

pytestmark = pytest.mark.slow
DUMP = {"ospf": "ip ospf database router", "isis": "isis database detail"}
TABLE = "router,interface,address,speed\n" + "".join(
    f"{r},{name},{ip},{mbps}\n" for r, name, ip, _, mbps in interfaces()
)
SIDS = "router,loopback,sid\n" + "".join(f"{r},{loopback(r)},{16_000 + n}\n" for r, n in ROUTERS.items())


@pytest.fixture(scope="module", params=DUMP)
def lab(request):
    if reason := why_no_lab():
        (pytest.fail if os.environ.get("REQUIRE_ROUTER_LAB") else pytest.skip)(
            f"no lab of FRR routers: {reason}"
        )
    lab = Lab(request.param)
    try:
        lab.start()
        eventually(lambda: link_count(lab), len(CABLES) + len(SEGMENT))
        yield lab
    finally:
        lab.stop()


def link_count(lab):
    with suppress(InputError):  # until the routers have met
        return sum(bool(link.source_interface and link.target_interface) for link in network_of(lab).links)


def network_of(lab, *tables, dump=""):
    return imported(lab.show("r1", DUMP[lab.protocol] + dump), TABLE, *tables).network


def router_names(network):
    return {node.id: node.name or node.id for node in network.nodes}


def simulated_hops(network, down=()):
    names, links, hops = router_names(network), {link.id: link for link in network.links}, {}
    for source in names:
        for target in names.keys() - {source}:
            probe = {"id": "probe", "source": source, "target": target, "bandwidth": 1}
            result = simulate(network, [probe], failures=[], maintenance=[{"links": [link]} for link in down])
            used = [links[c["link"]] for c in result["channels"] if c["source"] == source and c["load"]]
            hops[names[source], names[target]] = {
                (k.source_interface, k.target_address)
                if k.source == source
                else (k.target_interface, k.source_address)
                for k in used
            }
    return hops


def configured(lab, network, problem):
    """The plan with the most changes, its model, and each router's text."""
    plan = solve(network, problem, {"max_evaluations": 5000})[-1].plan
    model = model_of({"network": network, "problem": problem})
    texts = router_texts(
        model, model.encode(plan), ConfigurationOptions(dialect="frr", protocol=lab.protocol)
    )
    return plan, model, {router_names(network)[text["node"]]: text for text in texts}


def test_routers_forward_as_planned_before_and_after_a_failure_and_an_undo(lab):
    network = network_of(lab)
    today = simulated_hops(network)
    eventually(lab.next_hops, today)
    assert max(map(len, today.values())) > 2
    if lab.protocol == "ospf":
        assert network_of(lab, dump=" json") == network

    problem = {"type": "igp_metrics", "demands": estimate_traffic(network)["demands"]}
    plan, model, texts = configured(lab, network, problem)
    planned = model.applied(model.encode(plan), network)
    for router, text in texts.items():
        lab.load(router, text["apply"])
    eventually(lab.next_hops, applied := simulated_hops(planned))

    (cut,) = (link.id for link in network.links if link.source_interface == "eth2")
    lab.ip("r2", "link set eth2 down")
    eventually(lab.next_hops, damaged := simulated_hops(planned, [cut]))
    for router, text in texts.items():
        lab.load(router, text["undo"])
    eventually(lab.next_hops, undone := simulated_hops(network, [cut]))
    lab.ip("r2", "link set eth2 up")
    eventually(lab.next_hops, today)
    assert today != applied != damaged != undone != today


def segment_lists(lab):
    """From each router to each endpoint: the labels of the policy that pathd holds."""
    found = {}
    for router in ROUTERS:
        config = lab.show(router, "running-config pathd")
        for endpoint, name in re.findall(
            r"Endpoint: (\S+).*?Segment-List: (\S+)", lab.show(router, "sr-te policy detail"), re.S
        ):
            hops = re.search(rf"^ +segment-list {name}\n(.*?)exit", config, re.S | re.M)[1]
            found[router, endpoint] = list(map(int, re.findall(r"mpls label (\d+)", hops)))
    return found


def test_pathd_takes_policies_changes_them_and_gives_them_up(lab):
    eventually(lambda: link_count(lab), len(CABLES) + len(SEGMENT))
    network = network_of(lab, SIDS) if lab.protocol == "ospf" else network_of(lab)
    names, ids = router_names(network), {name: node for node, name in router_names(network).items()}

    def expected(plan):
        return {
            (names[p["source"]], loopback(names[p["target"]])): [
                16_000 + ROUTERS[names[n]] for n in (*p["waypoints"], p["target"])
            ]
            for p in plan["policies"]
        }

    problem = {"type": "segment_routing", "demands": estimate_traffic(network)["demands"]}
    first, _, texts = configured(lab, network, problem)
    for router, text in texts.items():
        lab.load(router, text["apply"])
    assert segment_lists(lab) == expected(first) != {}

    kept = first["policies"][0]
    via = next(
        node for node in ids.values() if node not in (kept["source"], kept["target"], *kept["waypoints"])
    )
    second = {"policies": [kept | {"waypoints": [via]}]}
    model = model_of({"network": network, "problem": problem | {"current_policies": first["policies"]}})
    again = router_texts(model, model.encode(second), ConfigurationOptions(dialect="frr"))
    for action, plan in ("apply", second), ("undo", first):
        for text in again:
            lab.load(names[text["node"]], text[action])
        assert segment_lists(lab) == expected(plan)
    for router, text in texts.items():
        lab.load(router, text["undo"])
    assert segment_lists(lab) == {}
