"""Job files."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import TypeAdapter

from app.cli.previews import print_preview
from netfront import Imported, InputError, read_files
from netfront.core.network import LinkModel
from netfront.core.traffic import TrafficSource
from netfront.formats.draft.options import Format, read_mapping
from netfront.formats.pipeline.preview import preview_of
from netfront.formats.pipeline.reading import import_problem
from netfront.job import Job
from netfront.model.ip import IpProblem
from netfront.problems.registry import problem_named

Output = Annotated[Path | None, typer.Option(help="The job file. Default: standard output.")]


def read_job(path: Path) -> Job:
    try:
        return Job.parse(path.read_bytes())
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def network_warnings(job: Job) -> list[str]:
    """What was assumed about the job's network. Only the IP problems follow its metrics."""
    if job.network is None:
        return []
    assumptions = job.network.assumptions()
    if not isinstance(job.problem, IpProblem):
        assumptions.pop("metric", None)
    return [*job.network.warnings(), *assumptions.values()]


def write_job(job: Mapping[str, Any], path: Path | None) -> None:
    text = TypeAdapter(Any).dump_json(job, indent=1, exclude_unset=True) + b"\n"
    if path:
        path.write_bytes(text)
    else:
        sys.stdout.buffer.write(text)


def import_files(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="A network, and any traffic for it.")
    ],
    output: Output = None,
    format: Annotated[Format | None, typer.Option(help="Default: recognised from the content.")] = None,
    link_model: Annotated[LinkModel | None, typer.Option(help="Default: the file's, or duplex.")] = None,
    default_capacity: Annotated[float | None, typer.Option(help="Mbit/s, for links that have none.")] = None,
    problem: Annotated[
        str | None, typer.Option(help="The job's problem, such as capacity. Default: the files', or routing.")
    ] = None,
    columns: Annotated[
        list[str] | None, typer.Option(metavar="TITLE=ROLE", help="A column's role, or ignore.")
    ] = None,
    units: Annotated[
        list[str] | None, typer.Option(metavar="TITLE=UNIT", help="A column's or a role's unit.")
    ] = None,
    sum_matrices: Annotated[
        bool, typer.Option("--sum-matrices", help="Add them up, not as time slots.")
    ] = False,
    preview: Annotated[
        bool, typer.Option("--preview", help="Show how the files are read, and write nothing.")
    ] = False,
) -> None:
    """Turn spreadsheets or network files into a job."""
    definition = problem_named(problem) if problem else None
    if definition and not issubclass(definition.schema, TrafficSource):
        fields, warnings = import_problem(
            definition.model.from_tables, [(f.name, f.read_bytes()) for f in files]
        )
        write_job({"problem": {"type": problem} | fields}, None if preview else output)
        return print(*(f"warning: {warning}" for warning in warnings), sep="\n", file=sys.stderr)
    imported = read_files(
        *files,
        format=format,
        link_model=link_model,
        default_capacity=default_capacity,
        columns=read_mapping("columns", columns or []),
        units=read_mapping("units", units or []),
        sum_matrices=sum_matrices,
    )
    if preview:
        return print_preview(preview_of(imported))
    return write_imported(imported, problem, output)


def write_imported(imported: Imported, problem: str | None, output: Path | None) -> None:
    """Write a job of some problem on what was imported, and say what is in it."""
    job, lines = imported.job, [f"warning: {warning}" for warning in imported.warnings]
    if problem and problem != job["problem"]["type"]:
        job = job | {"problem": {"type": problem, "demands": imported.demands}}
    if problem and imported.offers and "offers" in problem_named(problem).schema.model_fields:
        job["problem"].setdefault("offers", imported.offers)
    write_job(job, output)
    if job["problem"].get("demands") == []:
        lines.append("warning: the files hold no traffic; add some, or run `netfront estimate` on them")
    network, offers = imported.network, f", {len(imported.offers)} offers" if imported.offers else ""
    lines.append(
        f"{len(network.nodes)} nodes, {len(network.links)} links, {len(imported.demands)} demands{offers}"
    )
    print(*lines, sep="\n", file=sys.stderr)
