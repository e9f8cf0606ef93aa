"""SNDlib's native and XML formats: networks, and matrices that have demands only."""

import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from netfront.core.documents import InputError, brief
from netfront.formats.draft.facts import DemandDraft, Draft, LinkDraft, Matrix, NodeDraft
from netfront.formats.draft.lines import number_at, numbered_words
from netfront.formats.draft.quantities import RATE, scaled, squeezed
from netfront.formats.draft.text import tidy

_PATHS_IGNORED = "demand(s) have admissible paths, which were ignored"
_SHAPES = {
    "NODES": "id ( x y )",
    "LINKS": "id ( source target ) capacity capacity_cost routing_cost setup_cost ( modules )",
    "DEMANDS": "id ( source target ) routing_unit value max_path_length",
}


def read_native(name: str, text: str, draft: Draft) -> None:
    part, section, depth, meta = Draft(), "", 0, {}
    for where, words in numbered_words(name, re.sub(r"([()])", r" \1 ", text), comments="#?"):
        if depth == 0:
            section = words[0]
        elif section == "META" and words[1:2] == ["="]:
            meta[words[0]] = "".join(words[2:])
        elif section in _SHAPES and words != [")"]:
            _read_line(section, where, words, part)
        elif section == "ADMISSIBLE_PATHS" and depth == 1 and words != [")"]:
            part.note(_PATHS_IGNORED, words[0])
        depth += words.count("(") - words.count(")")
    if depth:
        raise InputError(f"{name}: section {brief(section)} is never closed; the file may be cut short")
    _merge(name, part, meta, draft)


def _read_line(section: str, where: str, words: list[str], part: Draft) -> None:
    match section, words:
        case "NODES", [name]:
            part.nodes.append(NodeDraft(where, name))
        case "NODES", [name, "(", x, y, ")"]:
            part.nodes.append(NodeDraft(where, name, position=(number_at(where, x), number_at(where, y))))
        case "LINKS", [name, "(", source, target, ")", capacity, _, cost, setup, "(", *modules, ")"] if (
            len(modules) % 2 == 0
        ):
            link = LinkDraft(
                where, source, target, name, number_at(where, capacity), cost=number_at(where, cost)
            )
            link.module_capacity = number_at(where, modules[0]) if modules else None
            part.links.append(link)
            numbers = [number_at(where, word) for word in modules]
            _add_offers(part, link, zip(numbers[::2], numbers[1::2], strict=True), number_at(where, setup))
        case "DEMANDS", [name, "(", source, target, ")", routing_unit, value, most_hops]:
            bandwidth = number_at(where, value) * number_at(where, routing_unit)
            _add_demand(part, DemandDraft(where, source, target, bandwidth, name), most_hops)
        case _:
            raise InputError(f"{where}: expected `{_SHAPES[section]}`")


def read_sndlib_xml(name: str, root: Element, draft: Draft) -> None:
    def place(element: Element) -> str:
        return f"{name}, {element.tag} {brief(element.get('id'))}"

    def text(element: Element, path: str) -> str:
        if not (found := tidy(element.findtext(path, ""))):
            raise InputError(f"{place(element)}: <{path}> is missing")
        return found

    def number(element: Element, path: str) -> float | None:
        return None if element.find(path) is None else number_at(place(element), text(element, path))

    part = Draft()
    for nodes in root.iterfind("networkStructure/nodes"):
        for element in nodes.iterfind("node"):
            node = NodeDraft(place(element), element.get("id", ""))
            x, y = number(element, "coordinates/x"), number(element, "coordinates/y")
            if nodes.get("coordinatesType") == "geographical":
                node.lon, node.lat = x, y
            elif x is not None:
                draft.note("node(s) have pixel coordinates, which were ignored", node.id)
            part.nodes.append(node)
    for element in root.iterfind("networkStructure/links/link"):
        link = LinkDraft(place(element), text(element, "source"), text(element, "target"), element.get("id"))
        link.capacity, link.cost = (
            number(element, "preInstalledModule/capacity"),
            number(element, "routingCost"),
        )
        link.module_capacity = number(element, "additionalModules/addModule/capacity")
        part.links.append(link)
        modules = element.iterfind("additionalModules/addModule")
        sizes_and_prices = [
            (number(module, "capacity") or 0, number(module, "cost") or 0) for module in modules
        ]
        _add_offers(part, link, sizes_and_prices, number(element, "setupCost") or 0)
    for element in root.iterfind("demands/demand"):
        source, target, value = (text(element, tag) for tag in ("source", "target", "demandValue"))
        bandwidth = number_at(place(element), value) * (number(element, "routingUnit") or 1)
        demand = DemandDraft(place(element), source, target, bandwidth, element.get("id"))
        _add_demand(part, demand, element.findtext("maxPathLength", "UNLIMITED"))
        if element.find("admissiblePaths/admissiblePath") is not None:
            part.note(_PATHS_IGNORED, demand.id or "")
    _merge(name, part, {item.tag: tidy(item.text or "") for item in root.iterfind("meta/*")}, draft)


def _add_demand(part: Draft, demand: DemandDraft, most_hops: str) -> None:
    part.demands.append(demand)
    if most_hops.strip() != "UNLIMITED":
        part.note(
            "demand(s) have a limit on hops, which was ignored; max_delay can stand in", demand.id or ""
        )


def _add_offers(
    part: Draft, link: LinkDraft, modules: Iterable[tuple[float, float]], setup_price: float
) -> None:
    """Each module is a capacity and a price."""
    setup = {"setup_price": setup_price} if setup_price else {}
    for capacity, price in modules:
        if link.id and link.source != link.target and capacity > 0:
            part.offers.append((link.where, {"link": link.id, "capacity": capacity, "price": price} | setup))


def _merge(name: str, part: Draft, meta: dict[str, str], draft: Draft) -> None:
    """SNDlib writes zero for "not given"."""
    size = RATE.get(squeezed(meta.get("unit", "")).replace("persec", ""))
    rate_size, demand_size = (draft.size_of(role, RATE, size or "1") for role in ("capacity", "bandwidth"))
    draft.remarks += part.warnings()
    if size is None:
        draft.note("file(s) name no unit that is known, and were read as Mbit/s", name)
    has_costs = any(link.cost for link in part.links)
    for link in part.links:
        link.capacity = scaled(link.capacity, rate_size) if link.capacity else None
        link.module_capacity = scaled(link.module_capacity, rate_size) if link.module_capacity else None
        link.cost, link.is_one_way = link.cost if has_costs else None, False
    for demand in part.demands:
        demand.bandwidth = scaled(demand.bandwidth, demand_size)
    for _, offer in part.offers:
        offer["capacity"] = scaled(offer["capacity"], rate_size)
    draft.offers += part.offers
    draft.nodes += part.nodes if part.links else []  # a matrix repeats its network's nodes
    draft.links += part.links
    if part.links:
        draft.sample_demands += part.demands
    else:
        draft.matrices.append(Matrix(name, part.demands, meta.get("time") or None))
