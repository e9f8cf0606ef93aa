"""The moves that all algorithms make on policies: one edit of one pair's waypoints at a time."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.exact import snap_all
from netfront.compiled.random import Random, below, chance, weighted
from netfront.core.arrays import NONE, Floats, Ints, zero_ints
from netfront.forwarding.scenarios.failures import failure_in_row
from netfront.forwarding.traffic.packed_lists import end_of
from netfront.forwarding.traffic.splits import split_of
from netfront.graph.dijkstra import Dijkstra, arcs_leaving
from netfront.model.base import Plan
from netfront.model.ip_measures import draw_congested_channel
from netfront.model.ip_space import IpSpace
from netfront.model.space import Moves
from netfront.problems.segment_routing.model import SegmentRoutingModel, pack
from netfront.problems.segment_routing.pairs import endpoints_of, genes_of_pair, waypoint_count
from netfront.problems.segment_routing.state import (
    PolicyState,
    adopt_pair,
    count_all,
    evaluate,
    load_genes,
    new_policy_state,
    planned_endpoints,
    steer,
)
from netfront.problems.segment_routing.worst_flows import worst_scenario

NEIGHBOURHOODS = 5
ANY_MOVE, RELIEVE, EDIT, WITHDRAW, SWAP = range(NEIGHBOURHOODS)
"""A move steers a pair for relief, edits a policy, withdraws one, or withdraws one and steers a pair."""

_MOST_PAIRS_PER_MOVE = 2


class MoveTuning(NamedTuple):
    """The tuning of the moves that the published algorithms make on policies."""

    draws_for_relief: int = 50
    """The most pairs that are drawn, large ones more often, to find one that crosses a busy channel."""
    relief_chance: float = 0.75
    """The probability that a new policy is for a pair on a busy channel, instead of a random pair."""
    near_chance: float = 0.6
    """The probability that a new waypoint is a short walk away from the endpoint before or after it."""
    longer_walk_chance: float = 0.5
    """The probability that such a walk takes one more hop."""
    another_edit_chance: float = 0.25
    """The probability that a move edits the same pair once more."""
    another_move_chance: float = 0.2
    """The probability that a plain mutation makes one more move."""
    most_pairs_moved: int = 8
    """The most pairs that one mutation moves."""
    most_first_policies: int = 10
    """A starting plan adds fewer policies than this."""


TUNING = MoveTuning()


class Mutator(Struct):
    """The current plan, what its moves draw from, and what `undo` needs."""

    state: PolicyState
    running_size: Floats
    """Running sums of the pairs' weights, to draw large pairs more often."""
    current_genes: Ints
    """The genes of the policies on today's routers."""
    endpoints: Ints
    moved: Ints
    """The pairs that the last mutation moved."""
    moved_count: int = 0
    former_genes: Ints
    """The genes before that mutation. They are valid only for the pairs that it moved."""
    former_values: Floats


class SegmentRoutingSpace(IpSpace[SegmentRoutingModel]):
    """The search space of policies, in which a pair's genes are its waypoints."""

    def __init__(self, model: SegmentRoutingModel) -> None:
        super().__init__(model)
        state = new_policy_state(model)
        self.state = state
        self.sizes = model.scenarios.bandwidth.max(axis=1)
        """Each pair's traffic in its busiest period."""
        # The mean is added so that even the smallest pairs are drawn now and then.
        weights = self.sizes + (self.sizes.mean() or 1)
        mutator = Mutator(
            state=state,
            running_size=weights.cumsum(),
            current_genes=state.genes.copy(),
            endpoints=state.new_endpoints.copy(),
            moved=zero_ints(TUNING.most_pairs_moved),
            former_genes=state.genes.copy(),
            former_values=state.measures.values.copy(),
        )
        self.moves = Moves(
            genes=state.genes,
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
        yield from self._copy_simulated_flows()
        # A broken policy falls back on the IGP, so no policy changes what is lost.
        self.state.measures.lost_bandwidth = self.baseline["current"].get("lost_bandwidth", 0.0)
        count_all(self.state)
        self.keep_unchanged()
        yield from self.bound_busiest_scenarios()

    def _copy_simulated_flows(self) -> Iterator[None]:
        state = self.state
        periods = len(self.model.scenarios.slots)
        channels = len(state.per_capacity)
        for row, flows in enumerate(state.flow.reshape(-1, periods, channels)):
            failure = failure_in_row(row)
            simulated = self.simulator.flows() if failure == NONE else self.simulator.flows_after(failure)
            flows[:] = snap_all(simulated.T.clip(0), state.flow_grid)
            yield

    def plan(self, genes: Ints) -> Plan:
        scenarios = self.model.scenarios
        waypoints = genes.view(np.int16).reshape(self.state.waypoints.shape)
        pairs = np.flatnonzero(waypoints[:, 0] != NONE)
        return pack(np.column_stack([scenarios.source[pairs], scenarios.target[pairs], waypoints[pairs]]))


@kernel
def _start(mutator: Mutator, random: Random, member: int) -> None:
    """Starting plans have today's policies and none, in turn. From the third on, they add a few more."""
    genes = mutator.former_genes
    if member % 2:
        genes.fill(NONE)
    else:
        copy(genes, mutator.current_genes)
    load_genes(mutator.state, genes)
    if member > 1:
        for _ in range(below(random, TUNING.most_first_policies)):
            _mutate(mutator, random, RELIEVE)


@kernel
def _mutate(mutator: Mutator, random: Random, neighbourhood: int) -> None:
    copy(mutator.former_values, mutator.state.measures.values)
    mutator.moved_count = 0
    if neighbourhood == ANY_MOVE:
        while mutator.moved_count + _MOST_PAIRS_PER_MOVE <= len(mutator.moved):
            _move(mutator, random, 1 + below(random, NEIGHBOURHOODS - 1))
            if not chance(random, TUNING.another_move_chance):
                break
    else:
        _move(mutator, random, neighbourhood)
    evaluate(mutator.state)


@kernel
def _move(mutator: Mutator, random: Random, kind: int) -> None:
    """Make one move. If there is no policy to edit or withdraw, a pair is steered instead."""
    state = mutator.state
    if state.steered_count and kind != RELIEVE:
        pair = state.steered[below(random, state.steered_count)]
        if kind == EDIT:
            _edit(mutator, random, pair)
        else:
            _withdraw(mutator, random, pair)
        if kind != SWAP:
            return
    is_for_relief = chance(random, TUNING.relief_chance)
    pair = _draw_pair_to_relieve(mutator, random) if is_for_relief else weighted(random, mutator.running_size)
    _edit(mutator, random, pair)


@kernel
def _withdraw(mutator: Mutator, random: Random, pair: int) -> None:
    """With even odds, give a pair the policy that it has today, or none at all."""
    pairs = mutator.state.pairs
    waypoints = pairs.current_waypoints[pair]
    if chance(random, 0.5):
        waypoints = waypoints[:0]
    _steer_undoably(mutator, pair, endpoints_of(pairs, waypoints, pair, mutator.endpoints))


@kernel
def _draw_pair_to_relieve(mutator: Mutator, random: Random) -> int:
    """Draw a pair that crosses a channel with excess or else the busiest, or any if none is found soon."""
    state = mutator.state
    channel, is_after_failure = draw_congested_channel(state.measures, state.outcomes, random)
    if channel == NONE:
        scenario, channel = _busiest_scenario_and_channel(state)
    else:
        scenario = worst_scenario(state.worst, channel, is_after_failure)
    pair = 0
    for _ in range(TUNING.draws_for_relief):
        pair = weighted(random, mutator.running_size)
        if _crosses(state, scenario, planned_endpoints(state, pair, mutator.endpoints), channel):
            break
    return pair


@kernel
def _busiest_scenario_and_channel(state: PolicyState) -> tuple[int, int]:
    scenario = 0
    for other in range(len(state.peak)):
        if state.peak[other] > state.peak[scenario]:
            scenario = other
    flow = state.flow[scenario]
    busiest = 0
    for channel in range(len(flow)):
        if flow[channel] * state.per_capacity[channel] > flow[busiest] * state.per_capacity[busiest]:
            busiest = channel
    return scenario, busiest


@kernel
def _crosses(state: PolicyState, scenario: int, endpoints: Ints, channel: int) -> bool:
    """Whether any segment between some endpoints uses a channel."""
    splits = state.cache.splits
    for segment in range(len(endpoints) - 1):
        start = split_of(
            state.cache, state.topology_state[scenario], endpoints[segment], endpoints[segment + 1]
        )
        for used in splits.numbers[start : end_of(splits, start)]:
            if used == channel:
                return True
    return False


@kernel
def _edit(mutator: Mutator, random: Random, pair: int) -> None:
    """Insert a waypoint, remove one, or both, and perhaps do so again."""
    state = mutator.state
    room = mutator.endpoints
    endpoints = planned_endpoints(state, pair, room)
    while True:
        waypoints = waypoint_count(endpoints)
        removes = waypoints > 0 and (waypoints >= state.max_waypoints or chance(random, 0.5))
        if removes:
            endpoints = _remove_waypoints(state, random, endpoints)
        has_room = waypoint_count(endpoints) < state.max_waypoints
        if has_room and (not removes or chance(random, 0.5)):
            endpoints = _insert_waypoint(state, random, room, len(endpoints))
        if not chance(random, TUNING.another_edit_chance):
            break
    _steer_undoably(mutator, pair, endpoints)


@kernel
def _remove_waypoints(state: PolicyState, random: Random, endpoints: Ints) -> Ints:
    """Remove a random waypoint, and further ones until there is room for a new one.

    One of today's policies may have far more waypoints than a changed one may keep.
    """
    while True:
        place = 1 + below(random, waypoint_count(endpoints))
        copy(endpoints[place:], endpoints[place + 1 :])
        endpoints = endpoints[:-1]
        if waypoint_count(endpoints) < state.max_waypoints or waypoint_count(endpoints) == 0:
            return endpoints


@kernel
def _insert_waypoint(state: PolicyState, random: Random, room: Ints, count: int) -> Ints:
    """Add a random node to the `count` endpoints at the start of `room`, unless it is among them."""
    igp = state.cache.igp
    endpoints = room[:count]
    place = 1 + below(random, count - 1)
    node = below(random, igp.node_count)
    if chance(random, TUNING.near_chance):
        endpoint_before_or_after = endpoints[place - below(random, 2)]
        node = _end_of_random_walk(igp.forwards, random, endpoint_before_or_after)
    for endpoint in endpoints:
        if endpoint == node:
            return endpoints
    copy(room[place + 1 :], endpoints[place:])
    room[place] = node
    return room[: count + 1]


@kernel
def _end_of_random_walk(search: Dijkstra, random: Random, node: int) -> int:
    while len(arcs_leaving(search, node)):
        arcs = arcs_leaving(search, node)
        node = search.head[arcs[below(random, len(arcs))]]
        if not chance(random, TUNING.longer_walk_chance):
            break
    return node


@kernel
def _steer_undoably(mutator: Mutator, pair: int, endpoints: Ints) -> None:
    state = mutator.state
    if not _has_moved(mutator, pair):
        copy(
            genes_of_pair(state.pairs, mutator.former_genes, pair),
            genes_of_pair(state.pairs, state.genes, pair),
        )
    mutator.moved[mutator.moved_count] = pair
    mutator.moved_count += 1
    steer(state, pair, endpoints)


@kernel
def _has_moved(mutator: Mutator, pair: int) -> bool:
    for moved in mutator.moved[: mutator.moved_count]:
        if moved == pair:
            return True
    return False


@kernel
def _undo(mutator: Mutator) -> None:
    # The flows are left to the next evaluation, which puts them right in passing.
    for pair in mutator.moved[: mutator.moved_count]:
        adopt_pair(mutator.state, mutator.former_genes, pair)
    copy(mutator.state.measures.values, mutator.former_values)


@kernel
def _cross(mutator: Mutator, random: Random, other: Ints) -> None:
    """Each pair that has a policy in either parent takes the other parent's waypoints, with even odds."""
    state = mutator.state
    for pair in range(len(state.waypoints)):
        has_policy_there = genes_of_pair(state.pairs, other, pair)[0] != NONE
        has_policy_here = state.waypoints[pair, 0] != NONE
        if (has_policy_there or has_policy_here) and chance(random, 0.5):
            adopt_pair(state, other, pair)
    evaluate(state)
