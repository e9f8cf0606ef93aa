"""REPETITA's graph and demand files.

Links are one-way, rates are in kbit/s and delays in microseconds. Links and demands refer to a node by its
index in the section NODES.
"""

from collections import Counter

from netfront.core.documents import InputError
from netfront.formats.draft.facts import DemandDraft, Draft, LinkDraft, Matrix, NodeDraft
from netfront.formats.draft.lines import number_at, numbered_words, require_count
from netfront.formats.draft.quantities import RATE, TIME

_MBPS_PER_KBPS = "1e-3"
_MS_PER_MICROSECOND = "1e-3"

_SHORTEST_BACKBONE_MS = 0.1
"""The delay of 20 km of fibre. If every link's delay is below it, the file's unit is probably wrong."""

_LINE_OF_SECTION = {
    "NODES": "label x y",
    "EDGES": "label src dest weight bw delay",
    "DEMANDS": "label src dest bw",
}
"""The words of a line in each section, which an error shows as what was expected."""


def read_repetita(name: str, text: str, draft: Draft) -> None:
    """Add the nodes, links and demands of a REPETITA file to the draft."""
    capacity_unit_size = draft.unit_size_of("capacity", RATE, _MBPS_PER_KBPS)
    bandwidth_unit_size = draft.unit_size_of("bandwidth", RATE, _MBPS_PER_KBPS)
    delay_unit_size = draft.unit_size_of("delay", TIME, _MS_PER_MICROSECOND)
    section = ""
    announced_counts: dict[str, float] = {}
    found_counts: Counter[str] = Counter()
    links = []
    demands = []
    for where, words in numbered_words(name, text):
        if words[0] == "label":
            continue  # This line holds the titles of a section's columns.
        match section, words:
            case _, [("NODES" | "EDGES" | "DEMANDS") as title, count]:
                section = title
                announced_counts[section] = number_at(where, count)
                continue
            case "NODES", [label, x, y]:
                position = number_at(where, x), number_at(where, y)
                draft.nodes.append(NodeDraft(where, str(found_counts[section]), label, position=position))
            case "EDGES", [label, source, target, weight, capacity, delay]:
                link = LinkDraft(where, source, target, label)
                link.capacity = number_at(where, capacity, capacity_unit_size)
                link.metric = number_at(where, weight)
                link.cost = link.metric
                link.delay = number_at(where, delay, delay_unit_size)
                links.append(link)
            case "DEMANDS", [label, source, target, rate]:
                bandwidth = number_at(where, rate, bandwidth_unit_size)
                demands.append(DemandDraft(where, source, target, bandwidth, label))
            case _:
                raise InputError(f"{where}: expected `{_LINE_OF_SECTION.get(section, 'NODES count')}`")
        found_counts[section] += 1
    for section, announced_count in announced_counts.items():
        require_count(name, section.lower(), announced_count, found_counts[section])
    if links:
        _add_links(name, links, draft)
    if "DEMANDS" in announced_counts:
        draft.matrices.append(Matrix(name, demands))


def _add_links(name: str, links: list[LinkDraft], draft: Draft) -> None:
    """Add a file's links to the draft as one-way links, and warn if their delays are implausibly small."""
    draft.links += links
    draft.link_model = "directed"
    longest_delay = max(link.delay or 0 for link in links)
    if 0 < longest_delay < _SHORTEST_BACKBONE_MS:
        draft.remarks.append(
            f"{name}: its delays were read as microseconds, as the format has them, "
            "but are so small that they are likely ms; if so, say it with the option units"
        )
