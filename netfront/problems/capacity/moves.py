"""The shared operations on purchases: a step up or down one link's ladder, or all links to a new ceiling."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance, uniform
from netfront.core.arrays import Floats, Ints, ints
from netfront.model.base import Plan
from netfront.model.ip_space import IpSpace
from netfront.model.space import Moves
from netfront.problems.capacity import ladders
from netfront.problems.capacity.model import CapacityModel
from netfront.problems.capacity.state import (
    Purchases,
    busiest_link,
    capacity_of,
    evaluate,
    load_genes,
    new_purchases,
    set_ladders,
    set_rung,
    top_rung,
)

NEIGHBOURHOODS = 5
ANY_MOVE, WIDEN_BUSIEST, STEP, BUILD, REFIT = range(NEIGHBOURHOODS)


class MoveTuning(NamedTuple):
    """For the published algorithms on purchases."""

    another_move_chance: float = 0.3
    """That a plain mutation makes one more move."""
    usual_flow_chance: float = 0.25
    """That a move goes by the flows with no failure, and not by the worst."""
    refit_after_build_chance: float = 0.7
    """That all links are sized anew for the flows that a new link leads to."""
    refit_range: float = 1.3
    """A refit aims at the present peak, or at up to this factor more or less."""
    first_build_chance: float = 0.3
    """A starting plan builds each new link with a chance of up to this."""
    first_depth: float = 8.0
    """It aims at its own peak, divided by up to this."""


TUNING = MoveTuning()


class Mutator(Struct):
    """The current plan, what its moves draw from, and what `undo` needs."""

    state: Purchases
    offered_links: Ints
    new_links: Ints
    former_rung: Ints
    former_values: Floats


class CapacitySpace(IpSpace[CapacityModel]):
    """A gene is a link's rung on its ladder."""

    def __init__(self, model: CapacityModel) -> None:
        super().__init__(model)
        self.state = state = new_purchases(model, self.simulator.state)
        self.mutator = mutator = Mutator(
            state=state,
            offered_links=ints(np.unique(model.catalogue.link)),
            new_links=ints(np.flatnonzero(model.catalogue.is_new)),
            former_rung=state.rung.copy(),
            former_values=state.measures.values.copy(),
        )
        self.moves = Moves(
            genes=state.rung,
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
        loads = self.model.remember(~self.model.catalogue.is_new, self.simulator)
        self.ladders = ladders.build_ladders(self.model.catalogue, self._wanted_capacity(loads.worst))
        set_ladders(self.state, self.ladders)
        yield
        evaluate(self.state)
        self.keep_unchanged()

    def _wanted_capacity(self, flows: Floats) -> Floats:
        """For each link: enough to bring today's `flows` down as far as anyone would want."""
        model, tuning, today = self.model, ladders.TUNING, self.baseline["current"]
        peak = min(today["max_utilization"] or np.inf, model.utilization_limit)
        by_link = flows.reshape(len(self.state.rung), -1).max(axis=1)
        if model.catalogue.is_new.any():
            by_link[:] = tuning.flow_margin * max(by_link.max(), today.get("lost_bandwidth", 0))
        return by_link / min(tuning.low_utilization, tuning.low_share_of_today * peak)

    def plan(self, genes: Ints) -> Plan:
        counts = self.model.unchanged()
        for link in np.flatnonzero(genes).tolist():
            counts[self.ladders.offers[link]] = self.ladders.counts[link][genes[link]]
        return counts


@kernel
def _deciding_flow(state: Purchases, random: Random) -> Floats:
    return (
        state.usual_flow[state.row]
        if chance(random, TUNING.usual_flow_chance)
        else state.worst_flow[state.row]
    )


@kernel
def _refit(state: Purchases, flow: Floats, ceiling: float) -> None:
    """Give each link that exists the cheapest purchase that keeps it under a ceiling, or else the largest."""
    for link in range(len(flow)):
        if state.rung[link] or not state.is_new[link]:
            set_rung(state, link, state.is_new[link])
            while state.rung[link] < top_rung(state, link) and flow[link] > ceiling * capacity_of(
                state, link
            ):
                set_rung(state, link, state.rung[link] + 1)


@kernel
def _peak(state: Purchases, flow: Floats) -> float:
    busiest = busiest_link(state, flow)
    return flow[busiest] / capacity_of(state, busiest)


@kernel
def _start(mutator: Mutator, random: Random, member: int) -> None:
    state, build_chance = mutator.state, TUNING.first_build_chance * uniform(random) * (member > 0)
    for link in range(len(state.rung)):
        set_rung(state, link, state.is_new[link] and chance(random, build_chance))
    evaluate(state)
    if member:
        flow = state.worst_flow[state.row]
        _refit(state, flow, _peak(state, flow) / TUNING.first_depth ** uniform(random))
        evaluate(state)


@kernel
def _mutate(mutator: Mutator, random: Random, neighbourhood: int) -> None:
    state = mutator.state
    copy(mutator.former_rung, state.rung)
    copy(mutator.former_values, state.measures.values)
    while True:
        evaluate(state)
        _move(mutator, random, neighbourhood or 1 + below(random, NEIGHBOURHOODS - 1))
        if neighbourhood != ANY_MOVE or not chance(random, TUNING.another_move_chance):
            break
    evaluate(state)


@kernel
def _move(mutator: Mutator, random: Random, kind: int) -> None:
    state = mutator.state
    flow = _deciding_flow(state, random)
    if kind == WIDEN_BUSIEST:
        link = busiest_link(state, flow)
        if flow[link] > 0:
            set_rung(state, link, min(state.rung[link] + 1, top_rung(state, link)))
    elif kind == REFIT:
        _refit(state, flow, _peak(state, flow) * TUNING.refit_range ** (2 * uniform(random) - 1))
    elif kind == BUILD and len(mutator.new_links):
        link, peak = (
            mutator.new_links[below(random, len(mutator.new_links))],
            state.measures.failure_utilization,
        )
        set_rung(state, link, state.rung[link] == 0)
        if chance(random, TUNING.refit_after_build_chance):
            evaluate(state)
            _refit(state, state.worst_flow[state.row], peak)
    else:
        link = mutator.offered_links[below(random, len(mutator.offered_links))]
        step = 1 if state.rung[link] == 0 or chance(random, 0.5) else -1
        set_rung(state, link, min(state.rung[link] + step, top_rung(state, link)))


@kernel
def _undo(mutator: Mutator) -> None:
    for link in mutator.offered_links:
        set_rung(mutator.state, link, mutator.former_rung[link])
    copy(mutator.state.measures.values, mutator.former_values)


@kernel
def _cross(mutator: Mutator, random: Random, other: Ints) -> None:
    for link in mutator.offered_links:
        if chance(random, 0.5):
            set_rung(mutator.state, link, other[link])
    evaluate(mutator.state)
