"""From bytes to text, whichever way it was saved."""

import codecs
import re
import unicodedata

import charset_normalizer

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_SAMPLED_BYTES = 100_000  # The encoding is guessed from so many, and then the whole file is read in it.
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]


def decode(name: str, raw: bytes, draft: Draft) -> str:
    """With any line ends made newlines."""
    try:
        text = raw.decode(_stated_encoding(raw) or _guessed_encoding(name, raw, draft))
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{name}: cannot be read as text ({error}); save it as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{name}: is not a text file or an xlsx workbook; save it as one of those")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def tidy(cell: str) -> str:
    """Without stray spaces, visible or not, and with spaces and accents in one form."""
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFC", cell.replace("\u00a0", " ").strip().strip("\ufeff\u200b").strip())


def _stated_encoding(raw: bytes) -> str | None:
    """By a byte-order mark, the zeros of UTF-16, or an XML declaration."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if raw[:4].count(0) == 2:
        return "utf-16-le" if raw[0] else "utf-16-be"
    declared = re.match(
        rb"""\s*<\?xml[^>]*encoding=["']((?:iso-8859-|windows-)\d+)""", raw[:200], re.IGNORECASE
    )
    return declared[1].decode() if declared else None


def _guessed_encoding(name: str, raw: bytes, draft: Draft) -> str:
    try:
        raw.decode()
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        line_start = raw.rfind(b"\n", 0, error.start) + 1
    else:
        return "utf-8"
    # A few accents are too little to detect anything from. Whole words of high bytes are another script.
    is_latin = not re.search(rb"[\x80-\xff]{5}", raw)
    if is_latin and re.search(rb"\xc3[\x80-\xbf]", raw):
        raise InputError(
            f"{name}, line {line}: mixes UTF-8 with another encoding; retype that line's accents"
        )
    sample = raw if len(raw) <= _SAMPLED_BYTES else raw[line_start : line_start + _SAMPLED_BYTES]
    match = None if is_latin else charset_normalizer.from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    encoding = match.encoding if match else "cp1252"
    draft.note(f"file(s) are not UTF-8, and were read as {encoding}; check the names in", name)
    return encoding
