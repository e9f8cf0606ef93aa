"""The changes to purchases that aim at an excess. The moves of the published algorithms are made of them."""

import numpy as np

from netfront.compiled import kernel
from netfront.compiled.random import Random, below, chance
from netfront.core.arrays import NONE
from netfront.problems.capacity.state import (
    Excess,
    Purchases,
    excess_of_link,
    exists,
    largest_option,
    lowest_option,
    set_option,
)


@kernel
def draw_excess(state: Purchases, random: Random) -> Excess:
    """One of the excesses that the job has as objectives."""
    if state.usual_excess.is_objective and (not state.failure_excess.is_objective or chance(random, 0.5)):
        return state.usual_excess
    return state.failure_excess


@kernel
def _excess_with(state: Purchases, excess: Excess, link: int, option: int) -> float:
    return excess_of_link(state, excess, link, state.option_capacity[state.first_option[link] + option])


@kernel
def _can_relieve(state: Purchases, excess: Excess, link: int, option: int) -> bool:
    """Whether an option leaves a link with excess, and there is a larger one."""
    return option < largest_option(state, link) and _excess_with(state, excess, link, option) > 0


@kernel
def widen_link_with_excess(state: Purchases, excess: Excess, random: Random) -> None:
    """Each link that can be relieved is equally likely to get its next option."""
    chosen = NONE
    candidates = 0
    for link in range(len(state.option)):
        if _can_relieve(state, excess, link, state.option[link]):
            candidates += 1
            if below(random, candidates) == 0:
                chosen = link
    if chosen != NONE:
        set_option(state, chosen, state.option[chosen] + 1)


@kernel
def size_for_target(state: Purchases, excess: Excess, link: int, worth: float) -> None:
    """Give a link that exists the option that pays best, if each Mbit/s of relief is worth so much.

    With an infinite worth, that is the cheapest option which ends its excess, or else its largest.
    """
    if not exists(state, link):
        return
    best = lowest_option(state, link)
    option = best
    while _can_relieve(state, excess, link, option):
        option += 1
        if _price_of_relief(state, excess, link, best, option) <= worth:
            best = option
    set_option(state, link, best)


@kernel
def _price_of_relief(state: Purchases, excess: Excess, link: int, option: int, larger: int) -> float:
    """What each Mbit/s of relief costs, when a link goes from one option to a larger one."""
    first = state.first_option[link]
    price = state.option_price[first + larger] - state.option_price[first + option]
    relief = _excess_with(state, excess, link, option) - _excess_with(state, excess, link, larger)
    return price / relief if relief > 0 else np.inf


@kernel
def size_all_for_target(state: Purchases, excess: Excess, worth: float) -> None:
    for link in range(len(state.option)):
        size_for_target(state, excess, link, worth)


@kernel
def draw_worth(state: Purchases, excess: Excess, random: Random) -> float:
    """The price of relief of a random useful upgrade. Sizing by it reaches any part of the front."""
    worth = np.inf
    candidates = 0
    for link in range(len(state.option)):
        option = lowest_option(state, link)
        while _can_relieve(state, excess, link, option):
            candidates += 1
            if below(random, candidates) == 0:
                worth = _price_of_relief(state, excess, link, option, option + 1)
            option += 1
    return worth
