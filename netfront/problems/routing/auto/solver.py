"""Turning a subproblem into weights and ceilings in the kernels' units, and running its negotiation."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.core.arrays import Floats, Ints
from netfront.problems.routing.auto.candidates import promote_present_paths
from netfront.problems.routing.auto.local_search import blend
from netfront.problems.routing.auto.negotiation import negotiate
from netfront.problems.routing.auto.pricing import new_pricing
from netfront.problems.routing.auto.subproblems import Objectives, Subproblem
from netfront.problems.routing.auto.tuning import TUNING
from netfront.problems.routing.auto.turns import new_negotiation
from netfront.problems.routing.moves import RoutingSpace
from netfront.problems.routing.state import BREACH, CHANGES, MEAN_DELAY, load_genes
from netfront.search.run import Run

_NO_CEILING = 1e12
"""The utilisation that stands in for an infinite ceiling, since prices are computed from the ceiling."""
_LEAST_SPAN = 1e-9
"""The range given to an objective that is zero in every known plan, so that it can be divided by."""


class SubproblemSolver:
    """Solves one thread's subproblems in turn. Its generators yield whenever the search may be stopped."""

    def __init__(self, space: RoutingSpace, run: Run) -> None:
        self.space = space
        self.run = run
        self.model = space.model
        self.routes = space.routes
        self.objectives = Objectives(self.routes.objectives)
        self.pricing = new_pricing(self.routes)
        self.negotiation = new_negotiation(space, run, self.pricing)
        self.blends = self.negotiation.large_count < len(self.negotiation.turn_order)
        """Whether to blend each subproblem's plan with the one before, which suits many small demands."""
        self._first_values = np.empty((0, len(self.objectives.column)))
        """The values of the first plans, which give the objectives a range while the front is small."""

    def offer_first_plans(self) -> Iterator[None]:
        """Put the space's first plans in the archive, and make their paths the first candidates."""
        for genes in self.space.first_plans():
            load_genes(self.routes, genes)
            promote_present_paths(self.negotiation.candidates)
            self.run.offer()
            self._first_values = np.vstack([self._first_values, self.routes.values[:-1]])
            yield

    def is_front_over_limit(self) -> bool:
        """Return whether every plan found so far has a breach of utilisation."""
        # A smaller breach dominates outright, so all plans in the archive have the same.
        least_breach = self.run.archive.values[0, -1]
        return least_breach > self.routes.unavoidable_lateness

    def solve(self, subproblem: Subproblem, sweeps: int) -> Iterator[None]:
        """Set the prices up for a subproblem, and let the demands negotiate for a number of sweeps."""
        self._set_weights(subproblem.shares)
        self._set_ceilings(subproblem)
        negotiation = self.negotiation
        negotiation.sweep_count = sweeps
        negotiation.sweep = 0
        negotiation.start_temperature = self._draw_start_temperature()
        former_genes = self.routes.path.copy()
        for _ in self.run.in_counted_slices(negotiation, partial(negotiate, negotiation)):
            yield
            if negotiation.sweep == sweeps:
                break
        if self.blends:
            yield from self._blend_towards(former_genes)

    def _objective_spans(self) -> Floats:
        """Return the range of each objective on the front so far. No range is zero."""
        values = self.run.values()[:, :-1]
        is_front_small = len(values) <= 2 * len(self.objectives.column)
        if is_front_small:
            values = np.vstack([values, self._first_values])
        spans = np.ptp(values, axis=0)
        flat_spans = np.maximum(self._first_values.max(axis=0) / TUNING.flat_span_divisor, _LEAST_SPAN)
        return np.where(spans > 0, spans, flat_spans)

    def _set_weights(self, shares: Floats) -> None:
        """Weigh each summed objective by its share over its range, scaled so that a Mbit/s costs about 1."""
        demands = self.model.demands
        spans = self._objective_spans()
        weights = np.zeros_like(self.pricing.weights)
        for measure, share in zip(self.objectives.sums, shares, strict=True):
            weights[measure] = share / spans[self.objectives.column[measure]]
        typical_measures = np.maximum(self.routes.measures, 0)
        typical_measures[CHANGES] = len(demands)
        cost_per_mbps = float(weights @ typical_measures) / (demands.bandwidth.sum() or 1)
        weights[MEAN_DELAY] /= demands.volume.sum() or 1
        self.pricing.weights[:] = weights / (cost_per_mbps or 1.0)

    def _set_ceilings(self, subproblem: Subproblem) -> None:
        """Set the ceilings on delay and flow, from the subproblem and from the job's utilisation limit."""
        self.pricing.max_delay = subproblem.max_delay
        is_over_limit = self.is_front_over_limit()
        if is_over_limit and self.model.ties_over_limit:
            # Coming closer to the limit earns nothing, so the limit is left out until some plan keeps it.
            self._cap_utilization(subproblem.max_utilization)
        elif not (is_over_limit and subproblem.accepts_breach):
            self._cap_utilization(min(subproblem.max_utilization, self.model.binding_limit))
        elif self.run.rng.random() < TUNING.less_breach_chance:
            self._seek_less_breach(subproblem)
        else:
            self._keep_present_breach()

    def _cap_utilization(self, utilization: float) -> None:
        self.pricing.ceiling[:] = self.model.graph.capacity[:, None] * min(utilization, _NO_CEILING)

    def _seek_less_breach(self, subproblem: Subproblem) -> None:
        """Charge for flow above the utilisation limit, at a random weight, in place of forbidding it."""
        decades = self.run.rng.uniform(0, TUNING.breach_weight_decades)
        self.pricing.weights[BREACH] = self.model.graph.capacity.mean() * 10**decades
        self._cap_utilization(max(subproblem.max_utilization, self.model.binding_limit))

    def _keep_present_breach(self) -> None:
        """Start from a random plan of the front, and allow each channel the breach that it has there."""
        member = int(self.run.rng.integers(self.run.archive.size))
        load_genes(self.routes, self.run.genes(member))
        flow_at_limit = self.model.graph.capacity[:, None] * self.model.binding_limit
        np.maximum(flow_at_limit, self.routes.flow, out=self.pricing.ceiling)

    def _draw_start_temperature(self) -> float:
        """Return a temperature that suits the number of demands, times a random factor from 1/e to e."""
        temperature = np.clip(TUNING.temperature_demands / len(self.model.demands), *TUNING.temperature_range)
        return temperature * np.exp(self.run.rng.uniform(-1, 1))

    def _blend_towards(self, other_genes: Ints) -> Iterator[None]:
        """Fill in the front between the present plan and another, and then return to the present plan."""
        present_genes = self.routes.path.copy()
        moves = self.run.moves
        self.negotiation.evaluations = moves.evaluations
        blend(self.negotiation, other_genes, TUNING.blend_steps, moves.evaluation_limit)
        moves.evaluations = self.negotiation.evaluations
        load_genes(self.routes, present_genes)
        self.run.thin_front()
        yield
