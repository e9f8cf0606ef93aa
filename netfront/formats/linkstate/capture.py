"""Text that was captured from a terminal."""

import re

_ESCAPE = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")
_PAGER = re.compile(r"(?i) ?<?-{2,3} ?\(?more(?: \d+%)?\)? ?-{2,3}>? ?(?:\x08+ *\x08+|\n *\n)?")
_NARROWEST_TERMINAL = 40


def unpaged(text: str) -> str:
    """Without a pager's prompts, and with lines joined again that the terminal's width broke.

    If nothing was wrapped, the longest lines are joined to the next all the same. Readers ignore line ends.
    """
    lines = _PAGER.sub("", _ESCAPE.sub("", text)).replace("\x08", "").split("\n")
    width = max(_NARROWEST_TERMINAL, *map(len, lines))
    return "".join(line if len(line) == width else f"{line}\n" for line in lines)


def words_of(text: str) -> str:
    """A capture as one line with single spaces, so that a line broken at a space reads the same."""
    return " ".join(unpaged(text).split()) + " "


def json_in(text: str) -> str:
    """The JSON between the command and the next prompt."""
    text = unpaged(text)
    return text[text.find("{") : text.rfind("}") + 1].replace("\n", "")
