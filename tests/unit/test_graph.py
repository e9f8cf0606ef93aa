import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netfront import InputError, Network
from netfront.core.arrays import NONE, ints
from netfront.graph.arcs import Graph
from netfront.graph.dijkstra import grow_tree, new_dijkstra
from netfront.graph.pool import intern, new_pool
from netfront.graph.yen import find_paths, new_yen
from tests.support.jobs import all_paths, link, network, random_network


@given(st.integers(), st.booleans())
def test_dijkstra_agrees_with_scipy(seed, backwards):
    graph = Graph(Network.parse(random_network(random.Random(seed), 30, 40)))
    search = new_dijkstra(graph, backwards=backwards)
    for root in 0, 7:
        grow_tree(search, root, graph.cost)
        assert search.distance == pytest.approx(graph.distances(graph.cost, [root], backwards=backwards)[0])


@given(st.integers(), st.integers(1, 12))
def test_yen_finds_the_k_lightest_paths(seed, k):
    net = random_network(random.Random(seed), 7, 8)
    graph = Graph(Network.parse(net))
    cost = {link["id"]: link["cost"] for link in net["links"]}
    every_path = all_paths(net, "n0", "n3")
    yen = new_yen(graph, k)

    rows = yen.rows[: find_paths(yen, 0, 3, graph.cost)]

    found = [[graph.link_ids[arc // 2] for arc in yen.arcs[row, : yen.length[row]]] for row in rows]
    assert all(path in every_path for path in found)
    assert len(set(map(tuple, found))) == len(found)
    lightest = sorted(sum(map(cost.get, path)) for path in every_path)[:k]
    assert [sum(map(cost.get, path)) for path in found] == pytest.approx(lightest)


def test_a_pool_numbers_each_path_once_and_says_when_it_is_full():
    pool = new_pool(paths=2, arcs=10)
    assert [intern(pool, ints(arcs)) for arcs in ([1, 2], [2, 1], [1, 2], [3], [2, 1])] == [0, 1, 0, NONE, 1]


def test_one_way_links_connect_one_way():
    graph = Graph(Network.parse(network(link("ab"), link("bc"), link_model="directed")))
    assert graph.connects(np.array([0, 2]), np.array([2, 0])).tolist() == [True, False]


def test_delay_defaults_to_the_great_circle_or_one_millisecond():
    nodes = [{"id": "a", "lon": 0, "lat": 0}, {"id": "b", "lon": 90, "lat": 0}, {"id": "c"}]
    net = Network.parse({"nodes": nodes, "links": [link("ab", delay=None), link("bc", delay=None)]})
    assert net.link_delays() == pytest.approx([6371 * np.pi / 2 / 200, 1])
    assert "'bc'" in net.warnings()[0]


def test_a_drawings_coordinates_are_dropped_but_a_mistake_is_refused():
    drawn = network(link("ab"), link("bc")) | {"nodes": [{"id": n, "lon": 243, "lat": 574} for n in "abc"]}
    parsed = Network.parse(drawn)
    assert [node.lon for node in parsed.nodes] == [None] * 3
    assert parsed.warnings() == ["most nodes' lon and lat are off the globe, so all were dropped"]
    for change in (
        {"links": [link("ab", delay=None)]},
        {"nodes": [drawn["nodes"][0], {"id": "b"}, {"id": "c"}]},
    ):
        with pytest.raises(InputError, match="lon: should be less than or equal to 180"):
            Network.parse(drawn | change)
