"""Formats that are not read, so that a refusal can say what a file is and what to do."""

import io
import re
import zipfile

from netfront.core.documents import InputError

_TABLE, _GRAPH, _UNPACK = (
    "save its tables as xlsx or CSV",
    "export it as GraphML or GML",
    "unpack it, and send the files",
)
_LISTS = "export its nodes and links as CSV"
_BY_START = {
    rb"%PDF": ("a PDF", _TABLE),
    rb"\x89PNG|\xff\xd8\xff|GIF8": ("a picture, not text", _LISTS),
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|(?s:.{257})ustar": ("an archive", _UNPACK),
    rb"PAR1\x15|ARROW1": ("a Parquet or Arrow table", _TABLE),
    rb"SQLite format|(?s:.{4})Standard (Jet|ACE) DB": ("a database", _TABLE),
    rb"\x80[\x02-\x05]": ("a Python pickle", _GRAPH),
    rb"MATLAB \d|\x89HDF|\x93NUMPY": ("a MATLAB, HDF5 or NumPy file", _TABLE),
    rb"\x00\x00\x27\x0a": ("a shapefile", _LISTS),
    rb"\{\\rtf": ("an RTF document", _TABLE),
}
_BY_MEMBER = {
    r"xl/workbook\.bin": ("a binary workbook (xlsb)", _TABLE),
    r"content\.xml": ("an OpenDocument file, such as ods", _TABLE),
    r"(word|ppt)/": ("a Word or PowerPoint document", _TABLE),
    r"visio/": ("a Visio drawing", _LISTS),
    r"Index/.*\.iwa": ("an Apple Numbers file", _TABLE),
    r".*\.kml": ("a KMZ map", _LISTS),
}
_BY_TEXT = {
    r"(?i)\A\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|table)\b": ("a web page", _TABLE),
    r"<gexf\b": ("GEXF", _GRAPH),
    r"<kml\b": ("a KML map", _LISTS),
    r"<(mxfile|mxGraphModel|svg)\b": ("a drawing", _LISTS),
    r"<Workbook\b": ("an Excel 2003 XML workbook", _TABLE),
    r'\A\s*\{[^\[]*"type"\s*:\s*"Feature(Collection)?"': ("GeoJSON", _LISTS),
    r"(?im)^\*vertices +\d": ("a Pajek network", _GRAPH),
    r"\A%%MatrixMarket": ("a Matrix Market file", _TABLE),
    r"(?m)^(NODE_COORD_SECTION|EDGE_WEIGHT_TYPE)": ("a TSPLIB instance", _LISTS),
    r"(?m)^p (edge|sp|max|min) \d+ \d+": ("a DIMACS graph", _LISTS),
    r"(?m)\A(?:#.*\n)*(---\n|name: .*\n(?:.*\n){0,20}?topology:$)|^(nodes|links|topology): *\n\s+\S": (
        "YAML",
        "convert it to JSON with `nodes` and `links`",
    ),
    r"(?m)^(interface \S+\n +(ip|ipv4|description) |set (interfaces|protocols) )": (
        "a router's configuration",
        "send its link-state database instead",
    ),
}


def refuse_foreign_bytes(name: str, raw: bytes) -> None:
    for sign, known in _BY_START.items():
        if re.match(sign, raw[:300]):
            raise _refusal(name, *known)
    if raw.startswith(b"PK\3\4"):
        try:
            members = zipfile.ZipFile(io.BytesIO(raw)).namelist()
        except Exception:  # the reader of workbooks names the damage
            return
        for member, known in _BY_MEMBER.items():
            if any(re.match(member, each) for each in members):
                raise _refusal(name, *known)
        if not any(each.startswith("xl/") for each in members):
            raise _refusal(name, "a zip archive", _UNPACK)


def refuse_foreign_text(name: str, head: str) -> None:
    for sign, known in _BY_TEXT.items():
        if re.search(sign, head):
            raise _refusal(name, *known)


def _refusal(name: str, kind: str, remedy: str) -> InputError:
    return InputError(f"{name}: seems to be {kind}, which is not read; {remedy}")
