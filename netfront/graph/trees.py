"""Plans that are trees.

The compact form of a tree is its arcs, each pointing away from the root. They are in parents-first order:
the arc into a node comes before every arc out of that node.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from netfront.core.arrays import Ints, ints
from netfront.core.documents import Document, Id, InputError, examples_of, look_up, require_unique
from netfront.graph.arcs import Graph
from netfront.graph.numbering import backward_arc, forward_arc, link_of


class TreePlan(Document):
    """A tree, as its link ids in any order."""

    links: list[Id]


def decode_tree(graph: Graph, arcs: Ints) -> dict[str, Any]:
    """Return a tree as the API writes it, given its compact form."""
    return {"links": [graph.link_ids[link] for link in link_of(arcs).tolist()]}


def encode_tree(graph: Graph, plan: Mapping[str, Any], root: int) -> Ints:
    """Return a tree's compact form. Raises InputError unless the plan's links form one tree from `root`."""
    link_ids = TreePlan.parse(plan, "plan").links
    require_unique("plan.links", link_ids)
    links = [look_up(graph.link_index, link_id, "plan.links", "link") for link_id in link_ids]
    usable_arcs = [forward_arc(link) for link in links]
    if not graph.directed:
        usable_arcs += [backward_arc(link) for link in links]
    tree_arcs = parents_first(graph, usable_arcs, root)
    arc_of_link = {link_of(arc): arc for arc in tree_arcs.tolist()}
    stray_ids = sorted(graph.link_ids[link] for link in links if link not in arc_of_link)
    if stray_ids:
        raise InputError(
            f"plan.links: link {examples_of(stray_ids)} closes a loop or is cut off from "
            f"{graph.node_ids[root]!r}; the links must form one tree"
        )
    # The given order is kept where it is valid, so that encoding a decoded plan gives the same plan back.
    arcs_as_given = [arc_of_link[link] for link in links]
    if _is_parents_first(graph, arcs_as_given, root):
        return ints(arcs_as_given)
    return tree_arcs


def _is_parents_first(graph: Graph, arcs: list[int], root: int) -> bool:
    """Return whether each arc leaves either the root or a node that an earlier arc has entered."""
    reached = {root}
    for arc in arcs:
        if graph.tail[arc] not in reached:
            return False
        reached.add(graph.head[arc])
    return True


def parents_first(graph: Graph, arcs: list[int], root: int) -> Ints:
    """Return a tree, in compact form, that reaches every node to which the given arcs lead from `root`."""
    leaving = defaultdict(list)
    for arc in arcs:
        leaving[graph.tail[arc]].append(arc)
    tree_arcs = []
    reached = {root}
    unexplored = [root]
    while unexplored:
        parent = unexplored.pop()
        for arc in leaving[parent]:
            child = graph.head[arc]
            if child not in reached:
                reached.add(child)
                unexplored.append(child)
                tree_arcs.append(arc)
    return ints(tree_arcs)
