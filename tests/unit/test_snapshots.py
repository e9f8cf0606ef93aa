import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netfront import InputError, Network, simulate
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.forwarding.scenarios.conditions import Conditions
from netfront.simulate import take_snapshot
from tests.support.ip_jobs import random_conditions, random_ip_network
from tests.support.jobs import demand, link, model_of, network, random_job, solved
from tests.support.plain_routers import PlainRouters, plain_failures


def snapshot(net, conditions, **query):
    return take_snapshot(Network.parse(net), Conditions.parse(conditions), SnapshotQuery.parse(query))


def peak_of(seen, conditions):
    exempt = conditions.get("exempt_links", [])
    return max((item["utilization"] for item in seen["channels"] if item["link"] not in exempt), default=0)


def on_in(items, slot):
    return [item for item in items if item.get("start", 0) <= slot < item.get("end", slot + 1)]


def random_situation(seed):
    rng = random.Random(seed)
    net = random_ip_network(rng, rng.randint(3, 8), rng.randint(1, 10))
    conditions = random_conditions(rng, net, 12)
    return rng, net, conditions, max(item.get("end", 1) for item in conditions["demands"])


@settings(max_examples=100)
@given(st.integers())
def test_loads_users_and_paths_agree_with_plain_routers(seed):
    rng, net, conditions, slots = random_situation(seed)
    slot, watched, traced = rng.randrange(slots), rng.choice(net["links"]), rng.choice(conditions["demands"])
    kind, failure, failed = rng.choice(plain_failures(net, ("links", "risk_groups", "nodes")))
    down = failed.union(*(work["links"] for work in on_in(conditions.get("maintenance", []), slot)))
    routers, traffic = PlainRouters(net, down), Counter()
    policies = {(p["source"], p["target"]): p["waypoints"] for p in conditions.get("current_policies", [])}
    for item in on_in(conditions["demands"], slot):
        if kind != "node" or failure not in (item["source"], item["target"]):
            traffic[item["source"], item["target"]] += item["bandwidth"] * conditions.get("growth", 1)

    def shares(pair):
        by_link = Counter()
        for segment in routers.segments(pair, policies):
            for share, arcs in routers.paths(*segment):
                by_link.update({arc["channel"][0]: share for arc in arcs})
        return by_link

    ends = {"source": traced["source"], "target": traced["target"]}
    seen = snapshot(net, conditions, slot=slot, failure=failure, kind=kind, link=watched["id"], **ends)

    loads = {(channel["link"], channel["source"]): channel["load"] for channel in seen["channels"]}
    assert loads == pytest.approx(routers.flows(traffic, policies), abs=1e-8)
    assert set(seen["down"]) == down
    lost = sum(bandwidth for pair, bandwidth in traffic.items() if not routers.segments(pair, policies))
    assert seen["lost_bandwidth"] == pytest.approx(lost)
    users, paths = Counter(), Counter()
    for pair in (pair for way in seen["users"] for pair in way["pairs"]):
        users[pair["source"], pair["target"]] += pair["bandwidth"]
    assert users == pytest.approx(
        +Counter({p: sent * shares(p)[watched["id"]] for p, sent in traffic.items()})
    )
    for hop in seen["paths"]:
        paths[hop["link"]] += hop["share"]
    assert paths == pytest.approx(shares(tuple(ends.values())))


@given(st.integers())
def test_the_worst_of_all_slots_is_the_whole_simulation(seed):
    _, net, conditions, slots = random_situation(seed)
    whole = simulate(net, **conditions)
    hourly = [simulate(net, **conditions, slot=slot) for slot in range(slots)]
    assert {each["slot_count"] for each in [whole, *hourly]} == {slots}
    for name in "max_utilization", "failure_utilization", "lost_bandwidth":
        assert max(each["values"][name] for each in hourly) == pytest.approx(whole["values"][name])
    for slot, each in enumerate(hourly):
        peak = peak_of(snapshot(net, conditions, slot=slot), conditions)
        assert each["values"]["max_utilization"] == pytest.approx(peak)


@pytest.mark.parametrize("problem", ["routing", "segment_routing", "igp_metrics", "capacity"])
@pytest.mark.parametrize("seed", range(4))
def test_a_plan_after_a_failure_has_the_peak_that_its_analysis_gives(problem, seed):
    job = random_job(problem, seed)
    model, solution = model_of(job), solved(job, max_evaluations=300)[-1]
    for item in solution.failures():
        seen = model.snapshot(
            model.encode(solution.plan), SnapshotQuery(failure=item["failure"], kind=item["kind"])
        )
        assert peak_of(seen, job["problem"]) == pytest.approx(item["max_utilization"], abs=1e-8)


def test_a_routing_names_its_users_and_reroutes_them():
    demands = [demand("ac", 3, id="direct"), demand("ac", 1, id="around"), demand("bc", 2)]
    job = {
        "network": network(link("ab"), link("bc"), link("ac")),
        "problem": {"type": "routing", "demands": demands},
    }
    model = model_of(job)
    plan = model.encode({"paths": {"direct": ["ac"], "around": ["ab", "bc"], "bc": ["bc"]}})

    def seen(**query):
        answer = model.snapshot(plan, SnapshotQuery(link="bc", source="a", target="c", **query))
        users = [(pair["source"], pair["bandwidth"]) for pair in answer["users"][0]["pairs"]]
        return users, {hop["link"]: hop["share"] for hop in answer["paths"]}

    assert seen() == ([("b", 2), ("a", 1)], {"ab": 0.25, "bc": 0.25, "ac": 0.75})
    assert seen(failure="ac") == ([("a", 4), ("b", 2)], {"ab": 1, "bc": 1})
    assert model.decode(model.unchanged())["paths"] == {"direct": ["ac"], "around": ["ac"], "bc": ["bc"]}


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"slot": 1}, "slots 0 to 0, and not 1"),
        ({"failure": "a"}, "unknown link 'a'"),
        ({"link": "xy"}, "unknown link 'xy'"),
        ({"source": "a"}, "both source and target"),
        ({"source": "b", "target": "a"}, "no demand leads from 'b' to 'a'"),
    ],
)
def test_a_focus_on_nothing_is_refused(query, cause):
    with pytest.raises(InputError, match=cause):
        snapshot(network(link("ab")), {"demands": [demand("ab")]}, **query)
