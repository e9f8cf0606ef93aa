import random
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from netfront import InputError, solve
from netfront.compiled.random import seeded
from netfront.model.space import start
from netfront.problems.routing.generate import generate
from netfront.problems.routing.moves import RoutingSpace
from netfront.problems.routing.scoring import plan_and_score
from tests.support.jobs import all_paths, demand, link, model_of, network, random_job
from tests.support.linear_program import least_split_utilization

TRIANGLE = [link("ab", cost=1), link("bc", cost=2, load=1), link("ac", cost=7, delay=5)]


def routing(*demands, link_model="duplex", **fields):
    problem = {"type": "routing", "demands": list(demands)} | fields
    return {"network": network(*TRIANGLE, link_model=link_model), "problem": problem}


def scored(job, **paths):
    model = model_of(job)
    return model.score(model.encode({"paths": paths}))


def test_every_objective_of_a_worked_example():
    job = routing(demand("ac", 8, start=0, end=3, current_path=["ac"]), demand("bc", 4, start=2, end=4))
    score = scored(job, ac=["ab", "bc"], bc=["bc"])
    # bc carries 9, 9, 13 and 5; ab carries 8, 8, 8 and 0.
    assert score.values == pytest.approx(
        {
            "overload": 3,
            "cost": 8 * 3 * 3 + 4 * 2 * 2,
            "target_excess": (4 + 4 + 8) + 3 * 3,
            "max_utilization": 1.3,
            "mean_delay": (24 * 2 + 8 * 1) / 32,
            "max_delay": 2,
            "changes": 1,
        }
    )
    assert score.violations == ["utilization_limit 1 is exceeded, at worst 1.3, on link 'bc'"]


@pytest.mark.parametrize(("link_model", "utilization"), [("duplex", 0.4), ("shared", 0.7)])
def test_opposite_demands_meet_only_on_a_shared_link(link_model, utilization):
    job = routing(demand("ab", 3), demand("ba", 4), link_model=link_model)
    assert scored(job, ab=["ab"], ba=["ab"]).values["max_utilization"] == utilization


@given(st.integers())
def test_periods_give_what_single_slots_give(seed):
    job = random_job("routing", seed)
    job["network"]["link_model"] = "directed"
    demands = job["problem"]["demands"] = [
        d | {"current_path": None, "pinned": False} for d in job["problem"]["demands"]
    ]
    paths = {
        d["id"]: random.Random(seed).choice(all_paths(job["network"], d["source"], d["target"]))
        for d in demands
    }
    horizon, carried = max(d.get("end", 1) for d in demands), Counter()
    for d in demands:
        carried.update(
            {
                (hop, slot): d["bandwidth"]
                for hop in paths[d["id"]]
                for slot in range(d.get("start", 0), d.get("end", horizon))
            }
        )
    expected = sum(
        max(carried[k["id"], slot] + k["load"] - 0.4 * k["capacity"], 0)
        for k in job["network"]["links"]
        for slot in range(horizon)
    )
    assert scored(job, **paths).values["target_excess"] == pytest.approx(expected)


def test_slots_may_be_timestamps():
    job = routing(
        demand("ac", 8, start=1_700_000_000, end=1_700_003_600),
        demand("bc", 4, start=1_700_001_800),
        objectives=["overload", "cost"],
    )
    front = solve(job["network"], job["problem"], {"max_evaluations": 2000})
    assert [solution.values["overload"] for solution in front] == [0, 3 * 1800]
    assert [solution.feasible for solution in front] == [True, False]


def test_details_give_channels_and_demands():
    model = model_of(routing(demand("ca", 4)))
    details = model.details(model.encode({"paths": {"ca": ["bc", "ab"]}}))
    assert details["demands"] == [
        {"id": "ca", "nodes": ["c", "b", "a"], "bandwidth": 4, "delay": 2, "moved": False}
    ]
    loads = {channel["source"] + channel["target"]: channel["utilization"] for channel in details["channels"]}
    assert loads == {"ab": 0, "ba": 0.4, "bc": 0.1, "cb": 0.5, "ac": 0, "ca": 0}


def test_without_a_feasible_plan_the_least_violating_says_what_it_breaks():
    job = routing(demand("ac", 12), demand("ba", max_delay=0.5), objectives=["cost"])
    (solution,) = solve(job["network"], job["problem"], {"max_evaluations": 2000})
    assert solution.plan == {"paths": {"ac": ["ac"], "ba": ["ab"]}}
    assert [text.split()[0] for text in solution.violations] == ["utilization_limit", "max_delay"]


def test_a_limit_is_kept_within_its_slack():
    job = routing(demand("ab", 10 + 1e-9, max_delay=1 - 1e-10))
    assert scored(job, ab=["ab"]).violations == []


@pytest.mark.parametrize(
    ("paths", "cause"),
    [
        ({}, "'ac' is missing"),
        ({"ac": ["ac"], "x": []}, "unknown demand 'x'"),
        ({"ac": ["ab", "bc"]}, "pinned"),
    ],
)
def test_a_malformed_plan_is_refused(paths, cause):
    with pytest.raises(InputError, match=cause):
        scored(routing(demand("ac", current_path=["ac"], pinned=True)), **paths)


@given(st.integers(0, 2**32))
def test_compiled_scoring_equals_the_plain_evaluation(seed):
    model = model_of(random_job("routing", seed))
    space = RoutingSpace(model)
    list(space.prepare())
    start(space.moves, seeded(seed), 1)
    plan, score = plan_and_score(model, space.routes, space.moves.genes)
    plain = model.score(model.encode(model.decode(plan)))
    assert score.values == pytest.approx(plain.values)
    assert (score.violations, score.breach) == (plain.violations, pytest.approx(plain.breach))


@pytest.mark.parametrize("link_model", ["duplex", "shared"])
def test_many_small_demands_come_close_to_the_linear_program(link_model):
    job = generate(nodes=20, demands=1500)
    job["network"]["link_model"] = link_model
    job["problem"] |= {"objectives": ["cost", "max_utilization"], "utilization_limit": None}
    front = solve(job["network"], job["problem"], {"max_evaluations": 500_000, "threads": 2})
    assert (len(front), front.gaps["cost"]) == (100, "optimal")
    assert front[-1].values["max_utilization"] <= 1.005 * least_split_utilization(model_of(job))
