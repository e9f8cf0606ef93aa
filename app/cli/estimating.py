"""`netfront estimate`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import netfront
from app.cli.files import Output, write_imported
from netfront.core.documents import InputError, read_json
from netfront.estimation.schema import Method, caveat_of


def estimate(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="A network, and any table of interfaces.")
    ],
    output: Output = None,
    method: Annotated[
        Method | None, typer.Option(help="Default: link_loads if any are given, or else gravity.")
    ] = None,
    peak_utilization: Annotated[
        float | None, typer.Option(help="For gravity and uniform. Default: 0.6.")
    ] = None,
    fields: Annotated[Path | None, typer.Option(help="A JSON file with weights, loads or totals.")] = None,
    problem: Annotated[
        str | None, typer.Option(help="The job's problem. Default: the files', or routing.")
    ] = None,
    default_capacity: Annotated[float | None, typer.Option(help="Mbit/s, for links that have none.")] = None,
) -> None:
    """Turn a network without traffic into a job, with traffic that is made up or fitted to measured loads."""
    imported = netfront.read_files(*files, default_capacity=default_capacity)
    request = read_json(fields.read_bytes()) if fields else {}
    if not isinstance(request, dict):
        raise InputError(f"{fields}: should hold a JSON object")
    is_measured = imported.loads or request.keys() & {"loads", "totals"}
    request["method"] = method or request.get("method") or ("link_loads" if is_measured else "gravity")
    if request["method"] == "link_loads":
        request.setdefault("loads", imported.loads)
    if peak_utilization is not None:
        request["peak_utilization"] = peak_utilization
    result = netfront.estimate_traffic(imported.network, **request)
    demands, warnings = result["demands"], imported.warnings + result["warnings"]
    warnings.append(caveat_of(request["method"]))
    if imported.demands:
        warnings.append(f"the estimate replaces the files' own {len(imported.demands)} demand(s)")
    job = imported.job | {"problem": imported.job["problem"] | {"demands": demands}}
    write_imported(replace(imported, demands=demands, warnings=warnings, job=job), problem, output)
    if result["residual"] is not None:
        print(f"The estimate misses {result['residual']:.2%} of what was measured.", file=sys.stderr)
