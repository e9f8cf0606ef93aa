"""Finding the node that a link or a demand refers to."""

from collections.abc import Iterable

from netfront.core.documents import InputError, brief
from netfront.core.network import Node
from netfront.formats.draft.facts import Draft


class NodeFinder:
    """Finds a node by its id or else, with a warning, by a name or a letter case that fits one node only."""

    def __init__(self, draft: Draft, nodes: Iterable[Node]) -> None:
        self._draft = draft
        self._by_reference: dict[str, Node] = {}
        """The node of each id, and of each other spelling that has been warned of once."""
        self._by_alias: dict[str, Node | None] = {}
        """The node of each id and name in lower case, or None where several nodes share one."""
        for node in nodes:
            self.add(node)

    def add(self, node: Node) -> None:
        self._by_reference[node.id] = node
        for alias in {node.id.casefold(), (node.name or node.id).casefold()}:
            self._by_alias[alias] = None if alias in self._by_alias else node

    def find(self, reference: str) -> Node | None:
        """Return the node that a text refers to, or None if it fits no node or several."""
        if reference in self._by_reference:
            return self._by_reference[reference]
        node = self._by_alias.get(reference.casefold())
        if node:
            self._draft.note("node reference(s) were matched by name or in another letter case", reference)
            self._by_reference[reference] = node
        return node

    def require(self, reference: str, where: str) -> Node:
        """Return the node that a text refers to. Raises InputError, naming `where`, unless just one fits."""
        node = self._by_reference.get(reference) or self.find(reference)
        if node:
            return node
        is_ambiguous = reference.casefold() in self._by_alias
        reason = "fits several nodes" if is_ambiguous else "is not a node of the network"
        raise InputError(f"{where}: {brief(reference)} {reason}; use a node's id")
