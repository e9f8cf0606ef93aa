"""The cheapest purchases for every ceiling, with the new links fixed."""

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Floats, FloatTable
from netfront.problems.capacity.state import (
    PRICE,
    Purchases,
    busiest_link,
    capacity_of,
    evaluate,
    set_rung,
    top_rung,
)
from netfront.search.archive import Archive, is_full, offer
from netfront.search.dominance import EQUAL, WORSE, compare


class Staircase(Struct):
    """Where plans are offered, and what the plan under each of some ceilings has cost."""

    state: Purchases
    archive: Archive
    # The front as it was, cheapest first. It turns most plans away without a look at all the archive.
    rivals: FloatTable
    rival_prices: Floats
    ceilings: Floats  # highest first
    prices: Floats  # infinite until the peak is under that ceiling
    reached: int = 0
    improved: bool = False


@kernel
def widen_busiest(state: Purchases, flow: Floats) -> bool:
    """False if nothing more is on offer for it."""
    link = busiest_link(state, flow)
    if flow[link] == 0 or state.rung[link] == top_rung(state, link):
        return False
    set_rung(state, link, state.rung[link] + 1)
    evaluate(state)
    return True


@kernel
def _offer(staircase: Staircase) -> None:
    state, low, high = staircase.state, 0, len(staircase.rival_prices)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (
            (middle, high)
            if staircase.rival_prices[middle] <= state.measures.columns[PRICE]
            else (low, middle)
        )
    relation = compare(state.measures.values, staircase.rivals[low])
    if relation != WORSE and relation != EQUAL:
        relation = offer(staircase.archive, state.measures.values, state.rung)
        staircase.improved |= relation != WORSE and relation != EQUAL


@kernel
def descend(staircase: Staircase, flow: Floats, floor: float) -> bool:
    """Offer the plan, and widen the busiest link, until the peak is down to a floor or can go no lower.

    Returns False if it had to pause before that, for a full archive.
    """
    state = staircase.state
    while not is_full(staircase.archive):
        _offer(staircase)
        link = busiest_link(state, flow)
        peak = flow[link] / capacity_of(state, link)
        while staircase.reached < len(staircase.ceilings) and peak <= staircase.ceilings[staircase.reached]:
            staircase.prices[staircase.reached] = state.measures.columns[PRICE]
            staircase.reached += 1
        if peak <= floor or not widen_busiest(state, flow):
            return True
    return False
