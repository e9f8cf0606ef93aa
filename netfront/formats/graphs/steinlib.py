"""SteinLib's .stp and PACE's .gr: a graph with costs, and terminals that make a multicast group."""

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft, LinkDraft, NodeDraft
from netfront.formats.draft.lines import number_at, numbered_words, require_count


def read_steinlib(name: str, text: str, draft: Draft) -> None:
    links, terminals, root, is_whole = [], [], [], False
    stated: dict[str, float] = {}
    for where, (first, *rest) in numbered_words(name, text):
        match first.lower(), rest:
            case ("nodes" | "edges" | "arcs" | "terminals") as kind, [count]:
                stated[kind] = number_at(where, count)
            case ("e" | "a") as kind, [source, target, cost]:
                links.append(
                    LinkDraft(where, source, target, cost=number_at(where, cost), is_one_way=kind == "a")
                )
            case "t", [node]:
                terminals.append(node)
            case "root", [node]:
                root = [node]
            case "e" | "a" | "t", _:
                raise InputError(f"{where}: expected `E source target cost` or `T node`")
            case "section", [title, *_] if title.lower() not in ("comment", "comments", "graph", "terminals"):
                draft.note("section(s) were ignored", " ".join(rest))
            case "eof", _:
                is_whole = True
    if not is_whole:
        raise InputError(f"{name}: has no EOF line; the file may be cut short")
    require_count(name, "edges", stated.get("edges", 0) + stated.get("arcs", 0), len(links))
    require_count(name, "terminals", stated.get("terminals", 0), len(terminals))
    if not 0 < stated.get("nodes", 0) <= len(text):
        raise InputError(f"{name}: its `Nodes` line is missing, or announces far more than the file can link")
    draft.nodes += (NodeDraft(name, str(node + 1)) for node in range(int(stated["nodes"])))
    draft.links += links
    if len(group := list(dict.fromkeys(root + terminals))) > 1:
        draft.problem = {"type": "multicast", "source": group[0], "destinations": group[1:], "bandwidth": 1}
