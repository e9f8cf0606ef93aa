"""Traffic as a square table: the same nodes across and down."""

import re
from collections import Counter
from dataclasses import replace

from netfront.core.documents import InputError
from netfront.formats.draft.facts import DemandDraft, Draft, Matrix
from netfront.formats.draft.quantities import RATE, is_blank, is_unknown, squeezed
from netfront.formats.tables.cells import (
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
from netfront.formats.tables.columns import IGNORED, Column, as_text, stated_roles, with_stated_unit
from netfront.formats.tables.slots import looks_like_time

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
    cells = [row[key] if key < len(row) else None for key in keys]
    return 2 * sum(is_number(cell) or is_blank(cell) or is_unknown(cell) for cell in cells) > len(cells)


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
        is_text = label.casefold() not in down and not _holds_traffic([row[key] for _, row in body])
        is_remark = label.casefold() not in down and _REMARKS.fullmatch(squeezed(label))
        if is_text or is_remark or stated_roles(table.options).get(squeezed(label)) == IGNORED:
            draft.note("column(s) were ignored", label)
        else:
            columns.append(
                with_stated_unit(
                    Column(key, label, RATE, unit[0] if unit else ""), "bandwidth", table.options
                )
            )
    for label, count in Counter(column.title for column in columns).items():
        if count > 1:
            draft.note("node(s) head several columns of one matrix, whose traffic was added up", label)
    read_by_columns(
        table, place, body, columns, draft, source=corner, time=next(filter(looks_like_time, above), None)
    )


def _holds_traffic(cells: Row) -> bool:
    """Whether a column has a number, or else says only that its numbers are unknown."""
    filled = [cell for cell in cells if not is_blank(cell)]
    has_number = any(re.match(r"[.,]?\d", as_text(cell)) for cell in filled)
    return has_number or (bool(filled) and all(map(is_unknown, filled)))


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
            is_diagonal = end.casefold() == start.casefold()
            bandwidth = _traffic_in(where, column, row[column.key], is_diagonal, draft)
            if bandwidth is not None:
                demands.append(DemandDraft(where, start, end, bandwidth, time=when))
    _note_untitled_columns(table, place, body, columns, draft)
    shown += (
        {"source": d.source, "target": d.target, "bandwidth": d.bandwidth} for d in demands[:PREVIEWED_ROWS]
    )
    draft.matrices.append(Matrix(table.label, demands, time))


def _traffic_in(where: str, column: Column, cell: object, is_diagonal: bool, draft: Draft) -> float | None:
    """None if a cell gives no demand. The diagonal may be crossed out with any sign."""
    try:
        bandwidth: float | None = column.read(cell)
    except InputError as error:
        if is_diagonal:
            return None
        raise InputError(f"{where}, {error}") from None
    if is_diagonal:
        return bandwidth or None
    if bandwidth is None and is_unknown(cell):
        draft.note_unknown(where, column.title, "their demands were left out, so the traffic may be too low")
    return bandwidth


def _note_untitled_columns(
    table: Table, place: int, body: list[tuple[int, Row]], columns: list[Column], draft: Draft
) -> None:
    """Among the columns of traffic, one that lacks its title belongs to no node and no time."""
    header = table.rows[place][1]
    for key in range(columns[0].key, columns[-1].key) if columns else ():
        if header[key] is None and not all(is_blank(row[key]) for _, row in body):
            draft.note("column(s) have values but no title, and were ignored", f"{key + 1} of {table.label}")
