"""Warnings for values whose size suggests another unit than the one assumed. No value is ever changed."""

from collections import defaultdict
from itertools import accumulate
from math import inf
from statistics import median
from typing import NamedTuple

from netfront.core.network import KM_PER_MS, Network
from netfront.core.traffic import Demand
from netfront.formats.draft.facts import Draft, LinkDraft


class Limits(NamedTuple):
    """The sizes beyond which a network's values are likely in another unit."""

    capacity: float = 1e6
    """The median capacity, in Mbit/s, that is too high. A few links carry a terabit, but not half of them."""
    capacity_in_bits: float = 1e9
    """The median capacity, in Mbit/s, that is too high even for kbit/s, and so is likely bit/s."""
    delay: float = 500.0
    """The highest plausible median delay, in ms. It is about two hops by geostationary satellite."""
    delay_if_slow: float = 50.0
    """The highest plausible median delay, in ms, of links whose delays also exceed `highest_delay_ratio`."""
    highest_delay_ratio: float = 100.0
    """The highest plausible median of a link's delay divided by the time that light in fibre needs for it."""
    lowest_delay_ratio: float = 0.1
    """The lowest plausible median of a link's delay divided by the time that light in fibre needs for it.

    Light in a vacuum has 0.67, but a wrong unit is off by a factor of a thousand, so there is room to spare.
    """
    traffic_ratio: float = 50.0
    """The highest plausible traffic of one time slot, as a multiple of the capacity of all links together."""


LIMITS = Limits()
_ADVICE = "if so, say it with the option units"


def check_links(draft: Draft, network: Network) -> None:
    """Warn if the capacities or the delays are likely in another unit."""
    _check_capacities(draft, network)
    if not draft.is_own_format:
        _check_delays(draft, network)


def _check_capacities(draft: Draft, network: Network) -> None:
    capacity = median(link.capacity for link in network.links)
    if "capacity" in draft.roles_without_unit and capacity >= LIMITS.capacity:
        likely = "bit/s" if capacity >= LIMITS.capacity_in_bits else "kbit/s or bit/s"
        draft.remarks.append(
            f"capacities of about {capacity:,.0f} were read as Mbit/s, but are likely {likely}; {_ADVICE}"
        )


def _check_delays(draft: Draft, network: Network) -> None:
    links_with_delay = [link for link in draft.links if link.delay]
    if not links_with_delay:
        return
    delay = median(link.delay or 0 for link in links_with_delay)
    ratio = _median_delay_ratio(links_with_delay, network)
    is_faster_than_light = ratio is not None and ratio < LIMITS.lowest_delay_ratio
    is_slow = ratio is not None and ratio > LIMITS.highest_delay_ratio
    highest_delay = LIMITS.delay_if_slow if is_slow else LIMITS.delay
    if is_faster_than_light:
        draft.remarks.append(
            f"delays of about {delay:.3g} ms are shorter than light allows; they are likely milliseconds "
            f"that were read as microseconds, or seconds read as milliseconds; {_ADVICE}"
        )
    elif "delay" in draft.roles_without_unit and delay > highest_delay:
        draft.remarks.append(
            f"delays of about {delay:,.0f} were read as ms, but are likely microseconds; {_ADVICE}"
        )


def _median_delay_ratio(links: list[LinkDraft], network: Network) -> float | None:
    """Return the median of the links' delays over that of light in fibre, or None if no length is known."""
    node_of_id = {node.id: node for node in network.nodes}
    ratios = []
    for link in links:
        km = link.length or node_of_id[link.source].km_to(node_of_id[link.target])
        if km:
            ratios.append((link.delay or 0) * KM_PER_MS / km)
    return median(ratios) if ratios else None


def check_demands(draft: Draft, network: Network, demands: list[Demand]) -> None:
    """Warn if the traffic is so far above the capacities that one of the two is likely in another unit."""
    if draft.is_own_format:
        return
    capacity = sum(link.capacity for link in network.links)
    # The sum of all demands is quicker to find than the busiest slot, and is never less.
    if sum(demand.bandwidth for demand in demands) <= LIMITS.traffic_ratio * capacity:
        return
    ratio = busiest_slot(demands) / capacity
    if ratio > LIMITS.traffic_ratio:
        draft.remarks.append(
            f"the traffic is {ratio:,.0f} times the capacity of all links; it is likely in kbit/s or bit/s, "
            f"or the capacities in Gbit/s; {_ADVICE}"
        )


def busiest_slot(demands: list[Demand]) -> float:
    """Return the total traffic of the busiest time slot, in Mbit/s."""
    change_at_slot: dict[float, float] = defaultdict(float)
    for demand in demands:
        change_at_slot[demand.start or 0] += demand.bandwidth
        change_at_slot[demand.end or inf] -= demand.bandwidth
    totals = accumulate(change_at_slot[slot] for slot in sorted(change_at_slot))
    return max(totals, default=0.0)
