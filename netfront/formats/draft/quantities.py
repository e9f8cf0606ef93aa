"""Reading numbers as people type them: with units, thousands separators and decimal commas."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from netfront.core.documents import InputError, brief
from netfront.formats.draft.line_rates import named_rate

Units = dict[str, str]
"""The size of each unit in Netfront's own (Mbit/s, ms, km or degrees), by the unit's `squeezed` spelling.

Sizes are text, so that they multiply as decimals and 1.1 Gbit/s is exactly 1100 Mbit/s.
"""

RATE: Units = {
    prefix + suffix: size
    for prefix, size in {"": "1e-6", "k": "1e-3", "m": "1", "g": "1e3", "t": "1e6"}.items()
    for suffix in ("", "b", "bs", "bps", "bit", "bits", "bitss", "bitsec", "e", "be")
    if prefix or suffix.startswith(("bi", "bp"))
}
RATE |= {
    prefix + word + per_second: size
    for prefix, size in {"": "8e-6", "k": "8e-3", "m": "8", "g": "8e3", "t": "8e6"}.items()
    for word in ("byte", "octet")
    for per_second in ("ss", "ssec", "sec", "spersec", "spersecond", "persec", "ps")
}
LOAD: Units = RATE | {"%": "0.01"}
"""The units of a load, which may also be given as a share of the capacity."""
TIME: Units = {
    "s": "1e3",
    "sec": "1e3",
    "ms": "1",
    "msec": "1",
    "us": "1e-3",
    "usec": "1e-3",
    "μs": "1e-3",
    "ns": "1e-6",
    "seconds": "1e3",
    "milliseconds": "1",
    "microseconds": "1e-3",
}
LENGTH: Units = {"km": "1", "m": "1e-3", "mi": "1.609344", "miles": "1.609344"}
DEGREES: Units = {"deg": "1", "degrees": "1", "n": "1", "e": "1", "s": "-1", "w": "-1"}
MONEY: Units = dict.fromkeys(["eur", "usd", "gbp", "chf"], "1")
PLAIN: Units = {}
"""The units of a number that may have none."""

NUMBER_LIMIT = 1e300
"""The size from which a value is not taken for a number, since changing its unit could overflow."""

_BLANKS = {"", "-", "–", "—"}
_PLACEHOLDERS = {"n/a", "na", "#n/a", "nan", "+nan", "-nan", "null", "none", "?"}
_QUANTITY = re.compile(r"[$€£]?\s*([+-]?[.,]?\d[\d.,'’\s]*(?:[eE][+-]?\d{1,3})?)([^\d]*)")  # noqa: RUF001
"""A number with any separators, and the text that follows it."""
_PLAIN_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]{1,20})?")
_UNIT = re.compile(r"%|[$€£°]?[^\W_]*(?:[ /][^\W_]+)*\.?|° [NSEW]")
_BYTES_OR_BITS = re.compile(r"(?<![A-Za-z])[kKMGT]?B(/s|ps)")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""A number such as 1,234, whose mark may be a decimal mark or a thousands separator."""
_GROUPED = re.compile(r"[+-]?\d{1,3}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")  # noqa: RUF001
"""A number with thousands separators. The first group is the separator."""
_LONGEST_QUANTITY = 60
"""The most characters in a number with its unit."""


class Share(float):
    """A load that is given as a share of its link's capacity, and not in Mbit/s."""


def squeezed(text: str) -> str:
    """Return only the letters and digits of a text, in lower case, so that its spellings compare equal."""
    return re.sub(r"[\W_]+", "", text.casefold())


def is_blank(cell: object) -> bool:
    """Return whether a cell is empty or a dash, which says that there is nothing."""
    return cell is None or (isinstance(cell, str) and cell.strip().replace("−", "-") in _BLANKS)


def is_unknown(cell: object) -> bool:
    """Return whether a cell is a placeholder, such as n/a or NaN, which says that its value is not known."""
    return cell is not None and str(cell).strip().casefold() in _PLACEHOLDERS


def scaled(number: float | str, size: str) -> float:
    """Return a number times the size of its unit, multiplied as decimals."""
    return float(number) if size == "1" else float(Decimal(str(number)) * Decimal(size))


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """Return the decimal marks that the numbers among some cells prove: a point, a comma, both or neither."""
    texts = {
        cell
        for cell in cells
        if isinstance(cell, str) and len(cell) <= _LONGEST_QUANTITY and ("," in cell or "." in cell)
    }
    quantities = filter(None, map(_QUANTITY.fullmatch, texts))
    marks = (_proven_decimal_mark(quantity[1].strip()) for quantity in quantities)
    return {mark for mark in marks if mark}


def _proven_decimal_mark(digits: str) -> str | None:
    """Return the decimal mark that a number proves by itself, or None if it proves neither."""
    if _AMBIGUOUS.fullmatch(digits):
        return None
    grouped = _GROUPED.fullmatch(digits)
    # A number such as 0.125 looks grouped, but no thousands start with a zero.
    if grouped and grouped[1] in ".," and not digits.lstrip("+-").startswith("0"):
        return "," if grouped[1] == "." else "."
    if "," in digits:
        return ","
    return "." if "." in digits else None


def read_number(cell: object, units: Units = PLAIN, size: str = "1", mark: str | None = ".") -> float | None:
    """Return a cell's number in Netfront's own unit. Raises InputError if the cell holds other text.

    A blank gives None. So does a placeholder, which the caller must warn of or refuse.

    Args:
        cell: a number, or text that may name a unit.
        units: the units that the cell may name.
        size: the size of the column's unit, which counts if the cell names none.
        mark: the file's decimal mark, or None if that is not known.
    """
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < NUMBER_LIMIT:
        return scaled(cell, size)
    # Nearly every cell of a text file is a plain number, so that is tried before anything slower.
    if isinstance(cell, str) and mark == "." and _PLAIN_NUMBER.fullmatch(cell):
        return scaled(cell, size)
    if is_blank(cell) or is_unknown(cell):
        return None
    text = str(cell).strip().replace("−", "-")
    if units is RATE or units is LOAD:
        rate = named_rate(text)
        if rate:
            return rate
    digits, unit = _split_quantity(text)
    if not digits or not _UNIT.fullmatch(unit):
        raise InputError(f"{brief(cell)} is not a number")
    if squeezed(unit) or unit == "%":
        size = unit_size(unit, units)
    if not digits.isdecimal():
        digits = _plain_digits(digits, mark)
    try:
        number = scaled(digits, size)
    except (ValueError, ArithmeticError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{brief(cell)} is not a number")
    return Share(number) if unit == "%" else number


def _split_quantity(text: str) -> tuple[str, str]:
    """Return the signed number that a text starts with and what follows it, or else two empty strings."""
    match = _QUANTITY.fullmatch(text) if len(text) <= _LONGEST_QUANTITY else None
    if not match:
        return "", ""
    digits = match[1].strip()
    suffix = match[2].strip()
    if not suffix.startswith("-") or digits[0] in "+-":
        return digits, suffix
    # Accountants write the minus after a number, but `10,-` is a round price.
    unit = suffix[1:].strip()
    if digits[-1] in ".,":
        return digits[:-1], unit
    return f"-{digits}", unit


def _plain_digits(digits: str, mark: str | None) -> str:
    """Return a number without thousands separators, and with a point as its decimal mark."""
    if _AMBIGUOUS.fullmatch(digits) and mark is None:
        whole, rest = re.split("[.,]", digits)
        as_fraction = float(f"{whole}.{rest}")
        raise InputError(f"{digits!r} may mean {whole}{rest} or {as_fraction:g}; write it as one of those")
    mark = _proven_decimal_mark(digits) or mark or "."
    grouped = _GROUPED.fullmatch(digits)
    if grouped and grouped[1] != mark:
        digits = digits.replace(grouped[1], "")
    return digits.replace(mark, ".")


def require_bits_or_bytes(text: str) -> None:
    """Raise InputError for a unit such as MB/s, which people write for both bits and bytes."""
    if doubtful := _BYTES_OR_BITS.search(text):
        raise InputError(
            f"{doubtful[0]!r} may mean bytes or bits; write Mbit/s or Mbytes/s, there or in units"
        )


def unit_size(unit: str, units: Units) -> str:
    """Return the size of a unit in any spelling. Raises InputError unless it is one of `units`."""
    if units is RATE or units is LOAD:
        require_bits_or_bytes(unit)
    if unit.strip() in units:
        return units[unit.strip()]
    if squeezed(unit) not in units:
        raise InputError(f"{brief(unit.strip())} is not a unit that fits here")
    return units[squeezed(unit)]
