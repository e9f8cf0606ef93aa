"""`netfront config`, which writes a plan as configuration for routers."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.files import network_warnings, read_job
from app.cli.fronts import FrontFile, IpJobFile, PlanNumber, read_solution
from netfront.configuration.archive import zipped
from netfront.configuration.options import ConfigurationOptions, DialectName, Protocol
from netfront.configuration.steps import has_several_steps, step_files
from netfront.configuration.writing import router_texts
from netfront.model.base import Model, Plan
from netfront.problems.registry import build_model


def config(
    job_file: IpJobFile,
    front_file: FrontFile,
    dialect: Annotated[DialectName, typer.Option(help="The routers' configuration language.")],
    plan: PlanNumber = None,
    protocol: Annotated[Protocol, typer.Option(help="The IGP that the routers run.")] = "ospf",
    process: Annotated[str, typer.Option(help="The name of the IGP's process, on IOS XR.")] = "1",
    area: Annotated[str, typer.Option(help="The OSPF area of the changed links, on IOS XR and Junos.")] = "0",
    level: Annotated[int, typer.Option(help="The IS-IS level, on Junos.")] = 2,
    color: Annotated[int, typer.Option(help="The colour of the segment routing policies.")] = 100,
    placeholders: Annotated[
        bool,
        typer.Option("--placeholders", help="Write a <name> for each missing interface, SID or address."),
    ] = False,
    undo: Annotated[
        bool, typer.Option("--undo", help="Print the configuration that undoes the plan instead.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(help="Write a zip with the configuration and its undo, whole and in steps."),
    ] = None,
) -> None:
    """Write a plan as configuration for each router that changes."""
    fields = {
        "dialect": dialect,
        "protocol": protocol,
        "process": process,
        "area": area,
        "level": level,
        "color": color,
        "placeholders": placeholders,
    }
    options = ConfigurationOptions.parse(fields)
    job = read_job(job_file)
    solution = read_solution(front_file, plan)
    model = build_model(job.network, job.problem)
    compact_plan = model.encode(solution["plan"])
    texts = router_texts(model, compact_plan, options)
    for warning in network_warnings(job):
        print(f"warning: {warning}", file=sys.stderr)
    if output:
        output.write_bytes(zipped(model, texts, _ordered_steps(model, compact_plan, options)))
    else:
        configurations = [text["undo"] if undo else text["apply"] for text in texts]
        print("\n".join(configurations), end="")
    print(f"Plan {solution['index']} changes {len(texts)} router(s).", file=sys.stderr)
    for violation in solution["violations"]:
        print(f"warning: {violation}", file=sys.stderr)


def _ordered_steps(model: Model[Any], plan: Plan, options: ConfigurationOptions) -> dict[str, str]:
    """Return the files of a plan's steps, and print the warnings about their order."""
    if not has_several_steps(model, plan):
        return {}
    rollout = model.rollout(plan)
    for warning in rollout["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)
    return step_files(model, plan, rollout, options)
