"""The function through which every search is started, whether by the library, a command or a worker."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

from netfront.core.collecting import without_collecting
from netfront.core.network import Network
from netfront.job import Job
from netfront.model.base import Model
from netfront.model.front import Front, Progress
from netfront.model.problem import Problem
from netfront.problems.registry import PROBLEMS, problem_named
from netfront.search.options import Search
from netfront.search.solver import Solver


def solve(
    network: Network | Mapping[str, Any] | None,
    problem: Problem | Mapping[str, Any],
    search: Search | Mapping[str, Any] | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Front:
    """Search for the best trade-offs. Raises InputError if the input cannot be used.

    Args:
        network: the network, or None for a problem that has none.
        problem: what to plan, and its objectives.
        search: the algorithm and budget. Default: `auto`, for a time that suits the size.
        on_progress: a function that is told the progress, in this thread, about five times a second.
        stop: an event that ends the search once it is set. The front so far is then returned.

    Example:
        >>> job = netfront.read_files("examples/multicast.json").job
        >>> front = netfront.solve(job["network"], job["problem"], {"max_evaluations": 2000})
        >>> list(front[0].plan)
        ['links']
    """
    # These imports load the compiler, which most programs that import Netfront never need.
    from netfront.compiled.clock import Stopwatch
    from netfront.search.algorithms.registry import algorithm_for
    from netfront.search.driver import Driver

    stopwatch = Stopwatch()
    with without_collecting():
        if not isinstance(problem, Problem):
            problem = Job.parse({"problem": problem}).problem
        with stopwatch.paused():  # Importing kernels counts as part of compiling them.
            model_class, solver = _model_class_and_solver(problem)
        parsed_network = None if network is None else Network.parse(network, "network")
        model = model_class(parsed_network, problem)
    search = Search.parse(search or {}, "search")
    algorithm = algorithm_for(search.algorithm_options(), solver)
    driver = Driver(model, solver, algorithm, search, stop or threading.Event(), stopwatch)
    return driver.solve(on_progress)


def _model_class_and_solver(problem: Problem) -> tuple[type[Model[Any]], Solver[Any]]:
    """Return the class of a problem's model, and the solver that searches it. This imports its kernels."""
    if problem.type == "function":  # Only the library offers the papers' test functions, not the registry.
        from netfront.functions.model import Function, FunctionModel
        from netfront.functions.moves import FunctionSpace

        if isinstance(problem, Function):
            return FunctionModel, Solver(FunctionSpace)
    definition = problem_named(problem.type)
    return definition.model, definition.load_solver()


def load_solvers() -> None:
    """Import the engine and every problem's search in advance, so that no job has to wait for that."""
    with without_collecting():
        import netfront.search.algorithms.registry
        import netfront.search.driver  # noqa: F401

        for definition in PROBLEMS.values():
            definition.load_solver()
