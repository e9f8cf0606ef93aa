"""What a search gives back: its progress while it runs, and then the front with its solutions."""

import math
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from netfront.core.arrays import FloatTable
from netfront.core.display import counted, html_table, shown
from netfront.core.documents import InputError, brief
from netfront.core.numbers import Values, gap_in_words, is_below, reported, rounded
from netfront.model.base import Model, Plan, Score, worst_first
from netfront.model.effort import WORK_OBJECTIVES
from netfront.model.packing import pack_plan, unpack_plan
from netfront.model.pareto import non_dominated_rows
from netfront.model.selection import Selection, choose

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

Phase = Literal["compiling", "preparing", "searching", "scoring"]


@dataclass(frozen=True)
class Solution:
    """A point of the front, with the plan that attains it.

    Attributes:
        values: the job's objectives, evaluated from scratch. An undefined value is None.
        violations: the limits that the plan breaks, in words.
        feasible: whether it breaks none.
        plan: the complete plan, as the API gives it.
        details: figures for each link, demand, destination or client.

    Example:
        >>> job = netfront.read_files("examples/routing.json").job
        >>> front = netfront.solve(job["network"], job["problem"], {"max_evaluations": 5000})
        >>> cheapest = front[0]
        >>> cheapest.feasible, sorted(cheapest.values), list(cheapest.plan)
        (True, ['cost', 'max_utilization'], ['paths'])
    """

    values: Values
    violations: list[str]
    _breach: float = field(compare=False)
    _packed: bytes
    """The compact plan, compressed by `pack_plan`."""
    _model: Model[Any] = field(compare=False)

    @classmethod
    def of(cls, model: Model[Any], plan: Plan, score: Score | None = None) -> "Solution":
        """Return the solution for a plan. The plan is scored from scratch, unless its `score` is given."""
        score = score or model.score(plan)
        values = reported({name: score.values[name] for name in model.problem.objectives})
        return cls(values, score.violations, rounded(score.breach), pack_plan(plan), model)

    def _compact_plan(self) -> Plan:
        return unpack_plan(self._packed)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def plan(self) -> dict[str, Any]:
        """The complete plan, decoded on each access."""
        return self._model.decode(self._compact_plan())

    @property
    def details(self) -> dict[str, Any]:
        """Figures for each link, demand, destination or client, worked out on each access."""
        return self._model.details(self._compact_plan())

    def failures(self) -> list[dict[str, Any]]:
        """Return what each single failure does to a routing or an IP plan, worst first."""
        with closing(self._model.failures(self._compact_plan())) as failures:
            return worst_first(failures)

    def rollout(self) -> dict[str, Any]:
        """Return the order in which to load a plan of metrics or policies, as the route `rollout` does."""
        return self._model.rollout(self._compact_plan())

    def __repr__(self) -> str:
        return f"<Solution {self._summary()}>"

    def _repr_html_(self) -> str:
        rows = [
            {name: cell for name, cell in row.items() if not isinstance(cell, list)}
            for row in self._model.rows(self._compact_plan())
        ]
        return html_table(self._summary(), rows, self.violations)

    def _summary(self) -> str:
        values = ", ".join(f"{name}={shown(value) or None}" for name, value in self.values.items())
        return values if self.feasible else f"{values}, infeasible"


@dataclass(frozen=True)
class Front:
    """The plans that no other plan found beats: a sequence of solutions, sorted by the first objective.

    Attributes:
        objectives: the names of the objectives, in the job's order.
        solutions: the solutions of the front, as a list.
        evaluations: how many plans the search tried.
        seconds: the time that the search took, without the time spent compiling.
        bounds: proven lower bounds on single objectives, where one could be found.
        gaps: how close the best value of an objective is to its bound, in words, where that is telling.
        baseline: the values of plans to compare with, such as `current`.
        warnings: what is odd about the job, or stands in the way of a better front.

    Example:
        >>> job = netfront.read_files("examples/routing.json").job
        >>> front = netfront.solve(job["network"], job["problem"], {"max_evaluations": 5000})
        >>> min(solution.values["cost"] for solution in front) == front.bounds["cost"]
        True
        >>> front.gaps["cost"]
        'optimal'
        >>> (chosen,) = front.select(limits={"max_utilization": 0.6})
        >>> chosen.values["max_utilization"] <= 0.6
        True
    """

    objectives: tuple[str, ...]
    solutions: list[Solution]
    evaluations: int
    seconds: float
    bounds: dict[str, float]
    baseline: dict[str, Values]
    warnings: list[str] = field(default_factory=list)

    @property
    def gaps(self) -> dict[str, str]:
        """How close each objective is to its bound, as in "optimal" or "within 0.3% of the best possible"."""
        gaps = {name: self._gap(name) for name in self.objectives}
        return {name: gap for name, gap in gaps.items() if gap}

    def _gap(self, objective: str) -> str | None:
        """Return an objective's gap in words, or None if it would flatter the search or say nothing of it."""
        best = min(self._defined_values(objective), default=None)
        if best is None or objective in WORK_OBJECTIVES:  # Doing nothing always takes the least work.
            return None
        bound = self.bounds.get(objective, 0)  # No objective is ever negative.
        current_value = self.baseline.get("current", {}).get(objective)
        has_improved = current_value is None or is_below(best, current_value)
        is_optimal = not is_below(bound, best)
        if is_optimal or (has_improved and objective in self.bounds):
            return gap_in_words(best, bound)
        return None

    def _defined_values(self, objective: str) -> list[float]:
        """Return the values that the solutions have on one objective, without the undefined ones."""
        values = (solution.values[objective] for solution in self)
        return [value for value in values if value is not None]

    def select(
        self,
        method: str = "knee",
        *,
        limits: Mapping[str, float] | None = None,
        weights: Mapping[str, float] | None = None,
        reference_point: Mapping[str, float] | None = None,
        intervals: Mapping[str, float] | None = None,
        count: int | None = None,
    ) -> list[Solution]:
        """Choose plans, best first, as the route `select` does. Raises InputError if `limits` leave none.

        Args:
            method: `knee`, `weights`, `reference_point`, `fuzzy`, `spread` or `least_effort`.
            limits: a ceiling for each named objective.
            weights: the weight of each named objective, for the method `weights`.
            reference_point: the values that one hopes for, for the method `reference_point`.
            intervals: a percentage for each named objective, for the method `spread`. Of plans that are
                closer than that in the objective, only one stays.
            count: the number of plans to choose. Default: 5 for `spread`, and otherwise 1.
        """
        fields = {
            "method": method,
            "limits": limits or {},
            "count": count,
            "weights": weights,
            "reference_point": reference_point,
            "intervals": intervals,
        }
        selection = Selection.parse(fields)
        if not self.solutions:
            raise InputError("the front has no plans to choose from")
        chosen = choose([solution.values for solution in self], selection, self.bounds)
        return [self[index] for index in chosen]

    def to_frame(self) -> "pd.DataFrame":
        """Return a pandas table with a row for each plan: its values, `feasible` and `violations`."""
        try:
            import pandas as pd
        except ImportError:
            raise ImportError(
                'to_frame() needs pandas, which the extra "pandas" brings: '
                'run `pip install ".[pandas]"` in the clone of Netfront'
            ) from None
        rows = [
            solution.values | {"feasible": solution.feasible, "violations": "; ".join(solution.violations)}
            for solution in self
        ]
        frame = pd.DataFrame(rows, columns=[*self.objectives, "feasible", "violations"])
        return frame.astype(dict.fromkeys(self.objectives, float)).rename_axis("plan")

    def plot(self, x: str | None = None, y: str | None = None) -> "go.Figure":
        """Return a Plotly figure of the plans, with the knee, today's network and the bounds.

        Args:
            x: the objective on the horizontal axis. Default: the first that is not `y`.
            y: the objective on the vertical axis. Default: the first that is not `x`.
        """
        from netfront.model.plotting import plot_front  # Plotly is slow to import.

        for axis, name in ("x", x), ("y", y):
            if name not in (None, *self.objectives):
                raise InputError(f"{axis}: {brief(name)} is not one of {', '.join(self.objectives)}")
        x = x or next((name for name in self.objectives if name != y), self.objectives[0])
        y = y or next((name for name in self.objectives if name != x), x)
        knee = self.solutions.index(self.select()[0]) if self.solutions else None
        plans = [(solution.values, solution.feasible) for solution in self]
        return plot_front((x, y), plans, knee, self.bounds, self.baseline)

    def __repr__(self) -> str:
        return f"<Front of {self._summary()}>"

    def _repr_html_(self) -> str:
        rows = [
            {"plan": index, **solution.values, "feasible": solution.feasible}
            for index, solution in enumerate(self)
        ]
        gaps = [f"The least {name} is {gap}." for name, gap in self.gaps.items()]
        return html_table(self._summary(), rows, gaps + self.warnings)

    def _summary(self) -> str:
        infeasible = sum(not solution.feasible for solution in self)
        remark = f" ({infeasible} infeasible)" if infeasible else ""
        ranges = ", ".join(self._range_in_words(objective) for objective in self.objectives)
        return f"{counted(len(self), 'plan')}{remark}: {ranges}"

    def _range_in_words(self, objective: str) -> str:
        """Return an objective's name with its least and greatest value, as in "cost 10 to 25"."""
        values = self._defined_values(objective)
        if not values:
            return objective
        if min(values) == max(values):
            return f"{objective} {shown(values[0])}"
        return f"{objective} {shown(min(values))} to {shown(max(values))}"

    def __len__(self) -> int:
        return len(self.solutions)

    def __iter__(self) -> Iterator[Solution]:
        return iter(self.solutions)

    def __getitem__(self, index: int) -> Solution:
        return self.solutions[index]


@dataclass(frozen=True)
class Progress:
    """How far a search has come, as `on_progress` is told.

    Attributes:
        phase: `compiling`, `preparing`, `searching` or `scoring`.
        fraction: the share of the budget that is spent.
        evaluations: how many plans have been tried.
        seconds: the time so far, without the time spent compiling.
        values: the front so far, with a row for each plan and a column for each objective.
        steps: a count that grows in every phase, and so shows that the search is not stuck.
        bounds: the proven lower bounds so far.

    Example:
        >>> import threading
        >>> enough = threading.Event()
        >>> def watch(progress):
        ...     if len(progress.values) >= 3:
        ...         enough.set()
        >>> job = netfront.read_files("examples/routing.json").job
        >>> front = netfront.solve(job["network"], job["problem"], on_progress=watch, stop=enough)
        >>> enough.is_set()
        True
    """

    phase: Phase
    fraction: float
    evaluations: int
    seconds: float
    values: FloatTable
    steps: int = 0
    bounds: dict[str, float] = field(default_factory=dict)


def non_dominated(solutions: list[Solution]) -> list[Solution]:
    """Return the solutions that no other dominates, sorted by their objectives.

    This goes by the values scored from scratch, which overrule those that a search updated move by move.
    """
    table = []
    for solution in solutions:
        objectives = [math.inf if value is None else value for value in solution.values.values()]
        table.append([*objectives, solution._breach])
    kept_rows = sorted(non_dominated_rows(np.array(table)), key=lambda row: table[row])
    return [solutions[row] for row in kept_rows]
