"""A move that copies a branch from a similar tree of the front, so that a good branch spreads along it."""

import numpy as np

from netfront.compiled import kernel
from netfront.compiled.random import Random, below, chance
from netfront.core.arrays import NONE, Ints
from netfront.problems.multicast.auto.tuning import TUNING
from netfront.problems.multicast.state import MulticastTree, copy_path
from netfront.search.archive import Archive, genes_of


@kernel
def borrow_branch(tree: MulticastTree, archive: Archive, random: Random) -> bool:
    """Choose a branch of another tree, the lender, and give its destinations the paths that they have there.

    Returns False, and changes nothing, if the two trees enter all their common nodes by the same arcs.
    """
    lender_genes = _choose_lender(tree, archive, random)
    branch_top = _draw_differing_node(tree, lender_genes, random)
    if branch_top == NONE:
        return False
    parent = tree.tail[lender_genes[branch_top]]
    while parent != tree.source and chance(random, TUNING.wider_branch_chance):
        branch_top = parent
        parent = tree.tail[lender_genes[branch_top]]
    for destination in tree.destinations:
        if _is_in_branch(tree, lender_genes, destination, branch_top):
            copy_path(tree, lender_genes, destination)
    return True


@kernel
def _choose_lender(tree: MulticastTree, archive: Archive, random: Random) -> Ints:
    """Draw a few trees of the front, and return the genes of the one whose values are nearest to `tree`'s."""
    nearest_member = 0
    least_distance = np.inf
    candidate_count = 1 + below(random, TUNING.most_lender_candidates)
    for _ in range(candidate_count):
        member = below(random, archive.size)
        distance = 0.0
        for objective in range(len(archive.low)):
            front_range = archive.high[objective] - archive.low[objective]
            difference = abs(archive.values[member, objective] - tree.values[objective])
            distance += difference / (front_range or 1.0)
        if distance < least_distance:
            nearest_member = member
            least_distance = distance
    return genes_of(archive, nearest_member)


@kernel
def _draw_differing_node(tree: MulticastTree, lender_genes: Ints, random: Random) -> int:
    """Return a random node that both trees have but enter by different arcs, or NONE if there is none."""
    chosen = NONE
    differing_count = 0
    for node in tree.nodes[: tree.size]:
        if lender_genes[node] != tree.arc_into[node] and lender_genes[node] != NONE:
            differing_count += 1
            if below(random, differing_count) == 0:
                chosen = node
    return chosen


@kernel
def _is_in_branch(tree: MulticastTree, lender_genes: Ints, destination: int, branch_top: int) -> bool:
    """Return whether the lender's path to a destination passes through the node `branch_top`."""
    node = destination
    while node != branch_top and node != tree.source:
        node = tree.tail[lender_genes[node]]
    return node == branch_top
