"""A routing whose objectives are updated by the difference that each change of path makes."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.exact import TIE_GRID, grid_for, snap, snap_all
from netfront.core.arrays import NONE, Flags, Floats, FloatTable, Ints, ints, no_indices, offsets
from netfront.core.numbers import SLACK
from netfront.graph.demands import DemandTable
from netfront.graph.dijkstra import path_weight
from netfront.graph.pool import PathPool, arcs_of_path, intern, new_pool
from netfront.model.space import publish
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.schema import OBJECTIVES

# These are the indices into `Routes.measures`.
OVERLOAD = OBJECTIVES.index("overload")
COST = OBJECTIVES.index("cost")
TARGET_EXCESS = OBJECTIVES.index("target_excess")
MAX_UTILIZATION = OBJECTIVES.index("max_utilization")
MEAN_DELAY = OBJECTIVES.index("mean_delay")
MAX_DELAY = OBJECTIVES.index("max_delay")
CHANGES = OBJECTIVES.index("changes")
BREACH = len(OBJECTIVES)
_MEASURE_COUNT = BREACH + 1

# These are the signs with which a demand's traffic is put on a path, or taken off it.
ADD = 1.0
REMOVE = -1.0

_MOST_POOL_ARCS = 2**26
"""The cap on the arcs of all the paths that a search finds, for the sake of memory."""


class Demands(Struct):
    """The demands, as kernels see them. Fields that `DemandTable` also has are explained there."""

    source: Ints
    target: Ints
    bandwidth: Floats
    """Each demand's bandwidth, rounded to a grid on which flows add up exactly."""
    volume: Floats
    volume_share: Floats
    """Each demand's share of the total volume, which is its weight in the mean delay."""
    first_period: Ints
    end_period: Ints
    max_delay: Floats
    """Each demand's delay limit in ms. A limit that no plan can meet is raised to the least possible."""
    pinned: Flags
    current_path: Ints
    """The pool's number for each demand's `current_path` in the job, or NONE if it has none."""


class Routes(Struct):
    """The plan that a search is working on: each demand's path, and the flows and objectives that follow."""

    demands: Demands
    channel: Ints
    """The channel that each arc's traffic loads."""
    arc_cost: Floats
    arc_delay: Floats
    capacity: Floats
    period_slots: Floats
    target_utilization: float
    utilization_limit: float
    """The utilisation above which a plan has a breach: the model's `binding_limit`."""
    ties_over_limit: bool
    """Whether all plans over the utilisation limit count as equally far over it."""

    pool: PathPool
    path_cost: Floats
    """The summed cost of the arcs of each path in the pool."""
    path_delay: Floats
    """The summed delay of the arcs of each path in the pool."""

    path: Ints
    """The genes: the pool's number for each demand's path, or NONE until the demand is first routed."""
    flow: FloatTable
    """The traffic on each channel (row) in each period (column), background load included."""
    measures: Floats
    """Every objective of the problem, and then the summed utilisation above the limit."""
    grids: Floats
    """The grid to which each measure's terms are rounded, so that its running sum never drifts."""
    unavoidable_lateness: float = 0.0
    """The ms by which demands miss their delay limits in every plan, which is part of every breach."""
    # A maximum cannot be lowered by a difference. When the channel or the path that set it is relieved, it
    # becomes stale, and `evaluate` looks for it again if the job has it as an objective.
    tracks_utilization: bool
    tracks_delay: bool
    utilization_is_stale: bool = True
    delay_is_stale: bool = True
    objectives: Ints
    """The index in `measures` of each of the job's objectives."""
    values: Floats
    """The job's objectives and then the breach, as of the last `evaluate`."""


def new_routes(model: RoutingModel, pool_paths: int) -> Routes:
    """Return the state with no demand routed yet, and room for `pool_paths` besides the current paths."""
    graph = model.graph
    demands = model.demands
    problem = model.problem
    flow_grid = grid_for(demands.bandwidth.sum() + graph.load.max())
    load = snap_all(graph.load, flow_grid)
    pool_paths += len(model.current_paths)
    pool_arcs = len(model.current_plan) + min(pool_paths * graph.node_count, _MOST_POOL_ARCS)
    routes = Routes(
        demands=_new_demands(demands, flow_grid),
        channel=graph.channel,
        arc_cost=graph.cost,
        arc_delay=graph.delay,
        capacity=graph.capacity,
        period_slots=demands.period_slots,
        target_utilization=problem.target_utilization,
        utilization_limit=model.binding_limit,
        ties_over_limit=model.ties_over_limit,
        pool=new_pool(pool_paths, pool_arcs),
        path_cost=np.zeros(pool_paths),
        path_delay=np.zeros(pool_paths),
        path=no_indices(len(demands)),
        flow=np.zeros((len(load), len(demands.period_slots))),
        measures=np.zeros(_MEASURE_COUNT),
        grids=_measure_grids(model, load, flow_grid),
        tracks_utilization="max_utilization" in problem.objectives,
        tracks_delay="max_delay" in problem.objectives,
        objectives=ints([OBJECTIVES.index(name) for name in problem.objectives]),
        values=np.zeros(len(problem.objectives) + 1),
    )
    hops, arcs = model.split(model.current_plan)
    _set_up(routes, load, ints(graph.channel_arc), offsets(hops), arcs)
    return routes


def _new_demands(demands: DemandTable, flow_grid: float) -> Demands:
    return Demands(
        source=demands.source,
        target=demands.target,
        bandwidth=snap_all(demands.bandwidth, flow_grid),
        volume=demands.volume,
        volume_share=demands.volume / (demands.volume.sum() or 1),
        first_period=demands.first_period,
        end_period=demands.end_period,
        max_delay=demands.max_delay + SLACK,
        pinned=demands.pinned,
        current_path=no_indices(len(demands)),
    )


def _measure_grids(model: RoutingModel, load: Floats, flow_grid: float) -> Floats:
    """Return each measure's grid, from the largest sum it can reach. No path has more hops than nodes."""
    graph = model.graph
    total_volume = model.demands.volume.sum()
    period_slots = model.demands.period_slots
    most_volume_carried = total_volume * graph.node_count + load.sum() * period_slots.sum()
    largest_sums = {
        OVERLOAD: most_volume_carried,
        TARGET_EXCESS: most_volume_carried,
        COST: total_volume * graph.cost.max() * graph.node_count,
        MEAN_DELAY: graph.delay.max() * graph.node_count,
        BREACH: (flow_grid / graph.capacity).sum() * len(period_slots),  # No flow is above its grid.
    }
    return np.array([grid_for(largest_sums.get(measure, 0)) for measure in range(_MEASURE_COUNT)])


@kernel
def _set_up(routes: Routes, load: Floats, channel_arc: Ints, current_start: Ints, current_arcs: Ints) -> None:
    """Add the background load to the flows, and put the demands' current paths in the pool."""
    for channel in range(len(load)):
        _add_flow(routes, channel_arc[channel : channel + 1], 0, len(routes.period_slots), load[channel])
    for demand in range(len(routes.path)):
        arcs = current_arcs[current_start[demand] : current_start[demand + 1]]
        if len(arcs):
            routes.demands.current_path[demand] = add_path(routes, arcs)


@kernel
def add_path(routes: Routes, arcs: Ints) -> int:
    """Return the pool's number for a path, adding the path if it is new. Return NONE if it cannot fit."""
    next_number = routes.pool.count
    path = intern(routes.pool, arcs)
    if path == next_number:
        routes.path_cost[path] = path_weight(arcs, routes.arc_cost)
        routes.path_delay[path] = path_weight(arcs, routes.arc_delay)
    return path


@kernel
def may_take(routes: Routes, demand: int, path: int) -> bool:
    """Return whether `path` is a path at all, and not NONE, and keeps the demand's delay limit."""
    return path != NONE and routes.path_delay[path] <= routes.demands.max_delay[demand]


@kernel
def is_change(routes: Routes, demand: int, path: int) -> bool:
    """Return whether a demand on this path counts towards `changes`: it has another as its current path."""
    current_path = routes.demands.current_path[demand]
    return current_path != NONE and current_path != path


@kernel
def _rise_above(level: float, before: float, after: float, slots: float, grid: float) -> float:
    """Return by how much the volume above `level` grows when a flow goes from `before` to `after`."""
    return snap(slots * max(after - level, 0.0), grid) - snap(slots * max(before - level, 0.0), grid)


@kernel
def _add_flow(routes: Routes, arcs: Ints, first_period: int, end_period: int, bandwidth: float) -> None:
    """Add a bandwidth, which may be negative, to some arcs. Update the measures that depend on flows."""
    flow = routes.flow
    slots = routes.period_slots
    grids = routes.grids
    target = routes.target_utilization
    limit = routes.utilization_limit
    overload = 0.0
    target_excess = 0.0
    breach = 0.0
    peak_utilization = 0.0  # This is the highest on these arcs, whether before the change or after it.
    for arc in arcs:
        channel = routes.channel[arc]
        capacity = routes.capacity[channel]
        target_flow = target * capacity
        allowed_flow = (limit + SLACK) * capacity
        peak_flow = 0.0
        for period in range(first_period, end_period):
            before = flow[channel, period]
            after = before + bandwidth
            flow[channel, period] = after
            peak_flow = max(peak_flow, before, after)
            overload += _rise_above(capacity, before, after, slots[period], grids[OVERLOAD])
            target_excess += _rise_above(target_flow, before, after, slots[period], grids[TARGET_EXCESS])
            if after > allowed_flow:
                breach += snap(after / capacity - limit, grids[BREACH])
            if before > allowed_flow:
                breach -= snap(before / capacity - limit, grids[BREACH])
        peak_utilization = max(peak_utilization, peak_flow / capacity)
    measures = routes.measures
    measures[OVERLOAD] += overload
    measures[TARGET_EXCESS] += target_excess
    measures[BREACH] += breach
    if peak_utilization >= measures[MAX_UTILIZATION] and bandwidth != 0:
        measures[MAX_UTILIZATION] = peak_utilization
        routes.utilization_is_stale = bandwidth < 0


@kernel
def _apply_path(routes: Routes, demand: int, path: int, sign: float) -> None:
    """ADD a demand's traffic to a path or REMOVE it, and update the flows and all measures."""
    demands = routes.demands
    measures = routes.measures
    arcs = arcs_of_path(routes.pool, path)
    bandwidth = sign * demands.bandwidth[demand]
    _add_flow(routes, arcs, demands.first_period[demand], demands.end_period[demand], bandwidth)
    delay = routes.path_delay[path]
    measures[COST] += sign * snap(demands.volume[demand] * routes.path_cost[path], routes.grids[COST])
    measures[MEAN_DELAY] += sign * snap(demands.volume_share[demand] * delay, routes.grids[MEAN_DELAY])
    if is_change(routes, demand, path):
        measures[CHANGES] += sign
    if delay >= measures[MAX_DELAY]:
        measures[MAX_DELAY] = delay
        routes.delay_is_stale = sign < 0


@kernel
def reroute(routes: Routes, demand: int, path: int) -> None:
    """Move one demand to a path. `values` follow only at the next `evaluate`."""
    former_path = routes.path[demand]
    if path == former_path:
        return
    if former_path != NONE:
        _apply_path(routes, demand, former_path, REMOVE)
    routes.path[demand] = path
    _apply_path(routes, demand, path, ADD)


@kernel
def shift_flow(routes: Routes, demand: int, path: int, sign: float) -> None:
    """ADD a demand's traffic to a path or REMOVE it, in the flows alone.

    The caller must either put `measures` right, or shift the flow back.
    """
    demands = routes.demands
    flow = routes.flow
    bandwidth = sign * demands.bandwidth[demand]
    for period in range(demands.first_period[demand], demands.end_period[demand]):
        for arc in arcs_of_path(routes.pool, path):
            flow[routes.channel[arc], period] += bandwidth


@kernel
def evaluate(routes: Routes) -> None:
    """Bring `values` up to date with the changes since the last call."""
    if routes.tracks_utilization and routes.utilization_is_stale:
        routes.measures[MAX_UTILIZATION] = highest_utilization(routes)
        routes.utilization_is_stale = False
    if routes.tracks_delay and routes.delay_is_stale:
        routes.measures[MAX_DELAY] = _longest_delay(routes)
        routes.delay_is_stale = False
    if routes.ties_over_limit:
        is_over_limit = routes.measures[MAX_UTILIZATION] > routes.utilization_limit + SLACK
        breach = 1.0 if is_over_limit else 0.0
    else:
        breach = snap(routes.measures[BREACH], TIE_GRID)
    publish(routes.measures, routes.objectives, breach + routes.unavoidable_lateness, routes.values)


@kernel
def highest_utilization(routes: Routes) -> float:
    """Return the peak utilisation over all channels and periods, computed afresh from the flows."""
    highest = 0.0
    for channel in range(len(routes.capacity)):
        peak_flow = 0.0
        for flow in routes.flow[channel]:
            peak_flow = max(peak_flow, flow)
        highest = max(highest, peak_flow / routes.capacity[channel])
    return highest


@kernel
def _longest_delay(routes: Routes) -> float:
    longest = 0.0
    for path in routes.path:
        longest = max(longest, routes.path_delay[path])
    return longest


@kernel
def load_genes(routes: Routes, genes: Ints) -> None:
    """Move every demand to the path that `genes` give it, and evaluate the plan."""
    for demand in range(len(genes)):
        reroute(routes, demand, genes[demand])
    evaluate(routes)
