"""Purchases whose values follow each change. Only building a link or dropping one takes a simulation."""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.exact import grid_for, snap_all
from netfront.core.arrays import NONE, Flags, Floats, FloatTable, Ints, Longs, zero_ints
from netfront.forwarding.igp.tables import forget_routes
from netfront.forwarding.scenarios.targets import excess_over
from netfront.forwarding.traffic.simulator import Simulation
from netfront.forwarding.traffic.state import route_traffic
from netfront.graph.numbering import backward_arc, forward_arc, link_of
from netfront.model.ip_measures import Measures, measure_simulation, new_measures, publish_measures
from netfront.problems.capacity.model import CapacityModel
from netfront.problems.capacity.schema import OBJECTIVES
from netfront.problems.capacity.upgrades import UpgradeOptions

NO_PURCHASE = 0
"""The first option of every link. It leaves an existing link as it is, and does not build a new one."""
CHEAPEST_PURCHASE = 1

PRICE_COLUMN = OBJECTIVES.index("price")
_MOST_REMEMBERED = 4096
"""The most simulations whose results are kept."""
_MOST_REMEMBERED_FLOWS = 2**22
"""A large network keeps fewer, so that each table of their flows has no more cells than this."""


class RememberedSimulations(Struct):
    """The results of recent simulations, each in the row that its set of new links hashes to.

    An exempt link is remembered as carrying nothing, so it has no peak and no excess, and is never widened.
    """

    key: Longs
    """The hash of the set that each row is for, or NONE."""
    usual_flow: FloatTable
    """Each link's highest flow with no failure, in its busier direction."""
    worst_flow: FloatTable
    """Each link's highest flow with any one failure or none, in its busier direction."""
    lost_bandwidth: Floats
    mean_delay: Floats
    lateness: Floats


class Excess(Struct):
    """What one of the two excesses is worked out from."""

    is_objective: bool
    target: float
    flow: FloatTable
    """The highest flow on each channel (column) in each remembered simulation (row)."""


class Purchases(Struct):
    """The upgrade option that the current plan takes for each link, and the flows that follow."""

    simulation: Simulation
    offered: float
    with_failures: bool
    window_metric: FloatTable
    """The arcs' metrics in each window, if every new link were built."""
    is_new: Flags
    is_exempt: Flags
    """For each channel, whether it counts in no peak and no excess."""
    channels_per_link: int
    first_option: Ints
    option_capacity: Floats
    """The capacity with each option. An unbuilt link has an infinite one, so it is never the busiest."""
    option_price: Floats

    option: Ints
    """The option of each link, counted from that link's first. These are the genes."""
    measures: Measures
    link_key: Longs
    """A random number for each new link, and 0 for each existing one."""
    built_key: int = 0
    """The hash of the set of new links that are built: the exclusive or of their keys."""
    remembered: RememberedSimulations
    usual_excess: Excess
    failure_excess: Excess
    row: int = 0
    """The row of `remembered` that is for the current plan."""


def new_purchases(model: CapacityModel, simulation: Simulation) -> Purchases:
    """Start with nothing bought. The caller must then call `set_upgrade_options`."""
    is_new = model.catalogue.is_new
    links = len(is_new)
    targets = model.scenarios.targets
    objectives = model.problem.objectives
    channels = len(targets.is_exempt)
    rows = int(np.clip(_MOST_REMEMBERED_FLOWS // channels, 1, _MOST_REMEMBERED))
    remembered = RememberedSimulations(
        key=np.full(rows, NONE, np.int64),
        usual_flow=np.zeros((rows, links)),
        worst_flow=np.zeros((rows, links)),
        lost_bandwidth=np.zeros(rows),
        mean_delay=np.zeros(rows),
        lateness=np.zeros(rows),
    )
    return Purchases(
        simulation=simulation,
        offered=model.scenarios.offered or 1.0,
        with_failures=model.problem.needs_failures(),
        window_metric=model.scenarios.metric_by_window(model.metric_if_built),
        is_new=is_new,
        is_exempt=targets.is_exempt,
        channels_per_link=channels // links,
        first_option=zero_ints(0),
        option_capacity=np.zeros(0),
        option_price=np.zeros(0),
        option=zero_ints(links),
        measures=new_measures(model, OBJECTIVES),
        link_key=np.random.default_rng(0).integers(2**62, size=links) * is_new,
        remembered=remembered,
        usual_excess=Excess(
            is_objective="excess" in objectives, target=targets.usual, flow=np.zeros((rows, channels))
        ),
        failure_excess=Excess(
            is_objective="failure_excess" in objectives,
            target=targets.after_failure,
            flow=np.zeros((rows, channels)),
        ),
    )


def set_upgrade_options(state: Purchases, options: UpgradeOptions) -> None:
    last_options = options.first_option[1:] - 1
    highest_total = options.price[last_options].sum()
    state.first_option = options.first_option
    state.option_capacity = np.where(options.capacity > 0, options.capacity, np.inf)
    state.option_price = snap_all(options.price, grid_for(highest_total))


@kernel
def lowest_option(state: Purchases, link: int) -> int:
    """The cheapest option with which a link exists."""
    return CHEAPEST_PURCHASE if state.is_new[link] else NO_PURCHASE


@kernel
def largest_option(state: Purchases, link: int) -> int:
    return state.first_option[link + 1] - state.first_option[link] - 1


@kernel
def capacity_of(state: Purchases, link: int) -> float:
    return state.option_capacity[state.first_option[link] + state.option[link]]


@kernel
def exists(state: Purchases, link: int) -> bool:
    return not state.is_new[link] or state.option[link] != NO_PURCHASE


@kernel
def total_price(state: Purchases) -> float:
    return state.measures.columns[PRICE_COLUMN]


@kernel
def usual_flows(state: Purchases) -> Floats:
    """Each link's highest flow with no failure, as of the last `evaluate`."""
    return state.remembered.usual_flow[state.row]


@kernel
def worst_flows(state: Purchases) -> Floats:
    """Each link's highest flow with any one failure or none, as of the last `evaluate`."""
    return state.remembered.worst_flow[state.row]


@kernel
def set_option(state: Purchases, link: int, option: int) -> None:
    """Take an option for a link. The flows and the values follow at the next `evaluate`."""
    first = state.first_option[link]
    former = state.option[link]
    state.measures.columns[PRICE_COLUMN] += (
        state.option_price[first + option] - state.option_price[first + former]
    )
    if (option == NO_PURCHASE) != (former == NO_PURCHASE):
        state.built_key ^= state.link_key[link]
    state.option[link] = option


@kernel
def busiest_link(state: Purchases, flow: Floats) -> int:
    busiest = 0
    peak = -1.0
    for link in range(len(flow)):
        if flow[link] > peak * capacity_of(state, link):
            busiest = link
            peak = flow[link] / capacity_of(state, link)
    return busiest


@kernel
def peak_utilization(state: Purchases, flow: Floats) -> float:
    busiest = busiest_link(state, flow)
    return flow[busiest] / capacity_of(state, busiest)


@kernel
def excess_of_link(state: Purchases, excess: Excess, link: int, capacity: float) -> float:
    """The excess that a link would have with some capacity. Both directions of a duplex link count."""
    total = 0.0
    for channel in range(link * state.channels_per_link, (link + 1) * state.channels_per_link):
        total += excess_over(excess.flow[state.row, channel], excess.target * capacity)
    return total


@kernel
def _total_excess(state: Purchases, excess: Excess) -> float:
    """The sum over all links. To save time, it is left at 0 if the job does not ask for it."""
    total = 0.0
    if excess.is_objective:
        for link in range(len(state.option)):
            total += excess_of_link(state, excess, link, capacity_of(state, link))
    return total


@kernel
def _simulate(state: Purchases) -> None:
    """Simulate the links that exist in the plan, from scratch."""
    simulation = state.simulation
    for window in range(len(simulation.intact)):
        routers = simulation.intact[window]
        metric = routers.tables.metric
        copy(metric, state.window_metric[window])
        for link in range(len(state.option)):
            if not exists(state, link):
                metric[forward_arc(link)] = np.inf
                metric[backward_arc(link)] = np.inf
        forget_routes(routers.tables)
        route_traffic(routers, simulation.policies)
    measure_simulation(simulation, state.offered, state.with_failures, state.measures)


@kernel
def _remember_simulation(state: Purchases) -> None:
    outcomes = state.simulation.outcomes
    usual = usual_flows(state)
    worst = worst_flows(state)
    usual.fill(0.0)
    worst.fill(0.0)
    for channel, arc in enumerate(state.simulation.intact[0].igp.channel_arc):
        if state.is_exempt[channel]:
            continue
        state.usual_excess.flow[state.row, channel] = outcomes.usual_flow[channel]
        state.failure_excess.flow[state.row, channel] = outcomes.worst_flow[channel]
        link = link_of(arc)
        usual[link] = max(usual[link], outcomes.usual_flow[channel])
        worst[link] = max(worst[link], outcomes.worst_flow[channel])
    remembered = state.remembered
    remembered.lost_bandwidth[state.row] = state.measures.lost_bandwidth
    remembered.mean_delay[state.row] = state.measures.mean_delay
    remembered.lateness[state.row] = state.measures.lateness
    remembered.key[state.row] = state.built_key


@kernel
def evaluate(state: Purchases) -> None:
    """Bring the flows and the values up to date with the options."""
    remembered = state.remembered
    state.row = state.built_key % len(remembered.key)
    if remembered.key[state.row] != state.built_key:
        _simulate(state)
        _remember_simulation(state)
    usual = usual_flows(state)
    worst = worst_flows(state)
    usual_peak = 0.0
    worst_peak = 0.0
    for link in range(len(usual)):
        per_flow = 1 / capacity_of(state, link)
        usual_peak = max(usual_peak, usual[link] * per_flow)
        worst_peak = max(worst_peak, worst[link] * per_flow)
    measures = state.measures
    measures.max_utilization = usual_peak
    measures.failure_utilization = worst_peak
    measures.excess = _total_excess(state, state.usual_excess)
    measures.failure_excess = _total_excess(state, state.failure_excess)
    measures.lost_bandwidth = remembered.lost_bandwidth[state.row]
    measures.mean_delay = remembered.mean_delay[state.row]
    measures.lateness = remembered.lateness[state.row]
    publish_measures(measures)


@kernel
def load_genes(state: Purchases, genes: Ints) -> None:
    for link in range(len(genes)):
        set_option(state, link, genes[link])
    evaluate(state)
