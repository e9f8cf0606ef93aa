import io
import json
import re
import zipfile

import pytest

from netfront import InputError
from tests.support.files import imported, said, workbook

LINKS = [["from", "to", "capacity"], ["p", "q", 40], ["q", "r", 10]]
DEMANDS = [["from", "to", "demand"], ["p", "r", 3]]


def text(rows, separator=","):
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def facts(result):
    return [[k.source, k.target, k.capacity] for k in result.network.links], [
        [d.source, d.target, d.bandwidth] for d in result.demands
    ]


@pytest.mark.parametrize(
    "contents",
    [
        [text([["LINKS"], *LINKS, [], ["TRAFFIC"], *DEMANDS])],
        [text([*DEMANDS, [], *LINKS], "\t")],
        [
            text(
                [
                    ["Sites"],
                    ["name", "lon", "lat"],
                    ["p", 1.5, 50],
                    [],
                    ["Stock"],
                    ["part", "count"],
                    ["sfp", 3],
                    [],
                    *LINKS,
                    [],
                    *DEMANDS,
                ]
            )
        ],
        [workbook(plan=[[*LINKS[0], None, *DEMANDS[0]], [*LINKS[1], None, *DEMANDS[1]], LINKS[2]])],
        [text(LINKS, "   "), "# " + text(DEMANDS, " ")],
        [
            "Circuit ID,Provider,Side A,Side Z,Commit Rate (Kbps)\n1,x,p,q,40000\n2,x,q,r,10000\n",
            text(DEMANDS),
        ],
        [
            workbook(
                Amplifiers=[["Node A", "Node Z", "model"], ["p", "r", "x1"]],
                Spans=LINKS,
                Services=[["from", "to", "bandwidth"], DEMANDS[1]],
            )
        ],
        [text(LINKS), ",p,q,r,Remarks\np,0,0,3,checked\nq,0,0,0,\nr,0,0,0,\n"],
        [text(LINKS), "p,q,r,site\n0,0,3,p\n0,0,0,q\n0,0,0,r\n"],
        [text(LINKS), "no,site,p,q,r\n1,p,0,0,3\n2,q,0,0,0\n3,r,0,0,0\n"],
        [text(LINKS), "p,0,0,3\nq,0,0,0\nr,0,0,0\n,p,q,r\n"],
        [text(LINKS), "p q r\np 0 0 3\nq 0 0 0\nr 0 0 0\n"],
        [text(LINKS), "p,q,r\n0,0,3\n0,0,0\n0,0,0\n"],
        [
            json.dumps(
                {
                    "nodes": [{"name": n} for n in "pqr"],
                    "links": [
                        {"source": 0, "target": 1, "speed": 40},
                        {"source": 1, "target": 2, "speed": 10},
                    ],
                }
            ),
            text(DEMANDS),
        ],
        [
            json.dumps(
                {"nodes": list("pqr"), "edges": [dict(zip(LINKS[0], row, strict=True)) for row in LINKS[1:]]}
            ),
            text(DEMANDS),
        ],
    ],
    ids=lambda contents: repr(contents[-1][:20]) if isinstance(contents[-1], str) else "workbook",
)
def test_each_layout_gives_the_same_network_and_traffic(contents):
    assert facts(imported(*contents)) == (LINKS[1:], DEMANDS[1:])


def test_what_is_skipped_is_named():
    result = imported(
        workbook(
            Links=LINKS, Amplifiers=[["from", "to", "gain"], ["p", "r", 9]], Contacts=[["person", "phone"]]
        )
    )
    assert said(result, "are not like the links, and were ignored: \"file1, sheet 'Amplifiers'\"")
    assert said(
        result,
        "sheet 'Contacts' holds no table that is understood, and was ignored; it has 'person', 'phone'",
    )
    assert [table["kind"] for table in result.tables] == ["skipped", "skipped", "links"]


@pytest.mark.parametrize("rows", ["A,B,fibre,5\nB,C,radio,7\n", "Node1,Node2,fibre,5\nNode2,Node3,radio,7\n"])
def test_a_row_of_data_is_no_header_and_the_refusal_shows_the_option(rows):
    table = "near,far,kind,size\n" + rows
    with pytest.raises(InputError, match="This has 'near', 'far', 'kind', 'size'") as refusal:
        imported(table)
    columns = json.loads(str(refusal.value).partition("such as ")[2]) | {"size": "capacity"}
    assert [
        link.capacity for link in imported(table, columns=columns, units={"size": "Gbit/s"}).network.links
    ] == [5000, 7000]


def test_a_guess_can_be_overruled():
    table = "from,to,bandwidth,Used (Gbps),length\na,b,10,0.002,7\n"
    (link,) = imported(
        table, columns={"used (gbps)": "load", "length": "ignore", "from": "target", "to": "source"}
    ).network.links
    assert (link.source, link.load, link.delay) == ("b", 2, 1)
    for options, cause in (
        ({"columns": {"sped": "capacity"}}, "no column is titled 'sped'"),
        ({"columns": {"Used": "busy"}}, "'busy' is no role"),
    ):
        with pytest.raises(InputError, match=cause):
            imported(table, **options)


def test_a_second_spelling_of_a_node_is_named():
    assert said(imported("from,to\nPAR,LON\nPAR.,AMS\n"), "were kept apart: 'PAR / PAR.'")
    assert not said(imported("from,to\n1.11,11.1\n"), "kept apart")


def archive(member):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as file:
        file.writestr(member, "x")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"%PDF-1.7\n", "a PDF, which is not read; save its tables as xlsx or CSV"),
        (b"\x1f\x8b\x08\0", "an archive"),
        (archive("content.xml"), "an OpenDocument file"),
        (archive("links.csv"), "a zip archive"),
        ('<?xml version="1.0"?><gexf></gexf>', "GEXF, which is not read; export it as GraphML"),
        ("<html><table></table></html>", "a web page"),
        ('{"type": "FeatureCollection", "features": []}', "GeoJSON"),
        ("*Vertices 2\n1 a\n", "a Pajek network"),
        ("nodes:\n  - id: a\n", "YAML"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_another_format_is_named(content, kind):
    with pytest.raises(InputError, match=re.escape(f"seems to be {kind}")):
        imported(content)
