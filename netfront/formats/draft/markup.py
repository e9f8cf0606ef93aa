"""Parsing XML from an untrusted file."""

import io
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from netfront.core.documents import InputError

_DEEPEST = 50
"""The most levels to which elements may be nested."""


def read_xml(name: str, text: str) -> Element:
    """Return the root element, with no namespace in any tag. Entities and deep nesting are refused."""
    depth = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), events=("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > _DEEPEST:
                raise InputError(f"{name}: its XML is nested more than {_DEEPEST} deep")
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise InputError(f"{name}: XML entities are not allowed; remove the DOCTYPE") from None
    except ParseError as error:
        raise InputError(f"{name}: is not well-formed XML: {error}") from None
    # The last event is the end of the root.
    return element
