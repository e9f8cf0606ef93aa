"""A shortlist of the edits to one pair's waypoints that look best by the table of path prices.

An edit keeps the endpoints up to the place `left` and from the place `right` on, and puts up to two nodes
between them. Its estimate is what the pair would pay at the present prices, less what it pays on the replaced
span. Penalties are convex, so no edit can save more than its estimate says.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Floats, Ints, IntTable, zero_ints
from netfront.graph.dijkstra import arcs_leaving
from netfront.problems.segment_routing.auto.prices import Prices
from netfront.problems.segment_routing.auto.tuning import TUNING
from netfront.problems.segment_routing.pairs import waypoint_count

_NUMBERS_PER_EDIT = 4
_LEFT, _RIGHT, _FIRST_NODE, _SECOND_NODE = range(_NUMBERS_PER_EDIT)

_LEAST_SIZE = 1e-9
"""A pair without traffic counts as this large, so that estimates can be divided by its size."""


class Shortlist(Struct):
    """The edits with the lowest estimates, among those that have been looked at for one pair."""

    prices: Prices
    longest: int = 1
    edits: IntTable
    estimate: Floats
    count: int = 0
    cutoff: float = 0.0
    """An edit gets on the list only if its estimate is below this."""


def new_shortlist(prices: Prices) -> Shortlist:
    _, longest = TUNING.shortlist_lengths
    return Shortlist(prices=prices, edits=zero_ints(longest, _NUMBERS_PER_EDIT), estimate=np.zeros(longest))


@kernel
def list_one_node_edits(shortlist: Shortlist, endpoints: Ints, pair_size: float, cutoff: float) -> None:
    """List the edits that put one node or none in place of a run of waypoints, or between two endpoints."""
    prices = shortlist.prices
    max_waypoints = prices.state.max_waypoints
    size = max(pair_size, _LEAST_SIZE)
    shortlist.count = 0
    shortlist.cutoff = cutoff
    for left in range(len(endpoints) - 1):
        for right in range(left + 1, len(endpoints)):
            span_price = _span_price(prices, endpoints[left : right + 1])
            if not _could_save_enough(shortlist, size, span_price):
                continue
            removed = right - left - 1
            kept = waypoint_count(endpoints) - removed
            from_left = prices.price_from[endpoints[left]]
            to_right = prices.price_to[endpoints[right]]
            # Removing all waypoints is left out here, because a response always checks that exactly.
            if removed and 0 < kept <= max_waypoints:
                estimate = size * (from_left[endpoints[right]] - span_price)
                if estimate < shortlist.cutoff:
                    _add(shortlist, endpoints, estimate, (left, right, NONE, NONE))
            if kept >= max_waypoints:
                continue
            highest_price = shortlist.cutoff / size + span_price
            for node in range(len(from_left)):
                price = from_left[node] + to_right[node]
                if price < highest_price:
                    _add(shortlist, endpoints, size * (price - span_price), (left, right, node, NONE))
                    highest_price = shortlist.cutoff / size + span_price


@kernel
def list_link_edits(shortlist: Shortlist, endpoints: Ints, pair_size: float, cutoff: float) -> None:
    """List the edits that put in the two ends of a link, which reach a link that shortest paths avoid."""
    prices = shortlist.prices
    size = max(pair_size, _LEAST_SIZE)
    shortlist.count = 0
    shortlist.cutoff = cutoff
    for left in range(len(endpoints) - 1):
        for right in range(left + 1, len(endpoints)):
            span_price = _span_price(prices, endpoints[left : right + 1])
            kept = waypoint_count(endpoints) - (right - left - 1)
            has_room_for_two = kept + 2 <= prices.state.max_waypoints
            if has_room_for_two and _could_save_enough(shortlist, size, span_price):
                _list_links_for_span(shortlist, endpoints, left, right, size, span_price)


@kernel
def _list_links_for_span(
    shortlist: Shortlist, endpoints: Ints, left: int, right: int, size: float, span_price: float
) -> None:
    prices = shortlist.prices
    search = prices.state.cache.igp.forwards
    from_left = prices.price_from[endpoints[left]]
    to_right = prices.price_to[endpoints[right]]
    highest_price = shortlist.cutoff / size + span_price
    for first in range(len(from_left)):
        if from_left[first] < highest_price:
            for arc in arcs_leaving(search, first):
                second = search.head[arc]
                price = from_left[first] + to_right[second]
                # The price between the two is looked up only if it matters, since that look-up is slow.
                if price < highest_price:
                    price += prices.price_from[first, second]
                if price < highest_price:
                    _add(shortlist, endpoints, size * (price - span_price), (left, right, first, second))
                    highest_price = shortlist.cutoff / size + span_price


@kernel
def _span_price(prices: Prices, endpoints: Ints) -> float:
    """What a unit of traffic pays on the segments between some endpoints."""
    total = 0.0
    for segment in range(len(endpoints) - 1):
        total += prices.price_from[endpoints[segment], endpoints[segment + 1]]
    return min(total, TUNING.highest_price)


@kernel
def _could_save_enough(shortlist: Shortlist, size: float, span_price: float) -> bool:
    """Whether an edit of a span would get on the list if its new segments cost nothing."""
    return -size * span_price < shortlist.cutoff


@kernel
def _add(shortlist: Shortlist, endpoints: Ints, estimate: float, edit: tuple[int, int, int, int]) -> None:
    """Put an edit on the list, in place of the worst if the list is full. A pointless edit is left out."""
    left, right, first, second = edit
    for place in range(len(endpoints)):
        is_kept = place <= left or place >= right
        if is_kept and (endpoints[place] == first or endpoints[place] == second):
            return
    changes_nothing = right == left + 2 and first == endpoints[left + 1] and second == NONE
    if changes_nothing:
        return
    if shortlist.count < shortlist.longest:
        row = shortlist.count
        shortlist.count += 1
    else:
        row = _worst_row(shortlist)
    shortlist.estimate[row] = estimate
    for column in range(_NUMBERS_PER_EDIT):
        shortlist.edits[row, column] = edit[column]
    if shortlist.count == shortlist.longest:
        shortlist.cutoff = shortlist.estimate[_worst_row(shortlist)]


@kernel
def _worst_row(shortlist: Shortlist) -> int:
    worst = 0
    for row in range(shortlist.count):
        if shortlist.estimate[row] > shortlist.estimate[worst]:
            worst = row
    return worst


@kernel
def take_best_edit(shortlist: Shortlist, highest_estimate: float) -> int:
    """Take the edit with the lowest estimate off the list and return its row, or NONE if that is too high."""
    best = 0
    for row in range(shortlist.count):
        if shortlist.estimate[row] < shortlist.estimate[best]:
            best = row
    if shortlist.estimate[best] >= highest_estimate:
        return NONE
    shortlist.estimate[best] = np.inf
    return best


@kernel
def edited(shortlist: Shortlist, row: int, endpoints: Ints, room: Ints) -> Ints:
    """The endpoints after the edit in a row of the list, written at the start of `room`."""
    edit = shortlist.edits[row]
    count = edit[_LEFT] + 1
    copy(room, endpoints[:count])
    for node in edit[_FIRST_NODE], edit[_SECOND_NODE]:
        if node != NONE:
            room[count] = node
            count += 1
    rest = endpoints[edit[_RIGHT] :]
    copy(room[count:], rest)
    return room[: count + len(rest)]
