"""A search for the fewest nodes that join the terminals: the cheapest tree, where links cost the same.

It keeps one member fewer than the best tree has, so the members fall into parts. A swap drops the member
that is missed least, and adds the node that joins the most. Terminals gain urgency while they are cut off,
which steers the swaps over plateaus on which all trees cost the same. Links must be two-way.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Flags, Ints, arrays_named, ints, no_indices, zero_ints
from netfront.graph.dijkstra import Dijkstra, arcs_leaving


class Swaps(Struct):
    """A set of members, and its parts. A part is as urgent as its most urgent terminal."""

    links: Dijkstra
    is_terminal: Flags
    is_member: Flags
    is_in_best: Flags  # the smallest set so far that joined all terminals
    best_count: int
    has_new_best: bool = False
    members: Ints  # the terminals come first
    member_count: int = 0
    neighbours: Ints  # for each node, the members next to it, from where its arcs start in `links`
    neighbour_count: Ints
    urgency: Ints
    changed_at: Ints  # the swap in which each node last came or went or, for a terminal, was attended to
    swap_count: int = 0
    newest: int = NONE
    evaluations: int = 0

    visited: Ints  # the members depth first, so that each part is a range of them
    place: Ints  # of each member in `visited`
    part: Ints  # of each member
    part_start: Ints
    part_count: int = 0
    parent: Ints
    neighbours_seen: Ints
    earliest_reached: Ints  # the first place to which a link leads from each member's branch
    branch_urgency: Ints
    loss: Ints  # the urgency of the branches that only this member holds on
    counted_for: Ints  # for each part, the last node to whose gain it was added


def new_swaps(links: Dijkstra, terminals: Ints, is_in_tree: Flags, rng: np.random.Generator) -> Swaps:
    """Start from a tree's nodes. Which of equal nodes goes first is drawn at random."""
    nodes = len(is_in_tree)
    is_terminal = np.isin(np.arange(nodes), terminals)
    members = np.concatenate([rng.permutation(terminals), np.flatnonzero(is_in_tree & ~is_terminal)])
    tails = links.tail[links.leaving]
    heads = links.head[links.leaving]
    members_first = np.lexsort((~is_in_tree[heads], tails))
    return Swaps(
        links=links,
        is_terminal=is_terminal,
        is_member=is_in_tree.copy(),
        is_in_best=is_in_tree.copy(),
        best_count=len(members),
        members=ints(members),
        member_count=len(members),
        neighbours=ints(heads[members_first]),
        neighbour_count=ints(np.bincount(tails[is_in_tree[heads]], minlength=nodes)),
        urgency=ints(is_terminal),
        changed_at=ints(-rng.permutation(nodes)),
        counted_for=no_indices(nodes),
        part_start=zero_ints(nodes + 1),
        **arrays_named("visited place part parent neighbours_seen", nodes, np.int32),
        **arrays_named("earliest_reached branch_urgency loss", nodes, np.int32),
    )


@kernel
def swap_members(swaps: Swaps, until: int) -> None:
    """Swap until so many evaluations are done, or fewer members than ever join the terminals."""
    swaps.has_new_best = False
    while swaps.evaluations < until and not swaps.has_new_best:
        swaps.evaluations += 1
        swaps.swap_count += 1
        _find_parts(swaps)
        is_joined = _urge_cut_off_terminals(swaps) == NONE
        if is_joined and swaps.member_count < swaps.best_count:
            _record_best(swaps)
        has_dropped = _drop_least_missed(swaps)
        if has_dropped and not is_joined:
            _find_parts(swaps)
            terminal = _urge_cut_off_terminals(swaps)
            if terminal != NONE:
                swaps.newest = _best_addition(swaps, swaps.part[terminal])
                _add(swaps, swaps.newest)
                swaps.changed_at[swaps.newest] = swaps.swap_count


@kernel
def _record_best(swaps: Swaps) -> None:
    """Members outside the part that holds the terminals are left out, since no tree could reach them."""
    swaps.has_new_best = True
    swaps.best_count = swaps.member_count
    swaps.is_in_best.fill(False)
    for place in range(swaps.part_start[1]):
        swaps.is_in_best[swaps.visited[place]] = True


@kernel
def _add(swaps: Swaps, node: int) -> None:
    links = swaps.links
    swaps.is_member[node] = True
    swaps.members[swaps.member_count] = node
    swaps.member_count += 1
    for arc in arcs_leaving(links, node):
        far = links.head[arc]
        swaps.neighbours[links.first_leaving[far] + swaps.neighbour_count[far]] = node
        swaps.neighbour_count[far] += 1


@kernel
def _drop_least_missed(swaps: Swaps) -> bool:
    """Of equal members, the oldest goes. Returns False if only terminals are left."""
    links = swaps.links
    chosen = NONE
    least = (np.inf, np.inf)
    for index in range(swaps.member_count - 1, -1, -1):
        node = swaps.members[index]
        if swaps.is_terminal[node]:
            break
        # The node that has just come goes only if there is no other.
        loss = np.inf if node == swaps.newest else float(swaps.loss[node])
        rank = (loss, float(swaps.changed_at[node]))
        if chosen == NONE or rank < least:
            chosen = index
            least = rank
    if chosen == NONE:
        return False
    node = swaps.members[chosen]
    swaps.is_member[node] = False
    swaps.changed_at[node] = swaps.swap_count
    swaps.member_count -= 1
    swaps.members[chosen] = swaps.members[swaps.member_count]
    for arc in arcs_leaving(links, node):
        far = links.head[arc]
        slot = links.first_leaving[far]
        while swaps.neighbours[slot] != node:
            slot += 1
        swaps.neighbour_count[far] -= 1
        swaps.neighbours[slot] = swaps.neighbours[links.first_leaving[far] + swaps.neighbour_count[far]]
    return True


@kernel
def _find_parts(swaps: Swaps) -> None:
    """One depth-first search finds the parts, and what dropping each member would cut off."""
    for index in range(swaps.member_count):
        swaps.place[swaps.members[index]] = NONE
    swaps.part_count = 0
    for index in range(swaps.member_count):
        if swaps.place[swaps.members[index]] == NONE:
            _explore_part(swaps, swaps.members[index])


@kernel
def _explore_part(swaps: Swaps, top: int) -> None:
    """A branch hangs on its parent alone if no link leads from it to a member that was visited earlier."""
    place = swaps.place
    earliest_reached = swaps.earliest_reached
    branch_urgency = swaps.branch_urgency
    next_place = swaps.part_start[swaps.part_count]
    swaps.parent[top] = NONE
    node = top
    while node != NONE:
        if place[node] == NONE:
            place[node] = earliest_reached[node] = next_place
            swaps.visited[next_place] = node
            next_place += 1
            swaps.part[node] = swaps.part_count
            swaps.neighbours_seen[node] = swaps.loss[node] = 0
            branch_urgency[node] = swaps.urgency[node]
        if swaps.neighbours_seen[node] < swaps.neighbour_count[node]:
            far = swaps.neighbours[swaps.links.first_leaving[node] + swaps.neighbours_seen[node]]
            swaps.neighbours_seen[node] += 1
            if place[far] == NONE:
                swaps.parent[far] = node
                node = far
            else:
                earliest_reached[node] = min(earliest_reached[node], place[far])
        else:
            parent = swaps.parent[node]
            if parent != NONE:
                earliest_reached[parent] = min(earliest_reached[parent], earliest_reached[node])
                branch_urgency[parent] = max(branch_urgency[parent], branch_urgency[node])
                hangs_on_parent = earliest_reached[node] >= place[parent]
                if hangs_on_parent:
                    swaps.loss[parent] += branch_urgency[node]
            node = parent
    swaps.part_count += 1
    swaps.part_start[swaps.part_count] = next_place


@kernel
def _urge_cut_off_terminals(swaps: Swaps) -> int:
    """Raise the urgency of the terminals outside the largest part.

    Returns the one that has waited longest for its turn, or NONE.
    """
    start = swaps.part_start
    largest = 0
    for part in range(swaps.part_count):
        has_terminal = swaps.is_terminal[swaps.visited[start[part]]]
        if has_terminal and start[part + 1] - start[part] > start[largest + 1] - start[largest]:
            largest = part
    chosen = NONE
    for place in range(swaps.member_count):
        node = swaps.visited[place]
        if swaps.part[node] != largest and swaps.is_terminal[node]:
            swaps.urgency[node] += 1
            if chosen == NONE or swaps.changed_at[node] < swaps.changed_at[chosen]:
                chosen = node
    if chosen != NONE:
        swaps.changed_at[chosen] = swaps.swap_count
    return chosen


@kernel
def _best_addition(swaps: Swaps, part: int) -> int:
    """The node next to a part that joins the most urgency, and of equals the one that was out longest."""
    links = swaps.links
    chosen = NONE
    most = (0, 0)
    for place in range(swaps.part_start[part], swaps.part_start[part + 1]):
        for arc in arcs_leaving(links, swaps.visited[place]):
            node = links.head[arc]
            if not swaps.is_member[node]:
                age = swaps.swap_count - swaps.changed_at[node]
                # The node that has just gone comes back only if there is no other.
                gain = _gain(swaps, node) if age > 0 else -1
                if chosen == NONE or (gain, age) > most:
                    chosen = node
                    most = (gain, age)
    return chosen


@kernel
def _gain(swaps: Swaps, node: int) -> int:
    """The urgency of the parts that a node would join, but for the one that takes in the others."""
    first = swaps.links.first_leaving[node]
    last = first + swaps.neighbour_count[node]
    total = highest = 0
    for slot in range(first, last):
        swaps.counted_for[swaps.part[swaps.neighbours[slot]]] = NONE
    for slot in range(first, last):
        part = swaps.part[swaps.neighbours[slot]]
        if swaps.counted_for[part] != node:
            swaps.counted_for[part] = node
            urgency = swaps.branch_urgency[swaps.visited[swaps.part_start[part]]]
            total += urgency
            highest = max(highest, urgency)
    return total - highest
