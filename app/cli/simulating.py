"""`netfront simulate`, which shows a network's loads as it is and after each single failure."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import pydantic_core
import typer
from rich.console import Console
from rich.table import Table

import netfront
from app.cli.tables import new_table
from netfront.core.display import counted
from netfront.core.documents import examples_of
from netfront.forwarding.scenarios.conditions import Conditions
from netfront.graph.cuts import in_mbits, in_percent


def simulate(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="A job, or a network and its traffic in any format."),
    ],
    growth: Annotated[float | None, typer.Option(help="The factor by which to multiply all traffic.")] = None,
    failures: Annotated[
        str | None, typer.Option(help="What to fail: links, risk_groups or nodes, with commas; or none.")
    ] = None,
    target_utilization: Annotated[
        float | None,
        typer.Option(help="The utilisation that a link should stay under. Default: 0.8."),
    ] = None,
    failure_target_utilization: Annotated[
        float | None, typer.Option(help="The same after a failure. Default: 1.")
    ] = None,
    exempt_link: Annotated[
        list[str] | None, typer.Option(help="A link that counts in no peak and no excess. May be repeated.")
    ] = None,
    top: Annotated[int, typer.Option(min=0, help="How many channels and failures to print.")] = 10,
    output: Annotated[Path | None, typer.Option(help="Write the whole answer to this JSON file.")] = None,
) -> None:
    """Show what a network does today, and the worst that one failure does to it."""
    imported = netfront.read_files(*files)
    if not imported.demands:
        raise netfront.InputError("the files hold no traffic; add a file of demands")
    # A job's file may state conditions, such as growth or maintenance. The options override them.
    condition_names = Conditions.model_fields.keys() - {"demands"}
    conditions = {name: value for name, value in imported.job["problem"].items() if name in condition_names}
    options = {
        "growth": growth,
        "target_utilization": target_utilization,
        "failure_target_utilization": failure_target_utilization,
        "exempt_links": exempt_link or None,
    }
    conditions |= {name: value for name, value in options.items() if value is not None}
    if failures is not None:
        kinds = failures.replace(" ", "").split(",")
        conditions["failures"] = [kind for kind in kinds if kind not in ("", "none")]
    result = netfront.simulate(imported.network, imported.demands, **conditions)
    result["warnings"] = [*imported.warnings, *imported.network.assumptions().values(), *result["warnings"]]
    if output:
        output.write_bytes(pydantic_core.to_json(result))
    stderr = Console(stderr=True, markup=False, highlight=False)
    for warning in result["warnings"] + result["violations"]:
        stderr.print(f"warning: {warning}")
    _print_simulation(result, conditions, top)


def _print_simulation(result: dict[str, Any], conditions: dict[str, Any], top: int) -> None:
    """Print a simulation's headline figures, and tables of its `top` worst channels and failures."""
    console = Console(markup=False, highlight=False, emoji=False)
    values = result["values"]
    peak = values["max_utilization"]
    worst = values["failure_utilization"]
    console.print(f"Peak utilisation is {peak:.1%} today, and {worst:.1%} after the worst failure.")
    for sentence in _excess_summary(result, conditions):
        console.print(sentence)
    console.print(f"Mean delay is {values['mean_delay']:.3g} ms.")
    for sentence in _failure_summary(result):
        console.print(sentence)
    busiest_channels = sorted(result["channels"], key=lambda channel: -channel["worst_utilization"])
    failures_by_peak = sorted(result["failures"], key=lambda failure: -failure["max_utilization"])
    # The simulation lists its failures by the traffic lost, so these need no sorting.
    failures_with_loss = [failure for failure in result["failures"] if failure["lost_bandwidth"]]
    tables = (
        _channel_table(busiest_channels[:top]),
        _failure_table("highest peak", failures_by_peak[:top]),
        _failure_table("most lost", failures_with_loss[:top]),
    )
    console.print(*(table for table in tables if table.rows))


def _excess_summary(result: dict[str, Any], conditions: dict[str, Any]) -> list[str]:
    """Return sentences on the traffic above each target, and on the links that are exempt."""

    def above(objective: str, field: str) -> str:
        target = conditions.get(field, Conditions.model_fields[field].default)
        return f"{in_mbits(result['values'][objective])} above {in_percent(target)}"

    today = above("excess", "target_utilization")
    after_failures = above("failure_excess", "failure_target_utilization")
    sentences = [f"The excess is {today} today, and {after_failures} with each link at its worst."]
    exempt = dict.fromkeys(channel["link"] for channel in result["channels"] if channel["is_exempt"])
    if exempt:
        sentences.append(f"Exempt, and so in no peak and no excess: {examples_of(exempt)}.")
    return sentences


def _failure_summary(result: dict[str, Any]) -> list[str]:
    """Return sentences on which failures were tried, and on the most traffic that one of them cuts off."""
    values = result["values"]
    kinds = Counter(failure["kind"].replace("_", " ") for failure in result["failures"])
    tried = ", ".join(counted(count, kind) for kind, count in sorted(kinds.items()))
    sentences = [f"Failures tried, one at a time: {tried or 'none'}."]
    if kinds and "node" not in kinds:
        sentences.append("No node was failed; --failures links,risk_groups,nodes tries those too.")
    return [*sentences, f"At worst, {values['lost_bandwidth']:,.6g} Mbit/s has no path."]


def _channel_table(channels: list[dict[str, Any]]) -> Table:
    table = new_table("link", "from", "to", "today", "at worst", "when this fails")
    for channel in channels:
        table.add_row(
            f"{channel['link']} (exempt)" if channel["is_exempt"] else channel["link"],
            channel["source"],
            channel["target"],
            f"{channel['utilization']:.1%}",
            f"{channel['worst_utilization']:.1%}",
            channel["worst_failure"],
        )
    return table


def _failure_table(order: str, failures: list[dict[str, Any]]) -> Table:
    """Return a table of failures. `order` says in words how they are sorted, for the table's heading."""
    titles = f"failure, {order} first", "kind", "peak", "rerouted Mbit/s", "lost Mbit/s"
    table = new_table(*titles)
    for failure in failures:
        table.add_row(
            failure["failure"],
            failure["kind"],
            f"{failure['max_utilization']:.1%}",
            f"{failure['rerouted_bandwidth']:,.0f}",
            f"{failure['lost_bandwidth']:,.0f}",
        )
    return table
