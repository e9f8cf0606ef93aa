"""What holds for the plans of all three IP problems."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.jobs import exact_front, points, random_job, solved
from tests.support.plain_routers import carried_out, plain_simulation


@pytest.mark.parametrize("problem", ["segment_routing", "igp_metrics", "capacity"])
@given(st.integers(0, 2**32))
def test_the_values_of_a_front_are_those_of_plain_routers(problem, seed):
    job = random_job(problem, seed)
    front = solved(job, max_evaluations=400, max_solutions=3)
    assert len(front) > 0
    for solution in front:
        network, fields = carried_out(job, solution.plan)
        values, *_, late = plain_simulation(network, **fields)
        shared = values.keys() & solution.values.keys()
        assert {name: solution.values[name] for name in shared} == pytest.approx(
            {name: values[name] for name in shared}
        )
        assert solution.feasible == (
            not late and values["max_utilization"] <= (fields["utilization_limit"] or np.inf)
        )


@pytest.mark.parametrize("problem", ["segment_routing", "igp_metrics"])
@given(st.integers(0, 2**32))
def test_no_plan_beats_a_bound(problem, seed):
    job = random_job(problem, seed, tiny=True)
    bounded = ["max_utilization", "failure_utilization", "excess", "failure_excess"]
    job["problem"] |= {"objectives": bounded, "utilization_limit": None}
    for demand in job["problem"]["demands"]:
        demand.pop("max_delay", None)  # The bounds hold for every plan, and not only for those in time.
    bounds = solved(job, max_evaluations=2000).bounds
    assert (points(exact_front(job)) >= np.array([bounds[name] for name in bounded]) - 1e-9).all()
