"""Formats that hold a record on each line."""

from collections.abc import Iterator

from netfront.core.documents import InputError, brief
from netfront.formats.draft.quantities import scaled


def numbered_words(name: str, text: str, comments: str = "#") -> Iterator[tuple[str, list[str]]]:
    """Where each line is, and its words, less blank lines and comments."""
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition(" #")[0].split()
        if words and words[0][0] not in comments:
            yield f"{name}, line {number}", words


def number_at(where: str, word: str, size: str = "1") -> float:
    """A plain number, times the `size` of its unit. Raises InputError, naming `where`."""
    try:
        if abs(float(word)) < 1e300:
            return scaled(word, size)
    except (ValueError, ArithmeticError):
        pass
    raise InputError(f"{where}: {brief(word)} is not a number")


def require_count(name: str, kind: str, stated: float, found: int) -> None:
    if stated != found:
        raise InputError(f"{name}: announces {stated:g} {kind} but holds {found}; the file may be cut short")
