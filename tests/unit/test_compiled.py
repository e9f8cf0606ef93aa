import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from typing import Annotated

import numpy as np
import pytest

from netfront import solve
from netfront.compiled import Struct, kernel, versions
from netfront.compiled.exact import grid_for, snap
from netfront.compiled.random import seeded, uniform
from netfront.core.arrays import Floats
from netfront.graph import numbering
from tests.support.jobs import example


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


def test_a_kernel_field_that_is_assigned_again_calls_the_new_binding():
    first = Tally(bins=np.zeros(1))
    second = Tally(bins=np.zeros(1))
    caller = Caller(add=partial(add, first))
    add_twice(caller, 0)
    caller.add = partial(add, second)
    add_twice(caller, 0)
    assert (first.count, second.count) == (2, 2)


class Block(Struct):
    cells: Annotated[np.ndarray, "float64", 3]


@kernel
def cell_of_plane(block: Block, plane: int, row: int, column: int) -> float:
    return block.cells[plane][row][column]


def test_a_field_may_have_three_dimensions():
    cells = np.arange(24.0).reshape(2, 3, 4)
    block = Block(cells=cells)
    assert [cell_of_plane(block, *index) for index in np.ndindex(cells.shape)] == cells.ravel().tolist()


@kernel
def link_and_way_back(arc: int) -> tuple[int, int]:
    return numbering.link_of(arc), numbering.reverse_of(arc)


def test_a_marked_function_serves_kernels_and_arrays_alike():
    assert [link_and_way_back(arc) for arc in (4, 5)] == [(2, 5), (2, 4)]
    assert numbering.link_of(np.array([4, 5, 6])).tolist() == [2, 2, 3]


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


@pytest.mark.parametrize(
    ("statement", "is_followed"),
    [
        ("from netfront.tools.helper import value", True),
        ("from netfront.tools.helper import *", True),
        ("from netfront.tools import helper", True),
        ("from netfront.tools import (\n    other,\n    helper as aid,\n)", True),
        ("from netfront.tools.other import value", True),  # which imports the helper in turn
        ("import netfront.tools.helper", True),
        ("import os, netfront.tools.helper as aid", True),
        ("from . import helper", True),
        ("from .helper import value", True),
        ("from ..tools.helper import value", True),
        ("if True:\n    from netfront.tools.helper import value", True),
        ("try:\n    import netfront.tools.helper\nexcept ImportError:\n    pass", True),
        ("try:\n    pass\nexcept ImportError:\n    import netfront.tools.helper", True),
        ("if False:\n    pass\nelse:\n    import netfront.tools.helper", True),
        ("try:\n    pass\nfinally:\n    import netfront.tools.helper", True),
        ("match 1:\n    case 1:\n        import netfront.tools.helper", True),
        ("class Late:\n    with open(''):\n        from netfront.tools import helper", True),
        ("def late():\n    from netfront.tools import helper", True),
        ("import os; from netfront.tools.helper import value", True),
        ("import netfront.tools", False),
        ("from elsewhere.tools.helper import value", False),
        ("'''\nfrom netfront.tools.helper import value\n'''", False),
    ],
)
def test_the_cache_folder_follows_imported_sources(statement, is_followed, tmp_path, monkeypatch):
    monkeypatch.setattr(versions, "_SOURCE_ROOT", tmp_path)
    tools = tmp_path / "netfront" / "tools"
    tools.mkdir(parents=True)
    (tools / "__init__.py").touch()
    (tools / "other.py").write_text("from netfront.tools.helper import value")
    (tools / "user.py").write_text(statement)
    folders = set()
    for value in 1, 2:
        (tools / "helper.py").write_text(f"value = {value}")
        folders.add(versions.version_of.__wrapped__(tools / "user.py"))
    assert len(folders) == (2 if is_followed else 1)


def test_snapped_terms_cancel_exactly():
    terms = np.random.default_rng(1).random(1000)
    snapped = [snap(term, grid_for(1000)) for term in terms]
    assert sum([*snapped, *(-term for term in sorted(snapped))]) == 0
    assert snapped == pytest.approx(terms, abs=1e-12)


def test_random_numbers_are_uniform():
    random = seeded(1)
    counts, _ = np.histogram([uniform(random) for _ in range(20_000)], bins=10, range=(0, 1))
    assert counts == pytest.approx([2000] * 10, rel=0.08)


def test_kernels_run_as_plain_python_for_debugging():
    job, search = example(), {"max_evaluations": 200}
    arguments = job["network"], job["problem"], search
    script = f"import netfront; print([solution.plan for solution in netfront.solve(*{arguments})])"
    plain = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    result = subprocess.run([sys.executable, "-c", script], env=plain, capture_output=True, text=True)
    compiled = [solution.plan for solution in solve(*arguments)]
    assert (result.stdout, result.stderr) == (f"{compiled}\n", "")
