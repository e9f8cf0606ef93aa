"""How the search shares its time between peaks, excesses, bounds and annealing."""

from collections.abc import Iterator

import numpy as np

from netfront.core.arrays import NONE
from netfront.problems.segment_routing.auto.excess_rounds import ExcessRounds
from netfront.problems.segment_routing.auto.peak_rounds import PeakRounds
from netfront.problems.segment_routing.auto.sweeper import COUNTS, Sweeper
from netfront.problems.segment_routing.auto.tuning import TUNING
from netfront.problems.segment_routing.moves import SegmentRoutingSpace
from netfront.problems.segment_routing.state import evaluate, load_genes
from netfront.search.annealing import anneal_with_plain_moves
from netfront.search.run import Run


def search(space: SegmentRoutingSpace, run: Run) -> Iterator[None]:
    state = space.state
    sweeper = Sweeper(space, run)
    peak_rounds = PeakRounds(sweeper)
    excess_rounds = ExcessRounds(sweeper)
    # This changes nothing yet, but lets even the shortest first job compile the kernel.
    evaluate(state)
    run.offer()
    yield
    if state.steered_count:
        no_policies = np.full_like(state.genes, NONE)
        load_genes(state, no_policies)
        run.offer()
        yield
    annealing_share = min(TUNING.annealed_pairs / len(space.sizes), 1)
    while True:
        evaluations_before = run.moves.evaluations
        yield from peak_rounds.descend()
        if excess_rounds.excesses:
            yield from excess_rounds.round()
        if peak_rounds.peaks or not excess_rounds.excesses:
            yield from peak_rounds.pass_along_the_front()
        effort = run.moves.evaluations - evaluations_before
        yield from space.tighten_bounds(effort * TUNING.bound_work)
        yield from _anneal(space, run, int(effort * annealing_share))


def _anneal(space: SegmentRoutingSpace, run: Run, evaluations: int) -> Iterator[None]:
    """Anneal with random edits, for the trade-offs of a small job that no prices lead to."""
    yield from anneal_with_plain_moves(
        run,
        is_stepwise=[name in COUNTS for name in space.model.problem.objectives],
        highest_temperature=TUNING.annealing_temperature,
        fewest_moves=TUNING.fewest_annealing_moves,
        evaluations=evaluations,
    )
    # If the last move was undone, the flows have yet to follow.
    evaluate(space.state)
