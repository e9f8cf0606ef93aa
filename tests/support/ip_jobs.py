"""Random IP networks and conditions, which use every feature of the simulator."""

import itertools


def random_ip_network(rng, nodes, extra_links):
    """A tree and more links: some parallel, some bridges, with many ties. It may fall into parts."""
    pairs = [(node, rng.randrange(node)) for node in range(1, nodes) if rng.random() < 0.97]
    pairs += [rng.sample(range(nodes), 2) for _ in range(extra_links)]
    link_model = rng.choice(["duplex", "shared", "directed"])
    if link_model == "directed":
        pairs += [pair[::-1] for pair in pairs if rng.random() < 0.7]
    links = []
    for index, (source, target) in enumerate(pairs):
        link = {"id": f"l{index}", "source": f"n{source}", "target": f"n{target}"}
        link |= {
            "capacity": rng.choice([6, 10, 25.5]),
            "delay": rng.choice([0, 0.7, 2]),
            "load": rng.choice([0, 0, 1.1]),
        }
        link |= rng.choice(
            [{}, {"cost": 1.5}, {"metric": 1}, {"metric": 2}, {"metric": 3, "reverse_metric": 1}]
        )
        links.append(link | {"risk_groups": [group for group in ("duct", "bridge") if rng.random() < 0.2]})
    return {"link_model": link_model, "nodes": [{"id": f"n{node}"} for node in range(nodes)], "links": links}


def random_conditions(rng, network, demand_count, most_waypoints=3):
    nodes, links = ([item["id"] for item in network[kind]] for kind in ("nodes", "links"))
    is_timed, has_delay_limits, demands = rng.random() < 0.5, rng.random() < 0.3, []
    for index in range(demand_count):
        source, target = rng.sample(nodes, 2)
        demand = {
            "id": f"d{index}",
            "source": source,
            "target": target,
            "bandwidth": rng.choice([0.3, 1, 2.7, 4]),
        }
        if is_timed and rng.random() < 0.8:
            demand["start"] = rng.randrange(3)
            demand["end"] = demand["start"] + rng.randint(1, 3)
        if has_delay_limits and rng.random() < 0.3:
            demand["max_delay"] = rng.choice([2, 3.4, 5])
        demands.append(demand)
    policies = {}
    for demand in rng.sample(demands, rng.choice([0, 1, demand_count // 2])):
        pair = demand["source"], demand["target"]
        others = [node for node in nodes if node not in pair]
        policies[pair] = rng.sample(others, rng.randint(1, min(most_waypoints, len(others))))
    times = [{}, {"start": 1}, {"end": 2}, {"start": 1, "end": 2}]
    return {
        "demands": demands,
        "growth": rng.choice([1, 1.3]),
        "maintenance": [
            {"links": [rng.choice(links)]} | rng.choice(times) for _ in range(rng.choice([0, 0, 1, 2]))
        ],
        "failures": [kind for kind in ("links", "risk_groups", "nodes") if rng.random() < 0.7],
        "current_policies": [{"source": s, "target": t, "waypoints": w} for (s, t), w in policies.items()],
        "utilization_limit": rng.choice([None, None, 0.77, 1.53]),
        "target_utilization": rng.choice([0.2, 0.45, 0.8]),
        "failure_target_utilization": rng.choice([0.3, 0.6, 1]),
        "exempt_links": rng.sample(links, min(rng.choice([0, 0, 1, 2]), len(links) - 1)),
    }


def random_segment_routing(rng, tiny):
    network = random_ip_network(rng, *((4, 3) if tiny else (8, 7)))
    return network, random_conditions(rng, network, 3 if tiny else 14) | {"max_waypoints": rng.randint(1, 3)}


def all_policies(job):
    problem, nodes = job["problem"], [node["id"] for node in job["network"]["nodes"]]
    current = {(p["source"], p["target"]): tuple(p["waypoints"]) for p in problem["current_policies"]}
    pairs = sorted({(demand["source"], demand["target"]) for demand in problem["demands"]})

    def choices(pair):
        others = [node for node in nodes if node not in pair]
        lengths = range(problem["max_waypoints"] + 1)
        return sorted(
            {current.get(pair, ()), *(w for n in lengths for w in itertools.permutations(others, n))}
        )

    for chosen in itertools.product(*map(choices, pairs)):
        yield {
            "policies": [
                {"source": s, "target": t, "waypoints": w}
                for (s, t), w in zip(pairs, chosen, strict=True)
                if w
            ]
        }


def random_igp_metrics(rng, tiny):
    network = random_ip_network(rng, *((4, 3) if tiny else (8, 7)))
    ids, symmetric = [link["id"] for link in network["links"]], rng.random() < 0.6
    free = rng.sample(ids, min(len(ids), (3 if symmetric else 2) if tiny else 12))
    fields = {"symmetric": symmetric, "max_metric": 3 if tiny else rng.choice([2, 9, 65535])}
    fields["fixed_links"] = [link for link in ids if link not in free]
    return network, random_conditions(rng, network, 5 if tiny else 14) | fields


def all_metrics(job):
    problem = job["problem"]
    values = range(1, problem["max_metric"] + 1)
    pairs = [(m, m) for m in values] if problem["symmetric"] else list(itertools.product(values, values))
    free = [link["id"] for link in job["network"]["links"] if link["id"] not in problem["fixed_links"]]
    for chosen in itertools.product([None, *pairs], repeat=len(free)):
        changes = zip(free, chosen, strict=True)
        yield {"links": [{"id": link, "metric": m[0], "reverse_metric": m[1]} for link, m in changes if m]}


def random_capacity(rng, tiny):
    network = random_ip_network(rng, *((4, 2) if tiny else (8, 5)))
    nodes, links = ([item["id"] for item in network[kind]] for kind in ("nodes", "links"))
    offers = []
    for index in range(5 if tiny else 14):
        offer = {
            "id": f"o{index}",
            "capacity": rng.choice([2, 5, 12.5]),
            "price": rng.choice([0, 3, 4.5, 10]),
        }
        offer |= {
            "setup_price": rng.choice([0, 0, 2.5]),
            "max_count": rng.choice([1, 2] if tiny else [1, 3, None]),
        }
        if rng.random() < 0.3:
            offer |= dict(zip(("source", "target"), rng.sample(nodes, 2), strict=True))
            offer |= {
                "metric": rng.randint(1, 3),
                "delay": 1.5,
                "risk_groups": rng.choice([[], ["duct"], ["sea"]]),
            }
        else:
            offer["link"] = rng.choice(links)
        offers.append(offer)
    return network, random_conditions(rng, network, 5 if tiny else 14) | {"offers": offers}


def all_purchases(job):
    offers = job["problem"]["offers"]
    for counts in itertools.product(*(range(offer["max_count"] + 1) for offer in offers)):
        yield {
            "purchases": {offer["id"]: count for offer, count in zip(offers, counts, strict=True) if count}
        }
