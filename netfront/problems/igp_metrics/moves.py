"""The shared operations on metrics: one link at a time, mostly to a value that makes or breaks a tie."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance
from netfront.core.arrays import NONE, Floats, Ints, ints
from netfront.core.documents import InputError
from netfront.model.base import Plan
from netfront.model.ip_space import IpSpace
from netfront.model.space import Moves
from netfront.problems.igp_metrics.model import IgpMetricsModel
from netfront.problems.igp_metrics.state import (
    Metrics,
    converge,
    evaluate,
    is_changed,
    link_metrics,
    load_genes,
    new_metrics,
)
from netfront.problems.igp_metrics.ties import arc_of_channel, draw_relief, draw_step

NEIGHBOURHOODS = 5
ANY_MOVE, RELIEVE, RETUNE, REVERT, ANY_LINK = range(NEIGHBOURHOODS)


class MoveTuning(NamedTuple):
    """For the published algorithms on metrics."""

    draws: int = 10
    """For a metric that is allowed, before giving up."""
    blind_chance: float = 0.3
    """That a move on any link takes a random metric, for the changes that work only together with another."""
    another_move_chance: float = 0.3
    """That a plain mutation makes one more move."""
    most_first_changes: int = 6
    """That a starting plan makes."""


TUNING = MoveTuning()


class Mutator(Struct):
    """The current plan, what its moves draw from, and what `undo` needs."""

    state: Metrics
    free_links: Ints
    blind_limit: int  # the highest random metric
    former_metric: Ints
    former_values: Floats


class IgpMetricsSpace(IpSpace[IgpMetricsModel]):
    """A gene is an arc's metric."""

    def __init__(self, model: IgpMetricsModel) -> None:
        if not model.is_free.any():
            raise InputError("every link is fixed or shares an interface, so no metric can change")
        super().__init__(model)
        self.state = state = new_metrics(model, self.simulator.state)
        self.mutator = mutator = Mutator(
            state=state,
            free_links=ints(np.flatnonzero(model.is_free)),
            blind_limit=min(3 * int(state.todays.max()), state.max_metric),
            former_metric=state.metric.copy(),
            former_values=state.measures.values.copy(),
        )
        self.moves = Moves(
            genes=state.metric,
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
        yield from self.bound_busiest_scenarios()
        evaluate(self.state)
        self.keep_unchanged()

    def plan(self, genes: Ints) -> Plan:
        return self.model.compact(genes.reshape(-1, 2))


@kernel
def _start(mutator: Mutator, random: Random, member: int) -> None:
    state = mutator.state
    copy(state.metric, state.todays)
    for _ in range(below(random, TUNING.most_first_changes) if member else 0):
        _move(mutator, random, RELIEVE if chance(random, 0.5) else ANY_LINK)
    evaluate(state)


@kernel
def mutate(mutator: Mutator, random: Random, neighbourhood: int) -> None:
    state = mutator.state
    copy(mutator.former_metric, state.metric)
    copy(mutator.former_values, state.measures.values)
    while True:
        _move(mutator, random, neighbourhood or 1 + below(random, NEIGHBOURHOODS - 1))
        if neighbourhood != ANY_MOVE or not chance(random, TUNING.another_move_chance):
            break
    evaluate(state)


@kernel
def draw_changed_link(state: Metrics, random: Random) -> int:
    """NONE if there is none."""
    chosen, count = NONE, 0
    for link in range(len(state.is_free)):
        if is_changed(state, link):
            count += 1
            chosen = link if below(random, count) == 0 else chosen
    return chosen


@kernel
def _move(mutator: Mutator, random: Random, kind: int) -> None:
    state, simulation = mutator.state, mutator.state.simulation
    changed = draw_changed_link(state, random) if kind == RETUNE or kind == REVERT else NONE
    if kind == REVERT and changed != NONE:
        copy(state.metric[2 * changed :], state.todays[2 * changed : 2 * changed + 2])
        return
    converge(state)
    routers, outcomes, worst = (
        simulation.intact[below(random, len(simulation.intact))],
        simulation.outcomes,
        0,
    )
    for row in range(len(outcomes.utilization)):
        worst = row if outcomes.utilization[row] > outcomes.utilization[worst] else worst
    for _ in range(TUNING.draws):
        link = mutator.free_links[below(random, len(mutator.free_links))] if changed == NONE else changed
        if kind == RELIEVE and outcomes.busiest[worst] != NONE:
            busy_arc = arc_of_channel(routers.igp, random, outcomes.busiest[worst])
            arc, metric = draw_relief(simulation.change, routers, random, busy_arc)
        elif chance(random, TUNING.blind_chance):
            arc, metric = (
                2 * link + below(random, 2 - routers.igp.is_directed),
                1 + below(random, mutator.blind_limit),
            )
        else:
            arc, metric = draw_step(simulation.change, routers, random, link)
        if arc != NONE and state.is_free[arc >> 1] and 1 <= metric <= state.max_metric:
            state.metric[arc & ~1], state.metric[arc | 1] = link_metrics(state, arc, metric)
            return


@kernel
def undo(mutator: Mutator) -> None:
    # The routers converge again with the next move.
    copy(mutator.state.metric, mutator.former_metric)
    copy(mutator.state.measures.values, mutator.former_values)


@kernel
def _cross(mutator: Mutator, random: Random, other: Ints) -> None:
    """Each link takes the other's metrics, with even odds."""
    for link in mutator.free_links:
        if chance(random, 0.5):
            copy(mutator.state.metric[2 * link :], other[2 * link : 2 * link + 2])
    evaluate(mutator.state)
