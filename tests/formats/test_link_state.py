"""Importing the link-state databases of routers: whole, paged, wrapped, cut short and damaged."""

import json
import re
import textwrap
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netfront import InputError
from tests.support.files import imported, said
from tests.support.lab import CABLES, SEGMENT

DUMPS = {path.stem: path.read_text() for path in (Path(__file__).parent / "dumps").glob("*-*")}
DUMPS["frr-ospf-text"] = (Path(__file__).parents[2] / "examples" / "routers" / "ospf.txt").read_text()
THREE_ROUTERS = "cisco-ospf", "junos-ospf", "cisco-isis"
"""The dumps that all describe the same three routers."""
INTERFACES = """Device;Port;IP address;Speed (Gbit/s);In (Mbit/s);Out (Mbit/s)
alpha;Te0/0;198.51.100.1/30;10;40;100
beta;xe-0/0/1.0;198.51.100.2/30;10;102;
beta;fxp0;203.0.113.200/28;1;;
"""


def te_database():
    """Return FRR's TE database for the first link of the three routers."""

    def edge(near, far, metric):
        ends = {"local-address": f"198.51.100.{near}", "remote-address": f"198.51.100.{far}"}
        about = ends | {"max-link-bandwidth": 312_500_000, "delay": 1500}
        return {"local-vertex-id": near, "remote-vertex-id": far, "metric": metric, "edge-attributes": about}

    vertices = [
        {"vertex-id": n, "router-id": f"192.0.2.{n}", "segment-routing": {"srgb-lower": 900}} for n in (1, 2)
    ]
    subnets = [{"subnet-id": "192.0.2.2/32", "vertex-id": 2, "segment-routing": {"pref-sid": 2}}]
    edges = [edge(1, 2, 10), edge(2, 1, 10)]
    return json.dumps({"ted": {"name": "OSPF", "vertices": vertices, "edges": edges, "subnets": subnets}})


def warned(text, words):
    return said(imported(text), words)


@pytest.mark.parametrize("name", THREE_ROUTERS)
def test_directions_are_paired_by_their_addresses(name):
    network = imported(DUMPS[name]).network
    assert [(k.source_address, k.target_address, k.metrics()) for k in network.links] == [
        ("198.51.100.1", "198.51.100.2", (10, 10)),
        ("198.51.100.5", "198.51.100.6", (20, 25)),
        ("203.0.113.2", "203.0.113.3", (7, 8)),
    ]
    assert [node.address for node in network.nodes] == ["192.0.2.1", "192.0.2.2", "192.0.2.3"]


@pytest.mark.parametrize("name", ["frr-ospf", "frr-ospf-text", "frr-isis"])
def test_the_labs_dumps_give_its_cables_and_its_lan(name):
    network = imported(DUMPS[name]).network
    router = {node.id: f"r{node.address[-1]}" for node in network.nodes}
    found = [
        sorted(zip((router[k.source], router[k.target]), k.metrics(), strict=True)) for k in network.links
    ]
    cables = [sorted([(near, there), (far, back)]) for near, far, there, back, _ in CABLES]
    mesh = [[one, other] for one in SEGMENT.items() for other in SEGMENT.items() if one < other]
    assert sorted(found) == sorted(cables + mesh)


def test_bandwidths_delays_and_sids_come_in_our_units():
    for dump, sids in (DUMPS["cisco-isis"], [16001, 16002, 16003]), (te_database(), [None, 902]):
        network = imported(dump).network
        assert {(link.capacity, link.delay) for link in network.links} == {(2500, 1.5)}
        assert [node.sid for node in network.nodes] == sids


def test_two_dumps_of_one_network_add_up_to_one():
    network = imported(te_database(), DUMPS["cisco-ospf"], "router,sid\n192.0.2.1,901").network
    assert [link.delay for link in network.links] == [1.5, 1, 1]
    assert [node.sid for node in network.nodes] == [901, 902, None]
    with pytest.raises(InputError, match="is IS-IS, and another file is OSPF"):
        imported(DUMPS["cisco-ospf"], DUMPS["cisco-isis"])


def test_a_table_of_interfaces_adds_names_capacities_and_loads():
    result = imported(INTERFACES, DUMPS["junos-ospf"])
    link = result.network.links[0]
    assert (link.source_interface, link.target_interface) == ("Te0/0", "xe-0/0/1.0")
    assert (link.capacity, link.load) == (10_000, 0)
    assert [node.name for node in result.network.nodes] == ["alpha", "beta", None]
    assert [(each["source"], each["load"]) for each in result.loads] == [
        ("192.0.2.1", 101),
        ("192.0.2.2", 40),
    ]
    assert "1 interface(s) are on no link of the database, and were ignored: 'beta fxp0'" in result.warnings


def paged(text, prompt):
    """Return a text with a pager's prompt before every eleventh line."""
    lines = text.splitlines(keepends=True)
    lines[10::11] = [prompt + line for line in lines[10::11]]
    return "".join(lines)


def wrapped(text, width):
    """Return a text as a terminal shows it, with long lines broken even within a word."""
    return "".join(
        line[at : at + width] + "\n" for line in text.splitlines() for at in range(0, len(line) or 1, width)
    )


@pytest.mark.parametrize("name", DUMPS)
def test_a_terminal_does_no_harm(name):
    text = f"r1# terminal width 80\nr1# show the database\n{DUMPS[name]}\nr1# exit\n"
    prompts = (
        " --More-- \b\b\b\b\b\b\b\b\b        \b\b\b\b\b\b\b\b\b",
        "---(more 45%)---\r      \r",
        "\x1b[7m--More--\x1b[m",
        "--More--\n",
    )
    captures = [paged(text, prompt) for prompt in prompts]
    captures += [wrapped(text, width) for width in (40, 53, 64, 80)]
    if name == "frr-ospf":
        # Breaking JSON at spaces would change its strings.
        captures.append(text)
    else:
        captures.append(
            "\n".join(textwrap.fill(line, 45, break_on_hyphens=False) for line in text.splitlines())
        )
    expected = imported(DUMPS[name]).network
    for number, capture in enumerate(captures):
        assert imported(capture.replace("\n", "\r\n")).network == expected, f"capture {number}"


@pytest.mark.parametrize("name", DUMPS)
def test_a_dump_cut_at_any_line_is_refused_or_has_all_its_links(name):
    lines = re.split(r"(?<=[\n}])", DUMPS[name])
    whole = imported(DUMPS[name]).network
    refused = 0
    for end in range(1, len(lines), 1 + len(lines) // 150):
        try:
            links = imported("".join(lines[:end])).network.links
        except InputError:
            refused += 1
        else:
            assert [link.metrics() for link in links] == [link.metrics() for link in whole.links]
    assert refused


def test_what_the_simulator_cannot_follow_is_named():
    ospf = DUMPS["cisco-ospf"]
    isis = DUMPS["cisco-isis"]
    one_way = re.sub(r"  Metric: 25 .*\n(    .*\n)+", "", isis)
    assert warned(one_way, "1 adjacency(ies) are one-way, and were left out: 'a-b'")
    assert [link.metrics() for link in imported(one_way).network.links] == [(10, 10), (7, 8)]
    assert warned(isis.replace("0/0/0", "0/0/1", 1), "router(s) are overloaded and take no transit traffic")
    assert warned(
        ospf.replace("Metrics: 8", "Metrics: 65535"), "are overloaded, and give all their links the highest"
    )
    assert warned(
        ospf + DUMPS["cisco-ospf"].replace("Area 0", "Area 7").replace("192.0.2.", "192.0.2.1"), "2 areas"
    )
    assert warned(DUMPS["frr-isis"], "1 broadcast segment(s) became a link between every two")
    both_levels = isis.replace("Level-2", "Level-1").replace("Metric: 20 ", "Metric: 21 ") + isis
    assert imported(both_levels).network == imported(isis).network


def test_narrow_metrics_and_a_dump_without_a_count_are_read():
    ios = (
        re.sub(r"(?m)^(    | Total|.*MT \().*\n", "", DUMPS["cisco-isis"])
        .replace("-Extended", "")
        .replace("core (Level-2)", "Level-2")
        .replace("/32", " 255.255.255.255")
    )
    network = imported(ios).network
    assert [link.metrics() for link in network.links] == [(10, 10), (20, 25), (7, 8)]
    assert network.nodes[2].address == "192.0.2.3"
    with pytest.raises(InputError, match="cut short"):
        imported(ios[: ios.rindex("  Metric: 0          IS b.00")])


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (
            ['{"areas": [{"levels": [{"id": 2, "lsp": {"id": "r1.00-00"}}]}]}'],
            "send the text of `show isis database detail`",
        ),
        (
            ["OSPF Router with ID (192.0.2.1)\nLink ID  ADV Router  Age\n"],
            "send the output of `show ip ospf database router`",
        ),
        ([INTERFACES], "a table of interfaces needs a link-state database"),
        (
            [DUMPS["cisco-ospf"], INTERFACES.replace(".1/30", ".1/99")],
            "line 2: '198.51.100.1/99' is not an IP address",
        ),
        (
            [DUMPS["cisco-ospf"].replace("198.51.100.5", "198.51.100.555")],
            "is not a sound link-state database",
        ),
    ],
)
def test_a_refusal_says_what_to_send(contents, cause):
    with pytest.raises(InputError, match=cause):
        imported(*contents)


@settings(max_examples=400)
@given(st.sampled_from([te_database(), *(DUMPS[name] for name in sorted(DUMPS))]), st.data())
def test_damage_gives_a_network_or_an_input_error(text, data):
    start = data.draw(st.integers(0, len(text)))
    junk = data.draw(st.sampled_from(["", "\n", "9" * 30, "0", ".", '"', "null", " "]))
    length = data.draw(st.sampled_from([0, 1, 7, 300]))
    damaged = text[:start] + junk + text[start + length :]
    with suppress(InputError):
        assert imported(damaged, INTERFACES).network.links
