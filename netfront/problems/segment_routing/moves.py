"""The shared operations on policies: one edit of one pair's waypoints at a time."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.exact import snap_all
from netfront.compiled.random import Random, below, chance, weighted
from netfront.core.arrays import NONE, Floats, Ints, zero_ints
from netfront.forwarding.traffic.splits import end_of, split_of
from netfront.graph.dijkstra import arcs_leaving
from netfront.model.base import Plan
from netfront.model.ip_space import IpSpace
from netfront.model.space import Moves
from netfront.problems.segment_routing.model import SegmentRoutingModel, pack
from netfront.problems.segment_routing.state import (
    Steering,
    adopt_pair,
    count_all,
    evaluate,
    load_genes,
    new_steering,
    steer,
    stops_of,
)

NEIGHBOURHOODS = 5
ANY_MOVE, RELIEVE, EDIT, WITHDRAW, SWAP = range(NEIGHBOURHOODS)


class MoveTuning(NamedTuple):
    """For the published algorithms on policies."""

    draws_for_relief: int = 50
    """Pairs that are drawn, large ones more often, in looking for one that crosses the busiest channel."""
    relief_chance: float = 0.75
    """That a new policy is meant for the busiest channel, and not for any pair."""
    near_chance: float = 0.6
    """That a new waypoint lies a short walk from the stop before or after it, and not anywhere."""
    longer_walk_chance: float = 0.5
    """That such a walk takes one more hop."""
    another_edit_chance: float = 0.25
    """That the same pair gets one more edit."""
    another_move_chance: float = 0.2
    """That a plain mutation makes one more move."""
    most_pairs_moved: int = 8
    """In one mutation."""
    most_first_policies: int = 10
    """That a starting plan adds."""


TUNING = MoveTuning()


class Mutator(Struct):
    """The current plan, what its moves draw from, and what `undo` needs."""

    state: Steering
    size_below: Floats  # running sums of the pairs' sizes
    todays_genes: Ints
    stops: Ints
    moved: Ints
    former_genes: Ints  # up to date for the pairs in `moved` only
    moved_count: int = 0
    former_values: Floats


class SegmentRoutingSpace(IpSpace[SegmentRoutingModel]):
    """A pair's genes are its waypoints, two in each."""

    def __init__(self, model: SegmentRoutingModel) -> None:
        super().__init__(model)
        self.state = state = new_steering(model)
        self.sizes = model.scenarios.bandwidth.max(axis=1)
        self.mutator = mutator = Mutator(
            state=state,
            size_below=(self.sizes + (self.sizes.mean() or 1)).cumsum(),
            todays_genes=state.genes.copy(),
            stops=state.new_stops.copy(),
            moved=zero_ints(TUNING.most_pairs_moved),
            former_genes=state.genes.copy(),
            former_values=state.measures.values.copy(),
        )
        self.moves = Moves(
            genes=state.genes,
            values=state.measures.values,
            neighbourhoods=NEIGHBOURHOODS,
            start=partial(_start, mutator),
            propose=partial(mutate, mutator),
            undo=partial(undo, mutator),
            restore=partial(load_genes, state),
            recombine=partial(_cross, mutator),
        )

    def prepare(self) -> Iterator[None]:
        yield from self.simulate_today()
        state, simulator = self.state, self.simulator
        for row, flow in enumerate(
            state.flow.reshape(-1, len(self.model.scenarios.slots), len(state.per_capacity))
        ):
            flow[:] = snap_all(
                (simulator.flows_after(row - 1) if row else simulator.flows()).T.clip(0), state.flow_grid
            )
            yield
        # A policy falls back on the IGP, so none changes what is lost.
        state.measures.lost_bandwidth = self.baseline["current"].get("lost_bandwidth", 0.0)
        count_all(state)
        self.keep_unchanged()
        yield from self.bound_busiest_scenarios()

    def plan(self, genes: Ints) -> Plan:
        waypoints, scenarios = genes.view(np.int16).reshape(self.state.waypoints.shape), self.model.scenarios
        pairs = np.flatnonzero(waypoints[:, 0] != NONE)
        return pack(np.column_stack([scenarios.source[pairs], scenarios.target[pairs], waypoints[pairs]]))


@kernel
def _start(mutator: Mutator, random: Random, member: int) -> None:
    """Today's policies first; then those, or none, with a few more."""
    state = mutator.state
    copy(mutator.former_genes, mutator.todays_genes)
    if member % 2:
        mutator.former_genes.fill(NONE)
    load_genes(state, mutator.former_genes)
    for _ in range(below(random, TUNING.most_first_policies) if member > 1 else 0):
        mutate(mutator, random, RELIEVE)


@kernel
def mutate(mutator: Mutator, random: Random, neighbourhood: int) -> None:
    copy(mutator.former_values, mutator.state.measures.values)
    mutator.moved_count = 0
    if neighbourhood != ANY_MOVE:
        _move(mutator, random, neighbourhood)
    while neighbourhood == ANY_MOVE and mutator.moved_count + 2 <= len(mutator.moved):
        _move(mutator, random, 1 + below(random, NEIGHBOURHOODS - 1))
        if not chance(random, TUNING.another_move_chance):
            break
    evaluate(mutator.state)


@kernel
def _move(mutator: Mutator, random: Random, kind: int) -> None:
    state = mutator.state
    if state.steered_count and kind != RELIEVE:
        pair = state.steered[below(random, state.steered_count)]
        if kind == EDIT:
            _edit(mutator, random, pair)
        else:
            stops = stops_of(state, state.pairs.current, pair, mutator.stops)
            if chance(random, 0.5):  # no policy, in place of today's
                stops[1] = stops[-1]
                stops = stops[:2]
            _steer(mutator, pair, stops)
        if kind != SWAP:
            return
    is_for_relief = chance(random, TUNING.relief_chance)
    _edit(
        mutator,
        random,
        _crossing_pair(mutator, random) if is_for_relief else weighted(random, mutator.size_below),
    )


@kernel
def _crossing_pair(mutator: Mutator, random: Random) -> int:
    """A pair whose traffic crosses the busiest channel of the worst scenario, if one is found soon."""
    state, store = mutator.state, mutator.state.splits.by_pair
    scenario = busiest = pair = 0
    for other in range(len(state.peak)):
        scenario = other if state.peak[other] > state.peak[scenario] else scenario
    flow = state.flow[scenario]
    for channel in range(len(flow)):
        if flow[channel] * state.per_capacity[channel] > flow[busiest] * state.per_capacity[busiest]:
            busiest = channel
    for _ in range(TUNING.draws_for_relief):
        pair = weighted(random, mutator.size_below)
        stops = stops_of(state, state.waypoints, pair, mutator.stops)
        for segment in range(len(stops) - 1):
            start = split_of(state.splits, state.view_of[scenario], stops[segment], stops[segment + 1])
            for channel in store.numbers[start : end_of(store, start)]:
                if channel == busiest:
                    return pair
    return pair


@kernel
def _edit(mutator: Mutator, random: Random, pair: int) -> None:
    """Insert a waypoint, remove one, or both."""
    state, stops = mutator.state, mutator.stops
    count = len(stops_of(state, state.waypoints, pair, stops))
    while True:
        removes = count > 2 and (count - 2 >= state.max_waypoints or chance(random, 0.5))
        while removes:  # today's policy may be far too long to keep
            count -= 1
            for place in range(1 + below(random, count - 1), count):
                stops[place] = stops[place + 1]
            if count - 2 < state.max_waypoints or count == 2:
                break
        if count - 2 < state.max_waypoints and (not removes or chance(random, 0.5)):
            count += _insert(state, random, stops[: count + 1])
        if not chance(random, TUNING.another_edit_chance):
            break
    _steer(mutator, pair, stops[:count])


@kernel
def _insert(state: Steering, random: Random, stops: Ints) -> bool:
    """Add a waypoint to `stops`, whose last place is spare. False if the node drawn is among them."""
    search, place = state.splits.igp.forwards, 1 + below(random, len(stops) - 2)
    node = below(random, len(search.distance))
    if chance(random, TUNING.near_chance):
        node = stops[place - below(random, 2)]
        while len(arcs_leaving(search, node)):
            arcs = arcs_leaving(search, node)
            node = search.head[arcs[below(random, len(arcs))]]
            if not chance(random, TUNING.longer_walk_chance):
                break
    for stop in stops[:-1]:
        if stop == node:
            return False
    copy(stops[place + 1 :], stops[place:-1])
    stops[place] = node
    return True


@kernel
def _steer(mutator: Mutator, pair: int, stops: Ints) -> None:
    """`steer`, so that `undo` can take it back."""
    state, is_first = mutator.state, True
    for other in mutator.moved[: mutator.moved_count]:
        is_first &= other != pair
    if is_first:
        per_pair = state.waypoints.shape[1] // 2
        copy(mutator.former_genes[pair * per_pair :], state.genes[pair * per_pair : (pair + 1) * per_pair])
    mutator.moved[mutator.moved_count] = pair
    mutator.moved_count += 1
    steer(state, pair, stops)


@kernel
def undo(mutator: Mutator) -> None:
    # The flows are put right by the next evaluation, in passing.
    for pair in mutator.moved[: mutator.moved_count]:
        adopt_pair(mutator.state, mutator.former_genes, pair)
    copy(mutator.state.measures.values, mutator.former_values)


@kernel
def _cross(mutator: Mutator, random: Random, other: Ints) -> None:
    """Each pair on which the parents differ takes the other's waypoints, with even odds."""
    state = mutator.state
    per_pair = state.waypoints.shape[1] // 2
    for pair in range(len(state.waypoints)):
        if (other[pair * per_pair] != NONE or state.waypoints[pair, 0] != NONE) and chance(random, 0.5):
            adopt_pair(state, other, pair)
    evaluate(state)
