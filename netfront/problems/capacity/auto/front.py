"""Offering plans to the front, and pinning those that thinning must spare."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Floats, FloatTable, Ints, IntTable, zero_ints
from netfront.core.numbers import SLACK
from netfront.forwarding.scenarios.conditions import EXCESSES
from netfront.model.pareto import in_unit_box
from netfront.model.space import BREACH_COLUMN
from netfront.problems.capacity.auto.grid import stand_ins
from netfront.problems.capacity.auto.staircase import Staircase, descend, offer_plans
from netfront.problems.capacity.moves import CapacitySpace
from netfront.search.archive import remove
from netfront.search.run import Run
from netfront.search.tuning import TUNING as ENGINE_TUNING


class FrontTuning(NamedTuple):
    """Which plans are pinned, and how many are offered in one step."""

    pinned_ceilings: tuple[float, ...] = (1.0, 0.8, 0.9, 0.7, 0.5, 0.6, 0.75)
    """The cheapest plans under these ceilings are what planners ask for, so thinning spares them."""
    plans_per_step: int = 1000
    """The number of plans that are offered between two chances to stop the search."""


TUNING = FrontTuning()


class FrontKeeper:
    """The way into one thread's archive. It thins a full archive, but first pins what planners ask for."""

    def __init__(self, space: CapacitySpace, run: Run, peak: str | None, ceilings: Floats) -> None:
        self.space = space
        self.run = run
        self.objectives: tuple[str, ...] = space.model.problem.objectives
        self.peak = peak
        """The peak that the ceilings are for, or None if neither peak is an objective."""
        self.staircase = Staircase(
            state=space.state,
            archive=run.open_roomy_archive(),
            rivals=np.zeros((0, 0)),
            rival_prices=np.zeros(0),
            ceilings=ceilings,
            prices=ceilings.copy(),
        )
        self.pinned_ranks: dict[object, tuple[float, ...]] = {}
        """For each pinned plan, its breach and then what it was chosen for."""
        # Offering no plans compiles the kernel, so that a later job with an excess need not.
        offer_plans(self.staircase, zero_ints(0), zero_ints(0, 0))

    def descend(self, flow: Floats, floor: float) -> None:
        """Offer the staircase from the current plan down to a floor on the peak."""
        self.staircase.prices.fill(np.inf)
        self.staircase.ceilings_reached = 0
        while not descend(self.staircase, flow, floor):
            self._make_room()

    def offer(self, links: Ints, options: IntTable) -> None:
        """Offer the plans that give some links a row of options each, and are otherwise the current plan."""
        offered = offer_plans(self.staircase, links, options)
        while offered < len(options):
            self._make_room()
            offered += offer_plans(self.staircase, links, options[offered:])

    def offer_in_steps(self, links: Ints, options: IntTable) -> Iterator[None]:
        """Offer many plans. The pins are up to date whenever the search may be stopped."""
        for first in range(0, len(options), TUNING.plans_per_step):
            if first:
                yield
            self.offer(links, options[first : first + TUNING.plans_per_step])
            self.note_if_improved()

    def note_if_improved(self) -> bool:
        """Note the front if a plan has entered it since the last call, and return whether one has."""
        has_improved = self.staircase.has_improved_front
        self.staircase.has_improved_front = False
        if has_improved:
            self.note()
        return has_improved

    def _make_room(self) -> None:
        self.note()
        if len(self.objectives) > 2 and self._excess_goals():
            self._thin_by_grid()
        else:
            self.run.thin_front()

    def _thin_by_grid(self) -> None:
        """A single set can fill the archive many times over, and the search cannot be stopped meanwhile."""
        points = in_unit_box(self.run.values()[:, :BREACH_COLUMN])
        rank = points.sum(axis=1)
        numerator, denominator = ENGINE_TUNING.kept_fraction
        kept = stand_ins(points, rank, len(points) * numerator // denominator)
        extremes = [np.lexsort([rank, column])[0] for column in points.T]
        dropped = np.setdiff1d(np.arange(len(points)), np.union1d(kept, extremes))
        # Going backwards is safe, because a removal only moves the last member.
        for member in dropped[::-1].tolist():
            remove(self.run.archive, member)

    def note(self) -> None:
        """Renew the staircase's rivals and the pinned plans from the front as it is now."""
        values = self.run.values()
        prices = np.zeros(len(values))
        if "price" in self.objectives:
            prices = values[:, self.objectives.index("price")]
        cheapest_first = np.argsort(prices, kind="stable")
        self.staircase.rivals = values[cheapest_first]
        self.staircase.rival_prices = prices[cheapest_first]
        # If there is no room for all pinned plans, those that were pinned first are spared.
        for names in self._excess_goals():
            excess = values[:, [self.objectives.index(name) for name in names]].sum(axis=1)
            member = cheapest_first[excess[cheapest_first].argmin()]
            self._pin(names, member, values, (excess[member], prices[member]))
        if self.peak is None:
            return
        peaks = values[cheapest_first, self.objectives.index(self.peak)]
        for ceiling in TUNING.pinned_ceilings:
            members = cheapest_first[peaks <= ceiling + SLACK]
            if len(members):
                self._pin(ceiling, members[0], values, (prices[members[0]],))

    def _excess_goals(self) -> list[tuple[str, ...]]:
        """A planner wants to end all of the job's excesses together, or one of them."""
        names = tuple(name for name in EXCESSES if name in self.objectives)
        each_alone = [(name,) for name in names]
        return [names, *each_alone] if len(names) > 1 else [*each_alone]

    def _pin(self, goal: object, member: int, values: FloatTable, merit: tuple[float, ...]) -> None:
        """Pin a plan for a goal, unless a better one is pinned, which thinning may have dropped."""
        rank = values[member, BREACH_COLUMN], *merit
        if rank <= self.pinned_ranks.get(goal, rank):
            self.pinned_ranks[goal] = rank
            self.space.pinned_plans[goal] = self.run.genes(member).copy(), values[member]
