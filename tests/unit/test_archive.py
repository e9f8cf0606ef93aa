import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netfront.core.arrays import floats, ints
from netfront.search.algorithms.paes import accepts
from netfront.search.archive import new_archive, offer
from netfront.search.thinning import thin


def archive_of(rows, capacity=100, divisions=32):
    archive = new_archive(len(rows[0]) - 1, 1, capacity, divisions)
    for index, row in enumerate(rows):
        offer(archive, floats(row), ints([index]))
    return archive


def members(archive):
    return sorted(archive.genes[archive.gene_row[: archive.size], 0])


def trade_offs(seed, count, objectives):
    directions = np.random.default_rng(seed).random((count, objectives))
    return directions / np.linalg.norm(directions, axis=1, keepdims=True)


@given(st.integers(0, 2**32))
def test_an_archive_with_room_holds_exactly_the_non_dominated(seed):
    rows = np.random.default_rng(seed).integers(6, size=(80, 4)) * [1, 1, 1, 0]
    assert members(archive_of(rows)) == np.flatnonzero(moocore.is_nondominated(rows)).tolist()


@given(st.integers(0, 2**32), st.integers(2, 4))
def test_a_full_archive_keeps_the_best_of_each_objective(seed, objectives):
    rows = trade_offs(seed, 300, objectives)
    kept = members(archive_of(np.pad(rows, ((0, 0), (0, 1))), capacity=8, divisions=2))
    assert len(kept) == 8
    assert set(rows.argmin(axis=0)) <= set(kept)


def test_less_breach_beats_any_objectives():
    assert members(archive_of([[1, 1, 2], [5, 5, 1], [9, 9, 0], [0, 0, 0.1]])) == [2]


@pytest.mark.parametrize(
    ("current", "mutant", "accepted", "archived"),
    [
        pytest.param([10, 0], [11, 1], False, False, id="dominated by the current plan"),
        pytest.param([12, 2], [11, 1], True, False, id="dominates the current plan"),
        pytest.param([10, 0], [2, 9.5], False, False, id="dominated by the archive"),
        pytest.param([10, 0], [0.9, 8.9], True, True, id="dominates a member"),
        pytest.param([1, 9], [6, 6], True, True, id="in a less crowded cell"),
        pytest.param([10, 0], [2, 8], False, True, id="in a more crowded cell"),
    ],
)
def test_the_acceptance_test_of_paes(current, mutant, accepted, archived):
    archive = archive_of([[0, 10, 0], [1, 9, 0], [10, 0, 0]], divisions=2)
    assert accepts(archive, floats([*current, 0]), floats([*mutant, 0]), ints([99])) == accepted
    assert (99 in members(archive)) == archived


@given(st.integers(0, 2**32), st.integers(2, 5))
def test_thinning_keeps_the_best_of_each_objective(seed, objectives):
    rows = trade_offs(seed, 60, objectives)
    kept = thin(rows, 9)
    assert len(set(kept)) == 9
    assert set(rows.argmin(axis=0)) <= set(kept)
