"""Which algorithm wins, judged from several runs of each by quality indicators and by attainment surfaces.

A run's attainment surface is the border of the region that its front dominates. The test of two algorithms
draws lines from the ideal point, and asks on each line whose surfaces cross it significantly sooner.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import moocore
import numpy as np

from netfront.core.arrays import Flags, Floats, FloatTable
from netfront.model.pareto import hypervolume, non_dominated_rows, padded

_SAMPLING_LINES = 200
_CONFIDENCE = 0.95
_VERY_BAD = 1e6
"""The finite stand-in for an undefined objective, and the IGD+ of a run without a usable plan. Scaled values,
which are in ranges of the pooled front, are capped at it."""
_NEVER_CROSSED = 1e300
"""The distance along every sampling line for a run without a usable plan."""
_LEAST_SPAN = 1e-9
_LEVEL_MARGIN = 0.01
"""The part of one run that is taken off an attainment level, so that rounding cannot lift it to the next."""

_LinesWon = Mapping[tuple[str, str], Flags]
"""For each ordered pair of algorithms, whether the first beats the second on each sampling line."""


@dataclass(frozen=True)
class Outcome:
    """The front that one run found, and the time that the run took."""

    values: FloatTable
    """A row for each plan: its objectives, and then 1 if it is ranked behind feasible plans, or else 0."""
    seconds: float


def pooled_front(outcomes: Sequence[Outcome]) -> list[tuple[int, int]]:
    """Return the plans that no run beats, sorted by their values, each as (index of run, index of plan)."""
    origins = [(run, plan) for run, outcome in enumerate(outcomes) for plan in range(len(outcome.values))]
    values = np.vstack([outcome.values for outcome in outcomes])
    rows = sorted(non_dominated_rows(values), key=lambda row: values[row].tolist())
    return [origins[row] for row in rows]


def compare_runs(outcomes: Mapping[str, Sequence[Outcome]]) -> dict[str, Any]:
    """Return each algorithm's indicators, and for each pair the percentage of lines that either one wins.

    Each algorithm needs at least one run, and at least one of all the runs needs a plan.
    """
    all_plans = np.vstack([run.values for runs in outcomes.values() for run in runs])
    best_plans = all_plans[non_dominated_rows(all_plans)]
    least_breach = best_plans[0, -1]
    pooled = _usable_points(best_plans, least_breach)
    fronts = {
        name: [_usable_points(run.values, least_breach) for run in runs] for name, runs in outcomes.items()
    }

    ideal = pooled.min(axis=0)
    span = _span_of(pooled)
    reference = (pooled - ideal) / span
    scaled_fronts = {
        name: [((front - ideal) / span).clip(max=_VERY_BAD) for front in fronts[name]] for name in outcomes
    }
    objective_count = len(ideal)
    lines_won = _test_all_pairs(scaled_fronts, objective_count)

    algorithms = {}
    for name, runs in outcomes.items():
        rivals = [other for other in outcomes if other != name]
        is_beaten = np.any([lines_won[rival, name] for rival in rivals], axis=0)
        beats_all = np.all([lines_won[name, rival] for rival in rivals], axis=0)
        algorithms[name] = {
            "hypervolume": _quartiles(
                [_hypervolume_share(front, reference) for front in scaled_fronts[name]]
            ),
            "igd_plus": _quartiles([_igd_plus(front, reference) for front in scaled_fronts[name]]),
            "seconds": _quartiles([run.seconds for run in runs]),
            "unbeaten": _percentage(~is_beaten),
            "beats_all": _percentage(beats_all),
            "attainment": _attainment_surfaces(fronts[name]) if objective_count == 2 else None,
        }
    pairs = [
        {"a": a, "b": b, "won": [_percentage(lines_won[a, b]), _percentage(lines_won[b, a])]}
        for a, b in itertools.combinations(outcomes, 2)
    ]
    return {"algorithms": algorithms, "pairs": pairs}


def _usable_points(values: FloatTable, least_breach: float) -> FloatTable:
    """Return the objectives of the plans that are as feasible as the best plan of any run."""
    is_usable = values[:, -1] == least_breach
    return np.nan_to_num(values[is_usable, :-1], posinf=_VERY_BAD)


def _span_of(front: FloatTable) -> Floats:
    """Return each objective's range over a front, or its value where all points have the same."""
    spread = np.ptp(front, axis=0)
    return np.where(spread > 0, spread, front.max(axis=0).clip(_LEAST_SPAN))


def _hypervolume_share(front: FloatTable, reference: FloatTable) -> float:
    return hypervolume(front) / hypervolume(reference)


def _igd_plus(front: FloatTable, reference: FloatTable) -> float:
    """Return IGD+: the mean distance by which a front falls short of each point of the reference front."""
    if len(front) == 0:
        return _VERY_BAD
    return moocore.igd_plus(padded(front), padded(reference))


def _quartiles(figures: Sequence[float]) -> dict[str, float]:
    q1, median, q3 = np.percentile(figures, [25, 50, 75]).tolist()
    return {"q1": q1, "median": median, "q3": q3}


def _percentage(flags: Flags | np.bool_) -> float:
    """Return the percentage of some flags that are set."""
    return 100 * float(np.mean(flags))


def _test_all_pairs(scaled_fronts: Mapping[str, Sequence[FloatTable]], objective_count: int) -> _LinesWon:
    """Run the attainment-surface test for each algorithm against each other one."""
    lines = _sampling_lines(objective_count)
    crossings = {
        name: np.array([_crossings(front, lines) for front in fronts])
        for name, fronts in scaled_fronts.items()
    }
    return {
        (name, rival): _is_significantly_sooner(crossings[name], crossings[rival])
        for name, rival in itertools.permutations(scaled_fronts, 2)
    }


def _sampling_lines(objective_count: int) -> FloatTable:
    """Return directions from the ideal point: at even angles for two objectives, and otherwise at random."""
    if objective_count == 2:
        angles = (np.arange(_SAMPLING_LINES) + 0.5) / _SAMPLING_LINES * np.pi / 2
        return np.column_stack([np.cos(angles), np.sin(angles)])
    # The seed is fixed, so that the same runs always give the same verdict.
    rng = np.random.default_rng(0)
    return np.abs(rng.normal(size=(_SAMPLING_LINES, objective_count)))


def _crossings(front: FloatTable, lines: FloatTable) -> Floats:
    """Return how far along each sampling line a front's attainment surface lies."""
    # A line enters the region that a point dominates once it has passed the point in every objective.
    entry_by_point = (front[:, None] / lines).max(axis=2)
    return entry_by_point.min(axis=0, initial=_NEVER_CROSSED)


def _is_significantly_sooner(crossings: FloatTable, rival_crossings: FloatTable) -> Flags:
    """Return for each line whether one algorithm's runs cross it sooner, by the Mann-Whitney U test.

    Each table has a row for each run and a column for each line.
    """
    # The statistics of SciPy are slow to import, so only a comparison pays for them.
    from scipy.stats import mannwhitneyu

    test = mannwhitneyu(crossings, rival_crossings, axis=0)
    statistic_of_a_tie = len(crossings) * len(rival_crossings) / 2
    return (test.pvalue < 1 - _CONFIDENCE) & (test.statistic < statistic_of_a_tie)


def _attainment_surfaces(fronts: Sequence[FloatTable]) -> dict[str, list[list[float]]]:
    """Return the corners of the regions that at least one run attains, that half do, and that all do."""
    return {
        "best": _corners_attained(fronts, 1),
        "median": _corners_attained(fronts, (len(fronts) + 1) // 2),
        "worst": _corners_attained(fronts, len(fronts)),
    }


def _corners_attained(fronts: Sequence[FloatTable], least_runs: int) -> list[list[float]]:
    """Return the corners of the region that at least so many fronts of two objectives dominate."""
    filled_fronts = [front for front in fronts if len(front)]
    if least_runs > len(filled_fronts):
        return []
    run_of_point = np.repeat(np.arange(len(filled_fronts)) + 1, [len(front) for front in filled_fronts])
    percent_of_runs = 100 * (least_runs - _LEVEL_MARGIN) / len(filled_fronts)
    corners = moocore.eaf(np.vstack(filled_fronts), run_of_point, percentiles=[percent_of_runs])
    return sorted(corners[:, :2].tolist())
