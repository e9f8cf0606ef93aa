"""Evaluations a second, beside pymoo's NSGA-II on the same problem in the same run."""

from collections import defaultdict
from statistics import median

from benchmarks.peers import peer_problem, pymoo_nsga2
from netfront import solve
from netfront.problems.registry import PROBLEMS

SECONDS, ROUNDS = 1.5, 3
CASES = [
    ("routing", {"nodes": 45}, ["paes"]),
    ("multicast", {"nodes": 100, "destinations": 30}, ["vemosa"]),
    ("database", {"clients": 20, "servers": 20}, ["paes", "m-paes"]),
    ("database", {"nodes": 100, "clients": 5000, "servers": 50}, ["paes", "m-paes"]),
]


def main() -> None:
    print("| problem | algorithm | evaluations a second | pymoo | ratio |\n|---|---|--:|--:|--:|")
    for problem, sizes, algorithms in CASES:
        job = PROBLEMS[problem].generate(**sizes)
        peer, rates = peer_problem(job), defaultdict(list)
        for seed in range(ROUNDS):  # taking turns, so that a slow phase of the machine hits all alike
            outcome = pymoo_nsga2(peer, SECONDS, seed)
            rates["pymoo"].append(outcome.evaluations / outcome.seconds)
            for algorithm in algorithms:
                front = solve(
                    job["network"],
                    job["problem"],
                    {"algorithm": algorithm, "max_seconds": SECONDS, "seed": seed},
                )
                rates[algorithm].append(front.evaluations / front.seconds)
        for algorithm in algorithms:
            ours, theirs = median(rates[algorithm]), median(rates["pymoo"])
            print(
                f"| {job['name']} | {algorithm} | {ours:,.0f} | {theirs:,.0f} | {ours / theirs:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
