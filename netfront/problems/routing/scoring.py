"""A routing's evaluation from scratch, compiled. Tests compare it with the plain one in the model."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Floats, FloatTable, Ints
from netfront.core.numbers import SLACK
from netfront.model.base import Plan, Score
from netfront.problems.routing.flows import flows_from_steps
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.state import Routes, is_change


class PlanTotals(Struct):
    """What one plan's paths add up to. Nothing here is taken from the search's running sums."""

    bandwidth: Floats
    """Each demand's bandwidth as the job gives it. The search's own copy is rounded."""
    max_delay: Floats
    """Each demand's delay limit as the job gives it. The search raises a limit that is out of reach."""
    flow_steps: FloatTable
    """The traffic that starts on each channel (row) in each period (column), less the traffic that ends."""
    lateness: Floats
    """The ms by which each demand misses its delay limit."""
    cost: float = 0.0
    weighted_delay: float = 0.0
    """The sum of each demand's delay times its volume."""
    longest_delay: float = 0.0
    changes: int = 0


def plan_and_score(model: RoutingModel, routes: Routes, genes: Ints) -> tuple[Plan, Score]:
    """Return the compact plan that some genes stand for, and its score."""
    demands = model.demands
    totals = PlanTotals(
        bandwidth=demands.bandwidth,
        max_delay=demands.max_delay,
        flow_steps=np.zeros((len(model.graph.load), len(demands.period_slots) + 1)),
        lateness=np.empty(len(genes)),
    )
    plan = np.empty(len(genes) + _count_hops(routes, genes), np.int32)
    _write_and_add_up(routes, genes, plan, totals)
    path_values = {
        "cost": totals.cost,
        "mean_delay": totals.weighted_delay / (demands.volume.sum() or 1),
        "max_delay": totals.longest_delay,
        "changes": float(totals.changes),
    }
    flows = model.graph.load[:, None] + flows_from_steps(totals.flow_steps)
    return plan, model.score_of(flows, path_values, totals.lateness)


@kernel
def _count_hops(routes: Routes, genes: Ints) -> int:
    hops = 0
    for path in genes:
        hops += routes.pool.start[path + 1] - routes.pool.start[path]
    return hops


@kernel
def _write_and_add_up(routes: Routes, genes: Ints, plan: Ints, totals: PlanTotals) -> None:
    """Fill `plan` with the compact form of the genes, and `totals` with their sums, in a single pass."""
    demands = routes.demands
    pool = routes.pool
    has_several_periods = len(routes.period_slots) > 1
    next_hop = len(genes)  # In a compact plan, the arcs follow the demands' numbers of hops.
    cost = 0.0
    weighted_delay = 0.0
    longest_delay = 0.0
    changes = 0
    for demand in range(len(genes)):
        path = genes[demand]
        bandwidth = totals.bandwidth[demand]
        first_period = demands.first_period[demand]
        end_period = demands.end_period[demand]
        plan[demand] = pool.start[path + 1] - pool.start[path]
        for place in range(pool.start[path], pool.start[path + 1]):
            arc = pool.arcs[place]
            plan[next_hop] = arc
            next_hop += 1
            channel = routes.channel[arc]
            totals.flow_steps[channel, first_period] += bandwidth
            if has_several_periods:
                totals.flow_steps[channel, end_period] -= bandwidth
        delay = routes.path_delay[path]
        cost += demands.volume[demand] * routes.path_cost[path]
        weighted_delay += demands.volume[demand] * delay
        longest_delay = max(longest_delay, delay)
        totals.lateness[demand] = max(delay - totals.max_delay[demand] - SLACK, 0.0)
        if is_change(routes, demand, path):
            changes += 1
    totals.cost = cost
    totals.weighted_delay = weighted_delay
    totals.longest_delay = longest_delay
    totals.changes = changes
