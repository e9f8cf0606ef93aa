"""The cheapest purchases for every ceiling, with the new links fixed.

Widening the busiest link by its next option, again and again, passes through all of those plans. Their
peaks over their prices look like a staircase.
"""

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Floats, FloatTable, Ints, IntTable
from netfront.problems.capacity.state import (
    Purchases,
    busiest_link,
    evaluate,
    largest_option,
    peak_utilization,
    set_option,
    total_price,
)
from netfront.search.archive import Archive, is_full, offer
from netfront.search.dominance import EQUAL, WORSE, compare


class Staircase(Struct):
    """Where the plans on the way down are offered, and what it has cost to get under each ceiling."""

    state: Purchases
    archive: Archive
    rivals: FloatTable
    """The values of a recent front, cheapest first. One rival turns most plans away, at little cost."""
    rival_prices: Floats
    ceilings: Floats
    """The ceilings on the peak, highest first."""
    prices: Floats
    """The price of the first plan under each ceiling, which is infinite until there is one."""
    ceilings_reached: int = 0
    has_improved_front: bool = False


@kernel
def widen_busiest(state: Purchases, flow: Floats) -> bool:
    """Give the busiest link its next option. Return False if it has none, or carries nothing."""
    link = busiest_link(state, flow)
    if flow[link] == 0 or state.option[link] == largest_option(state, link):
        return False
    set_option(state, link, state.option[link] + 1)
    evaluate(state)
    return True


@kernel
def descend(staircase: Staircase, flow: Floats, floor: float) -> bool:
    """Offer the plan and widen the busiest link, until the peak is down to a floor or can go no lower.

    Return False if it had to pause before that, because the archive is full.
    """
    state = staircase.state
    while not is_full(staircase.archive):
        _offer(staircase)
        peak = peak_utilization(state, flow)
        _note_ceilings_reached(staircase, peak)
        if peak <= floor or not widen_busiest(state, flow):
            return True
    return False


@kernel
def offer_plans(staircase: Staircase, links: Ints, options: IntTable) -> int:
    """Give some links each row of options in turn, and offer that plan, until the archive is full.

    Return the number of plans that were offered.
    """
    state = staircase.state
    for plan in range(len(options)):
        if is_full(staircase.archive):
            return plan
        for column in range(len(links)):
            set_option(state, links[column], options[plan, column])
        evaluate(state)
        _offer(staircase)
    return len(options)


@kernel
def _note_ceilings_reached(staircase: Staircase, peak: float) -> None:
    ceilings = staircase.ceilings
    while staircase.ceilings_reached < len(ceilings) and peak <= ceilings[staircase.ceilings_reached]:
        staircase.prices[staircase.ceilings_reached] = total_price(staircase.state)
        staircase.ceilings_reached += 1


@kernel
def _offer(staircase: Staircase) -> None:
    state = staircase.state
    values = state.measures.values
    rival = staircase.rivals[_dearest_rival_within(staircase, total_price(state))]
    if _is_new(compare(values, rival)) and _is_new(offer(staircase.archive, values, state.option)):
        staircase.has_improved_front = True


@kernel
def _is_new(relation: int) -> bool:
    return relation != WORSE and relation != EQUAL


@kernel
def _dearest_rival_within(staircase: Staircase, price: float) -> int:
    """The last rival that costs no more than a price, or the first if all cost more; found by bisection."""
    low = 0
    high = len(staircase.rival_prices)
    while high - low > 1:
        middle = (low + high) // 2
        if staircase.rival_prices[middle] <= price:
            low = middle
        else:
            high = middle
    return low
