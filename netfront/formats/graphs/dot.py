"""Graphviz's DOT language, which pydot parses."""

import io
from collections.abc import Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft
from netfront.formats.graphs.attributes import LONGEST_QUOTED_ERROR, add_graph

_MOST_CHARACTERS = 300_000
"""The length of the longest DOT file that is read, because the parser is slow."""

_MOST_BRACE_LEVELS = 6
"""The deepest nesting of braces that is read, because each level makes the parser slower still."""

_Attributes = dict[str, str]

_Defaults = dict[str, _Attributes]
"""The attributes that every new node gets, under "node", and those of every new edge, under "edge"."""


class _EdgeStatement(NamedTuple):
    """One mention of an edge in a DOT file."""

    source: str
    target: str
    defaults: _Attributes
    """The default attributes of edges that hold where the statement stands."""
    own_attributes: _Attributes


def read_dot(name: str, text: str, draft: Draft) -> None:
    """Add the first graph of a DOT file to the draft."""
    graph, *further_graphs = _parse(name, text)
    for further_graph in further_graphs:
        draft.note("further graph(s) were ignored", further_graph.get_name())
    contents = _Contents()
    contents.add_statements(graph.obj_dict, {"node": {}, "edge": {}})
    is_directed = graph.get_type() == "digraph"
    edges = _edges_of(contents.edge_statements, is_directed, is_strict=graph.get_strict())
    add_graph(name, draft, {"directed": is_directed}, contents.nodes.items(), edges)


def _parse(name: str, text: str) -> list[Any]:
    """Return pydot's graphs for a text, of which there is at least one. Raises InputError."""
    import pydot  # The import is slow, so it waits until a file needs it.

    if len(text) > _MOST_CHARACTERS or _deepest_brace_level(text) > _MOST_BRACE_LEVELS:
        raise InputError(
            f"{name}: is too long or nested too deeply for DOT, which may have {_MOST_CHARACTERS:,} "
            f"characters and {_MOST_BRACE_LEVELS} levels of braces; convert it with Graphviz's gv2gml"
        )
    # pydot prints a syntax error instead of raising it.
    with redirect_stdout(io.StringIO()) as printed:
        try:
            graphs = pydot.graph_from_dot_data(text)
        except Exception as error:  # Damaged input can fail anywhere inside the library.
            graphs = None
            print(error)
    if not graphs:
        reason = printed.getvalue().strip()[-LONGEST_QUOTED_ERROR:]
        raise InputError(f"{name}: is not sound DOT: {reason}")
    return graphs


def _deepest_brace_level(text: str) -> int:
    level = 0
    deepest = 0
    for character in text:
        if character == "{":
            level += 1
            deepest = max(deepest, level)
        elif character == "}":
            level -= 1
    return deepest


@dataclass
class _Contents:
    """The nodes and the edges that a graph and all its subgraphs mention."""

    nodes: dict[str, _Attributes] = field(default_factory=dict)
    edge_statements: list[_EdgeStatement] = field(default_factory=list)

    def add_statements(self, graph: Mapping[str, Any], outer_defaults: _Defaults) -> list[str]:
        """Collect the statements of a graph or a subgraph, and return the nodes that they mention."""
        defaults = dict(outer_defaults)  # The defaults that a subgraph sets end with it.
        mentioned: list[str] = []
        for statement in _statements_in_order(graph):
            attributes = _attributes_of(statement)
            is_edge = "points" in statement
            is_subgraph = "subgraphs" in statement
            if is_edge:
                sources, targets = (self._add_nodes(end, defaults) for end in statement["points"])
                for source, target in product(sources, targets):
                    self.edge_statements.append(_EdgeStatement(source, target, defaults["edge"], attributes))
                mentioned += sources + targets
            elif is_subgraph:
                mentioned += self.add_statements(statement, defaults)
            elif statement["name"] in defaults:
                # pydot gives `node [...]`, `edge [...]` and `graph [...]` as nodes with those names.
                kind = statement["name"]
                defaults[kind] = defaults[kind] | attributes
            elif statement["name"] != "graph":
                mentioned += self._add_nodes(statement["name"], defaults)
                self.nodes[mentioned[-1]] |= attributes
        return list(dict.fromkeys(mentioned))

    def _add_nodes(self, node_or_subgraph: Any, defaults: _Defaults) -> list[str]:
        """Collect and return a node, or all nodes of a subgraph, as at the end of the edge `a -- {b c}`."""
        if isinstance(node_or_subgraph, Mapping):
            return self.add_statements(node_or_subgraph, defaults)
        node = _unquoted(_without_port(str(node_or_subgraph)))
        self.nodes.setdefault(node, dict(defaults["node"]))
        return [node]


def _statements_in_order(graph: Mapping[str, Any]) -> list[Any]:
    """Return a graph's statements in the order of the file, since defaults hold from where they stand."""
    statements = []
    for kind in "nodes", "edges", "subgraphs":
        for statements_of_one_name in graph[kind].values():
            statements += statements_of_one_name
    return sorted(statements, key=lambda statement: statement["sequence"])


def _attributes_of(statement: Mapping[str, Any]) -> _Attributes:
    """Return the attributes that a statement gives a value, without their quotes."""
    attributes = statement["attributes"]
    return {_unquoted(str(name)): _unquoted(str(value)) for name, value in attributes.items() if value}


def _edges_of(
    statements: list[_EdgeStatement], is_directed: bool, is_strict: bool
) -> list[tuple[str, str, _Attributes]]:
    """Return each edge's ends and attributes. In a strict graph, a repeated edge adds to the first one."""
    edges: dict[object, tuple[str, str, _Attributes]] = {}
    for index, (source, target, defaults, own_attributes) in enumerate(statements):
        ends = (source, target) if is_directed else frozenset((source, target))
        identity = ends if is_strict else index
        _, _, attributes = edges.setdefault(identity, (source, target, dict(defaults)))
        attributes.update(own_attributes)
    return list(edges.values())


def _without_port(node: str) -> str:
    """Return a node's name without the port that may follow it, as in `r1:eth0` or `"r 1":eth0`."""
    if not node.startswith('"'):
        return node.partition(":")[0]
    name, separator, _ = node.partition('":')
    return f'{name}"' if separator else node


def _unquoted(word: str) -> str:
    """Return a word without its quotes. Within them, an escaped line break becomes a space."""
    if not word.startswith('"'):
        return word
    return word[1:-1].replace('\\"', '"').replace("\\n", " ")
