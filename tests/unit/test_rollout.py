"""The order of a plan's changes, against every permutation and against the model's own scores."""

import random
from functools import cache
from itertools import permutations

import pytest

from tests.support.ip_jobs import random_conditions, random_ip_network
from tests.support.jobs import model_of

JUDGED = ["max_utilization", "failure_utilization", "excess", "failure_excess"]


def random_plan(kind, seed, count):
    """A random job, and a plan for it that changes, adds and removes things at random."""
    rng = random.Random(seed)
    net = random_ip_network(rng, 7, 7)
    problem = random_conditions(rng, net, 16) | {"type": kind}
    others = [*JUDGED, "mean_delay", "lost_bandwidth"]
    problem["objectives"] = ["changes", *dict.fromkeys([JUDGED[seed % 4], *rng.sample(others, 2)])]
    if kind == "igp_metrics":
        links = rng.sample(net["links"], count)
        changes = [{"id": each["id"], "metric": rng.choice([4, 5]), "reverse_metric": 1} for each in links]
        return {"network": net, "problem": problem | {"symmetric": False}}, {"links": changes}
    nodes = [node["id"] for node in net["nodes"]]
    policies = {(each["source"], each["target"]): each for each in problem["current_policies"]}
    pairs = sorted({(demand["source"], demand["target"]) for demand in problem["demands"]} | {("n0", "n1")})
    for pair in rng.sample(pairs, count):
        if not policies.pop(pair, None) or rng.random() < 0.5:
            waypoints = rng.sample([node for node in nodes if node not in pair], rng.randint(1, 2))
            policies[pair] = {"source": pair[0], "target": pair[1], "waypoints": waypoints}
    return {"network": net, "problem": problem}, {"policies": list(policies.values())}


def plan_after(job, steps):
    """The plan that some steps amount to, from nothing but what they say."""
    if job["problem"]["type"] == "igp_metrics":
        return {"links": [{"id": step["link"], **step["after"]} for step in steps]}
    policies = {(each["source"], each["target"]): each for each in job["problem"].get("current_policies", [])}
    for step in steps:
        old = policies.pop(tuple(step["policy"].values()), None)
        assert step["before"] == (old and {"waypoints": old["waypoints"]})
        if step["after"]:
            policies[tuple(step["policy"].values())] = step["policy"] | step["after"]
    return {"policies": list(policies.values())}


def rollout_of(job, plan):
    model = model_of(job)
    return model.rollout(model.encode(plan))


@pytest.mark.parametrize("kind", ["igp_metrics", "segment_routing"])
@pytest.mark.parametrize("seed", range(40))
def test_no_permutation_has_a_better_worst_step_and_each_step_is_what_the_model_says(kind, seed):
    job, plan = random_plan(kind, seed, 5)
    model = model_of(job)
    rollout = model.rollout(model.encode(plan))
    steps = rollout["steps"]
    objective = JUDGED[seed % 4]
    assert (rollout["objective"], rollout["is_optimal"]) == (objective, True)

    @cache
    def value(chosen):
        return model.score(model.encode(plan_after(job, [steps[place] for place in chosen]))).values[
            objective
        ]

    def worst(order):
        return max(value(frozenset(order[:count])) for count in range(1, len(order) + 1))

    assert worst(range(len(steps))) == pytest.approx(min(map(worst, permutations(range(len(steps))))))
    today = value(frozenset())
    assert rollout["before"][objective] == pytest.approx(today)
    assert steps[-1]["values"] == model.evaluation(model.encode(plan))["values"]
    for count, step in enumerate(steps, 1):
        found = model.evaluation(model.encode(plan_after(job, steps[:count])))
        assert step["values"] == pytest.approx(found["values"], rel=1e-10, abs=1e-10)
        assert step["violations"] == found["violations"]
        assert step["is_worse_than_today"] == (found["values"][objective] > today + 1e-8)
        check_busiest(step["busiest"], found["details"]["channels"], objective.startswith("failure"))
    is_any_worse = any(step["is_worse_than_today"] for step in steps)
    assert is_any_worse == any("unavoidably" in warning for warning in rollout["warnings"])


def check_busiest(busiest, channels, is_after_failures):
    figure = "worst_utilization" if is_after_failures else "utilization"
    counted = [channel for channel in channels if not channel["is_exempt"]]
    (named,) = (each for each in counted if all(each[key] == busiest[key] for key in ("link", "source")))
    assert busiest["utilization"] == pytest.approx(max(channel[figure] for channel in counted))
    assert busiest["utilization"] == pytest.approx(named[figure])
    assert busiest["load"] == pytest.approx(named[figure] * busiest["capacity"])
    assert busiest["failure"] == (named["worst_failure"] if is_after_failures else None)
