"""Graphviz's DOT."""

import io
from collections.abc import Mapping
from contextlib import redirect_stdout
from itertools import accumulate, product
from typing import Any

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft
from netfront.formats.graphs.attributes import add_graph

_LONGEST, _DEEPEST = 300_000, 6  # characters and braces: the parser is slow, the more so the deeper

Attributes = dict[str, str]
_EdgeStatement = tuple[str, str, Attributes, Attributes]
"""An edge's ends, the defaults that hold where it stands, and its own attributes."""


def read_dot(name: str, text: str, draft: Draft) -> None:
    import pydot  # slow to import

    if (
        len(text) > _LONGEST
        or max(accumulate((letter == "{") - (letter == "}") for letter in text)) > _DEEPEST
    ):
        raise InputError(
            f"{name}: is too long or nested too deeply for DOT, which may have {_LONGEST:,} characters and "
            f"{_DEEPEST} levels of braces; convert it with Graphviz's gv2gml"
        )
    with redirect_stdout(io.StringIO()) as said:  # the library prints what it cannot parse
        try:
            graphs = pydot.graph_from_dot_data(text)
        except Exception as error:  # damaged input can fail anywhere inside the library
            graphs = None
            print(error)
    if not graphs:
        raise InputError(f"{name}: is not sound DOT: {said.getvalue().strip()[-200:]}")
    for other in graphs[1:]:
        draft.note("further graph(s) were ignored", other.get_name())
    nodes: dict[str, Attributes] = {}
    statements: list[_EdgeStatement] = []
    _walk(graphs[0].obj_dict, {"node": {}, "edge": {}}, nodes, statements)
    is_directed = graphs[0].get_type() == "digraph"
    edges: dict[object, tuple[str, str, Attributes]] = {}
    for place, (source, target, defaults, own) in enumerate(statements):
        ends = (source, target) if is_directed else frozenset((source, target))
        # In a strict graph, a repeated edge is the same edge, and adds to its attributes.
        key = ends if graphs[0].get_strict() else place
        _, _, attributes = edges.setdefault(key, (source, target, dict(defaults)))
        attributes.update(own)
    add_graph(name, draft, {"directed": is_directed}, nodes.items(), edges.values())


def _walk(
    graph: Mapping[str, Any], defaults: dict[str, Attributes], nodes: dict[str, Attributes], edges: list[Any]
) -> list[str]:
    """Collect a graph's statements in order, since defaults hold from where they stand. Returns its nodes."""
    own: list[str] = []
    defaults = dict(defaults)

    def ends(point: Any) -> list[str]:
        if isinstance(point, Mapping):
            return _walk(point, defaults, nodes, edges)
        node = _unquoted(point, has_port=True)
        nodes.setdefault(node, dict(defaults["node"]))
        return [node]

    statements = [
        item for kind in ("nodes", "edges", "subgraphs") for items in graph[kind].values() for item in items
    ]
    for item in sorted(statements, key=lambda item: item["sequence"]):
        attributes = {_unquoted(key): _unquoted(value) for key, value in item["attributes"].items() if value}
        if "points" in item:
            sources, targets = map(ends, item["points"])
            edges += ((*pair, defaults["edge"], attributes) for pair in product(sources, targets))
            own += sources + targets
        elif "subgraphs" in item:
            own += _walk(item, defaults, nodes, edges)
        elif item["name"] in defaults:
            defaults[item["name"]] = defaults[item["name"]] | attributes
        elif item["name"] != "graph":
            own += ends(item["name"])
            nodes[own[-1]] |= attributes
    return list(dict.fromkeys(own))


def _unquoted(word: object, has_port: bool = False) -> str:
    text = str(word)
    if text.startswith('"'):
        return (
            text[1 : text.index('":') if has_port and '":' in text else -1]
            .replace('\\"', '"')
            .replace("\\n", " ")
        )
    return text.partition(":")[0] if has_port else text
