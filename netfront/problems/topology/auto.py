"""Netfront's own search for topologies: from a few grown trees, annealing with every kind of exchange."""

from collections.abc import Iterator
from functools import partial

from netfront.compiled import kernel
from netfront.compiled.random import Random, below
from netfront.core.arrays import Ints
from netfront.problems.topology.moves import Exchanger, TopologySpace, grow, swap_links, undo
from netfront.problems.topology.state import load_genes
from netfront.search.annealing import Tactics, anneal_in_episodes, new_aim
from netfront.search.run import Run

_FIRST_TREES = 10


def search(space: TopologySpace, run: Run) -> Iterator[None]:
    exchanger, span = space.exchanger, space.exchanger.span
    run.open_front()
    for member in range(_FIRST_TREES):
        grow(exchanger, run.random, member)
        run.offer()
        yield
    tactics = Tactics(
        aim=new_aim([name == "max_hops" for name in space.model.problem.objectives]),
        genes=span.arc_into,
        values=span.values,
        heat=2 / (10 + len(span.order)),
        shortest=10 * len(span.order),
        begin=partial(_begin, exchanger),
        propose=partial(_propose, exchanger),
        undo=partial(undo, exchanger),
    )
    yield from anneal_in_episodes(run, tactics)


@kernel
def _begin(exchanger: Exchanger, _random: Random, genes: Ints) -> None:
    load_genes(exchanger.span, genes)


@kernel
def _propose(exchanger: Exchanger, random: Random) -> None:
    swap_links(exchanger, random, below(random, 3))
