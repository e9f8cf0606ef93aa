"""The order of a plan's changes, against every permutation and against the model's own scores."""

import json
import random
from functools import cache
from itertools import pairwise, permutations

import pytest
from typer.testing import CliRunner

from app.cli import cli
from netfront import InputError, solve
from netfront.rollout.changes import stages_of
from netfront.rollout.judge import Judge, Verdict
from netfront.rollout.ordering import find_order
from tests.support.ip_jobs import random_conditions, random_ip_network
from tests.support.jobs import demand, example, link, model_of, network
from tests.support.rollouts import swapping_job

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
@pytest.mark.parametrize("seed", range(16))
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
        is_above_today = found["values"][objective] > today + 1e-8
        assert step["is_worse_than_today"] == (is_above_today or bool(setbacks(rollout, found["values"])))
        check_busiest(step["busiest"], found["details"]["channels"], objective.startswith("failure"))
    is_any_worse = any(step["values"][objective] > today + 1e-8 for step in steps)
    assert is_any_worse == any("unavoidably" in warning for warning in rollout["warnings"])


def setbacks(rollout, values):
    """The other peaks and excesses that are worse than at both ends of a rollout."""
    ends = rollout["before"], rollout["steps"][-1]["values"]
    others = [name for name in ends[0] if name in JUDGED and name != rollout["objective"]]
    return [name for name in others if all(values[name] > end[name] + 1e-8 for end in ends)]


@pytest.mark.parametrize("kind", ["igp_metrics", "segment_routing"])
@pytest.mark.parametrize("seed", range(24))
def test_no_equal_order_has_fewer_setbacks_and_those_that_remain_are_named(kind, seed):
    job, plan = random_plan(kind, seed, 5)
    first, *others = JUDGED[seed % 4 :] + JUDGED[: seed % 4]
    job["problem"] |= {"objectives": [first, *others[seed % 3 :]], "utilization_limit": None}
    for each in job["problem"]["demands"]:
        each.pop("max_delay", None)
    model = model_of(job)
    rollout = model.rollout(model.encode(plan))
    steps = rollout["steps"]

    @cache
    def values(chosen):
        return model.score(model.encode(plan_after(job, [steps[place] for place in chosen]))).values

    def rank(order):
        stages = [values(frozenset(order[:count])) for count in range(1, len(order) + 1)]
        worst = max(round(stage[first], 8) for stage in stages)
        return worst, sum(bool(setbacks(rollout, stage)) for stage in stages)

    assert rank(range(len(steps))) == min(map(rank, permutations(range(len(steps)))))
    named = [name for name in others if f"whole plan: {name} reaches" in str(rollout["warnings"])]
    assert set(named) == {name for step in steps for name in setbacks(rollout, step["values"])}


def swap_with_a_setback():
    """No link passes the target of the excess, so only the peak shows that the two flows meet."""
    objectives = ["changes", "excess", "max_utilization"]
    demands = [demand("az", 4), demand("bz", 2)]
    return swapping_job(objectives=objectives, target_utilization=1, demands=demands)


def test_a_setback_that_no_order_avoids_is_flagged_and_warned_of():
    rollout = rollout_of(*swap_with_a_setback())
    assert [step["is_worse_than_today"] for step in rollout["steps"]] == [True, False]
    assert rollout["warnings"] == [
        "After step 1, the network is worse than both today and the whole plan: max_utilization reaches 0.6, "
        "against 0.5 today and 0.4 with the whole plan."
    ]


def test_the_command_shows_every_peak_and_excess(tmp_path):
    job, plan = swap_with_a_setback()
    front = {"solutions": [{"index": 0, "plan": plan, "violations": []}]}
    paths = tmp_path / "job.json", tmp_path / "front.json"
    for path, document in zip(paths, (job, front), strict=True):
        path.write_text(json.dumps(document))
    result = CliRunner().invoke(cli, ["rollout", *map(str, paths), "--plan", "0"], env={"COLUMNS": "200"})
    titles, _, today, *_ = (line.split() for line in result.stdout.splitlines() if line.strip())
    assert (titles[4:6], today) == (["excess", "max_utilization"], ["today", "0", "0.5"])


def check_busiest(busiest, channels, is_after_failures):
    figure = "worst_utilization" if is_after_failures else "utilization"
    counted = [channel for channel in channels if not channel["is_exempt"]]
    (named,) = (each for each in counted if all(each[key] == busiest[key] for key in ("link", "source")))
    assert busiest["utilization"] == pytest.approx(max(channel[figure] for channel in counted))
    assert busiest["utilization"] == pytest.approx(named[figure])
    assert busiest["load"] == pytest.approx(named[figure] * busiest["capacity"])
    assert busiest["failure"] == (named["worst_failure"] if is_after_failures else None)


class Landscape(Judge):
    """Levels without any pattern, which leave a greedy order no chance. A glance hides some of each."""

    def __init__(self, count, seed, work, hidden):
        super().__init__(count, lambda: None)
        rng = random.Random(seed)
        self.table = [Verdict(rng.randrange(100), rng.choice([0, 0, 1])) for _ in range(2**count)]
        self.table[-1] = Verdict(0, 0)
        self.hidden = [rng.randrange(hidden + 1) for _ in self.table]
        self.work_of_one = work
        self.setbacks = [0 < subset < 2**count - 1 and rng.random() < 0.4 for subset in range(2**count)]

    def has_setback(self, subset):
        return self.setbacks[subset]

    def examining_work(self):
        return self.work_of_one

    def examine(self, subset):
        self.hidden[subset] = 0
        return self.glance(subset)

    def glance(self, subset, ceiling=None):
        self.charge(1)
        return self.table[subset]._replace(level=self.table[subset].level - self.hidden[subset])

    def rank(self, order):
        verdicts = [self.table[stage] for stage in stages_of(order)]
        levels = [verdict.level for verdict in verdicts]
        rise = sum(max(after - before, 0) for before, after in pairwise(levels))
        penalty = sum(verdict.penalty for verdict in verdicts[1:])
        return max(levels[1:]), penalty, sum(map(self.has_setback, stages_of(order))), rise, sum(levels)


@pytest.mark.parametrize("seed", range(20))
def test_ties_go_to_the_limits_then_to_few_setbacks_then_to_never_going_up_then_to_early_relief(seed):
    judge = Landscape(6, seed, work=1, hidden=30)
    order, is_optimal = find_order(judge)
    assert (judge.rank(order), is_optimal) == (min(map(judge.rank, permutations(range(6)))), True)


@pytest.mark.parametrize(("count", "seed"), [(count, seed) for count in (2, 7, 12, 13) for seed in range(5)])
def test_misleading_glances_never_spoil_the_worst_step(count, seed):
    judge = Landscape(count, seed, work=1e9, hidden=30)
    least = [0]
    for subset in range(1, 2**count):
        best_way_here = min(least[subset ^ 1 << bit] for bit in range(count) if subset >> bit & 1)
        least.append(max(best_way_here, judge.table[subset].level))
    order, is_optimal = find_order(judge)
    assert sorted(order) == list(range(count))
    assert is_optimal or count > 12
    assert judge.rank(order)[0] == least[-1] or not is_optimal


def test_a_long_plan_moves_a_change_that_brings_a_setback_behind_the_one_that_makes_room():
    judge = Landscape(14, seed=0, work=1, hidden=0)
    judge.table = [Verdict(0, 0)] * 2**14
    judge.setbacks = [bool(subset & 1 and not subset >> 13) for subset in range(2**14)]
    order, _ = find_order(judge)
    assert order.index(13) < order.index(0)


def test_a_step_that_no_order_avoids_is_called_unavoidable_with_the_limit_that_it_breaks():
    rollout = rollout_of(*swapping_job(utilization_limit=0.9))
    first, last = rollout["steps"]
    assert (first["policy"], first["before"], first["after"]) == (
        {"source": "a", "target": "z"},
        {"waypoints": ["y"]},
        {"waypoints": ["x"]},
    )
    assert [step["values"]["max_utilization"] for step in (first, last)] == [1.2, 0.7]
    assert rollout["warnings"] == [
        "After step 1, the network is worse than today: max_utilization reaches 1.2, against 0.875 today. "
        "Some step is unavoidably that bad, in every order of these changes.",
        "After step 1, utilization_limit 0.9 is exceeded, at worst 1.2, although today's network and the "
        "whole plan both keep it.",
    ]
    assert len(rollout_of(*swapping_job(utilization_limit=0.8))["warnings"]) == 1


def crowded_swap():
    """The swap, with 24 more policies that each move a little traffic onto the way that it overloads."""
    job, plan = swapping_job()
    for number in range(24):
        name = f"s{number}"
        job["network"]["nodes"].append({"id": name})
        job["network"]["links"].append(link("sm", 100, id=name, source=name))
        job["problem"]["demands"].append(demand("sz", 0.02, id=name, source=name))
        policy = {"source": name, "target": "z"}
        job["problem"]["current_policies"].append(policy | {"waypoints": ["y"]})
        plan["policies"].append(policy | {"waypoints": ["x"]})
    return job, plan


def test_a_long_plan_takes_its_worst_step_before_other_changes_have_used_up_the_room():
    """Each of the small changes helps at once, so a greedy order loads them first and then reaches 1.248."""
    rollout = rollout_of(*crowded_swap())
    assert max(step["values"]["max_utilization"] for step in rollout["steps"]) == pytest.approx(1.2)
    assert not rollout["is_optimal"]
    (warning,) = rollout["warnings"]
    assert "there may be one" in warning
    assert "unavoidabl" not in warning


def test_a_metric_that_would_make_a_demand_late_waits():
    ways = [link("az", metric=2), link("ab", metric=2), link("bz", metric=2), link("pq", metric=1)]
    demands = [demand("az", max_delay=1), demand("pq", 9)]
    problem = {"type": "igp_metrics", "objectives": ["changes", "mean_delay"], "demands": demands}
    plan = {"links": [{"id": name, "metric": 9} for name in ("az", "bz")]}
    rollout = rollout_of({"network": network(*ways), "problem": problem}, plan)
    assert [step["link"] for step in rollout["steps"]] == ["bz", "az"]
    assert rollout["warnings"] == [
        "The job has no peak and no excess among its objectives, so the order is judged by max_utilization."
    ]


def test_a_demand_that_every_order_makes_late_is_named():
    """Whichever link is raised first, its demand goes round by the slow link until the other is raised."""
    ways = [link("az", metric=2), link("ab", metric=2), link("bz", metric=4, delay=9)]
    problem = {"type": "igp_metrics", "demands": [demand("az", max_delay=2), demand("ba", max_delay=2)]}
    plan = {"links": [{"id": "az", "metric": 20}, {"id": "ab", "metric": 17}]}
    rollout = rollout_of({"network": network(*ways), "problem": problem}, plan)
    assert "After step 1, max_delay is exceeded for demand" in rollout["warnings"][-1]


@pytest.mark.parametrize("kind", ["igp_metrics", "segment_routing"])
def test_a_solution_has_a_rollout_and_doing_nothing_has_no_steps(kind):
    job = example(kind)
    front = solve(job["network"], job["problem"], {"max_evaluations": 1000})
    assert front[0].rollout() == {
        "steps": [],
        "objective": "max_utilization",
        "before": front[0].values,
        "is_optimal": True,
        "warnings": [],
    }
    assert front[-1].rollout()["steps"][-1]["values"] == front[-1].values


def test_other_problems_have_none():
    model = model_of(example("capacity"))
    with pytest.raises(InputError, match="a capacity plan has no rollout"):
        model.rollout(model.unchanged())
