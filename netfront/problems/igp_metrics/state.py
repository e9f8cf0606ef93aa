"""Metrics whose flows follow each change by its difference, for the targets that it touches."""

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import Flags, Ints
from netfront.forwarding.igp.incremental import begin_change, change_arc
from netfront.forwarding.traffic.rerouting import make_change
from netfront.forwarding.traffic.simulator import Simulation
from netfront.forwarding.traffic.state import ForwardingState, route_traffic
from netfront.graph.numbering import BACKWARD, backward_arc, direction_of, forward_arc, link_of, reverse_of
from netfront.model.ip_measures import Measures, measure_simulation, new_measures, publish_measures
from netfront.problems.igp_metrics.model import IgpMetricsModel
from netfront.problems.igp_metrics.schema import OBJECTIVES

_CHANGES_COLUMN = OBJECTIVES.index("changes")

_CHANGES_PER_REFRESH = 4096
"""After so many changes the flows are worked out from scratch, so that rounding never adds up."""


class MetricState(Struct):
    """Each arc's metric in the current plan, and the routers that follow it."""

    simulation: Simulation
    offered: float
    with_failures: bool
    is_symmetric: bool
    max_metric: int
    current_metric: Ints
    """The metric that each arc has on today's routers."""
    is_free: Flags
    """For each link, whether a plan may change its metrics."""

    metric: Ints
    """The metric of each arc in the plan. These are the genes."""
    converged_metric: Ints
    """The metrics that the simulated routers have converged on."""
    changes_made: int = 0
    measures: Measures


def new_metric_state(model: IgpMetricsModel, simulation: Simulation) -> MetricState:
    """Start from today's metrics. The simulation must have run them before the first `evaluate`."""
    current_metric = model.current_metrics.ravel()
    return MetricState(
        simulation=simulation,
        offered=model.scenarios.offered or 1.0,
        with_failures=model.problem.needs_failures(),
        is_symmetric=model.problem.symmetric,
        max_metric=model.problem.max_metric,
        current_metric=current_metric,
        is_free=model.is_free,
        metric=current_metric.copy(),
        converged_metric=current_metric.copy(),
        measures=new_measures(model, OBJECTIVES),
    )


@kernel
def metrics_of(metric: Ints, link: int) -> tuple[int, int]:
    """A link's forward and backward metric, out of those of all arcs."""
    return metric[forward_arc(link)], metric[backward_arc(link)]


@kernel
def set_link_metrics(state: MetricState, link: int, metrics: tuple[int, int]) -> None:
    """Give a link its two metrics in the plan. The routers follow at the next `converge`."""
    state.metric[forward_arc(link)] = metrics[0]
    state.metric[backward_arc(link)] = metrics[1]


@kernel
def is_changed(state: MetricState, link: int) -> bool:
    return metrics_of(state.metric, link) != metrics_of(state.current_metric, link)


@kernel
def is_allowed(state: MetricState, arc: int, metric: int) -> bool:
    return state.is_free[link_of(arc)] and 1 <= metric <= state.max_metric


@kernel
def link_metrics_with(state: MetricState, arc: int, metric: int) -> tuple[int, int]:
    """The two metrics that an arc's link gets, if the arc is to have this one."""
    if state.is_symmetric:
        if metric == state.current_metric[arc] and state.simulation.intact[0].igp.is_directed:
            # The way back is no part of the network, so it must not keep the link among the changed ones.
            return metrics_of(state.current_metric, link_of(arc))
        return metric, metric
    other = state.metric[reverse_of(arc)]
    if direction_of(arc) == BACKWARD:
        return other, metric
    return metric, other


@kernel
def follow_metrics(state: MetricState, routers: ForwardingState) -> None:
    """Let the routers of one window converge on the metrics that differ from `converged_metric`."""
    rerouting = state.simulation.rerouting
    begin_change(rerouting.spf, routers.tables)
    for arc in range(len(state.metric)):
        if state.metric[arc] != state.converged_metric[arc]:
            change_arc(rerouting.spf, arc, state.metric[arc])
    make_change(rerouting, routers)
    if (state.changes_made + 1) % _CHANGES_PER_REFRESH == 0:
        route_traffic(routers, state.simulation.policies)


@kernel
def converge(state: MetricState) -> None:
    """Let the routers of every window, with no failure, converge on the plan's metrics."""
    simulation = state.simulation
    for window in range(len(simulation.intact)):
        follow_metrics(state, simulation.intact[window])
    copy(state.converged_metric, state.metric)
    state.changes_made += 1


@kernel
def evaluate(state: MetricState) -> None:
    """Bring the flows and the values up to date with `metric`."""
    converge(state)
    measure_simulation(state.simulation, state.offered, state.with_failures, state.measures)
    changes = 0
    for link in range(len(state.is_free)):
        if is_changed(state, link):
            changes += 1
    state.measures.columns[_CHANGES_COLUMN] = changes
    publish_measures(state.measures)


@kernel
def load_genes(state: MetricState, genes: Ints) -> None:
    copy(state.metric, genes)
    evaluate(state)
