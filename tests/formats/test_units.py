import io
import re

import openpyxl
import pytest
import xlwt

from netfront import InputError
from netfront.formats.draft.quantities import DEGREES, MONEY, RATE, read_number
from tests.support import files
from tests.support.files import LINKS, imported, said, workbook


@pytest.mark.parametrize(
    ("name", "mbps"),
    [
        ("OC-12", 622.08),
        ("oc48c", 2488.32),
        ("STM-16", 2488.32),
        ("T3", 44.736),
        ("DS-1", 1.544),
        ("E1", 2.048),
        ("10GE", 1e4),
        ("GigE", 1e3),
        ("2x100G", 2e5),
        ("4 x OC-192", 39813.12),
        ("125 kbytes/s", 1),
    ],
)
def test_a_speed_by_name_is_read_in_a_cell_a_column_of_types_and_a_label(name, mbps):
    assert read_number(name, RATE) == mbps
    if "bytes" not in name:
        labelled = (
            f'graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 LinkLabel "leased {name} line" ] ]'
        )
        assert [
            imported(each).network.links[0].capacity for each in (f"from,to,type\na,b,{name}", labelled)
        ] == [mbps] * 2


@pytest.mark.parametrize(
    "content",
    [
        "from,to,capacity,unit,load\na,b,2.5,Gbps,40%\nb,c,400,Mbit/s,25 %\n",
        "from,to,capacity,load,units\na,b,2.5,1,Gbps\nb,c,400,100,Mbps\n",
        "from,to,LinkSpeed,LinkSpeedUnits,LinkSpeedRaw,load\na,b,2.5,G,2.5e9,1000\nb,c,400,M,4e8,100\n",
        "from,to,LinkSpeed,LinkSpeedUnits,load\na,b,2.5,G,1000\nb,c,400,M,100\n",
        "from,to,capacity (Mbytes/s),load (%)\na,b,312.5,40\nb,c,50,25\n",
        "from,to,capacity,load\n,,Gbps,%\na,b,2.5,40\nb,c,0.4,25\n",
    ],
)
def test_a_unit_counts_wherever_it_stands(content):
    assert [(k.capacity, k.load) for k in imported(content).network.links] == [(2500, 1000), (400, 100)]


CELLS = [("a", "General"), (7, "000"), (2.125, '0.0" Gbps"'), (0.4, "0%"), (1500, '#,##0\\ "us"')]
TITLES = ["from", "to", "capacity", "load", "delay"]


def formatted_xlsx():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(TITLES)
    for column, (value, code) in enumerate(CELLS, 1):
        book.active.cell(2, column, value).number_format = code
    book.save(buffer)
    return buffer.getvalue()


def formatted_xls():
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("links")
    for column, (value, code) in enumerate(CELLS):
        sheet.write(0, column, TITLES[column])
        sheet.write(1, column, value, xlwt.easyxf(num_format_str=code))
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("make", [formatted_xlsx, formatted_xls])
def test_a_cells_format_is_part_of_its_value(make):
    (link,) = imported(make()).network.links
    assert (link.target, link.capacity, link.load, link.delay) == ("007", 2125, 850, 1.5)


def test_sndlibs_routing_unit_counts_and_its_hop_limit_is_named():
    native = imported(files.SNDLIB.replace("1 0.0125 UNLIMITED", "4 0.0125 3"))
    xml = imported(
        files.SNDLIB_XML.replace(
            "<demandValue>", "<routingUnit>4</routingUnit><maxPathLength>3</maxPathLength><demandValue>"
        )
    )
    assert [(each.demands[0].bandwidth, said(each, "limit on hops")) for each in (native, xml)] == [
        (50, True)
    ] * 2


def test_no_sign_is_dropped():
    assert [read_number("73.9-", DEGREES), read_number("73.9° W", DEGREES), read_number("12,-", MONEY)] == [
        -73.9,
        -73.9,
        12,
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        *(
            (f"from,to,capacity\na,b,{cell}\n", "is not a number")
            for cell in ("10+", "10*", "10?", "10)", "10 G!", "-10-")
        ),
        ("from,to,capacity\na,b,10-\n", "should be greater than 0"),
        ("from,to,capacity_MBps\na,b,10\n", "may mean bytes or bits"),
        ("from,to,capacity\na,b,10 GBps\n", "may mean bytes or bits"),
        (
            workbook(links=[TITLES[:3], ["a", "b", "=2*5"]]),
            "row 2, 'capacity': the formula '=2*5' has no stored value",
        ),
        (workbook(links=[TITLES[:3], ["a", "b", "#DIV/0!"]]), "'#DIV/0!' is not a number"),
        (workbook(links=[TITLES[:3], ["a", "b", "2.500"]]), "'2.500' may mean 2500 or 2.5"),
    ],
    ids=lambda value: value if isinstance(value, str) else "workbook",
)
def test_a_number_in_doubt_is_refused(content, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        imported(content)


@pytest.mark.parametrize(
    ("contents", "words", "units"),
    [
        (["from,to,capacity\na,b,10000000000\n"], "are likely bit/s", {"capacity": "bit/s"}),
        (["from,to,latency\na,b,4200\n"], "are likely microseconds", {"Latency": "us"}),
        (["from,to,delay,km\na,b,0.004,800\n"], "shorter than light allows", {"delay": "s"}),
        (
            [LINKS, "from,to,demand\nKöln,NA,900000000\n"],
            "it is likely in kbit/s or bit/s",
            {"bandwidth": "bps"},
        ),
        (["NODES 2\na 0 0\nb 0 0\nEDGES 1\ne 0 1 1 1000 27\n"], "they are likely ms", {"delay": "ms"}),
    ],
)
def test_an_unlikely_magnitude_is_named_until_its_unit_is_given(contents, words, units):
    assert [said(imported(*contents, **options), words) for options in ({}, {"units": units})] == [
        True,
        False,
    ]
