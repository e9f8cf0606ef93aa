"""Text that was captured from a terminal, cleaned of what the terminal and its pager added."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

_ESCAPE_SEQUENCE = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")
_PAGER_PROMPT = re.compile(r"(?i) ?<?-{2,3} ?\(?more(?: \d+%)?\)? ?-{2,3}>? ?(?:\x08+ *\x08+|\n *\n)?")
"""A prompt such as `--More--`, with the backspaces or the blank line that the pager erases it with."""
_BACKSPACE = "\x08"
_ERASED_LINE_END = "\0"
"""Stands for a line end that went with a prompt, until the lines are numbered. No file's text has a NUL."""
_NARROWEST_TERMINAL = 40
"""The least width of a terminal, in characters. A shorter line is never taken for a wrapped one."""
_JSON_START = re.compile(r'\{\s*"')
_JSON_STRING_OR_BRACE = re.compile(r'"(?:[^"\\]|\\\n?.)*+"?|[{}]', re.DOTALL)


class Line(NamedTuple):
    """One line of a capture."""

    number: int
    """The number of the line in the file, from 1."""
    text: str
    """The line with its indentation, and without its line end."""

    @property
    def indent(self) -> int:
        """The number of spaces and tabs before the first word."""
        return len(self.text) - len(self.text.lstrip())


@dataclass
class Capture:
    """The text of a dump, as a reader gets it. `unpage` makes one from the text of a file.

    A reader that follows the layout uses `lines`. A reader that needs only the order of the words uses
    `words`, which is the same however the terminal wrapped the lines.
    """

    name: str
    """The name of the file, for messages."""
    lines: list[Line]
    """The lines as the terminal showed them. A line that the terminal wrapped is still in pieces."""
    _found: dict[str | re.Pattern[str], bool] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def words(self) -> str:
        """The whole text on one line, with a single space after each word.

        A terminal wraps in the middle of a word, so the longest lines are joined to the next without a space.
        That happens even if nothing was wrapped, since the text does not show whether it was.
        """
        texts = [line.text for line in self.lines]
        terminal_width = max(_NARROWEST_TERMINAL, *map(len, texts))
        unwrapped = "".join(text if len(text) == terminal_width else f"{text}\n" for text in texts)
        return " ".join(unwrapped.split()) + " "

    def has(self, pattern: str | re.Pattern[str]) -> bool:
        """Return whether a regular expression occurs in `words`. Each is searched for only once."""
        if pattern not in self._found:
            self._found[pattern] = re.search(pattern, self.words) is not None
        return self._found[pattern]

    def where(self, line: Line) -> str:
        """Return the file and the line, as a message names them."""
        return f"{self.name}, line {line.number}"


def unpage(name: str, text: str) -> Capture:
    """Return the capture of a file's text, without escape sequences, backspaces and a pager's prompts."""
    text = _ESCAPE_SEQUENCE.sub("", text)
    text = _PAGER_PROMPT.sub(lambda prompt: _ERASED_LINE_END * prompt[0].count("\n"), text)
    text = text.replace(_BACKSPACE, "")
    lines = []
    number = 0
    for line_text in text.split("\n"):
        number += 1 + line_text.count(_ERASED_LINE_END)
        lines.append(Line(number, line_text.replace(_ERASED_LINE_END, "")))
    return Capture(name, lines)


def split_off_json(capture: Capture) -> tuple[list[str], Capture]:
    """Return the text of each JSON object in a capture, and the capture with blanks in their place."""
    text = "\n".join(line.text for line in capture.lines)
    json_texts = []
    other_pieces = []
    end = 0
    while opening := _JSON_START.search(text, end):
        other_pieces.append(text[end : opening.start()])
        end = _end_of_json(text, opening.start())
        json_text = text[opening.start() : end]
        # JSON needs no line ends, and one that the terminal put inside a string would be an error.
        json_texts.append(json_text.replace("\n", ""))
        other_pieces.append(" " + "\n" * json_text.count("\n"))
    other_pieces.append(text[end:])
    other_texts = "".join(other_pieces).split("\n")
    other_lines = [Line(line.number, rest) for line, rest in zip(capture.lines, other_texts, strict=True)]
    return json_texts, Capture(capture.name, other_lines)


def _end_of_json(text: str, start: int) -> int:
    """Return the position after the brace that closes the one at `start`, or the text's end if none does."""
    depth = 0
    for token in _JSON_STRING_OR_BRACE.finditer(text, start):
        if token[0] == "{":
            depth += 1
        elif token[0] == "}":
            depth -= 1
        if depth == 0:
            return token.end()
    return len(text)
