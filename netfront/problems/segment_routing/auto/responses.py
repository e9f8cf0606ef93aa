"""One pair's best response to the prices: the edit of its waypoints that saves most, fees included.

The edits of a shortlist are checked exactly, best estimate first, until the estimates say that none of the
rest can win.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, chance
from netfront.core.arrays import NONE, Floats, Ints
from netfront.core.numbers import SLACK
from netfront.problems.segment_routing.auto.edits import (
    Shortlist,
    edited,
    list_link_edits,
    list_one_node_edits,
    new_shortlist,
    take_best_edit,
)
from netfront.problems.segment_routing.auto.excess import ExcessPenalty, added_excess
from netfront.problems.segment_routing.auto.prices import Prices, added_penalty
from netfront.problems.segment_routing.auto.tuning import TUNING
from netfront.problems.segment_routing.pairs import endpoints_of, has_current_policy, matches, waypoint_count
from netfront.problems.segment_routing.state import (
    delay_terms,
    planned_endpoints,
    shift_in_critical_scenarios,
    steer,
)


class Responder(Struct):
    """The fees, and the cheapest endpoints that have been found for the pair in hand."""

    prices: Prices
    excess: ExcessPenalty
    is_for_excess: bool = False
    """Whether pairs pay for excess, and not under the ceilings. All scenarios must then be critical."""
    random: Random
    size: Floats
    """Each pair's traffic in its busiest period."""
    policy_fee: float = 1.0
    """What a pair pays for having a policy."""
    change_fee: float = 0.0
    """What a pair pays for having other waypoints than today."""
    shortlist: Shortlist

    present: Ints
    trial: Ints
    best: Ints
    best_length: int = 0
    """The number of endpoints in `best`, or 0 while nothing beats the present ones."""
    least_cost: float = 0.0


def new_responder(prices: Prices, excess: ExcessPenalty, random: Random, size: Floats) -> Responder:
    room = prices.state.new_endpoints
    return Responder(
        prices=prices,
        excess=excess,
        random=random,
        size=size,
        shortlist=new_shortlist(prices),
        present=room.copy(),
        trial=room.copy(),
        best=room.copy(),
    )


@kernel
def new_policy_fees(responder: Responder) -> float:
    return responder.policy_fee + responder.change_fee


@kernel
def _fees(responder: Responder, pair: int, endpoints: Ints) -> float:
    fees = 0.0
    if waypoint_count(endpoints):
        fees += responder.policy_fee
    if not matches(responder.prices.state.pairs.current_waypoints[pair], endpoints):
        fees += responder.change_fee
    return fees


@kernel
def _own_cost(responder: Responder, pair: int, endpoints: Ints) -> float:
    """The part of a pair's cost that does not depend on other traffic: its fees and its delay."""
    state = responder.prices.state
    cost = _fees(responder, pair, endpoints)
    if state.tracks_delay:
        delay, lateness = delay_terms(state, pair, endpoints)
        cost += responder.prices.per_mean_delay * delay + TUNING.lateness_fees * lateness
    return cost


@kernel
def respond(responder: Responder, pair: int) -> bool:
    """Give a pair the cheapest waypoints that can be found. Return whether they changed."""
    state = responder.prices.state
    pairs = state.pairs
    endpoints = planned_endpoints(state, pair, responder.present)
    own_cost = _own_cost(responder, pair, endpoints)
    has_policy = waypoint_count(endpoints) > 0
    has_policy_today = has_current_policy(pairs, pair)
    if responder.is_for_excess:
        shift_in_critical_scenarios(state, pair, endpoints, -1.0)
        cost = own_cost + added_excess(responder.excess, pair, endpoints, np.inf)
    else:
        cost = own_cost - added_penalty(responder.prices, pair, endpoints, -1.0, np.inf)
        if not has_policy and not has_policy_today and cost <= new_policy_fees(responder) + TUNING.least_gain:
            return False
        shift_in_critical_scenarios(state, pair, endpoints, -1.0)

    responder.least_cost = cost - TUNING.least_gain
    responder.best_length = 0
    current_waypoints = pairs.current_waypoints[pair]
    if has_policy:
        no_waypoints = current_waypoints[:0]
        _try_endpoints(responder, pair, endpoints_of(pairs, no_waypoints, pair, responder.trial))
    if has_policy_today:
        _try_endpoints(responder, pair, endpoints_of(pairs, current_waypoints, pair, responder.trial))
    _try_edits(responder, pair, endpoints, own_cost, cost)
    shift_in_critical_scenarios(state, pair, endpoints, 1.0)
    if responder.best_length:
        steer(state, pair, responder.best[: responder.best_length])
    return responder.best_length > 0


@kernel
def _try_edits(responder: Responder, pair: int, endpoints: Ints, own_cost: float, cost: float) -> None:
    """Check the edits that might beat the least cost so far. The costs are those of the present endpoints."""
    shortlist = responder.shortlist
    size = responder.size[pair]
    new_fees = new_policy_fees(responder)
    # Estimates know nothing of delay limits, so for a pair that misses one they rule nothing out.
    is_late = (
        own_cost > TUNING.lateness_fees * SLACK + new_fees and responder.prices.state.measures.lateness > 0
    )
    saved_fees = np.inf if is_late else _fees(responder, pair, endpoints) - new_fees
    if responder.least_cost > new_fees:
        list_one_node_edits(shortlist, endpoints, size, saved_fees - (cost - responder.least_cost))
        _try_shortlist(responder, pair, endpoints, saved_fees - cost)
    still_pays_much = responder.least_cost > new_fees * TUNING.link_edit_margin
    if still_pays_much and chance(responder.random, TUNING.link_edit_chance):
        list_link_edits(shortlist, endpoints, size, saved_fees - (cost - responder.least_cost))
        _try_shortlist(responder, pair, endpoints, saved_fees - cost)


@kernel
def _try_shortlist(responder: Responder, pair: int, endpoints: Ints, offset: float) -> None:
    """Check the listed edits, for as long as their estimates are below the least cost plus `offset`."""
    shortlist = responder.shortlist
    for _ in range(shortlist.count):
        row = take_best_edit(shortlist, responder.least_cost + offset)
        if row == NONE:
            return
        _try_endpoints(responder, pair, edited(shortlist, row, endpoints, responder.trial))


@kernel
def _try_endpoints(responder: Responder, pair: int, endpoints: Ints) -> None:
    """Keep some endpoints if they are the cheapest so far. The pair's own traffic must be off the flows."""
    cost = _own_cost(responder, pair, endpoints)
    if cost < responder.least_cost:
        enough = responder.least_cost - cost
        if responder.is_for_excess:
            cost += added_excess(responder.excess, pair, endpoints, enough)
        else:
            cost += added_penalty(responder.prices, pair, endpoints, 1.0, enough)
    if cost < responder.least_cost:
        copy(responder.best, endpoints)
        responder.best_length = len(endpoints)
        responder.least_cost = cost
