"""A network as arrays, indexed by node, by arc or by channel.

An arc is a link crossed in one direction; `numbering` says how arcs are numbered. A channel is what has a
capacity: each direction of a duplex link, or the whole of a shared or directed link.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csgraph, csr_array

from netfront.core.arrays import Flags, Floats, FloatTable, Ints, Longs, floats, ints
from netfront.core.documents import InputError, look_up
from netfront.core.network import Network
from netfront.graph.numbering import (
    ARCS_PER_LINK,
    BACKWARD,
    FORWARD,
    by_link,
    for_both_arcs,
    forward_arc,
    link_of,
    reverse_of,
)


class Graph:
    """The nodes, arcs and channels of a network, by number.

    Methods that take `weights` want one for each arc, and treat an arc of infinite weight as absent.
    """

    def __init__(self, network: Network) -> None:
        links = network.links
        self.node_ids = [node.id for node in network.nodes]
        self.link_ids = [link.id for link in links]
        self.node_index = {name: index for index, name in enumerate(self.node_ids)}
        self.link_index = {name: index for index, name in enumerate(self.link_ids)}
        self.node_count = len(self.node_ids)
        self.directed = network.link_model == "directed"
        self.risk_groups: dict[str, list[int]] = {}
        """The numbers of the links in each risk group, by the group's name."""
        for index, link in enumerate(links):
            for group in dict.fromkeys(link.risk_groups):
                self.risk_groups.setdefault(group, []).append(index)

        ends = ints([(self.node_index[link.source], self.node_index[link.target]) for link in links])
        self.tail = ints(ends.ravel())
        """The node that each arc leaves."""
        self.head = ints(np.fliplr(ends).ravel())
        """The node that each arc enters."""
        self.cost: Floats = for_both_arcs(floats([link.cost for link in links]))
        """The cost of each arc, which is that of its link."""
        self.delay: Floats = for_both_arcs(floats(network.link_delays()))
        """The delay of each arc, in ms."""
        self.metric = floats([link.metrics() for link in links]).ravel()
        """The IGP metric of each arc. It is infinite where an arc may not be crossed."""
        if self.directed:
            by_link(self.metric)[:, BACKWARD] = np.inf

        every_arc = np.arange(ARCS_PER_LINK * len(links), dtype=np.int32)
        forward_arcs = by_link(every_arc)[:, FORWARD]
        self.arcs: Ints = forward_arcs if self.directed else every_arc
        """The arcs that may be crossed."""

        is_duplex = network.link_model == "duplex"
        self.channel: Ints = every_arc.copy() if is_duplex else link_of(every_arc)
        """The channel that each arc's traffic loads."""
        self.channel_arc: Ints = every_arc if is_duplex else forward_arcs
        """The arc that stands for each channel: the forward one, if two arcs share the channel."""
        link_of_channel = link_of(self.channel_arc)
        self.capacity = floats([link.capacity for link in links])[link_of_channel]
        """The capacity of each channel, in Mbit/s."""
        self.load = floats([link.load for link in links])[link_of_channel]
        """The background load that each channel carries before any demand, in Mbit/s."""

    def follow(self, link_ids: Sequence[str], source: str, target: str, field: str) -> list[int]:
        """Return the arcs of a path that is given as link ids.

        Raises InputError, naming `field`, unless the links lead from `source` to `target` without a loop.
        """
        node = self.node_index[source]
        visited = {node}
        arcs = []
        for link_id in link_ids:
            arc = forward_arc(look_up(self.link_index, link_id, field, "link"))
            if self.tail[arc] != node and not self.directed:
                arc = reverse_of(arc)
            if self.tail[arc] != node:
                raise InputError(
                    f"{field}: link {link_id!r} does not leave node {self.node_ids[node]!r}; "
                    f"list the links in order from {source!r}"
                )
            node = int(self.head[arc])
            if node in visited:
                raise InputError(f"{field}: it visits node {self.node_ids[node]!r} twice; remove the loop")
            visited.add(node)
            arcs.append(arc)
        if self.node_ids[node] != target:
            raise InputError(f"{field}: it ends at {self.node_ids[node]!r}; continue it to {target!r}")
        return arcs

    def pair_key(self, tails: Ints, heads: Ints) -> Longs:
        """Return one number for each ordered pair of nodes. The numbers sort by tail, and then by head."""
        return tails.astype(np.int64) * self.node_count + heads

    def lightest_arcs(self, weights: Floats) -> Ints:
        """Return the lightest of the parallel arcs between each linked pair of nodes, in `pair_key` order."""
        usable = self.arcs[np.isfinite(weights[self.arcs])]
        lightest_first = usable[np.argsort(weights[usable], kind="stable")]
        keys = self.pair_key(self.tail[lightest_first], self.head[lightest_first])
        _, first_of_each_pair = np.unique(keys, return_index=True)
        return lightest_first[first_of_each_pair]

    def matrix(self, weights: Floats) -> csr_array:
        """Return the weighted adjacency matrix, as SciPy's graph algorithms take it."""
        arcs = self.lightest_arcs(weights)
        shape = (self.node_count, self.node_count)
        return csr_array((weights[arcs], (self.tail[arcs], self.head[arcs])), shape=shape)

    def distances(self, weights: Floats, sources: Ints, *, backwards: bool = False) -> FloatTable:
        """Return the shortest distance from each source (row) to each node (column).

        With `backwards`, the distances are those from each node to each source.
        """
        matrix = self.matrix(weights)
        return csgraph.dijkstra(matrix.T if backwards else matrix, indices=sources)

    def connects(self, sources: Ints, targets: Ints, weights: Floats | None = None) -> Flags:
        """Return whether some path leads from each source to its target."""
        if weights is None:
            weights = np.ones(len(self.tail))
        matrix = self.matrix(weights)
        _, component = csgraph.connected_components(matrix, connection="strong")
        is_connected = component[sources] == component[targets]
        if self.directed:
            # One-way links may still lead from one strongly connected component to another.
            for source in np.unique(sources[~is_connected]):
                reached = csgraph.breadth_first_order(matrix, source, return_predecessors=False)
                is_from_source = sources == source
                is_connected[is_from_source] = np.isin(targets[is_from_source], reached)
        return is_connected

    def describe(self, arc: int) -> dict[str, str]:
        """Return the ids of an arc's link and of its two ends, as the API's answers name an arc."""
        return {
            "link": self.link_ids[link_of(arc)],
            "source": self.node_ids[self.tail[arc]],
            "target": self.node_ids[self.head[arc]],
        }
