"""Purchases whose values follow each change. Only building a link or dropping one takes a simulation."""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.exact import grid_for, snap_all
from netfront.core.arrays import NONE, Flags, Floats, FloatTable, Ints, Longs, zero_ints
from netfront.forwarding.traffic.simulator import Simulation
from netfront.forwarding.traffic.state import carry
from netfront.model.ip_space import Measures, measure_simulation, new_measures, publish_measures
from netfront.problems.capacity.ladders import Ladders
from netfront.problems.capacity.model import CapacityModel
from netfront.problems.capacity.schema import OBJECTIVES

PRICE = OBJECTIVES.index("price")  # a column of `measures`

_MEMORY_CELLS, _MOST_REMEMBERED = 2**22, 4096
_LOST, _DELAY, _LATENESS = range(3)


class Purchases(Struct):
    """Each link's rung on its ladder, and the flows that the links built so far lead to."""

    simulation: Simulation
    offered: float
    with_failures: bool
    window_metric: FloatTable  # if every link were built
    is_new: Flags
    first_rung: Ints
    rung_capacity: Floats  # infinite for a link that is not built, which is then never the busiest
    rung_price: Floats

    rung: Ints  # the genes
    built: int = 0  # the new links that are, as the exclusive or of their codes
    code: Longs
    measures: Measures

    # Recent simulations, each in the row that `built` hashes to. Flows are by link, in its busier direction.
    known: Longs
    usual_flow: FloatTable
    worst_flow: FloatTable
    figures: FloatTable
    row: int = 0  # that of the current plan


def new_purchases(model: CapacityModel, simulation: Simulation) -> Purchases:
    """With nothing bought. The caller sets the ladders."""
    links = len(model.catalogue.is_new)
    rows = int(np.clip(_MEMORY_CELLS // links, 1, _MOST_REMEMBERED))
    return Purchases(
        simulation=simulation,
        offered=model.scenarios.offered or 1.0,
        with_failures=model.problem.needs_failures(),
        window_metric=np.array([window.metric(model.metric_if_built) for window in model.scenarios.windows]),
        is_new=model.catalogue.is_new,
        first_rung=zero_ints(0),
        rung_capacity=np.zeros(0),
        rung_price=np.zeros(0),
        rung=zero_ints(links),
        code=np.random.default_rng(0).integers(2**62, size=links) * model.catalogue.is_new,
        measures=new_measures(model, OBJECTIVES),
        known=np.full(rows, NONE, np.int64),
        usual_flow=np.zeros((rows, links)),
        worst_flow=np.zeros((rows, links)),
        figures=np.zeros((rows, 3)),
    )


def set_ladders(state: Purchases, ladders: Ladders) -> None:
    state.first_rung = ladders.first_rung
    state.rung_capacity = np.where(ladders.capacity > 0, ladders.capacity, np.inf)
    state.rung_price = snap_all(ladders.price, grid_for(ladders.price[ladders.first_rung[1:] - 1].sum()))


@kernel
def top_rung(state: Purchases, link: int) -> int:
    return state.first_rung[link + 1] - state.first_rung[link] - 1


@kernel
def capacity_of(state: Purchases, link: int) -> float:
    return state.rung_capacity[state.first_rung[link] + state.rung[link]]


@kernel
def set_rung(state: Purchases, link: int, rung: int) -> None:
    """The values follow at the next `evaluate`."""
    first, former = state.first_rung[link], state.rung[link]
    state.measures.columns[PRICE] += state.rung_price[first + rung] - state.rung_price[first + former]
    if (rung > 0) != (former > 0):
        state.built ^= state.code[link]
    state.rung[link] = rung


@kernel
def busiest_link(state: Purchases, flow: Floats) -> int:
    busiest, peak = 0, -1.0
    for link in range(len(flow)):
        if flow[link] > peak * capacity_of(state, link):
            busiest, peak = link, flow[link] / capacity_of(state, link)
    return busiest


@kernel
def _simulate(state: Purchases) -> None:
    simulation, measures, row = state.simulation, state.measures, state.row
    for window in range(len(simulation.intact)):
        routers = simulation.intact[window]
        copy(routers.metric, state.window_metric[window])
        for link in range(len(state.rung)):
            if state.is_new[link] and state.rung[link] == 0:
                routers.metric[2 * link] = routers.metric[2 * link + 1] = np.inf
        routers.hop_count.fill(NONE)
        carry(routers, simulation.policies)
    measure_simulation(simulation, state.offered, state.with_failures, measures)
    usual, worst, outcomes = state.usual_flow[row], state.worst_flow[row], simulation.outcomes
    usual.fill(0.0)
    worst.fill(0.0)
    for channel, arc in enumerate(simulation.intact[0].igp.channel_arc):
        usual[arc >> 1] = max(usual[arc >> 1], outcomes.usual_flow[channel])
        worst[arc >> 1] = max(worst[arc >> 1], outcomes.worst_flow[channel])
    figures = state.figures[row]
    figures[_LOST], figures[_DELAY], figures[_LATENESS] = (
        measures.lost_bandwidth,
        measures.mean_delay,
        measures.lateness,
    )
    state.known[row] = state.built


@kernel
def evaluate(state: Purchases) -> None:
    """Bring the flows and the values up to date with the rungs."""
    measures, state.row = state.measures, state.built % len(state.known)
    if state.known[state.row] != state.built:
        _simulate(state)
    usual, worst, figures = state.usual_flow[state.row], state.worst_flow[state.row], state.figures[state.row]
    usual_peak = worst_peak = 0.0
    for link in range(len(usual)):
        per_flow = 1 / capacity_of(state, link)
        usual_peak, worst_peak = (
            max(usual_peak, usual[link] * per_flow),
            max(worst_peak, worst[link] * per_flow),
        )
    measures.max_utilization, measures.failure_utilization = usual_peak, worst_peak
    measures.lost_bandwidth, measures.mean_delay, measures.lateness = (
        figures[_LOST],
        figures[_DELAY],
        figures[_LATENESS],
    )
    publish_measures(measures)


@kernel
def load_genes(state: Purchases, genes: Ints) -> None:
    for link in range(len(genes)):
        set_rung(state, link, genes[link])
    evaluate(state)
