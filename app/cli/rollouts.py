"""`netfront rollout`, which gives the order in which to load a plan's changes."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from app.cli.files import network_warnings, read_job
from app.cli.fronts import FrontFile, IpJobFile, PlanNumber, read_solution
from app.cli.tables import format_value, new_table
from netfront.configuration.steps import (
    busiest_in_words,
    setting_in_words,
    subject_in_words,
    verdict_in_words,
)
from netfront.core.display import counted
from netfront.problems.registry import build_model
from netfront.rollout.objectives import judged_objectives


def rollout(
    job_file: IpJobFile,
    front_file: FrontFile,
    plan: PlanNumber = None,
    output: Annotated[Path | None, typer.Option(help="Write the steps as the API's JSON.")] = None,
) -> None:
    """Order a plan's changes, so that the worst step is as good as it can be."""
    job = read_job(job_file)
    solution = read_solution(front_file, plan)
    model = build_model(job.network, job.problem)
    answer = model.rollout(model.encode(solution["plan"]))
    if output:
        output.write_text(json.dumps(answer))
    summary = f"Plan {solution['index']} has {counted(len(answer['steps']), 'step')}."
    if answer["steps"]:
        _print_steps(answer)
        summary += f" {verdict_in_words(answer)}"
    print(summary, file=sys.stderr)
    for warning in [*network_warnings(job), *solution["violations"], *answer["warnings"]]:
        print(f"warning: {warning}", file=sys.stderr)


def _print_steps(answer: dict[str, Any]) -> None:
    before = answer["before"]
    objectives = judged_objectives(before)
    table = new_table("step", "change", "way back", *objectives, "busiest channel")
    if answer["objective"] in before:
        table.add_row("today", "", "", *(format_value(before[name]) for name in objectives), "")
    for number, step in enumerate(answer["steps"], 1):
        # A job without a peak or an excess is judged by the utilisation of the busiest channel.
        values = [step["values"].get(name, step["busiest"]["utilization"]) for name in objectives]
        table.add_row(
            str(number),
            f"{subject_in_words(step)}: {setting_in_words(step['after'])}",
            setting_in_words(step["before"]),
            *map(format_value, values),
            busiest_in_words(step),
        )
    Console(markup=False, highlight=False, emoji=False).print(table)
