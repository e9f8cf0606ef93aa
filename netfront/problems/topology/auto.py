"""Netfront's own search for topologies.

It starts from a few trees that Prim's algorithm grows on perturbed costs. Then it anneals under random
weights and ceilings on the objectives. A move exchanges one poor link, one random link, or two poor links.
"""

from collections.abc import Iterator
from typing import NamedTuple

from netfront.problems.topology.moves import TopologySpace, build_starting_tree
from netfront.search.annealing import anneal_with_plain_moves
from netfront.search.run import Run


class TopologyTuning(NamedTuple):
    """The values that tune the search for topologies. Temperatures are in shares of the front's range."""

    starting_trees: int = 10
    """The number of trees that are built before the annealing starts."""
    temperature: int = 2
    """The highest temperature, before it is divided by the number of sites.

    A move changes the link of about one site, so it changes less of the energy in a larger network.
    """
    temperature_damping: int = 10
    """A number added to the sites in that division, so that a small job is not annealed too hot."""
    fewest_moves_per_site: int = 10
    """The number of moves for each site in the shortest episode that cools."""


TUNING = TopologyTuning()


def search(space: TopologySpace, run: Run) -> Iterator[None]:
    """Fill the run's front with spanning trees, yielding whenever the search may be stopped."""
    site_count = space.model.graph.node_count
    run.open_roomy_archive()
    for member in range(TUNING.starting_trees):
        build_starting_tree(space.mutator, run.random, member)
        run.offer()
        yield
    yield from anneal_with_plain_moves(
        run,
        is_stepwise=[name == "max_hops" for name in space.model.problem.objectives],
        highest_temperature=TUNING.temperature / (TUNING.temperature_damping + site_count),
        fewest_moves=TUNING.fewest_moves_per_site * site_count,
    )
