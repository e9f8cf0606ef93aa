"""Traffic between every two nodes, by gravity or from measurements."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from netfront.core.arrays import Floats, Ints, ints
from netfront.core.documents import InputError, examples_of, look_up
from netfront.core.network import Network
from netfront.core.numbers import rounded
from netfront.estimation.fitting import fit
from netfront.estimation.schema import EstimateRequest
from netfront.forwarding.traffic.routing_matrix import channel_shares
from netfront.graph.arcs import Graph

_NOTABLE_MISFIT = 0.02  # a measurement that is missed by this share of itself, and of the mean, is named
_NEGLIGIBLE = 1e-9  # a demand below this share of the mean is left out


class Estimator:
    """A pair is two different nodes with a path from the first to the second."""

    def __init__(self, network: Network, request: EstimateRequest) -> None:
        self.graph, self.request = Graph(network), request
        nodes = ints([self.graph.node_index[node] for node in request.nodes_with_traffic(network)])
        self.sources, self.targets = (nodes[ends] for ends in np.nonzero(~np.eye(len(nodes), dtype=bool)))
        has_path = self.graph.connects(self.sources, self.targets)
        self.warnings = (
            [f"{count:,} pair(s) have no path, and got no traffic"] if (count := (~has_path).sum()) else []
        )
        self.sources, self.targets = self.sources[has_path], self.targets[has_path]
        if not has_path.any():
            raise InputError("weights: no two nodes with a path between them have one above zero")
        self.shares = channel_shares(self.graph, self.sources, self.targets)

    def estimate(self) -> dict[str, Any]:
        traffic, residual = self._fitted() if self.request.method == "link_loads" else (self._scaled(), None)
        ids, kept = self.graph.node_ids, np.flatnonzero(traffic > _NEGLIGIBLE * traffic.mean())
        is_plain = all(">" not in name and len(name) < 100 for name in ids)
        demands = [
            {
                "id": f"{ids[source]}>{ids[target]}" if is_plain else f"{source}>{target}",
                "source": ids[source],
                "target": ids[target],
                "bandwidth": rounded(bandwidth),
            }
            for source, target, bandwidth in zip(
                *(each[kept].tolist() for each in (self.sources, self.targets, traffic)), strict=True
            )
        ]
        return {"demands": demands, "residual": residual, "warnings": self.warnings}

    def _sizes(self, by_channel: Floats) -> Floats:
        """Each node's: from the request's weights, or else the sum of something over its links."""
        graph, weights = self.graph, self.request.weights
        if weights is None:
            return np.bincount(graph.tail, by_channel[graph.channel], graph.node_count)
        sizes = np.ones(graph.node_count)
        for node, weight in weights.items():
            sizes[look_up(graph.node_index, node, "weights", "node")] = weight
        return sizes

    def _scaled(self) -> Floats:
        graph, peak = self.graph, self.request.peak_utilization
        is_even = self.request.method == "uniform" and self.request.weights is None
        sizes = np.ones(graph.node_count) if is_even else self._sizes(graph.capacity)
        traffic = sizes[self.sources] * sizes[self.targets]
        flow, room = self.shares @ traffic, peak * graph.capacity - graph.load
        if not flow.any():
            raise InputError("weights: they are too small to multiply; scale them up")
        if (room <= 0).any():
            link = graph.link_ids[graph.channel_arc[room.argmin()] // 2]
            raise InputError(
                f"peak_utilization: the background load of link {link!r} is that high already; ask for more"
            )
        return traffic / (flow / room).max()

    def _fitted(self) -> tuple[Floats, float]:
        graph, loads, totals = self.graph, self.request.loads, self.request.totals
        channels, by_channel = self._measured_channels()
        if channels.size < len(graph.capacity):
            self.warnings.append(f"{len(graph.capacity) - channels.size} channel(s) have no measured load")
        names = [
            f"{graph.link_ids[arc // 2]} from {graph.node_ids[graph.tail[arc]]}"
            for arc in graph.channel_arc[channels]
        ]
        rows, measured, factors = [self.shares[channels]], [by_channel[channels]], []
        sizes = self._sizes(
            by_channel + _NOTABLE_MISFIT * by_channel.mean() if loads and by_channel.any() else graph.capacity
        )
        for way, ends in ("sent", self.sources), ("received", self.targets):
            known = {
                look_up(graph.node_index, total.node, "totals", "node"): getattr(total, way)
                for total in totals
            }
            nodes = ints([node for node, amount in known.items() if amount is not None])
            amounts = np.array([known[node] for node in nodes.tolist()], float)
            by_node = csr_array(
                (np.ones(len(ends)), (ends, np.arange(len(ends)))), (graph.node_count, len(ends))
            )
            rows.append(by_node[nodes])
            measured.append(amounts)
            names += [f"{way} by {graph.node_ids[node]}" for node in nodes]
            factor = sizes * (
                amounts.sum() / sizes[nodes].sum() if amounts.any() and sizes[nodes].any() else 1
            )
            factor[nodes] = amounts
            factors.append(factor[ends])
        shares, wanted, guess = vstack(rows, format="csr"), np.concatenate(measured), factors[0] * factors[1]
        if not wanted.any() or not (shares @ guess).any():
            raise InputError("the loads and totals show no traffic between any two nodes; check them")
        traffic = fit(shares, wanted, guess * wanted.sum() / (shares @ guess).sum())
        return traffic, self._judge(np.abs(shares @ traffic - wanted), wanted, names)

    def _measured_channels(self) -> tuple[Ints, Floats]:
        """Those with a load; and each channel's, less its background load, or else the mean of the others."""
        graph, by_arc = self.graph, {}
        for item in self.request.loads:
            arc = 2 * look_up(graph.link_index, item.link, "loads", "link")
            arc += graph.node_ids[graph.tail[arc]] != item.source and not graph.directed
            if graph.node_ids[graph.tail[arc]] != item.source:
                raise InputError(f"loads: link {item.link!r} does not leave {item.source!r}")
            if arc in by_arc:
                raise InputError(f"loads: link {item.link!r} from {item.source!r} is given twice; keep one")
            by_arc[arc] = item.load
        of_arcs = graph.channel[ints(list(by_arc))]
        channels = np.unique(of_arcs)
        loads = (np.bincount(of_arcs, list(by_arc.values()), len(graph.load)) - graph.load)[channels].clip(0)
        by_channel = np.full(len(graph.load), loads.sum() / max(len(loads), 1))
        by_channel[channels] = loads
        return channels, by_channel

    def _judge(self, misfit: Floats, measured: Floats, names: list[str]) -> float:
        """Name the measurements that are missed most. Returns the residual."""
        notable = np.flatnonzero(misfit > _NOTABLE_MISFIT * np.maximum(measured, measured.mean()))
        if notable.size:
            worst = examples_of([names[row] for row in notable[np.argsort(-misfit[notable])]])
            self.warnings.append(
                f"{notable.size} measurement(s) fit no traffic that follows the metrics, and are missed by "
                f"over {_NOTABLE_MISFIT:.0%}: {worst}"
            )
        return rounded(misfit.sum() / measured.sum())
