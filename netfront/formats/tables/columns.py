"""A column whose role is known: how its cells are read, and what the import's options say about it."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from netfront.core.documents import InputError, brief
from netfront.formats.draft.options import ImportOptions
from netfront.formats.draft.quantities import (
    LOAD,
    RATE,
    Share,
    Units,
    read_number,
    require_bits_or_bytes,
    squeezed,
    unit_size,
)
from netfront.formats.draft.text import tidy
from netfront.formats.tables.roles import ROLES_OF_EVERY_KIND

IGNORED = "ignore"
"""The role that a user gives a column to leave it out."""

_ROLE_ALIASES = {"from": "source", "to": "target", "demand": "bandwidth"}
"""Further words that the option `columns` accepts for a role."""

_LETTER_OF_A_UNIT = re.compile("[a-df-zA-DF-Z]")
"""Matches any letter but the E of an exponent: the G of "2 Gbps", but nothing in "2e1"."""


class UncalculatedFormula(str):
    """The text of a workbook's formula that has no stored value."""


@dataclass
class Column:
    """A table's column or a graph's attribute whose role is known, and how to read its cells."""

    key: Any
    """The column's index in a row, or the attribute's name."""
    title: str
    units: Units | None
    """The units that the column's numbers may have, or None if the column holds text."""
    unit: str = ""
    """The unit of numbers that state none themselves. It is empty if no title, row or option gives one."""
    decimal_mark: str | None = "."
    """The decimal mark of the column's numbers. If it is None, a number such as 1,250 is refused."""
    has_stated_unit: bool = False
    """Whether the unit comes from the option `units`, so that the file's header cannot change it."""

    @cached_property
    def _unit_size(self) -> str:
        """The factor from the column's unit to Netfront's own, as text so that it is exact."""
        if not self.has_stated_unit and self.units in (RATE, LOAD):
            require_bits_or_bytes(self.title)
        return unit_size(self.unit, self.units or {}) if self.unit else "1"

    def read(self, cell: object, row_unit: str | None = None) -> Any:
        """Return a cell's text or list, or its number in Netfront's units; or None if it gives no value.

        `row_unit` is the unit that the cell's row states. It counts only if the column has no unit.
        """
        try:
            if isinstance(cell, UncalculatedFormula):
                raise InputError(
                    f"the formula {brief(cell)} has no stored value; open the workbook, and save it"
                )
            if self.units is None:
                if isinstance(cell, list | tuple):
                    return cell
                return as_text(cell) or None
            if row_unit and not self.unit:
                return read_number(cell, self.units, unit_size(row_unit, self.units), self.decimal_mark)
            number = read_number(cell, self.units, self._unit_size, self.decimal_mark)
            # A column of percentages may still hold a cell with a unit of its own.
            if self.unit == "%" and number is not None and not _LETTER_OF_A_UNIT.search(str(cell)):
                return Share(number)
            return number
        except InputError as error:
            raise InputError(f"{brief(self.title)}: {error}") from None


def as_text(cell: object) -> str:
    """Return a cell as text without stray spaces. A blank cell gives "", and the number 7.0 gives "7"."""
    if type(cell) is str and cell.isascii():
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else tidy(str(cell))


def stated_roles(options: ImportOptions) -> dict[str, str]:
    """Return the role that the option `columns` gives each title, keyed by the squeezed title.

    The user may write a title and its role in either order.
    """
    all_roles = {IGNORED}.union(*ROLES_OF_EVERY_KIND)
    role_of_word = {role: role for role in all_roles} | _ROLE_ALIASES
    role_of_title = {}
    for title, role in options.columns.items():
        if role not in role_of_word:
            if title not in role_of_word:
                choices = ", ".join(sorted(all_roles))
                raise InputError(f"columns: {brief(role)} is no role; use one of {choices}")
            title, role = role, title
        role_of_title[squeezed(title)] = role_of_word[role]
    return role_of_title


def with_stated_unit(column: Column, role: str, options: ImportOptions) -> Column:
    """Give a column of numbers any unit that the option `units` has for its title or role, and return it."""
    stated_units = {squeezed(title_or_role): unit for title_or_role, unit in options.units.items()}
    if column.units is not None:
        unit = stated_units.get(squeezed(column.title)) or stated_units.get(squeezed(role))
        if unit:
            column.unit = unit
            column.has_stated_unit = True
    return column
