"""Evaluations a second, beside pymoo's NSGA-II on the same problem in the same run."""

from benchmarks.peers import pymoo_nsga2
from netfront import solve
from netfront.problems.registry import MODELS

SECONDS = 5
CASES = [
    ("routing", {"nodes": 45}, ["paes"]),
    ("multicast", {"nodes": 100, "destinations": 30}, ["vemosa"]),
    ("database", {"clients": 20, "servers": 20}, ["paes", "m-paes"]),
    ("database", {"nodes": 100, "clients": 5000, "servers": 50}, ["paes", "m-paes"]),
]


def main() -> None:
    print("| problem | algorithm | evaluations a second | pymoo | ratio |\n|---|---|--:|--:|--:|")
    for problem, sizes, algorithms in CASES:
        job = MODELS[problem].generator()(**sizes)
        peer = pymoo_nsga2(job, SECONDS)
        theirs = peer.evaluations / peer.seconds
        for algorithm in algorithms:
            front = solve(job["network"], job["problem"], {"algorithm": algorithm, "max_seconds": SECONDS})
            ours = front.evaluations / front.seconds
            print(
                f"| {job['name']} | {algorithm} | {ours:,.0f} | {theirs:,.0f} | {ours / theirs:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
