"""`netfront solve`, which solves a job in this process, without the service."""

import signal
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, TextIO, get_args

import pydantic_core
import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn

import netfront
from app.cli.files import network_warnings, read_job
from app.cli.tables import print_front
from netfront.forwarding.scenarios.conditions import FailureKind
from netfront.job import Job
from netfront.model.ip import IpProblem
from netfront.model.problem import Problem


def solve(
    job_file: Annotated[Path, typer.Argument(metavar="JOB.json", help="A job with its network inline.")],
    output: Annotated[Path | None, typer.Option(help="Write every plan to this JSON file.")] = None,
) -> None:
    """Solve a job here and print its front. Ctrl-C stops the search and keeps the front so far."""
    job = read_job(job_file)
    if output:
        output.open("a").close()  # If the file cannot be written, this fails before the search.
    stderr = Console(stderr=True, markup=False, highlight=False)
    for warning in network_warnings(job):
        stderr.print(f"warning: {warning}")
    front = _solve_with_progress(job, stderr)
    for warning in front.warnings:
        stderr.print(f"warning: {warning}")
    if output:
        with output.open("w", encoding="utf-8") as file:
            _write_front(front, file)
    print_front(front.objectives, [(solution.values, solution.violations) for solution in front])
    for sentence in _conditions_in_words(job.problem):
        stderr.print(sentence)
    for objective, gap in front.gaps.items():
        stderr.print(f"The least {objective} is {gap}.")
    stderr.print(f"{len(front)} plans from {front.evaluations:,} evaluations in {front.seconds:.1f} s")


def _conditions_in_words(problem: Problem) -> Iterator[str]:
    """Yield sentences that say which traffic growth and which failures an IP problem's figures cover."""
    if not isinstance(problem, IpProblem):
        return
    if problem.growth != 1:
        yield f"The traffic is grown by a factor of {problem.growth:g}."
    if problem.needs_failures():
        untried = [kind for kind in get_args(FailureKind) if kind not in problem.failures]
        yield f"Failures tried, one at a time: {', '.join(problem.failures) or 'none'}."
        if untried:
            yield f"Not tried: {', '.join(untried)}. The problem's `failures` can name them."


def _solve_with_progress(job: Job, console: Console) -> netfront.Front:
    stop = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: stop.set())
    columns = "{task.description:<10}", BarColumn(), TaskProgressColumn(), "{task.fields[plans]} plans"
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("preparing", total=1, plans=0)

        def show(progress: netfront.Progress) -> None:
            bar.update(
                task, description=progress.phase, completed=progress.fraction, plans=len(progress.values)
            )

        return netfront.solve(job.network, job.problem, job.search, on_progress=show, stop=stop)


def _write_front(front: netfront.Front, file: TextIO) -> None:
    """Write a front as JSON. Plans are decoded one at a time, since together they may not fit in memory."""
    header = {
        "version": 1,
        "objectives": front.objectives,
        "evaluations": front.evaluations,
        "bounds": front.bounds,
        "gaps": front.gaps,
        "baseline": front.baseline,
        "warnings": front.warnings,
    }
    unclosed_header = pydantic_core.to_json(header).decode().removesuffix("}")
    file.write(unclosed_header + ',"solutions":[')
    for index, solution in enumerate(front):
        fields = {name: getattr(solution, name) for name in ("values", "feasible", "violations", "plan")}
        line = pydantic_core.to_json({"index": index} | fields).decode()
        separator = ",\n" if index else "\n"
        file.write(separator + line)
    file.write("\n]}\n")
