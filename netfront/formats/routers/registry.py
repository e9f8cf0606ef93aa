"""Every reader of router dumps. docs/how-to/new-reader.md shows how to add one."""

from netfront.core.documents import InputError
from netfront.formats.routers import fallbacks
from netfront.formats.routers.capture import Capture
from netfront.formats.routers.cisco import isis as cisco_isis
from netfront.formats.routers.cisco import ospf as cisco_ospf
from netfront.formats.routers.frr import isis as frr_isis
from netfront.formats.routers.frr import isis_json as frr_isis_json
from netfront.formats.routers.frr import ospf as frr_ospf
from netfront.formats.routers.frr import ospf_json as frr_ospf_json
from netfront.formats.routers.frr import te_database as frr_te_database
from netfront.formats.routers.junos import ospf as junos_ospf
from netfront.formats.routers.reader import JsonReader, TextReader

TEXT_READERS: tuple[TextReader, ...] = (
    fallbacks.MIXED_ISIS,
    frr_isis.READER,
    cisco_isis.READER,
    fallbacks.OTHER_ISIS,
    junos_ospf.READER,
    frr_ospf.READER,
    cisco_ospf.READER,
    fallbacks.OTHER_OSPF,
)
"""The first reader that recognises a capture reads it. IS-IS stands first, and so wins over OSPF."""

JSON_READERS: tuple[JsonReader, ...] = (
    frr_te_database.READER,
    frr_ospf_json.READER,
)


def text_reader_for(capture: Capture) -> TextReader:
    """Return the reader of a capture. Text that none recognises goes to one that says what to send."""
    return next((reader for reader in TEXT_READERS if reader.recognises(capture)), fallbacks.OTHER_OSPF)


def json_readers_for(json_text: str) -> list[JsonReader]:
    """Return the readers that recognise some JSON."""
    return [reader for reader in JSON_READERS if reader.recognises(json_text)]


def has_router_json(capture: Capture) -> bool:
    """Return whether a capture holds a database in JSON, even one that cannot be read."""
    return any(capture.has(reader.sign) for reader in JSON_READERS) or capture.has(frr_isis_json.SIGN)


def unreadable_json(file_name: str) -> InputError:
    """Return the error for a capture that holds a database in JSON, but nothing that a reader takes."""
    return InputError(f"{file_name}: {frr_isis_json.REFUSAL}")
