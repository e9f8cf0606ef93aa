"""The titles in a header row, and the columns or the times that they name."""

from collections import Counter

from netfront.formats.draft.quantities import squeezed
from netfront.formats.tables.cells import Table, is_number, titles_of
from netfront.formats.tables.columns import Column
from netfront.formats.tables.matching import DIRECTION, match_columns
from netfront.formats.tables.roles import Roles
from netfront.formats.tables.slots import looks_like_time


def columns_of(table: Table, header_index: int, roles: Roles) -> dict[str, Column]:
    """Return the column for each of the roles that the header has a title for."""
    return match_columns(header_titles(table, header_index), roles, table.options)


def header_titles(table: Table, header_index: int) -> list[tuple[int, str]]:
    """Return the index and the title of each column that has a title.

    A title that repeats takes its direction from the row above, so "Delay" under "west" is "west Delay".
    """
    titles = titles_of(table.row_at(header_index))
    titles_above = titles_of(table.row_at(header_index - 1)) if header_index else []
    directions = [(key, word) for key, word in titles_above if DIRECTION.fullmatch(squeezed(word))]
    counts = Counter(title for _, title in titles)
    for index, (key, title) in enumerate(titles):
        if counts[title] > 1:
            # A merged cell keeps its text in its first column, so the nearest direction to the left counts.
            words_so_far = [word for first_key, word in directions if first_key <= key]
            if words_so_far:
                titles[index] = key, f"{words_so_far[-1]} {title}"
    return titles


def time_titles(table: Table, header_index: int) -> list[tuple[int, str]]:
    """Return the index and the title of each column whose title is a time.

    If no title spells out a time, every plain number counts as one, as Excel's serial dates must.
    """
    titles = header_titles(table, header_index)
    times = [(key, title) for key, title in titles if looks_like_time(title)]
    if all(is_number(title) for _, title in times):
        return [(key, title) for key, title in titles if is_number(title)]
    return times
