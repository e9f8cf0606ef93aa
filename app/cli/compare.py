"""`netfront compare`, which compares algorithms without the service, running one search after another."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import track

from app.cli.files import read_job
from app.cli.tables import new_table
from netfront import solve
from netfront.analysis.comparison import Outcome, compare_runs
from netfront.analysis.trial import Trial, outcome_of
from netfront.job import Job
from netfront.problems.registry import build_model


def compare(
    job_file: Annotated[
        Path, typer.Argument(metavar="JOB.json", help="A job, whose search gives the budget of each run.")
    ],
    algorithms: Annotated[
        str, typer.Option(help="The algorithms to compare, separated by commas.")
    ] = "auto,paes,nsga2",
    runs: Annotated[int, typer.Option(help="How many times to run each algorithm.")] = 10,
    output: Annotated[Path | None, typer.Option(help="Write the result to this JSON file.")] = None,
) -> None:
    """Tell which algorithm suits a job, from several runs of each."""
    job = read_job(job_file)
    budget = job.search.model_dump(exclude={"algorithm", "options"})
    algorithm_names = algorithms.replace(" ", "").split(",")
    trial = Trial.parse({"algorithms": algorithm_names, "runs": runs, "search": budget})
    verdict = compare_runs(_run_trial(job, trial))
    _print_verdict(verdict)
    if output:
        output.write_text(json.dumps({"version": 1} | verdict))


def _run_trial(job: Job, trial: Trial) -> dict[str, list[Outcome]]:
    """Run each of a trial's searches on a job's problem, and return the outcomes by algorithm."""
    ranks_feasible = build_model(job.network, job.problem).ranks_feasible
    stderr = Console(stderr=True)
    searches = track(
        trial.searches(), "running", console=stderr, transient=True, disable=not stderr.is_terminal
    )
    outcomes = defaultdict(list)
    for name, search in searches:
        front = solve(job.network, job.problem, search)
        values_and_feasibility = [(solution.values, solution.feasible) for solution in front]
        outcome = outcome_of(front.objectives, values_and_feasibility, front.seconds, ranks_feasible)
        outcomes[name].append(outcome)
    return outcomes


def _print_verdict(verdict: dict[str, Any]) -> None:
    table = new_table("algorithm", "hypervolume", "IGD+", "seconds", "unbeaten", "beats all")
    table.caption = "Medians over the runs; percentages of sampling lines."
    for name, figures in verdict["algorithms"].items():
        medians = [f"{figures[figure]['median']:.3f}" for figure in ("hypervolume", "igd_plus", "seconds")]
        table.add_row(name, *medians, f"{figures['unbeaten']:.0f}%", f"{figures['beats_all']:.0f}%")
    Console().print(table)
    for pair in verdict["pairs"]:
        won_by_a, won_by_b = pair["won"]
        print(f"{pair['a']} against {pair['b']}: [{won_by_a:.0f}, {won_by_b:.0f}]")
