"""The registry of router readers, and the capture that a reader is handed."""

from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages

import pytest

from netfront import InputError
from netfront.formats import routers
from netfront.formats.routers import fallbacks, reading, registry
from netfront.formats.routers.capture import split_off_json, unpage
from netfront.formats.routers.database import Adjacency
from netfront.formats.routers.reader import TextReader
from tests.support.files import LINKS, NODE_LINK, OWN_JSON, SNDLIB, imported, said

ROOT = Path(__file__).parents[2]
SAMPLES = {path.name: path.read_text() for path in (Path(__file__).parent / "dumps").glob("*-*")}
SAMPLES["ospf.txt"] = (ROOT / "examples" / "routers" / "ospf.txt").read_text()
SAMPLES["an empty TE database"] = '{"ted": {"name": "OSPF", "vertices": [], "edges": []}}'
READER_OF_SAMPLE = {
    "an empty TE database": "FRR TE database",
    "cisco-isis.txt": "Cisco IS-IS",
    "cisco-ospf.txt": "Cisco OSPF",
    "frr-isis.txt": "FRR IS-IS",
    "frr-ospf.json": "FRR OSPF in JSON",
    "junos-ospf.txt": "Junos OSPF",
    "ospf.txt": "FRR OSPF",
}
VENDOR_TEXT_READERS = [reader for reader in registry.TEXT_READERS if not reader.is_fallback]
VENDOR_READERS = [*VENDOR_TEXT_READERS, *registry.JSON_READERS]


def test_every_reader_is_registered_once_and_has_a_sample():
    modules = [import_module(found.name) for found in walk_packages(routers.__path__, f"{routers.__name__}.")]
    defined = sorted(module.READER.name for module in modules if hasattr(module, "READER"))
    assert sorted(reader.name for reader in VENDOR_READERS) == defined
    assert sorted(set(READER_OF_SAMPLE.values())) == defined


@pytest.mark.parametrize("name", sorted(SAMPLES))
def test_each_sample_is_claimed_by_exactly_one_reader(name):
    capture = unpage(name, SAMPLES[name])
    text_readers = [reader for reader in VENDOR_TEXT_READERS if reader.recognises(capture)]
    json_readers = registry.json_readers_for(SAMPLES[name])
    assert [reader.name for reader in text_readers + json_readers] == [READER_OF_SAMPLE[name]]
    assert registry.has_router_json(capture) == bool(json_readers)
    if text_readers:
        assert registry.text_reader_for(capture) is text_readers[0]


@pytest.mark.parametrize("text", [LINKS, NODE_LINK, OWN_JSON, SNDLIB])
def test_no_reader_claims_another_format(text):
    assert not reading.is_dump("file", text)


@pytest.mark.parametrize(
    ("text", "fallback", "advice"),
    [
        ("IS-IS Level-2 Link State Database:\n", fallbacks.OTHER_ISIS, "show isis database detail"),
        ("OSPF Router with ID (192.0.2.1)\n", fallbacks.OTHER_OSPF, "show ip ospf database router"),
        ("Nothing that a router prints\n", fallbacks.OTHER_OSPF, "show ip ospf database router"),
    ],
)
def test_text_that_shows_no_vendor_is_told_what_to_send(text, fallback, advice):
    assert registry.text_reader_for(unpage("file", text)) is fallback
    with pytest.raises(InputError, match=advice):
        imported(text, format="lsdb")


def test_the_isis_of_two_vendors_may_share_a_file():
    dumps = SAMPLES["frr-isis.txt"], SAMPLES["cisco-isis.txt"].replace("Level-2", "Level-1")
    pasted = "".join(dumps)
    assert registry.text_reader_for(unpage("file", pasted)) is fallbacks.MIXED_ISIS
    assert imported(pasted).network == imported(*dumps).network


def test_isis_wins_over_ospf_in_one_file():
    result = imported(SAMPLES["junos-ospf.txt"] + SAMPLES["cisco-isis.txt"])
    assert result.network == imported(SAMPLES["cisco-isis.txt"]).network
    assert said(result, "hold OSPF beside IS-IS")


@pytest.fixture
def captures(monkeypatch):
    """Registers a reader of any text with the word TREE, and returns the captures that it is handed."""
    handed = []

    def read(capture, database, draft):
        handed.append(capture)
        for near, far in ("a", "b"), ("b", "a"):
            database.adjacencies.append(Adjacency(database.add_router(near, capture.name), far, metric=1))

    reader = TextReader("Tree", "OSPF", recognises=lambda capture: capture.has("TREE"), read=read)
    monkeypatch.setattr(registry, "TEXT_READERS", (reader, *registry.TEXT_READERS))
    return handed


def layout(capture):
    return [(line.number, line.indent, line.text.strip()) for line in capture.lines if line.text.strip()]


@pytest.mark.parametrize(
    ("interruption", "extra_lines"),
    [
        ("", 0),
        (" --More-- \b\b\b\b\b\b\b\b\b        \b\b\b\b\b\b\b\b\b", 0),
        ("---(more 45%)---\n      \n", 2),
        ("\x1b[7m--More--\x1b[m\n", 1),
        ('{"ted": {"vertices": [],\n  "edges": []}}\n', 2),
    ],
)
def test_indentation_and_line_numbers_reach_a_reader(captures, interruption, extra_lines):
    longest = "a branch whose line is longer than the narrowest terminal"
    imported(f"TREE\n\n  {longest}\n{interruption}    leaf\n\ttwig\n")
    (capture,) = captures
    assert layout(capture) == [
        (1, 0, "TREE"),
        (3, 2, longest),
        (4 + extra_lines, 4, "leaf"),
        (5 + extra_lines, 1, "twig"),
    ]
    assert capture.where(capture.lines[2]) == "file1, line 3"


def test_a_dump_is_unpaged_only_once(monkeypatch):
    unpaged = []

    def counting_unpage(name, text):
        unpaged.append(text)
        return unpage(name, text)

    monkeypatch.setattr(reading, "unpage", counting_unpage)
    pasted = SAMPLES["frr-ospf.json"] + SAMPLES["ospf.txt"]
    imported(pasted, format="lsdb")
    assert unpaged == [pasted]


def test_json_is_found_even_if_it_is_wrapped_after_a_backslash():
    json_texts, rest = split_off_json(unpage("file", 'before\n{"a": "\\\n"}"}\nafter'))
    assert json_texts == ['{"a": "\\"}"}']
    assert layout(rest) == [(1, 0, "before"), (4, 0, "after")]
