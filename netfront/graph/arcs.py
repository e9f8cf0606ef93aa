"""A network as arrays.

An arc is a link crossed one way: arc 2i runs from the source of link i to its target, and arc 2i + 1
runs back. Stored plans are made of these numbers, so the numbering must never change.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csgraph, csr_array

from netfront.core.arrays import Flags, Floats, FloatTable, Ints, Longs, floats, ints
from netfront.core.documents import InputError, look_up
from netfront.core.network import Network


class Graph:
    """The nodes, arcs and channels of a network, by number."""

    def __init__(self, network: Network) -> None:
        links = network.links
        self.node_ids = [node.id for node in network.nodes]
        self.link_ids = [link.id for link in links]
        self.node_index = {name: index for index, name in enumerate(self.node_ids)}
        self.link_index = {name: index for index, name in enumerate(self.link_ids)}
        self.node_count = len(self.node_ids)
        self.directed = network.link_model == "directed"
        self.risk_groups: dict[str, list[int]] = {}
        """The links of each group."""
        for index, link in enumerate(links):
            for group in dict.fromkeys(link.risk_groups):
                self.risk_groups.setdefault(group, []).append(index)

        ends = ints([(self.node_index[link.source], self.node_index[link.target]) for link in links])
        self.tail, self.head = ints(ends.ravel()), ints(ends[:, ::-1].ravel())
        self.cost = np.repeat(floats([link.cost for link in links]), 2)
        self.delay = np.repeat(floats(network.link_delays()), 2)
        every_arc = np.arange(2 * len(links), dtype=np.int32)
        self.arcs = every_arc[::2] if self.directed else every_arc
        """The arcs that may be crossed."""
        self.metric = floats([link.metrics() for link in links]).ravel()
        """Of the IGP. It is infinite where an arc may not be crossed."""
        if self.directed:
            self.metric[1::2] = np.inf

        arcs_per_channel = 1 if network.link_model == "duplex" else 2
        self.channel = every_arc // arcs_per_channel
        self.channel_arc = every_arc[::arcs_per_channel]
        self.capacity = floats([link.capacity for link in links])[self.channel_arc // 2]
        self.load = floats([link.load for link in links])[self.channel_arc // 2]

    def follow(self, link_ids: Sequence[str], source: str, target: str, field: str) -> list[int]:
        """The arcs of a path given as link ids. Raises InputError unless it is a loop-free path."""
        at = self.node_index[source]
        arcs, visited = [], {at}
        for link_id in link_ids:
            arc = 2 * look_up(self.link_index, link_id, field, "link")
            if self.tail[arc] != at and not self.directed:
                arc += 1
            if self.tail[arc] != at:
                raise InputError(
                    f"{field}: link {link_id!r} does not leave node {self.node_ids[at]!r}; "
                    f"list the links in order from {source!r}"
                )
            at = int(self.head[arc])
            if at in visited:
                raise InputError(f"{field}: it visits node {self.node_ids[at]!r} twice; remove the loop")
            visited.add(at)
            arcs.append(arc)
        if self.node_ids[at] != target:
            raise InputError(f"{field}: it ends at {self.node_ids[at]!r}; continue it to {target!r}")
        return arcs

    def pair_key(self, tails: Ints, heads: Ints) -> Longs:
        return tails.astype(np.int64) * self.node_count + heads

    def lightest_arcs(self, weights: Floats) -> Ints:
        """One for each linked pair of nodes, in order of `pair_key`. An infinite weight bars an arc."""
        arcs = self.arcs[np.isfinite(weights[self.arcs])]
        arcs = arcs[np.argsort(weights[arcs], kind="stable")]
        return arcs[np.unique(self.pair_key(self.tail[arcs], self.head[arcs]), return_index=True)[1]]

    def matrix(self, weights: Floats) -> csr_array:
        """For SciPy."""
        arcs = self.lightest_arcs(weights)
        return csr_array((weights[arcs], (self.tail[arcs], self.head[arcs])), shape=(self.node_count,) * 2)

    def distances(self, weights: Floats, sources: Ints, *, backwards: bool = False) -> FloatTable:
        """A row for each source: the least weight to every node or, `backwards`, from it."""
        matrix = self.matrix(weights)
        return csgraph.dijkstra(matrix.T if backwards else matrix, indices=sources)

    def connects(self, sources: Ints, targets: Ints, weights: Floats | None = None) -> Flags:
        """Whether some path leads from each source to its target. An infinite weight bars an arc."""
        matrix = self.matrix(np.ones(len(self.tail)) if weights is None else weights)
        _, part = csgraph.connected_components(matrix, connection="strong")
        connected = part[sources] == part[targets]
        if self.directed:  # one-way links may still lead from one part to another
            for source in np.unique(sources[~connected]):
                reached = csgraph.breadth_first_order(matrix, source, return_predecessors=False)
                asked = sources == source
                connected[asked] = np.isin(targets[asked], reached)
        return connected

    def describe(self, arc: int) -> dict[str, str]:
        """An arc by its ids, as answers give it."""
        return {
            "link": self.link_ids[arc // 2],
            "source": self.node_ids[self.tail[arc]],
            "target": self.node_ids[self.head[arc]],
        }
