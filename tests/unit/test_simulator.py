import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netfront import InputError, simulate
from tests.support.ip_jobs import random_conditions, random_ip_network
from tests.support.jobs import demand, link, network
from tests.support.plain_routers import plain_simulation

SQUARE = network(link("ab"), link("bd"), link("ac", 20), link("cd", 20, delay=3), link("de", load=1))


def utilizations(result, field="utilization"):
    return {
        channel["source"] + channel["target"]: channel[field]
        for channel in result["channels"]
        if channel[field]
    }


@settings(max_examples=150)
@given(st.integers())
def test_the_simulator_agrees_with_plain_routers(seed):
    rng = random.Random(seed)
    net = random_ip_network(rng, rng.randint(3, 10), rng.randint(1, 12))
    conditions = random_conditions(rng, net, 12)
    values, usual, worst, outcomes, late = plain_simulation(net, **conditions)

    result = simulate(net, **conditions)

    assert result["values"] == pytest.approx(values)
    assert len(result["channels"]) == len(net["links"]) * (1 + (net["link_model"] == "duplex"))
    for channel in result["channels"]:
        key = channel["link"], channel["source"]
        assert (channel["utilization"], channel["worst_utilization"]) == pytest.approx(
            (usual[key], worst[key])
        )
        assert (channel["worst_failure"] is None) == (worst[key] == pytest.approx(usual[key]))
    assert len(result["failures"]) == len(outcomes)
    for item in result["failures"]:
        figures = item["max_utilization"], item["rerouted_bandwidth"], item["lost_bandwidth"]
        assert figures == pytest.approx(outcomes[item["kind"], item["failure"]], abs=1e-8)
    assert any("max_delay" in text for text in result["violations"]) == bool(late)


def test_a_worked_example():
    result = simulate(SQUARE, [demand("ae", 4)], growth=2)
    assert result["values"] == {
        "max_utilization": 0.9,
        "mean_delay": 4,
        "failure_utilization": 0.9,
        "lost_bandwidth": 8,
        "excess": 1,
        "failure_excess": 0,
    }
    assert utilizations(result) == {"ab": 0.4, "bd": 0.4, "ac": 0.2, "cd": 0.2, "de": 0.9, "ed": 0.1}
    assert (result["channels"][0]["load"], result["channels"][0]["worst_failure"]) == (4, "ac")
    worst = {"ab": 0.8, "bd": 0.8, "ac": 0.4, "cd": 0.4, "de": 0.9, "ed": 0.1}
    assert utilizations(result, "worst_utilization") == worst
    assert [(f["failure"], f["rerouted_bandwidth"], f["lost_bandwidth"]) for f in result["failures"][:2]] == [
        ("de", 0, 8),
        ("ab", 4, 0),
    ]


def test_a_policy_steers_until_one_of_its_segments_breaks():
    policy = {"source": "a", "target": "d", "waypoints": ["c"]}
    steered = {"demands": [demand("ad", 4)], "current_policies": [policy], "failures": []}
    assert utilizations(simulate(SQUARE, **steered)) == {"ac": 0.2, "cd": 0.2, "de": 0.1, "ed": 0.1}
    fallen_back = simulate(SQUARE, **steered, maintenance=[{"links": ["ac", "cd"]}])
    assert utilizations(fallen_back) == {"ab": 0.4, "bd": 0.4, "de": 0.1, "ed": 0.1}


def test_the_traffic_of_a_failed_node_is_gone_and_that_beyond_it_is_lost():
    result = simulate(SQUARE, [demand("ad", 4), demand("ae", 1)], failures=["nodes"])
    lost = [(item["failure"], item["lost_bandwidth"]) for item in result["failures"]]
    assert (lost[0], sorted(lost[1:])) == (("d", 1), [("a", 0), ("b", 0), ("c", 0), ("e", 0)])


def test_maintenance_is_blamed_only_for_the_demands_that_are_on_meanwhile():
    demands = [demand("ab", start=slot, end=slot + 1) | {"id": f"in {slot}"} for slot in range(3)]
    result = simulate(network(link("ab")), demands, maintenance=[{"links": ["ab"], "start": 1, "end": 2}])
    assert result["warnings"] == ["1 demand(s) have no path during maintenance: 'in 1'"]


def test_what_cannot_be_carried_or_is_ignored_is_named():
    net = network(link("ab"), link("bc"), link("de"))
    demands = [demand("ad"), demand("ac"), demand("ab", current_path=["ab"])]
    result = simulate(net, demands, maintenance=[{"links": ["bc"]}, {"links": ["ab"], "start": 5}])
    assert result["warnings"] == [
        "1 demand(s) have no path, so their traffic is lost: 'ad'",
        "1 demand(s) have no path during maintenance: 'ac'",
        "1 demand(s) have a current_path or are pinned, which routers ignore: 'ab'",
        "1 maintenance window(s) start after the traffic's last slot, and change nothing: 'ab'",
    ]


def test_each_channel_adds_its_own_worst_excess_unless_it_is_exempt():
    fields = {"demands": [demand("ae", 8)], "target_utilization": 0.3, "failure_target_utilization": 0.35}
    values = simulate(SQUARE, **fields)["values"]
    assert (values["excess"], values["failure_excess"]) == (1 + 1 + 6, 4.5 + 4.5 + 1 + 1 + 5.5)

    result = simulate(SQUARE, **fields, exempt_links=["de"])
    values = result["values"]
    assert (values["excess"], values["failure_excess"]) == (2, 11)
    assert (values["max_utilization"], values["failure_utilization"]) == (0.4, 0.8)
    assert [channel["utilization"] for channel in result["channels"] if channel["is_exempt"]] == [0.9, 0.1]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"target_utilization": 0}, "target_utilization: .*greater than"),
        ({"failure_target_utilization": -1}, "failure_target_utilization: .*greater than"),
        ({"exempt_links": ["xy"]}, "exempt_links: unknown link 'xy'"),
        ({"exempt_links": ["ab", "bd", "ac", "cd", "de"]}, "exempt_links: every link is exempt"),
    ],
)
def test_a_target_or_an_exemption_that_makes_no_sense_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        simulate(SQUARE, [demand("ad")], **fields)


def test_a_misspelt_field_is_refused():
    with pytest.raises(InputError, match="grwoth: unknown field"):
        simulate(SQUARE, [demand("ad")], grwoth=2)
