"""A search for the fewest nodes that connect the terminals: the cheapest tree, if all links cost the same.

The search keeps a set of nodes, its members, with one node fewer than the best tree has. So the members fall
into several connected components. A swap drops the member that is missed least, and adds the node that joins
the most. Both are judged by urgency: a weight on each terminal, which grows for as long as the terminal is
cut off. That steers the swaps across plateaus on which all trees cost the same. Links must be two-way.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Flags, Ints, arrays_named, ints, no_indices, zero_ints
from netfront.graph.dijkstra import Dijkstra, arcs_leaving


class SwapSearch(Struct):
    """A set of member nodes, and the connected components that they form.

    A component, or a branch of the depth-first search through it, is as urgent as its most urgent terminal.
    """

    adjacency: Dijkstra
    """The arcs that leave each node. No shortest-path search is run on them here."""
    is_terminal: Flags
    is_member: Flags
    is_in_best: Flags
    """Whether each node is in the smallest set so far that connected all terminals."""
    best_count: int
    """The number of members when that best set was recorded."""
    has_new_best: bool = False
    members: Ints
    """The first `member_count` entries are the members, with the terminals before all others."""
    member_count: int = 0
    member_neighbours: Ints
    """The members next to each node. A node's list starts where its arcs start in `adjacency.leaving`."""
    member_neighbour_count: Ints
    urgency: Ints
    """The weight of each terminal, which rises whenever it is found cut off. Other nodes have zero."""
    changed_at: Ints
    """The swap in which each node was last added or dropped, or a terminal was last chosen to be joined."""
    swap_count: int = 0
    last_added: int = NONE
    evaluations: int = 0

    visit_order: Ints
    """The members in depth-first order, so that each component is a range of them."""
    place: Ints
    """The index of each member in `visit_order`."""
    component_of: Ints
    component_start: Ints
    """The index in `visit_order` at which each component starts, followed by the end of the last one."""
    component_count: int = 0
    parent: Ints
    """The member from which the depth-first search came to each member."""
    neighbours_scanned: Ints
    """The number of each member's neighbours that the depth-first search has looked at."""
    low_point: Ints
    """The earliest place in `visit_order` to which a link leads from each member's branch."""
    branch_urgency: Ints
    """The highest urgency in each member's branch of the depth-first search."""
    loss: Ints
    """The total urgency of the branches that would be cut off if each member were dropped."""
    counted_for: Ints
    """The node in whose gain each component was last counted, so that it is counted only once."""


def new_swap_search(
    adjacency: Dijkstra, terminals: Ints, is_in_tree: Flags, rng: np.random.Generator
) -> SwapSearch:
    """Return a search whose members are the nodes of a tree. Random ages break the first ties among nodes."""
    node_count = len(is_in_tree)
    is_terminal = np.isin(np.arange(node_count), terminals)
    transit_nodes = np.flatnonzero(is_in_tree & ~is_terminal)
    members = np.concatenate([rng.permutation(terminals), transit_nodes])
    tails = adjacency.tail[adjacency.leaving]
    heads = adjacency.head[adjacency.leaving]
    leads_to_member = is_in_tree[heads]
    members_first = np.lexsort((~leads_to_member, tails))
    return SwapSearch(
        adjacency=adjacency,
        is_terminal=is_terminal,
        is_member=is_in_tree.copy(),
        is_in_best=is_in_tree.copy(),
        best_count=len(members),
        members=ints(members),
        member_count=len(members),
        member_neighbours=ints(heads[members_first]),
        member_neighbour_count=ints(np.bincount(tails[leads_to_member], minlength=node_count)),
        urgency=ints(is_terminal),
        changed_at=ints(-rng.permutation(node_count)),
        counted_for=no_indices(node_count),
        component_start=zero_ints(node_count + 1),
        **arrays_named("visit_order place component_of parent neighbours_scanned", node_count, np.int32),
        **arrays_named("low_point branch_urgency loss", node_count, np.int32),
    )


@kernel
def swap_members(swaps: SwapSearch, evaluation_limit: int) -> None:
    """Make swaps until fewer members than ever connect the terminals, or the evaluations reach the limit."""
    swaps.has_new_best = False
    while swaps.evaluations < evaluation_limit and not swaps.has_new_best:
        swaps.evaluations += 1
        swaps.swap_count += 1
        _find_components(swaps)
        is_connected = _raise_urgency_of_cut_off_terminals(swaps) == NONE
        if is_connected and swaps.member_count < swaps.best_count:
            _record_best(swaps)
        has_dropped = _drop_least_missed_member(swaps)
        # While the terminals are connected, nothing replaces the dropped member, so the set shrinks.
        if has_dropped and not is_connected:
            _add_best_node(swaps)


@kernel
def _record_best(swaps: SwapSearch) -> None:
    """Record the first component, which holds all terminals, as the best set. No tree needs the others."""
    swaps.has_new_best = True
    swaps.best_count = swaps.member_count
    swaps.is_in_best.fill(False)
    for place in range(swaps.component_start[1]):
        swaps.is_in_best[swaps.visit_order[place]] = True


@kernel
def _drop_least_missed_member(swaps: SwapSearch) -> bool:
    """Drop the member with the least loss, or the oldest of those. Returns False if all are terminals."""
    chosen_index = NONE
    least_rank = (np.inf, np.inf)
    for index in range(swaps.member_count - 1, -1, -1):
        node = swaps.members[index]
        if swaps.is_terminal[node]:
            break
        # The node that was added last is dropped only if there is no other.
        loss = np.inf if node == swaps.last_added else float(swaps.loss[node])
        rank = (loss, float(swaps.changed_at[node]))
        if chosen_index == NONE or rank < least_rank:
            chosen_index = index
            least_rank = rank
    if chosen_index == NONE:
        return False
    _remove_member(swaps, chosen_index)
    return True


@kernel
def _remove_member(swaps: SwapSearch, index: int) -> None:
    """Take the node at an index of `members` out of the set, and out of its neighbours' lists."""
    adjacency = swaps.adjacency
    node = swaps.members[index]
    swaps.is_member[node] = False
    swaps.changed_at[node] = swaps.swap_count
    swaps.member_count -= 1
    swaps.members[index] = swaps.members[swaps.member_count]
    for arc in arcs_leaving(adjacency, node):
        neighbour = adjacency.head[arc]
        first_slot = adjacency.first_leaving[neighbour]
        slot = first_slot
        while swaps.member_neighbours[slot] != node:
            slot += 1
        swaps.member_neighbour_count[neighbour] -= 1
        last_slot = first_slot + swaps.member_neighbour_count[neighbour]
        swaps.member_neighbours[slot] = swaps.member_neighbours[last_slot]


@kernel
def _add_best_node(swaps: SwapSearch) -> None:
    """Add the best node next to the component of the cut-off terminal that has waited longest, if any."""
    _find_components(swaps)
    terminal = _raise_urgency_of_cut_off_terminals(swaps)
    if terminal != NONE:
        node = _best_node_next_to(swaps, swaps.component_of[terminal])
        _add_member(swaps, node)


@kernel
def _add_member(swaps: SwapSearch, node: int) -> None:
    """Put a node into the set, and into its neighbours' lists."""
    adjacency = swaps.adjacency
    swaps.is_member[node] = True
    swaps.changed_at[node] = swaps.swap_count
    swaps.last_added = node
    swaps.members[swaps.member_count] = node
    swaps.member_count += 1
    for arc in arcs_leaving(adjacency, node):
        neighbour = adjacency.head[arc]
        free_slot = adjacency.first_leaving[neighbour] + swaps.member_neighbour_count[neighbour]
        swaps.member_neighbours[free_slot] = node
        swaps.member_neighbour_count[neighbour] += 1


@kernel
def _find_components(swaps: SwapSearch) -> None:
    """Find the members' connected components, and the loss from dropping each member."""
    for index in range(swaps.member_count):
        swaps.place[swaps.members[index]] = NONE
    swaps.component_count = 0
    for index in range(swaps.member_count):
        node = swaps.members[index]
        if swaps.place[node] == NONE:
            _explore_component(swaps, node)


@kernel
def _explore_component(swaps: SwapSearch, root: int) -> None:
    """Record the component of `root` by a depth-first search, which also finds its articulation points."""
    place = swaps.place
    low_point = swaps.low_point
    next_place = swaps.component_start[swaps.component_count]
    swaps.parent[root] = NONE
    node = root
    while node != NONE:
        if place[node] == NONE:
            _enter_node(swaps, node, next_place)
            next_place += 1
        if swaps.neighbours_scanned[node] < swaps.member_neighbour_count[node]:
            slot = swaps.adjacency.first_leaving[node] + swaps.neighbours_scanned[node]
            neighbour = swaps.member_neighbours[slot]
            swaps.neighbours_scanned[node] += 1
            if place[neighbour] == NONE:
                swaps.parent[neighbour] = node
                node = neighbour
            else:
                low_point[node] = min(low_point[node], place[neighbour])
        else:
            parent = swaps.parent[node]
            if parent != NONE:
                _report_branch_to_parent(swaps, node, parent)
            node = parent
    swaps.component_count += 1
    swaps.component_start[swaps.component_count] = next_place


@kernel
def _enter_node(swaps: SwapSearch, node: int, place: int) -> None:
    """Start the records of a member that the depth-first search visits for the first time."""
    swaps.place[node] = place
    swaps.low_point[node] = place
    swaps.visit_order[place] = node
    swaps.component_of[node] = swaps.component_count
    swaps.neighbours_scanned[node] = 0
    swaps.loss[node] = 0
    swaps.branch_urgency[node] = swaps.urgency[node]


@kernel
def _report_branch_to_parent(swaps: SwapSearch, node: int, parent: int) -> None:
    """Fold the records of a branch that the depth-first search has finished into those of its parent."""
    low_point = swaps.low_point
    branch_urgency = swaps.branch_urgency
    low_point[parent] = min(low_point[parent], low_point[node])
    branch_urgency[parent] = max(branch_urgency[parent], branch_urgency[node])
    # The branch has another way out only if a link leads from it to a member visited before the parent.
    depends_on_parent = low_point[node] >= swaps.place[parent]
    if depends_on_parent:
        swaps.loss[parent] += branch_urgency[node]


@kernel
def _raise_urgency_of_cut_off_terminals(swaps: SwapSearch) -> int:
    """Raise the urgency of every terminal outside the main component.

    Returns the cut-off terminal that has waited longest to be chosen, or NONE if all are connected.
    """
    main_component = _main_component(swaps)
    chosen = NONE
    for place in range(swaps.member_count):
        node = swaps.visit_order[place]
        if swaps.component_of[node] != main_component and swaps.is_terminal[node]:
            swaps.urgency[node] += 1
            if chosen == NONE or swaps.changed_at[node] < swaps.changed_at[chosen]:
                chosen = node
    if chosen != NONE:
        swaps.changed_at[chosen] = swaps.swap_count
    return chosen


@kernel
def _main_component(swaps: SwapSearch) -> int:
    """Return the largest component that holds a terminal."""
    start = swaps.component_start
    largest = 0
    for component in range(swaps.component_count):
        # Terminals come first in `members`, so a component that holds any was explored from one.
        has_terminal = swaps.is_terminal[swaps.visit_order[start[component]]]
        size = start[component + 1] - start[component]
        if has_terminal and size > start[largest + 1] - start[largest]:
            largest = component
    return largest


@kernel
def _best_node_next_to(swaps: SwapSearch, component: int) -> int:
    """Return the outside neighbour of a component with the most gain, or of those the one out for longest."""
    adjacency = swaps.adjacency
    chosen = NONE
    best_rank = (0, 0)
    for place in range(swaps.component_start[component], swaps.component_start[component + 1]):
        for arc in arcs_leaving(adjacency, swaps.visit_order[place]):
            node = adjacency.head[arc]
            if not swaps.is_member[node]:
                age = swaps.swap_count - swaps.changed_at[node]
                # The node that this swap has dropped comes back only if there is no other.
                gain = _gain_from_adding(swaps, node) if age > 0 else -1
                rank = (gain, age)
                if chosen == NONE or rank > best_rank:
                    chosen = node
                    best_rank = rank
    return chosen


@kernel
def _gain_from_adding(swaps: SwapSearch, node: int) -> int:
    """Return the total urgency of the components that a node would join, without the most urgent one."""
    first_slot = swaps.adjacency.first_leaving[node]
    end_slot = first_slot + swaps.member_neighbour_count[node]
    for slot in range(first_slot, end_slot):
        component = swaps.component_of[swaps.member_neighbours[slot]]
        swaps.counted_for[component] = NONE
    total_urgency = 0
    highest_urgency = 0
    for slot in range(first_slot, end_slot):
        component = swaps.component_of[swaps.member_neighbours[slot]]
        if swaps.counted_for[component] != node:
            swaps.counted_for[component] = node
            root = swaps.visit_order[swaps.component_start[component]]
            urgency = swaps.branch_urgency[root]
            total_urgency += urgency
            highest_urgency = max(highest_urgency, urgency)
    return total_urgency - highest_urgency
