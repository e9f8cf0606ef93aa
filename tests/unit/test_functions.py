"""The algorithms against fronts that are known."""

import numpy as np
import pytest

from netfront import solve
from netfront.compiled.random import seeded
from netfront.core.arrays import floats, ints
from netfront.functions.model import Function, FunctionModel
from netfront.search.algorithms.mosa import sample_surface
from netfront.search.algorithms.nsga2 import survivors
from netfront.search.archive import new_archive, offer
from netfront.search.options import ALGORITHMS
from tests.support.jobs import points


def front_of(name, algorithm, evaluations):
    return solve(None, Function(name=name), {"algorithm": algorithm, "max_evaluations": evaluations})


@pytest.mark.parametrize(
    ("name", "x", "values"),
    [
        ("dtlz1", [0.5] * 7, [0.125, 0.125, 0.25]),
        ("dtlz2", [0, 0] + [0.6] * 10, [1.1, 0, 0]),
        ("dtlz3", [1, 0] + [0.6] * 10, [0, 0, 11]),
        ("dtlz4", [0.5, 1] + [0.5] * 10, [0, 1, 0]),
        ("dtlz5", [0, 0.9] + [0.5] * 10, [0.5**0.5, 0.5**0.5, 0]),
        ("dtlz6", [0.5, 0] + [1] * 20, [0.5, 0, 30]),
        ("dtlz7", [0.1] * 10 + [0.2] * 10 + [0.9] * 10, [0.1, 0.2, 0.9]),
        ("f1", [0.6], [4]),
        ("f2", [0.55], [1, 1]),
        ("f3", [0.675], [0.5, 2.25]),
        ("f4", [0.625, 0.375], [0, 1 - np.exp(-8)]),
        ("f5", np.arange(16) / 16, [0, 15]),
    ],
)
def test_each_function_at_a_known_point(name, x, values):
    model = FunctionModel(None, Function(name=name))
    assert list(model.score(model.encode({"x": x})).values.values()) == pytest.approx(values, abs=1e-9)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_algorithm_finds_the_sphere_and_both_ranges_of_f3(algorithm):
    sphere = points(front_of("dtlz2", algorithm, 8000))
    assert np.median(np.linalg.norm(sphere, axis=1)) < 1.1
    x = np.array([20 * solution.plan["x"][0] - 10 for solution in front_of("f3", algorithm, 3000)])
    first, second = abs(x - 1.5) < 0.55, abs(x - 4.5) < 0.55
    assert (first.any(), second.any(), (first | second).all()) == (True, True, True)


def test_mosa_gets_through_the_local_fronts_of_dtlz1():
    assert np.median(points(front_of("dtlz1", "mosa", 20_000)).sum(axis=1)) == pytest.approx(0.5, abs=0.05)


def test_constraints_are_kept():
    assert {solution.feasible for solution in front_of("dtlz7", "nsga2", 2000)} == {True}


def test_samples_lie_on_the_attainment_surface():
    members, archive, random = floats([[0, 4, 0], [1, 2, 0], [3, 0, 0]]), new_archive(2, 0, 10), seeded(1)
    for member in members:
        offer(archive, member, ints([]))
    for _ in range(50):
        assert sample_surface(archive, random, point := np.zeros(3))
        assert (members <= point).all(axis=1).any()
        assert not (members[:, :2] < point[:2]).all(axis=1).any()


def test_controlled_elitism_keeps_a_share_of_each_front():
    values = floats([[step + front, 9 - step + front, 0] for front in range(3) for step in range(10)])
    assert np.bincount(survivors(values, 7, None) // 10).tolist() == [7]
    assert np.bincount(survivors(values, 7, 0.5) // 10).tolist() == [4, 2, 1]
