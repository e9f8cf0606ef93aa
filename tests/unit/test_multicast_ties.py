"""The cheapest tree on networks whose links cost the same, where most exchanges gain nothing."""

import random
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netfront import solve


def job_on(graph, terminals, objectives=("cost",)):
    links = [
        {"id": f"{a}-{b}", "source": a, "target": b, "capacity": 1, "cost": cost, "delay": 1}
        for a, b, cost in graph.edges(data="weight", default=1)
    ]
    source, *group = terminals
    problem = {"type": "multicast", "source": source, "destinations": group, "bandwidth": 1}
    return {"nodes": [{"id": node} for node in graph], "links": links}, problem | {"objectives": objectives}


def planted_cover(seed, relays=15, decoys=150, reach=5):
    """A graph, its terminals, and the fewest links that join them.

    Every other node is linked to `reach` terminals, so it merges at most that many parts into one. The
    planted relays all do so, and therefore no tree has fewer.
    """
    rng = random.Random(seed)
    terminals = list(range(relays * (reach - 1) + 1))
    groups = [terminals[first : first + reach] for first in range(0, len(terminals) - 1, reach - 1)]
    groups += [rng.sample(terminals, reach) for _ in range(decoys)]
    rng.shuffle(groups)
    graph = nx.Graph(
        (node, terminal) for node, group in enumerate(groups, len(terminals)) for terminal in group
    )
    return graph, terminals, relays * reach


@pytest.mark.parametrize("objective", ["cost", "link_count"])
@pytest.mark.parametrize("seed", range(3))
def test_a_planted_tree_is_found_among_links_of_equal_cost(objective, seed):
    graph, terminals, least = planted_cover(seed)
    front = solve(*job_on(graph, terminals, [objective]), {"max_evaluations": 40_000, "seed": seed})
    assert front[0].values[objective] == least


@given(st.integers(0, 2**32), st.sampled_from([(1,), (1, 2), (0, 1), (1, 1, 1, 9)]))
def test_with_few_distinct_costs_the_cheapest_tree_is_that_of_the_best_set_of_nodes(seed, costs):
    rng = random.Random(seed)
    graph = nx.connected_watts_strogatz_graph(13, 4, 0.5, seed=seed)
    nx.set_edge_attributes(graph, {edge: rng.choice(costs) for edge in graph.edges}, "weight")
    terminals = rng.sample(list(graph), 6)
    others = graph.nodes - terminals
    parts = (graph.subgraph([*terminals, *more]) for size in range(8) for more in combinations(others, size))
    least = min(nx.minimum_spanning_tree(part).size("weight") for part in parts if nx.is_connected(part))
    front = solve(*job_on(graph, terminals), {"max_evaluations": 1000})
    assert front[0].values["cost"] == least


def test_walks_along_plateaus_do_not_depend_on_where_slices_fall(monkeypatch):
    graph, terminals, _ = planted_cover(seed=1, relays=25, decoys=400)
    job = job_on(graph, terminals, ["cost", "mean_delay"])
    search = {"max_evaluations": 25_000}
    in_long_slices = solve(*job, search)
    monkeypatch.setattr("netfront.search.run.SLICE_SECONDS", 1e-9)
    in_short_slices = solve(*job, search)
    assert [tree.plan for tree in in_short_slices] == [tree.plan for tree in in_long_slices]
