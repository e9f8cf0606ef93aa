"""Which failures a network can have, and what each one takes away."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from netfront.core.arrays import NONE, Flags, Floats, Ints
from netfront.core.marking import also_in_kernels
from netfront.graph.arcs import Graph
from netfront.graph.numbering import Numbers, arcs_of_links, link_of, without_arcs


@dataclass(frozen=True)
class Failure:
    """Links that go down together, and the node that goes down with them, if any."""

    name: str
    kind: Literal["link", "risk_group", "node"]
    links: list[int]
    node: int = NONE

    @property
    def arcs(self) -> Ints:
        """The arcs that the failure takes away. A link always fails in both directions."""
        return arcs_of_links(self.links)

    def applied_to(self, weights: Floats) -> Floats:
        """A copy of the arcs' metrics or costs, in which those of the failed arcs are infinite."""
        return without_arcs(weights, self.arcs)

    def is_down(self, graph: Graph) -> Flags:
        """For each arc, whether the failure takes it away."""
        is_down = np.zeros(len(graph.tail), bool)
        is_down[self.arcs] = True
        return is_down


@also_in_kernels
def is_traffic_gone(failed_node: int, source: Numbers, target: Numbers) -> Any:
    """Whether a pair's traffic disappears with a failed node. Such traffic does not count as lost."""
    return (source == failed_node) | (target == failed_node)


@also_in_kernels
def row_of(failure: int) -> int:
    """A failure's row in a table whose first row is for NONE, the network with no failure."""
    return failure + 1


@also_in_kernels
def failure_in_row(row: int) -> int:
    """The failure that a row is for; the reverse of `row_of`."""
    return row - 1


def failures_of(graph: Graph, kinds: tuple[str, ...]) -> list[Failure]:
    """The failure of every link, risk group and node, as far as `kinds` asks for them."""
    failures = []
    if "links" in kinds:
        failures += [Failure(name, "link", [link]) for link, name in enumerate(graph.link_ids)]
    if "risk_groups" in kinds:
        failures += [Failure(name, "risk_group", links) for name, links in graph.risk_groups.items()]
    if "nodes" in kinds:
        links_at: list[list[int]] = [[] for _ in graph.node_ids]
        for arc, node in enumerate(graph.tail.tolist()):
            links_at[node].append(link_of(arc))
        failures += [Failure(name, "node", links_at[node], node) for node, name in enumerate(graph.node_ids)]
    return failures
