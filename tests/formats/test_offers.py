import pytest

from netfront import InputError
from tests.support import files
from tests.support.files import imported, workbook


def offers_in(*contents):
    return [offer.model_dump(exclude_unset=True) for offer in imported(*contents).offers]


def test_a_table_of_offers_widens_links_and_builds_them():
    table = "offer;link;from;to;capacity (Gbit/s);price;setup cost;max count;metric\n"
    table += "q1;ab;;;2,5;10;;2;\nq2;;a;c;10;30;5;;7"
    assert offers_in(files.SNDLIB_XML, table)[1:] == [
        {"id": "q1", "link": "ab", "capacity": 2500, "price": 10, "max_count": 2},
        {
            "id": "q2",
            "source": "a",
            "target": "c",
            "capacity": 10000,
            "price": 30,
            "setup_price": 5,
            "metric": 7,
        },
    ]


def test_a_sheet_of_offers_never_becomes_links():
    header = ["from", "to", "capacity", "price"]
    result = imported(
        workbook(links=[header, ["a", "b", 10, 1], ["b", "c", 10, 1]], offers=[header, ["a", "c", 40, 9]])
    )
    assert (len(result.network.links), [offer.id for offer in result.offers]) == (2, ["new a-c"])


def test_sndlib_modules_and_setup_costs_are_offers():
    assert offers_in(files.SNDLIB.replace("3.00 0.00", "3.00 7.00")) == [
        {"id": "ab+40000", "link": "ab", "capacity": 40000, "price": 133, "setup_price": 7},
        {"id": "bc+10000", "link": "bc", "capacity": 10000, "price": 5},
        {"id": "bc+40000", "link": "bc", "capacity": 40000, "price": 9},
    ]


def test_a_bad_offer_is_refused_with_its_line():
    with pytest.raises(InputError, match=r"line 3.*price"):
        imported(files.LINKS, "link,capacity,price\nab,10,1\nab,40,-4")
