"""The two kinds of entry in the registry: a reader of text, and a reader of JSON."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from netfront.formats.draft.facts import Draft
from netfront.formats.routers.capture import Capture
from netfront.formats.routers.database import LinkStateDatabase, Protocol


@dataclass(frozen=True)
class TextReader:
    """Reads what one vendor's routers print for one protocol."""

    name: str
    protocol: Protocol
    recognises: Callable[[Capture], bool]
    """Says whether a capture is for this reader.

    Every text file is put to this test, at first with its start alone, so the test must not hold for a table.
    """
    read: Callable[[Capture, LinkStateDatabase, Draft], None]
    """Adds the capture's routers and adjacencies to the database, and notes any warnings in the draft."""
    detail_sign: str | None = None
    """A regular expression that only a detailed listing has, for a reader that recognises summaries too.

    A summary that is pasted beside another database is passed over.
    """
    is_fallback: bool = False
    """Whether the reader belongs to no one vendor, and so may recognise the same captures as another."""

    def finds_details(self, capture: Capture) -> bool:
        """Return whether a capture holds more for this reader than a summary."""
        if self.detail_sign is None:
            return self.recognises(capture)
        return capture.has(self.detail_sign)


@dataclass(frozen=True)
class JsonReader:
    """Reads the JSON object that one command prints."""

    name: str
    sign: str
    """A regular expression that shows a file to be such a dump, and not a network in JSON."""
    keys: tuple[str, ...]
    """The top-level keys under which the object may hold the database."""
    read: Callable[[str, dict[str, Any], LinkStateDatabase, Draft], None]
    """Takes the file's name and the object. It sets the database's protocol, and adds to the database."""

    def recognises(self, json_text: str) -> bool:
        """Return whether some JSON mentions one of `keys`. It is not parsed, since it may be cut short."""
        return any(f'"{key}"' in json_text for key in self.keys)
