"""GML files. Many programs take liberties with the format, so a file is normalised for networkx to read."""

import re
from functools import cache

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft
from netfront.formats.draft.options import ImportOptions
from netfront.formats.graphs.attributes import LONGEST_QUOTED_ERROR, add_graph, is_quantity

_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]]|[^\s\[\]"]+|"')
"""Matches a string such as `"New York"`, a comment, a bracket, a bare word, or a quote that is left open."""

_INTEGER = re.compile(r"[+-]?[0-9]{1,30}")
"""Matches a whole number of at most 30 digits, such as "-12"."""

_REAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
"""Matches a number that may have a decimal point or an exponent, such as "2.", ".5" or "1e+05"."""

_PUNCTUATION_IN_KEY = re.compile("[-.]")
"""Matches the characters that networkx refuses in a key, such as the point in "link.speed"."""

_IGRAPH_BLANKS = "nan", "+nan", "-nan", "na"
"""The words, in lower case, that igraph writes for an attribute that a node or an edge lacks."""


def read_gml(name: str, text: str, draft: Draft) -> None:
    """Add the graph of a GML file to the draft."""
    import networkx as nx

    try:
        lines, is_directed = _normalise(text, draft.options)
        graph = nx.parse_gml(lines, label=None)
    except RecursionError:
        raise InputError(f"{name}: is not sound GML: it is nested too deeply") from None
    except Exception as error:  # Damaged input can fail anywhere inside the library.
        raise InputError(f"{name}: is not sound GML: {str(error)[:LONGEST_QUOTED_ERROR]}") from None
    # GML's ids are numbers, so labels make better ids wherever they tell all the nodes apart.
    labels = {node: str(label) for node, label in graph.nodes(data="label") if label not in (None, "")}
    are_labels_unique = len(set(labels.values())) == len(graph)
    ids = labels if are_labels_unique else {node: node for node in graph}
    nodes = ((ids[node], attributes) for node, attributes in graph.nodes(data=True))
    edges = ((ids[source], ids[target], attributes) for source, target, attributes in graph.edges(data=True))
    add_graph(name, draft, graph.graph | {"directed": is_directed}, nodes, edges)


def _normalise(text: str, options: ImportOptions) -> tuple[list[str], bool]:
    """Return the lines of GML that networkx accepts, and whether the file says that its graph is directed.

    The lines always declare a directed multigraph, so that parallel links and the order of their ends stay.
    """
    tokens = (token for token in _TOKEN.findall(text) if not token.startswith("#"))
    holds_numbers = cache(lambda key: is_quantity(key, options))
    lines = []
    depth = 0
    is_directed = False
    for key in tokens:
        if key == "]":
            lines.append(key)
            depth -= 1
            continue
        value = next(tokens, "")
        if depth == 1 and key == "directed":
            is_directed = value.strip('"').lower() in ("1", "true")
        elif value == "[":
            opens_graph = depth == 0 and key == "graph"
            lines.append("graph [ directed 1 multigraph 1" if opens_graph else f"{key} [")
            depth += 1
        elif value.lower() in _IGRAPH_BLANKS and not holds_numbers(key):
            continue  # A missing label is simply left out. A missing number stays, to be warned of.
        elif key not in ("multigraph", "key"):  # networkx would refuse parallel edges that share a key.
            lines.append(f"{_PUNCTUATION_IN_KEY.sub('_', key)} {_normalised_value(value)}")
    return lines, is_directed


def _normalised_value(word: str) -> str:
    """Return a value as networkx accepts it: on one line, and in quotes unless it is a number."""
    if word in ("", "]", '"'):
        raise ValueError("a value is missing, or a quote is never closed")
    if word.startswith('"') or _INTEGER.fullmatch(word):
        return word.replace("\n", " ")
    if _REAL.fullmatch(word):
        return f"{float(word):.17e}"  # Without a decimal point, networkx would take 1e+05 for 1.
    return f'"{word}"'
