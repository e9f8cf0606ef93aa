"""The other tests run kernels with bounds checks. Users' kernels have none, and are compiled differently."""

import json
import os
import subprocess
import sys

import pytest

from netfront.problems.registry import PROBLEMS
from tests.support.jobs import solved

pytestmark = pytest.mark.slow
EVALUATIONS = 2000
SOLVE_EACH_LINE = f"""
import json, sys
import numba
import netfront

assert not numba.config.BOUNDSCHECK
for line in sys.stdin:
    job = json.loads(line)
    front = netfront.solve(job.get("network"), job["problem"], {{"max_evaluations": {EVALUATIONS}}})
    print(json.dumps([[solution.values, solution.plan] for solution in front]), flush=True)
"""


@pytest.fixture(scope="module")
def unchecked_solver():
    """One process solves every problem, so that the kernels which they share are compiled once."""
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_BOUNDSCHECK"}
    environment["NETFRONT_CACHE_DIR"] += "/production"
    command = [sys.executable, "-c", SOLVE_EACH_LINE]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as process:
        yield process
        process.kill()


@pytest.mark.parametrize("problem", PROBLEMS)
def test_kernels_without_bounds_checks_give_the_same_front(unchecked_solver, problem):
    job = PROBLEMS[problem].generate()
    print(json.dumps(job), file=unchecked_solver.stdin, flush=True)
    answer = unchecked_solver.stdout.readline()
    assert answer, f"the solver ended with status {unchecked_solver.wait()}"
    checked = solved(job, max_evaluations=EVALUATIONS)
    assert json.loads(answer) == [[solution.values, solution.plan] for solution in checked]
