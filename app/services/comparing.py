"""Queueing the jobs of a comparison of algorithms, and working out its verdict from their fronts."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Engine, RowMapping

from app.services.intake import prepare_network
from app.services.limits import check_memory, check_queue_room, check_search, parse_within_limits
from app.services.references import build_checked_model
from app.services.request_documents import ProblemRequest
from app.settings import Settings
from app.store import comparisons, jobs, networks
from app.store.database import connect
from app.store.solutions import whole_front
from app.store.tables import Status
from netfront.analysis.comparison import Outcome, compare_runs, pooled_front
from netfront.analysis.trial import Trial, outcome_of
from netfront.core.documents import Name
from netfront.job import Job


class ComparisonRequest(ProblemRequest, Trial):
    """Some algorithms to run on one problem, each with several seeds."""

    name: Name | None = None


def store_comparison(settings: Settings, body: bytes) -> dict[str, Any]:
    """Check a comparison, queue a job for each of its runs, and return it as `read_comparison` does."""
    request = ComparisonRequest.parse(parse_within_limits(settings, body))
    searches = request.searches()
    problem = request.problem
    check_queue_room(settings, len(searches))
    check_search(settings, request.search)
    model = build_checked_model(settings, request)
    first_search_of_each_entrant = searches[:: request.runs]
    for _, search in first_search_of_each_entrant:
        check_memory(settings, model.network, model.problem, search)

    network = prepare_network(settings, request)
    warnings = model.warnings + network.warnings
    runs = []
    for entrant, search in searches:
        job = Job(name=f"{entrant}, seed {search.seed}", problem=problem, search=search)
        runs.append((entrant, jobs.job_row(job, network_id=network.id, warnings=warnings)))
    columns = {
        "name": request.name,
        "problem": jobs.pack_problem(problem),
        "problem_type": problem.type,
        "objectives": problem.objectives,
        "ranks_feasible": model.ranks_feasible,
    }
    with networks.network_transaction(connect(settings.store_url)) as db:
        if network.new_row:
            networks.add_network(db, network.new_row)
        comparison_id = comparisons.add_comparison(db, runs, **columns)
    return read_comparison(settings, comparison_id)


def read_comparison(settings: Settings, comparison_id: str) -> dict[str, Any]:
    """Return a comparison with its verdict, or with its progress while some of its jobs have not ended.

    The first call after the last job has ended works out the verdict and stores it.
    """
    engine = connect(settings.store_url)
    with engine.connect() as db:
        comparison = comparisons.get_comparison(db, comparison_id)
        runs = comparisons.runs_of(db, comparison_id)
    result = comparison["result"]
    ended_count = sum(Status(run["status"]).is_final for run in runs)
    if result is None and ended_count == len(runs):
        result = _work_out_verdict(engine, comparison, runs)
        with engine.begin() as db:
            comparisons.set_result(db, comparison_id, result)
    if not result:
        has_begun = any(run["status"] != Status.QUEUED for run in runs)
        status = Status.RUNNING if has_begun else Status.QUEUED
        result = {"status": status, "progress": ended_count / max(len(runs), 1)}
    return {**comparison, "job_ids": [run["id"] for run in runs], **result}


def _work_out_verdict(engine: Engine, comparison: RowMapping, runs: Sequence[RowMapping]) -> dict[str, Any]:
    """Compare the entrants by the fronts of their runs. Only runs that succeeded and found plans count."""
    counted_runs = [run for run in runs if run["status"] == Status.SUCCEEDED and run["solution_count"]]
    with engine.connect() as db:
        fronts = [whole_front(db, run["id"]) for run in counted_runs]
    outcomes = []
    outcomes_by_entrant = defaultdict(list)
    for run, front in zip(counted_runs, fronts, strict=True):
        outcome = _outcome_of_run(comparison, run, front)
        outcomes.append(outcome)
        outcomes_by_entrant[run["entrant"]].append(outcome)
    if len(outcomes_by_entrant) < 2:
        return {
            "status": Status.FAILED,
            "progress": 1,
            "error": "fewer than two algorithms have a run that succeeded; see the jobs",
        }
    verdict = compare_runs(outcomes_by_entrant)
    standings = [
        {"name": entrant, "runs": len(outcomes_by_entrant[entrant]), **figures}
        for entrant, figures in verdict["algorithms"].items()
    ]
    pooled_solutions = []
    for run_index, plan_index in pooled_front(outcomes):
        run = counted_runs[run_index]
        solution = fronts[run_index][plan_index]
        pooled_solutions.append({**solution, "job_id": run["id"], "algorithm": run["entrant"]})
    return {
        "status": Status.SUCCEEDED,
        "progress": 1,
        "algorithms": standings,
        "pairs": verdict["pairs"],
        "front": pooled_solutions,
    }


def _outcome_of_run(comparison: RowMapping, run: RowMapping, front: Sequence[RowMapping]) -> Outcome:
    values_and_feasibility = [(row["values"], not row["violations"]) for row in front]
    objectives = comparison["objectives"]
    return outcome_of(objectives, values_and_feasibility, run["seconds"], comparison["ranks_feasible"])
