"""Policies as a table of node numbers: a row is a source, a target, and waypoints padded with NONE."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from netfront.core.arrays import NONE, IntTable, no_indices
from netfront.core.documents import InputError, examples_of, look_up
from netfront.forwarding.policies.schema import Policy
from netfront.graph.arcs import Graph

SOURCE, TARGET, FIRST_WAYPOINT = range(3)


def policy_table(graph: Graph, policies: Sequence[Policy], field: str) -> IntTable:
    """Turn policies into a table. Raises InputError for an unknown node, or for two policies of one pair."""
    pairs = Counter((policy.source, policy.target) for policy in policies)
    for (source, target), count in pairs.most_common(1):
        if count > 1:
            raise InputError(f"{field}: {count} policies lead from {source!r} to {target!r}; keep one")
    most_waypoints = max((len(policy.waypoints) for policy in policies), default=0)
    table = no_indices(len(policies), FIRST_WAYPOINT + most_waypoints)
    for row, policy in zip(table, policies, strict=True):
        where = f"{field}: the policy from {policy.source!r} to {policy.target!r}"
        nodes = [policy.source, policy.target, *policy.waypoints]
        row[: len(nodes)] = [look_up(graph.node_index, node, where, "node") for node in nodes]
    return table


def policy_documents(graph: Graph, table: IntTable) -> list[dict[str, Any]]:
    """Turn a table back into policies as the API writes them."""
    ids = graph.node_ids
    return [
        {
            "source": ids[source],
            "target": ids[target],
            "waypoints": [ids[node] for node in waypoints if node != NONE],
        }
        for source, target, *waypoints in table.tolist()
    ]


def surviving_policies(graph: Graph, earlier: Sequence[Mapping[str, Any]]) -> tuple[list[Policy], list[str]]:
    """Return the policies of an earlier plan whose nodes all still exist, and a warning about any others."""
    kept = []
    dropped = []
    for policy in map(Policy.parse, earlier):
        if {policy.source, policy.target, *policy.waypoints} <= graph.node_index.keys():
            kept.append(policy)
        else:
            dropped.append(f"{policy.source}>{policy.target}")
    if not dropped:
        return kept, []
    reason = "name a node that no longer exists, and were dropped"
    return kept, [f"{len(dropped)} policy(ies) {reason}: {examples_of(dropped)}"]
