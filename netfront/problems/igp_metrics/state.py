"""Metrics whose flows follow each change by its difference, for the targets that it touches."""

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import Flags, Ints
from netfront.forwarding.traffic.rerouting import Change, begin_change, change_arc, make_change
from netfront.forwarding.traffic.simulator import Simulation
from netfront.forwarding.traffic.state import Routers, carry
from netfront.model.ip_space import Measures, measure_simulation, new_measures, publish_measures
from netfront.problems.igp_metrics.model import IgpMetricsModel
from netfront.problems.igp_metrics.schema import OBJECTIVES

CHANGES = OBJECTIVES.index("changes")  # a column of `measures`

_CHANGES_PER_REFRESH = 4096  # flows are then worked out from scratch, so that rounding never adds up


class Metrics(Struct):
    """Each arc's metric, and the routers that follow it."""

    simulation: Simulation
    offered: float
    with_failures: bool
    is_symmetric: bool
    max_metric: int
    todays: Ints
    is_free: Flags  # for each link

    metric: Ints  # the genes
    converged: Ints  # the metrics that the routers have seen
    changes_made: int = 0
    measures: Measures


def new_metrics(model: IgpMetricsModel, simulation: Simulation) -> Metrics:
    """With today's metrics. The simulation must have run them before the first `evaluate`."""
    todays = model.todays_metrics.ravel()
    return Metrics(
        simulation=simulation,
        offered=model.scenarios.offered or 1.0,
        with_failures=model.problem.needs_failures(),
        is_symmetric=model.problem.symmetric,
        max_metric=model.problem.max_metric,
        todays=todays,
        is_free=model.is_free,
        metric=todays.copy(),
        converged=todays.copy(),
        measures=new_measures(model, OBJECTIVES),
    )


@kernel
def is_changed(state: Metrics, link: int) -> bool:
    return (
        state.metric[2 * link] != state.todays[2 * link]
        or state.metric[2 * link + 1] != state.todays[2 * link + 1]
    )


@kernel
def link_metrics(state: Metrics, arc: int, metric: int) -> tuple[int, int]:
    """The two metrics of an arc's link, if the arc is to have this one."""
    if state.is_symmetric:
        if metric == state.todays[arc] and state.simulation.intact[0].igp.is_directed:
            return state.todays[arc], state.todays[arc + 1]  # the way back is no part of the network
        return metric, metric
    return (state.metric[arc - 1], metric) if arc & 1 else (metric, state.metric[arc + 1])


@kernel
def follow(state: Metrics, change: Change, routers: Routers) -> None:
    """Let some routers converge on the metrics that have changed since `converged`."""
    begin_change(change, routers)
    for arc in range(len(state.metric)):
        if state.metric[arc] != state.converged[arc]:
            change_arc(change, arc, state.metric[arc])
    make_change(change, routers)
    if state.changes_made % _CHANGES_PER_REFRESH == _CHANGES_PER_REFRESH - 1:
        carry(routers, state.simulation.policies)


@kernel
def converge(state: Metrics) -> None:
    simulation = state.simulation
    for window in range(len(simulation.intact)):
        follow(state, simulation.change, simulation.intact[window])
    copy(state.converged, state.metric)
    state.changes_made += 1


@kernel
def evaluate(state: Metrics) -> None:
    """Bring the flows and the values up to date with `metric`."""
    converge(state)
    measure_simulation(state.simulation, state.offered, state.with_failures, state.measures)
    changes = 0
    for link in range(len(state.is_free)):
        changes += is_changed(state, link)
    state.measures.columns[CHANGES] = changes
    publish_measures(state.measures)


@kernel
def load_genes(state: Metrics, genes: Ints) -> None:
    copy(state.metric, genes)
    evaluate(state)
