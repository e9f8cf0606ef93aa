"""Small jobs: written out, or drawn from a seed so that they use every feature of their problem."""

import itertools
import random
from contextlib import suppress

import networkx as nx
import numpy as np

from netfront import InputError, solve
from netfront.job import Job
from netfront.model.front import Solution, non_dominated
from netfront.problems.registry import PROBLEMS, build_model
from tests.support import ip_jobs


def example(problem="routing"):
    return PROBLEMS[problem].example()


def model_of(job):
    parsed = Job.parse(job)
    return build_model(parsed.network, parsed.problem)


def link(name, capacity=10, **fields):
    """The link "ab" joins a and b."""
    return {"id": name, "source": name[0], "target": name[1], "capacity": capacity, "delay": 1} | fields


def network(*links, **fields):
    nodes = sorted({link[end] for link in links for end in ("source", "target")})
    return {"nodes": [{"id": node} for node in nodes], "links": list(links)} | fields


def demand(name, bandwidth=1, **fields):
    return {"id": name, "source": name[0], "target": name[1], "bandwidth": bandwidth} | fields


def random_network(rng, nodes, chords, link_models=("duplex", "shared", "directed")):
    """A ring, so that even one-way links connect it, and chords that may be parallel."""
    pairs = [(node, (node + 1) % nodes) for node in range(nodes)] + [
        rng.sample(range(nodes), 2) for _ in range(chords)
    ]
    links = [
        {
            "id": f"l{index}",
            "source": f"n{source}",
            "target": f"n{target}",
            "capacity": rng.choice([6, 10, 25.5]),
            "cost": rng.choice([0, 1, 2.3, 5, 9]),
            "delay": rng.choice([0, 0.1, 0.7, 2, 3.3]),
            "load": rng.choice([0, 0, 1.1, 3]),
        }
        for index, (source, target) in enumerate(pairs)
    ]
    return network(*links, link_model=rng.choice(link_models))


def multigraph(net):
    graph = nx.MultiDiGraph() if net.get("link_model") == "directed" else nx.MultiGraph()
    graph.add_edges_from((link["source"], link["target"], link["id"], link) for link in net["links"])
    return graph


def all_paths(net, source, target):
    return [[key for *_, key in path] for path in nx.all_simple_edge_paths(multigraph(net), source, target)]


def _objectives(rng, problem):
    names = PROBLEMS[problem].schema.model_json_schema()["properties"]["objectives"]["items"]["enum"]
    return rng.sample(names, rng.randint(1, min(4, len(names))))


def _random_routing(rng, tiny):
    net = random_network(rng, *((4, 2) if tiny else (8, 7)))
    is_timed, demands = rng.random() < 0.5, []
    for index in range(3 if tiny else 12):
        source, target = (node["id"] for node in rng.sample(net["nodes"], 2))
        item = {
            "id": f"d{index}",
            "source": source,
            "target": target,
            "bandwidth": rng.choice([0.3, 1, 2.7, 4]),
        }
        if is_timed and rng.random() < 0.8:
            item["start"] = rng.randrange(4)
            item["end"] = item["start"] + rng.randint(1, 4)
        if rng.random() < 0.2:
            item["max_delay"] = rng.choice([3, 6, 9])
        if rng.random() < 0.5:
            item |= {"current_path": rng.choice(all_paths(net, source, target)), "pinned": rng.random() < 0.3}
        demands.append(item)
    return net, {
        "demands": demands,
        "target_utilization": 0.4,
        "utilization_limit": rng.choice([None, 0.8, 1, 2]),
    }


def _all_routings(job):
    demands = job["problem"]["demands"]
    choices = [
        [d["current_path"]] if d.get("pinned") else all_paths(job["network"], d["source"], d["target"])
        for d in demands
    ]
    for paths in itertools.product(*choices):
        yield {"paths": {d["id"]: path for d, path in zip(demands, paths, strict=True)}}


def _random_multicast(rng, tiny):
    net = random_network(rng, *((6, 4) if tiny else (14, 14)))
    net["links"][-1] |= {"load": 30}  # too full to use
    source, *destinations = (node["id"] for node in rng.sample(net["nodes"], 4 if tiny else 6))
    fields = {"source": source, "destinations": destinations, "bandwidth": 2.5}
    if rng.random() < 0.4:
        fastest = model_of({"network": net, "problem": {"type": "multicast"} | fields}).least_delays(1)
        fields["max_delay"] = float(fastest.max()) + rng.choice([0.01, 2])
    return net, fields


def _all_trees(job):
    ids = [link["id"] for link in job["network"]["links"]]
    sizes = range(1, len(job["network"]["nodes"]))
    return ({"links": list(links)} for size in sizes for links in itertools.combinations(ids, size))


def _random_database(rng, tiny):
    net = random_network(rng, 7, 5)
    nodes = [node["id"] for node in net["nodes"]]
    servers = [
        {"id": f"s{index}", "node": rng.choice(nodes), "service_ms": rng.choice([3, 5, 9])}
        for index in range(3 if tiny else 5)
    ]
    load = rng.choice([1, 1, 2, 5]) * (6 if tiny else 1)  # at the highest, servers saturate
    clients = [
        {
            "id": f"c{index}",
            "node": rng.choice(nodes),
            "read_rate": load * rng.choice([0, 3.1, 7.3, 13.7]),
            "write_rate": rng.choice([0, 0, 0.3, 1.9]),
            "max_delay": rng.choice([None] * 9 + [30]),
            "current_server": rng.choice([None, *(server["id"] for server in servers)]),
        }
        for index in range(5 if tiny else 30)
    ]
    return net, {
        "servers": servers,
        "clients": clients,
        "contention": 0.2,
        "replication": rng.choice(["sync", "async"]),
    }


def _all_assignments(job):
    clients, servers = ([item["id"] for item in job["problem"][kind]] for kind in ("clients", "servers"))
    for choice in itertools.product(servers, repeat=len(clients)):
        yield {"assignment": dict(zip(clients, choice, strict=True))}


def _random_pilots(rng, tiny):
    sectors = [f"s{index}" for index in range(4 if tiny else 9)]
    losses = [[rng.randint(100, 118) for _ in sectors] for _ in range(25)]
    return None, {"sectors": sectors, "levels_w": [4, 1, 2], "path_loss_db": losses, "channel_limit_w": 0.23}


def _all_powers(job):
    sectors, levels = job["problem"]["sectors"], job["problem"]["levels_w"]
    return (
        {"powers": dict(zip(sectors, powers, strict=True))}
        for powers in itertools.product(levels, repeat=len(sectors))
    )


def _random_topology(rng, tiny):
    net = random_network(rng, *((5, 4) if tiny else (10, 20)), link_models=("duplex", "shared"))
    ends = [[node["id"] for node in rng.sample(net["nodes"], 2)] for _ in range(7)]
    demands = [
        {"id": f"d{n}", "source": a, "target": b, "bandwidth": rng.choice([0.13, 0.71, 1.9])}
        for n, (a, b) in enumerate(ends)
    ]
    return net, {
        "demands": demands,
        "max_ports": rng.choice([None, 2, 3]),
        "device_delay_ms": 0.1,
        "utilization_limit": 0.77,
    }


_KINDS = {
    "routing": (_random_routing, _all_routings),
    "multicast": (_random_multicast, _all_trees),
    "database": (_random_database, _all_assignments),
    "pilot_power": (_random_pilots, _all_powers),
    "topology": (_random_topology, _all_trees),
    "segment_routing": (ip_jobs.random_segment_routing, ip_jobs.all_policies),
    "igp_metrics": (ip_jobs.random_igp_metrics, ip_jobs.all_metrics),
    "capacity": (ip_jobs.random_capacity, ip_jobs.all_purchases),
}


def random_job(problem, seed, tiny=False):
    rng = random.Random(seed)
    net, fields = _KINDS[problem][0](rng, tiny)
    return {"network": net, "problem": {"type": problem, "objectives": _objectives(rng, problem)} | fields}


def points(solutions):
    return np.array([list(solution.values.values()) for solution in solutions], float)


def exact_front(job):
    model, solutions = model_of(job), []
    for plan in _KINDS[job["problem"]["type"]][1](job):
        with suppress(InputError):  # a set of links that is no tree
            solutions.append(Solution.of(model, model.encode(plan)))
    assert solutions, "no plan was enumerated"
    return non_dominated(solutions)


def solved(job, **search):
    return solve(job.get("network"), job["problem"], {"max_evaluations": 5000} | search)
