"""`netfront config`, which writes a plan as configuration for routers."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.files import network_warnings, read_job
from netfront.configuration.options import ConfigurationOptions, DialectName, Protocol
from netfront.configuration.writing import router_texts, zipped
from netfront.core.documents import InputError, read_json
from netfront.core.numbers import Values
from netfront.model.effort import WORK_OBJECTIVES
from netfront.model.selection import Selection, choose
from netfront.problems.registry import build_model


def config(
    job_file: Annotated[
        Path,
        typer.Argument(metavar="JOB.json", help="A job that plans IGP metrics or segment routing policies."),
    ],
    front_file: Annotated[
        Path, typer.Argument(metavar="FRONT.json", help="The front that `solve --output` wrote for that job.")
    ],
    dialect: Annotated[DialectName, typer.Option(help="The routers' configuration language.")],
    plan: Annotated[
        int | None,
        typer.Option(min=0, help="The plan's number. Default: the knee, unless that changes nothing."),
    ] = None,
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
        Path | None, typer.Option(help="Write a zip with each router's configuration, and what undoes it.")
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
    solution = _read_solution(front_file, plan)
    model = build_model(job.network, job.problem)
    texts = router_texts(model, model.encode(solution["plan"]), options)
    for warning in network_warnings(job):
        print(f"warning: {warning}", file=sys.stderr)
    if output:
        output.write_bytes(zipped(texts))
    else:
        configurations = [text["undo"] if undo else text["apply"] for text in texts]
        print("\n".join(configurations), end="")
    print(f"Plan {solution['index']} changes {len(texts)} router(s).", file=sys.stderr)
    for violation in solution["violations"]:
        print(f"warning: {violation}", file=sys.stderr)


def _default_plan_index(front: list[Values]) -> int:
    """Return the index of the knee or, if the knee changes nothing, of the plan that `least_effort` picks.

    A plan that changes nothing is of no use to someone who asks for configuration.
    """
    (knee,) = choose(front, Selection())
    changes_nothing = any(front[knee].get(objective) == 0 for objective in WORK_OBJECTIVES)
    if changes_nothing:
        return choose(front, Selection(method="least_effort"))[0]
    return knee


def _read_solution(path: Path, index: int | None) -> dict[str, Any]:
    """Read one solution from a front's file: the one with that `index`, or else the default one."""
    try:
        front = read_json(path.read_bytes())
        solutions = front["solutions"]
        if index is None:
            index = _default_plan_index([solution["values"] for solution in solutions])
        if index >= len(solutions):
            raise InputError(f"has no plan {index}; its last is {len(solutions) - 1}")
        return {name: solutions[index][name] for name in ("index", "plan", "violations")}
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (KeyError, TypeError):
        raise InputError(f"{path}: is not a front; write one with `netfront solve --output`") from None
