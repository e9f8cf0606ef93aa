"""`netfront compare`, which runs here, one search after another."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.console import Console
from rich.progress import track
from rich.table import Table

from app.cli.files import read_job
from netfront import solve
from netfront.analysis.comparison import compare_runs
from netfront.analysis.trial import Trial, outcome_of
from netfront.problems.registry import build_model


def compare(
    job_file: Annotated[Path, typer.Argument(metavar="JOB.json", help="Its search gives each run's budget.")],
    algorithms: Annotated[str, typer.Option(help="Comma-separated.")] = "auto,paes,nsga2",
    runs: Annotated[int, typer.Option(help="For each algorithm.")] = 10,
    output: Annotated[Path | None, typer.Option(help="Write the result to this JSON file.")] = None,
) -> None:
    """Tell which algorithm suits a job, from several runs of each."""
    job = read_job(job_file)
    budget = job.search.model_dump(exclude={"algorithm", "options"})
    trial = Trial.parse(
        {"algorithms": algorithms.replace(" ", "").split(","), "runs": runs, "search": budget}
    )
    ranks_feasible, outcomes, messages = (
        build_model(job.network, job.problem).ranks_feasible,
        defaultdict(list),
        Console(stderr=True),
    )
    for name, search in track(
        trial.searches(), "running", console=messages, transient=True, disable=not messages.is_terminal
    ):
        front = solve(job.network, job.problem, search)
        plans = [(solution.values, solution.feasible) for solution in front]
        outcomes[name].append(outcome_of(front.objectives, plans, front.seconds, ranks_feasible))
    verdict = compare_runs(outcomes)

    table = Table("algorithm", "hypervolume", "IGD+", "seconds", "unbeaten", "beats all", box=box.SIMPLE_HEAD)
    table.caption = "Medians over the runs; percentages of sampling lines."
    for name, figures in verdict["algorithms"].items():
        medians = (
            f"{figures[indicator]['median']:.3f}" for indicator in ("hypervolume", "igd_plus", "seconds")
        )
        table.add_row(name, *medians, f"{figures['unbeaten']:.0f}%", f"{figures['beats_all']:.0f}%")
    Console().print(table)
    for pair in verdict["pairs"]:
        print(f"{pair['a']} against {pair['b']}: [{pair['won'][0]:.0f}, {pair['won'][1]:.0f}]")
    if output:
        output.write_text(json.dumps({"version": 1} | verdict))
