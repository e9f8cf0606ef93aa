"""Lowering the peak utilisation by ever lower ceilings, while raising the proven bound on it."""

from collections.abc import Iterator

import numpy as np

from netfront.core.arrays import Floats
from netfront.core.numbers import SLACK
from netfront.problems.routing.auto.solver import SubproblemSolver
from netfront.problems.routing.auto.subproblems import Subproblem
from netfront.problems.routing.auto.tuning import TUNING
from netfront.problems.routing.bottlenecks import cut_bottlenecks, priced_bottlenecks
from netfront.problems.routing.state import MAX_UTILIZATION, highest_utilization, load_genes


class PeakSearch:
    """One thread's attempts on the peak, which go on in each round from where the last round left them."""

    def __init__(self, solver: SubproblemSolver) -> None:
        self.solver = solver
        self.space = solver.space
        self.is_peak_an_objective = MAX_UTILIZATION in solver.objectives.maxima
        self.step = TUNING.first_peak_step
        """How far the next ceiling lies below the lowest peak so far, as a share of that peak."""
        self.multipliers = np.zeros_like(solver.pricing.multipliers)
        """The multipliers with which the last round's attempts ended."""

    def lower_peak(self, effort: int) -> Iterator[None]:
        """Spend about `effort` sweeps on ceilings a little below the lowest peak so far."""
        solver = self.solver
        if self.is_peak_an_objective:
            best_member = int(self._peaks_on_front().argmin())
            load_genes(solver.routes, solver.run.genes(best_member))
            solver.pricing.multipliers[:] = self.multipliers
        for _ in range(TUNING.peak_attempts):
            if self._is_near_bound(effort):
                break
            yield from self._attempt(effort)
        self.multipliers[:] = solver.pricing.multipliers

    def _attempt(self, effort: int) -> Iterator[None]:
        """Solve for one ceiling, and adapt the step to how much of it was gained."""
        former_peak = self._lowest_peak()
        bound = self.space.bottleneck.bound
        ceiling = max(former_peak * (1 - self.step), bound, former_peak / TUNING.deepest_peak_cut)
        is_probe = ceiling > bound and self.step == TUNING.first_peak_step
        full_sweeps = max(effort // TUNING.peak_attempts, TUNING.first_sweeps)
        subproblem = Subproblem(self.solver.objectives.even_shares, ceiling, accepts_breach=False)
        yield from self.solver.solve(subproblem, TUNING.probing_sweeps if is_probe else full_sweeps)
        yield from self._raise_bound(effort)
        gain = 1 - self._lowest_peak() / former_peak
        if gain > self.step / 2:
            next_step = TUNING.peak_step_growth * gain
        else:
            next_step = self.step / TUNING.peak_step_shrinkage
        self.step = np.clip(next_step, *TUNING.peak_step_range)

    def _raise_bound(self, effort: int) -> Iterator[None]:
        """Prove what the cuts in the present flows show, and then, if needed, what the prices show."""
        space = self.space
        former_bound = space.bottleneck.bound
        for bottleneck in cut_bottlenecks(space.model, space.routes.flow):
            space.prove_bottleneck(bottleneck)
        # A bound from prices is slow to compute, so a cut that the widest step has just found is tried first.
        has_found_early_cut = space.bottleneck.bound > former_bound and self.step == TUNING.first_peak_step
        if has_found_early_cut or self._is_near_bound(effort):
            return
        for bottleneck in priced_bottlenecks(space.model, space.tables, self.solver.pricing.multipliers):
            space.prove_bottleneck(bottleneck)
            yield

    def _is_near_bound(self, effort: int) -> bool:
        """Return whether the lowest peak is close enough to its bound. More effort asks for a smaller gap."""
        tolerance = TUNING.peak_tolerance / max(effort, 1)
        return self._lowest_peak() <= self.space.bottleneck.bound * (1 + tolerance) + SLACK

    def _lowest_peak(self) -> float:
        """Return the present plan's peak, or the lowest on the front if that is known and lower."""
        present_peak = highest_utilization(self.space.routes)
        if not self.is_peak_an_objective:
            return present_peak
        return min(present_peak, self._peaks_on_front().min())

    def _peaks_on_front(self) -> Floats:
        return self.solver.run.values()[:, self.solver.objectives.column[MAX_UTILIZATION]]
