"""`netfront config`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.files import network_warnings, read_job
from netfront.configuration.options import ConfigurationOptions, DialectName, Protocol
from netfront.configuration.writing import router_texts, zipped
from netfront.core.documents import InputError, read_json
from netfront.core.numbers import Values
from netfront.model.effort import WORK
from netfront.model.selection import Selection, choose
from netfront.problems.registry import build_model


def config(
    job_file: Annotated[Path, typer.Argument(metavar="JOB.json", help="A job on metrics or on policies.")],
    front_file: Annotated[
        Path, typer.Argument(metavar="FRONT.json", help="What `solve --output` wrote for it.")
    ],
    dialect: Annotated[DialectName, typer.Option(help="The routers' language.")],
    plan: Annotated[
        int | None, typer.Option(min=0, help="The plan's number. Default: that at the knee.")
    ] = None,
    protocol: Annotated[Protocol, typer.Option(help="The IGP.")] = "ospf",
    process: Annotated[str, typer.Option(help="For IOS XR: the name of its process.")] = "1",
    area: Annotated[str, typer.Option(help="For OSPF on IOS XR and Junos.")] = "0",
    level: Annotated[int, typer.Option(help="For IS-IS on Junos.")] = 2,
    color: Annotated[int, typer.Option(help="Of the policies.")] = 100,
    placeholders: Annotated[
        bool, typer.Option("--placeholders", help="Write <these> for missing interfaces, SIDs and addresses.")
    ] = False,
    undo: Annotated[bool, typer.Option("--undo", help="Print the way back instead.")] = False,
    output: Annotated[Path | None, typer.Option(help="Write a zip, with both ways for each router.")] = None,
) -> None:
    """Write a plan as configuration for each router that changes."""
    fields = {"process": process, "area": area, "level": level, "color": color, "placeholders": placeholders}
    options = ConfigurationOptions.parse({"dialect": dialect, "protocol": protocol} | fields)
    job, solution = read_job(job_file), _chosen(front_file, plan)
    model = build_model(job.network, job.problem)
    texts = router_texts(model, model.encode(solution["plan"]), options)
    for warning in network_warnings(job):
        print(f"warning: {warning}", file=sys.stderr)
    if output:
        output.write_bytes(zipped(texts))
    else:
        print(*(text["undo"] if undo else text["apply"] for text in texts), sep="\n", end="")
    print(f"Plan {solution['index']} changes {len(texts)} router(s).", file=sys.stderr)
    for violation in solution["violations"]:
        print(f"warning: {violation}", file=sys.stderr)


def _usual_choice(front: list[Values]) -> int:
    """The knee, unless that is to do nothing, which is no use to someone who asks for configuration."""
    (knee,) = choose(front, Selection())
    if any(front[knee].get(name) == 0 for name in WORK):
        return choose(front, Selection(method="least_effort"))[0]
    return knee


def _chosen(path: Path, index: int | None) -> dict[str, Any]:
    try:
        front = read_json(path.read_bytes())
        solutions = front["solutions"]
        if index is None:
            index = _usual_choice([solution["values"] for solution in solutions])
        if index >= len(solutions):
            raise InputError(f"has no plan {index}; its last is {len(solutions) - 1}")
        return {name: solutions[index][name] for name in ("index", "plan", "violations")}
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (KeyError, TypeError):
        raise InputError(f"{path}: is not a front; write one with `netfront solve --output`") from None
