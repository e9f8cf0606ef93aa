"""Every problem's shared operations, held against its plain evaluation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netfront.compiled import kernel
from netfront.compiled.random import seeded
from netfront.model.space import Moves, propose, recombine, restore, start
from netfront.problems.registry import PROBLEMS
from tests.support.jobs import model_of, random_job


@kernel
def undo(moves: Moves) -> None:
    moves.undo()


@pytest.mark.parametrize("problem", PROBLEMS)
@given(seed=st.integers(0, 2**32))
def test_running_values_equal_the_plain_evaluation(problem, seed):
    model = model_of(random_job(problem, seed))
    space = PROBLEMS[problem].load_solver().new_space(model)
    list(space.prepare())
    moves, random, choice = space.moves, seeded(seed), np.random.default_rng(seed)
    start(moves, random, 0)
    saved = moves.genes.copy()

    for _ in range(40):
        before = moves.genes.copy(), moves.values.copy()
        match choice.integers(10):
            case 0:
                start(moves, random, choice.integers(8))
            case 1:
                restore(moves, saved)
                assert (moves.genes == saved).all()
                saved = before[0]
            case 2:
                recombine(moves, random, saved)
            case step:
                propose(moves, random, choice.integers(moves.neighbourhoods))
                if step > 6:
                    undo(moves)
                    assert (moves.genes == before[0]).all()
                    assert (moves.values == before[1]).all()
        plan = space.plan(moves.genes)
        score = model.score(model.encode(model.decode(plan)))  # encode() refuses a malformed plan
        assert moves.values[:-1] == pytest.approx(
            [score.values[name] for name in model.problem.objectives], rel=1e-9, abs=1e-9
        )
        assert moves.values[-1] == pytest.approx(score.breach, abs=1e-9)
