"""Xu and Qu's finding: five neighbourhoods beat one, the more so on larger networks."""

import itertools

import numpy as np

from benchmarks.quality import points_of, relative_volumes
from netfront import solve
from netfront.problems.multicast.generate import generate

SECONDS, SEEDS = 0.4, range(1, 6)
VARIANTS = [{"neighborhoods": count, "adaptation": adapts} for count in (5, 1) for adapts in (True, False)]


def main() -> None:
    print("| nodes | five, adapting | five | one, adapting | one |\n|--:|--:|--:|--:|--:|")
    for nodes in 50, 100, 200:
        volumes = []
        for seed in SEEDS:
            job = generate(seed, nodes, destinations=nodes * 3 // 10)
            problem = job["problem"] | {"objectives": ["cost", "max_delay"]}
            searches = (
                {"algorithm": "vemosa", "options": options, "max_seconds": SECONDS} for options in VARIANTS
            )
            volumes.append(
                relative_volumes([points_of(solve(job["network"], problem, search)) for search in searches])
            )
        print(
            "|",
            " | ".join(itertools.chain([str(nodes)], (f"{mean:.3f}" for mean in np.mean(volumes, axis=0)))),
            "|",
        )


if __name__ == "__main__":
    main()
