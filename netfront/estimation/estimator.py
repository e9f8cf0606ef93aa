"""The traffic between every two nodes, made up by a gravity model or fitted to measurements.

In a gravity model, the traffic from one node to another is proportional to the product of their sizes.
"""

from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from netfront.core.arrays import Floats, Ints, ints
from netfront.core.documents import InputError, examples_of, look_up
from netfront.core.network import Network
from netfront.core.numbers import rounded
from netfront.estimation.fitting import fit_traffic
from netfront.estimation.schema import EstimateRequest, Load
from netfront.forwarding.traffic.routing_matrix import channel_shares
from netfront.graph.arcs import Graph
from netfront.graph.numbering import forward_arc, link_of, reverse_of

_NOTABLE_MISFIT = 0.02
"""A warning names a measurement that is missed by over this share of both itself and the mean measurement."""
_ADDED_LOAD_SHARE = 0.02
"""The share of the mean load that is added to every channel when loads give the nodes their sizes, so that a
node with idle links can still get traffic."""
_NEGLIGIBLE_DEMAND_SHARE = 1e-9
"""A demand of no more than this share of the mean demand is left out."""
_LONGEST_QUOTED_ID = 99
"""The longest node id, in characters, that a demand's id may quote without becoming too long itself."""


class _Measurements(NamedTuple):
    """Some measured amounts of traffic, and the pairs that each of them counts."""

    shares: csr_array
    """A row for each measurement, with the share of each pair's traffic that it counts."""
    amounts: Floats
    """The measured amounts, in Mbit/s."""
    names: list[str]
    """What a warning calls each measurement."""


class Estimator:
    """Estimates the traffic of each pair: two different nodes with a path from the first to the second."""

    def __init__(self, network: Network, request: EstimateRequest) -> None:
        self.graph = Graph(network)
        self.request = request
        self.warnings: list[str] = []
        self.sources, self.targets = self._connected_pairs(request.nodes_with_traffic(network))
        self.shares = channel_shares(self.graph, self.sources, self.targets)
        """The routing matrix: the share of each pair's traffic (column) on each channel (row)."""

    def _connected_pairs(self, node_ids: list[str]) -> tuple[Ints, Ints]:
        """Return the source and the target of each pair among some nodes, and warn of any without a path."""
        nodes = ints([self.graph.node_index[node_id] for node_id in node_ids])
        rows, columns = np.nonzero(~np.eye(len(nodes), dtype=bool))
        sources = nodes[rows]
        targets = nodes[columns]
        has_path = self.graph.connects(sources, targets)
        if not has_path.any():
            raise InputError("weights: no two nodes with a path between them have one above zero")
        unconnected_count = (~has_path).sum()
        if unconnected_count:
            self.warnings.append(f"{unconnected_count:,} pair(s) have no path, and got no traffic")
        return sources[has_path], targets[has_path]

    def estimate(self) -> dict[str, Any]:
        """Return the `demands`, the `warnings`, and the `residual`, which is None for made-up traffic."""
        residual = None
        if self.request.method == "link_loads":
            traffic, residual = self._fitted_traffic()
        else:
            traffic = self._made_up_traffic()
        return {"demands": self._demands(traffic), "residual": residual, "warnings": self.warnings}

    def _demands(self, traffic: Floats) -> list[dict[str, Any]]:
        """Return a demand for each pair whose traffic is not negligible."""
        node_ids = self.graph.node_ids
        # Demands are named by the nodes' numbers if their ids could make a name ambiguous or too long.
        can_quote_ids = all(">" not in name and len(name) <= _LONGEST_QUOTED_ID for name in node_ids)
        kept = np.flatnonzero(traffic > _NEGLIGIBLE_DEMAND_SHARE * traffic.mean())
        sources = self.sources[kept].tolist()
        targets = self.targets[kept].tolist()
        return [
            {
                "id": f"{node_ids[source]}>{node_ids[target]}" if can_quote_ids else f"{source}>{target}",
                "source": node_ids[source],
                "target": node_ids[target],
                "bandwidth": rounded(bandwidth),
            }
            for source, target, bandwidth in zip(sources, targets, traffic[kept].tolist(), strict=True)
        ]

    def _node_sizes(self, channel_sizes: Floats) -> Floats:
        """Return each node's size: from the request's weights, or else the sum over its outgoing channels."""
        graph = self.graph
        if self.request.weights is None:
            return np.bincount(graph.tail, channel_sizes[graph.channel], graph.node_count)
        sizes = np.ones(graph.node_count)
        for node_id, weight in self.request.weights.items():
            sizes[look_up(graph.node_index, node_id, "weights", "node")] = weight
        return sizes

    def _made_up_traffic(self) -> Floats:
        """Return each pair's gravity or uniform traffic, scaled to give the requested peak utilisation."""
        graph = self.graph
        is_uniform = self.request.method == "uniform" and self.request.weights is None
        sizes = np.ones(graph.node_count) if is_uniform else self._node_sizes(graph.capacity)
        traffic = sizes[self.sources] * sizes[self.targets]
        flow = self.shares @ traffic
        if not flow.any():
            raise InputError("weights: they are too small to multiply; scale them up")
        headroom = self.request.peak_utilization * graph.capacity - graph.load
        if (headroom <= 0).any():
            fullest_arc = int(graph.channel_arc[headroom.argmin()])
            link = graph.link_ids[link_of(fullest_arc)]
            raise InputError(
                f"peak_utilization: the background load of link {link!r} is that high already; ask for more"
            )
        return traffic / (flow / headroom).max()

    def _fitted_traffic(self) -> tuple[Floats, float]:
        """Return each pair's traffic, fitted to the measurements from a gravity prior, and the residual.

        The residual is the share of all measured traffic that the fit misses.
        """
        channels, channel_loads = self._channel_loads()
        unmeasured_count = len(self.graph.capacity) - channels.size
        if unmeasured_count:
            self.warnings.append(f"{unmeasured_count} channel(s) have no measured load")
        if self.request.loads and channel_loads.any():
            sizes = self._node_sizes(channel_loads + _ADDED_LOAD_SHARE * channel_loads.mean())
        else:
            sizes = self._node_sizes(self.graph.capacity)

        sent = self._known_totals("sent")
        received = self._known_totals("received")
        measurements = _joined(
            self._load_measurements(channels, channel_loads),
            self._total_measurements(sent, self.sources, "sent"),
            self._total_measurements(received, self.targets, "received"),
        )
        source_sizes = _sizes_from_totals(sizes, sent)
        target_sizes = _sizes_from_totals(sizes, received)
        gravity = source_sizes[self.sources] * target_sizes[self.targets]
        gravity_amounts = measurements.shares @ gravity
        if not measurements.amounts.any() or not gravity_amounts.any():
            raise InputError("the loads and totals show no traffic between any two nodes; check them")
        prior = gravity * measurements.amounts.sum() / gravity_amounts.sum()

        traffic = fit_traffic(measurements.shares, measurements.amounts, prior)
        misfit = np.abs(measurements.shares @ traffic - measurements.amounts)
        self._warn_of_misfits(measurements, misfit)
        return traffic, rounded(misfit.sum() / measurements.amounts.sum())

    def _channel_loads(self) -> tuple[Ints, Floats]:
        """Return the channels that were measured, and the load of every channel.

        A measured channel's load leaves out its background load. Any other gets the mean of those loads.
        """
        graph = self.graph
        channel_count = len(graph.load)
        load_of_arc: dict[int, float] = {}
        for item in self.request.loads:
            arc = self._measured_arc(item)
            if arc in load_of_arc:
                raise InputError(f"loads: link {item.link!r} from {item.source!r} is given twice; keep one")
            load_of_arc[arc] = item.load

        # Both directions of a shared link are one channel, so their loads are added.
        channel_of_load = graph.channel[ints(list(load_of_arc))]
        flow = np.bincount(channel_of_load, list(load_of_arc.values()), channel_count)
        measured_channels = np.unique(channel_of_load)
        measured_loads = (flow - graph.load)[measured_channels].clip(0)
        loads = np.full(channel_count, measured_loads.sum() / max(len(measured_loads), 1))
        loads[measured_channels] = measured_loads
        return measured_channels, loads

    def _measured_arc(self, item: Load) -> int:
        """Return the arc on which a load was measured. Raises InputError if the network lacks it."""
        graph = self.graph
        arc = forward_arc(look_up(graph.link_index, item.link, "loads", "link"))
        if graph.node_ids[graph.tail[arc]] != item.source and not graph.directed:
            arc = reverse_of(arc)
        if graph.node_ids[graph.tail[arc]] != item.source:
            raise InputError(f"loads: link {item.link!r} does not leave {item.source!r}")
        return arc

    def _load_measurements(self, channels: Ints, channel_loads: Floats) -> _Measurements:
        graph = self.graph
        names = [
            f"{graph.link_ids[link_of(arc)]} from {graph.node_ids[graph.tail[arc]]}"
            for arc in graph.channel_arc[channels].tolist()
        ]
        return _Measurements(self.shares[channels], channel_loads[channels], names)

    def _known_totals(self, field: Literal["sent", "received"]) -> dict[int, float]:
        """Return what each node sent or received, by its number, as far as the request says.

        Raises InputError for an unknown node, and for one that is given two different figures.
        """
        known: dict[int, float] = {}
        for total in self.request.totals:
            node = look_up(self.graph.node_index, total.node, "totals", "node")
            amount = getattr(total, field)
            if amount is not None and known.setdefault(node, amount) != amount:
                raise InputError(
                    f"totals: node {total.node!r} has two different figures for {field}; keep one"
                )
        return known

    def _total_measurements(self, totals: dict[int, float], node_of_pair: Ints, verb: str) -> _Measurements:
        """Return what some nodes sent or received. `node_of_pair` holds each pair's source or its target."""
        pair_count = len(node_of_pair)
        entries = np.ones(pair_count), (node_of_pair, np.arange(pair_count))
        pairs_of_node = csr_array(entries, (self.graph.node_count, pair_count))
        names = [f"{verb} by {self.graph.node_ids[node]}" for node in totals]
        return _Measurements(pairs_of_node[ints(list(totals))], np.array(list(totals.values()), float), names)

    def _warn_of_misfits(self, measurements: _Measurements, misfit: Floats) -> None:
        """Add a warning that names the measurements which the traffic misses most, if any miss is notable."""
        amounts = measurements.amounts
        notable = np.flatnonzero(misfit > _NOTABLE_MISFIT * np.maximum(amounts, amounts.mean()))
        if notable.size:
            worst_first = notable[np.argsort(-misfit[notable])]
            examples = examples_of([measurements.names[row] for row in worst_first])
            self.warnings.append(
                f"{notable.size} measurement(s) fit no traffic that follows the metrics, and are missed by "
                f"over {_NOTABLE_MISFIT:.0%}: {examples}"
            )


def _joined(*parts: _Measurements) -> _Measurements:
    return _Measurements(
        shares=vstack([part.shares for part in parts], format="csr"),
        amounts=np.concatenate([part.amounts for part in parts]),
        names=[name for part in parts for name in part.names],
    )


def _sizes_from_totals(sizes: Floats, totals: dict[int, float]) -> Floats:
    """Return node sizes in which a known total replaces a node's size, and the rest are scaled to match."""
    nodes = ints(list(totals))
    amounts = np.array(list(totals.values()), float)
    scale = 1.0
    if amounts.any() and sizes[nodes].any():
        scale = amounts.sum() / sizes[nodes].sum()
    scaled_sizes = sizes * scale
    scaled_sizes[nodes] = amounts
    return scaled_sizes
