"""Traffic as a square table: the same nodes across and down."""

import re
from dataclasses import replace

from netfront.formats.columns import IGNORED, Column, as_text, read_record, stated_roles, with_stated_unit
from netfront.formats.draft import DemandDraft, Draft, Matrix
from netfront.formats.quantities import RATE, squeezed
from netfront.formats.slots import looks_like_time
from netfront.formats.tables import (
    PREVIEWED_ROWS,
    TOTALS,
    Row,
    Table,
    body_of,
    decide_marks,
    describe,
    is_number,
    take_units,
)

_UNIT = re.compile(r"(?i)(?<![a-z])[kmgt]?(bps|(bit|byte)s?/s|b/s)(?![a-z])")
_REMARKS = re.compile(r"(remark|note|comment|description)s?")
_LABELS_WITHIN = 3  # columns from either edge


def matrix_labels(table: Table, place: int) -> tuple[int, dict[int, str]] | None:
    """If a matrix starts here: the column of its row labels, and each other column's label."""
    header, below = table.rows[place][1], table.rows[place + 1 : place + 2 + len(table.rows[place][1])]
    if len(below) < 2:
        return None
    labels = {key: as_text(cell) for key, cell in enumerate(header) if cell is not None}
    labels = {key: label for key, label in labels.items() if squeezed(label) not in TOTALS}
    filled = [key for key, cell in enumerate(below[0][1]) if cell is not None]
    for corner in dict.fromkeys(filled[:_LABELS_WITHIN] + filled[-_LABELS_WITHIN:]):
        is_left = corner in filled[:_LABELS_WITHIN] and corner != filled[-1]
        across = {key: label for key, label in labels.items() if (key > corner if is_left else key < corner)}
        down = [as_text(row[corner]).casefold() for _, row in below if len(row) > corner]
        shared = len({*down} & {label.casefold() for label in across.values()})
        if corner == filled[0] or len(filled) == 1:
            if shared > 1 and 2 * shared >= min(len({*down}), len(across)):
                return corner, across
        elif (
            shared > 1
            and shared >= len(across) - 1
            and not any(map(is_number, down))
            and _has_numbers(below[0][1], across)
        ):
            return corner, across
    return None


def _has_numbers(row: Row, keys: dict[int, str]) -> bool:
    return 2 * sum(key >= len(row) or row[key] in (None, "-") or is_number(row[key]) for key in keys) > len(
        keys
    )


def with_labels_in_place(table: Table) -> Table:
    """A matrix may have its labels below it, or no corner, or labels along one side only."""
    rows = table.rows
    if len(rows) < 3 or len(rows) > len(rows[1][1]) + 2:
        return table
    (number, first), last = rows[0], rows[-1][1]
    names, count = [row[0] for _, row in rows], len(rows) - 1
    # Without labels, only that shows that the rows are in the order of the columns.
    has_zero_diagonal = all(
        len(row) == count and row[key] in (0, "0") for key, (_, row) in enumerate(rows[1:])
    )
    if last[0] is None and last[1:] == names[:-1]:
        rows = [rows[-1], *rows[:-1]]
    elif first == names[1:] and not any(map(is_number, first)):
        rows = [(number, [None, *first]), *rows[1:]]
    elif len(first) == count and None not in first and has_zero_diagonal and not any(map(is_number, first)):
        rows = [
            (number, [None, *first]),
            *((n, [name, *row]) for name, (n, row) in zip(first, rows[1:], strict=True)),
        ]
    return replace(table, rows=rows)


def read_matrix(table: Table, place: int, draft: Draft) -> None:
    corner, across = matrix_labels(table, place) or (0, {})
    header = table.rows[place][1]
    outside = [cell for key, cell in enumerate(header) if key not in across and cell is not None]
    above = [as_text(cell) for _, row in table.rows[:place] for cell in row] + list(map(as_text, outside))
    unit = _UNIT.search(" ".join([*above, table.short_name().replace("_", " ")]))
    rows = list(table.rows)
    rows[place] = rows[place][0], header + [None] * (corner + 1 - len(header))
    body = body_of(replace(table, rows=rows), place, draft)
    body = [(number, row) for number, row in body if squeezed(as_text(row[corner])) not in TOTALS]
    down, columns = {as_text(row[corner]).casefold() for _, row in body}, []
    for key, label in across.items():
        is_text = label.casefold() not in down and not any(
            re.match(r"\d", as_text(row[key])) for _, row in body
        )
        is_remark = label.casefold() not in down and _REMARKS.fullmatch(squeezed(label))
        if is_text or is_remark or stated_roles(table.options).get(squeezed(label)) == IGNORED:
            draft.note("column(s) were ignored", label)
        else:
            columns.append(
                with_stated_unit(
                    Column(key, label, RATE, unit[0] if unit else ""), "bandwidth", table.options
                )
            )
    read_by_columns(
        table, place, body, columns, draft, source=corner, time=next(filter(looks_like_time, above), None)
    )


def read_by_columns(
    table: Table,
    place: int,
    body: list[tuple[int, Row]],
    columns: list[Column],
    draft: Draft,
    *,
    source: int,
    target: int | None = None,
    time: str | None = None,
) -> None:
    """A demand for each cell. Its column's title is its target or, given a `target` column, its time."""
    take_units(body, columns)
    decide_marks(table, body, columns)
    kind, demands = "matrix" if target is None else "demands", []
    shown = describe(table, place, kind, (("bandwidth", column) for column in columns), draft)
    for number, row in body:
        where, start = table.where(number), as_text(row[source])
        for column in columns:
            end, when = (column.title, None) if target is None else (as_text(row[target]), column.title)
            for bandwidth in read_record(where, {"bandwidth": column}, row).values():
                if bandwidth or end.casefold() != start.casefold():
                    demands.append(DemandDraft(where, start, end, bandwidth, time=when))
    shown += (
        {"source": d.source, "target": d.target, "bandwidth": d.bandwidth} for d in demands[:PREVIEWED_ROWS]
    )
    draft.matrices.append(Matrix(table.label, demands, time))
