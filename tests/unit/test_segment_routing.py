import pytest

from netfront import InputError
from netfront.forwarding.traffic import splits
from netfront.job import Job
from netfront.problems.segment_routing.generate import generate
from tests.support.bad_jobs import ip_job
from tests.support.jobs import demand, link, model_of, network, points, solved
from tests.support.linear_program import least_split_utilization

KITE = network(link("ac"), link("ab", 20), link("bc", 20, delay=4), link("da", 40))
VIA_B = {"source": "d", "target": "c", "waypoints": ["b"]}


def kite(**fields):
    return ip_job("segment_routing", KITE, demands=[demand("ac", 4), demand("dc", 6)], **fields)


def test_a_worked_example_and_its_details():
    front = solved(kite())
    assert points(front).tolist() == [[0, 1], [1, 0.4]]
    today = {"policies": 0, "changes": 0, "max_utilization": 1, "excess": 2, "mean_delay": 1.6}
    assert front.baseline["current"] == today
    assert front[1].plan == {"policies": [VIA_B]}
    (policy,) = front[1].details["policies"]
    assert [policy[name] for name in ("bandwidth", "delay_before", "delay_after", "status")] == [
        6,
        2,
        6,
        "new",
    ]
    assert policy["relieves"] == [{"link": "ac", "source": "a", "target": "c", "bandwidth": 6}]
    assert [channel["link"] for channel in policy["loads"]] == ["ab", "bc"]


def test_the_bound_closes_in_on_the_linear_program_of_the_worst_slot():
    job = generate(nodes=12, demands=60, slots=3)
    slots = (
        [d | {"start": 0, "end": 1} for d in job["problem"]["demands"] if d["start"] == slot]
        for slot in range(3)
    )
    optimum = max(
        least_split_utilization(model_of(job | {"problem": {"type": "routing", "demands": d}})) for d in slots
    )
    assert 0.99 * optimum <= solved(job, max_evaluations=300_000).bounds["max_utilization"] <= optimum + 1e-9


def test_the_worst_failure_is_optimised_directly():
    job = generate(nodes=20, demands=200)
    usual = solved(job, max_evaluations=100_000)[-1]
    job["problem"]["objectives"] = ["policies", "failure_utilization"]
    front, model = solved(job, max_evaluations=100_000), model_of(job)
    least = front[-1].values["failure_utilization"]
    assert least < 0.9 * model.score(model.encode(usual.plan)).values["failure_utilization"]
    assert least == max(item["max_utilization"] for item in model.failures(model.encode(front[-1].plan)))


def test_a_limit_out_of_reach_leaves_the_front_as_it_is_and_one_in_reach_cuts_it():
    hopeless = solved(kite(utilization_limit=0.1))
    assert (points(hopeless).tolist(), [s.feasible for s in hopeless]) == ([[0, 1], [1, 0.4]], [False, False])
    assert points(solved(kite(utilization_limit=0.5))).tolist() == [[1, 0.4]]
    assert points(solved(kite(utilization_limit=0.5, objectives=["policies"]))).tolist() == [[1]]


def test_the_fewest_policies_that_keep_a_limit_are_those_of_the_whole_front():
    job = generate(nodes=25, demands=300)
    middle = (front := solved(job, max_evaluations=200_000))[len(front) // 2].values
    job["problem"] |= {"objectives": ["policies"], "utilization_limit": middle["max_utilization"]}
    (solution,) = solved(job, max_evaluations=200_000)
    assert (solution.feasible, solution.values["policies"] <= middle["policies"] + 1) == (True, True)


@pytest.mark.parametrize("algorithm", ["auto", "paes", "nsga2"])
def test_a_thinned_front_keeps_todays_policies(algorithm):
    job = generate(nodes=25, demands=300)
    today = solved(job, max_evaluations=200_000)[1]
    job["problem"]["current_policies"] = today.plan["policies"]
    front = solved(job, algorithm=algorithm, max_solutions=3)
    assert today.plan in [solution.plan for solution in front]
    assert len(front) <= 3


def test_a_full_store_of_splits_changes_nothing(monkeypatch):
    job = generate(nodes=15, demands=100)
    job["problem"]["objectives"] = ["policies", "failure_utilization"]
    roomy = solved(job)
    monkeypatch.setattr(splits, "_MOST_ENTRIES", 1)
    assert [solution.plan for solution in solved(job)] == [solution.plan for solution in roomy]
    assert len(roomy) > 1


def test_only_todays_policy_may_have_too_many_waypoints():
    long = {"source": "a", "target": "c", "waypoints": ["d", "b"]}
    model = model_of(kite(max_waypoints=1, current_policies=[long]))
    assert model.score(model.encode({"policies": [long]})).values["changes"] == 0
    assert model.details(model.encode({"policies": []}))["removed"] == [long]
    with pytest.raises(InputError, match="has 2 waypoints; max_waypoints allows 1"):
        model.encode({"policies": [long | {"waypoints": ["b", "d"]}]})


def test_a_replan_drops_the_policies_whose_nodes_are_gone():
    job, earlier = Job.parse(kite()), model_of(kite() | {"network": network(*KITE["links"], link("ax"))})
    plan = earlier.encode({"policies": [VIA_B, {"source": "a", "target": "c", "waypoints": ["x"]}]})
    start = earlier.hand_over(plan, job.network, job.problem)
    assert [policy.model_dump() for policy in start.problem.current_policies] == [VIA_B]
    assert start.warnings == ["1 policy(ies) name a node that no longer exists, and were dropped: 'a>c'"]


def test_two_nodes_leave_nothing_to_steer():
    job = ip_job("segment_routing", network(link("ac")))
    assert [points(solved(job, algorithm=name)).tolist() for name in ("auto", "paes")] == [[[0, 0.1]]] * 2
