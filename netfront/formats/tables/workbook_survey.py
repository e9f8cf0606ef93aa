"""A quick look at the XML inside an xlsx workbook, to tell whether the fast reader can be trusted with it."""

import io
import re
import zipfile
from typing import NamedTuple

from netfront.core.documents import InputError
from netfront.formats.tables.number_formats import meaning_of_format

MOST_CELLS = 10_000_000
"""The most cells that a workbook may span. Blank ones count, as a tiny file can put two a billion apart."""

_TOO_MANY_CELLS = MOST_CELLS + 1
"""The bound that is given for a sheet whose size cannot be told from a quick look."""

_MOST_UNPACKED_BYTES = 200_000_000
"""The most bytes that a workbook may unpack to, which keeps a small zip file from filling the memory."""

_OPENING_BYTES = 1000
"""The number of bytes at the start of an XML file that are searched for its root element's attributes."""

_MOST_COLUMN_LETTERS = 3
"""The number of letters in the name of Excel's last column, XFD."""

_CHOICES_PER_LETTER = 27
"""The choices for each letter in a column's name: A to Z, or none in a shorter name."""

_HUGE_STRING_COUNT = re.compile(rb'uniqueCount="\d{8}')
"""Matches a claim of ten million shared strings or more, such as `uniqueCount="99999999"`."""

_FORMAT_CODE = re.compile(rb'formatCode="([^"]*)"')
"""Matches a number format that the workbook defines, and captures the `0.0%` of `formatCode="0.0%"`."""

_BUILT_IN_PERCENT_STYLE = re.compile(rb'<xf [^>]*numFmtId="(9|10)"')
"""Matches a cell style with one of Excel's own two percent formats, such as `<xf numFmtId="9"`."""

_FORMULA_WITHOUT_VALUE = re.compile(rb"(?:</f>|<f [^>]*/>)(?!<v>[^<]|<is>)")
"""Matches the end of a formula that no stored value follows, as in `<f>A1*2</f><v></v>`."""

_ROW_NUMBER = re.compile(rb'<row r="(\d)(\d{0,6})"')
"""Matches the start of a row, and captures its number in two parts: "4" and "321" from `<row r="4321"`."""


class Survey(NamedTuple):
    """What the XML of a workbook shows about how it must be read."""

    is_plain: bool
    """Whether the stored values say everything, and the sheets are surely small enough to load whole."""
    may_lack_values: bool
    """Whether some formula may have no stored value."""


def survey_workbook(name: str, raw: bytes) -> Survey:
    """Return how an xlsx workbook must be read. Raises InputError if it unpacks to too many bytes."""
    is_plain = True
    may_lack_values = False
    cell_count = 0
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise InputError(
                f"{name}: unpacks to more than {_MOST_UNPACKED_BYTES // 10**6} MB; save its tables as CSV"
            )
        for member in archive.infolist():
            xml = archive.read(member)
            if b"<!DOCTYPE" in xml or _HUGE_STRING_COUNT.search(xml[:_OPENING_BYTES]):
                is_plain = False
            if b"cellXfs" in xml:  # This member holds the cell styles.
                if _has_meaningful_formats(xml):
                    is_plain = False
            elif b"sheetData" in xml:  # This member is a sheet.
                cell_count += _bound_on_cells(xml)
                if _may_lack_values(xml):
                    may_lack_values = True
                if b't="e"' in xml:  # Some cell holds an error, such as #REF!.
                    is_plain = False
    return Survey(is_plain and cell_count <= MOST_CELLS and not may_lack_values, may_lack_values)


def _has_meaningful_formats(styles_xml: bytes) -> bool:
    """Return whether some number format adds a unit, a percent sign or leading zeros."""
    codes = [code.decode().replace("&quot;", '"') for code in _FORMAT_CODE.findall(styles_xml)]
    return any(map(meaning_of_format, codes)) or bool(_BUILT_IN_PERCENT_STYLE.search(styles_xml))


def _may_lack_values(sheet_xml: bytes) -> bool:
    """Return whether a sheet may have a formula without a stored value."""
    if b":f>" in sheet_xml:
        return True  # The pattern cannot judge formulas whose tags have a namespace prefix.
    return b"<f" in sheet_xml and bool(_FORMULA_WITHOUT_VALUE.search(sheet_xml))


def _bound_on_cells(sheet_xml: bytes) -> int:
    """Return an upper bound on the cells in a sheet's rectangle, without parsing its XML.

    The last row's number is rounded up, as from 4321 to 5000. The bound holds only if every cell states an
    address in an earlier row than that. A sheet with any other cell counts as too large.
    """
    if b"<sheetData/>" in sheet_xml:
        return 0
    last_row_start = max(sheet_xml.rfind(b"<row "), 0)
    last_row = _ROW_NUMBER.match(sheet_xml, last_row_start)
    if not last_row or b"<sheetData>" not in sheet_xml:
        return _TOO_MANY_CELLS
    first_digit = int(last_row[1])
    further_digits = len(last_row[2])
    row_bound = (first_digit + 1) * 10**further_digits
    for letters in range(1, _MOST_COLUMN_LETTERS + 1):
        if not _cell_outside(letters, first_digit, further_digits).search(sheet_xml):
            return row_bound * _CHOICES_PER_LETTER**letters
    return _TOO_MANY_CELLS


def _cell_outside(letters: int, first_digit: int, further_digits: int) -> re.Pattern[bytes]:
    """Return a pattern that matches a cell whose address is missing, or lies outside a rectangle.

    With 1 letter, a first digit of 4 and 3 further digits, the rectangle runs from A1 to Z4999. The pattern
    then matches `<c r="AA1"` and `<c r="B5000"`, but not `<c r="B4999"`.
    """
    column = rb"[A-Z]{1,%d}" % letters
    row = rb"(?:[0-%d]\d{%d}|\d{0,%d})" % (first_digit, further_digits, further_digits)
    return re.compile(rb'<c(?! r="%b%b")\b' % (column, row))
