"""Numbers as people type them: with units, thousands separators and decimal commas."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from netfront.core.documents import InputError, brief
from netfront.formats.draft.line_rates import named_rate

Units = dict[str, str]
"""For each spelling of a unit, its size in ours. As text, because 1.1 Gbit/s is exactly 1100 Mbit/s."""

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
"""A load may be given as a share of the capacity."""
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

_BLANKS = {"", "-", "–", "—"}
_PLACEHOLDERS = {"n/a", "na", "#n/a", "nan", "+nan", "-nan", "null", "none", "?"}
_QUANTITY = re.compile(r"[$€£]?\s*([+-]?[.,]?\d[\d.,'’\s]*(?:[eE][+-]?\d{1,3})?)([^\d]*)")  # noqa: RUF001
_PLAIN_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]{1,20})?")
_UNIT = re.compile(r"%|[$€£°]?[^\W_]*(?:[ /][^\W_]+)*\.?|° [NSEW]")
_BYTES_OR_BITS = re.compile(r"(?<![A-Za-z])[kKMGT]?B(/s|ps)")
_UNDECIDED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?\d{1,3}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")  # noqa: RUF001
_LONGEST = 60


class Share(float):
    """A share of a link's capacity, where a load in Mbit/s could stand."""


def squeezed(text: str) -> str:
    """Letters and digits only, in one case."""
    return re.sub(r"[\W_]+", "", text.casefold())


def is_blank(cell: object) -> bool:
    """Whether a cell is empty or a dash, which says that there is nothing."""
    return cell is None or (isinstance(cell, str) and cell.strip().replace("−", "-") in _BLANKS)


def is_unknown(cell: object) -> bool:
    """Whether a cell is a placeholder, such as n/a or NaN, which says that its value is not known."""
    return cell is not None and str(cell).strip().casefold() in _PLACEHOLDERS


def scaled(number: float | str, size: str) -> float:
    return float(number) if size == "1" else float(Decimal(str(number)) * Decimal(size))


def _own_mark(digits: str) -> str | None:
    """The decimal mark that a number proves by itself."""
    if _UNDECIDED.fullmatch(digits):
        return None
    if (
        (grouped := _GROUPED.fullmatch(digits))
        and grouped[1] in ".,"
        and not digits.lstrip("+-").startswith("0")
    ):
        return "," if grouped[1] == "." else "."
    return "," if "," in digits else "." if "." in digits else None


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks that some cells prove."""
    texts = {
        cell
        for cell in cells
        if isinstance(cell, str) and len(cell) <= _LONGEST and ("," in cell or "." in cell)
    }
    matches = map(_QUANTITY.fullmatch, texts)
    return {mark for match in matches if match and (mark := _own_mark(match[1].strip()))}


def read_number(cell: object, units: Units = PLAIN, size: str = "1", mark: str | None = ".") -> float | None:
    """None for a blank or a placeholder; the caller must name or refuse the latter.

    `size` is that of the column's unit; `mark` is the file's decimal mark, if known.
    """
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e300:
        return scaled(cell, size)
    if isinstance(cell, str) and mark == "." and _PLAIN_NUMBER.fullmatch(cell):
        return scaled(cell, size)  # nearly every cell, so it comes first
    if is_blank(cell) or is_unknown(cell):
        return None
    text = str(cell).strip().replace("−", "-")
    match = _QUANTITY.fullmatch(text) if len(text) <= _LONGEST else None
    if (units is RATE or units is LOAD) and (rate := named_rate(text)):
        return rate
    digits, suffix = _signed(match[1].strip(), match[2].strip()) if match else ("", "")
    if not digits or not _UNIT.fullmatch(suffix):
        raise InputError(f"{brief(cell)} is not a number")
    if squeezed(suffix) or suffix == "%":
        size = unit_size(suffix, units)
    if not digits.isdecimal():
        digits = _plain_digits(digits, mark)
    try:
        number = scaled(digits, size)
    except (ValueError, ArithmeticError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{brief(cell)} is not a number")
    return Share(number) if suffix == "%" else number


def _signed(digits: str, suffix: str) -> tuple[str, str]:
    """Accounts write a minus after the number; but `10,-` is a round price."""
    if not suffix.startswith("-") or digits[0] in "+-":
        return digits, suffix
    return digits[:-1] if digits[-1] in ".," else f"-{digits}", suffix[1:].strip()


def require_bits_or_bytes(text: str) -> None:
    if doubtful := _BYTES_OR_BITS.search(text):
        raise InputError(
            f"{doubtful[0]!r} may mean bytes or bits; write Mbit/s or Mbytes/s, there or in units"
        )


def unit_size(unit: str, units: Units) -> str:
    if units is RATE or units is LOAD:
        require_bits_or_bytes(unit)
    if unit.strip() in units:
        return units[unit.strip()]
    if squeezed(unit) not in units:
        raise InputError(f"{brief(unit.strip())} is not a unit that fits here")
    return units[squeezed(unit)]


def _plain_digits(digits: str, mark: str | None) -> str:
    """Without thousands separators, and with a point as the decimal mark."""
    if _UNDECIDED.fullmatch(digits) and mark is None:
        whole, rest = re.split("[.,]", digits)
        raise InputError(
            f"{digits!r} may mean {whole}{rest} or {float(f'{whole}.{rest}'):g}; write it as one of those"
        )
    mark = _own_mark(digits) or mark or "."
    if (grouped := _GROUPED.fullmatch(digits)) and grouped[1] != mark:
        digits = digits.replace(grouped[1], "")
    return digits.replace(mark, ".")
