"""The excess objectives of `capacity`: exact fronts, honest thinning, and exempt links."""

import random
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netfront.problems.capacity.auto import knapsack
from netfront.problems.capacity.generate import generate
from tests.support.bad_jobs import ip_job
from tests.support.jobs import demand, exact_front, link, model_of, network, points, random_job, solved
from tests.support.plain_routers import plain_simulation

LINE = network(link("ab"), link("bc"))
EXCESSES = ["excess", "failure_excess"]


def offer(name, capacity=10, price=1, **fields):
    return {"id": name, "capacity": capacity, "price": price} | fields


def widening_job(seed, objectives):
    """A tiny job with no new link, heavy enough for most links to have an excess."""
    rng = random.Random(seed)
    job = random_job("capacity", seed, tiny=True)
    links = [each["id"] for each in job["network"]["links"]]
    kept = "id", "capacity", "price", "setup_price", "max_count"
    offers = [
        {name: each[name] for name in kept} | {"link": rng.choice(links)} for each in job["problem"]["offers"]
    ]
    job["problem"] |= {"offers": offers, "objectives": objectives, "growth": rng.choice([1, 2, 4])}
    return job


@pytest.mark.parametrize(
    "objectives",
    [
        ["price", "excess"],
        ["failure_excess", "price"],
        ["price", *EXCESSES],
        ["price", "failure_excess", "max_utilization"],
        ["price", "excess", "max_utilization", "failure_utilization"],
        ["failure_utilization", *EXCESSES],
    ],
    ids="-".join,
)
def test_without_new_links_the_front_is_the_one_that_enumeration_finds(objectives):
    for seed in range(8):
        job = widening_job(seed, objectives)
        front = solved(job, max_solutions=500)
        np.testing.assert_allclose(points(front), points(exact_front(job)), err_msg=f"seed {seed}")
        assert not any("exact" in warning for warning in front.warnings)


@given(st.integers(0, 2**32))
def test_the_values_of_purchases_are_those_of_the_plain_routers(seed):
    job = widening_job(seed, ["price", *EXCESSES])
    model = model_of(job)
    plan = np.random.default_rng(seed).integers(model.catalogue.max_count + 1).astype(np.int32)
    for each, capacity in zip(job["network"]["links"], model.link_capacities(plan), strict=True):
        each["capacity"] = capacity
    plain = plain_simulation(job["network"], **job["problem"])[0]
    values = model.score(plan).values
    for name in "max_utilization", "failure_utilization", *EXCESSES:
        assert values[name] == pytest.approx(plain[name], abs=1e-7)


@pytest.mark.parametrize("algorithm", ["auto", "paes"])
def test_endless_offers_reach_a_low_target_in_both_directions(algorithm):
    job = ip_job("capacity", network(link("ab")), demands=[demand("ab", 6), demand("ba", 3)], offers=[])
    job["problem"] |= {"objectives": ["price", "excess"], "target_utilization": 0.02}
    job["problem"]["modules"] = [{"capacity": 100, "price": 1}]
    expected = [[0, 8.6], [1, 4.6], [2, 1.8], [3, 0]]
    assert points(solved(job, algorithm=algorithm)) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("objective", ["max_utilization", "excess"])
def test_nothing_is_bought_for_an_exempt_link_and_no_warning_names_it(objective):
    offers = [offer("ab+", link="ab", max_count=1), offer("bc+", link="bc", max_count=1)]
    job = ip_job("capacity", LINE, demands=[demand("ab", 50), demand("bc", 12)], offers=offers)
    job["problem"] |= {"objectives": ["price", objective], "exempt_links": ["ab"]}
    front = solved(job)
    assert [solution.plan["purchases"] for solution in front] == [{}, {"bc+": 1}]
    assert front.warnings == []


def test_a_warning_names_the_links_that_nothing_brings_under_the_target():
    job = ip_job("capacity", LINE, demands=[demand("ac", 20)], offers=[offer("ab+", link="ab", max_count=1)])
    job["problem"]["objectives"] = ["price", "excess"]
    assert solved(job).warnings == [
        "nothing on offer brings 2 links under the target_utilization of 0.8, which leaves 16 Mbit/s of "
        "excess: 'bc', 'ab'; offer more capacity or new links there, or use exempt_links"
    ]


def generated(objectives, **sizes):
    job = generate(**{"nodes": 9, "demands": 60, "new_links": 0} | sizes)
    job["problem"] |= {"objectives": objectives, "target_utilization": 0.5}
    return job


def covers(found, wanted):
    return all((found <= point + 1e-6).all(axis=1).any() for point in wanted)


def stated(pattern, warning):
    found = re.search(pattern, warning)
    return float(found[1]) if found else 0


@pytest.mark.parametrize("excesses", [["failure_excess"], EXCESSES], ids="-".join)
def test_a_thinned_front_keeps_the_error_that_its_warning_states(monkeypatch, excesses):
    job = generated(["price", *excesses])
    exact = solved(job, max_solutions=5000)
    monkeypatch.setattr(knapsack, "TUNING", knapsack.TUNING._replace(most_plans=16))
    thinned = solved(job, max_solutions=5000)
    (warning,) = set(thinned.warnings) - set(exact.warnings)
    error = np.zeros(1 + len(excesses))
    error[0] = stated(r"costs at most (\S+) more", warning)
    error[-1] = stated(r"at most (\S+) Mbit/s more failure_excess", warning)
    assert len(thinned) < len(exact)
    assert covers(points(thinned), points(exact) + error)
    gap = stated(r"alone for at most (\S+) above", warning) or error[0]
    for column in range(1, 1 + len(excesses)):
        assert covers(points(thinned)[:, [0, column]], points(exact)[:, [0, column]] + [gap, 0])
    assert points(thinned)[-1] == pytest.approx(points(exact)[-1])


def test_a_search_that_is_cut_short_states_its_error_on_the_peak():
    job = generated(["price", "failure_excess", "failure_utilization"])
    exact = solved(job, max_solutions=5000)
    short = solved(job, max_solutions=5000, max_evaluations=12)
    (warning,) = set(short.warnings) - set(exact.warnings)
    allowed = points(exact) + np.array([stated(r"costs at most (\S+) more", warning), 0, 0])
    allowed[:, 2] *= 1 + stated(r"peak at most (\S+)% higher", warning) / 100
    assert covers(points(short), allowed)


def test_thinning_spares_the_cheapest_plan_that_ends_the_excess():
    job = generated(["price", "failure_excess", "max_utilization"])
    whole, few = (solved(job, max_solutions=count) for count in (5000, 10))
    cheapest = [next(s.values for s in front if s.values["failure_excess"] == 0) for front in (whole, few)]
    assert len(whole) > 5 * len(few)
    assert cheapest[0] == cheapest[1]


def test_a_warning_names_a_link_whose_options_were_thinned():
    job = ip_job("capacity", LINE, demands=[demand("ab", 50)], offers=[offer("ab+", 0.01, link="ab")])
    job["problem"]["objectives"] = ["price", "excess"]
    front = solved(job)
    assert points(front)[-1].tolist() == [5250, 0]
    assert "too many ways to widen 'ab'" in front.warnings[0]


def test_two_threads_share_their_sets_of_new_links():
    job = generated(["price", "failure_excess"], new_links=6)
    alone, together = (solved(job, threads=threads, max_evaluations=600) for threads in (1, 2))
    assert points(together) == pytest.approx(points(alone))
