"""How the searches for policies and for metrics lower an excess."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netfront.compiled.random import seeded
from netfront.problems.igp_metrics.auto.critical_failures import evaluate_and_choose, new_critical_failures
from netfront.problems.igp_metrics.auto.penalty import new_penalty
from netfront.problems.igp_metrics.auto.trials import begin_trials, gain_of_move, new_trial, set_move
from netfront.problems.igp_metrics.moves import IgpMetricsSpace
from netfront.problems.registry import PROBLEMS
from netfront.problems.segment_routing.auto.excess import added_excess, new_excess_penalty
from netfront.problems.segment_routing.moves import SegmentRoutingSpace
from netfront.problems.segment_routing.state import make_all_critical, shift_in_critical_scenarios
from tests.support.bad_jobs import ip_job
from tests.support.jobs import demand, link, model_of, network, points, random_job, solved

EFFORT = {"segment_routing": "policies", "igp_metrics": "changes"}
both_problems = pytest.mark.parametrize("problem", EFFORT)


def carrier(problem, objective, **fields):
    job = PROBLEMS[problem].generate(nodes=20, demands=200)
    job["problem"] |= {"objectives": [EFFORT[problem], objective]} | fields
    return job


def with_full_stub(problem, objective, **fields):
    """Three ways from a to c, of which the shortest is tight and the next is thin, and a stub at 300%."""
    ways = [link("ac", 20), link("ab", 5), link("bc", 5), link("ae", 40, metric=2), link("ec", 40)]
    fields |= {"objectives": [EFFORT[problem], objective], "target_utilization": 0.4}
    return ip_job(
        problem, network(*ways, link("da", 1)), demands=[demand("ac", 10), demand("da", 3)], **fields
    )


@both_problems
@pytest.mark.parametrize(("objective", "today", "stubs"), [("excess", 4.6, 2.6), ("failure_excess", 12, 2)])
@pytest.mark.parametrize("algorithm", ["auto", "paes"])
def test_a_link_that_cannot_be_helped_hides_no_other(problem, objective, today, stubs, algorithm):
    excess = points(solved(with_full_stub(problem, objective), algorithm=algorithm))[:, 1]
    assert (excess[0], excess[-1]) == pytest.approx((today, stubs))


@both_problems
def test_exempting_that_link_frees_the_peak(problem):
    assert points(solved(with_full_stub(problem, "max_utilization"))).tolist() == [[0, 3]]
    peaks = points(solved(with_full_stub(problem, "max_utilization", exempt_links=["da"])))[:, 1]
    assert (peaks[0], peaks[-1]) == (0.5, 0.25)


@both_problems
def test_a_target_that_the_peak_search_reaches_is_reached_without_excess(problem):
    front = solved(carrier(problem, "max_utilization"), max_evaluations=40_000)
    effort, peak = points(front)[len(front) // 2]
    last = points(solved(carrier(problem, "excess", target_utilization=peak), max_evaluations=40_000))[-1]
    assert (last[1], last[0] <= effort + 1) == (0, True)


@both_problems
def test_the_excess_falls_within_a_limit_that_today_breaks(problem):
    peaks = points(solved(carrier(problem, "max_utilization"), max_evaluations=20_000))[:, 1]
    job = carrier(problem, "excess", target_utilization=0.3, utilization_limit=np.median(peaks))
    front = solved(job, max_evaluations=40_000)
    assert len(front) > 3
    assert all(solution.feasible for solution in front)


@pytest.mark.parametrize("objective", ["excess", "failure_excess"])
@given(st.integers(0, 2**32))
def test_what_a_policy_pays_is_the_excess_that_it_adds(objective, seed):
    job, rng = random_job("segment_routing", seed), random.Random(seed)
    job["problem"] |= {"objectives": [objective], "max_waypoints": 3}
    model = model_of(job)
    space = SegmentRoutingSpace(model)
    list(space.prepare())
    state, ids = space.state, model.graph.node_ids
    make_all_critical(state)
    penalty = new_excess_penalty(state, model.scenarios)
    (penalty.usual if objective == "excess" else penalty.after_failure).hinges.weight = 1.0
    pair = rng.randrange(len(space.sizes))
    source, target = model.scenarios.source[pair], model.scenarios.target[pair]
    today = [node for node in state.waypoints[pair].tolist() if node >= 0]
    shift_in_critical_scenarios(state, pair, np.array([source, *today, target], np.int32), -1.0)
    ends = {"source": ids[source], "target": ids[target]}
    others = [policy for policy in job["problem"]["current_policies"] if not ends.items() <= policy.items()]

    unexplained = []
    for count in range(4):
        waypoints = rng.sample(sorted(set(range(len(ids))) - {source, target}), count)
        own = [ends | {"waypoints": [ids[node] for node in waypoints]}] if count else []
        excess = model.score(model.encode({"policies": others + own})).values[objective]
        paid = added_excess(penalty, pair, np.array([source, *waypoints, target], np.int32), np.inf)
        unexplained.append(excess - paid)
    assert np.ptp(unexplained) < 1e-8


@given(st.integers(0, 2**32))
def test_a_trial_of_a_metric_gives_the_excess_that_it_leads_to(seed):
    job, rng = random_job("igp_metrics", seed), random.Random(seed)
    job["problem"] |= {"objectives": ["excess"], "fixed_links": [], "max_metric": 9}
    model = model_of(job)
    space = IgpMetricsSpace(model)
    list(space.prepare())
    critical = new_critical_failures(space.state, model)
    penalty = new_penalty(critical, model.scenarios.targets)
    penalty.is_for_excess = True
    penalty.excess.usual.hinges.weight = 1.0
    trial = new_trial(penalty, seeded(seed))
    trial.least_gain = -np.inf
    evaluate_and_choose(critical)
    begin_trials(trial)
    changed, metric = rng.randrange(len(model.links)), rng.randint(4, 9)
    set_move(trial, changed, (metric, metric), -1)

    gain = gain_of_move(trial, rng.randrange(len(critical.routers)), 1)

    plan = model.encode({"links": [{"id": model.links[changed].id, "metric": metric}]})
    assert space.baseline["current"]["excess"] - gain == pytest.approx(
        model.score(plan).values["excess"], abs=1e-8
    )
