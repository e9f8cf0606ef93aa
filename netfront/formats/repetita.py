"""REPETITA's graph and demand files: one-way links, in kbit/s and microseconds, and nodes by position."""

from collections import Counter

from netfront.core.documents import InputError
from netfront.formats.draft import DemandDraft, Draft, LinkDraft, NodeDraft
from netfront.formats.lines import number_at, numbered_words, require_count

_COLUMNS = {"NODES": "label x y", "EDGES": "label src dest weight bw delay", "DEMANDS": "label src dest bw"}


def read_repetita(name: str, text: str, draft: Draft) -> None:
    section, stated, found = "", {}, Counter[str]()
    for where, words in numbered_words(name, text):
        if words[0] == "label":
            continue
        match section, words:
            case _, [("NODES" | "EDGES" | "DEMANDS") as title, count]:
                section, stated[title] = title, number_at(where, count)
                continue
            case "NODES", [label, x, y]:
                position = number_at(where, x), number_at(where, y)
                draft.nodes.append(NodeDraft(where, str(found[section]), label, position=position))
            case "EDGES", [label, source, target, weight, rate, delay]:
                link = LinkDraft(where, source, target, label, number_at(where, rate, "1e-3"))
                link.cost, link.delay = number_at(where, weight), number_at(where, delay, "1e-3")
                link.metric = link.cost
                draft.links.append(link)
                draft.link_model = "directed"
            case "DEMANDS", [label, source, target, rate]:
                draft.demands.append(
                    DemandDraft(where, source, target, number_at(where, rate, "1e-3"), label)
                )
            case _:
                raise InputError(f"{where}: expected `{_COLUMNS.get(section, 'NODES count')}`")
        found[section] += 1
    for section, announced in stated.items():
        require_count(name, section.lower(), announced, found[section])
