"""A placeholder is named or refused, and a stand-in is marked on its link."""

import json
import math
import random

import networkx as nx
import pytest

from netfront import InputError, from_networkx, to_networkx
from netfront.formats.exports.graphs import write_graphml
from tests.support.files import SNDLIB, imported, said, workbook

LINKS = "from,to,capacity,cost,delay\np,q,1000,1,1\nq,r,1000,1,1\n"
PLACEHOLDERS = "n/a", "N/A", "NA", "#N/A", "?", "null", "None", "NaN"
LEFT_OUT = "value(s) are unknown, and their demands were left out, so the traffic may be too low"
NOT_GIVEN = "value(s) are unknown, and were read as not given"


@pytest.mark.parametrize("cell", PLACEHOLDERS)
def test_an_unknown_cell_of_a_matrix_is_named_with_its_place(cell):
    result = imported(LINKS, f",p,q,r\np,0,5,{cell}\nq,1,0,2\n")
    assert [demand.bandwidth for demand in result.demands] == [5, 1, 2]
    assert result.warnings == [f"1 {LEFT_OUT}: file2, line 2, 'r'"]


def test_so_is_an_error_in_a_workbook():
    result = imported(LINKS, workbook(peak=[[None, "p", "q"], ["p", 0, "#N/A"], ["q", 1, 0]]))
    assert result.warnings == [f"1 {LEFT_OUT}: file2, sheet 'peak', row 2, 'q'"]


@pytest.mark.parametrize("diagonal", ["n/a", "x", "\\", "-", "", "0"])
def test_blanks_dashes_and_the_diagonal_mean_no_traffic(diagonal):
    result = imported(LINKS, f",p,q,r\np,{diagonal},5,-\nq,,{diagonal},2\nr,–,,{diagonal}\n")
    assert ([demand.bandwidth for demand in result.demands], result.warnings) == ([5, 2], [])


def test_a_column_of_placeholders_is_no_column_of_remarks():
    assert imported(LINKS, ",p,q,r\np,0,5,?\nq,1,0,?\n").warnings == [
        f"2 {LEFT_OUT}: file2, line 2, 'r'; file2, line 3, 'r'"
    ]


def test_a_time_without_a_number_is_named():
    result = imported(LINKS, "from,to,00:00,01:00,02:00\np,q,1,n/a,3\n")
    assert said(result, f"1 {LEFT_OUT}: file2, line 2, '01:00'")
    assert said(result, "1 column(s) of times hold no number, and were left out: '01:00'")


@pytest.mark.parametrize("seed", range(5))
def test_every_sample_is_imported_or_counted_as_unknown(seed):
    generator = random.Random(seed)
    cells = [generator.choice([*PLACEHOLDERS, "-", "", 3, 7, 20, 41]) for _ in range(300)]
    titles = ",".join(f"t{number}" for number in range(len(cells)))
    result = imported(LINKS, f"from,to,{titles}\np,q,{','.join(map(str, cells))}\n")
    assert sum(d.bandwidth for d in result.demands) == sum(cell for cell in cells if isinstance(cell, int))
    assert result.warnings[0].startswith(f"{sum(cell in PLACEHOLDERS for cell in cells)} {LEFT_OUT}")


@pytest.mark.parametrize("cell", PLACEHOLDERS)
def test_a_list_names_an_unknown_value_and_refuses_one_that_it_needs(cell):
    result = imported(f"from,to,capacity,cost,delay,load,metric\np,q,10,1,1,{cell},{cell}\n")
    assert result.warnings == [f"2 {NOT_GIVEN}: file1, line 2, 'load'; file1, line 2, 'metric'"]
    with pytest.raises(InputError, match=r"line 2: 'demand' is '.+', not a number"):
        imported(LINKS, f"from,to,demand\np,q,{cell}\n")


def test_an_unknown_attribute_of_a_graph_is_named():
    graph = nx.Graph([("p", "q", {"capacity": 10, "load": math.nan})])
    results = [
        from_networkx(graph),
        imported("\n".join(nx.generate_gml(graph))),
        imported("\n".join(nx.generate_graphml(graph))),
        imported(json.dumps(nx.node_link_data(graph, edges="edges"))),
        imported('graph { p -- q [capacity=10, load="n/a"] }'),
    ]
    for result in results:
        assert result.warnings[0].startswith(f"1 {NOT_GIVEN}")
        assert result.warnings[0].endswith("edge 'p' to 'q', 'load'")


def marks(result):
    return [link.assumed for link in result.network.links]


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (LINKS, {"default_capacity": 5}, [None, None]),
        ("from,to\np,q\n", {}, [["capacity"]]),
        ("from,to\np,q\n", {"default_capacity": 5}, [["capacity"]]),
        ("from,to,capacity\np,q,7\nq,r,\n", {}, [None, ["capacity"]]),
        (SNDLIB, {}, [None, ["capacity"]]),
        ("from,to,capacity,assumed\np,q,7,yes\nq,r,7,metric;Capacity\n", {}, [None, ["capacity", "metric"]]),
    ],
    ids=["stated", "last resort", "default", "median", "module", "column"],
)
def test_a_capacity_that_stands_in_is_marked(content, options, expected):
    assert marks(imported(content, **options)) == expected


def test_an_assumed_cost_is_said_to_be_the_metric_too():
    assert said(
        imported("from,to\np,q\n"), "have no cost, and got 1, which also stands in for the IGP metric"
    )


@pytest.mark.parametrize("link_model", ["duplex", "directed"])
def test_the_marks_survive_every_export(link_model):
    table = "from,to,capacity,metric,assumed\np,q,,5,metric\nq,r,7,5,\nr,s,,5,\n"
    network = imported(table, link_model=link_model).network
    for again in (
        imported(network.to_json()),
        imported(write_graphml(network)),
        from_networkx(to_networkx(network)),
    ):
        assert marks(again) == [["capacity", "metric"], None, ["capacity"]]


def test_the_marks_follow_directions_that_are_split_or_joined():
    split = "from,to,capacity,reverse capacity,cost,reverse cost,assumed\np,q,,9,1,2,metric\n"
    assert marks(imported(split)) == [["capacity", "metric"], ["metric"]]
    joined = "from,to,capacity,assumed\np,q,,\nq,p,7,capacity\nq,r,,\nr,q,7,\n"
    assert marks(imported(joined)) == [["capacity"], None]
    assert marks(imported("from,to,capacity,cost\np,q,7,1\nq,p,7,2\n")) == [["metric"]]
