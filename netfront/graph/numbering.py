"""How arcs are numbered. An arc is a link crossed in one direction.

Arc 2i runs forward, from the source of link i to its target, and arc 2i + 1 runs backward. Stored plans
are made of these numbers, so the numbering must never change.
"""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netfront.core.arrays import Floats, Ints, ints
from netfront.core.marking import also_in_kernels

ARCS_PER_LINK = 2
FORWARD = 0
BACKWARD = 1

Numbers = TypeVar("Numbers", int, NDArray[Any])
"""The number of one arc or link. Outside kernels, it may also be an array of such numbers."""


@also_in_kernels
def link_of(arc: Numbers) -> Numbers:
    return arc >> 1


@also_in_kernels
def direction_of(arc: Numbers) -> Numbers:
    """Whether an arc runs FORWARD or BACKWARD along its link."""
    return arc & 1


@also_in_kernels
def arc_of(link: Numbers, direction: int) -> Numbers:
    return ARCS_PER_LINK * link + direction


@also_in_kernels
def forward_arc(link: Numbers) -> Numbers:
    return arc_of(link, FORWARD)


@also_in_kernels
def backward_arc(link: Numbers) -> Numbers:
    return arc_of(link, BACKWARD)


@also_in_kernels
def reverse_of(arc: Numbers) -> Numbers:
    """The arc that crosses the same link in the other direction."""
    return arc ^ 1


def arcs_of_links(links: ArrayLike) -> Ints:
    """The forward and the backward arc of each link in turn."""
    numbers = ints(links)
    return np.column_stack([forward_arc(numbers), backward_arc(numbers)]).ravel()


def for_both_arcs(value_of_link: ArrayLike) -> NDArray[Any]:
    """Turn an array with a value for each link into one that gives each arc the value of its link."""
    return np.repeat(value_of_link, ARCS_PER_LINK)


def by_link(value_of_arc: NDArray[Any]) -> NDArray[Any]:
    """View the values of all arcs as a table, with a row for each link and a column for each direction."""
    return value_of_arc.reshape(-1, ARCS_PER_LINK)


@also_in_kernels
def take_out(weights: Floats, arcs: Ints) -> None:
    """Bar some arcs to every path, by making their weights infinite."""
    for arc in arcs:
        weights[arc] = np.inf


def without_arcs(weights: Floats, arcs: Ints) -> Floats:
    """A copy of the weights, with some arcs taken out."""
    remaining = weights.copy()
    take_out(remaining, arcs)
    return remaining
