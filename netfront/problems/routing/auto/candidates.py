"""The few paths that each large demand chooses from, renewed by shortest-path searches on the prices."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, exponential, uniform
from netfront.core.arrays import NONE, Floats, Ints, IntTable, ints, offsets, zero_ints
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, clear, grow_tree, reach, settle, trace
from netfront.problems.routing.auto.pricing import LEAST_BANDWIDTH, Pricing, congestion_cost
from netfront.problems.routing.auto.tuning import TUNING
from netfront.problems.routing.state import ADD, COST, MEAN_DELAY, REMOVE, add_path, may_take, shift_flow
from netfront.problems.routing.tables import PathTables


class Candidates(Struct):
    """Each large demand's candidate paths, and what it takes to find more."""

    pricing: Pricing
    tables: PathTables
    search: Dijkstra
    random: Random
    paths: IntTable
    """A row of candidates for each demand, with the one most recently found or used first."""
    count: Ints
    """The number of candidates in each demand's row."""
    arc_price: Floats
    """The weights on which the sources' shortest-path trees are grown. `price_arcs` sets them."""
    large_demands: Ints
    """The demands that have candidates, grouped by source."""
    source_start: Ints
    """Where each node's demands start in `large_demands`, with the total at the end."""


def new_candidates(pricing: Pricing, tables: PathTables, random: Random, large_demands: Ints) -> Candidates:
    """Return room for the candidates of the large demands, with none found yet."""
    routes = pricing.routes
    demand_count = len(routes.path)
    node_count = len(tables.source_start) - 1
    sources = routes.demands.source[large_demands]
    even_share = TUNING.total_candidates / (len(large_demands) + 1)
    candidates_per_demand = int(np.clip(even_share, *TUNING.candidate_range))
    return Candidates(
        pricing=pricing,
        tables=tables,
        search=tables.yen.forwards,
        random=random,
        paths=zero_ints(demand_count, candidates_per_demand),
        count=zero_ints(demand_count),
        arc_price=np.zeros(len(routes.channel)),
        large_demands=ints(large_demands[np.argsort(sources, kind="stable")]),
        source_start=offsets(np.bincount(sources, minlength=node_count)),
    )


@kernel
def promote(candidates: Candidates, demand: int, path: int) -> None:
    """Put a path first among a demand's candidates, if it may take it. A full row drops its last path."""
    if not may_take(candidates.pricing.routes, demand, path):
        return
    paths = candidates.paths[demand]
    # Each candidate moves back by one place, as far as the place that the path had before.
    displaced = path
    for place in range(candidates.count[demand]):
        paths[place], displaced = displaced, paths[place]
        if displaced == path:
            return
    if candidates.count[demand] < len(paths):
        paths[candidates.count[demand]] = displaced
        candidates.count[demand] += 1


@kernel
def promote_present_paths(candidates: Candidates) -> None:
    """Make the path that each large demand is on its first candidate."""
    for demand in candidates.large_demands:
        promote(candidates, demand, candidates.pricing.routes.path[demand])


@kernel
def price_of_arc(pricing: Pricing, arc: int, first_period: int, end_period: int, bandwidth: float) -> float:
    """Return what an arc would cost a further demand of this bandwidth in these periods."""
    routes = pricing.routes
    weights = pricing.weights
    channel = routes.channel[arc]
    cost_per_volume = weights[COST] * routes.arc_cost[arc] + weights[MEAN_DELAY] * routes.arc_delay[arc]
    total = TUNING.hop_price * bandwidth
    for period in range(first_period, end_period):
        total += cost_per_volume * bandwidth * routes.period_slots[period]
        total += congestion_cost(pricing, channel, period, routes.flow[channel, period], bandwidth)
    return total


@kernel
def price_arcs(candidates: Candidates, bandwidth: float) -> None:
    """Fill `arc_price` with what each arc would cost a demand of this bandwidth that is always active."""
    pricing = candidates.pricing
    period_count = len(pricing.routes.period_slots)
    for arc in candidates.search.leaving:
        candidates.arc_price[arc] = price_of_arc(pricing, arc, 0, period_count, bandwidth)


@kernel
def _large_demands_from(candidates: Candidates, source: int) -> Ints:
    return candidates.large_demands[candidates.source_start[source] : candidates.source_start[source + 1]]


@kernel
def renew_source(candidates: Candidates, source: int) -> None:
    """Give each of a source's large demands its cheapest path by `arc_price` as a candidate."""
    if len(_large_demands_from(candidates, source)):
        grow_tree(candidates.search, source, candidates.arc_price)
        promote_tree(candidates, source)


@kernel
def promote_tree(candidates: Candidates, source: int) -> None:
    """Give each of a source's large demands, as a candidate, its path in the tree that the search holds."""
    routes = candidates.pricing.routes
    for demand in _large_demands_from(candidates, source):
        arcs = trace(candidates.search, routes.demands.target[demand], candidates.tables.path_buffer)
        promote(candidates, demand, add_path(routes, arcs))


@kernel
def renew_demand(candidates: Candidates, demand: int, noise: float) -> None:
    """Give one demand a new candidate: its cheapest path at its own bandwidth and times, on noisy prices."""
    pricing = candidates.pricing
    routes = pricing.routes
    search = candidates.search
    target = routes.demands.target[demand]
    max_delay = min(routes.demands.max_delay[demand], pricing.max_delay)
    shift_flow(routes, demand, routes.path[demand], REMOVE)
    delay_price = 0.0
    for _ in range(TUNING.delay_attempts):
        _search_noisy_prices(candidates, demand, noise, delay_price)
        path = add_path(routes, trace(search, target, candidates.tables.path_buffer))
        if path == NONE:  # The pool is full.
            break
        if routes.path_delay[path] <= max_delay:
            promote(candidates, demand, path)
            break
        # The path is too slow, so delay counts for more in the next search.
        step = TUNING.delay_price_step * exponential(candidates.random)
        delay_price += step * search.distance[target] / routes.path_delay[path]
    shift_flow(routes, demand, routes.path[demand], ADD)


@kernel
def _search_noisy_prices(candidates: Candidates, demand: int, noise: float, delay_price: float) -> None:
    """Run Dijkstra's algorithm from a demand's source to its target, charging `delay_price` for each ms."""
    pricing = candidates.pricing
    routes = pricing.routes
    demands = routes.demands
    search = candidates.search
    random = candidates.random
    bandwidth = max(demands.bandwidth[demand], LEAST_BANDWIDTH)
    target = demands.target[demand]
    first_period = demands.first_period[demand]
    end_period = demands.end_period[demand]
    clear(search)
    reach(search, demands.source[demand], NONE, 0.0, 0.0)
    while search.heap_size:
        node = settle(search)
        if node == target:
            return
        for arc in arcs_leaving(search, node):
            neighbour = search.head[arc]
            distance = search.distance[node] + delay_price * routes.arc_delay[arc]
            # Pricing an arc is slow, so it is done only if the arc can still offer a shorter way.
            if distance < search.distance[neighbour]:
                price = price_of_arc(pricing, arc, first_period, end_period, bandwidth)
                noisy_price = price * (1 + noise * uniform(random))
                added_noise = noise * bandwidth * uniform(random) ** TUNING.noise_skew
                distance += noisy_price + added_noise
                if distance < search.distance[neighbour]:
                    reach(search, neighbour, arc, distance, distance)
