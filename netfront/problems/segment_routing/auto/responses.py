"""One pair's best response to the prices: the edit of its waypoints that saves most, fees included.

Penalties are convex, so the table of path prices bounds what an edit can save. Edits are ranked by it, and
checked exactly until the bound says that none of the rest can win.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, chance
from netfront.core.arrays import NONE, Floats, Ints, IntTable, zero_ints
from netfront.graph.dijkstra import arcs_leaving
from netfront.problems.segment_routing.auto.prices import Prices, route_penalty
from netfront.problems.segment_routing.auto.tuning import TUNING
from netfront.problems.segment_routing.state import delay_terms, matches, shift_watched, steer, stops_of

_LEFT, _RIGHT, _FIRST, _SECOND = range(4)
"""An edit keeps the stops up to one place and from another, and puts up to two nodes between them."""


class Responder(Struct):
    """The fees, and the edits that are in the running for the pair in hand."""

    prices: Prices
    random: Random
    size: Floats  # each pair's highest bandwidth
    policy_fee: float = 1.0
    change_fee: float = 0.0
    shortlist: int = 1

    present: Ints
    trial: Ints
    best: Ints
    best_length: int = 0
    least_cost: float = 0.0
    edits: IntTable
    estimate: Floats  # of each edit's cost, less that of the present route
    edit_count: int = 0
    cutoff: float = 0.0  # an edit must be estimated below this


def new_responder(prices: Prices, random: Random, size: Floats) -> Responder:
    room = prices.state.new_stops
    return Responder(
        prices=prices,
        random=random,
        size=size,
        present=room.copy(),
        trial=room.copy(),
        best=room.copy(),
        edits=zero_ints(TUNING.shortlists[1], 4),
        estimate=np.zeros(TUNING.shortlists[1]),
    )


@kernel
def _fees(responder: Responder, pair: int, stops: Ints) -> float:
    is_change = not matches(responder.prices.state.pairs.current, pair, stops)
    return responder.policy_fee * (len(stops) > 2) + responder.change_fee * is_change


@kernel
def _own_cost(responder: Responder, pair: int, stops: Ints) -> float:
    """The part of a route's cost that does not depend on other traffic."""
    state, cost = responder.prices.state, _fees(responder, pair, stops)
    if state.tracks_delay:
        delay, lateness = delay_terms(state, pair, stops)
        cost += responder.prices.per_mean_delay * delay + TUNING.lateness_fees * lateness
    return cost


@kernel
def respond(responder: Responder, pair: int) -> bool:
    """Returns whether the pair's waypoints changed."""
    prices, state = responder.prices, responder.prices.state
    stops = stops_of(state, state.waypoints, pair, responder.present)
    own_cost, new_fees = _own_cost(responder, pair, stops), responder.policy_fee + responder.change_fee
    cost = own_cost - route_penalty(prices, pair, stops, -1.0, np.inf)
    has_todays = state.pairs.current[pair, 0] != NONE
    if len(stops) == 2 and not has_todays and cost <= new_fees + TUNING.least_gain:
        return False

    responder.least_cost, responder.best_length = cost - TUNING.least_gain, 0
    shift_watched(state, pair, stops, -1.0)
    if len(stops) > 2:
        _try_edit(responder, pair, stops, 0, len(stops) - 1, NONE, NONE)
    if has_todays:
        _try_route(responder, pair, stops_of(state, state.pairs.current, pair, responder.trial))
    is_late = own_cost > TUNING.lateness_fees * 1e-9 + new_fees and state.measures.lateness > 0
    surplus = np.inf if is_late else _fees(responder, pair, stops) - new_fees
    if responder.least_cost > new_fees:
        _list_single_edits(responder, pair, stops, surplus - (cost - responder.least_cost))
        _try_listed(responder, pair, stops, surplus - cost)
    if responder.least_cost > new_fees * TUNING.two_stop_margin and chance(
        responder.random, TUNING.two_stop_chance
    ):
        _list_link_edits(responder, pair, stops, surplus - (cost - responder.least_cost))
        _try_listed(responder, pair, stops, surplus - cost)
    shift_watched(state, pair, stops, 1.0)
    if responder.best_length:
        steer(state, pair, responder.best[: responder.best_length])
    return responder.best_length > 0


@kernel
def _try_route(responder: Responder, pair: int, stops: Ints) -> None:
    """Keep a route if it is the cheapest so far. The pair's own traffic must be off the flows."""
    cost = _own_cost(responder, pair, stops)
    if cost < responder.least_cost:
        cost += route_penalty(responder.prices, pair, stops, 1.0, responder.least_cost - cost)
        if cost < responder.least_cost:
            copy(responder.best, stops)
            responder.least_cost, responder.best_length = cost, len(stops)


@kernel
def _try_edit(
    responder: Responder, pair: int, stops: Ints, left: int, right: int, first: int, second: int
) -> None:
    trial, count = responder.trial, left + 1
    copy(trial, stops[:count])
    for node in first, second:
        if node != NONE:
            trial[count] = node
            count += 1
    copy(trial[count:], stops[right:])
    _try_route(responder, pair, trial[: count + len(stops) - right])


@kernel
def _try_listed(responder: Responder, pair: int, stops: Ints, offset: float) -> None:
    """Best estimate first, for as long as that is below the least cost so far plus `offset`."""
    estimate, edits = responder.estimate[: responder.edit_count], responder.edits
    for _ in range(len(estimate)):
        best = 0
        for edit in range(len(estimate)):
            best = edit if estimate[edit] < estimate[best] else best
        if estimate[best] >= responder.least_cost + offset:
            return
        estimate[best] = np.inf
        _try_edit(
            responder,
            pair,
            stops,
            edits[best, _LEFT],
            edits[best, _RIGHT],
            edits[best, _FIRST],
            edits[best, _SECOND],
        )


@kernel
def _list(
    responder: Responder, stops: Ints, estimate: float, left: int, right: int, first: int, second: int
) -> None:
    """Put an edit on the shortlist, in place of the worst if that is full, unless it repeats a stop."""
    for place in range(len(stops)):
        if (place <= left or place >= right) and (stops[place] == first or stops[place] == second):
            return
    if right == left + 2 and first == stops[left + 1] and second == NONE:
        return  # the present route
    estimates, slot = responder.estimate, responder.edit_count
    if slot < responder.shortlist:
        responder.edit_count += 1
    else:
        slot = _highest(estimates[:slot])
    edit = responder.edits[slot]
    estimates[slot], edit[_LEFT], edit[_RIGHT], edit[_FIRST], edit[_SECOND] = (
        estimate,
        left,
        right,
        first,
        second,
    )
    if responder.edit_count == responder.shortlist:
        responder.cutoff = estimates[_highest(estimates[: responder.edit_count])]


@kernel
def _highest(values: Floats) -> int:
    highest = 0
    for place in range(len(values)):
        highest = place if values[place] > values[highest] else highest
    return highest


@kernel
def _span_price(prices: Prices, stops: Ints) -> float:
    total = 0.0
    for segment in range(len(stops) - 1):
        total += prices.price_from[stops[segment], stops[segment + 1]]
    return min(total, TUNING.highest_price)


@kernel
def _list_single_edits(responder: Responder, pair: int, stops: Ints, cutoff: float) -> None:
    """Any run of waypoints, or the gap between two stops, gets one node or none."""
    prices, size = responder.prices, max(responder.size[pair], 1e-9)
    responder.edit_count, responder.cutoff = 0, cutoff
    for left in range(len(stops) - 1):
        for right in range(left + 1, len(stops)):
            kept = len(stops) - 2 - (right - left - 1)
            present = _span_price(prices, stops[left : right + 1])
            if -size * present >= responder.cutoff:
                continue
            there, onward = prices.price_from[stops[left]], prices.price_to[stops[right]]
            if right > left + 1 and 0 < kept <= prices.state.max_waypoints:
                estimate = size * (there[stops[right]] - present)
                if estimate < responder.cutoff:
                    _list(responder, stops, estimate, left, right, NONE, NONE)
            most = responder.cutoff / size + present
            for node in range(len(there) if kept < prices.state.max_waypoints else 0):
                if there[node] + onward[node] < most:
                    _list(
                        responder,
                        stops,
                        size * (there[node] + onward[node] - present),
                        left,
                        right,
                        node,
                        NONE,
                    )
                    most = responder.cutoff / size + present


@kernel
def _list_link_edits(responder: Responder, pair: int, stops: Ints, cutoff: float) -> None:
    """The same with two nodes, which a link joins: the way over a link that shortest paths shun."""
    prices, search, size = (
        responder.prices,
        responder.prices.state.splits.igp.forwards,
        max(responder.size[pair], 1e-9),
    )
    responder.edit_count, responder.cutoff = 0, cutoff
    for left in range(len(stops) - 1):
        for right in range(left + 1, len(stops)):
            present = _span_price(prices, stops[left : right + 1])
            if (
                len(stops) - (right - left - 1) > prices.state.max_waypoints
                or -size * present >= responder.cutoff
            ):
                continue
            there, onward = prices.price_from[stops[left]], prices.price_to[stops[right]]
            most = responder.cutoff / size + present
            for first in range(len(there)):
                if there[first] < most:
                    for arc in arcs_leaving(search, first):
                        second = search.head[arc]
                        price = there[first] + onward[second]
                        if price < most and price + prices.price_from[first, second] < most:
                            price += prices.price_from[first, second]
                            _list(responder, stops, size * (price - present), left, right, first, second)
                            most = responder.cutoff / size + present
