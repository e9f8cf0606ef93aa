"""Excel workbooks: each visible sheet is a table."""

import io
import warnings
import zipfile
from contextlib import closing
from typing import Any

from netfront.core.documents import InputError
from netfront.formats.tables import Row, Table
from netfront.formats.text import tidy

_MOST_UNPACKED_BYTES = 200_000_000
_MOST_CELLS = 10_000_000  # blank ones count: a tiny file can place a cell a billion cells from the last
_MOST_ROWS = 2**20  # Excel's own limit


def read_workbook(name: str, raw: bytes) -> list[Table]:
    import openpyxl  # slow to import

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{name}: unpacks to more than {_MOST_UNPACKED_BYTES // 10**6} MB; save its tables as CSV"
                )
        # openpyxl warns of each feature that it skips, such as drop-down lists.
        with (
            warnings.catch_warnings(action="ignore"),
            closing(openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)) as workbook,
        ):
            sheets = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
            tables = [
                _table(f"{name}, sheet {sheet.title!r}", sheet, _MOST_CELLS // len(sheets))
                for sheet in sheets
            ]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere inside the library
        raise InputError(
            f"{name}: is not a sound xlsx workbook ({str(error)[:200]}); save it again"
        ) from None
    return [table for table in tables if table.rows]


def _table(name: str, sheet: Any, cells_left: int) -> Table:
    sheet.reset_dimensions()  # some programs write them wrongly
    rows = []
    for number, cells in enumerate(sheet.iter_rows(), 1):
        cells_left -= len(cells) + 1
        if cells_left < 0 or number > _MOST_ROWS:
            raise InputError(f"{name}: spans too many cells; remove what lies outside the table")
        row: Row = [_value(cell) for cell in cells]
        while row and row[-1] is None:
            row.pop()
        if row:
            rows.append((number, row))
    return Table(name, rows, unit_of_place="row")


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        return tidy(value) or None
    if type(value) is int and set(cell.number_format or "") == {"0"}:
        return str(value).zfill(len(cell.number_format))  # 007, as it is shown
    return value
