"""Working out a column's role and unit from its title.

Titles are compared in their squeezed form: in lower case, and without spaces or punctuation.
"""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from netfront.formats.draft.facts import LONGEST_NAME
from netfront.formats.draft.options import ImportOptions
from netfront.formats.draft.quantities import MONEY, PLAIN, squeezed
from netfront.formats.tables.columns import Column, stated_roles, with_stated_unit
from netfront.formats.tables.roles import REVERSIBLE_ROLES, ROLES_OF_EVERY_KIND, Roles

_FORWARD_WORDS = "forward|fwd|atoz|atob|az|ab|east"
_REVERSE_WORDS = "reverse|rev|backward|back|return|ztoa|btoa|za|ba|west"
DIRECTION = re.compile(f"{_FORWARD_WORDS}|(?P<reverse>{_REVERSE_WORDS})")
"""Matches a squeezed direction along a link, such as "atoz". The group `reverse` is set for "ztoa"."""

_QUALIFIER = re.compile(
    r"^(link|edge|circuit|demand|flow|node|site)(?=\D)|(?<=.)(node|site|router|city|pop)(id|name)?$"
)
"""Matches a start or an end that adds nothing to a title: "link" in "linkspeed", "siteid" in "fromsiteid"."""

_STEM_AND_BRACKETS = re.compile(r"([^(\[]*)[(\[]?([^)\]]*).*", re.DOTALL)
"""Matches every title. From "Capacity (Gbps) 2031", it captures "Capacity " and "Gbps"."""

_LAST_WORD = re.compile(r"[^\s_(\[]*(?=[)\]]?$)")
"""Matches a title's last word without its brackets: "Gbps" in "Size (Gbps)" and in "size_Gbps"."""

_WORD = re.compile(r"[^\W_]+")
"""Matches a run of letters and digits, such as "delay" or "ms" in "delay_ms"."""

_EMPTY_BRACKETS = re.compile(r"\(\s*\)")
"""Matches the "()" that is left of "Capacity (Z-A)" once the direction is taken out."""

_MOST_WORDS_IN_A_DIRECTION = 3
"""The number of words in the longest direction that a title may hold, which is one such as "Z to A"."""

_RANK_OF_A_STATED_ROLE = -1
"""The rank of a role that the user gave, which beats every guess."""

_RANK_OF_A_BARE_UNIT = 99
"""The rank of a title that is only a unit, such as "km", which loses to every usual title."""


class _Meaning(NamedTuple):
    """What a title says about its column."""

    role: str
    rank: int
    """The title's position among the role's usual titles. The column with the lowest rank gets the role."""
    unit: str
    """The unit that the title gives, or "" if it gives none."""


def match_columns(
    titles: Iterable[tuple[Any, str]], roles: Roles, options: ImportOptions
) -> dict[str, Column]:
    """Return the best column for each role that some title fits. `titles` holds each key with its title."""
    role_of_title = stated_roles(options) if options.columns else {}
    columns: dict[str, Column] = {}
    best_ranks: dict[str, int] = {}
    for key, title in titles:
        stated_role = role_of_title.get(squeezed(title)) if role_of_title else None
        if stated_role:
            meanings = _stated_meanings(title, stated_role, roles)
        else:
            meanings = _guessed_meanings(title, roles)
        for role, rank, unit in meanings:
            if role not in columns or rank < best_ranks[role]:
                column = Column(key, title, roles[role].units, unit)
                columns[role] = with_stated_unit(column, role, options)
                best_ranks[role] = rank
    return columns


def has_role(title: str, options: ImportOptions) -> bool:
    """Return whether a title has a role in any kind of table."""
    return any(match_columns([(0, title)], roles, options) for roles in ROLES_OF_EVERY_KIND)


def _stated_meanings(title: str, role: str, roles: Roles) -> list[_Meaning]:
    """Return the role that the user gave a title, with any unit that the title ends in.

    The list is empty if this kind of table has no such role.
    """
    if role not in roles:
        return []
    units = roles[role].units or {}
    match = _LAST_WORD.search(title)
    last_word = match[0] if match else ""
    is_unit = last_word in units or squeezed(last_word) in units
    return [_Meaning(role, _RANK_OF_A_STATED_ROLE, last_word if is_unit else "")]


def _guessed_meanings(title: str, roles: Roles) -> list[_Meaning]:
    """Return the roles that a title suggests.

    A title such as "IGP metric" has two, because the metric stands in for the cost where there is none.
    """
    if len(title) > LONGEST_NAME or not any(map(str.isalpha, title)):
        return []
    is_reverse = False
    if "reverse_capacity" in roles:
        title, is_reverse = _without_direction(title, roles)
    meaning = _meaning_of(title, roles)
    if meaning is None:
        return []
    meanings = [meaning]
    if meaning.role == "cost":
        as_metric = _meaning_of(title, {"metric": roles["metric"]})
        if as_metric and as_metric.rank < _RANK_OF_A_BARE_UNIT:
            meanings = [as_metric] if is_reverse else [meaning, as_metric]
    if is_reverse:
        return [_Meaning(f"reverse_{role}", rank, unit) for role, rank, unit in meanings]
    return meanings


def _without_direction(title: str, roles: Roles) -> tuple[str, bool]:
    """Return a title such as "Capacity Z-A (Gbps)" less its direction, and whether that is the reverse one.

    The title stays whole unless the rest of it names a quantity that may differ between the directions.
    """
    if not DIRECTION.search(squeezed(title)):
        return title, False
    words = list(_WORD.finditer(title))
    for index, first_word in enumerate(words):
        for last_word in words[index : index + _MOST_WORDS_IN_A_DIRECTION]:
            start = first_word.start()
            end = last_word.end()
            direction = DIRECTION.fullmatch(squeezed(title[start:end]))
            if not direction:
                continue
            rest = _EMPTY_BRACKETS.sub("", title[:start] + title[end:]).strip(" _-")
            meaning = _meaning_of(rest, roles)
            if meaning and meaning.role in REVERSIBLE_ROLES:
                return rest, bool(direction["reverse"])
    return title, False


def _meaning_of(title: str, roles: Roles) -> _Meaning | None:
    """Return the first role that a title fits: as it stands, without a qualifier, or else as a bare unit."""
    stem, bracketed = _STEM_AND_BRACKETS.fullmatch(title).groups()  # type: ignore[union-attr]
    stem = squeezed(stem)
    for spelling in dict.fromkeys([stem, _QUALIFIER.sub("", stem)]):
        if meaning := _meaning_as_usual_title(spelling, bracketed, roles):
            return meaning
    if len(stem) > 1:
        for role, (_, units) in roles.items():
            if units and stem in units:
                return _Meaning(role, _RANK_OF_A_BARE_UNIT, stem)
    return None


def _meaning_as_usual_title(stem: str, bracketed: str, roles: Roles) -> _Meaning | None:
    """Return the first role that has the squeezed `stem` among its usual titles.

    The unit is either `bracketed`, as in "Delay (ms)", or the end of the stem, as in "Delay in ms".
    """
    for role, (usual_titles, units) in roles.items():
        if not stem.startswith(usual_titles):
            continue  # Testing all titles at once keeps a header with thousands of times quick.
        for rank, usual_title in enumerate(usual_titles):
            if stem == usual_title:
                if usual_title == "speedraw":
                    return _Meaning(role, rank, "bps")  # Topology Zoo's LinkSpeedRaw is in bit/s.
                return _Meaning(role, rank, "" if units in (MONEY, PLAIN) else bracketed)
            if units and stem.startswith(usual_title):
                unit = stem.removeprefix(usual_title).removeprefix("in")
                if unit in units:
                    return _Meaning(role, rank, unit)
    return None
