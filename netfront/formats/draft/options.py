"""What a user can say about files that they do not say themselves."""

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
    """Each overrides a guess."""

    format: Format | None = None
    """Default: recognised from each file's content."""
    link_model: LinkModel | None = None
    """Default: what the file says, or else duplex."""
    default_capacity: Positive | None = None
    """Mbit/s, for links that have none."""
    columns: dict[Name, Name] = Field(default_factory=dict, max_length=200)
    """For a column's title: its role, such as `source`, or `ignore`."""
    units: dict[Name, Name] = Field(default_factory=dict, max_length=200)
    """For a column's title or role: its unit."""
    sum_matrices: bool = False
    """Add up several matrices, or the rows of all times, instead of making time slots of them."""


def read_mapping(option: str, texts: list[str]) -> dict[str, str]:
    """From a form or a command line: each text is a JSON object, or `title=value`."""
    mapping: dict[str, str] = {}
    for text in texts:
        title, _, value = text.rpartition("=")
        try:
            if not title and not text.lstrip().startswith("{"):
                raise InputError(f"{brief(text)} should be a JSON object, or title=value")
            mapping |= (
                read_json(text.encode()) if text.lstrip().startswith("{") else {title.strip(): value.strip()}
            )
        except InputError as error:
            raise InputError(f"{option}: {error}") from None
    return mapping
