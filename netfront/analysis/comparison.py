"""Which algorithm wins, from several runs of each: indicators, and the attainment-surface test."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import moocore
import numpy as np

from netfront.core.arrays import Floats, FloatTable
from netfront.model.pareto import best_rows, hypervolume, padded

_LINES = 200
_CONFIDENCE = 0.95
_FAR = 1e6  # in ranges of the pooled front: where a run without a plan stands


@dataclass(frozen=True)
class Outcome:
    """One run."""

    values: FloatTable
    """A row for each plan: its objectives, and then 1 if it is ranked behind feasible plans, or else 0."""
    seconds: float


def pooled_front(outcomes: Sequence[Outcome]) -> list[tuple[int, int]]:
    """The plans that no run beats, each as the place of its run and its place in that."""
    places = [(run, plan) for run, outcome in enumerate(outcomes) for plan in range(len(outcome.values))]
    values = np.vstack([outcome.values for outcome in outcomes])
    return [places[row] for row in sorted(best_rows(values), key=lambda row: values[row].tolist())]


def compare_runs(outcomes: Mapping[str, Sequence[Outcome]]) -> dict[str, Any]:
    """Each algorithm needs at least one run, and some run a plan."""
    everything = np.vstack([outcome.values for runs in outcomes.values() for outcome in runs])
    pooled = everything[best_rows(everything)]
    usable = {name: [_usable(run.values, pooled[0, -1]) for run in runs] for name, runs in outcomes.items()}
    pooled = np.nan_to_num(pooled[:, :-1], posinf=_FAR)
    low, span = (
        pooled.min(axis=0),
        np.where(np.ptp(pooled, axis=0) > 0, np.ptp(pooled, axis=0), pooled.max(axis=0).clip(1e-9)),
    )
    reference = (pooled - low) / span
    scaled = {name: [((run - low) / span).clip(max=_FAR) for run in runs] for name, runs in usable.items()}

    lines = _sampling_lines(len(low))
    crossings = {name: np.array([_crossings(run, lines) for run in runs]) for name, runs in scaled.items()}
    wins = {
        (one, other): _lines_won(crossings[one], crossings[other])
        for one, other in itertools.permutations(outcomes, 2)
    }

    def summary(name: str) -> dict[str, Any]:
        rivals = [other for other in outcomes if other != name]
        return {
            "hypervolume": _quartiles([hypervolume(run) / hypervolume(reference) for run in scaled[name]]),
            "igd_plus": _quartiles(
                [
                    moocore.igd_plus(padded(run), padded(reference)) if len(run) else _FAR
                    for run in scaled[name]
                ]
            ),
            "seconds": _quartiles([run.seconds for run in outcomes[name]]),
            "unbeaten": 100 * float(np.mean(~np.any([wins[other, name] for other in rivals], axis=0))),
            "beats_all": 100 * float(np.mean(np.all([wins[name, other] for other in rivals], axis=0))),
            "attainment": _surfaces(usable[name]) if len(low) == 2 else None,
        }

    pairs = [
        {"a": a, "b": b, "won": [100 * float(wins[a, b].mean()), 100 * float(wins[b, a].mean())]}
        for a, b in itertools.combinations(outcomes, 2)
    ]
    return {"algorithms": {name: summary(name) for name in outcomes}, "pairs": pairs}


def _usable(values: FloatTable, least_excess: float) -> FloatTable:
    return np.nan_to_num(values[values[:, -1] == least_excess, :-1], posinf=_FAR)


def _quartiles(figures: Sequence[float]) -> dict[str, float]:
    return dict(zip(("q1", "median", "q3"), np.percentile(figures, [25, 50, 75]).tolist(), strict=True))


def _sampling_lines(objectives: int) -> FloatTable:
    """Directions from the ideal point, spread evenly over the front."""
    if objectives == 2:
        angles = (np.arange(_LINES) + 0.5) / _LINES * np.pi / 2
        return np.column_stack([np.cos(angles), np.sin(angles)])
    return np.abs(np.random.default_rng(0).normal(size=(_LINES, objectives)))


def _crossings(points: FloatTable, lines: FloatTable) -> Floats:
    """How far along each line the run's attainment surface lies."""
    return (points[:, None] / lines).max(axis=2).min(axis=0, initial=1e300)


def _lines_won(ours: FloatTable, theirs: FloatTable) -> Any:
    from scipy.stats import mannwhitneyu  # slow to import

    test = mannwhitneyu(ours, theirs, axis=0)
    return (test.pvalue < 1 - _CONFIDENCE) & (test.statistic < len(ours) * len(theirs) / 2)


def _surfaces(runs: Sequence[FloatTable]) -> dict[str, list[list[float]]]:
    """The corners of what at least one run attains, half of them, and all."""
    found = [run for run in runs if len(run)]
    surfaces: dict[str, list[list[float]]] = {}
    for name, needed in ("best", 1), ("median", (len(runs) + 1) // 2), ("worst", len(runs)):
        surfaces[name] = []
        if needed <= len(found):
            sets = np.repeat(np.arange(len(found)) + 1, [len(run) for run in found])
            corners = moocore.eaf(np.vstack(found), sets, percentiles=[100 * (needed - 0.01) / len(found)])
            surfaces[name] = sorted(corners[:, :2].tolist())
    return surfaces
