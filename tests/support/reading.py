"""What the product prints and exports, read back as values, so that no test need search text for them."""

import csv
import io
import re


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def printed_front(text):
    """The table of `netfront solve`: each plan's values, in the order of its columns."""
    rows = re.findall(r"^ +\d+ +(.+?) +(?:yes|no) *$", text, re.MULTILINE)
    return [[float(cell.replace(",", "")) for cell in row.split()] for row in rows]


def paths_in(rows):
    """A routing's plan, from the rows of its CSV."""
    paths = {}
    for row in rows:
        path = paths.setdefault(row["demand"], [])
        path.append(row["link"])
        assert int(row["hop"]) == len(path)
    return {"paths": paths}
