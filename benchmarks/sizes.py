"""Pilot powers and topologies at full size, beside evaluating each plan from scratch with NumPy."""

import timeit
from typing import Any

from netfront import solve
from netfront.job import Job
from netfront.problems.registry import PROBLEMS, build_model

CASES: list[tuple[str, dict[str, int], dict[str, Any]]] = [
    ("pilot_power", {"sectors": 94, "subscribers": 1500}, {"algorithm": "mosa", "max_evaluations": 100_000}),
    ("topology", {"sites": 200}, {"max_seconds": 20}),
]


def main() -> None:
    for problem, sizes, search in CASES:
        job = Job.parse(PROBLEMS[problem].generate(**sizes))
        front, model = solve(job.network, job.problem, search), build_model(job.network, job.problem)
        plan = model.encode(front[0].plan)
        plain = timeit.timeit(lambda model=model, plan=plan: model.score(plan), number=50) / 50
        print(
            f"{job.name}: {sum(s.feasible for s in front)} feasible plans in {front.seconds:.1f} s,", end=" "
        )
        print(
            f"{front.evaluations:,} evaluations, {plain * front.evaluations / front.seconds:.0f} times faster"
        )


if __name__ == "__main__":
    main()
