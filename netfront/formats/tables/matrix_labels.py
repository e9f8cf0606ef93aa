"""Recognising a traffic matrix by its labels, which name the same nodes across and down."""

from dataclasses import replace
from typing import NamedTuple

from netfront.formats.draft.quantities import is_blank, is_unknown, squeezed
from netfront.formats.tables.cells import TOTAL_LABELS, NumberedRows, Row, Table, is_number, titles_of
from netfront.formats.tables.columns import as_text

_LABELS_WITHIN = 3
"""The number of columns at either edge of a table that are tried as the one that labels the rows."""

_FEWEST_NODES = 2
"""The number of nodes that must label both a row and a column, for a table to be a matrix."""


class MatrixLabels(NamedTuple):
    """Where a matrix names its sources and its targets."""

    source_key: int
    """The index of the column that holds each row's label."""
    targets: dict[int, str]
    """The label of each column of traffic, by the column's index."""


def find_matrix_labels(table: Table, header_index: int) -> MatrixLabels | None:
    """Return the labels of the matrix that a row is the header of, or None if it heads no matrix."""
    header = table.row_at(header_index)
    # A square matrix has about as many rows as its header has cells, so no more are looked at.
    rows_below = table.rows[header_index + 1 : header_index + 2 + len(header)]
    if len(rows_below) < _FEWEST_NODES:
        return None
    titles = {key: title for key, title in titles_of(header) if squeezed(title) not in TOTAL_LABELS}
    _, first_row = rows_below[0]
    filled_keys = [key for key, cell in enumerate(first_row) if cell is not None]
    left_keys = filled_keys[:_LABELS_WITHIN]
    right_keys = filled_keys[-_LABELS_WITHIN:]
    for source_key in dict.fromkeys(left_keys + right_keys):
        if source_key in left_keys and source_key != filled_keys[-1]:
            targets = {key: title for key, title in titles.items() if key > source_key}
        else:
            targets = {key: title for key, title in titles.items() if key < source_key}
        labels = MatrixLabels(source_key, targets)
        if _labels_agree(labels, rows_below, is_first_column=source_key == filled_keys[0]):
            return labels
    return None


def _labels_agree(labels: MatrixLabels, rows: NumberedRows, is_first_column: bool) -> bool:
    """Return whether enough nodes label both a row and a column.

    Half of them will do if the rows' labels are in the first column, as is usual. Any other column needs
    more proof: it names all targets but one at most, holds no number, and has numbers beside it.
    """
    source_key, targets = labels
    sources = {as_text(row[source_key]).casefold() for _, row in rows if len(row) > source_key}
    shared_count = len(sources & {target.casefold() for target in targets.values()})
    if shared_count < _FEWEST_NODES:
        return False
    if is_first_column:
        return 2 * shared_count >= min(len(sources), len(targets))
    if shared_count < len(targets) - 1 or any(map(is_number, sources)):
        return False
    _, first_row = rows[0]
    return _is_mostly_traffic(first_row, targets)


def _is_mostly_traffic(row: Row, targets: dict[int, str]) -> bool:
    """Return whether most of a row's cells below the targets are numbers, blanks or placeholders."""
    cells = [row[key] if key < len(row) else None for key in targets]
    fitting = [cell for cell in cells if is_number(cell) or is_blank(cell) or is_unknown(cell)]
    return 2 * len(fitting) > len(cells)


def with_labels_in_place(table: Table) -> Table:
    """Return a matrix in its usual layout, with labels above it and to its left. Other tables stay the same.

    A matrix may instead have its targets below it, or lack the corner cell, or have no labels for its rows.
    """
    rows = table.rows
    if len(rows) <= _FEWEST_NODES or len(rows) > len(table.row_at(1)) + 2:
        return table
    first_number, first_row = rows[0]
    _, last_row = rows[-1]
    first_column = [row[0] for _, row in rows]
    has_targets_below = last_row[0] is None and last_row[1:] == first_column[:-1]
    if has_targets_below:
        return replace(table, rows=[rows[-1], *rows[:-1]])
    if any(map(is_number, first_row)):
        return table
    header_with_corner = first_number, [None, *first_row]
    body = rows[1:]
    if first_row == first_column[1:]:
        return replace(table, rows=[header_with_corner, *body])
    if len(first_row) == len(body) and None not in first_row and _is_square_with_zero_diagonal(body):
        # Without labels, only the diagonal shows that the rows are in the order of the columns.
        labelled = [(number, [node, *row]) for node, (number, row) in zip(first_row, body, strict=True)]
        return replace(table, rows=[header_with_corner, *labelled])
    return table


def _is_square_with_zero_diagonal(rows: NumberedRows) -> bool:
    return all(len(row) == len(rows) and row[index] in (0, "0") for index, (_, row) in enumerate(rows))
