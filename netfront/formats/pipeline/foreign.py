"""Recognising formats that are not read, so that a refusal can say what a file is and what to do."""

import io
import re
import zipfile

from netfront.core.documents import InputError

ZIP_SIGNATURE = b"PK\3\4"
_SIGNATURE_WITHIN = 300
"""The bytes at the start of a file that hold its signature. That of a tar archive lies farthest in."""

_SAVE_AS_TABLE = "save its tables as xlsx or CSV"
_EXPORT_AS_GRAPH = "export it as GraphML or GML"
_EXPORT_AS_LISTS = "export its nodes and links as CSV"
_UNPACK = "unpack it, and send the files"

# Each of these tables maps a regular expression to what a file that matches it is, and to the remedy.
_BY_FIRST_BYTES = {
    rb"%PDF": ("a PDF", _SAVE_AS_TABLE),
    rb"\x89PNG|\xff\xd8\xff|GIF8": ("a picture, not text", _EXPORT_AS_LISTS),
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|(?s:.{257})ustar": ("an archive", _UNPACK),
    rb"PAR1\x15|ARROW1": ("a Parquet or Arrow table", _SAVE_AS_TABLE),
    rb"SQLite format|(?s:.{4})Standard (Jet|ACE) DB": ("a database", _SAVE_AS_TABLE),
    rb"\x80[\x02-\x05]": ("a Python pickle", _EXPORT_AS_GRAPH),
    rb"MATLAB \d|\x89HDF|\x93NUMPY": ("a MATLAB, HDF5 or NumPy file", _SAVE_AS_TABLE),
    rb"\x00\x00\x27\x0a": ("a shapefile", _EXPORT_AS_LISTS),
    rb"\{\\rtf": ("an RTF document", _SAVE_AS_TABLE),
}
_BY_ZIP_MEMBER = {
    r"xl/workbook\.bin": ("a binary workbook (xlsb)", _SAVE_AS_TABLE),
    r"content\.xml": ("an OpenDocument file, such as ods", _SAVE_AS_TABLE),
    r"(word|ppt)/": ("a Word or PowerPoint document", _SAVE_AS_TABLE),
    r"visio/": ("a Visio drawing", _EXPORT_AS_LISTS),
    r"Index/.*\.iwa": ("an Apple Numbers file", _SAVE_AS_TABLE),
    r".*\.kml": ("a KMZ map", _EXPORT_AS_LISTS),
}
_BY_TEXT = {
    r"(?i)\A\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|table)\b": ("a web page", _SAVE_AS_TABLE),
    r"<gexf\b": ("GEXF", _EXPORT_AS_GRAPH),
    r"<kml\b": ("a KML map", _EXPORT_AS_LISTS),
    r"<(mxfile|mxGraphModel|svg)\b": ("a drawing", _EXPORT_AS_LISTS),
    r"<Workbook\b": ("an Excel 2003 XML workbook", _SAVE_AS_TABLE),
    r'\A\s*\{[^\[]*"type"\s*:\s*"Feature(Collection)?"': ("GeoJSON", _EXPORT_AS_LISTS),
    r"(?im)^\*vertices +\d": ("a Pajek network", _EXPORT_AS_GRAPH),
    r"\A%%MatrixMarket": ("a Matrix Market file", _SAVE_AS_TABLE),
    r"(?m)^(NODE_COORD_SECTION|EDGE_WEIGHT_TYPE)": ("a TSPLIB instance", _EXPORT_AS_LISTS),
    r"(?m)^p (edge|sp|max|min) \d+ \d+": ("a DIMACS graph", _EXPORT_AS_LISTS),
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
    """Raise InputError if a file is in a known binary format that is not read."""
    for signature, (kind, remedy) in _BY_FIRST_BYTES.items():
        if re.match(signature, raw[:_SIGNATURE_WITHIN]):
            raise _refusal(name, kind, remedy)
    if raw.startswith(ZIP_SIGNATURE):
        _refuse_foreign_zip(name, raw)


def _refuse_foreign_zip(name: str, raw: bytes) -> None:
    """Raise InputError for a zip file that is not an xlsx workbook."""
    try:
        members = zipfile.ZipFile(io.BytesIO(raw)).namelist()
    except Exception:
        # The reader of workbooks gets the file next, and says how it is damaged.
        return
    for pattern, (kind, remedy) in _BY_ZIP_MEMBER.items():
        if any(re.match(pattern, member) for member in members):
            raise _refusal(name, kind, remedy)
    if not any(member.startswith("xl/") for member in members):
        raise _refusal(name, "a zip archive", _UNPACK)


def refuse_foreign_text(name: str, head: str) -> None:
    """Raise InputError if the start of a file's text shows a known format that is not read."""
    for sign, (kind, remedy) in _BY_TEXT.items():
        if re.search(sign, head):
            raise _refusal(name, kind, remedy)


def _refusal(name: str, kind: str, remedy: str) -> InputError:
    return InputError(f"{name}: seems to be {kind}, which is not read; {remedy}")
