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
    """Raises InputError for an unknown node, or for two policies of one pair."""
    for (source, target), count in Counter((p.source, p.target) for p in policies).most_common(1):
        if count > 1:
            raise InputError(f"{field}: {count} policies lead from {source!r} to {target!r}; keep one")
    table = no_indices(len(policies), FIRST_WAYPOINT + max((len(p.waypoints) for p in policies), default=0))
    for row, policy in zip(table, policies, strict=True):
        where = f"{field}: the policy from {policy.source!r} to {policy.target!r}"
        nodes = [policy.source, policy.target, *policy.waypoints]
        row[: len(nodes)] = [look_up(graph.node_index, node, where, "node") for node in nodes]
    return table


def policy_documents(graph: Graph, table: IntTable) -> list[dict[str, Any]]:
    """The reverse of `policy_table`."""
    ids = graph.node_ids
    return [
        {
            "source": ids[source],
            "target": ids[target],
            "waypoints": [ids[node] for node in rest if node != NONE],
        }
        for source, target, *rest in table.tolist()
    ]


def surviving_policies(graph: Graph, earlier: Sequence[Mapping[str, Any]]) -> tuple[list[Policy], list[str]]:
    """Those of an earlier plan whose nodes all still exist, and the warning for the others."""
    kept, dropped = [], []
    for policy in map(Policy.parse, earlier):
        if {policy.source, policy.target, *policy.waypoints} <= graph.node_index.keys():
            kept.append(policy)
        else:
            dropped.append(f"{policy.source}>{policy.target}")
    reason = "name a node that no longer exists, and were dropped"
    return kept, [f"{len(dropped)} policy(ies) {reason}: {examples_of(dropped)}"] if dropped else []
