"""Excel's number formats, where they change what a number means: a unit, a percentage or leading zeros."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from netfront.formats.draft.quantities import LENGTH, RATE, TIME, squeezed

_LITERAL_TEXT = re.compile(r'"([^"]*)"|\\(.)')
r"""Matches text that a format shows as it stands, in quotes or after a backslash: ` Gbps` in `0" Gbps"`."""

_NUMBER_PLACEHOLDER = re.compile("[0#]|General")
"""Matches the part of a format that shows the number itself, such as the `0` of `0" km"`."""

_DIGITS_PER_COMMA = 3
"""The number of digits that each comma at the end of a format hides: `0,,` shows 5000000 as 5."""


class ZeroPadding(NamedTuple):
    """A format that pads a whole number with zeros, as `000` shows 7 as 007."""

    width: int


class ShownUnit(NamedTuple):
    """A format that shows a unit or a percent sign after its number."""

    unit: str
    power_of_ten: int
    """The power of ten by which the stored number is multiplied before it is shown."""


@lru_cache(maxsize=256)
def meaning_of_format(number_format: str) -> ZeroPadding | ShownUnit | None:
    """Return what a number format adds to the meaning of its number, or None if it only changes the looks."""
    positive_format = number_format.partition(";")[0]
    if len(positive_format) > 1 and set(positive_format) == {"0"}:
        return ZeroPadding(len(positive_format))
    literals = _LITERAL_TEXT.findall(positive_format)
    unit = "".join(quoted + escaped for quoted, escaped in literals).strip()
    placeholders = _LITERAL_TEXT.sub("", positive_format).rstrip()
    if unit == "%":
        return ShownUnit("%", 0)  # Excel multiplies by 100 only for a percent sign that is not literal text.
    if "%" in placeholders:
        return ShownUnit("%", 2)
    is_known_unit = any(squeezed(unit) in units for units in (RATE, TIME, LENGTH))
    if is_known_unit and _NUMBER_PLACEHOLDER.search(placeholders):
        trailing_commas = len(placeholders) - len(placeholders.rstrip(","))
        return ShownUnit(unit, -_DIGITS_PER_COMMA * trailing_commas)
    return None


def as_shown(value: Any, number_format: str) -> Any:
    """Return a number as text with the unit or the leading zeros of its format. Other values stay as is."""
    if type(value) not in (int, float):
        return value
    meaning = meaning_of_format(number_format)
    if meaning is None:
        return value
    if isinstance(meaning, ZeroPadding):
        return str(int(value)).zfill(meaning.width) if value == int(value) else value
    is_negative, digits, exponent = Decimal(str(value)).scaleb(meaning.power_of_ten).as_tuple()
    sign = "-" if is_negative else ""
    mantissa = "".join(map(str, digits))
    # Writing 1.25 as 125e-2 leaves no decimal mark to be guessed at later.
    return f"{sign}{mantissa}e{exponent} {meaning.unit}"
