import random
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from netfront import InputError, estimate_traffic, simulate
from netfront.problems.igp_metrics.generate import generate
from tests.support.bad_jobs import TRIANGLE
from tests.support.ip_jobs import random_ip_network
from tests.support.jobs import link, network
from tests.support.plain_routers import PlainRouters

JOB = generate(nodes=14, demands=182)
NETWORK, TRUTH = JOB["network"], JOB["problem"]["demands"]


def loads_of(demands):
    channels = simulate(NETWORK, demands, failures=[])["channels"]
    return [{name: channel[name] for name in ("link", "source", "load")} for channel in channels]


def totals_of(demands):
    sent, received = Counter(), Counter()
    for demand in demands:
        sent[demand["source"]] += demand["bandwidth"]
        received[demand["target"]] += demand["bandwidth"]
    return [{"node": node, "sent": sent[node], "received": received[node]} for node in sent]


def share_missed(found, expected, field):
    return sum(abs(a[field] - b[field]) for a, b in zip(found, expected, strict=True)) / sum(
        b[field] for b in expected
    )


@pytest.mark.parametrize("method", ["gravity", "uniform"])
@given(st.integers(0, 2**32))
def test_made_up_traffic_fills_the_busiest_channel_as_asked(method, seed):
    network = random_ip_network(random.Random(seed), 7, 5)
    demands = estimate_traffic(network, method, peak_utilization=0.8)["demands"]
    traffic = {(demand["source"], demand["target"]): demand["bandwidth"] for demand in demands}
    assert max(PlainRouters(network).utilizations(traffic, {}).values()) == pytest.approx(0.8)
    assert method == "gravity" or len(set(traffic.values())) == 1


def test_weights_set_the_proportions():
    demands = estimate_traffic(TRIANGLE, weights={"a": 4, "b": 2}, peak_utilization=0.8)["demands"]
    assert {d["id"]: d["bandwidth"] for d in demands} == {
        "a>b": 8,
        "a>c": 4,
        "b>a": 8,
        "b>c": 2,
        "c>a": 4,
        "c>b": 2,
    }


@pytest.mark.parametrize("has_totals", [True, False])
def test_a_fit_explains_the_loads_and_foresees_the_worst_failure(has_totals):
    loads = loads_of(TRUTH)
    estimate = estimate_traffic(NETWORK, "link_loads", loads=loads, totals=totals_of(TRUTH) * has_totals)
    assert share_missed(loads_of(estimate["demands"]), loads, "load") < 0.001
    assert share_missed(estimate["demands"], TRUTH, "bandwidth") < (0.3 if has_totals else 0.7)
    assert (estimate["residual"] < 0.001, estimate["warnings"]) == (True, [])
    worst = [
        simulate(NETWORK, each)["values"]["failure_utilization"] for each in (estimate["demands"], TRUTH)
    ]
    assert worst[0] == pytest.approx(worst[1], rel=0.1)


def test_missing_and_contradictory_loads_are_named_and_do_no_harm():
    rng, loads = random.Random(1), loads_of(TRUTH)
    measured = [load | {"load": load["load"] * rng.uniform(0.97, 1.03)} for load in loads[5:]]
    broken = max(measured, key=lambda load: load["load"])
    broken["load"] = 0.6 * broken["load"]
    estimate = estimate_traffic(NETWORK, "link_loads", loads=measured, totals=totals_of(TRUTH))
    assert 0.001 < estimate["residual"] < 0.05
    assert share_missed(loads_of(estimate["demands"]), loads, "load") < 0.1
    assert estimate["warnings"][0] == "5 channel(s) have no measured load"
    assert "fit no traffic that follows the metrics" in estimate["warnings"][1]


def test_totals_alone_are_met():
    demands = estimate_traffic(NETWORK, "link_loads", totals=totals_of(TRUTH))["demands"]
    assert share_missed(totals_of(demands), totals_of(TRUTH), "sent") < 0.001


def test_what_a_node_sends_and_receives_may_be_two_entries():
    together = totals_of(TRUTH)
    apart = [{"node": total["node"], way: total[way]} for way in ("sent", "received") for total in together]
    assert estimate_traffic(NETWORK, "link_loads", totals=apart) == estimate_traffic(
        NETWORK, "link_loads", totals=together
    )


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"weights": {"x": 1}}, "weights: unknown node 'x'"),
        ({"weights": {"a": 0, "b": 0}}, "no two nodes"),
        ({"method": "link_loads"}, "needs some loads or totals"),
        ({"loads": [{"link": "ab", "source": "a", "load": 1}]}, "need the method link_loads"),
        (
            {"method": "link_loads", "loads": [{"link": "ab", "source": "c", "load": 1}]},
            "'ab' does not leave 'c'",
        ),
        ({"method": "link_loads", "loads": [{"link": "ab", "source": "a", "load": 1}] * 2}, "is given twice"),
        ({"method": "link_loads", "loads": [{"link": "ab", "source": "a", "load": 0}]}, "show no traffic"),
        (
            {"method": "link_loads", "totals": [{"node": "a", "sent": 1}, {"node": "a", "sent": 2}]},
            "two different",
        ),
    ],
)
def test_a_bad_request_is_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        estimate_traffic(TRIANGLE, **fields)


def test_nodes_without_weight_get_no_traffic_but_carry_it():
    line = network(link("ab"), link("bc", 5), link("cd"))
    demands = estimate_traffic(line, weights={"b": 0, "c": 0})["demands"]
    assert {item["id"]: item["bandwidth"] for item in demands} == {"a>d": 3, "d>a": 3}
