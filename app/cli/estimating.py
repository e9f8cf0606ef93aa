"""`netfront estimate`, which makes up traffic for a network or fits it to measured loads."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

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
        Method | None,
        typer.Option(help="How to estimate. Default: link_loads if any are given, else gravity."),
    ] = None,
    peak_utilization: Annotated[
        float | None, typer.Option(help="The peak to scale gravity or uniform traffic to. Default: 0.6.")
    ] = None,
    fields: Annotated[Path | None, typer.Option(help="A JSON file with weights, loads or totals.")] = None,
    problem: Annotated[
        str | None, typer.Option(help="The job's problem. Default: the one in the files, or else routing.")
    ] = None,
    default_capacity: Annotated[
        float | None, typer.Option(help="The capacity in Mbit/s of links that have none.")
    ] = None,
) -> None:
    """Turn a network without traffic into a job, with traffic that is made up or fitted to measured loads."""
    imported = netfront.read_files(*files, default_capacity=default_capacity)
    request = _read_request(fields)
    has_measurements = imported.loads or "loads" in request or "totals" in request
    default_method = "link_loads" if has_measurements else "gravity"
    request["method"] = method or request.get("method") or default_method
    if request["method"] == "link_loads":
        request.setdefault("loads", imported.loads)
    if peak_utilization is not None:
        request["peak_utilization"] = peak_utilization
    result = netfront.estimate_traffic(imported.network, **request)
    write_imported(_with_estimate(imported, result, request["method"]), problem, output)
    if result["residual"] is not None:
        print(f"The estimate misses {result['residual']:.2%} of what was measured.", file=sys.stderr)


def _read_request(path: Path | None) -> dict[str, Any]:
    """Return the fields for the estimate that the file of `--fields` holds, if one is given."""
    request = read_json(path.read_bytes()) if path else {}
    if not isinstance(request, dict):
        raise InputError(f"{path}: should hold a JSON object")
    return request


def _with_estimate(imported: netfront.Imported, result: dict[str, Any], method: Method) -> netfront.Imported:
    """Return what was imported, with the estimated demands in place of any that the files held."""
    demands = result["demands"]
    warnings = [*imported.warnings, *result["warnings"], caveat_of(method)]
    if imported.demands:
        warnings.append(f"the estimate replaces the files' own {len(imported.demands)} demand(s)")
    problem = imported.job["problem"] | {"demands": demands}
    return replace(imported, demands=demands, warnings=warnings, job=imported.job | {"problem": problem})
