"""A file is read whole, or the import says what it left out."""

import json
import random
from collections import Counter
from datetime import datetime, timedelta
from itertools import pairwise

import pytest

from netfront import InputError
from netfront.formats.draft.options import ImportOptions
from netfront.formats.pipeline.reading import import_network
from tests.support.files import SNDLIB, STEINLIB, imported, said, workbook

LINKS = "from,to,capacity,cost,delay\np,q,1000,1,1\nq,r,1000,1,1\n"
PAIRS = ("p", "q"), ("r", "p")


def as_csv(rows):
    return "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def as_workbook(rows):
    return workbook(traffic=rows)


def five_minute_times(count):
    return [f"{datetime(2031, 3, 1) + timedelta(minutes=5 * step):%Y-%m-%d %H:%M}" for step in range(count)]


def traffic_by_slot(result):
    totals = Counter()
    for demand in result.demands:
        totals[demand.start] += demand.bandwidth
    return [totals[slot] for slot in range(max(totals) + 1)]


@pytest.mark.parametrize("save", [as_csv, as_workbook])
@pytest.mark.parametrize("width", [2, 198, 199, 288, 703, 2016])
def test_each_slot_of_a_table_of_any_width_has_its_columns_sum(width, save):
    generator = random.Random(width)
    samples = [[generator.randint(1, 400) for _ in range(width)] for _ in PAIRS]
    rows = [[*pair, *row] for pair, row in zip(PAIRS, samples, strict=True)]
    result = imported(LINKS, save([["from", "to", *five_minute_times(width)], *rows]))
    assert traffic_by_slot(result) == list(map(sum, zip(*samples, strict=True)))


@pytest.mark.parametrize(
    ("prefix", "width"), [("", 288), ("", 2200), ("t", 288), ("T", 96), ("h", 168), ("slot ", 96)]
)
def test_numbered_samples_are_all_times(prefix, width):
    numbers = list(range(1, width + 1))
    table = as_csv([["from", "to", *(f"{prefix}{number}" for number in numbers)], ["p", "q", *numbers]])
    assert traffic_by_slot(imported(LINKS, table)) == numbers


def test_serial_dates_and_numbers_of_five_digits_are_times():
    assert traffic_by_slot(imported(LINKS, "from;to;47908,5;47908,25;47909\np;q;2;1;3\n")) == [1, 2, 3]
    assert traffic_by_slot(imported(LINKS, "from,to,t9998,t9999,t10000\np,q,1,2,3\n")) == [1, 2, 3]


def test_a_sparse_matrix_of_many_nodes_keeps_every_cell():
    generator = random.Random(1)
    nodes = [f"n{number}" for number in range(230)]
    cells = {(s, t): generator.randint(1, 9) for s in nodes for t in nodes if generator.random() < 0.1}
    chain = as_csv([["from", "to"], *pairwise(nodes)])
    matrix = as_csv([[None, *nodes], *([s, *(cells.get((s, t)) for t in nodes)] for s in nodes)])
    found = {(d.source, d.target): d.bandwidth for d in imported(chain, matrix).demands}
    assert found == {(s, t): value for (s, t), value in cells.items() if s != t}


def test_a_time_that_repeats_is_not_added_up_unasked():
    table = "from,to,00:00,12:00,00:00,12:00\np,q,1,2,3,4\n"
    with pytest.raises(InputError, match="2 columns are titled '00:00'; put the date in each title"):
        imported(LINKS, table)
    assert sum(demand.bandwidth for demand in imported(LINKS, table, sum_matrices=True).demands) == 10


def test_a_column_of_traffic_that_has_no_title_or_a_repeated_one_is_named():
    assert said(imported(LINKS, "from,to,00:00,,02:00\np,q,1,2,3\n"), "no title, and were ignored: '4 of")
    assert said(imported(LINKS, ",p,q,q\np,0,1,2\nq,1,0,0\n"), "head several columns of one matrix")


def test_a_role_and_a_second_table_are_found_far_to_the_right():
    remarks = [f"remark {number}" for number in range(250)]
    rows = [
        ["from", "to", *remarks, "capacity", None, "from", "to", "demand"],
        ["p", "q", *remarks, 40, None, "q", "p", 3],
    ]
    result = imported(as_csv(rows))
    assert (result.network.links[0].capacity, result.demands[0].bandwidth) == (40, 3)


def test_a_direction_is_found_at_the_end_of_a_long_title():
    title = "Capacity (Mbps) " + "as the operations team has measured it " * 3 + "Z to A"
    links = imported(f"from,to,{title},capacity\np,q,10,40\n").network.links
    assert [(link.source, link.capacity) for link in links] == [("p", 40), ("q", 10)]


def test_thousands_of_matrices_in_one_file_stay_apart():
    times = five_minute_times(2016)
    matrices = (f"{time}\n,p,q\np,0,{value}\nq,0,0\n\n" for value, time in enumerate(times, 1))
    assert traffic_by_slot(imported(LINKS, "".join(matrices))) == list(range(1, 2017))


def test_a_date_at_the_end_of_a_long_name_or_title_orders_the_slots():
    preamble = "traffic_of_the_core_" * 8
    days = {"2031-03-02": 2, "2031-03-01": 1}
    matrices = {f"{preamble}{day}": f",p,q\np,0,{value}\nq,0,0\n" for day, value in days.items()}
    files = [(f"{name}.csv", matrix.encode()) for name, matrix in matrices.items()]
    assert traffic_by_slot(import_network([("links", LINKS.encode()), *files], ImportOptions())) == [1, 2]
    lists = "".join(f"{preamble}{day}\nfrom,to,demand\np,q,{value}\n\n" for day, value in days.items())
    assert traffic_by_slot(imported(LINKS, lists)) == [1, 2]


def test_an_id_is_whole_if_it_fits_and_is_otherwise_shortened_with_a_warning():
    first, second = (f"{'x' * 95}{number}{'x' * 95}" for number in (1, 2))
    result = imported(f"from,to\np,{first}\n{first},{second}\n{second},{second[1:]}\n")
    ids = [link.id for link in result.network.links]
    assert ids[0] == f"p-{first}"
    assert len(set(ids)) == 3
    assert said(result, "2 id(s) would have over 200 characters")


def test_a_long_id_is_kept_in_each_slot_and_for_the_way_back():
    name = "x" * 194
    result = imported(
        f"id,from,to,capacity,reverse capacity\n{name},p,q,10,20\n",
        f"id,from,to,demand,hour\n{name},p,q,1,1\n{name},p,q,2,2\n",
    )
    assert [link.id for link in result.network.links] == [name, f"{name} back"]
    assert [demand.id for demand in result.demands] == [f"{name}@0", f"{name}@1"]


def node_link(*attributes, **about):
    edges = [{"source": "p", "target": "q"} | each for each in attributes]
    return json.dumps({"graph": about, "nodes": [{"id": "p"}, {"id": "q"}], "edges": edges})


def test_a_second_attribute_for_a_role_is_named_where_it_differs():
    result = imported(node_link({"bandwidth": 10, "capacity": 40}, {"bandwidth": 7, "capacity": 7}))
    assert [link.capacity for link in result.network.links] == [40, 7]
    assert said(result, "1 value(s) of 'bandwidth' were ignored, since 'capacity' is the capacity")


def test_a_repeated_edge_of_a_strict_graph_adds_to_the_first():
    dot = "strict graph { edge [capacity=1]; p -- q [capacity=40]; q -- p [delay=3] }"
    (link,) = imported(dot).network.links
    assert (link.capacity, link.delay) == (40, 3)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (node_link({}, name="n" * 501), "name was shortened to its first 500 characters"),
        (SNDLIB, "1 demand(s) have admissible paths, which were ignored: 'ac'"),
        (STEINLIB.replace("EOF", "SECTION MaximumDegrees\nMD 1\nEND\nEOF"), "ignored: 'MaximumDegrees'"),
        (node_link({})[:-1] + ', "links": [{"source": "q", "target": "p"}]}', "their `links` were ignored"),
        ("near,far,size\nr,s,5\ns,t,7\n\n" + LINKS, "2 row(s) of values above a header were ignored"),
    ],
    ids=["name", "paths", "section", "links", "rows"],
)
def test_what_is_not_kept_is_named(content, warning):
    assert said(imported(content), warning)


def test_an_encoding_is_guessed_from_where_it_shows():
    nodes = "node,lon,lat\n" + "p,8.5,50\n" * 12_000 + "Новосибирск,83,55\n" + "Екатеринбург,61,57\n"
    result = imported(LINKS, nodes.encode("cp1251"))
    assert "Новосибирск" in {node.id for node in result.network.nodes}


@pytest.mark.parametrize(
    ("name", "content", "limit"),
    [
        ("n" * 501, LINKS, "a file's name may have 500 characters"),
        ("file", "some,remark\n" * 30 + LINKS, "In its first 30 rows"),
        ("file", "# remark\n" * 3000 + "graph [ ]", "from the first 20,000 characters"),
        ("file", "id,," * 250 + "id\n", "over 200 gaps between its titles"),
        (
            "file",
            f"from,to,{','.join(map(str, range(10_000)))}\n" + "p,q\n" * 5001,
            "by over 50,000,000 cells",
        ),
    ],
    ids=["name", "header", "format", "gaps", "cells"],
)
def test_a_refusal_states_its_limit(name, content, limit):
    with pytest.raises(InputError, match=limit):
        import_network([(name, content.encode())], ImportOptions())
