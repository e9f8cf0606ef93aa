"""For each link, the purchases that are worth making: each gives more capacity than any that costs no more.

This is a knapsack problem, solved once for every capacity by dynamic programming over Pareto sets.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Floats, Ints, IntTable, floats, offsets, zero_ints
from netfront.core.offers import MOST_UNITS
from netfront.problems.capacity.catalogue import Catalogue


class LadderTuning(NamedTuple):
    """Where a ladder ends, since an offer without `max_count` would let it go on for ever."""

    low_utilization: float = 0.25
    """Such offers are bought until the peak is down to this."""
    low_share_of_today: float = 0.5
    """Or to this share of today's, or of the job's limit, if that is less."""
    flow_margin: float = 2.0
    """With new links on offer, any link is taken to carry up to this many times today's highest flow."""
    most_rungs: int = 3000
    """A link with more is thinned evenly, so its purchases may then be a little dearer than need be."""


TUNING = LadderTuning()


@dataclass(frozen=True)
class Ladders:
    """Each link's rungs, cheapest first, laid end to end. The first buys nothing."""

    first_rung: Ints
    capacity: Floats
    """With what is installed. A link that is not built has 0."""
    price: Floats
    offers: list[Ints]
    """Of each link."""
    counts: list[IntTable]
    """For each link, a row for each rung and a column for each of its offers."""


def build_ladders(catalogue: Catalogue, wanted: Floats) -> Ladders:
    """`wanted` is, for each link, the capacity beyond which offers without a `max_count` are of no use."""
    by_link, first = (
        np.argsort(catalogue.link, kind="stable"),
        offsets(np.bincount(catalogue.link, minlength=len(wanted))),
    )
    offers = [by_link[start:end] for start, end in pairwise(first)]
    counts = [
        _rungs(catalogue, own, more) for own, more in zip(offers, wanted - catalogue.installed, strict=True)
    ]
    capacity, price = zip(*map(_totals, [catalogue] * len(offers), offers, counts), strict=True)
    lengths = [len(rungs) for rungs in counts]
    total = np.concatenate(capacity) + np.repeat(catalogue.installed, lengths)
    return Ladders(offsets(lengths), floats(total), floats(np.concatenate(price)), offers, counts)


def _totals(catalogue: Catalogue, offers: Ints, counts: IntTable) -> tuple[Floats, Floats]:
    price = counts @ catalogue.price[offers] + (counts > 0) @ catalogue.setup_price[offers]
    return counts @ catalogue.capacity[offers], price


def _rungs(catalogue: Catalogue, offers: Ints, wanted: float) -> IntTable:
    is_endless = (catalogue.max_count[offers] == MOST_UNITS).any()
    enough = max(wanted, 1e-9) if is_endless else np.inf

    def unbeaten(counts: IntTable) -> IntTable:
        capacity, price = _totals(catalogue, offers, counts)
        capacity = capacity.clip(max=enough)
        order = np.lexsort([counts.sum(axis=1), -capacity, price])
        most_so_far = np.maximum.accumulate(capacity[order])
        rows = order[np.append(True, capacity[order][1:] > most_so_far[:-1])]
        return counts[
            rows[np.linspace(0, len(rows) - 1, min(len(rows), TUNING.most_rungs)).round().astype(int)]
        ]

    rungs = nothing = zero_ints(1, len(offers))
    for column, offer in enumerate(offers):
        unit = np.eye(len(offers), dtype=np.int32)[column]
        with_offer, bundle = rungs + unit, 1
        left = min(catalogue.max_count[offer], np.ceil(enough / catalogue.capacity[offer])) - 1
        while left > 0:  # any count is a sum of bundles of 1, 2, 4 and so on, and of what is left over
            bundle = int(min(bundle, left))
            with_offer = unbeaten(np.vstack([with_offer, with_offer + bundle * unit]))
            left, bundle = left - bundle, 2 * bundle
        rungs = unbeaten(np.vstack([rungs, with_offer]))
    return rungs if not rungs[0].any() else np.vstack([nothing, rungs])
