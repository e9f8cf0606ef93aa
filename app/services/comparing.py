"""Queueing a comparison's jobs, and judging them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Engine, RowMapping

from app.services.intake import Situation, checked_model, parse_within_limits, place_of, require_room, storing
from app.services.limits import check_memory, check_search
from app.settings import Settings
from app.store import comparisons, jobs, networks
from app.store.database import connect
from app.store.solutions import whole_front
from app.store.tables import Status
from netfront.analysis.comparison import compare_runs, pooled_front
from netfront.analysis.trial import Trial, outcome_of
from netfront.core.documents import Name
from netfront.job import Job


class ComparisonRequest(Situation, Trial):
    """Some algorithms to run on one problem, each with several seeds."""

    name: Name | None = None


def store_comparison(settings: Settings, body: bytes) -> dict[str, Any]:
    request = ComparisonRequest.parse(parse_within_limits(settings, body))
    searches, problem = request.searches(), request.problem
    require_room(settings, len(searches))
    check_search(settings, request.search)
    model = checked_model(settings, request)
    for _, search in searches[:: request.runs]:
        check_memory(settings, model.network, model.problem, search)
    network, columns = place_of(settings, request, model.warnings)
    runs = [
        (
            name,
            jobs.job_row(Job(name=f"{name}, seed {search.seed}", problem=problem, search=search), **columns),
        )
        for name, search in searches
    ]
    about = {
        "name": request.name,
        "problem": jobs.pack_problem(problem),
        "problem_type": problem.type,
        "objectives": problem.objectives,
        "ranks_feasible": model.ranks_feasible,
    }
    with storing(connect(settings.store_url)) as db:
        if network:
            networks.add_network(db, network)
        comparison_id = comparisons.add_comparison(db, runs, **about)
    return read_comparison(settings, comparison_id)


def read_comparison(settings: Settings, comparison_id: str) -> dict[str, Any]:
    """The first reader after all its jobs have ended judges it, and stores the verdict."""
    engine = connect(settings.store_url)
    with engine.connect() as db:
        comparison = comparisons.get_comparison(db, comparison_id)
        runs = comparisons.runs_of(db, comparison_id)
    result, ended = comparison["result"], sum(Status(run["status"]).is_final for run in runs)
    if result is None and ended == len(runs):
        result = _judge(engine, comparison, runs)
        with engine.begin() as db:
            comparisons.set_result(db, comparison_id, result)
    has_begun = any(run["status"] != Status.QUEUED for run in runs)
    pending = {"status": Status.RUNNING if has_begun else Status.QUEUED, "progress": ended / (len(runs) or 1)}
    return {**comparison, "job_ids": [run["id"] for run in runs], **(result or pending)}


def _judge(engine: Engine, comparison: RowMapping, runs: Sequence[RowMapping]) -> dict[str, Any]:
    """Runs that failed, or were cancelled or deleted, are left out."""
    whole = [run for run in runs if run["status"] == Status.SUCCEEDED and run["solution_count"]]
    with engine.connect() as db:
        fronts = [whole_front(db, run["id"]) for run in whole]
    outcomes, by_entrant = [], defaultdict(list)
    for run, front in zip(whole, fronts, strict=True):
        plans = [(row["values"], not row["violations"]) for row in front]
        outcomes.append(
            outcome_of(comparison["objectives"], plans, run["seconds"], comparison["ranks_feasible"])
        )
        by_entrant[run["entrant"]].append(outcomes[-1])
    if len(by_entrant) < 2:
        return {
            "status": Status.FAILED,
            "progress": 1,
            "error": "fewer than two algorithms have a run that succeeded; see the jobs",
        }
    verdict = compare_runs(by_entrant)
    return {
        "status": Status.SUCCEEDED,
        "progress": 1,
        "algorithms": [
            {"name": name, "runs": len(by_entrant[name]), **figures}
            for name, figures in verdict["algorithms"].items()
        ],
        "pairs": verdict["pairs"],
        "front": [
            {**fronts[run][plan], "job_id": whole[run]["id"], "algorithm": whole[run]["entrant"]}
            for run, plan in pooled_front(outcomes)
        ],
    }
