"""Proofs that some channels stay busy under every routing, and how they are put in words."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from netfront.core.arrays import Longs
from netfront.core.documents import examples_of
from netfront.core.numbers import SLACK, is_below
from netfront.graph.arcs import Graph
from netfront.graph.cuts import MOST_NAMED, Cut, link_ids_of


@dataclass(frozen=True)
class Bottleneck:
    """A proof that in every plan, one of `channels` has a utilisation of at least `bound`."""

    bound: float
    channels: Longs
    cause: str = "too much traffic has no other way"
    """The reason for the bound, as words that follow "because" in a warning."""
    when: str = ""
    """The slot and the failure in which that is so, in words."""

    @classmethod
    def of_cut(cls, graph: Graph, cut: Cut, when: str = "") -> Self:
        return cls(cut.utilization, cut.channels, cut.cause(graph), when)

    @property
    def reason(self) -> str:
        return f"{self.cause} {self.when}".rstrip()

    def in_words(self, graph: Graph) -> str:
        # The bound is rounded down to three decimals, so that the figure shown is still proven.
        shown_bound = np.floor(self.bound * 1e3 + SLACK) / 1e3
        link_ids = link_ids_of(graph, self.channels)
        which_link = "one of the links" if len(link_ids) > 1 else "link"
        where = f"{which_link} {examples_of(link_ids, MOST_NAMED)}"
        return f"every plan has a utilisation of at least {shown_bound:g} on {where}, because {self.reason}"


NO_BOTTLENECK = Bottleneck(bound=0.0, channels=np.arange(0))


def tightest(bottlenecks: Iterable[Bottleneck]) -> Bottleneck:
    """Return the bottleneck with the highest bound. Of equals, the one that names fewest channels wins."""
    highest, *others = sorted(bottlenecks, key=lambda bottleneck: -bottleneck.bound)
    equals = [other for other in others if len(other.channels) and not is_below(other.bound, highest.bound)]
    # A bottleneck that names no channel explains nothing, so it loses every tie.
    return min([highest, *equals], key=lambda bottleneck: len(bottleneck.channels) or np.inf)
