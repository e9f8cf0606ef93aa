"""A close look at a network: in one slot, after one failure, at one link's users or one pair's paths."""

from abc import ABC, abstractmethod
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from netfront.core.arrays import Flags, Floats, FloatTable, Ints, Longs
from netfront.core.documents import Document, Id, InputError, brief, look_up
from netfront.core.numbers import rounded
from netfront.forwarding.scenarios.failures import Failure, failures_of
from netfront.graph.arcs import Graph
from netfront.graph.demands import DemandTable

_MOST_USERS = 100  # of each direction of a link
_DIGITS = 9  # of Mbit/s; flows that are found by difference are no more exact


class SnapshotQuery(Document):
    """What to look at."""

    slot: Annotated[int, Field(ge=0)] | None = None
    """Default: each channel, link or pair in its own busiest slot."""
    failure: Id | None = None
    """What has failed: the id of a link or a node, or the name of a risk group."""
    kind: Literal["link", "risk_group", "node"] = "link"
    """Which of those `failure` is."""
    link: Id | None = None
    """The link whose users to list."""
    source: Id | None = None
    """With `target`, the pair whose paths to trace."""
    target: Id | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.source is None) != (self.target is None):
            raise InputError("give both source and target, or neither")
        return self

    def failure_in(self, graph: Graph) -> Failure:
        """Without one, a failure of nothing."""
        if self.failure is None:
            return Failure("", self.kind, [])
        for failure in failures_of(graph, (f"{self.kind}s",)):
            if failure.name == self.failure:
                return failure
        raise InputError(f"failure: unknown {self.kind} {brief(self.failure)}; check it, and its kind")


class Forwarding(ABC):
    """Where all traffic goes, after a failure or none. Tables have a column for each period."""

    graph: Graph
    demands: DemandTable
    capacity: Floats
    exists: Flags
    """For each channel: a link that could be built may not."""
    is_up: Flags
    """A row for each channel."""
    flows: FloatTable
    """A row for each channel, background load included."""
    lost: Floats
    source: Ints
    """With `target` and `bandwidth`, a row for each stream: the traffic that is forwarded as one."""
    target: Ints
    bandwidth: FloatTable

    @abstractmethod
    def crossing(self, arc: int, period: int) -> Floats:
        """The share of each stream that crosses an arc."""

    @abstractmethod
    def spread(self, stream: int, period: int) -> Floats:
        """The share of a stream that crosses each arc."""

    def snapshot(self, query: SnapshotQuery) -> dict[str, Any]:
        """As the API gives it."""
        graph, periods = self.graph, np.arange(len(self.lost))
        if query.slot is not None:
            periods = periods[[self.demands.period_of(query.slot)]]
        is_up = self.is_up[:, periods].any(axis=1)
        loads = self.flows[:, periods].max(axis=1).round(_DIGITS)
        channels = [
            graph.describe(graph.channel_arc[channel])
            | {
                "capacity": float(self.capacity[channel]),
                "load": rounded(loads[channel]),
                "utilization": rounded(loads[channel] / self.capacity[channel]),
            }
            for channel in np.flatnonzero(is_up).tolist()
        ]
        down = np.unique(graph.channel_arc[self.exists & ~is_up] // 2)
        return {
            "channels": channels,
            "down": [graph.link_ids[link] for link in down],
            "lost_bandwidth": rounded(self.lost[periods].max()),
            "users": [] if query.link is None else self._users(query.link, periods),
            "paths": self._paths(query.source, query.target, periods)
            if query.source and query.target
            else [],
        }

    def _users(self, link_id: str, periods: Longs) -> list[dict[str, Any]]:
        """For each way across a link, the pairs that send the most."""
        graph, ways = self.graph, []
        link = look_up(graph.link_index, link_id, "link", "link")
        for arc in [2 * link] if graph.directed else [2 * link, 2 * link + 1]:
            period = int(periods[self.flows[graph.channel[arc], periods].argmax()])
            sent = self.crossing(arc, period) * self.bandwidth[:, period]
            keys, pair = np.unique(graph.pair_key(self.source, self.target)[sent > 0], return_inverse=True)
            by_pair = np.bincount(pair, sent[sent > 0])
            largest = [
                {
                    "source": graph.node_ids[keys[place] // graph.node_count],
                    "target": graph.node_ids[keys[place] % graph.node_count],
                    "bandwidth": rounded(by_pair[place]),
                }
                for place in np.argsort(-by_pair, kind="stable")[:_MOST_USERS]
            ]
            ways.append(graph.describe(arc) | {"pair_count": len(keys), "pairs": largest})
        return ways

    def _paths(self, source: str, target: str, periods: Longs) -> list[dict[str, Any]]:
        graph = self.graph
        is_theirs = self.source == look_up(graph.node_index, source, "source", "node")
        is_theirs &= self.target == look_up(graph.node_index, target, "target", "node")
        if not len(streams := np.flatnonzero(is_theirs)):
            raise InputError(f"no demand leads from {source!r} to {target!r}; choose a pair that has one")
        period = int(periods[self.bandwidth[streams][:, periods].sum(axis=0).argmax()])
        sent = self.bandwidth[streams, period]
        spreads = [self.spread(stream, period) for stream in streams.tolist()]
        shares = np.average(spreads, axis=0, weights=sent if sent.any() else None)
        return [
            graph.describe(arc)
            | {"share": rounded(shares[arc]), "bandwidth": rounded(shares[arc] * sent.sum())}
            for arc in np.flatnonzero(shares).tolist()
        ]
