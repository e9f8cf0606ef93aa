"""A plan of policies as separate changes, one for each pair whose policy is added, changed or removed."""

from collections.abc import Callable
from typing import Any

import numpy as np

from netfront.core.arrays import NONE, IntTable, no_indices
from netfront.forwarding.policies.table import FIRST_WAYPOINT, policy_documents
from netfront.graph.arcs import Graph
from netfront.model.base import Plan
from netfront.rollout.changes import Changes


def policy_changes(
    graph: Graph, current: IntTable, planned: IntTable, pack: Callable[[IntTable], Plan]
) -> Changes:
    """Compare two tables of policies. `pack` turns such a table into a compact plan."""
    pairs = np.unique(np.concatenate([current[:, :FIRST_WAYPOINT], planned[:, :FIRST_WAYPOINT]]), axis=0)
    width = max(current.shape[1], planned.shape[1], FIRST_WAYPOINT + 1)
    before = _routes_of(pairs, current, width)
    after = _routes_of(pairs, planned, width)
    changed = np.flatnonzero((before != after).any(axis=1))

    def plan_with(changes: list[int]) -> Plan:
        routes = before.copy()
        routes[changed[changes]] = after[changed[changes]]
        return pack(routes[routes[:, FIRST_WAYPOINT] != NONE])

    old_policies = policy_documents(graph, before[changed])
    new_policies = policy_documents(graph, after[changed])
    items = list(map(_item, old_policies, new_policies))
    return Changes(items, plan_with, routes=(before[changed], after[changed]))


def _routes_of(pairs: IntTable, policies: IntTable, width: int) -> IntTable:
    """A row for each pair: its policy, or else the pair without waypoints."""
    routes = no_indices(len(pairs), width)
    routes[:, :FIRST_WAYPOINT] = pairs
    row_of_pair = {tuple(pair): row for row, pair in enumerate(pairs.tolist())}
    for policy in policies.tolist():
        routes[row_of_pair[tuple(policy[:FIRST_WAYPOINT])], : len(policy)] = policy
    return routes


def _item(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    return {
        "policy": {"source": new["source"], "target": new["target"]},
        "before": {"waypoints": old["waypoints"]} if old["waypoints"] else None,
        "after": {"waypoints": new["waypoints"]} if new["waypoints"] else None,
    }
