"""`netfront simulate`."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import pydantic_core
import typer
from rich import box
from rich.console import Console
from rich.table import Table

import netfront
from netfront.core.display import counted
from netfront.forwarding.scenarios.conditions import Conditions


def simulate(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="A job, or a network and its traffic in any format."),
    ],
    growth: Annotated[float | None, typer.Option(help="Multiplies all traffic.")] = None,
    failures: Annotated[
        str | None, typer.Option(help="Any of links, risk_groups and nodes, comma-separated; or none.")
    ] = None,
    top: Annotated[int, typer.Option(min=0, help="How many channels and failures to print.")] = 10,
    output: Annotated[Path | None, typer.Option(help="Write the whole answer to this JSON file.")] = None,
) -> None:
    """Show what a network does today, and the worst that one failure does to it."""
    imported = netfront.read_files(*files)
    if not imported.demands:
        raise netfront.InputError("the files hold no traffic; add a file of demands")
    shared = Conditions.model_fields.keys() - {"demands"}
    fields = {name: value for name, value in imported.job["problem"].items() if name in shared}
    if growth is not None:
        fields["growth"] = growth
    if failures is not None:
        fields["failures"] = [
            kind for kind in failures.replace(" ", "").split(",") if kind not in ("", "none")
        ]
    result = netfront.simulate(imported.network, imported.demands, **fields)
    result["warnings"] = [*imported.warnings, *imported.network.assumptions().values(), *result["warnings"]]
    if output:
        output.write_bytes(pydantic_core.to_json(result))
    for warning in result["warnings"] + result["violations"]:
        Console(stderr=True, markup=False, highlight=False).print(f"warning: {warning}")
    _print(result, top)


def _print(result: dict[str, Any], top: int) -> None:
    console, values = Console(markup=False, highlight=False, emoji=False), result["values"]
    peak = values["max_utilization"]
    worst = values["failure_utilization"]
    console.print(f"Peak utilisation is {peak:.1%} today, and {worst:.1%} after the worst failure.")
    console.print(f"Mean delay is {values['mean_delay']:.3g} ms.")
    for sentence in _failure_summary(result):
        console.print(sentence)
    channels = Table("link", "from", "to", "today", "at worst", "when this fails", box=box.SIMPLE_HEAD)
    for item in sorted(result["channels"], key=lambda item: -item["worst_utilization"])[:top]:
        shares = f"{item['utilization']:.1%}", f"{item['worst_utilization']:.1%}"
        channels.add_row(item["link"], item["source"], item["target"], *shares, item["worst_failure"])
    by_peak = sorted(result["failures"], key=lambda item: -item["max_utilization"])
    losing = [item for item in result["failures"] if item["lost_bandwidth"]]
    tables = (
        channels,
        _failure_table("highest peak", by_peak[:top]),
        _failure_table("most lost", losing[:top]),
    )
    console.print(*(table for table in tables if table.rows))


def _failure_summary(result: dict[str, Any]) -> list[str]:
    """Which failures were tried, and the most traffic that one of them cuts off."""
    values = result["values"]
    kinds = Counter(item["kind"].replace("_", " ") for item in result["failures"])
    tried = ", ".join(counted(count, kind) for kind, count in sorted(kinds.items()))
    sentences = [f"Failures tried, one at a time: {tried or 'none'}."]
    if kinds and "node" not in kinds:
        sentences.append("No node was failed; --failures links,risk_groups,nodes tries those too.")
    return [*sentences, f"At worst, {values['lost_bandwidth']:,.6g} Mbit/s has no path."]


def _failure_table(order: str, failures: list[dict[str, Any]]) -> Table:
    titles = f"failure, {order} first", "kind", "peak", "rerouted Mbit/s", "lost Mbit/s"
    table = Table(*titles, box=box.SIMPLE_HEAD)
    for item in failures:
        moved = f"{item['rerouted_bandwidth']:,.0f}", f"{item['lost_bandwidth']:,.0f}"
        table.add_row(item["failure"], item["kind"], f"{item['max_utilization']:.1%}", *moved)
    return table
