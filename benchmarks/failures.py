"""Every single failure of a routing, beside one networkx run of all shortest paths for each."""

import time

import networkx as nx

from benchmarks.turnaround import deployed
from netfront.problems.routing.generate import generate

PEER_SAMPLE = 10


def main() -> None:
    job = generate(nodes=100, demands=10_000)
    with deployed("embedded") as service:
        job_id = service.api.ended(service.api.submit(job, max_evaluations=1))["id"]
        began = time.perf_counter()
        count = service.api.read(f"/v1/jobs/{job_id}/solutions/0/failures")["total"]
        seconds = time.perf_counter() - began
    links, began = job["network"]["links"], time.perf_counter()
    for down in links[:PEER_SAMPLE]:
        graph = nx.Graph((link["source"], link["target"], link) for link in links if link is not down)
        dict(nx.all_pairs_dijkstra_path(graph, weight="cost"))
    peer = (time.perf_counter() - began) * count / PEER_SAMPLE
    print(
        f"{count} failures in {seconds:.2f} s over HTTP; "
        f"networkx's paths alone take {peer / seconds:.1f} times that"
    )


if __name__ == "__main__":
    main()
