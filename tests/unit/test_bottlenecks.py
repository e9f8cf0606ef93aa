"""The bounds on congestion are tight where a cut or prices decide them, and warnings name the links."""

import pytest

from netfront.problems.registry import PROBLEMS
from netfront.problems.segment_routing.moves import SegmentRoutingSpace
from tests.support.bad_jobs import ip_job
from tests.support.free_routing import least_excess, plain_scenarios
from tests.support.jobs import demand, link, model_of, network, solved

SEARCHES = {"segment_routing": "policies", "igp_metrics": "changes"}
STUBS = network(*map(link, ["sa", "tb", "ab", "ac", "cb"]))
"""A triangle, with the single-homed sites s and t."""
STUB_TRAFFIC = [demand("sa", 13), demand("bt", 11), demand("ab", 9)]


def front_of(problem, objective, net=STUBS, demands=STUB_TRAFFIC, **fields):
    objectives = [SEARCHES.get(problem, "cost"), objective]
    return solved(ip_job(problem, net, demands=demands, objectives=objectives, **fields), max_evaluations=300)


@pytest.mark.parametrize("problem", SEARCHES)
def test_a_peak_that_stubs_hold_names_them_until_they_are_exempt(problem):
    assert front_of(problem, "max_utilization").warnings == [
        "max_utilization is held by links that no routing can relieve: every plan has a utilisation of at "
        "least 1.3 on link 'sa', because 13 Mbit/s from 's' must cross 10 Mbit/s of capacity with no "
        "failure; nor can any routing bring 'tb' under 80%; to relieve the other links, make excess an "
        "objective, or list these in exempt_links"
    ]
    front = front_of(problem, "max_utilization", exempt_links=["sa", "tb"])
    assert (front.bounds["max_utilization"], front.warnings) == (pytest.approx(0.45), [])


def test_a_peak_under_the_target_is_worth_a_warning_only_if_other_links_could_be_helped():
    def warnings(core_traffic):
        return front_of(
            "segment_routing", "max_utilization", demands=[demand("sa", 6), core_traffic]
        ).warnings

    assert (len(warnings(demand("ab", 5))), len(warnings(demand("ab", 1)))) == (1, 0)


@pytest.mark.parametrize("problem", SEARCHES)
def test_the_excesses_of_cuts_add_up_across_slots_and_failures(problem):
    traffic = [demand("sa", 13, end=1), demand("bt", 11, start=1, end=2), demand("ab", 12, end=1)]
    front = front_of(problem, "failure_excess", demands=traffic)
    (warning,) = front.warnings
    # When a link of the triangle fails, the traffic from a to b has only one way left.
    assert (front.bounds["failure_excess"], front.gaps) == (pytest.approx(10), {"failure_excess": "optimal"})
    assert warning.startswith("failure_excess cannot reach 0: 5 link(s) need capacity")
    assert all(f"'{name}'" in warning for name in ["sa", "tb", "ab", "ac", "cb"])


def test_the_failure_that_proves_the_most_need_not_be_todays_worst():
    # Without ab, the IGP overloads the thin link ad, which routing could avoid. Without xy, nothing helps.
    core = [link("ab"), link("ad", 1), link("db"), link("ac", metric=5), link("cb")]
    net = network(*core, link("xy"), link("xa"), link("ay"))
    front = front_of("igp_metrics", "failure_utilization", net, [demand("ab", 3), demand("xy", 7)])
    assert front.bounds["failure_utilization"] == pytest.approx(0.7)


def test_the_traffic_of_a_failed_node_proves_nothing():
    net = network(link("ab"), link("ac"), link("cb"))
    front = front_of(
        "segment_routing", "failure_excess", net, [demand("ac", 9), demand("cb", 9)], failures=["nodes"]
    )
    assert (front.bounds["failure_excess"], front.warnings) == (0, [])


def test_the_bound_on_the_excess_closes_in_on_the_linear_program():
    job = PROBLEMS["segment_routing"].generate(nodes=14, demands=120)
    job["problem"] |= {"objectives": ["policies", "excess"], "target_utilization": 0.25}
    for item in job["network"]["links"]:
        item["delay"] = 1
    (scenario,) = plain_scenarios(job["network"], job["problem"], with_failures=False)
    allowed = {name: 0.25 * scenario.routers.links[name[0]]["capacity"] for name in scenario.loads}
    optimum = least_excess(scenario, allowed)
    space = SegmentRoutingSpace(model_of(job))
    list(space.prepare())
    list(space.tighten_bounds(4e6))
    assert 0 < 0.99 * optimum <= space.bounds["excess"] <= optimum * (1 + 1e-9)


def test_routing_names_the_links_that_hold_its_peak_or_its_excess():
    (held,) = front_of("routing", "max_utilization", utilization_limit=None).warnings
    assert all(words in held for words in ["1.3 on link 'sa'", "bring 'tb' under 50%", "make target_excess"])
    (lacking,) = front_of("routing", "target_excess", utilization_limit=None, target_utilization=1).warnings
    assert "2 link(s) need capacity, since no routing brings them under 100%: 'sa', 'tb'" in lacking
