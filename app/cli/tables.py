"""Printing a front as a table on a terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table

from netfront.core.numbers import Values

_WHOLE_NUMBERS_FROM = 1e5
"""Values of this size or more are printed as whole numbers, which keeps them out of exponent notation."""


def print_front(objectives: Sequence[str], rows: Sequence[tuple[Values, list[str]]]) -> None:
    """Print a line for each plan. Each of the `rows` holds a plan's values and the limits that it breaks."""
    titles = "plan", *objectives, "feasible"
    columns = [Column(title, justify="right", overflow="fold") for title in titles]
    table = Table(*columns, box=box.SIMPLE_HEAD)
    for index, (values, violations) in enumerate(rows):
        cells = [_format_value(values[objective]) for objective in objectives]
        table.add_row(str(index), *cells, "no" if violations else "yes")
    console = Console(markup=False, highlight=False)
    console.print(table)
    if rows and all(violations for _, violations in rows):
        _, first_violations = rows[0]
        console.print(f"No plan keeps every limit. Plan 0: {'; '.join(first_violations)}")


def _format_value(value: float | None) -> str:
    if value is None:
        return "undefined"
    return f"{value:,.0f}" if abs(value) >= _WHOLE_NUMBERS_FROM else f"{value:,.6g}"
