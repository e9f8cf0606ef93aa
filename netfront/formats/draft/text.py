"""Decoding a file's bytes to text, in whichever encoding it was saved."""

import codecs
import re
import unicodedata

import charset_normalizer

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']((?:iso-8859-|windows-)\d+)""", re.IGNORECASE)
_LONGEST_XML_DECLARATION = 200
"""The bytes at the start of a file in which an XML declaration is looked for."""
_SAMPLED_BYTES = 100_000
"""The most bytes from which an encoding is guessed. The whole file is then read in that encoding."""
_NON_LATIN_ENCODINGS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
_DOS_END_OF_FILE = "\x1a"


def decode(name: str, raw: bytes, draft: Draft) -> str:
    """Return a file's text, with a newline for each kind of line end. Raises InputError for other files."""
    try:
        text = raw.decode(_stated_encoding(raw) or _guessed_encoding(name, raw, draft))
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{name}: cannot be read as text ({error}); save it as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{name}: is not a text file or an xlsx workbook; save it as one of those")
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def tidy(cell: str) -> str:
    """Return a cell without spaces around it, visible or not, and with spaces and accents in one form."""
    if cell.isascii():
        return cell.strip()
    with_plain_spaces = cell.replace("\u00a0", " ")
    stripped = with_plain_spaces.strip().strip("\ufeff\u200b").strip()
    return unicodedata.normalize("NFC", stripped)


def _stated_encoding(raw: bytes) -> str | None:
    """Return the encoding that a byte-order mark, the zero bytes of UTF-16 or an XML declaration shows."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    if raw[:4].count(0) == 2:
        return "utf-16-le" if raw[0] else "utf-16-be"
    declared = _XML_ENCODING.match(raw[:_LONGEST_XML_DECLARATION])
    return declared[1].decode() if declared else None


def _guessed_encoding(name: str, raw: bytes, draft: Draft) -> str:
    """Return UTF-8 if the bytes are valid in it, or else the likeliest Windows code page, with a warning."""
    try:
        raw.decode()
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        line_start = raw.rfind(b"\n", 0, error.start) + 1
    else:
        return "utf-8"
    # A few accents are too little to detect an encoding from. Whole words of high bytes show another script.
    is_latin = not re.search(rb"[\x80-\xff]{5}", raw)
    if is_latin and re.search(rb"\xc3[\x80-\xbf]", raw):
        raise InputError(
            f"{name}, line {line}: mixes UTF-8 with another encoding; retype that line's accents"
        )
    encoding = "cp1252"
    if not is_latin:
        sample = raw if len(raw) <= _SAMPLED_BYTES else raw[line_start : line_start + _SAMPLED_BYTES]
        best_fit = charset_normalizer.from_bytes(sample, cp_isolation=_NON_LATIN_ENCODINGS).best()
        if best_fit:
            encoding = best_fit.encoding
    draft.note(f"file(s) are not UTF-8, and were read as {encoding}; check the names in", name)
    return encoding
