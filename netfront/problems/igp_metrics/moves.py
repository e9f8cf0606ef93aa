"""The moves that all algorithms make on metrics: one link at a time, mostly to make or break a tie."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance
from netfront.core.arrays import NONE, Floats, Ints, ints
from netfront.core.documents import InputError
from netfront.forwarding.traffic.state import ForwardingState
from netfront.graph.numbering import ARCS_PER_LINK, arc_of, by_link, link_of
from netfront.model.base import Plan
from netfront.model.ip_measures import draw_congested_channel
from netfront.model.ip_space import IpSpace
from netfront.model.space import Moves
from netfront.problems.igp_metrics.model import IgpMetricsModel
from netfront.problems.igp_metrics.state import (
    MetricState,
    converge,
    evaluate,
    is_allowed,
    is_changed,
    link_metrics_with,
    load_genes,
    metrics_of,
    new_metric_state,
    set_link_metrics,
)
from netfront.problems.igp_metrics.ties import draw_relief, draw_step

NEIGHBOURHOODS = 5
ANY_MOVE, RELIEVE, RETUNE, REVERT, ANY_LINK = range(NEIGHBOURHOODS)
"""A move relieves a busy channel, retunes a changed link, reverts one, or changes any link."""


class MoveTuning(NamedTuple):
    """The tuning of the moves that the published algorithms make on metrics."""

    draws: int = 10
    """The most metrics that a move draws in looking for one that is allowed."""
    blind_chance: float = 0.3
    """The probability of a random metric instead of a tie, for changes that only work along with another."""
    blind_range: int = 3
    """A random metric is at most this many times the highest of today's."""
    another_move_chance: float = 0.3
    """The probability that a plain mutation makes one more move."""
    most_first_changes: int = 6
    """A starting plan makes fewer changes than this."""


TUNING = MoveTuning()


class Mutator(Struct):
    """The current plan, what its moves draw from, and what `undo` needs."""

    state: MetricState
    free_links: Ints
    highest_blind_metric: int
    former_metric: Ints
    former_values: Floats


class IgpMetricsSpace(IpSpace[IgpMetricsModel]):
    """The search space of metrics, in which a gene is an arc's metric."""

    def __init__(self, model: IgpMetricsModel) -> None:
        if not model.is_free.any():
            raise InputError("every link is fixed or shares an interface, so no metric can change")
        super().__init__(model)
        state = new_metric_state(model, self.simulator.simulation)
        mutator = Mutator(
            state=state,
            free_links=ints(np.flatnonzero(model.is_free)),
            highest_blind_metric=min(TUNING.blind_range * int(state.current_metric.max()), state.max_metric),
            former_metric=state.metric.copy(),
            former_values=state.measures.values.copy(),
        )
        self.state = state
        self.moves = Moves(
            genes=state.metric,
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
        yield from self.bound_busiest_scenarios()
        evaluate(self.state)
        self.keep_unchanged()

    def plan(self, genes: Ints) -> Plan:
        return self.model.compact(by_link(genes))


@kernel
def _start(mutator: Mutator, random: Random, member: int) -> None:
    """The first starting plan has today's metrics, and each later one changes a few of them."""
    state = mutator.state
    copy(state.metric, state.current_metric)
    if member > 0:
        for _ in range(below(random, TUNING.most_first_changes)):
            kind = RELIEVE if chance(random, 0.5) else ANY_LINK
            _move(mutator, random, kind)
    evaluate(state)


@kernel
def _mutate(mutator: Mutator, random: Random, neighbourhood: int) -> None:
    state = mutator.state
    copy(mutator.former_metric, state.metric)
    copy(mutator.former_values, state.measures.values)
    while True:
        kind = neighbourhood
        if neighbourhood == ANY_MOVE:
            kind = 1 + below(random, NEIGHBOURHOODS - 1)
        _move(mutator, random, kind)
        if neighbourhood != ANY_MOVE or not chance(random, TUNING.another_move_chance):
            break
    evaluate(state)


@kernel
def draw_changed_link(state: MetricState, random: Random) -> int:
    """Draw one of the links that the plan changes, or NONE if it changes none."""
    chosen = NONE
    count = 0
    for link in range(len(state.is_free)):
        if is_changed(state, link):
            count += 1
            if below(random, count) == 0:
                chosen = link
    return chosen


@kernel
def _move(mutator: Mutator, random: Random, kind: int) -> None:
    """Change one link. If the plan has no changed link to retune or revert, any link is changed instead."""
    state = mutator.state
    simulation = state.simulation
    changed_link = NONE
    if kind == RETUNE or kind == REVERT:
        changed_link = draw_changed_link(state, random)
    if kind == REVERT and changed_link != NONE:
        set_link_metrics(state, changed_link, metrics_of(state.current_metric, changed_link))
        return
    converge(state)
    routers = simulation.intact[below(random, len(simulation.intact))]
    busy_channel = _draw_channel_to_relieve(state, random) if kind == RELIEVE else NONE
    for _ in range(TUNING.draws):
        link = changed_link
        if link == NONE:
            link = mutator.free_links[below(random, len(mutator.free_links))]
        if busy_channel == NONE:
            arc, metric = _draw_for_link(mutator, routers, random, link)
        else:
            arc, metric = draw_relief(simulation.rerouting.spf, routers, random, busy_channel)
        if arc != NONE and is_allowed(state, arc, metric):
            set_link_metrics(state, link_of(arc), link_metrics_with(state, arc, metric))
            return


@kernel
def _draw_channel_to_relieve(state: MetricState, random: Random) -> int:
    """A channel with excess, or else the busiest under any failure or none, or NONE if all are idle."""
    outcomes = state.simulation.outcomes
    channel, _ = draw_congested_channel(state.measures, outcomes, random)
    if channel != NONE:
        return channel
    worst = 0
    for row in range(len(outcomes.utilization)):
        if outcomes.utilization[row] > outcomes.utilization[worst]:
            worst = row
    return outcomes.busiest[worst]


@kernel
def _draw_for_link(mutator: Mutator, routers: ForwardingState, random: Random, link: int) -> tuple[int, int]:
    """Draw an arc of a link and a metric for it, or NONE for the arc if the draw led nowhere."""
    if not chance(random, TUNING.blind_chance):
        return draw_step(mutator.state.simulation.rerouting.spf, routers, random, link)
    directions = 1 if routers.igp.is_directed else ARCS_PER_LINK
    arc = arc_of(link, below(random, directions))
    return arc, 1 + below(random, mutator.highest_blind_metric)


@kernel
def _undo(mutator: Mutator) -> None:
    # The routers are left as they are, because they converge again with the next move.
    copy(mutator.state.metric, mutator.former_metric)
    copy(mutator.state.measures.values, mutator.former_values)


@kernel
def _cross(mutator: Mutator, random: Random, other: Ints) -> None:
    """Each link takes its metrics from the other parent, with even odds."""
    for link in mutator.free_links:
        if chance(random, 0.5):
            set_link_metrics(mutator.state, link, metrics_of(other, link))
    evaluate(mutator.state)
