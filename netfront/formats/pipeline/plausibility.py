"""Magnitudes that suggest another unit than the one assumed. They are named, and never changed."""

from collections import defaultdict
from itertools import accumulate
from math import inf
from statistics import median
from typing import NamedTuple

from netfront.core.network import KM_PER_MS, Network
from netfront.core.traffic import Demand
from netfront.formats.draft.facts import Draft


class Limits(NamedTuple):
    """Beyond which a network's median is not believed."""

    capacity: float = 1e6
    """Mbit/s. A few links carry a terabit, but not half of them."""
    bits_capacity: float = 1e9
    """From here on it would be no less odd as kbit/s."""
    delay: float = 500.0
    """In ms: twice round by a satellite."""
    slowness: float = 100.0
    """A delay over that of light in fibre."""
    swiftness: float = 0.1
    """The same. Light in a vacuum has 0.67, but a wrong unit is off by a thousand."""
    traffic: float = 50.0
    """All the traffic of one slot over all the capacity."""


LIMITS = Limits()
_ADVICE = "if so, say it with the option units"


def check_links(draft: Draft, network: Network) -> None:
    stated = [link for link in draft.links if link.delay]
    capacity = median(link.capacity for link in network.links)
    if "capacity" in draft.unitless and capacity >= LIMITS.capacity:
        likely = "bit/s" if capacity >= LIMITS.bits_capacity else "kbit/s or bit/s"
        draft.remarks.append(
            f"capacities of about {capacity:,.0f} were read as Mbit/s, but are likely {likely}; {_ADVICE}"
        )
    if draft.is_own_format or not stated:
        return
    nodes, delay, ratios = (
        {node.id: node for node in network.nodes},
        median(link.delay or 0 for link in stated),
        [],
    )
    for link in stated:
        if km := link.length or nodes[link.source].km_to(nodes[link.target]):
            ratios.append((link.delay or 0) * KM_PER_MS / km)
    if ratios and median(ratios) < LIMITS.swiftness:
        draft.remarks.append(
            f"delays of about {delay:.3g} ms are shorter than light "
            "allows; they are likely milliseconds that were "
            f"read as microseconds, or seconds read as milliseconds; {_ADVICE}"
        )
    elif "delay" in draft.unitless and (
        delay > LIMITS.delay or (delay > LIMITS.delay / 10 and ratios and median(ratios) > LIMITS.slowness)
    ):
        draft.remarks.append(
            f"delays of about {delay:,.0f} were read as ms, but are likely microseconds; {_ADVICE}"
        )


def check_demands(draft: Draft, network: Network, demands: list[Demand]) -> None:
    capacity = sum(link.capacity for link in network.links)
    if draft.is_own_format or sum(demand.bandwidth for demand in demands) <= LIMITS.traffic * capacity:
        return
    if (times := busiest_slot(demands) / capacity) > LIMITS.traffic:
        draft.remarks.append(
            f"the traffic is {times:,.0f} times the capacity of all "
            "links; it is likely in kbit/s or bit/s, or "
            f"the capacities in Gbit/s; {_ADVICE}"
        )


def busiest_slot(demands: list[Demand]) -> float:
    """Its total traffic."""
    steps: dict[float, float] = defaultdict(float)
    for demand in demands:
        steps[demand.start or 0] += demand.bandwidth
        steps[demand.end or inf] -= demand.bandwidth
    return max(accumulate(steps[time] for time in sorted(steps)), default=0.0)
