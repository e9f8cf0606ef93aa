"""A plan's details say which channels stay above their target, and whether any routing could help them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netfront import evaluate
from netfront.model.congestion.scenarios import Survey
from netfront.model.congestion.verdicts import Verdicts
from tests.support.bad_jobs import ip_job
from tests.support.free_routing import least_excess, plain_scenarios
from tests.support.jobs import demand, link, model_of, network, random_job, solved
from tests.support.plain_routers import carried_out

TARGETS = {"excess": "target_utilization", "failure_excess": "failure_target_utilization"}
TOLERANCE = 1e-6
TRIANGLE = network(*map(link, ["ab", "ac", "cb"]))


def details_today(net, *demands, objective="excess", **fields):
    problem = {"type": "segment_routing", "objectives": ["policies", objective], "demands": demands}
    return evaluate(net, problem | fields, {"policies": []})["details"]


def verdicts_of(details, objective="excess"):
    items = [item for item in details["congested"] if item["objective"] == objective]
    return {item["link"]: (item["needs_capacity"], item["cut"]) for item in items}


def channel_of(item):
    return item["link"], item["source"]


def allowed_loads(net, fields, objective, scenarios):
    capacity = {link["id"]: link["capacity"] for link in net["links"]}
    channels = {channel for scenario in scenarios for channel in scenario.loads}
    counted = [channel for channel in channels if channel[0] not in fields["exempt_links"]]
    return {channel: fields[TARGETS[objective]] * capacity[channel[0]] for channel in sorted(counted)}


def above(scenario, allowed):
    return {name for name, limit in allowed.items() if scenario.loads.get(name, 0) > limit + TOLERANCE}


def congestion_of(net, fields, objective):
    scenarios = list(plain_scenarios(net, fields, objective == "failure_excess"))
    allowed = allowed_loads(net, fields, objective, scenarios)
    return scenarios, allowed, {channel for scenario in scenarios for channel in above(scenario, allowed)}


def check_verdicts(items, scenarios, allowed):
    relievable = {channel_of(item) for item in items if item["needs_capacity"] is False}
    for scenario in scenarios:
        if relievable & above(scenario, allowed):
            harmless = {name: max(limit, scenario.loads.get(name, 0)) for name, limit in allowed.items()}
            assert least_excess(scenario, harmless | {name: allowed[name] for name in relievable}) < TOLERANCE
    for item in items:
        assert (item["link"] in item["cut"]) == bool(item["needs_capacity"])
        if item["needs_capacity"]:
            others = set(item["cut"]) - {item["link"]}
            cut = {
                name: limit
                for name, limit in allowed.items()
                if name[0] in others or name == channel_of(item)
            }
            named = [scenario for scenario in scenarios if is_named(scenario, item["reason"])]
            assert any(least_excess(scenario, cut) > TOLERANCE for scenario in named if above(scenario, cut))


def is_named(scenario, reason):
    kind, name = scenario.failure
    when = f"when {kind.replace('_', ' ')} {name!r} fails" if kind else "with no failure"
    return f"{when} in slot {scenario.slot}." in reason or f"{when}." in reason


@pytest.mark.parametrize("problem", ["segment_routing", "igp_metrics", "capacity"])
@settings(max_examples=8)
@given(st.integers(0, 2**32))
def test_the_lists_are_those_of_plain_routers_and_the_verdicts_those_of_a_linear_program(problem, seed):
    job = random_job(problem, seed)
    job["problem"]["objectives"] = ["mean_delay", "failure_excess"]
    solution = solved(job, max_evaluations=30, max_solutions=2)[-1]
    congested = solution.details["congested"]
    assert congested == sorted(congested, key=lambda item: -item["excess"])
    for objective in TARGETS:
        scenarios, allowed, hot = congestion_of(*carried_out(job, solution.plan), objective)
        *_, hot_today = congestion_of(job["network"], job["problem"], objective)
        items = [item for item in congested if item["objective"] == objective]
        relieved = [item for item in solution.details["relieved"] if item["objective"] == objective]
        assert sorted(map(channel_of, items)) == sorted(hot)
        assert sorted(map(channel_of, relieved)) == sorted(hot_today - hot)
        for item in items:
            channel = channel_of(item)
            when = item["slot"], (item["failure_kind"], item["failure"])
            (worst,) = [scenario for scenario in scenarios if (scenario.slot, scenario.failure) == when]
            highest = max(scenario.loads.get(channel, 0) for scenario in scenarios)
            assert [item["load"], worst.loads[channel]] == pytest.approx([highest, highest])
            assert item["excess"] == pytest.approx(highest - allowed[channel])
            assert item["is_new"] == (channel not in hot_today)
        check_verdicts(items, scenarios, allowed)


def test_a_stub_needs_capacity_and_the_core_behind_it_does_not():
    details = details_today(network(*map(link, ["sa", "ab", "ac", "cb"])), demand("sb", 9))
    assert verdicts_of(details) == {"sa": (True, ["sa"]), "ab": (False, [])}
    assert details["congested"][0]["reason"] == (
        "No routing brings it under 80%, because 9 Mbit/s from 's' must cross 10 Mbit/s of capacity "
        "with no failure."
    )


def test_two_channels_that_could_each_be_relieved_but_not_both_need_capacity():
    net = network(*map(link, ["ab", "ac", "ad"]), link("bd", 99), link("cd", 99))
    details = details_today(net, demand("ab", 10), demand("ac", 10), demand("ad", 5))
    assert verdicts_of(details) == dict.fromkeys(["ab", "ac"], (True, ["ab", "ac", "ad"]))
    assert "At least one of them needs capacity" in details["congested"][0]["reason"]


def test_a_channel_may_be_stuck_in_another_slot_than_its_worst():
    traffic = demand("ab", 12, end=1), demand("ab", 9, id="late", start=1, end=2)
    maintenance = [{"links": ["ac"], "start": 1}]
    (item,) = details_today(TRIANGLE, *traffic, maintenance=maintenance)["congested"]
    assert (item["slot"], item["cut"], item["reason"].endswith("in slot 1.")) == (0, ["ab"], True)


def test_an_exempt_link_has_room_for_anything():
    thin_detour = network(link("ab"), link("ac", 1), link("cb", 1))
    assert verdicts_of(details_today(thin_detour, demand("ab", 12)))["ab"][0] is True
    assert (
        verdicts_of(details_today(thin_detour, demand("ab", 12), exempt_links=["ac", "cb"]))["ab"][0] is False
    )


def test_a_link_that_is_stuck_by_itself_is_not_only_named_among_others():
    net = network(link("ab"), link("ac"), link("bc", 100))
    congested = details_today(net, demand("ab", 25), objective="failure_excess")["congested"]
    cuts = {item["link"]: item["cut"] for item in congested if item["objective"] == "failure_excess"}
    assert cuts == {"ab": ["ab"], "ac": ["ac"]}


@pytest.mark.parametrize("problem", ["segment_routing", "igp_metrics"])
def test_a_plan_that_overloads_an_exempt_link_says_so(problem):
    net = network(link("ab"), link("ac", 2), link("cb", 100))
    job = ip_job(problem, net, demands=[demand("ab", 9)], exempt_links=["ac"])
    front = solved(job)
    assert front[0].details["burdened"] == []
    assert front[-1].details["burdened"] == [
        {"link": "ac", "source": "a", "target": "c", "objective": "excess", "target_utilization": 0.8}
        | {"utilization": 4.5, "utilization_today": 0}
    ]
    assert any("'ac' goes from 0% to 450% with no failure" in warning for warning in front.warnings)


@pytest.mark.parametrize(
    ("problem", "field"),
    [
        *(("igp_metrics", field) for field in (*TARGETS.values(), "utilization_limit")),
        ("routing", "target_utilization"),
        ("topology", "utilization_limit"),
    ],
)
def test_a_share_that_looks_like_a_percentage_is_questioned(problem, field):
    job = {"network": TRIANGLE, "problem": {"type": problem, "demands": [demand("ab")], field: 80}}
    assert model_of(job).warnings == [f"{field} 80 means 8,000% of a link's capacity; for 80%, give 0.8"]


def test_background_load_cannot_be_moved():
    net = network(link("ab", load=9), link("ac"), link("cb"), link_model="shared")
    (item,) = details_today(net, demand("ac"))["congested"]
    assert (item["cut"], "9 Mbit/s of background load" in item["reason"]) == (["ab"], True)


def test_a_check_that_is_cut_short_claims_nothing():
    model = model_of(ip_job("segment_routing", TRIANGLE, demands=[demand("ab", 9)]))
    with model.simulated(model.unchanged()) as simulator:
        survey = Survey(simulator, model.today.metric, model.today.capacity)
        whole, short = (Verdicts(survey, 0.8, with_failures=False, work=work).of(0) for work in (1e6, 0))
    assert (whole.needs_capacity, short.needs_capacity, "limit on work" in short.reason) == (
        False,
        None,
        True,
    )
