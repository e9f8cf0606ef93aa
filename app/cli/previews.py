"""`netfront import --preview`."""

from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

_SHOWN_COLUMNS = 20


def print_preview(preview: dict[str, Any]) -> None:
    console, totals = Console(markup=False, highlight=False, emoji=False), preview["totals"]
    for table in preview["tables"]:
        console.print(f"{table['header']}: {table['kind']}", soft_wrap=True)
        for column in table["columns"][:_SHOWN_COLUMNS]:
            unit = f" in {column['unit']}" if column["unit"] else ""
            console.print(f"  {column['title']!r}: {column['role'] or 'ignored'}{unit}", soft_wrap=True)
        _print_rows(console, table["rows"])
    if not preview["tables"]:
        fields = "source", "target", "capacity", "cost", "delay"
        _print_rows(console, [{field: link[field] for field in fields} for link in preview["links"]])
    console.print(
        f"{totals['nodes']:,} nodes; {totals['links']:,} {preview['link_model']} links with "
        f"{totals['capacity']:,.10g} Mbit/s; {totals['demands']:,} demands in {totals['slots']:,} slot(s), "
        f"the busiest with {totals['traffic']:,.10g} Mbit/s",
        soft_wrap=True,
    )
    for warning in preview["warnings"]:
        console.print(f"warning: {warning}", soft_wrap=True)


def _print_rows(console: Console, rows: list[dict[str, Any]]) -> None:
    fields = list(dict.fromkeys(field for row in rows for field in row))
    table = Table(*fields, box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(
            *(
                f"{cell:.10g}" if isinstance(cell := row.get(field, ""), float) else str(cell)
                for field in fields
            )
        )
    if rows:
        console.print(table)
