"""Excel workbooks: each visible sheet is a table.

Calamine is fast, but gives values alone, and allocates a sheet's whole rectangle. So it reads only the
workbooks in which nothing else matters. openpyxl reads the others, and xlrd the old format.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from decimal import Decimal
from functools import lru_cache
from typing import Any

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft
from netfront.formats.draft.quantities import LENGTH, RATE, TIME, squeezed
from netfront.formats.draft.text import tidy
from netfront.formats.tables.cells import Row, Table
from netfront.formats.tables.columns import Uncalculated

Sheets = Iterator[tuple[str, Iterable[Row] | None]]
"""Each sheet's name, and its rows unless it is hidden."""

_MOST_UNPACKED_BYTES = 200_000_000
_MOST_CELLS = 10_000_000  # blank ones count: a tiny file can place a cell a billion cells from the last
_MOST_ROWS = 2**20  # Excel's own limit
_FORMULA_WITHOUT_VALUE = re.compile(rb"(?:</f>|<f [^>]*/>)(?!<v>[^<]|<is>)")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


def read_workbook(name: str, raw: bytes, draft: Draft) -> list[Table]:
    is_old = not raw.startswith(b"PK")
    try:
        # openpyxl warns of each feature that it skips, such as drop-down lists.
        with warnings.catch_warnings(action="ignore"):
            if is_old:
                return _tables(name, _old_sheets(raw), draft)
            is_plain, has_bare_formulas = _survey(name, raw)
            if is_plain:
                with suppress(Exception):  # openpyxl may yet read it, or names the fault
                    return _tables(name, _plain_sheets(raw), draft)
            return _tables(name, _formatted_sheets(raw, has_bare_formulas), draft)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere inside a library
        kind = "an .xls workbook that can be read" if is_old else "a sound xlsx workbook"
        raise InputError(
            f"{name}: is not {kind} ({str(error)[:200]}); save it again as xlsx, with no password"
        ) from None


def _survey(name: str, raw: bytes) -> tuple[bool, bool]:
    """Whether a workbook's values say all, and whether some formula may have none."""
    is_plain, has_bare_formulas, cells_left = True, False, _MOST_CELLS
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise InputError(
                f"{name}: unpacks to more than {_MOST_UNPACKED_BYTES // 10**6} MB; save its tables as CSV"
            )
        for member in archive.infolist():
            xml = archive.read(member)
            is_plain &= b"<!DOCTYPE" not in xml and not re.search(rb'uniqueCount="\d{8}', xml[:1000])
            if b"cellXfs" in xml:
                codes = [
                    code.decode().replace("&quot;", '"') for code in re.findall(rb'formatCode="([^"]*)"', xml)
                ]
                is_plain &= not any(map(_meaning_of, codes)) and not re.search(
                    rb'<xf [^>]*numFmtId="(9|10)"', xml
                )
            elif b"sheetData" in xml:
                cells_left -= _most_cells(xml)
                has_bare_formulas |= b":f>" in xml or (
                    b"<f" in xml and bool(_FORMULA_WITHOUT_VALUE.search(xml))
                )
                is_plain &= b't="e"' not in xml
    return is_plain and cells_left >= 0 and not has_bare_formulas, has_bare_formulas


def _most_cells(xml: bytes) -> int:
    """A bound on a sheet's rectangle, if every cell says plainly that it lies within about the last row."""
    if b"<sheetData/>" in xml:
        return 0
    last = re.match(rb'<row r="(\d)(\d{0,6})"', xml[max(xml.rfind(b"<row "), 0) :][:20])
    if not last or b"<sheetData>" not in xml:
        return _MOST_CELLS + 1
    first, digits = int(last[1]), len(last[2])
    for letters in 1, 2, 3:
        within = rb' r="[A-Z]{1,%d}(?:[0-%d]\d{%d}|\d{0,%d})"' % (letters, first, digits, digits)
        if not re.search(rb"<c(?!%b)\b" % within, xml):
            return (first + 1) * 10**digits * 27**letters
    return _MOST_CELLS + 1


def _tables(name: str, sheets: Sheets, draft: Draft) -> list[Table]:
    tables, hidden, cells_left = [], [], _MOST_CELLS
    for title, cells in sheets:
        label, rows = f"{name}, sheet {title!r}", []
        if cells is None:
            hidden.append(label)
        for number, values in enumerate(cells or (), 1):
            cells_left -= len(values) + 1
            if cells_left < 0 or number > _MOST_ROWS:
                raise InputError(
                    f"{label}: spans too many cells (a workbook may have {_MOST_CELLS:,}); "
                    "remove what lies outside the table, or save it as CSV"
                )
            row = [
                ((value.strip() if value.isascii() else tidy(value)) or None) if type(value) is str else value
                for value in values
            ]
            while row and row[-1] is None:
                row.pop()
            if row:
                rows.append((number, row))
        if rows:  # a number that is stored as text was typed, with either decimal mark
            tables.append(Table(label, rows, unit_of_place="row", usual_mark=None, options=draft.options))
    for label in hidden:
        draft.note("hidden sheet(s) were ignored", label)
    return tables


def _plain_sheets(raw: bytes) -> Sheets:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with CalamineWorkbook.from_filelike(io.BytesIO(raw)) as workbook:
        for sheet in workbook.sheets_metadata:
            if sheet.visible != SheetVisibleEnum.Visible:
                yield sheet.name, None
            elif sheet.typ == SheetTypeEnum.WorkSheet:
                yield sheet.name, workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)


def _formatted_sheets(raw: bytes, has_bare_formulas: bool) -> Sheets:
    import openpyxl  # slow to import

    def rows_of(sheet: Any, formulas: Any) -> Iterator[Row]:
        sheet.reset_dimensions()  # some programs write them wrongly
        formulas.reset_dimensions()
        texts = formulas.iter_rows(values_only=True) if has_bare_formulas else None
        for cells in sheet.iter_rows():
            row = [_as_shown(cell.value, cell.number_format or "") for cell in cells]
            for key, text in enumerate(next(texts) if texts else ()):
                if row[key] is None and text is not None and cells[key].data_type != "str":
                    row[key] = Uncalculated(getattr(text, "text", text))
            yield row

    with (
        closing(openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)) as values,
        closing(
            openpyxl.load_workbook(io.BytesIO(raw), read_only=True) if has_bare_formulas else values
        ) as sources,
    ):
        for sheet in values.worksheets:
            yield (
                sheet.title,
                rows_of(sheet, sources[sheet.title]) if sheet.sheet_state == "visible" else None,
            )


def _old_sheets(raw: bytes) -> Sheets:
    import xlrd

    workbook = xlrd.open_workbook(
        file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, workbook.datemode)
        return _as_shown(
            cell.value, workbook.format_map[workbook.xf_list[cell.xf_index].format_key].format_str or ""
        )

    for sheet in workbook.sheets():
        yield (
            sheet.name,
            None if sheet.visibility else ([value(cell) for cell in row] for row in sheet.get_rows()),
        )


@lru_cache(maxsize=256)
def _meaning_of(number_format: str) -> tuple[str, int] | None:
    """What a format adds to its number: `%`, a unit and the power of ten to divide by, or `0` and a width."""
    code = number_format.partition(";")[0]
    bare, unit = _LITERAL.sub("", code), "".join(map("".join, _LITERAL.findall(code))).strip()
    if len(code) > 1 and set(code) == {"0"}:
        return "0", len(code)
    if "%" in bare or unit == "%":
        return "%", 0 if unit == "%" else -2
    if any(squeezed(unit) in units for units in (RATE, TIME, LENGTH)) and re.search("[0#]|General", bare):
        return unit, 3 * (len(bare.rstrip()) - len(bare.rstrip().rstrip(",")))
    return None


def _as_shown(value: Any, number_format: str) -> Any:
    """A number with the unit or the leading zeros that its format gives it."""
    if type(value) not in (int, float) or not (meaning := _meaning_of(number_format)):
        return value
    unit, digits = meaning
    if unit == "0":
        return str(int(value)).zfill(digits) if value == int(value) else value  # 007
    sign, figures, exponent = Decimal(str(value)).scaleb(-digits).as_tuple()
    return f"{'-' * sign}{''.join(map(str, figures))}e{exponent} {unit}"  # no decimal mark to be guessed at
