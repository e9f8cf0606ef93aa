"""Recognising a dump, and choosing its reader."""

import re

from netfront.core.documents import InputError, read_json
from netfront.formats.draft.facts import Draft
from netfront.formats.routers.capture import json_and_rest, words_of
from netfront.formats.routers.isis import read_isis_text
from netfront.formats.routers.ospf import read_ospf_json, read_ospf_text
from netfront.formats.routers.te_database import read_te_database

_JSON = r'\{\s*"ted"\s*:|"(routerLinkStates|Router Link States)"\s*:|"areas"\s*:[^$]{0,2000}"lsp(-id)?"\s*:'
_OSPF = (
    r"OSPF Router with ID|Router Link States \(|LS age: ?\d|OSPF (link state )?database, Area|, link count \d"
)
_ISIS = r"(?i:Level-[12]\)? link[ -]state database)|LSP ?ID +(LSP Seq|PduLen)"
_READABLE_JSON = r'"(ted|routerLinkStates|Router Link States)"'
_ROUTER_LSA = r"(?i)Number of Links: \d|, link count \d"


def is_dump(head: str) -> bool:
    """By the start of a text."""
    return bool(re.search(f"{_JSON}|{_OSPF}|{_ISIS}", words_of(head)))


def read_link_state(name: str, text: str, draft: Draft) -> None:
    try:
        if re.search(_JSON, words_of(text)):
            _read_json_and_text(name, text, draft)
        else:
            _read_text(name, text, draft)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]
        raise InputError(f"{name}: is not a sound link-state database ({fault}); capture it again") from None


def _read_text(name: str, text: str, draft: Draft) -> None:
    words = words_of(text)
    if not re.search(_ISIS, words):
        return read_ospf_text(name, text, draft)
    if re.search(_ROUTER_LSA, words):
        draft.note("file(s) hold OSPF beside IS-IS, and their OSPF was ignored", name)
    return read_isis_text(name, text, draft)


def _read_json_and_text(name: str, text: str, draft: Draft) -> None:
    """One capture may hold the output of several commands."""
    documents, rest = json_and_rest(text)
    words = words_of(rest)
    has_text = re.search(_ROUTER_LSA, words) or re.search(_ISIS, words)
    if not has_text and not any(re.search(_READABLE_JSON, json) for json in documents):
        raise InputError(
            f"{name}: FRR's JSON for IS-IS repeats keys, and so loses all neighbours but one; send the text "
            "of `show isis database detail` instead"
        )
    if re.search(_READABLE_JSON, rest):
        raise InputError(f"{name}: some of its JSON lacks its start; capture it again")
    for json in documents:
        if re.search(_READABLE_JSON, json):
            _read_json(name, json, draft)
        else:
            draft.note("piece(s) of JSON are no database that is read, and were ignored", json)
    if has_text:
        _read_text(name, rest, draft)


def _read_json(name: str, json: str, draft: Draft) -> None:
    try:
        document = read_json(json.encode())
    except InputError as error:
        raise InputError(f"{name}: the dump may be cut short: {error}") from None
    if "ted" in document:
        read_te_database(name, document["ted"], draft)
    else:
        read_ospf_json(name, document, draft)
