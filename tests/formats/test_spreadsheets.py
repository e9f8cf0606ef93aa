import re

import pytest

from netfront import InputError
from netfront.formats.draft.options import ImportOptions
from netfront.formats.draft.quantities import RATE, read_number
from netfront.formats.pipeline.reading import import_traffic
from tests.support.files import DEMANDS, LINKS, imported, workbook

ROWS = [["Köln", "007", 2500, 3, 1.25], ["007", "NA", 10000, 4, 2.5]]
SAVED_AS = {
    "byte-order mark": LINKS.encode("utf-8-sig"),
    "UTF-16 with tabs": LINKS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": LINKS.encode("utf-16-be"),
    "code page": LINKS.encode("cp1252"),
    "decomposed accents": LINKS.replace("ö", "o\u0308"),
    "old Mac line ends": LINKS.replace("\n", "\r"),
    "decimal commas": "source;target;capacity;cost;delay\nKöln;007;2.500;3;1,250\n007;NA;10.000;4;2,5\n",
    "stated separator": "sep=|\n" + LINKS.replace(",", "|"),
    "title and gaps": "Links, as of May;;\n\n" + LINKS.replace("\n", "\n,,,,\n") + "Total,,12500\n",
    "stray spaces": LINKS.replace(",", " ,\u00a0").replace("\n", ",\n"),
    "other names": "A-End,Z-END,Bandwidth,Price,Latency\n" + LINKS.partition("\n")[2],
    "units in the header": "src,dst,Capacity (Gbps),cost [EUR],delay_us\n"
    "Köln,007,2.5,3,1250\n007,NA,10,4,2500\n",
    "units in the cells": "From Node,To Node,speed,cost,delay\n"
    "Köln,007,2.5G,€3,1.25 ms\n007,NA,10 Gbit/s,4,2.5ms\n",
    "a row of units": "from,to,capacity,cost,delay\n,,Gbps,$,ms\nKöln,007,2.5,3,1.25\n007,NA,10,4,2.5\n",
    "thousands": 'from,to,capacity,cost,delay\nKöln,007,"2,500",3,1.25\n007,NA,10 000,4,2.5\n',
    "workbook": workbook(
        notes=[["Draft"]], net=[["Links"], [], ["From", "To", "Mbps", "Cost", "Delay"], *ROWS]
    ),
}


def test_the_clean_file():
    clean = imported(LINKS, DEMANDS)
    assert [
        [link.source, link.target, link.capacity, link.cost, link.delay] for link in clean.network.links
    ] == ROWS
    assert [(d.source, d.target, d.bandwidth) for d in clean.demands] == [("Köln", "NA", 12.5)]
    assert clean.warnings == []


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_each_way_to_save_it_gives_the_same_network(content):
    assert imported(content).network == imported(LINKS).network


@pytest.mark.parametrize(
    "content",
    [
        ",Köln,007,NA\nKöln,0,0,12.5\nNA,0,0,0\n",
        "From,To,Bandwidth\nköln,NA,12.5\n007,NA,0\nNA,NA,5\n",
        "Traffic in kbit/s\n,Köln,007,NA,Total\nKöln,-,0,12500,12500\n"
        "007,,,\nNA,0,0,0,0\nTotal,0,0,12500,12500\n",
        workbook(matrix=[[None, "from/to", "Köln", "NA"], [None, "Köln", 0, 12.5], [None, "NA", 0, 0]]),
    ],
)
def test_traffic_as_a_list_or_a_matrix(content):
    clean = imported(LINKS, DEMANDS)
    assert imported(content, LINKS).demands == clean.demands
    raw = content if isinstance(content, bytes) else content.encode()
    assert import_traffic([("file", raw)], clean.network, ImportOptions()).demands == clean.demands


def test_a_demand_may_have_every_field():
    row = "id,from,to,volume,start,end,max delay (s),path,pinned\nx,Köln,NA,1,2,5,0.01,Köln-007;007-NA,Yes\n"
    (demand,) = imported(LINKS, row).demands
    assert demand.model_dump(exclude={"source", "target"}) == {
        "id": "x",
        "bandwidth": 1,
        "start": 2,
        "end": 5,
        "max_delay": 10,
        "current_path": ["Köln-007", "007-NA"],
        "pinned": True,
    }


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('from,to,capacity\na,b,"1,000"\n', "file1, line 2, 'capacity': '1,000' may mean 1000 or 1"),
        ("from;to;capacity\n\na;b;2.500\n", "line 3, 'capacity': '2.500' may mean 2500 or 2.5"),
        ("from,to,capacity\na,b,2,5\n", "line 2: has more cells than the header"),
        ("from,to,capacity\na,b,fast\n", "line 2, 'capacity': 'fast' is not a number"),
        ("from,to,capacity\na,b,1.2.3\n", "'1.2.3' is not a number"),
        ("from,to,capacity\na,b,10 ms\n", "'ms' is not a unit that fits here"),
        ("from,to,capacity (GB/s)\na,b,10\n", "may mean bytes or bits"),
        ("from,to,capacity (%)\na,b,10\n", "'%' is not a unit"),
        ("from,to,capacity\na,b,0\n", "line 2: capacity: should be greater than 0"),
        ("from,to,capacity\na,,5\n", "line 2: 'to' is empty"),
        ("from,to,capacity,Capacity\na,b,1,2\n", "two columns are titled"),
        ('from,to,capacity\na,"b,5\n', "line 2: a quote is never closed"),
        (LINKS[:-10], "line 3: the file ends in the middle of a row"),
        ("a,b,5\nb,c,5\n", "the format is not recognised"),
        (DEMANDS, "hold no links"),
        (LINKS.encode() + "Zürich,NA,1,1,1\n".encode("cp1252"), "line 4: mixes UTF-8"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_place(content, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        imported(content)


@pytest.mark.parametrize(
    ("cell", "mbps"),
    [("1.1G", 1100), ("1'000", 1000), ("1.234,5", 1234.5), ("1e3 kbps", 1), ("0,125", 0.125)],
)
def test_a_number_that_speaks_for_itself(cell, mbps):
    assert read_number(cell, RATE, mark=None) == mbps


@pytest.mark.parametrize(
    ("titles", "cells", "cost", "metrics"),
    [
        ("Metric", "30", 30, (30, None)),
        ("weight", "30", 30, (30, None)),
        ("cost", "30", 30, (None, None)),
        ("cost,IGP metric,reverse metric", "7.5,30,40", 7.5, (30, 40)),
        ("price,OSPF cost", "7.5,30", 30, (30, None)),
        ("weight", "0.37", 0.37, (1, None)),
    ],
)
def test_a_metric_is_kept_and_stands_in_for_a_missing_cost(titles, cells, cost, metrics):
    result = imported(f"from,to,capacity,delay,{titles}\na,b,10,1,{cells}\n")
    (link,) = result.network.links
    assert (link.cost, (link.metric, link.reverse_metric)) == (cost, metrics)
    assert any("got the nearest" in warning for warning in result.warnings) == (cells == "0.37")


def test_what_routers_are_configured_by_is_kept_and_a_street_is_no_address():
    links = "from,to,from interface,to interface,source address,target address\n"
    links += "a,b,ge-0/0/1,Te0/1,192.0.2.0/31,\n"
    result = imported(links, "router,address,SID\na,198.51.100.1,16001\nb,1 Main Street,7\n")
    (link,) = result.network.links
    assert (link.source_interface, link.target_interface, link.source_address) == (
        "ge-0/0/1",
        "Te0/1",
        "192.0.2.0/31",
    )
    assert [(node.address, node.sid) for node in result.network.nodes] == [
        ("198.51.100.1", 16001),
        (None, None),
    ]
    assert "1 address(es) are no IP address, and were ignored: '1 Main Street'" in result.warnings


def test_nothing_is_assumed_silently():
    links = "id,from,to,capacity,km,owner\nx,a,b,10,400\nx,a,b,30,\ny,b,b,5,1\nz,c,d,,\n"
    result = imported(links, "node,lon,lat\na,0,0\nb,0,1\nc,,\n")
    assert [
        (link.id, link.capacity, round(link.cost), round(link.delay, 2)) for link in result.network.links
    ] == [
        ("x", 10, 400, 2),
        ("x#2", 30, 111, 0.56),
        ("z", 20, 1, 1),
    ]
    for words in (
        "ignored: 'owner'",
        "were added: 'd'",
        "itself were dropped: 'y'",
        "(20 Mbit/s): 'z'",
        "1 ms: 'z'",
        "2 parts",
    ):
        assert any(words in warning for warning in result.warnings), words


@pytest.mark.parametrize(("options", "capacity"), [({}, 10_000), ({"default_capacity": 7}, 7)])
def test_a_file_without_capacities(options, capacity):
    assert imported("from,to\na,b\n", **options).network.links[0].capacity == capacity
