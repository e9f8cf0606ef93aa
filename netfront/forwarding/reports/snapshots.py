"""A close look at a network: in one slot, after one failure, at one link's users or one pair's paths."""

from abc import ABC, abstractmethod
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from netfront.core.arrays import Flags, Floats, FloatTable, Ints, Longs
from netfront.core.documents import Document, Id, InputError, brief, look_up
from netfront.core.numbers import rounded
from netfront.forwarding.reports.precision import FLOW_DECIMALS
from netfront.forwarding.scenarios.failures import Failure, failures_of
from netfront.graph.arcs import Graph
from netfront.graph.demands import DemandTable
from netfront.graph.numbering import backward_arc, forward_arc, link_of

_MOST_USERS = 100
"""The pairs that are listed for each direction of a link. The answer also says how many there are in all."""


class SnapshotQuery(Document):
    """What a snapshot is to show."""

    slot: Annotated[int, Field(ge=0)] | None = None
    """The time slot to show. Default: each channel, link or pair in its own busiest slot."""
    failure: Id | None = None
    """What has failed: the id of a link or a node, or the name of a risk group."""
    kind: Literal["link", "risk_group", "node"] = "link"
    """Whether `failure` names a link, a risk group or a node."""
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
        """The failure that the query names or, if it names none, a failure that takes nothing away."""
        if self.failure is None:
            return Failure("", self.kind, [])
        for failure in failures_of(graph, (f"{self.kind}s",)):
            if failure.name == self.failure:
                return failure
        raise InputError(f"failure: unknown {self.kind} {brief(self.failure)}; check it, and its kind")


class Forwarding(ABC):
    """Where all traffic goes, after one failure or none.

    A stream is traffic that is forwarded as one. Every table has a column for each period.
    """

    graph: Graph
    demands: DemandTable
    capacity: Floats
    exists: Flags
    """For each channel, whether the plan has it. A link that is only on offer may not be built."""
    is_up: Flags
    """A row for each channel, which says in which periods it carries traffic."""
    flows: FloatTable
    """A row for each channel, with its background load included."""
    lost: Floats
    """The traffic that has no path, in each period."""
    source: Ints
    """The source of each stream."""
    target: Ints
    bandwidth: FloatTable
    """A row for each stream."""

    @abstractmethod
    def shares_on_arc(self, arc: int, period: int) -> Floats:
        """The share of each stream that crosses one arc."""

    @abstractmethod
    def shares_of_stream(self, stream: int, period: int) -> Floats:
        """The share of one stream that crosses each arc."""

    def snapshot(self, query: SnapshotQuery) -> dict[str, Any]:
        """Answer a query, in the form that the API gives."""
        graph = self.graph
        periods = np.arange(len(self.lost))
        if query.slot is not None:
            periods = periods[[self.demands.period_of(query.slot)]]
        is_up = self.is_up[:, periods].any(axis=1)
        down_links = np.unique(link_of(graph.channel_arc[self.exists & ~is_up]))
        users = [] if query.link is None else self._users(query.link, periods)
        paths = self._paths(query.source, query.target, periods) if query.source and query.target else []
        return {
            "channels": self._channels(np.flatnonzero(is_up), periods),
            "down": [graph.link_ids[link] for link in down_links],
            "lost_bandwidth": rounded(self.lost[periods].max()),
            "users": users,
            "paths": paths,
        }

    def _channels(self, channels: Longs, periods: Longs) -> list[dict[str, Any]]:
        """Describe some channels, each in its busiest of the given periods."""
        loads = self.flows[:, periods].max(axis=1).round(FLOW_DECIMALS)
        return [
            {
                **self.graph.describe(self.graph.channel_arc[channel]),
                "capacity": float(self.capacity[channel]),
                "load": rounded(loads[channel]),
                "utilization": rounded(loads[channel] / self.capacity[channel]),
            }
            for channel in channels.tolist()
        ]

    def _users(self, link_id: str, periods: Longs) -> list[dict[str, Any]]:
        """For each direction in which a link may be crossed, the pairs that send the most over it."""
        link = look_up(self.graph.link_index, link_id, "link", "link")
        arcs = [forward_arc(link)] if self.graph.directed else [forward_arc(link), backward_arc(link)]
        return [self.graph.describe(arc) | self._users_of_arc(arc, periods) for arc in arcs]

    def _users_of_arc(self, arc: int, periods: Longs) -> dict[str, Any]:
        graph = self.graph
        busiest_period = int(periods[self.flows[graph.channel[arc], periods].argmax()])
        sent = self.shares_on_arc(arc, busiest_period) * self.bandwidth[:, busiest_period]
        is_user = sent > 0
        keys, pair_of_stream = np.unique(
            graph.pair_key(self.source, self.target)[is_user], return_inverse=True
        )
        sources, targets = np.divmod(keys, graph.node_count)
        sent_by_pair = np.bincount(pair_of_stream, sent[is_user])
        largest_first = np.argsort(-sent_by_pair, kind="stable")
        pairs = [
            {
                "source": graph.node_ids[sources[pair]],
                "target": graph.node_ids[targets[pair]],
                "bandwidth": rounded(sent_by_pair[pair]),
            }
            for pair in largest_first[:_MOST_USERS]
        ]
        return {"pair_count": len(keys), "pairs": pairs}

    def _paths(self, source: str, target: str, periods: Longs) -> list[dict[str, Any]]:
        """Every arc that a pair's traffic crosses, in the pair's busiest of the given periods."""
        graph = self.graph
        is_from_source = self.source == look_up(graph.node_index, source, "source", "node")
        is_to_target = self.target == look_up(graph.node_index, target, "target", "node")
        streams = np.flatnonzero(is_from_source & is_to_target)
        if not len(streams):
            raise InputError(f"no demand leads from {source!r} to {target!r}; choose a pair that has one")
        busiest_period = int(periods[self.bandwidth[streams][:, periods].sum(axis=0).argmax()])
        sent = self.bandwidth[streams, busiest_period]
        shares_by_stream = [self.shares_of_stream(stream, busiest_period) for stream in streams.tolist()]
        shares = np.average(shares_by_stream, axis=0, weights=sent if sent.any() else None)
        return [
            {
                **graph.describe(arc),
                "share": rounded(shares[arc]),
                "bandwidth": rounded(shares[arc] * sent.sum()),
            }
            for arc in np.flatnonzero(shares).tolist()
        ]
