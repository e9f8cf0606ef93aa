"""SteinLib's .stp and PACE's .gr files: a graph with costs, and terminals that make a multicast group."""

from dataclasses import dataclass, field

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft, LinkDraft, NodeDraft
from netfront.formats.draft.lines import number_at, numbered_words, require_count

_KNOWN_SECTIONS = "comment", "comments", "graph", "terminals"


@dataclass
class _Instance:
    """What the lines of a file say about one Steiner tree problem."""

    links: list[LinkDraft] = field(default_factory=list)
    terminals: list[str] = field(default_factory=list)
    root: str | None = None
    """The node that the tree must start from, if the file names one."""
    announced_counts: dict[str, float] = field(default_factory=dict)
    """The numbers of "nodes", "edges", "arcs" and "terminals" that the file says it has."""
    has_eof_line: bool = False


def read_steinlib(name: str, text: str, draft: Draft) -> None:
    """Add a file's graph to the draft, with a multicast problem from the root or first terminal."""
    instance = _read_instance(name, text, draft)
    if not instance.has_eof_line:
        raise InputError(f"{name}: has no EOF line; the file may be cut short")
    counts = instance.announced_counts
    require_count(name, "edges", counts.get("edges", 0) + counts.get("arcs", 0), len(instance.links))
    require_count(name, "terminals", counts.get("terminals", 0), len(instance.terminals))
    # The nodes are not listed but numbered from 1, so a tiny file could announce enough to fill the memory.
    node_count = counts.get("nodes", 0)
    if not 0 < node_count <= len(text):
        raise InputError(f"{name}: its `Nodes` line is missing, or announces far more than the file can link")
    draft.nodes += (NodeDraft(name, str(number)) for number in range(1, int(node_count) + 1))
    draft.links += instance.links
    members = [instance.root, *instance.terminals] if instance.root else instance.terminals
    group = list(dict.fromkeys(members))
    if len(group) > 1:
        source, *destinations = group
        draft.problem = {"type": "multicast", "source": source, "destinations": destinations, "bandwidth": 1}


def _read_instance(name: str, text: str, draft: Draft) -> _Instance:
    """Return what a file's lines say. A line `E` is a two-way edge, `A` a one-way arc and `T` a terminal."""
    instance = _Instance()
    for where, (keyword, *arguments) in numbered_words(name, text):
        match keyword.lower(), arguments:
            case ("nodes" | "edges" | "arcs" | "terminals") as kind, [count]:
                instance.announced_counts[kind] = number_at(where, count)
            case ("e" | "a") as kind, [source, target, cost]:
                link = LinkDraft(where, source, target, cost=number_at(where, cost), is_one_way=kind == "a")
                instance.links.append(link)
            case "t", [node]:
                instance.terminals.append(node)
            case "root", [node]:
                instance.root = node
            case "e" | "a" | "t", _:
                raise InputError(f"{where}: expected `E source target cost` or `T node`")
            case "section", [title, *_] if title.lower() not in _KNOWN_SECTIONS:
                draft.note("section(s) were ignored", " ".join(arguments))
            case "eof", _:
                instance.has_eof_line = True
    return instance
