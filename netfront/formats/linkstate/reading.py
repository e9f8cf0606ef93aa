"""Recognising a dump, and choosing its reader."""

import re

from netfront.core.documents import InputError, read_json
from netfront.formats.draft import Draft
from netfront.formats.linkstate.capture import json_in, words_of
from netfront.formats.linkstate.isis import read_isis_text
from netfront.formats.linkstate.ospf import read_ospf_json, read_ospf_text
from netfront.formats.linkstate.te_database import read_te_database

_JSON = r'\{\s*"ted"\s*:|"(routerLinkStates|Router Link States)"\s*:|"areas"\s*:[^$]{0,2000}"lsp(-id)?"\s*:'
_OSPF = (
    r"OSPF Router with ID|Router Link States \(|LS age: ?\d|OSPF (link state )?database, Area|, link count \d"
)
_ISIS = r"(?i:Level-[12]\)? link[ -]state database)|LSP ?ID +(LSP Seq|PduLen)"


def is_dump(head: str) -> bool:
    """By the start of a text."""
    return bool(re.search(f"{_JSON}|{_OSPF}|{_ISIS}", words_of(head)))


def read_link_state(name: str, text: str, draft: Draft) -> None:
    words = words_of(text)
    try:
        if re.search(_JSON, words):
            _read_json(name, text, draft)
        else:
            (read_isis_text if re.search(_ISIS, words) else read_ospf_text)(name, text, draft)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]
        raise InputError(f"{name}: is not a sound link-state database ({fault}); capture it again") from None


def _read_json(name: str, text: str, draft: Draft) -> None:
    json = json_in(text)
    if not re.search(r'"(ted|routerLinkStates|Router Link States)"', json or text):
        raise InputError(
            f"{name}: FRR's JSON for IS-IS repeats keys, and so loses all neighbours but one; send the text "
            "of `show isis database detail` instead"
        )
    try:
        document = read_json(json.encode())
    except InputError as error:
        raise InputError(f"{name}: the dump may be cut short: {error}") from None
    if "ted" in document:
        read_te_database(name, document["ted"], draft)
    else:
        read_ospf_json(name, document, draft)
