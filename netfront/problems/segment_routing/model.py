"""The evaluation of policies from scratch.

A compact plan is the width of a table of policies (see `forwarding.policies.table`), followed by its rows.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np

from netfront.core.arrays import NONE, IntTable, ints
from netfront.core.documents import InputError
from netfront.core.network import Network
from netfront.forwarding.policies.table import (
    FIRST_WAYPOINT,
    SOURCE,
    TARGET,
    policy_documents,
    policy_table,
)
from netfront.model.base import Plan, Size
from netfront.model.ip import Configuration
from netfront.problems.segment_routing.rollout import policy_changes
from netfront.problems.segment_routing.schema import SegmentPlan, SegmentRouting
from netfront.rollout.changes import Changes
from netfront.rollout.model import RolloutModel

WAYPOINTS_PER_GENE = 2
"""A search keeps each waypoint in 16 bits, and a gene has 32."""

_MOST_STORED_BYTES = 400e6
"""The most memory that a search's cache of splits and next hops takes."""


def genes_per_pair(problem: SegmentRouting) -> int:
    """The genes that a pair needs for the longest policy, which may be one of today's."""
    current_lengths = [len(policy.waypoints) for policy in problem.current_policies]
    return ceil(max([problem.max_waypoints, *current_lengths]) / WAYPOINTS_PER_GENE)


def pack(policies: IntTable) -> Plan:
    return ints(np.concatenate([[policies.shape[1]], policies.ravel()]))


def unpack(plan: Plan) -> IntTable:
    return ints(plan[1:].reshape(-1, plan[0]))


def _waypoints_by_pair(policies: IntTable) -> dict[tuple[int, int], list[int]]:
    return {
        (row[SOURCE], row[TARGET]): [node for node in row[FIRST_WAYPOINT:] if node != NONE]
        for row in policies.tolist()
    }


class SegmentRoutingModel(RolloutModel[SegmentRouting]):
    """Checks a segment-routing job, and scores policies."""

    columns = ("source", "target", "waypoints", "bandwidth", "delay_before", "delay_after", "status")

    def __init__(self, network: Network | None, problem: SegmentRouting) -> None:
        super().__init__(network, problem)
        self._current = _waypoints_by_pair(self.today.policies)

    @classmethod
    def size(cls, network: Network | None, problem: SegmentRouting) -> Size:
        size = problem.simulation_size(network)
        topology_states = size.windows * (1 + size.failures)
        scenarios = size.periods * (1 + size.failures)
        table_bytes = size.nodes**2 * (4 * topology_states + 40)
        split_bytes = table_bytes + min(_MOST_STORED_BYTES, 200 * topology_states * size.nodes**2)
        flow_bytes = 16 * size.links * scenarios
        return Size(
            decisions=size.pairs * genes_per_pair(problem),
            state_bytes=2 * size.simulator_bytes() + split_bytes + flow_bytes,
            plan_bytes=size.pairs,
            reducible=size.reducible(),
            simulation_size=size.work(),
        )

    def configuration(self, plan: Plan) -> Configuration:
        return Configuration(self.today.metric, self.today.capacity, unpack(plan))

    def unchanged(self) -> Plan:
        return pack(self.today.policies)

    def own_values(self, plan: Plan) -> dict[str, float]:
        policies = unpack(plan)
        changes = len(policies)
        if self._current:
            planned = _waypoints_by_pair(policies)
            changes = sum(planned.get(pair) != self._current.get(pair) for pair in planned | self._current)
        return {"policies": len(policies), "changes": changes}

    def changes(self, plan: Plan) -> Changes:
        return policy_changes(self.graph, self.today.policies, unpack(plan), pack)

    def decode(self, plan: Plan) -> dict[str, Any]:
        return {"policies": policy_documents(self.graph, unpack(plan))}

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        policies = SegmentPlan.parse(plan, "plan").policies
        table = policy_table(self.graph, policies, "plan.policies")
        for policy, (pair, waypoints) in zip(policies, _waypoints_by_pair(table).items(), strict=True):
            if len(waypoints) > self.problem.max_waypoints and waypoints != self._current.get(pair):
                raise InputError(
                    f"plan.policies: the policy from {policy.source!r} to {policy.target!r} has "
                    f"{len(waypoints)} waypoints; max_waypoints allows {self.problem.max_waypoints}"
                )
        return pack(table)

    def details(self, plan: Plan) -> dict[str, Any]:
        policies = unpack(plan)
        planned = _waypoints_by_pair(policies)
        removed = ints([row for row in self.today.policies if (row[SOURCE], row[TARGET]) not in planned])
        return {
            **self.shared_details(plan),
            "policies": self._effects(policies),
            "removed": policy_documents(self.graph, removed),
        }

    def _effects(self, policies: IntTable) -> list[dict[str, Any]]:
        """What each policy does, beside what its pair's traffic would do without one."""
        from netfront.forwarding.reports.detours import Detours  # This loads the compiler.

        detours = Detours(self.scenarios)
        documents = policy_documents(self.graph, policies)
        return [
            document | {"status": self._status(pair, waypoints)} | detours.describe(*pair, waypoints)
            for document, (pair, waypoints) in zip(
                documents, _waypoints_by_pair(policies).items(), strict=True
            )
        ]

    def _status(self, pair: tuple[int, int], waypoints: list[int]) -> str:
        if pair not in self._current:
            return "new"
        return "kept" if self._current[pair] == waypoints else "changed"

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        for effect in self._effects(unpack(plan)):
            yield effect | {"waypoints": ";".join(effect["waypoints"])}

    def lines(self, plan: Plan) -> list[dict[str, Any]]:
        """The lines of a map: the channels, and then each segment of each policy."""
        segments: list[dict[str, Any]] = []
        for number, policy in enumerate(self.decode(plan)["policies"]):
            endpoints = [policy["source"], *policy["waypoints"], policy["target"]]
            segments += (
                {"policy": number, "segment": segment, "source": start, "target": end}
                for segment, (start, end) in enumerate(pairwise(endpoints), 1)
            )
        return self.channels(plan) + segments
