"""Netfront's own search for routing.

It works in rounds of growing effort. Each round first goes for each objective's best, and then for a
row of aims between those ends. An aim weighs the objectives that are sums and puts ceilings on those
that are maxima; `negotiation` pursues it, starting from where the last aim ended.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from netfront.compiled import kernel
from netfront.core.arrays import Floats, ints
from netfront.core.numbers import SLACK
from netfront.problems.routing.candidates import Candidates, new_candidates, promote
from netfront.problems.routing.exploring import explore
from netfront.problems.routing.moves import RoutingSpace
from netfront.problems.routing.negotiation import Negotiation, negotiate
from netfront.problems.routing.pricing import new_pricing
from netfront.problems.routing.references import utilization_bound
from netfront.problems.routing.state import (
    CHANGES,
    EXCESS,
    MAX_DELAY,
    MAX_UTILIZATION,
    MEAN_DELAY,
    highest_utilization,
    load_genes,
)
from netfront.search.run import Run
from netfront.search.thinning import thin

_FIRST_AIMS, _FIRST_SWEEPS, _FEWEST_SWEEPS = 8, 12, 8
_MOST_AIMS = 200
_NO_CEILING = 1e12
_EXPLORED_DEMANDS = 200  # among many more, one demand hardly moves the front
_FLOOR_SHARE = 0.2  # of a round's effort, for the least utilisation


@dataclass(frozen=True)
class Aim:
    shares: Floats
    """The weight of each summed objective, relative to its range."""
    ceiling: float = np.inf
    max_delay: float = np.inf
    accepts_excess: bool = True
    """While no plan keeps the utilisation limit, take it to be out of reach."""


class RoutingSearch:
    def __init__(self, space: RoutingSpace, run: Run) -> None:
        self.space, self.run, self.routes, self.model = space, run, space.routes, space.model
        self.rng = run.rng
        self.column = {int(measure): column for column, measure in enumerate(self.routes.objectives)}
        self.summed = [measure for measure in self.column if measure not in (MAX_UTILIZATION, MAX_DELAY)]
        self.even_shares = np.ones(len(self.summed))
        self.pricing = new_pricing(self.routes)
        self.negotiation = self._new_negotiation()
        self.floor_step = 0.3
        self.floor_worth = np.zeros_like(self.pricing.worth)
        self.seen = np.empty((0, len(self.column)))

    def _new_negotiation(self) -> Negotiation:
        demands, graph, movable = self.model.demands, self.model.graph, self.space.movable
        order = ints(self.rng.permutation(movable) if len(movable) < 20_000 else movable)
        sizes = demands.bandwidth[order] + demands.bandwidth.mean() + 1e-9
        # Searches for one demand cost as much as a whole tree. They matter where a tree's prices are far off.
        is_particular = (
            len(demands.period_slots) > 1 or np.isfinite(demands.max_delay).any() or MAX_DELAY in self.column
        )
        return Negotiation(
            pricing=self.pricing,
            candidates=new_candidates(
                self.pricing,
                self.space.tables,
                self.run.random,
                int(np.clip(25_000 / (len(order) + 1), 5, 16)),
            ),
            archive=self.run.open_front(),
            random=self.run.random,
            order=order,
            size_below=sizes.cumsum() / sizes.sum(),
            typical_bandwidth=float(demands.bandwidth.mean()) + 1e-9,
            moves_per_offer=1 + len(order) // 200,
            searches_per_sweep=1 + int(len(order) * (1 / graph.node_count + 0.05 * is_particular)),
            sweeps_per_renewal=int(np.clip(3 * graph.node_count**2 / max(len(order), 1), 3, 100)),
        )

    def search(self) -> Iterator[None]:
        yield from self._offer_first_plans()
        if len(self.space.movable) == 0:
            return
        aims, sweeps, most_aims = (
            _FIRST_AIMS,
            _FIRST_SWEEPS,
            np.clip(self.run.search.max_solutions, 20, _MOST_AIMS),
        )
        while True:
            yield from self._round(aims, sweeps)
            pace = self.run.pace()
            # Triple the effort, unless that would leave too little for the round after.
            wanted = 3 * aims * sweeps
            affordable = (1 - self.run.progress()) / pace / len(self.space.movable) * (1 - _FLOOR_SHARE)
            effort = affordable if affordable < 4 * wanted else wanted
            aims = int(
                np.clip(min(np.sqrt(effort) * 2, effort / _FEWEST_SWEEPS), 2, most_aims / self.run.threads)
            )
            sweeps = max(int(effort / aims), _FEWEST_SWEEPS)

    def _offer_first_plans(self) -> Iterator[None]:
        for genes in self.space.first_plans():
            load_genes(self.routes, genes)
            _promote_all(self.negotiation.candidates)
            self.run.offer()
            self.seen = np.vstack([self.seen, self.routes.values[:-1]])
            yield

    def _round(self, aims: int, sweeps: int) -> Iterator[None]:
        if MAX_UTILIZATION in self.column or self._is_over_the_limit():
            yield from self._lower_the_floor(int(aims * sweeps * _FLOOR_SHARE))
        self.pricing.worth.fill(0)
        for aim in self._aims(aims):
            yield from self._pursue(aim, sweeps)
        yield from self._explore(aims * sweeps * min(len(self.space.movable), _EXPLORED_DEMANDS) // 4)

    def _is_over_the_limit(self) -> bool:
        return self.run.archive.values[0, -1] > self.routes.lateness

    def _explore(self, evaluations: int) -> Iterator[None]:
        end = self.run.moves.evaluations + evaluations
        for _ in self.run.in_counted_slices(
            self.negotiation, lambda until: explore(self.negotiation, min(until, end))
        ):
            yield
            if self.run.moves.evaluations >= end:
                return

    def _lower_the_floor(self, effort: int) -> Iterator[None]:
        """Ask for a little less utilisation than the least so far, and for less of a step after a failure."""
        pricing, attempts = self.pricing, 6
        for attempt in range(attempts):
            if MAX_UTILIZATION in self.column and attempt == 0:
                values = self.run.values()
                load_genes(self.routes, self.run.genes(int(values[:, self.column[MAX_UTILIZATION]].argmin())))
                pricing.worth[:] = self.floor_worth
            least = self._least_utilization()
            proven = self.space.bounds.get("max_utilization", 0.0)
            if least <= proven + SLACK:
                break
            ceiling = max(least * (1 - self.floor_step), proven, least / 100)
            yield from self._pursue(
                Aim(self.even_shares, ceiling, accepts_excess=False), max(effort // attempts, _FIRST_SWEEPS)
            )
            self.space.prove("max_utilization", utilization_bound(self.space, pricing.worth))
            gain = 1 - self._least_utilization() / least
            self.floor_step = np.clip(
                1.5 * gain if gain > self.floor_step / 2 else self.floor_step / 3, 0.002, 0.5
            )
        self.floor_worth[:] = pricing.worth

    def _least_utilization(self) -> float:
        present = highest_utilization(self.routes)
        if MAX_UTILIZATION not in self.column:
            return present
        return min(present, self.run.values()[:, self.column[MAX_UTILIZATION]].min())

    def _aims(self, count: int) -> list[Aim]:
        """Spread over the weights and over the front so far, in an order that keeps each step short."""
        points = self.run.values()[:, :-1]
        points = points[thin(points, count)]
        maxima = [measure for measure in (MAX_UTILIZATION, MAX_DELAY) if measure in self.column]
        place = (np.arange(count) + self.rng.random()) / count
        places = np.column_stack([place, *(self.rng.permutation(place) for _ in range(len(self.summed) + 1))])
        ceilings = {}
        for axis, measure in enumerate(maxima):
            known = np.sort(points[:, self.column[measure]])
            low = self.space.bounds["max_delay"] + SLACK if measure == MAX_DELAY else known[0]
            ceilings[measure] = np.interp(
                places[:, axis], np.linspace(0, 1, len(known) + 1), [*known, known[-1]]
            )
            ceilings[measure] = (3 * ceilings[measure] + low + places[:, axis] * (known[-1] - low)) / 4
        shares = -np.log(places[:, len(maxima) :][:, : len(self.summed)])
        if len(self.summed) == 2:
            odds = places[:, len(maxima)]
            shares = np.column_stack([odds, 1 - odds]) ** 2
        shares /= shares.sum(axis=1, keepdims=True)
        unbounded = np.full(count, np.inf)
        aims = list(
            map(Aim, shares, ceilings.get(MAX_UTILIZATION, unbounded), ceilings.get(MAX_DELAY, unbounded))
        )
        tour = _short_tour(np.column_stack([places[:, : len(maxima)], shares]))
        ends = [Aim(end + 1e-3) for end in np.eye(len(self.summed))]
        if MAX_DELAY in self.column:
            ends.append(Aim(self.even_shares, max_delay=self.space.bounds["max_delay"] + SLACK))
        return ends + [aims[stop] for stop in tour]

    def _weights(self, shares: Floats) -> Floats:
        points = self.run.values()[:, :-1]
        span = np.ptp(
            points if len(points) > 2 * len(self.column) else np.vstack([points, self.seen]), axis=0
        )
        span = np.where(span > 0, span, np.maximum(self.seen.max(axis=0) / 10, 1e-9))
        weights = np.zeros_like(self.pricing.weights)
        for measure, share in zip(self.summed, shares, strict=True):
            weights[measure] = share / span[self.column[measure]]
        return weights

    def _pursue(self, aim: Aim, sweeps: int) -> Iterator[None]:
        pricing, negotiation, demands = self.pricing, self.negotiation, self.model.demands
        weights = self._weights(aim.shares)
        typical = np.maximum(self.routes.measures, 0)
        typical[CHANGES] = len(demands)
        unit = float(weights @ typical) / (demands.bandwidth.sum() or 1) or 1.0
        weights[MEAN_DELAY] /= demands.volume.sum() or 1
        pricing.weights[:] = weights / unit
        capacity = self.model.graph.capacity[:, None]
        pricing.ceiling[:] = capacity * min(aim.ceiling, self.model.binding_limit, _NO_CEILING)
        if aim.accepts_excess and self._is_over_the_limit():
            if self.rng.random() < 0.5:  # look for less excess
                pricing.weights[EXCESS] = capacity.mean() * 10 ** self.rng.uniform(0, 3)
                pricing.ceiling[:] = capacity * min(max(aim.ceiling, self.model.binding_limit), _NO_CEILING)
            else:  # do better with the excess that there is
                load_genes(self.routes, self.run.genes(int(self.rng.integers(self.run.archive.size))))
                np.maximum(capacity * self.model.binding_limit, self.routes.flow, out=pricing.ceiling)
        pricing.max_delay = aim.max_delay
        negotiation.sweeps, negotiation.sweep = sweeps, 0
        # Few demands are coarse, and need heat to pass each other. Many settle like a fluid.
        negotiation.heat = np.clip(20 / len(demands), 0.015, 1.0) * np.exp(self.rng.uniform(-1, 1))
        for _ in self.run.in_counted_slices(negotiation, partial(negotiate, negotiation)):
            yield
            if negotiation.sweep == sweeps:
                return


def search(space: RoutingSpace, run: Run) -> Iterator[None]:
    return RoutingSearch(space, run).search()


def _short_tour(places: Floats) -> list[int]:
    """Nearest neighbour, from the place that is highest on the first axis."""
    if places.shape[1] == 0:
        return list(range(len(places)))
    tour, waiting = [int(places[:, 0].argmax())], np.ones(len(places), bool)
    while len(tour) < len(places):
        waiting[tour[-1]] = False
        tour.append(int(np.where(waiting, np.abs(places - places[tour[-1]]).sum(axis=1), np.inf).argmin()))
    return tour


@kernel
def _promote_all(candidates: Candidates) -> None:
    for demand in range(len(candidates.count)):
        promote(candidates, demand, candidates.pricing.routes.path[demand])
