import numpy as np
import pytest

from netfront import solve
from netfront.analysis.comparison import Outcome, compare_runs, pooled_front
from netfront.analysis.trial import outcome_of
from netfront.functions.model import Function


def outcomes(*fronts, breach=0):
    return [
        Outcome(np.pad(np.array(front, float), ((0, 0), (0, 1)), constant_values=breach), 1.0)
        for front in fronts
    ]


def test_each_wins_its_own_half_of_the_front():
    wobble = np.linspace(0, 0.01, 6)
    left, right = (outcomes(*([np.add(corner, step)] for step in wobble)) for corner in ([0, 1], [1, 0]))
    verdict = compare_runs({"left": left, "right": right, "late": outcomes(*[[[0, 0]]] * 6, breach=1)})
    assert verdict["pairs"][0]["won"] == pytest.approx([50, 50], abs=1)
    assert verdict["pairs"][1] == {"a": "left", "b": "late", "won": [100, 0]}
    standing = verdict["algorithms"]["left"]
    assert (standing["unbeaten"], standing["beats_all"]) == pytest.approx((50, 50), abs=1)
    assert standing["hypervolume"]["median"] == pytest.approx((1.096 * 0.096 + 1.094 * 0.094) / 2 / 0.21)
    assert standing["igd_plus"]["median"] == pytest.approx((0.005 * 2**0.5 + 1.005) / 2)
    assert [standing["attainment"][name][0][0] for name in ("best", "median", "worst")] == pytest.approx(
        [0, 0.004, 0.01]
    )
    assert verdict["algorithms"]["late"]["hypervolume"]["q3"] == 0
    assert pooled_front(left + right) == [(0, 0), (6, 0)]


def test_an_algorithm_does_not_beat_itself():
    def runs(seeds):
        fronts = (
            solve(None, Function(name="dtlz2"), {"algorithm": "paes", "max_evaluations": 2000, "seed": seed})
            for seed in seeds
        )
        return [
            outcome_of(f.objectives, [(s.values, s.feasible) for s in f], f.seconds, True) for f in fronts
        ]

    verdict = compare_runs(
        {name: runs(range(first, first + 15)) for name, first in {"a": 0, "b": 15, "c": 30, "d": 45}.items()}
    )
    assert np.mean([pair["won"] for pair in verdict["pairs"]]) < 6  # the test's own error rate is 2.5%


def test_one_objective_can_be_compared():
    verdict = compare_runs({"low": outcomes(*[[[1]]] * 5), "high": outcomes(*[[[2]]] * 5)})
    assert verdict["pairs"][0]["won"] == [100, 0]
