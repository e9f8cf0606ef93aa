"""What holds for every algorithm on every problem."""

import threading

import moocore
import numpy as np
import pytest

from netfront import solve
from netfront.compiled.clock import Stopwatch
from netfront.model.space import start
from netfront.problems.registry import PROBLEMS
from netfront.search import run
from netfront.search.budget import Budget
from netfront.search.options import ALGORITHMS, Search
from netfront.search.sharing import Exchange
from tests.support.jobs import exact_front, example, model_of, points, random_job

VARIANTS = [
    *({"algorithm": name} for name in ALGORITHMS),
    {"algorithm": "paes", "options": {"mutants": 5}},
    {"algorithm": "paes", "options": {"parents": 4, "mutants": 6}},
    {"algorithm": "vemosa", "options": {"neighborhoods": 1, "adaptation": False}},
    {"algorithm": "nsga2", "options": {"elitism_ratio": 0.5}},
]
every_problem = pytest.mark.parametrize("problem", PROBLEMS)
every_variant = pytest.mark.parametrize("variant", VARIANTS, ids=str)


def solved(job, **search):
    return solve(job.get("network"), job["problem"], search)


@every_problem
@every_variant
def test_a_front_is_sound(problem, variant):
    for seed in range(5):
        job = random_job(problem, seed)
        front = solved(job, **variant, max_evaluations=600, max_solutions=6)
        model, values = model_of(job), np.nan_to_num(points(front), nan=1e300)

        assert 1 <= len(front) <= 6
        assert front.evaluations <= 600
        assert moocore.is_nondominated(np.pad(values, ((0, 0), (0, 1)))).all()
        for solution in front:
            score = model.score(model.encode(solution.plan))
            assert solution.violations == score.violations
            assert all(
                value is None or value == pytest.approx(score.values[name])
                for name, value in solution.values.items()
            )
            assert solution.details


@every_problem
@every_variant
def test_a_seed_decides_the_front_wherever_the_slices_fall(problem, variant, monkeypatch):
    job = random_job(problem, 3)
    del job["problem"]["objectives"]
    search = variant | {"max_evaluations": 1500, "seed": 5, "threads": 2}
    first = solved(job, **search)
    monkeypatch.setattr(run, "SLICE_SECONDS", 1e-5)
    second = solved(job, **search)
    assert len(first) > 0
    assert [solution.plan for solution in first] == [solution.plan for solution in second]


@every_problem
def test_tiny_cases_reach_the_front_that_brute_force_finds(problem):
    for seed in range(15):
        job = random_job(problem, seed, tiny=True)
        exact = points(exact_front(job))
        for algorithm in "auto", "m-paes":
            front = solved(job, algorithm=algorithm, max_evaluations=10_000, max_solutions=500)
            np.testing.assert_allclose(points(front), exact, err_msg=f"{algorithm}, seed {seed}")


@every_problem
def test_the_smallest_budget_still_gives_a_plan(problem):
    front = solved(example(problem), max_evaluations=1, threads=2)
    assert len(front) == 1 or (problem == "capacity" and len(front) > 1)  # one simulation gives it many
    assert len(solved(example(problem), max_seconds=1e-6)) >= 1


def test_a_stopped_search_keeps_its_front():
    job, stop, reports = example(), threading.Event(), []

    def stop_once_searching(progress):
        reports.append(progress)
        if len(progress.values):
            stop.set()

    front = solve(
        job["network"], job["problem"], {"max_seconds": 3000}, on_progress=stop_once_searching, stop=stop
    )
    assert len(front) >= 1
    assert 0 < reports[-1].fraction < 0.5


def test_an_error_in_the_observer_ends_the_search():
    def interrupt(_progress):
        raise KeyboardInterrupt

    job = example()
    with pytest.raises(KeyboardInterrupt):
        solve(job["network"], job["problem"], {"max_seconds": 3000}, on_progress=interrupt)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("ThreadPool")]


@every_problem
def test_threads_take_up_each_others_plans(problem):
    model, solver = model_of(example(problem)), PROBLEMS[problem].load_solver()
    search = Search(max_seconds=600)
    budget, runs = Budget(search, Stopwatch(), decisions=1), []
    for thread in range(2):
        space = solver.new_space(model)
        list(space.prepare())
        runs.append(run.Run(space, search, budget, thread, 2))
        runs[-1].open_roomy_archive()
    finder, taker = runs
    start(finder.moves, finder.random, 1)
    finder.offer()
    exchange = Exchange(runs)
    exchange.share(finder)
    exchange.share(taker)
    assert taker.space.solution(taker.genes(0)) == finder.space.solution(finder.genes(0))
