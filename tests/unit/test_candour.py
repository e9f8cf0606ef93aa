"""A job says when it could not search, and states a gap only where that informs."""

import re

import pytest

from netfront import solve
from netfront.problems.registry import PROBLEMS
from tests.support.bad_jobs import ip_job
from tests.support.jobs import demand, example, link, network, solved


def shortages(front):
    return [warning for warning in front.warnings if "too little time" in warning]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_job_without_time_to_search_says_so_and_suggests_a_budget(problem):
    job = PROBLEMS[problem].generate()
    front = solve(job.get("network"), job["problem"], {"max_seconds": 1e-6})
    (warning,) = shortages(front)
    assert float(re.search(r"set max_seconds to (\d+) or more", warning)[1]) >= 1
    assert not front.gaps.keys() & {"changes", "policies", "price"}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_job_that_ends_by_its_evaluations_had_time_enough(problem):
    assert shortages(solved(example(problem), max_evaluations=3, max_seconds=600)) == []


def test_doing_nothing_has_a_gap_only_if_it_is_proven_best():
    thin_detour = network(link("ab"), link("bc", 5), link("ac", 5))
    front = solved(ip_job("segment_routing", thin_detour, demands=[demand("ab", 9)]))
    assert (len(front), front.bounds["max_utilization"] < 0.9, front.gaps) == (1, True, {})

    stub = network(link("ab"), link("bc"))
    front = solved(ip_job("segment_routing", stub, demands=[demand("ab", 9)]))
    assert front.gaps == {"max_utilization": "optimal"}
