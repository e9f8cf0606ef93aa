"""Tables with a demand in each cell: a matrix of sources and targets, or a series of pairs and times."""

import re
from collections import Counter
from dataclasses import replace

from netfront.core.documents import InputError, brief
from netfront.formats.draft.facts import DemandDraft, Draft, Matrix
from netfront.formats.draft.quantities import RATE, is_blank, is_unknown, squeezed
from netfront.formats.tables.cells import (
    PREVIEWED_ROWS,
    TOTAL_LABELS,
    NumberedRows,
    Row,
    Table,
    add_preview,
    body_of,
    decide_decimal_marks,
    take_row_of_units,
)
from netfront.formats.tables.columns import IGNORED, Column, as_text, stated_roles, with_stated_unit
from netfront.formats.tables.matrix_labels import MatrixLabels, find_matrix_labels
from netfront.formats.tables.roles import LINK_ROLES
from netfront.formats.tables.slots import looks_like_time
from netfront.formats.tables.titles import columns_of, header_titles, time_titles

_RATE_UNIT = re.compile(r"(?i)(?<![a-z])[kmgt]?(bps|(bit|byte)s?/s|b/s)(?![a-z])")
"""Matches a unit of traffic within a caption, such as "Gbit/s" in "Busy hour (Gbit/s)"."""

_TITLE_OF_REMARKS = re.compile(r"(remark|note|comment|description)s?")
"""Matches the squeezed title of a column of free text, such as "notes"."""

_START_OF_NUMBER = re.compile(r"[.,]?\d")
"""Matches the start of a cell that holds an amount, such as "12 Gbps" or ".5"."""


def read_matrix(table: Table, header_index: int, draft: Draft) -> None:
    """Add a matrix to the draft. Each row's label is a source, and each column's label a target."""
    labels = find_matrix_labels(table, header_index) or MatrixLabels(0, {})
    captions = _captions_of(table, header_index, labels)
    unit = _RATE_UNIT.search(" ".join([*captions, table.short_name().replace("_", " ")]))
    time = next(filter(looks_like_time, captions), None)
    body = _matrix_body(table, header_index, labels.source_key, draft)
    columns = _target_columns(table, body, labels, unit[0] if unit else "", draft)
    demands = _read_cells(table, header_index, body, columns, draft, source_key=labels.source_key)
    draft.matrices.append(Matrix(table.label, demands, time))


def _captions_of(table: Table, header_index: int, labels: MatrixLabels) -> list[str]:
    """Return the texts that may state a matrix's unit or time: those above it and those in its corner."""
    above = [as_text(cell) for _, row in table.rows[:header_index] for cell in row]
    header = table.row_at(header_index)
    beside = [cell for key, cell in enumerate(header) if key not in labels.targets and cell is not None]
    return above + list(map(as_text, beside))


def _matrix_body(table: Table, header_index: int, source_key: int, draft: Draft) -> NumberedRows:
    """Return the rows of a matrix, without any row of totals."""
    # Labels on the right may have no title, and their rows would then count as wider than the header.
    number, header = table.rows[header_index]
    rows = list(table.rows)
    rows[header_index] = number, header + [None] * (source_key + 1 - len(header))
    body = body_of(replace(table, rows=rows), header_index, draft)
    return [(number, row) for number, row in body if squeezed(as_text(row[source_key])) not in TOTAL_LABELS]


def _target_columns(
    table: Table, body: NumberedRows, labels: MatrixLabels, unit: str, draft: Draft
) -> list[Column]:
    """Return a matrix's columns of traffic, and warn of the other columns and of repeated targets."""
    sources = {as_text(row[labels.source_key]).casefold() for _, row in body}
    role_of_title = stated_roles(table.options)
    columns = []
    for key, label in labels.targets.items():
        is_node = label.casefold() in sources or _is_target_only(label, [row[key] for _, row in body])
        if is_node and role_of_title.get(squeezed(label)) != IGNORED:
            columns.append(with_stated_unit(Column(key, label, RATE, unit), "bandwidth", table.options))
        else:
            draft.note("column(s) were ignored", label)
    for label, count in Counter(column.title for column in columns).items():
        if count > 1:
            draft.note("node(s) head several columns of one matrix, whose traffic was added up", label)
    return columns


def _is_target_only(label: str, cells: Row) -> bool:
    """Return whether a column whose label has no row is a node that only receives, and not free text.

    Such a column has a number, or else says only that its numbers are unknown.
    """
    if _TITLE_OF_REMARKS.fullmatch(squeezed(label)):
        return False
    filled = [cell for cell in cells if not is_blank(cell)]
    has_number = any(_START_OF_NUMBER.match(as_text(cell)) for cell in filled)
    return has_number or (bool(filled) and all(map(is_unknown, filled)))


def read_series(table: Table, header_index: int, draft: Draft) -> None:
    """Add to the draft the demands of a table with a row for each pair and a column for each time."""
    link_columns = columns_of(table, header_index, LINK_ROLES)
    source_key = link_columns["source"].key
    target_key = link_columns["target"].key
    columns = _time_columns(table, header_index, {source_key, target_key}, draft)
    _require_distinct_times(table, header_index, columns)
    body = body_of(table, header_index, draft)
    demands = _read_cells(table, header_index, body, columns, draft, source_key, target_key)
    draft.matrices.append(Matrix(table.label, demands))
    for column in columns:
        if all(is_blank(row[column.key]) or is_unknown(row[column.key]) for _, row in body):
            draft.note("column(s) of times hold no number, and were left out", column.title)


def _time_columns(table: Table, header_index: int, keys_of_ends: set[int], draft: Draft) -> list[Column]:
    """Return a series' columns of traffic, and warn of those that are neither a time nor an end."""
    time_keys = {key for key, _ in time_titles(table, header_index)}
    role_of_title = stated_roles(table.options)
    columns = []
    for key, title in header_titles(table, header_index):
        if role_of_title.get(squeezed(title)) == IGNORED:
            continue
        if key in time_keys:
            columns.append(with_stated_unit(Column(key, title, RATE), "bandwidth", table.options))
        elif key not in keys_of_ends:
            draft.note("column(s) were ignored", title)
    return columns


def _require_distinct_times(table: Table, header_index: int, columns: list[Column]) -> None:
    """Refuse a repeated time, since the same hour of two days would fall into one slot and be added up."""
    for title, count in Counter(column.title for column in columns).items():
        if count > 1 and not table.options.sum_matrices:
            raise InputError(
                f"{table.where_at(header_index)}: {count} columns are titled {brief(title)}; "
                "put the date in each title, or set sum_matrices to add them up"
            )


def _read_cells(
    table: Table,
    header_index: int,
    body: NumberedRows,
    columns: list[Column],
    draft: Draft,
    source_key: int,
    target_key: int | None = None,
) -> list[DemandDraft]:
    """Return a demand for each cell of traffic, and add the table's preview to the draft.

    In a matrix, a column's title is the demand's target. In a series, which has its targets in the column
    `target_key`, the title is the demand's time.
    """
    take_row_of_units(body, columns)
    decide_decimal_marks(table, body, columns)
    kind = "matrix" if target_key is None else "demands"
    roles_and_columns = [("bandwidth", column) for column in columns]
    previewed_rows = add_preview(table, header_index, kind, roles_and_columns, draft)
    demands = []
    for number, row in body:
        where = table.where(number)
        source = as_text(row[source_key])
        for column in columns:
            if target_key is None:
                target = column.title
                time = None
            else:
                target = as_text(row[target_key])
                time = column.title
            is_diagonal = target.casefold() == source.casefold()
            bandwidth = _traffic_in(where, column, row[column.key], is_diagonal, draft)
            if bandwidth is not None:
                demands.append(DemandDraft(where, source, target, bandwidth, time=time))
    _note_untitled_columns(table, header_index, body, columns, draft)
    for demand in demands[:PREVIEWED_ROWS]:
        shown = {"source": demand.source, "target": demand.target, "bandwidth": demand.bandwidth}
        previewed_rows.append(shown)
    return demands


def _traffic_in(where: str, column: Column, cell: object, is_diagonal: bool, draft: Draft) -> float | None:
    """Return a cell's traffic in Mbit/s, or None if the cell gives no demand."""
    try:
        bandwidth: float | None = column.read(cell)
    except InputError as error:
        if is_diagonal:
            return None  # The diagonal may be crossed out with any sign.
        raise InputError(f"{where}, {error}") from None
    if is_diagonal:
        return bandwidth or None
    if bandwidth is None and is_unknown(cell):
        draft.note_unknown(where, column.title, "their demands were left out, so the traffic may be too low")
    return bandwidth


def _note_untitled_columns(
    table: Table, header_index: int, body: NumberedRows, columns: list[Column], draft: Draft
) -> None:
    """Warn of each column among the traffic that has values but no title, and so no target or time."""
    if not columns:
        return
    header = table.row_at(header_index)
    for key in range(columns[0].key, columns[-1].key):
        if header[key] is None and not all(is_blank(row[key]) for _, row in body):
            draft.note("column(s) have values but no title, and were ignored", f"{key + 1} of {table.label}")
