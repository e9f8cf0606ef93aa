"""The front of price against the excesses for one set of new links, and how far from exact it is.

A peak beside an excess is handled by ceilings: each value that the peak can take sets a floor under every
link's option, and leaves a knapsack. The ceilings are taken from coarse to fine, first by their hulls and
then by merging, so that a search which is cut short still covers the whole front.
"""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Floats, Ints
from netfront.core.documents import examples_of
from netfront.core.numbers import SLACK, rounded_up
from netfront.forwarding.scenarios.conditions import EXCESSES, PEAKS
from netfront.problems.capacity.auto.front import FrontKeeper
from netfront.problems.capacity.auto.knapsack import FIRST_EXCESS, PRICE, Plans
from netfront.problems.capacity.auto.option_table import OptionTable
from netfront.problems.capacity.state import load_genes


class ExcessTuning(NamedTuple):
    """Which hulls and ceilings come first."""

    mixes: tuple[float, ...] = (0.2, 0.5, 0.8)
    """With both excesses, the first one's weight in each hull of their sum. Each also has its own hull."""
    first_ceiling_ratio: float = 2.0
    """The ratio between the first ceilings on a peak. Each further round takes its square root."""


TUNING = ExcessTuning()


class ExcessFront:
    """The work on the set of links that the space's current plan builds."""

    def __init__(self, keeper: FrontKeeper) -> None:
        self.keeper = keeper
        self.space = keeper.space
        self.table = OptionTable(self.space)
        self.excesses = [name for name in EXCESSES if name in keeper.objectives]
        self.peaks = [name for name in PEAKS if name in keeper.objectives]
        self.has_price = "price" in keeper.objectives
        self.errors: dict[bytes, Floats] = {}
        """For each floor that has been tried, the error of the plans that were offered for it."""
        self.price_gap = 0.0
        """The most by which the hulls overpay for any level of one excess, whatever the other is."""
        self.peak_error = np.inf if self.peaks else 0.0
        """The share by which a peak may be too high, because ceilings in between have not been tried."""

    def offer_hulls(self, floor: Ints) -> list[Plans]:
        """Offer the hulls above a floor, and return each excess's own."""
        knapsack = self.table.knapsack(floor)
        weights = list(np.eye(len(self.excesses)))
        if len(self.excesses) > 1:
            scale = knapsack.lowest_values[FIRST_EXCESS:].clip(SLACK)
            weights += [np.array([mix, 1 - mix]) / scale for mix in TUNING.mixes]
        hulls = [knapsack.hull(each) for each in weights]
        load_genes(self.space.state, floor)
        for hull in hulls:
            self.keeper.offer(hull.links, hull.options)
        # Where the price does not count, the end of a hull beats all other plans.
        self.errors[floor.tobytes()] = hulls[0].error if self.has_price else np.zeros_like(hulls[0].error)
        own_hulls = hulls[: len(self.excesses)]
        self.price_gap = max(self.price_gap, *(hull.price_gap for hull in own_hulls))
        return own_hulls

    def merge(self, floor: Ints) -> Iterator[None]:
        """Offer the whole front above a floor. That counts as one evaluation."""
        plans = yield from self.table.knapsack(floor).merge()
        load_genes(self.space.state, floor)
        yield from self.keeper.offer_in_steps(plans.links, plans.options)
        self.errors[floor.tobytes()] = np.minimum(plans.error, self.errors.get(floor.tobytes(), np.inf))
        self.keeper.run.moves.evaluations += 1

    def complete(self) -> Iterator[None]:
        """Offer every plan of this set that could be on the front."""
        floors = []
        for round_of_ceilings, peak_error in self._rounds():
            for ceilings in round_of_ceilings:
                floor = self.table.floor(ceilings)
                if floor.tobytes() not in self.errors:
                    self.offer_hulls(floor)
                    self.keeper.note_if_improved()
                    self.keeper.run.moves.evaluations += 1
                    yield
                floors.append(floor.tobytes())
            self.peak_error = peak_error
        for key in dict.fromkeys(floors):
            if self.errors[key].any():
                yield from self.merge(np.frombuffer(key, np.int32).copy())
                yield

    def _rounds(self) -> Iterator[tuple[Iterator[Mapping[str, float]], float]]:
        """Yield ever finer choices of ceilings, each with its error, until one has them all."""
        ceilings = [self.table.ceilings(peak) for peak in self.peaks]
        if not self.has_price:
            ceilings = [of_peak[-1:] for of_peak in ceilings]
        ratio = TUNING.first_ceiling_ratio
        error = np.inf
        while error > 0:
            choices = [_spaced(of_peak, ratio) for of_peak in ceilings]
            error = max((error_of_choice for _, error_of_choice in choices), default=0.0)
            combinations = product(*(chosen for chosen, _ in choices))
            yield (dict(zip(self.peaks, each, strict=True)) for each in combinations), error
            ratio **= 0.5

    def warnings(self) -> list[str]:
        """Say by how much the plans that have been offered so far may miss this set's exact front."""
        link_ids = self.space.model.graph.link_ids
        thinned_links = [link_ids[link] for link in self.space.upgrade_options.thinned_links]
        if thinned_links:
            return [
                f"the front may not be exact: there are too many ways to widen {examples_of(thinned_links)}, "
                "so only an even selection was tried; offer larger units"
            ]
        error = np.max(list(self.errors.values()), axis=0)
        if not error.any() and not self.peak_error:
            return []
        sentences = ["the exact front is too large for this search, so better plans may exist"]
        if np.isfinite([*error, self.peak_error]).all():
            losses = " and ".join(self._losses(error))
            sentences.append(f"For any plan, the search found one that {losses}, and is no worse otherwise")
        if self.has_price and (len(self.excesses) > 1 or np.isinf(self.peak_error)):
            gap = rounded_up(self.price_gap, 2)
            sentences.append(
                f"It found any level of one excess alone for at most {gap} above the least price"
            )
        sentences.append("Keeping only max_solutions of its plans may add to that")
        return [". ".join(sentences)]

    def _losses(self, error: Floats) -> Iterator[str]:
        if error[PRICE]:
            yield f"costs at most {rounded_up(error[PRICE], 2)} more"
        for name, excess in zip(self.excesses, error[FIRST_EXCESS:], strict=True):
            if excess:
                yield f"has at most {rounded_up(excess, 2)} Mbit/s more {name}"
        if self.peak_error:
            yield f"has a peak at most {rounded_up(100 * self.peak_error, 2)}% higher"


def _spaced(ceilings: Floats, ratio: float) -> tuple[Floats, float]:
    """Choose ceilings about a ratio apart. Also return the most by which the next higher one passes any."""
    if len(ceilings) == 1:
        return ceilings, 0.0
    positive = ceilings.clip(SLACK)
    bands = np.floor(np.log(positive[0] / positive) / np.log(ratio))
    _, highest, band_of_ceiling = np.unique(bands, return_index=True, return_inverse=True)
    error = (positive[highest[band_of_ceiling]] / positive).max() - 1
    return ceilings[np.union1d(highest, [len(ceilings) - 1])], error
