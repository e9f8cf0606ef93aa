"""The evaluation of policies from scratch.

A compact plan is the width of a table of policies (see `forwarding.policies`), followed by its rows.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise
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
from netfront.model.ip import Configuration, IpModel
from netfront.problems.segment_routing.schema import SegmentPlan, SegmentRouting

_STORE_BYTES = 400e6  # the most that the stores of splits and of next hops take


def pack(policies: IntTable) -> Plan:
    return ints(np.concatenate([[policies.shape[1]], policies.ravel()]))


def unpack(plan: Plan) -> IntTable:
    return ints(plan[1:].reshape(-1, plan[0]))


def _by_pair(policies: IntTable) -> dict[tuple[int, int], list[int]]:
    return {
        (row[SOURCE], row[TARGET]): [n for n in row[FIRST_WAYPOINT:] if n != NONE]
        for row in policies.tolist()
    }


class SegmentRoutingModel(IpModel[SegmentRouting]):
    """Checks a segment-routing job, and scores policies."""

    columns = ("source", "target", "waypoints", "bandwidth", "delay_before", "delay_after", "status")

    def __init__(self, network: Network | None, problem: SegmentRouting) -> None:
        super().__init__(network, problem)
        self._current = _by_pair(self.today.policies)

    @classmethod
    def size(cls, network: Network | None, problem: SegmentRouting) -> Size:
        extent = problem.simulation_size(network)
        views, scenarios = (count * (1 + extent.failures) for count in (extent.windows, extent.periods))
        splits = extent.nodes**2 * (4 * views + 40) + min(_STORE_BYTES, 200 * views * extent.nodes**2)
        state = 2 * extent.simulator_bytes() + splits + 16 * extent.links * scenarios
        width = max([problem.max_waypoints, *(len(policy.waypoints) for policy in problem.current_policies)])
        genes = extent.pairs * -(-width // 2)
        return Size(genes, state, extent.pairs, extent.reducible(), extent.work())

    def configuration(self, plan: Plan) -> Configuration:
        return Configuration(self.today.metric, self.today.capacity, unpack(plan))

    def unchanged(self) -> Plan:
        return pack(self.today.policies)

    def own_values(self, plan: Plan) -> dict[str, float]:
        policies = unpack(plan)
        changes = len(policies)
        if self._current:
            planned = _by_pair(policies)
            changes = sum(planned.get(pair) != self._current.get(pair) for pair in planned | self._current)
        return {"policies": len(policies), "changes": changes}

    def decode(self, plan: Plan) -> dict[str, Any]:
        return {"policies": policy_documents(self.graph, unpack(plan))}

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        policies = SegmentPlan.parse(plan, "plan").policies
        table = policy_table(self.graph, policies, "plan.policies")
        for policy, (pair, waypoints) in zip(policies, _by_pair(table).items(), strict=True):
            if len(waypoints) > self.problem.max_waypoints and waypoints != self._current.get(pair):
                raise InputError(
                    f"plan.policies: the policy from {policy.source!r} to {policy.target!r} has "
                    f"{len(waypoints)} waypoints; max_waypoints allows {self.problem.max_waypoints}"
                )
        return pack(table)

    def details(self, plan: Plan) -> dict[str, Any]:
        policies, planned = unpack(plan), _by_pair(unpack(plan))
        removed = ints([row for row in self.today.policies if (row[SOURCE], row[TARGET]) not in planned])
        return {
            "channels": self.channels(plan),
            "policies": self._effects(policies),
            "removed": policy_documents(self.graph, removed),
        }

    def _effects(self, policies: IntTable) -> list[dict[str, Any]]:
        """What each policy does, beside what its pair's traffic would do without one."""
        from netfront.forwarding.reports.detours import Detours  # loads the compiler

        detours, effects = Detours(self.scenarios), []
        for document, (pair, waypoints) in zip(
            policy_documents(self.graph, policies), _by_pair(policies).items(), strict=True
        ):
            today = self._current.get(pair)
            status = "new" if today is None else "kept" if today == waypoints else "changed"
            effects.append(document | {"status": status} | detours.describe(*pair, waypoints))
        return effects

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        for effect in self._effects(unpack(plan)):
            yield effect | {"waypoints": ";".join(effect["waypoints"])}

    def lines(self, plan: Plan) -> list[dict[str, Any]]:
        """The channels, and then each segment of each policy."""
        segments: list[dict[str, Any]] = []
        for number, policy in enumerate(self.decode(plan)["policies"]):
            stops = [policy["source"], *policy["waypoints"], policy["target"]]
            segments += (
                {"policy": number, "segment": segment, "source": start, "target": end}
                for segment, (start, end) in enumerate(pairwise(stops), 1)
            )
        return self.channels(plan) + segments
