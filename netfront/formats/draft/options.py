"""The options of an import, with which a user says what the files leave open."""

from typing import Literal

from pydantic import Field

from netfront.core.documents import Document, InputError, Name, Positive, brief, read_json
from netfront.core.network import LinkModel

Format = Literal[
    "csv",
    "tsv",
    "xlsx",
    "xls",
    "json",
    "nodelink",
    "gml",
    "graphml",
    "dot",
    "sndlib",
    "repetita",
    "steinlib",
    "lsdb",
]


class ImportOptions(Document):
    """The options of an import. Each overrides something that is otherwise guessed from the files."""

    format: Format | None = None
    """The format of every file. Default: recognised from each file's content."""
    link_model: LinkModel | None = None
    """How links carry their two directions. Default: what the files say, or else duplex."""
    default_capacity: Positive | None = None
    """The capacity, in Mbit/s, of each link that has none in the files."""
    columns: dict[Name, Name] = Field(default_factory=dict, max_length=200)
    """The role of each column, by its title: for instance `source`, or `ignore` to leave the column out."""
    units: dict[Name, Name] = Field(default_factory=dict, max_length=200)
    """The unit of each column, by its title or its role: for instance `Gbit/s` for `capacity`."""
    sum_matrices: bool = False
    """Add up several matrices, or the rows of all times, instead of making time slots of them."""


def read_mapping(option: str, texts: list[str]) -> dict[str, str]:
    """Return an option's mapping from a form or a command line. A text is a JSON object or `title=value`."""
    mapping: dict[str, str] = {}
    for text in texts:
        try:
            mapping |= _read_entries(text)
        except InputError as error:
            raise InputError(f"{option}: {error}") from None
    return mapping


def _read_entries(text: str) -> dict[str, str]:
    if text.lstrip().startswith("{"):
        return read_json(text.encode())
    title, _, value = text.rpartition("=")
    if not title:
        raise InputError(f"{brief(text)} should be a JSON object, or title=value")
    return {title.strip(): value.strip()}
