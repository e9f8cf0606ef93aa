import csv
import io
import unicodedata
import zipfile
from contextlib import suppress

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netfront import InputError, Network, from_networkx, solve, to_networkx
from netfront.formats.exports.graphs import write_graphml
from netfront.formats.exports.spreadsheet import write_csv
from tests.support import files
from tests.support.files import imported, workbook

SAMPLES = {
    "sndlib": [files.SNDLIB],
    "sndlib xml": [files.SNDLIB_XML],
    "gml": [files.GML],
    "graphml": [files.GRAPHML],
    "node-link": [files.NODE_LINK],
    "own": [files.OWN_JSON],
    "repetita": [files.REPETITA, files.REPETITA_DEMANDS],
    "csv": [files.LINKS, files.DEMANDS],
}
DOT = 'digraph g { edge [cost=2]; a -> {b "c d"} [capacity="1G", dir=both] }'
PLAIN_JSON = (
    '{"nodes": [{"name": "a", "x": 1}, {"name": "b"}], "links": [{"from": 0, "to": 1, "speed": "OC-3"}]}'
)
TIMED = (
    "from,to,load\na,b,5%\nb,a,5%\n\nTraffic\ntime,from,to,demand\n"
    "2031-01-02 03:00,a,b,1\n2031-01-02 04:00,a,b,2\n"
)
every_sample = pytest.mark.parametrize(
    "sample",
    [*SAMPLES.values(), [files.STEINLIB], [DOT], [PLAIN_JSON], [TIMED]],
    ids=[*SAMPLES, "steinlib", "dot", "plain", "timed"],
)


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_format_is_recognised_and_read(kind, encoding):
    result = imported(*(text.replace("\n", "\r\n").encode(encoding) for text in SAMPLES[kind]))
    assert len(result.network.nodes) == 3
    assert [(link.capacity, link.cost) for link in result.network.links] == [(2500, 3), (10000, 4)]
    assert [demand.bandwidth for demand in result.demands] == ([] if kind in ("gml", "graphml") else [12.5])
    assert result.network.link_model == ("directed" if kind == "repetita" else "duplex")


def test_measured_traffic_replaces_the_demands_of_a_published_network():
    result = imported(files.SNDLIB, "from,to,demand\na,b,7")
    assert [demand.bandwidth for demand in result.demands] == [7]
    assert "the network's own 1 demand(s) were left out, since traffic came with it" in result.warnings


def test_delay_comes_from_degrees_but_never_from_pixels():
    assert imported(files.SNDLIB).network.links[0].delay == pytest.approx(0.763, abs=0.002)
    for pixels in (
        files.SNDLIB_XML,
        files.SNDLIB.replace("6.96", "696.5"),
        files.GML.replace("Longitude 6.96 Latitude 50.94", ""),
    ):
        assert imported(pixels).network.links[0].delay == 1


def test_steiner_terminals_become_a_multicast_job():
    assert solve(**imported(files.STEINLIB).job | {"search": {"max_evaluations": 10}})[0].values["cost"] == 7


def test_repeated_labels_and_parallel_links_are_kept():
    network = imported(
        files.GML.replace('"b"', '"a"').replace("source 1 target 2", "source 0 target 1")
    ).network
    assert [(node.id, node.name) for node in network.nodes] == [("0", "a"), ("1", "a"), ("2", "c")]
    assert [link.id for link in network.links] == ["0-1", "0-1#2"]


names = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=6).filter(
    lambda text: text == unicodedata.normalize("NFC", text)
)
amounts = st.floats(1e-3, 1e9)


@st.composite
def networks(draw):
    ids = draw(st.lists(names, min_size=2, max_size=5, unique=True))
    nodes = [
        {"id": node}
        | draw(
            st.sampled_from(
                [{}, {"name": "N & <b>", "lon": -3.5, "lat": 0.125, "address": "2001:db8::1", "sid": 17}]
            )
        )
        for node in ids
    ]
    links = [
        dict(zip(["source", "target"], draw(st.permutations(ids)), strict=False))
        | {"id": link, "risk_groups": draw(st.lists(names, max_size=2))}
        | {field: draw(amounts) for field in ("capacity", "cost", "delay", "load")}
        | draw(
            st.sampled_from(
                [
                    {},
                    {
                        "metric": 5,
                        "reverse_metric": 7,
                        "source_interface": "ge-0/0/1",
                        "target_address": "192.0.2.1/31",
                    },
                ]
            )
        )
        for link in draw(st.lists(names, min_size=1, max_size=6, unique=True))
    ]
    return Network.parse(
        {
            "name": "net",
            "link_model": draw(st.sampled_from(["duplex", "shared", "directed"])),
            "nodes": nodes,
            "links": links,
        }
    )


def meaning(network):
    """The order of links means nothing, and neither does that of a two-way link's ends."""
    ends = list if network.link_model == "directed" else sorted
    links = {
        k.id: (ends([k.source, k.target]), k.model_dump(exclude={"source", "target"})) for k in network.links
    }
    return network.name, network.link_model, network.nodes, links


@given(networks())
def test_what_we_write_reads_back(network):
    assert meaning(from_networkx(to_networkx(network)).network) == meaning(network)
    assert meaning(imported(write_graphml(network)).network) == meaning(network)
    assert imported(network.to_json()).network == network


def test_any_networkx_graph_converts():
    graph = nx.grid_2d_graph(2, 2)
    nx.set_edge_attributes(graph, "1G", "bandwidth")
    assert [link.capacity for link in from_networkx(graph).network.links] == [1000] * 4


@given(st.lists(st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1), min_size=1))
def test_text_stays_text_in_a_spreadsheet(texts):
    texts = [*texts, "=1+1", "+1", "-a", " @SUM(A1)"]
    written = write_csv(["name", "value"], ({"name": text, "value": -1.5} for text in texts))
    rows = list(csv.DictReader(io.StringIO(written.decode("utf-8-sig"), newline="")))
    for text, row in zip(texts, rows, strict=True):
        assert row["name"] in (text, f"'{text}")
        assert not row["name"].lstrip().startswith(tuple("=+-@"))
        assert row["value"] == "-1.5"


@every_sample
@settings(max_examples=150)
@given(data=st.data())
def test_damage_gives_a_network_or_an_input_error(sample, data):
    contents = [text.encode() for text in sample]
    which = data.draw(st.integers(0, len(contents) - 1))
    start = data.draw(st.integers(0, len(contents[which])))
    junk = data.draw(
        st.binary(max_size=3)
        | st.sampled_from([b"\n", b"(", b")", b'"', b"-", b"1e999", b"nan", b"[]", b"null"])
    )
    contents[which] = (
        contents[which][:start]
        + junk
        + contents[which][start + data.draw(st.sampled_from([0, 1, 5, 40, 9999])) :]
    )
    with suppress(InputError):
        assert imported(*contents).network.links


@pytest.mark.parametrize(
    "sample",
    [
        files.SNDLIB,
        files.SNDLIB_XML,
        files.GML,
        files.GRAPHML,
        files.NODE_LINK,
        files.REPETITA,
        files.STEINLIB,
    ],
)
def test_a_file_cut_short_is_refused(sample):
    with pytest.raises(InputError, match="file1"):
        imported("\n".join(sample.splitlines()[:-1]))


def repacked(raw, member, change):
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(raw)) as source,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if name == member else source.read(name))
    return buffer.getvalue()


BOOK, SHEET = workbook(links=[["from", "to"], ["a", "b"]]), "xl/worksheets/sheet1.xml"
ENTITY = b'<!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ENTITY + b"<graphml>&b;</graphml>", "entities are not allowed"),
        (lambda: "<graphml>" * 100_000, "nested more than"),
        (lambda: "graph [ " + "a [ " * 100_000, "nested too deeply"),
        (lambda: '{"nodes": ' + "[" * 100_000, "recursion limit"),
        (lambda: BOOK[:-200], "not a sound xlsx"),
        (lambda: repacked(BOOK, SHEET, lambda xml: ENTITY + xml), "not a sound xlsx"),
        (lambda: repacked(BOOK, SHEET, lambda xml: xml + b" " * 201_000_000), "unpacks to more than"),
        (
            lambda: repacked(BOOK, SHEET, lambda xml: xml.replace(b'row r="2"', b'row r="4000000000"')),
            "too many",
        ),
        (lambda: "graph {" + "{" * 5000, "nested too deeply"),
        (lambda: files.STEINLIB.replace("Nodes 3", "Nodes 3000000000"), "far more than"),
        (lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "text"),
        (lambda: " \n", "is empty"),
    ],
)
def test_a_hostile_file_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        imported(make())


def test_a_cell_that_claims_a_far_place_allocates_nothing():
    far = repacked(BOOK, SHEET, lambda xml: xml.replace(b'<c r="B2"', b'<c r="B4000000000"'))
    assert imported(far).network == imported(BOOK).network
