"""Tables for a terminal, such as that of a front."""

from collections.abc import Sequence

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Column, Table

from netfront.core.numbers import Values

_WHOLE_NUMBERS_FROM = 1e5
"""Values of this size or more are printed as whole numbers, which keeps them out of exponent notation."""


def new_table(*titles: str, justify: JustifyMethod = "left") -> Table:
    """Return an empty table that wraps a long cell, since two ids that were cut short might look alike."""
    columns = [Column(title, justify=justify, overflow="fold") for title in titles]
    return Table(*columns, box=box.SIMPLE_HEAD)


def print_front(objectives: Sequence[str], rows: Sequence[tuple[Values, list[str]]]) -> None:
    """Print a line for each plan. Each of the `rows` holds a plan's values and the limits that it breaks."""
    table = new_table("plan", *objectives, "feasible", justify="right")
    for index, (values, violations) in enumerate(rows):
        cells = [format_value(values[objective]) for objective in objectives]
        table.add_row(str(index), *cells, "no" if violations else "yes")
    console = Console(markup=False, highlight=False)
    console.print(table)
    if rows and all(violations for _, violations in rows):
        _, first_violations = rows[0]
        console.print(f"No plan keeps every limit. Plan 0: {'; '.join(first_violations)}")


def format_value(value: float | None) -> str:
    if value is None:
        return "undefined"
    return f"{value:,.0f}" if abs(value) >= _WHOLE_NUMBERS_FROM else f"{value:,.6g}"
