"""Recognising a router dump, and handing each part of it to its reader."""

from netfront.core.documents import InputError, read_json
from netfront.formats.draft.facts import Draft
from netfront.formats.routers import registry
from netfront.formats.routers.capture import Capture, split_off_json, unpage
from netfront.formats.routers.database import LinkStateDatabase
from netfront.formats.routers.reader import JsonReader

_LONGEST_FAULT = 200
"""The most characters of a Python error that a refusal quotes."""


def is_dump(name: str, head: str) -> bool:
    """Return whether the start of a file's text shows it to be a link-state database."""
    capture = unpage(name, head)
    if registry.has_router_json(capture):
        return True
    return any(reader.recognises(capture) for reader in registry.TEXT_READERS)


def read_dump(name: str, text: str, database: LinkStateDatabase, draft: Draft) -> None:
    """Add the routers and adjacencies in a file's text to the database. Raises InputError.

    The errors that Python raises for a malformed number, address or object become refusals here, so that a
    reader need not check each field.
    """
    capture = unpage(name, text)
    try:
        if registry.has_router_json(capture):
            _read_json_and_text(capture, database, draft)
        else:
            _read_text(capture, database, draft)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:_LONGEST_FAULT]
        raise InputError(f"{name}: is not a sound link-state database ({fault}); capture it again") from None
    draft.link_state.routers.update(database.routers)


def _read_text(capture: Capture, database: LinkStateDatabase, draft: Draft) -> None:
    reader = registry.text_reader_for(capture)
    if reader.protocol == "IS-IS":
        ospf_readers = [other for other in registry.TEXT_READERS if other.protocol == "OSPF"]
        if any(other.finds_details(capture) for other in ospf_readers):
            draft.note("file(s) hold OSPF beside IS-IS, and their OSPF was ignored", capture.name)
    database.set_protocol(capture.name, reader.protocol)
    reader.read(capture, database, draft)


def _read_json_and_text(capture: Capture, database: LinkStateDatabase, draft: Draft) -> None:
    """Read a capture that holds JSON, and perhaps the output of other commands around it."""
    json_texts, rest = split_off_json(capture)
    has_text = any(reader.finds_details(rest) for reader in registry.TEXT_READERS)
    if not has_text and not any(map(registry.json_readers_for, json_texts)):
        raise registry.unreadable_json(capture.name)
    if registry.json_readers_for(rest.words):
        raise InputError(f"{capture.name}: some of its JSON lacks its start; capture it again")
    for json_text in json_texts:
        readers = registry.json_readers_for(json_text)
        if readers:
            _read_json(capture.name, json_text, readers, database, draft)
        else:
            draft.note("piece(s) of JSON are no database that is read, and were ignored", json_text)
    if has_text:
        _read_text(rest, database, draft)


def _read_json(
    name: str, json_text: str, readers: list[JsonReader], database: LinkStateDatabase, draft: Draft
) -> None:
    """Parse one JSON object, and hand it to one of the `readers` that recognise its text."""
    try:
        document = read_json(json_text.encode())
    except InputError as error:
        raise InputError(f"{name}: the dump may be cut short: {error}") from None
    # A reader's key may occur deep inside another reader's object, so the top level decides.
    owners = [reader for reader in readers if document.keys() & reader.keys]
    reader = (owners or readers)[0]
    reader.read(name, document, database, draft)
