import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from netfront import InputError
from netfront.formats.draft.options import ImportOptions
from netfront.formats.pipeline.reading import import_network
from tests.support import files
from tests.support.files import imported, said, workbook

LINE = "from,to,capacity,cost,delay\na,b,1000,1,1\nb,c,1000,1,1\n"


def ways(result):
    return result.network.link_model, [
        (k.source, k.target, k.capacity, k.metrics()) for k in result.network.links
    ]


def slots(result):
    return sorted((demand.start, demand.end, demand.bandwidth) for demand in result.demands)


@given(
    st.permutations(
        ["a,b,10,5,e0", "b,a,10,7,e1", "a,b,40,1,e2", "b,a,40,1,e3", "b,c,10,2,e4", "c,b,10,2,e5"]
    )
)
def test_links_listed_both_ways_are_one_duplex_network(rows):
    network = imported("\n".join(["from,to,capacity,metric,from interface", *rows])).network
    found = {
        frozenset(zip((k.source_interface, k.target_interface), k.metrics(), strict=True)): k.capacity
        for k in network.links
    }
    assert network.link_model == "duplex"
    assert {tuple(sorted(ends)): capacity for ends, capacity in found.items()} == {
        (("e0", 5), ("e1", 7)): 10,
        (("e2", 1), ("e3", 1)): 40,
        (("e4", 2), ("e5", 2)): 10,
    }


def test_the_planner_or_the_file_may_say_that_they_are_parallel():
    assert len(imported("from,to\na,b\nb,a\n", link_model="duplex").network.links) == 2
    assert len(imported(files.GML.replace("source 1 target 2", "source 1 target 0")).network.links) == 2
    assert said(imported("from,to\na,b\nb,a\nb,c\n"), "2 link(s) are listed both ways")


@pytest.mark.parametrize(
    "content",
    [
        "from,to,capacity\na,b,10\nb,a,4\n",
        "from,to,capacity,reverse capacity\na,b,10,4\n",
        "from,to,Capacity Z-A (Gbps),Capacity A-Z (Gbps)\na,b,0.004,0.01\n",
        "from,to,east_capacity,west_capacity\na,b,10,4\n",
        "from,to,capacity,direction\na,b,10,one-way\na,b,4,reverse\n",
        workbook(
            links=[
                [None, None, "east", None, "west"],
                ["Node A", "Node Z", "Capacity", "Fibre", "Capacity"],
                ["a", "b", 10, "x", 4],
            ]
        ),
        "digraph { a -> b [capacity=10]; b -> a [capacity=4] }",
    ],
)
def test_directions_that_differ_are_kept(content):
    assert ways(imported(content)) == ("directed", [("a", "b", 10, (1, 1)), ("b", "a", 4, (1, 1))])


def test_a_metric_for_each_way_needs_no_one_way_links():
    assert ways(imported("from,to,capacity,metric A-Z,metric Z-A\na,b,10,3,8\n")) == (
        "duplex",
        [("a", "b", 10, (3, 8))],
    )


@pytest.mark.parametrize(
    "content",
    [
        "from,to,bidirectional\n1,2,yes\n2,3,no\n",
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source "
        "1 target 2 ] edge [ source 2 target 3 directed 1 ] ]",
        '<graphml><graph edgedefault="undirected"><node id="1"/><node id="2"/><node id="3"/>'
        '<edge source="1" target="2"/><edge source="2" target="3" directed="true"/></graph></graphml>',
        "digraph { 1 -> 2 [dir=both]; 2 -> 3 }",
        "SECTION Graph\nNodes 3\nEdges 1\nArcs 1\nE 1 2 1\nA 2 3 1\nEND\nEOF\n",
    ],
)
def test_single_links_may_be_one_way(content):
    model, links = ways(imported(content))
    assert (model, [link[:2] for link in links]) == ("directed", [("1", "2"), ("2", "1"), ("2", "3")])


@pytest.mark.parametrize(
    "times",
    [
        ["2031-01-02 09:00", "2031-01-02 10:00", "2031-02-01 08:00"],
        ["9:00", "10:00", "23:30"],
        ["11 AM", "1 PM", "9 PM"],
        ["2", "9", "10"],
        ["31/01/2031", "01/02/2031", "02/02/2031"],
        ["Jan", "Feb", "Apr"],
        ["Q4 2030", "Q1 2031", "Q2 2031"],
        ["Q3 2018", "Q1 2019", "Q1 2020"],
        ["2031-01-02T03:00+02:00", "2031-01-02T02:00Z", "2031-01-02T03:00Z"],
    ],
)
def test_rows_with_a_time_become_slots_in_its_order(times):
    table = "time,from,to,Mbps\n" + "".join(f"{times[slot]},a,b,{slot + 1}\n" for slot in (1, 2, 0))
    assert slots(imported(LINE, table)) == [(0, 1, 1), (1, 2, 2), (2, 3, 3)]
    assert slots(imported(LINE, table, sum_matrices=True)) == [(None, None, n) for n in (1, 2, 3)]


def matrix(amount):
    return [[None, "a", "b"], ["a", 0, amount], ["b", 0, 0]]


def sndlib_matrix(time, amount):
    demand = (
        f'<demand id="d"><source>a</source><target>b</target><demandValue>{amount}</demandValue></demand>'
    )
    return (
        f"<network><meta><time>{time}</time><unit>MBITPERSEC</unit></meta>"
        f"<demands>{demand * bool(amount)}</demands></network>"
    )


@pytest.mark.parametrize(
    "uploads",
    [
        {"hour10.csv": ",a,b\na,0,2\nb,0,0\n", "hour9.csv": ",a,b\na,0,1\nb,0,0\n"},
        {"2031-02-01.csv": "from,to,demand\na,b,2\n", "2031-01-15.csv": "from,to,demand\na,b,1\n"},
        {"year.xlsx": workbook(March=matrix(2), February=matrix(1))},
        {"plan.xlsx": workbook(night=matrix(1), day=matrix(2))},
        {"stacked.csv": "18:00\n,a,b\na,0,2\nb,0,0\n\n06:00\n,a,b\na,0,1\nb,0,0\n"},
        {"wide.csv": "from,to,06:00,18:00\na,b,1,2\n"},
        {
            "a.xml": sndlib_matrix("20310102-0315", 2),
            "b.xml": sndlib_matrix("20310102-0300", 1),
            "c.xml": sndlib_matrix("20310102-0310", 0),
        },
    ],
    ids=lambda uploads: next(iter(uploads)),
)
def test_several_matrices_become_slots(uploads):
    contents = [
        (name, raw if isinstance(raw, bytes) else raw.encode())
        for name, raw in ({"net": LINE} | uploads).items()
    ]
    result = import_network(contents, ImportOptions())
    assert slots(result) == [(0, 1, 1), (1, 2, 2)]
    assert said(result, "hold no traffic, and were left out: 'c.xml'") == ("c.xml" in uploads)


def test_lists_with_no_pair_in_common_are_one_matrix():
    assert slots(imported(LINE, "from,to,demand\na,b,1\n", "from,to,demand\nb,c,2\n")) == [
        (None, None, 1),
        (None, None, 2),
    ]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["02/03/2031", "01/04/2031", "03/02/2031"], "may have the day or the month first"),
        (["1", "", "2"], "line 3: has no time"),
    ],
)
def test_times_that_have_no_one_order_are_refused(rows, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        imported(LINE, "from,to,demand,date\n" + "".join(f"a,b,1,{time}\n" for time in rows))


@pytest.mark.parametrize("titles", ["when,src,dst,traffic", "start time,src,dst,Mbps", "Date,src,dst,Mbit/s"])
def test_a_column_of_times_may_have_any_title(titles):
    assert slots(imported(LINE, f"{titles}\n2031-01-02 04:00,a,b,2\n2031-01-02 03:00,a,b,1\n")) == [
        (0, 1, 1),
        (1, 2, 2),
    ]


def test_the_dates_of_orders_are_no_time_series():
    result = imported(LINE, "from,to,bps,date\na,b,1000000,2020-01-01\nb,c,2000000,2021-03-01\n")
    assert (slots(result), said(result, "the dates were ignored")) == (
        [(None, None, 1), (None, None, 2)],
        True,
    )
