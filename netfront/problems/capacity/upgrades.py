"""Each link's upgrade options: the purchases that give more capacity than any which costs no more.

Finding them is a knapsack problem, solved once for every capacity by dynamic programming over Pareto sets.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Floats, Ints, IntTable, floats, offsets, zero_ints
from netfront.core.offers import MOST_UNITS
from netfront.problems.capacity.catalogue import Catalogue

_LEAST_CAPACITY = 1e-9
"""Even a link that needs nothing more is taken to want this much, so that it has one option to buy."""


class UpgradeTuning(NamedTuple):
    """Where a link's options end, since an offer without `max_count` would let them go on for ever."""

    low_utilization: float = 0.25
    """An offer without `max_count` can be bought until the link's utilisation is down to this."""
    low_share_of_today: float = 0.5
    """It can be bought further, until that is down to this share of today's peak and of the job's limit."""
    flow_margin: float = 2.0
    """With new links on offer, any link is taken to carry up to this many times today's highest flow."""
    target_margin: float = 2.0
    """A further factor on that flow for a target or a limit, since stopping short of those is worse."""
    most_options: int = 3000
    """A link's options are thinned evenly to this many, which may make its purchases a little dearer."""


TUNING = UpgradeTuning()


@dataclass(frozen=True)
class UpgradeOptions:
    """The options of all links, laid end to end. Each link's rise in price, from buying nothing."""

    first_option: Ints
    """Where each link's options start in `capacity` and `price`."""
    capacity: Floats
    """The link's capacity with each option, including what is installed. A link that is not built has 0."""
    price: Floats
    offers: list[Ints]
    """The offers that are for each link."""
    counts: list[IntTable]
    """For each link, the units that each of its options (row) buys of each of its offers (column)."""
    thinned_links: list[int]
    """The links whose options reached `most_options`, so that some may have been left out."""


def find_upgrade_options(catalogue: Catalogue, wanted: Floats) -> UpgradeOptions:
    """`wanted` is, for each link, the capacity beyond which offers without a `max_count` are of no use."""
    offers_by_link = np.argsort(catalogue.link, kind="stable")
    first_offer = offsets(np.bincount(catalogue.link, minlength=len(wanted)))
    offers = [offers_by_link[start:end] for start, end in pairwise(first_offer)]
    counts = []
    capacities = []
    prices = []
    thinned_links = []
    for link, offers_of_link in enumerate(offers):
        options, is_thinned = _options_of(catalogue, offers_of_link, wanted[link] - catalogue.installed[link])
        if is_thinned:
            thinned_links.append(link)
        added_capacity, price = _capacity_and_price(catalogue, offers_of_link, options)
        counts.append(options)
        capacities.append(added_capacity + catalogue.installed[link])
        prices.append(price)
    return UpgradeOptions(
        first_option=offsets([len(options) for options in counts]),
        capacity=floats(np.concatenate(capacities)),
        price=floats(np.concatenate(prices)),
        offers=offers,
        counts=counts,
        thinned_links=thinned_links,
    )


def _capacity_and_price(catalogue: Catalogue, offers: Ints, counts: IntTable) -> tuple[Floats, Floats]:
    """The capacity that each row of counts adds, and its price with the set-up of each offer that it uses."""
    price = counts @ catalogue.price[offers] + (counts > 0) @ catalogue.setup_price[offers]
    return counts @ catalogue.capacity[offers], price


def _options_of(catalogue: Catalogue, offers: Ints, wanted: float) -> tuple[IntTable, bool]:
    """A row of counts for each option of a link that wants so much more, and whether they were thinned."""
    is_endless = (catalogue.max_count[offers] == MOST_UNITS).any()
    enough = max(wanted, _LEAST_CAPACITY) if is_endless else np.inf
    nothing = zero_ints(1, len(offers))
    options = nothing
    most_rows = 0
    for offer, one_unit in zip(offers, np.eye(len(offers), dtype=np.int32), strict=True):
        useful_units = min(catalogue.max_count[offer], np.ceil(enough / catalogue.capacity[offer]))
        # The first unit is added by itself, because only that one pays for the set-up.
        with_offer = options + one_unit
        for bundle in _bundles(int(useful_units) - 1):
            with_bundle = with_offer + bundle * one_unit
            with_offer = _unbeaten(catalogue, offers, np.vstack([with_offer, with_bundle]), enough)
            most_rows = max(most_rows, len(with_offer))
        options = _unbeaten(catalogue, offers, np.vstack([options, with_offer]), enough)
        most_rows = max(most_rows, len(options))
    # Capacity that is free beats buying nothing, but that must stay the first option.
    if options[0].any():
        options = np.vstack([nothing, options])
    return options, most_rows == TUNING.most_options


def _bundles(units: int) -> Iterator[int]:
    """Bundles of 1, 2, 4 and so on, and then the rest. Any count up to `units` is the sum of some of them."""
    bundle = 1
    while units > 0:
        yield min(bundle, units)
        units -= bundle
        bundle *= 2


def _unbeaten(catalogue: Catalogue, offers: Ints, counts: IntTable, enough: float) -> IntTable:
    """Keep the rows that give more capacity, up to `enough`, than any which costs no more; cheapest first."""
    capacity, price = _capacity_and_price(catalogue, offers, counts)
    useful_capacity = capacity.clip(max=enough)
    order = np.lexsort([counts.sum(axis=1), -useful_capacity, price])
    most_so_far = np.maximum.accumulate(useful_capacity[order])
    gives_more = np.append(True, useful_capacity[order][1:] > most_so_far[:-1])
    rows = order[gives_more]
    evenly_spaced = np.linspace(0, len(rows) - 1, min(len(rows), TUNING.most_options))
    return counts[rows[evenly_spaced.round().astype(int)]]
