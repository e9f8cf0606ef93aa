"""Fronts on a terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table

from netfront.core.numbers import Values


def print_front(objectives: Sequence[str], rows: Sequence[tuple[Values, list[str]]]) -> None:
    """Each row is a plan's values and violations."""
    table = Table(
        *(Column(name, justify="right", overflow="fold") for name in ("plan", *objectives, "feasible")),
        box=box.SIMPLE_HEAD,
    )
    for index, (values, violations) in enumerate(rows):
        table.add_row(
            str(index), *(_number(values[name]) for name in objectives), "no" if violations else "yes"
        )
    console = Console(markup=False, highlight=False)
    console.print(table)
    if rows and all(violations for _, violations in rows):
        console.print(f"No plan keeps every limit. Plan 0: {'; '.join(rows[0][1])}")


def _number(value: float | None) -> str:
    if value is None:
        return "undefined"
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"
