"""When a policy is broken, and where its traffic then goes.

A policy's endpoints are its source, its waypoints and its target. A segment leads from one endpoint to the
next, along the IGP's shortest paths.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Flags, Ints, zero_ints
from netfront.forwarding.igp.tables import RoutingTables, has_route, next_hops
from netfront.forwarding.policies.table import FIRST_WAYPOINT, SOURCE, TARGET


class PolicyCheck(Struct):
    """Room to check one policy at a time."""

    endpoints: Ints
    has_path: Flags
    """For each segment of the policy, whether the IGP has a path for it."""
    direct: Ints
    """The two endpoints of traffic that falls back on the IGP."""


def new_policy_check(node_count: int) -> PolicyCheck:
    """No node stands twice in a policy, so the number of nodes bounds its length."""
    return PolicyCheck(
        endpoints=zero_ints(node_count), has_path=np.zeros(node_count, bool), direct=zero_ints(2)
    )


@kernel
def endpoints_taken(check: PolicyCheck, endpoints: Ints) -> Ints:
    """The endpoints that a policy's traffic really visits, once the caller has filled in `has_path`.

    A policy is broken if any of its segments has no path. Its traffic then follows the IGP from its source
    straight to its target. The next call may overwrite the result.
    """
    for segment in range(len(endpoints) - 1):
        if not check.has_path[segment]:
            check.direct[0] = endpoints[0]
            check.direct[1] = endpoints[-1]
            return check.direct
    return endpoints


@kernel
def segment_endpoints(check: PolicyCheck, tables: RoutingTables, policy: Ints) -> Ints:
    """`endpoints_taken` for a row of a policy table, under the routes of some routing tables."""
    endpoints = check.endpoints
    endpoints[0] = policy[SOURCE]
    segments = 1
    for waypoint in policy[FIRST_WAYPOINT:]:
        if waypoint != NONE:
            endpoints[segments] = waypoint
            segments += 1
    endpoints[segments] = policy[TARGET]
    for segment in range(segments):
        end = endpoints[segment + 1]
        next_hops(tables, end)  # This works out the routes, if nothing has needed them yet.
        check.has_path[segment] = has_route(tables, endpoints[segment], end)
    return endpoints_taken(check, endpoints[: segments + 1])
