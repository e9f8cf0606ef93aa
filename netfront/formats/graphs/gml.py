"""GML, as networkx reads it once the liberties that other programs take are put right."""

import re
from functools import cache

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft
from netfront.formats.draft.options import ImportOptions
from netfront.formats.graphs.attributes import add_graph, is_quantity

_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]]|[^\s\[\]"]+|"')
_INTEGER, _REAL = (
    re.compile(r"[+-]?[0-9]{1,30}"),
    re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"),
)


def read_gml(name: str, text: str, draft: Draft) -> None:
    import networkx as nx

    try:
        strict, is_directed = _strict(text, draft.options)
        graph = nx.parse_gml(strict, label=None)
    except Exception as error:  # damaged input can fail anywhere inside the library
        reason = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)[:200]
        raise InputError(f"{name}: is not sound GML: {reason}") from None
    # GML ids are numbers, so labels make better ones where they tell the nodes apart.
    labels = {node: str(label) for node, label in graph.nodes(data="label") if label not in (None, "")}
    ids = labels if len(set(labels.values())) == len(graph) else {node: node for node in graph}
    nodes = ((ids[node], attributes) for node, attributes in graph.nodes(data=True))
    edges = ((ids[source], ids[target], attributes) for source, target, attributes in graph.edges(data=True))
    add_graph(name, draft, graph.graph | {"directed": is_directed}, nodes, edges)


def _strict(text: str, options: ImportOptions) -> tuple[list[str], bool]:
    """The lines of a directed multigraph, which keeps parallel links and their ends; and if it was one."""
    tokens = (token for token in _TOKEN.findall(text) if not token.startswith("#"))
    lines, depth, is_directed = [], 0, False
    holds_numbers = cache(lambda key: is_quantity(key, options))
    for key in tokens:
        if key == "]":
            lines.append(key)
            depth -= 1
            continue
        value = next(tokens, "")
        if depth == 1 and key == "directed":
            is_directed = value.strip('"').lower() in ("1", "true")
        elif value == "[":
            lines.append(f"{key} [" + " directed 1 multigraph 1" * (depth == 0 and key == "graph"))
            depth += 1
        elif value.lower() in ("nan", "+nan", "-nan", "na") and not holds_numbers(key):
            continue  # This is how igraph writes that an item has no label or name.
        elif key not in ("multigraph", "key"):
            lines.append(f"{re.sub('[-.]', '_', key)} {_value(value)}")
    return lines, is_directed


def _value(word: str) -> str:
    if word in ("", "]", '"'):
        raise ValueError("a value is missing, or a quote is never closed")
    if word.startswith('"') or _INTEGER.fullmatch(word):
        return word.replace("\n", " ")
    # Without a point, the library would take 1e+05 for 1.
    return f"{float(word):.17e}" if _REAL.fullmatch(word) else f'"{word}"'
