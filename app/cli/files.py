"""Reading and writing job files, and `netfront import`, which makes a job from other files."""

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

Output = Annotated[Path | None, typer.Option(help="The job file to write. Default: standard output.")]


def read_job(path: Path) -> Job:
    try:
        return Job.parse(path.read_bytes())
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def network_warnings(job: Job) -> list[str]:
    """Return the warnings about a job's network, and what was assumed about it.

    Assumed metrics are mentioned only for the IP problems, since no other problem routes by them.
    """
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
    format: Annotated[
        Format | None, typer.Option(help="The files' format. Default: recognised from their content.")
    ] = None,
    link_model: Annotated[
        LinkModel | None,
        typer.Option(help="How a link's directions use its capacity. Default: the file's, or duplex."),
    ] = None,
    default_capacity: Annotated[
        float | None, typer.Option(help="The capacity in Mbit/s of links that have none.")
    ] = None,
    problem: Annotated[
        str | None, typer.Option(help="The job's problem, such as capacity. Default: the files', or routing.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(metavar="TITLE=ROLE", help="Give a column its role, or the role ignore."),
    ] = None,
    units: Annotated[
        list[str] | None, typer.Option(metavar="TITLE=UNIT", help="Give the unit of a column or of a role.")
    ] = None,
    sum_matrices: Annotated[
        bool,
        typer.Option("--sum-matrices", help="Add traffic matrices up, instead of making them time slots."),
    ] = False,
    preview: Annotated[
        bool, typer.Option("--preview", help="Show how the files are read, and write nothing.")
    ] = False,
) -> None:
    """Turn spreadsheets or network files into a job."""
    definition = problem_named(problem) if problem else None
    if definition and not issubclass(definition.schema, TrafficSource):
        # A problem without traffic is read from a table of its own, and not from a network's files.
        contents = [(file.name, file.read_bytes()) for file in files]
        fields, warnings = import_problem(definition.model.from_tables, contents)
        write_job({"problem": {"type": problem} | fields}, None if preview else output)
        print("\n".join(f"warning: {warning}" for warning in warnings), file=sys.stderr)
        return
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
        print_preview(preview_of(imported))
    else:
        write_imported(imported, problem, output)


def write_imported(imported: Imported, problem: str | None, output: Path | None) -> None:
    """Write a job on an imported network, and print its warnings and a summary to standard error."""
    job = _job_for_problem(imported, problem)
    write_job(job, output)
    lines = [f"warning: {warning}" for warning in imported.warnings]
    if job["problem"].get("demands") == []:
        lines.append("warning: the files hold no traffic; add some, or run `netfront estimate` on them")
    lines.append(_summary_line(imported))
    print(*lines, sep="\n", file=sys.stderr)


def _job_for_problem(imported: Imported, problem: str | None) -> dict[str, Any]:
    """Return the imported job, changed to the named `problem`, with the offers if that problem takes any."""
    job = imported.job
    if not problem:
        return job
    if problem != job["problem"]["type"]:
        job = job | {"problem": {"type": problem, "demands": imported.demands}}
    if imported.offers and "offers" in problem_named(problem).schema.model_fields:
        job["problem"].setdefault("offers", imported.offers)
    return job


def _summary_line(imported: Imported) -> str:
    network = imported.network
    line = f"{len(network.nodes)} nodes, {len(network.links)} links, {len(imported.demands)} demands"
    if imported.offers:
        line += f", {len(imported.offers)} offers"
    return line
