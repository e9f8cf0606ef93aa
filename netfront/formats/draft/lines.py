"""Helpers for formats that hold one record on each line."""

from collections.abc import Iterator

from netfront.core.documents import InputError, brief
from netfront.formats.draft.quantities import NUMBER_LIMIT, scaled


def numbered_words(name: str, text: str, comments: str = "#") -> Iterator[tuple[str, list[str]]]:
    """Yield each line's place, as a message names it, and its words. Blank lines and comments are left out.

    A line is a comment if it starts with one of the characters in `comments`. Within a line, ` #` starts one.
    """
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition(" #")[0].split()
        if words and words[0][0] not in comments:
            yield f"{name}, line {number}", words


def number_at(where: str, word: str, size: str = "1") -> float:
    """Return a plain number times the `size` of its unit. Other text raises InputError, naming `where`."""
    try:
        if abs(float(word)) < NUMBER_LIMIT:
            return scaled(word, size)
    except (ValueError, ArithmeticError):
        pass
    raise InputError(f"{where}: {brief(word)} is not a number")


def require_count(name: str, kind: str, stated: float, found: int) -> None:
    """Raise InputError unless a file holds as many items of some kind as it announces."""
    if stated != found:
        raise InputError(f"{name}: announces {stated:g} {kind} but holds {found}; the file may be cut short")
