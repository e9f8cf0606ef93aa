"""Fitting traffic to measured loads, beside SciPy's bounded least squares on the same routing matrix."""

import time

import numpy as np
from scipy.optimize import lsq_linear

from benchmarks.memory import peak_memory_mb
from netfront import Network, estimate_traffic
from netfront.estimation.estimator import Estimator
from netfront.estimation.schema import EstimateRequest
from netfront.problems.igp_metrics.generate import generate


def report(nodes: int) -> None:
    job = generate(nodes=nodes, demands=nodes * (nodes - 1))
    network, demands = Network.parse(job["network"]), job["problem"]["demands"]
    routed, truth = (
        Estimator(network, EstimateRequest()),
        np.array([demand["bandwidth"] for demand in demands]),
    )
    flows, graph = routed.shares @ truth, routed.graph
    loads = [
        {"link": graph.link_ids[arc // 2], "source": graph.node_ids[graph.tail[arc]], "load": flow}
        for arc, flow in enumerate(flows.tolist())
    ]
    sent, received = (np.bincount(ends, truth).tolist() for ends in (routed.sources, routed.targets))
    totals = [
        {"node": n, "sent": s, "received": r} for n, s, r in zip(graph.node_ids, sent, received, strict=True)
    ]

    began = time.perf_counter()
    found = estimate_traffic(network, "link_loads", loads=loads, totals=totals)["demands"]
    ours, memory = time.perf_counter() - began, peak_memory_mb()
    by_id = {demand["id"]: demand["bandwidth"] for demand in found}

    began, gravity = (
        time.perf_counter(),
        np.take(sent, routed.sources) * np.take(received, routed.targets) / truth.sum(),
    )
    spread = np.sqrt(gravity)
    step = lsq_linear(
        routed.shares * spread, flows - routed.shares @ gravity, (-spread, np.inf), max_iter=10
    ).x
    theirs = time.perf_counter() - began

    print(f"{nodes} nodes: {ours:.1f} s in {memory:.0f} MB; SciPy takes {theirs / ours:.1f} times that")
    for name, traffic in (
        ("ours", np.array([by_id.get(d["id"], 0) for d in demands])),
        ("SciPy", gravity + spread * step),
    ):
        on_links = np.abs(routed.shares @ traffic - flows).sum() / flows.sum()
        print(
            f"  {name}: loads {on_links:.3%} off, pairs {np.abs(traffic - truth).sum() / truth.sum():.0%}",
            flush=True,
        )


if __name__ == "__main__":
    report(30)
    report(300)
