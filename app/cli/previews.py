"""The output of `netfront import --preview`, which shows how each table of the files is read."""

from typing import Any

from rich.console import Console

from app.cli.tables import new_table

_SHOWN_COLUMNS = 20
"""The most columns of one table whose roles are listed."""
_SHOWN_LINK_FIELDS = "source", "target", "capacity", "cost", "delay"
"""The fields of the first links that are shown for files without tables."""


def print_preview(preview: dict[str, Any]) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    for table in preview["tables"]:
        _print_table(console, table)
    if not preview["tables"]:
        links = [{field: link[field] for field in _SHOWN_LINK_FIELDS} for link in preview["links"]]
        _print_rows(console, links)
    totals = preview["totals"]
    console.print(
        f"{totals['nodes']:,} nodes; {totals['links']:,} {preview['link_model']} links with "
        f"{totals['capacity']:,.10g} Mbit/s; {totals['demands']:,} demands in {totals['slots']:,} slot(s), "
        f"the busiest with {totals['traffic']:,.10g} Mbit/s",
        soft_wrap=True,
    )
    for warning in preview["warnings"]:
        console.print(f"warning: {warning}", soft_wrap=True)


def _print_table(console: Console, table: dict[str, Any]) -> None:
    """Print what a table is taken to hold, the role and unit of its columns, and its first rows."""
    console.print(f"{table['header']}: {table['kind']}", soft_wrap=True)
    for column in table["columns"][:_SHOWN_COLUMNS]:
        unit = f" in {column['unit']}" if column["unit"] else ""
        console.print(f"  {column['title']!r}: {column['role'] or 'ignored'}{unit}", soft_wrap=True)
    _print_rows(console, table["rows"])


def _print_rows(console: Console, rows: list[dict[str, Any]]) -> None:
    if not rows:
        return
    fields = list(dict.fromkeys(field for row in rows for field in row))
    table = new_table(*fields)
    for row in rows:
        cells = [_format_cell(row.get(field, "")) for field in fields]
        table.add_row(*cells)
    console.print(table)


def _format_cell(cell: Any) -> str:
    return f"{cell:.10g}" if isinstance(cell, float) else str(cell)
