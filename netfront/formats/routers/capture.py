"""Text that was captured from a terminal."""

import re

_ESCAPE = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")
_PAGER = re.compile(r"(?i) ?<?-{2,3} ?\(?more(?: \d+%)?\)? ?-{2,3}>? ?(?:\x08+ *\x08+|\n *\n)?")
_NARROWEST_TERMINAL = 40
_JSON_START = re.compile(r'\{\s*"')
_STRING_OR_BRACE = re.compile(r'"(?:[^"\\]|\\.)*+"?|[{}]', re.DOTALL)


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


def json_and_rest(text: str) -> tuple[list[str], str]:
    """The JSON that each command printed, and all the text around it."""
    text = unpaged(text)
    documents = []
    rest = []
    end = 0
    while opening := _JSON_START.search(text, end):
        rest.append(text[end : opening.start()])
        end = _end_of_json(text, opening.start())
        documents.append(text[opening.start() : end].replace("\n", ""))
    return documents, "\n".join([*rest, text[end:]])


def _end_of_json(text: str, start: int) -> int:
    """Just after the brace that closes the one at `start`, or the end of a text that is cut short."""
    depth = 0
    for token in _STRING_OR_BRACE.finditer(text, start):
        depth += (token[0] == "{") - (token[0] == "}")
        if depth == 0:
            return token.end()
    return len(text)
