"""The shared operations on a spanning tree: link exchanges, guided by fuzzy goodness and a tabu list."""

from functools import partial

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, exponential, uniform
from netfront.core.arrays import NONE, Floats, Ints, arrays_named, ints, no_indices
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, clear, mark, new_dijkstra, reach, settle
from netfront.graph.trees import parents_first
from netfront.model.base import Plan
from netfront.model.space import Moves, Space
from netfront.problems.topology.model import ROOT, TopologyModel
from netfront.problems.topology.state import Span, cut_above, evaluate, exchange, load_genes, new_span

GUIDED, BLIND, TWICE = range(3)  # the neighbourhoods
_TABU_LENGTH = 4
_AND_LIKENESS = 0.5
_MEAN_RANK = 4.0  # of a guided move's new link among a site's candidates, cheapest first
_ATTEMPTS = 30


class Exchanger(Struct):
    span: Span
    search: Dijkstra  # its arcs leave each site cheapest first
    least_cost: float
    cost_range: float
    tabu: Ints  # the links added last, which a guided move leaves in place
    tabu_place: int = 0
    removed: Ints
    added: Ints
    exchange_count: int = 0
    former_values: Floats
    grown: Ints
    ports: Ints


class TopologySpace(Space[TopologyModel]):
    def __init__(self, model: TopologyModel) -> None:
        super().__init__(model)
        graph, span, search = model.graph, new_span(model), new_dijkstra(model.graph)
        search.leaving = ints(np.lexsort([graph.cost, graph.tail]))
        self.exchanger = exchanger = Exchanger(
            span=span,
            search=search,
            least_cost=graph.cost.min(),
            cost_range=np.ptp(graph.cost) or 1.0,
            tabu=no_indices(_TABU_LENGTH),
            **arrays_named("removed added", 2, np.int32),
            former_values=span.values.copy(),
            **arrays_named("grown ports", graph.node_count, np.int32),
        )
        self.moves = Moves(
            genes=span.arc_into,
            values=span.values,
            neighbourhoods=3,
            start=partial(grow, exchanger),
            propose=partial(swap_links, exchanger),
            undo=partial(undo, exchanger),
            restore=partial(load_genes, span),
            recombine=partial(_cross, exchanger),
        )

    def plan(self, genes: Ints) -> Plan:
        return parents_first(self.model.graph, genes[genes != NONE].tolist(), ROOT)


@kernel
def _prim(exchanger: Exchanger, random: Random, noise: float, other: Ints) -> None:
    """A cheap tree that minds the port limit where it can; given `other`, from the two trees' links."""
    span, search, ports = exchanger.span, exchanger.search, exchanger.ports
    ports.fill(0)
    clear(search)
    reach(search, ROOT, NONE, 0.0, 0.0)
    while search.heap_size:
        node = settle(search)
        mark(search, node, -np.inf)
        arc_in = search.via[node]
        if arc_in != NONE and ports[span.tail[arc_in]] >= span.max_ports and not len(other):
            for arc in arcs_leaving(search, node):  # its parent filled up meanwhile
                if search.distance[span.head[arc]] == -np.inf and ports[span.head[arc]] < span.max_ports:
                    arc_in = arc ^ 1
                    break
        exchanger.grown[node] = arc_in
        if arc_in != NONE:
            ports[node] += 1
            ports[span.tail[arc_in]] += 1
        for arc in arcs_leaving(search, node):
            far = span.head[arc]
            is_usable = not len(other) or arc == other[far] or arc == span.arc_into[far]
            weight = span.arc_cost[arc] + noise * exchanger.cost_range * uniform(random)
            if is_usable and weight < search.distance[far]:
                reach(search, far, arc, weight, weight)
    load_genes(span, exchanger.grown)


@kernel
def grow(exchanger: Exchanger, random: Random, member: int) -> None:
    _prim(exchanger, random, uniform(random) * (member > 0), exchanger.grown[:0])


@kernel
def _cross(exchanger: Exchanger, random: Random, other: Ints) -> None:
    _prim(exchanger, random, 100.0, other)


@kernel
def _poor_link(exchanger: Exchanger, random: Random) -> int:
    """The site below a link, drawn against the link's goodness: it is good if cheap and near the root."""
    span, node = exchanger.span, ROOT
    for _ in range(_ATTEMPTS):
        node = 1 + below(random, len(span.order) - 1)
        cheap = 1 - (span.arc_cost[span.arc_into[node]] - exchanger.least_cost) / exchanger.cost_range
        shallow = 1 - span.depth[node] / max(span.height[ROOT], 1)
        is_tabu = False
        for link in exchanger.tabu:
            is_tabu |= link == span.arc_into[node] >> 1
        goodness = _AND_LIKENESS * min(cheap, shallow) + (1 - _AND_LIKENESS) * (cheap + shallow) / 2
        if not is_tabu and uniform(random) > goodness:
            break
    return node


@kernel
def _exchange_one(exchanger: Exchanger, random: Random, is_guided: bool) -> None:
    span = exchanger.span
    top = _poor_link(exchanger, random) if is_guided else 1 + below(random, len(span.order) - 1)
    cut_above(span, top)
    for _ in range(_ATTEMPTS):
        inner, seen = top, 0
        for node in range(len(span.order) if uniform(random) < 0.6 else 0):
            if span.is_cut_off[node]:
                seen += 1
                inner = node if below(random, seen) == 0 else inner
        arcs = arcs_leaving(exchanger.search, inner)
        rank = int(exponential(random) * _MEAN_RANK) if is_guided else below(random, len(arcs))
        arc = arcs[rank % len(arcs)] ^ 1
        if not span.is_cut_off[span.tail[arc]] and arc != span.arc_into[top]:
            exchanger.removed[exchanger.exchange_count], exchanger.added[exchanger.exchange_count] = (
                span.arc_into[top],
                arc,
            )
            exchanger.exchange_count += 1
            exchanger.tabu_place = (exchanger.tabu_place + 1) % _TABU_LENGTH
            exchanger.tabu[exchanger.tabu_place] = arc >> 1
            exchange(span, top, arc)
            return


@kernel
def swap_links(exchanger: Exchanger, random: Random, neighbourhood: int) -> None:
    copy(exchanger.former_values, exchanger.span.values)
    exchanger.exchange_count = 0
    for _ in range(2 if neighbourhood == TWICE else 1):
        _exchange_one(exchanger, random, neighbourhood != BLIND)
    evaluate(exchanger.span)


@kernel
def undo(exchanger: Exchanger) -> None:
    span = exchanger.span
    for change in range(exchanger.exchange_count - 1, -1, -1):
        top = span.head[exchanger.added[change]]
        cut_above(span, top)
        exchange(span, top, exchanger.removed[change])
        exchanger.tabu[exchanger.tabu_place] = NONE
        exchanger.tabu_place = (exchanger.tabu_place - 1) % _TABU_LENGTH
    copy(span.values, exchanger.former_values)
