import json

import pytest
from typer.testing import CliRunner

from app.cli import cli
from netfront import InputError, solve
from netfront.problems.registry import PROBLEMS


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_seed_decides_a_ready_job(problem):
    first, again, other = (
        CliRunner().invoke(cli, ["generate", problem, "--seed", seed]).stdout for seed in "112"
    )
    assert first == again != other
    job = json.loads(first)
    assert len(solve(job.get("network"), job["problem"], {"max_evaluations": 100})) > 0


def test_a_backbone_keeps_its_degree_limit_and_calls_keep_their_slots():
    job = PROBLEMS["routing"].generate(nodes=60, demands=50, slots=10)
    ends = [link[end] for link in job["network"]["links"] for end in ("source", "target")]
    assert {ends.count(node["id"]) for node in job["network"]["nodes"]} <= {2, 3, 4}
    assert [link["capacity"] for link in job["network"]["links"]].count(64) == 11
    assert [0 <= call["start"] < call["end"] <= 10 for call in job["problem"]["demands"]] == [True] * 50


def test_impossible_sizes_are_refused():
    with pytest.raises(InputError, match="destinations must be between 1 and 9"):
        PROBLEMS["multicast"].generate(nodes=10, destinations=10)
