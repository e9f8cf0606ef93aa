"""All link failures of a full traffic matrix, beside the same simulation on networkx."""

import time

from benchmarks.memory import peak_memory_mb
from netfront import Network, simulate
from netfront.core.traffic import Traffic
from netfront.problems.segment_routing.generate import generate
from tests.support.plain_routers import PlainRouters

PEER_SAMPLE = 3


def main() -> None:
    print(
        "| nodes | demands | failures | seconds | peak memory | times networkx |\n|--:|--:|--:|--:|--:|--:|"
    )
    for nodes, demands in (10, 90), (100, 9900), (315, 97_000):  # the first loads the kernels
        job = generate(nodes=nodes, demands=demands)
        network, traffic = (
            Network.parse(job["network"]),
            Traffic.parse({"demands": job["problem"]["demands"]}),
        )
        began = time.perf_counter()
        failures = simulate(network, traffic.demands, failures=["links"])["failures"]
        seconds, memory = time.perf_counter() - began, peak_memory_mb()

        matrix = {(demand.source, demand.target): demand.bandwidth for demand in traffic.demands}
        began = time.perf_counter()
        for item in failures[:PEER_SAMPLE]:
            peak = max(PlainRouters(job["network"], {item["failure"]}).utilizations(matrix, {}).values())
            assert abs(peak - item["max_utilization"]) < 1e-9
        peer = (time.perf_counter() - began) * len(failures) / PEER_SAMPLE
        if nodes > 10:
            figures = f"{seconds:.2f} | {memory:.0f} MB | {peer / seconds:.0f}"
            print(f"| {nodes} | {demands:,} | {len(failures)} | {figures} |")


if __name__ == "__main__":
    main()
