"""REPETITA's graph and demand files: one-way links, in kbit/s and microseconds, and nodes by position."""

from collections import Counter

from netfront.core.documents import InputError
from netfront.formats.draft.facts import DemandDraft, Draft, LinkDraft, Matrix, NodeDraft
from netfront.formats.draft.lines import number_at, numbered_words, require_count
from netfront.formats.draft.quantities import RATE, TIME

_SHORTEST_BACKBONE_MS = 0.1  # 20 km
_COLUMNS = {"NODES": "label x y", "EDGES": "label src dest weight bw delay", "DEMANDS": "label src dest bw"}


def read_repetita(name: str, text: str, draft: Draft) -> None:
    section, stated, found = "", {}, Counter[str]()
    demands, delays = [], []
    capacity_size, bandwidth_size = (draft.size_of(role, RATE, "1e-3") for role in ("capacity", "bandwidth"))
    delay_size = draft.size_of("delay", TIME, "1e-3")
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
                link = LinkDraft(where, source, target, label, number_at(where, rate, capacity_size))
                link.cost, link.delay = number_at(where, weight), number_at(where, delay, delay_size)
                delays.append(link.delay)
                link.metric = link.cost
                draft.links.append(link)
                draft.link_model = "directed"
            case "DEMANDS", [label, source, target, rate]:
                demands.append(
                    DemandDraft(where, source, target, number_at(where, rate, bandwidth_size), label)
                )
            case _:
                raise InputError(f"{where}: expected `{_COLUMNS.get(section, 'NODES count')}`")
        found[section] += 1
    for section, announced in stated.items():
        require_count(name, section.lower(), announced, found[section])
    if "DEMANDS" in stated:
        draft.matrices.append(Matrix(name, demands))
    if 0 < max(delays, default=0) < _SHORTEST_BACKBONE_MS:
        draft.remarks.append(
            f"{name}: its delays were read as microseconds, as the "
            "format has them, but are so small that they are "
            "likely ms; if so, say it with the option units"
        )
