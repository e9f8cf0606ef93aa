"""A judge for changes of policies, which adds up their effects and simulates no failure again."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.exact import grid_for, snap_all
from netfront.core.arrays import NONE, Flags, Floats, Ints, IntTable, ints, no_indices
from netfront.model.base import Plan
from netfront.model.ip import IpModel
from netfront.rollout.changes import TODAY, Changes, Subset, all_of, members_of, only
from netfront.rollout.criterion import Criterion
from netfront.rollout.judge import Verdict
from netfront.rollout.network_judge import NetworkJudge
from netfront.rollout.policy_effects import ROUNDING, PolicyEffects, pairs_of, policy_effects
from netfront.rollout.stages import Loads, Stage, simulated_stage
from netfront.rollout.tuning import TUNING


class LoadSums(Struct):
    """The load in each cell of some `PolicyEffects`, with any subset of the changes loaded."""

    channel: Ints
    load: Floats
    first_effect: Ints
    """Where each change's entries start in `effect` and `effect_cell`."""
    effect_cell: Ints
    effect: Floats
    highest: Floats
    """Room for each channel's highest load."""


def _new_load_sums(effects: PolicyEffects, channel_count: int) -> LoadSums:
    # On one grid the sums are exact, so a subset's loads do not depend on the subsets that came before it.
    grid = grid_for(2 * (effects.load + abs(effects.effect).sum(axis=0)).max())
    return LoadSums(
        channel=effects.channel,
        load=snap_all(effects.load, grid),
        first_effect=ints(effects.effect.indptr),
        effect_cell=ints(effects.effect.indices),
        effect=snap_all(effects.effect.data, grid),
        highest=np.zeros(channel_count),
    )


@kernel
def _add_effect(sums: LoadSums, change: int, sign: float) -> None:
    """Load a change or, with a `sign` of -1, take it back."""
    for entry in range(sums.first_effect[change], sums.first_effect[change + 1]):
        sums.load[sums.effect_cell[entry]] += sign * sums.effect[entry]


@kernel
def _find_highest(sums: LoadSums, cell_count: int) -> None:
    """Fill in each channel's highest load among the first cells."""
    highest = sums.highest
    highest.fill(0.0)
    for cell in range(cell_count):
        channel = sums.channel[cell]
        highest[channel] = max(highest[channel], sums.load[cell])


def _reading_work(cell_count: int) -> float:
    return TUNING.call_work + TUNING.work_per_cell * cell_count


class SummingJudge(NetworkJudge):
    """Keeps the loads of one subset, and reaches the next by the changes in which the two differ."""

    def __init__(
        self,
        model: IpModel[Any],
        plan: Plan,
        changes: Changes,
        routes: tuple[IntTable, IntTable],
        on_work: Callable[[], None],
    ) -> None:
        super().__init__(model, plan, changes, on_work)
        effects = policy_effects(model, routes, self.with_failures, on_work)
        self._failure = effects.failure
        self._sums = _new_load_sums(effects, len(model.today.capacity))
        self._highest = self._sums.highest
        self._loaded: Subset = TODAY
        self._usual_cells = int((effects.failure == NONE).sum())
        self._judged_cells = self._cells_of(self.criterion)

        # A demand's delay is either today's or the plan's, so no step makes a demand late that neither does.
        self._pairs = pairs_of(model.scenarios, routes[0])
        self._is_always_late = bool((self.today.is_late & self.planned.is_late).any())
        self._late_until_loaded = self._changes_of_demands(self.today.is_late)
        self._late_once_loaded = self._changes_of_demands(self.planned.is_late)

    def _changes_of_demands(self, is_chosen: Flags) -> Subset:
        chosen_pairs = self.model.scenarios.pair_of_demand[is_chosen]
        return sum(map(only, np.flatnonzero(np.isin(self._pairs, chosen_pairs)).tolist()))

    def _cells_of(self, criterion: Criterion) -> int:
        return len(self._failure) if criterion.is_after_failures else self._usual_cells

    def examining_work(self) -> float:
        return _reading_work(self._judged_cells)

    def setback_work(self) -> float:
        return sum(_reading_work(self._cells_of(other)) for other in self.other_criteria)

    def has_setback(self, subset: Subset) -> bool:
        self.charge(self.setback_work())
        return bool(self.setbacks(lambda other: self._highest_loads(subset, self._cells_of(other))))

    def _highest_loads(self, subset: Subset, cell_count: int) -> Floats:
        """Each channel's highest load among the first cells, until the next call."""
        for change in members_of(subset ^ self._loaded):
            _add_effect(self._sums, change, 1.0 if subset & only(change) else -1.0)
        self._loaded = subset
        _find_highest(self._sums, cell_count)
        return self._highest

    def examine(self, subset: Subset) -> Verdict:
        self.charge(self.examining_work() + TUNING.work_per_change * (subset ^ self._loaded).bit_count())
        level = self.criterion.level_of(self._highest_loads(subset, self._judged_cells))
        peak = 0.0
        if self.model.problem.utilization_limit:
            peak = self.criterion.peak_of(self._highest_loads(subset, self._usual_cells))
        late_changes = (self._late_until_loaded & ~subset) | (self._late_once_loaded & subset)
        return Verdict(level, self.limits.penalty(peak, has_late=self._is_always_late or late_changes > 0))

    def stage(self, subset: Subset) -> Stage:
        """Only what concerns failures comes from the sums. The rest is quick to simulate from scratch."""
        if subset == all_of(self.count):
            return self.planned
        self.charge(self.examining_work())
        stage = simulated_stage(self.model, self.plan_of(subset), with_failures=False)
        if not self.with_failures:
            return stage
        worst = self._worst_loads(subset)
        target = self.model.scenarios.targets.after_failure
        failure_values = {
            "failure_utilization": self.criterion.peak_of(worst.load),
            "failure_excess": self.criterion.excess_of(worst.load, target),
            # A broken policy falls back on the IGP, so no policy changes which traffic is lost.
            "lost_bandwidth": self.today.values["lost_bandwidth"],
        }
        return replace(stage, values=stage.values | failure_values, worst=worst)

    def _worst_loads(self, subset: Subset) -> Loads:
        highest = self._highest_loads(subset, len(self._failure)).copy()
        channel = self._sums.channel
        worst_cells = np.flatnonzero(self._sums.load >= highest[channel] - ROUNDING * highest.max())
        channels, first = np.unique(channel[worst_cells], return_index=True)
        failure = no_indices(len(highest))
        failure[channels] = self._failure[worst_cells[first]]
        return Loads(highest, failure)
