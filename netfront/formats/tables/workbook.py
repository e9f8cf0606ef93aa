"""Excel workbooks, in which each visible sheet is a table.

Three libraries share the work. Calamine is fast, but gives values without their formats, and allocates a
sheet's whole rectangle. So it reads only the xlsx workbooks in which neither matters. openpyxl reads the
other xlsx workbooks, and xlrd reads the old xls format.
"""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from typing import Any

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft
from netfront.formats.draft.text import tidy
from netfront.formats.tables.cells import Row, Table
from netfront.formats.tables.columns import UncalculatedFormula
from netfront.formats.tables.number_formats import as_shown
from netfront.formats.tables.workbook_survey import MOST_CELLS, survey_workbook

_Sheets = Iterator[tuple[str, Iterable[Row] | None]]
"""Each sheet's name with its rows, or with None if the sheet is hidden."""

_MOST_ROWS = 2**20
"""The most rows that a sheet may have, which is Excel's own limit."""

_LONGEST_QUOTED_ERROR = 200
"""The number of characters of a library's own error that are passed on to the user."""


def read_workbook(name: str, raw: bytes, draft: Draft) -> list[Table]:
    """Return a table for each visible sheet that is not empty. Raises InputError for a damaged workbook."""
    is_xlsx = raw.startswith(b"PK")  # An xlsx workbook is a zip archive.
    try:
        # openpyxl warns of each feature that it skips, such as drop-down lists.
        with warnings.catch_warnings(action="ignore"):
            if is_xlsx:
                return _read_xlsx(name, raw, draft)
            return _tables_of(name, _sheets_by_xlrd(raw), draft)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere inside a library.
        expected = "a sound xlsx workbook" if is_xlsx else "an .xls workbook that can be read"
        reason = str(error)[:_LONGEST_QUOTED_ERROR]
        raise InputError(
            f"{name}: is not {expected} ({reason}); save it again as xlsx, with no password"
        ) from None


def _read_xlsx(name: str, raw: bytes, draft: Draft) -> list[Table]:
    survey = survey_workbook(name, raw)
    if survey.is_plain:
        # If Calamine fails, openpyxl may yet read the workbook, or else names the fault.
        with suppress(Exception):
            return _tables_of(name, _sheets_by_calamine(raw), draft)
    return _tables_of(name, _sheets_by_openpyxl(raw, survey.may_lack_values), draft)


def _tables_of(name: str, sheets: _Sheets, draft: Draft) -> list[Table]:
    """Return a table for each sheet that has values, and warn of the hidden sheets."""
    tables = []
    hidden_labels = []
    cells_left = MOST_CELLS
    for title, sheet_rows in sheets:
        label = f"{name}, sheet {title!r}"
        if sheet_rows is None:
            hidden_labels.append(label)
            continue
        rows = []
        for number, values in enumerate(sheet_rows, 1):
            cells_left -= len(values) + 1  # Even an empty row takes time, so each row counts as a cell too.
            if cells_left < 0 or number > _MOST_ROWS:
                raise InputError(
                    f"{label}: spans too many cells (a workbook may have {MOST_CELLS:,}); "
                    "remove what lies outside the table, or save it as CSV"
                )
            if row := _tidied_row(values):
                rows.append((number, row))
        if rows:
            # A number that is stored as text was typed by hand, and may have either decimal mark.
            tables.append(Table(label, rows, row_noun="row", usual_decimal_mark=None, options=draft.options))
    # The warnings come last, so that a library that fails half-way leaves none for the next to repeat.
    for label in hidden_labels:
        draft.note("hidden sheet(s) were ignored", label)
    return tables


def _tidied_row(values: Row) -> Row:
    """Return a row with its texts tidied, None for each blank cell, and no blank cells at its end."""
    row = []
    for value in values:
        # The type must be exactly str, so that an UncalculatedFormula stays one.
        if type(value) is str:
            # Stripping is all that `tidy` does to ASCII, and doing it here saves a call for each cell.
            text = value.strip() if value.isascii() else tidy(value)
            row.append(text or None)
        else:
            row.append(value)
    while row and row[-1] is None:
        row.pop()
    return row


def _sheets_by_calamine(raw: bytes) -> _Sheets:
    """Yield the sheets of an xlsx workbook, with their stored values alone."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with CalamineWorkbook.from_filelike(io.BytesIO(raw)) as workbook:
        for sheet in workbook.sheets_metadata:
            if sheet.visible != SheetVisibleEnum.Visible:
                yield sheet.name, None
            elif sheet.typ == SheetTypeEnum.WorkSheet:
                yield sheet.name, workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)


def _sheets_by_openpyxl(raw: bytes, may_lack_values: bool) -> _Sheets:
    """Yield the sheets of an xlsx workbook, with each number as its format shows it."""
    import openpyxl  # The import is slow, so it waits until a workbook needs it.

    with ExitStack() as stack:
        workbook = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        stack.enter_context(closing(workbook))
        # openpyxl gives either the stored values or the formulas, so seeing both takes a second copy.
        formula_workbook = None
        if may_lack_values:
            formula_workbook = openpyxl.load_workbook(io.BytesIO(raw), read_only=True)
            stack.enter_context(closing(formula_workbook))
        for sheet in workbook.worksheets:
            if sheet.sheet_state == "visible":
                formula_sheet = None if formula_workbook is None else formula_workbook[sheet.title]
                yield sheet.title, _rows_by_openpyxl(sheet, formula_sheet)
            else:
                yield sheet.title, None


def _rows_by_openpyxl(sheet: Any, formula_sheet: Any | None) -> Iterator[Row]:
    """Yield a sheet's rows. `formula_sheet` is the same sheet with its formulas, if any may lack a value."""
    sheet.reset_dimensions()  # Some programs write a sheet's dimensions wrongly.
    formula_rows = None
    if formula_sheet is not None:
        formula_sheet.reset_dimensions()
        formula_rows = formula_sheet.iter_rows(values_only=True)
    for cells in sheet.iter_rows():
        row = [as_shown(cell.value, cell.number_format or "") for cell in cells]
        if formula_rows is not None:
            _mark_uncalculated_formulas(row, cells, next(formula_rows))
        yield row


def _mark_uncalculated_formulas(row: Row, cells: Any, formulas: Iterable[Any]) -> None:
    """Fill each blank of a row that has a formula with that formula, so that reading it is refused."""
    for key, formula in enumerate(formulas):
        # A cell of the type "str" was calculated, and its value is the empty text.
        if row[key] is None and formula is not None and cells[key].data_type != "str":
            # An array formula is an object that holds its text.
            row[key] = UncalculatedFormula(getattr(formula, "text", formula))


def _sheets_by_xlrd(raw: bytes) -> _Sheets:
    """Yield the sheets of an xls workbook, with each number as its format shows it."""
    import xlrd

    workbook = xlrd.open_workbook(
        file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def value_of(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, workbook.datemode)
        style = workbook.xf_list[cell.xf_index]
        number_format = workbook.format_map[style.format_key].format_str
        return as_shown(cell.value, number_format or "")

    for sheet in workbook.sheets():
        is_hidden = bool(sheet.visibility)  # xlrd gives 0 for a visible sheet.
        if is_hidden:
            yield sheet.name, None
        else:
            yield sheet.name, ([value_of(cell) for cell in cells] for cells in sheet.get_rows())
