"""Netfront's own search for topologies.

It starts from a few trees that Prim's algorithm grows on shaken costs. Then it anneals under random weights
and ceilings, with every kind of exchange: one link that is poor, any one link, or two at once.
"""

from collections.abc import Iterator
from typing import NamedTuple

from netfront.problems.topology.moves import TopologySpace, grow
from netfront.search.annealing import anneal_with_plain_moves
from netfront.search.run import Run


class TopologyTuning(NamedTuple):
    """Temperatures are in shares of the front's range."""

    first_trees: int = 10
    """Grown before annealing starts."""
    temperature: int = 2
    """The highest temperature, times the number of sites: a move changes about one's link."""
    temperature_damping: int = 10
    """Added to that number, so that small jobs do not boil."""
    fewest_moves_per_site: int = 10
    """In an episode."""


TUNING = TopologyTuning()


def search(space: TopologySpace, run: Run) -> Iterator[None]:
    mutator, tree = space.mutator, space.mutator.tree
    run.open_front()
    for member in range(TUNING.first_trees):
        grow(mutator, run.random, member)
        run.offer()
        yield
    yield from anneal_with_plain_moves(
        run,
        is_stepwise=[name == "max_hops" for name in space.model.problem.objectives],
        highest_temperature=TUNING.temperature / (TUNING.temperature_damping + len(tree.order)),
        fewest_moves=TUNING.fewest_moves_per_site * len(tree.order),
    )
