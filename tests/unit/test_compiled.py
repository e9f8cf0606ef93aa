from collections.abc import Callable
from functools import partial

import numpy as np
import pytest

from netfront.compiled import Struct, cache, kernel
from netfront.compiled.exact import grid_for, snap
from netfront.compiled.random import seeded, uniform
from netfront.core.arrays import Floats


class Tally(Struct):
    bins: Floats
    count: int = 0


class Caller(Struct):
    add: Callable[[int], float]


@kernel
def add(tally: Tally, place: int) -> float:
    tally.count += 1
    tally.bins[place] += 0.5
    return tally.bins[place]


@kernel
def add_twice(caller: Caller, place: int) -> float:
    caller.add(place)
    return caller.add(place)


def test_python_and_kernels_share_a_struct():
    tally = Tally(bins=np.zeros(2))
    assert add_twice(Caller(add=partial(add, tally)), 1) == 1.0
    assert (tally.count, tally.bins.tolist()) == (2, [0, 1])


def test_bounds_are_checked_under_test_even_through_a_field():
    with pytest.raises(IndexError):
        add_twice(Caller(add=partial(add, Tally(bins=np.zeros(2)))), 2)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: Tally(bins=np.zeros(2, np.float32)),
        lambda: Tally(bins=np.zeros(4)[::2]),
        lambda: Tally(),
        lambda: Caller(add=partial(add, seeded(1))),
        lambda: add(seeded(1), 0),
    ],
)
def test_a_wrong_type_never_reaches_a_kernel(misuse):
    with pytest.raises(TypeError):
        misuse()


def test_the_cache_folder_follows_imported_sources(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_SOURCE_ROOT", tmp_path)
    (tmp_path / "netfront").mkdir()
    (tmp_path / "user.py").write_text("from netfront.helper import value")
    folders = set()
    for value in 1, 2:
        (tmp_path / "netfront" / "helper.py").write_text(f"value = {value}")
        folders.add(cache._folder.__wrapped__(tmp_path / "user.py"))
    assert len(folders) == 2


def test_snapped_terms_cancel_exactly():
    terms = np.random.default_rng(1).random(1000)
    snapped = [snap(term, grid_for(1000)) for term in terms]
    assert sum([*snapped, *(-term for term in sorted(snapped))]) == 0
    assert snapped == pytest.approx(terms, abs=1e-12)


def test_random_numbers_are_uniform():
    random = seeded(1)
    counts, _ = np.histogram([uniform(random) for _ in range(20_000)], bins=10, range=(0, 1))
    assert counts == pytest.approx([2000] * 10, rel=0.08)
