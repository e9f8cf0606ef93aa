"""The moves that all algorithms make on purchases: one link's next option, or all links sized anew."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance, uniform
from netfront.core.arrays import Floats, Ints, ints
from netfront.forwarding.scenarios.conditions import EXCESSES, PEAKS
from netfront.model.base import Plan
from netfront.model.front import Solution
from netfront.model.ip_space import IpSpace
from netfront.model.space import Moves
from netfront.problems.capacity import upgrades
from netfront.problems.capacity.model import CapacityModel, Loads
from netfront.problems.capacity.relief import (
    draw_excess,
    draw_worth,
    size_all_for_target,
    size_for_target,
    widen_link_with_excess,
)
from netfront.problems.capacity.schema import Capacity
from netfront.problems.capacity.state import (
    CHEAPEST_PURCHASE,
    NO_PURCHASE,
    Purchases,
    busiest_link,
    capacity_of,
    evaluate,
    exists,
    largest_option,
    load_genes,
    lowest_option,
    new_purchases,
    peak_utilization,
    set_option,
    set_upgrade_options,
    usual_flows,
    worst_flows,
)

NEIGHBOURHOODS = 5
ANY_MOVE, WIDEN_BUSIEST, STEP, BUILD, RESIZE = range(NEIGHBOURHOODS)
"""A move widens the busiest link, gives any link its next option, builds or drops a link, or resizes all.

A move that aims at an excess widens any link that has some, and sizes links for the target.
"""


class MoveTuning(NamedTuple):
    """The tuning of the moves that the published algorithms make on purchases."""

    another_move_chance: float = 0.3
    """The probability that a plain mutation makes one more move."""
    usual_flow_chance: float = 0.25
    """The probability that a move goes by the flows with no failure, instead of the worst flows."""
    resize_after_build_chance: float = 0.7
    """The probability that all links are resized for the flows that building or dropping a link leads to."""
    resize_range: float = 1.3
    """A move that resizes all links aims at the present peak, multiplied or divided by up to this."""
    first_build_chance: float = 0.3
    """A starting plan builds each new link with a probability of up to this."""
    first_depth: float = 8.0
    """A starting plan sizes its links for its own peak, divided by up to this."""
    excess_chance: float = 0.5
    """In a job with both an excess and a peak or a limit, the probability that a move aims at the excess."""


TUNING = MoveTuning()


class Mutator(Struct):
    """The current plan, what its moves draw from, and what `undo` needs."""

    state: Purchases
    offered_links: Ints
    """The links, existing or new, for which something is on offer."""
    new_links: Ints
    excess_chance: float
    """The probability that a move aims at an excess instead of a peak."""
    former_option: Ints
    former_values: Floats


class CapacitySpace(IpSpace[CapacityModel]):
    """The search space of purchases, in which a gene is the upgrade option of a link."""

    def __init__(self, model: CapacityModel) -> None:
        super().__init__(model)
        state = new_purchases(model, self.simulator.simulation)
        self.state = state
        self.new_links = ints(np.flatnonzero(model.catalogue.is_new))
        self.accuracy_warnings: Callable[[], list[str]] = list
        """A search that promises the exact front sets this, to say where it fell short."""
        mutator = Mutator(
            state=state,
            offered_links=ints(np.unique(model.catalogue.link)),
            new_links=self.new_links,
            excess_chance=_excess_chance(model.problem),
            former_option=state.option.copy(),
            former_values=state.measures.values.copy(),
        )
        self.moves = Moves(
            genes=state.option,
            values=state.measures.values,
            neighbourhoods=NEIGHBOURHOODS,
            start=partial(_start, mutator),
            propose=partial(_mutate, mutator),
            undo=partial(_undo, mutator),
            restore=partial(load_genes, state),
            recombine=partial(_cross, mutator),
        )

    def prepare(self) -> Iterator[None]:
        yield from self.simulate_today()
        catalogue = self.model.catalogue
        loads = self.model.remember(~catalogue.is_new, self.simulator)
        self.upgrade_options = upgrades.find_upgrade_options(catalogue, self._wanted_capacity(loads))
        set_upgrade_options(self.state, self.upgrade_options)
        yield
        evaluate(self.state)
        self.keep_unchanged()

    def _wanted_capacity(self, loads: Loads) -> Floats:
        """For each link, the capacity that brings its utilisation down as far as anyone would want."""
        tuning = upgrades.TUNING
        model = self.model
        objectives = model.problem.objectives
        targets = model.scenarios.targets
        usual = self._expected_flows(loads.usual)
        worst = self._expected_flows(loads.worst)
        wanted = [usual / model.utilization_limit]
        if "excess" in objectives:
            wanted.append(usual / targets.usual)
        if "failure_excess" in objectives:
            wanted.append(worst / targets.after_failure)
        if model.catalogue.is_new.any():
            wanted = [tuning.target_margin * capacity for capacity in wanted]
        if any(name in objectives for name in PEAKS):
            peak = min(self.baseline["current"]["max_utilization"] or np.inf, model.utilization_limit)
            wanted.append(worst / min(tuning.low_utilization, tuning.low_share_of_today * peak))
        return np.max(wanted, axis=0)

    def _expected_flows(self, channel_flows: Floats) -> Floats:
        """The highest flow that each link is taken to carry in any plan, given today's flows."""
        link_flows = channel_flows.reshape(len(self.state.option), -1).max(axis=1)
        if self.model.catalogue.is_new.any():
            lost_bandwidth = self.baseline["current"].get("lost_bandwidth", 0)
            link_flows[:] = upgrades.TUNING.flow_margin * max(link_flows.max(), lost_bandwidth)
        return link_flows

    def review(self, _solutions: Sequence[Solution], _others: Sequence[Self]) -> list[str]:
        return self.accuracy_warnings()

    def plan(self, genes: Ints) -> Plan:
        options = self.upgrade_options
        counts = self.model.unchanged()
        for link in np.flatnonzero(genes).tolist():
            counts[options.offers[link]] = options.counts[link][genes[link]]
        return counts


def _excess_chance(problem: Capacity) -> float:
    if not any(name in problem.objectives for name in EXCESSES):
        return 0.0
    peak_counts = problem.utilization_limit or any(name in problem.objectives for name in PEAKS)
    return TUNING.excess_chance if peak_counts else 1.0


@kernel
def _aims_at_excess(mutator: Mutator, random: Random) -> bool:
    return mutator.excess_chance > 0 and chance(random, mutator.excess_chance)


@kernel
def _resize(state: Purchases, flow: Floats, ceiling: float) -> None:
    """Give each link that exists the cheapest option that keeps it under a ceiling, or else its largest."""
    for link in range(len(flow)):
        if not exists(state, link):
            continue
        set_option(state, link, lowest_option(state, link))
        largest = largest_option(state, link)
        while state.option[link] < largest and flow[link] > ceiling * capacity_of(state, link):
            set_option(state, link, state.option[link] + 1)


@kernel
def _start(mutator: Mutator, random: Random, member: int) -> None:
    """The first starting plan buys nothing. Each later one builds a few links, and resizes others."""
    state = mutator.state
    build_chance = TUNING.first_build_chance * uniform(random)
    if member == 0:
        build_chance = 0.0
    for link in range(len(state.option)):
        is_built = state.is_new[link] and chance(random, build_chance)
        set_option(state, link, CHEAPEST_PURCHASE if is_built else NO_PURCHASE)
    evaluate(state)
    if member == 0:
        return
    if _aims_at_excess(mutator, random):
        excess = draw_excess(state, random)
        size_all_for_target(state, excess, np.inf if member == 1 else draw_worth(state, excess, random))
    else:
        flow = worst_flows(state)
        ceiling = peak_utilization(state, flow) / TUNING.first_depth ** uniform(random)
        _resize(state, flow, ceiling)
    evaluate(state)


@kernel
def _mutate(mutator: Mutator, random: Random, neighbourhood: int) -> None:
    state = mutator.state
    copy(mutator.former_option, state.option)
    copy(mutator.former_values, state.measures.values)
    while True:
        evaluate(state)
        kind = neighbourhood
        if neighbourhood == ANY_MOVE:
            kind = 1 + below(random, NEIGHBOURHOODS - 1)
        _move(mutator, random, kind)
        if neighbourhood != ANY_MOVE or not chance(random, TUNING.another_move_chance):
            break
    evaluate(state)


@kernel
def _move(mutator: Mutator, random: Random, kind: int) -> None:
    state = mutator.state
    flow = usual_flows(state) if chance(random, TUNING.usual_flow_chance) else worst_flows(state)
    aims_at_excess = _aims_at_excess(mutator, random)
    if kind == WIDEN_BUSIEST and aims_at_excess:
        widen_link_with_excess(state, draw_excess(state, random), random)
    elif kind == RESIZE and aims_at_excess:
        excess = draw_excess(state, random)
        size_all_for_target(state, excess, draw_worth(state, excess, random))
    elif kind == WIDEN_BUSIEST:
        link = busiest_link(state, flow)
        if flow[link] > 0:
            _step(state, link, 1)
    elif kind == RESIZE:
        factor = TUNING.resize_range ** (2 * uniform(random) - 1)
        _resize(state, flow, peak_utilization(state, flow) * factor)
    elif kind == BUILD and len(mutator.new_links):
        _build_or_drop(mutator, random)
    else:
        link = mutator.offered_links[below(random, len(mutator.offered_links))]
        goes_up = state.option[link] == NO_PURCHASE or chance(random, 0.5)
        _step(state, link, 1 if goes_up else -1)


@kernel
def _step(state: Purchases, link: int, step: int) -> None:
    """Give a link its next larger or smaller option. One that has its largest keeps it."""
    set_option(state, link, min(state.option[link] + step, largest_option(state, link)))


@kernel
def _build_or_drop(mutator: Mutator, random: Random) -> None:
    state = mutator.state
    link = mutator.new_links[below(random, len(mutator.new_links))]
    peak_before = state.measures.failure_utilization
    set_option(state, link, NO_PURCHASE if exists(state, link) else CHEAPEST_PURCHASE)
    if chance(random, TUNING.resize_after_build_chance):
        evaluate(state)
        if _aims_at_excess(mutator, random):
            size_for_target(state, draw_excess(state, random), link, np.inf)
        else:
            _resize(state, worst_flows(state), peak_before)


@kernel
def _undo(mutator: Mutator) -> None:
    for link in mutator.offered_links:
        set_option(mutator.state, link, mutator.former_option[link])
    copy(mutator.state.measures.values, mutator.former_values)


@kernel
def _cross(mutator: Mutator, random: Random, other: Ints) -> None:
    """Each link takes its option from the other parent, with even odds."""
    for link in mutator.offered_links:
        if chance(random, 0.5):
            set_option(mutator.state, link, other[link])
    evaluate(mutator.state)
