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
SOLVE = f"""
import json, sys
import numba
import netfront

assert not numba.config.BOUNDSCHECK
job = json.load(sys.stdin)
front = netfront.solve(job.get("network"), job["problem"], {{"max_evaluations": {EVALUATIONS}}})
json.dump([[solution.values, solution.plan] for solution in front], sys.stdout)
"""


@pytest.mark.parametrize("problem", PROBLEMS)
def test_kernels_without_bounds_checks_give_the_same_front(problem):
    job = PROBLEMS[problem].generate()
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_BOUNDSCHECK"}
    environment["NETFRONT_CACHE_DIR"] += "/production"
    command = [sys.executable, "-c", SOLVE]
    result = subprocess.run(command, input=json.dumps(job), env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    checked = solved(job, max_evaluations=EVALUATIONS)
    assert json.loads(result.stdout) == [[solution.values, solution.plan] for solution in checked]
