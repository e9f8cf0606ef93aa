"""SNDlib's native and XML formats. A file holds a network with its demands, or else demands alone.

Each file is first read into a draft of its own, in the file's unit, which may be stated anywhere in it.
That draft is then converted and merged into the import's.
"""

import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from netfront.core.documents import InputError, brief
from netfront.formats.draft.facts import DemandDraft, Draft, LinkDraft, Matrix, NodeDraft
from netfront.formats.draft.lines import number_at, numbered_words
from netfront.formats.draft.quantities import RATE, scaled, squeezed
from netfront.formats.draft.text import tidy

_PATHS_IGNORED = "demand(s) have admissible paths, which were ignored"

_LINE_OF_SECTION = {
    "NODES": "id ( x y )",
    "LINKS": "id ( source target ) capacity capacity_cost routing_cost setup_cost ( modules )",
    "DEMANDS": "id ( source target ) routing_unit value max_path_length",
}
"""The words of a line in each section of the native format, which an error shows as what was expected."""

_BRACKET = re.compile(r"([()])")
"""Matches a round bracket, so that "(A B)" can be spaced out into the four words of "( A B )"."""


def read_sndlib_native(name: str, text: str, draft: Draft) -> None:
    """Add a file in SNDlib's native format, which has sections in round brackets, to the draft."""
    file_draft = Draft()
    meta = {}
    section = ""
    depth = 0
    for where, words in numbered_words(name, _BRACKET.sub(r" \1 ", text), comments="#?"):
        if depth == 0:
            section = words[0]
        elif section == "META" and words[1:2] == ["="]:
            meta[words[0]] = "".join(words[2:])
        elif section in _LINE_OF_SECTION and words != [")"]:
            _read_native_line(section, where, words, file_draft)
        elif section == "ADMISSIBLE_PATHS" and depth == 1 and words != [")"]:
            file_draft.note(_PATHS_IGNORED, words[0])
        depth += words.count("(") - words.count(")")
    if depth:
        raise InputError(f"{name}: section {brief(section)} is never closed; the file may be cut short")
    _merge(name, file_draft, meta, draft)


def _read_native_line(section: str, where: str, words: list[str], file_draft: Draft) -> None:
    """Add the node, the link or the demand on one line to the file's draft."""
    match section, words:
        case "NODES", [node_id]:
            file_draft.nodes.append(NodeDraft(where, node_id))
        case "NODES", [node_id, "(", x, y, ")"]:
            position = number_at(where, x), number_at(where, y)
            file_draft.nodes.append(NodeDraft(where, node_id, position=position))
        case "LINKS", [link_id, "(", source, target, ")", capacity, _, cost, setup, "(", *modules, ")"]:
            if len(modules) % 2:  # Each module is a capacity and a price.
                raise _unexpected_line_error(where, section)
            link = LinkDraft(where, source, target, link_id)
            link.capacity = number_at(where, capacity)
            link.cost = number_at(where, cost)
            numbers = [number_at(where, word) for word in modules]
            module_capacities = numbers[0::2]
            module_prices = numbers[1::2]
            link.module_capacity = module_capacities[0] if modules else None
            file_draft.links.append(link)
            setup_price = number_at(where, setup)
            _add_offers(file_draft, link, zip(module_capacities, module_prices, strict=True), setup_price)
        case "DEMANDS", [demand_id, "(", source, target, ")", routing_unit, value, hop_limit]:
            bandwidth = number_at(where, value) * number_at(where, routing_unit)
            _add_demand(file_draft, DemandDraft(where, source, target, bandwidth, demand_id), hop_limit)
        case _:
            raise _unexpected_line_error(where, section)


def _unexpected_line_error(where: str, section: str) -> InputError:
    return InputError(f"{where}: expected `{_LINE_OF_SECTION[section]}`")


def read_sndlib_xml(name: str, root: Element, draft: Draft) -> None:
    """Add a file in SNDlib's XML format to the draft."""
    file_draft = Draft()
    for nodes in root.iterfind("networkStructure/nodes"):
        is_geographical = nodes.get("coordinatesType") == "geographical"
        for element in nodes.iterfind("node"):
            file_draft.nodes.append(_xml_node(name, element, is_geographical, draft))
    for element in root.iterfind("networkStructure/links/link"):
        _add_xml_link(name, element, file_draft)
    for element in root.iterfind("demands/demand"):
        _add_xml_demand(name, element, file_draft)
    meta = {element.tag: tidy(element.text or "") for element in root.iterfind("meta/*")}
    _merge(name, file_draft, meta, draft)


def _xml_node(name: str, element: Element, is_geographical: bool, draft: Draft) -> NodeDraft:
    """Return the node of a <node> element. Its coordinates are kept only if they are degrees."""
    where = _where(name, element)
    node = NodeDraft(where, element.get("id", ""))
    x = _optional_number(where, element, "coordinates/x")
    y = _optional_number(where, element, "coordinates/y")
    if is_geographical:
        node.lon = x
        node.lat = y
    elif x is not None:
        draft.note("node(s) have pixel coordinates, which were ignored", node.id)
    return node


def _add_xml_link(name: str, element: Element, file_draft: Draft) -> None:
    """Add the link of a <link> element, and an offer for each of its modules, to the file's draft."""
    where = _where(name, element)
    source = _required_text(where, element, "source")
    target = _required_text(where, element, "target")
    link = LinkDraft(where, source, target, element.get("id"))
    link.capacity = _optional_number(where, element, "preInstalledModule/capacity")
    link.cost = _optional_number(where, element, "routingCost")
    link.module_capacity = _optional_number(where, element, "additionalModules/addModule/capacity")
    file_draft.links.append(link)
    modules = []
    for module in element.iterfind("additionalModules/addModule"):
        where_module = _where(name, module)
        capacity = _optional_number(where_module, module, "capacity") or 0
        price = _optional_number(where_module, module, "cost") or 0
        modules.append((capacity, price))
    setup_price = _optional_number(where, element, "setupCost") or 0
    _add_offers(file_draft, link, modules, setup_price)


def _add_xml_demand(name: str, element: Element, file_draft: Draft) -> None:
    where = _where(name, element)
    source = _required_text(where, element, "source")
    target = _required_text(where, element, "target")
    value = number_at(where, _required_text(where, element, "demandValue"))
    routing_unit = _optional_number(where, element, "routingUnit") or 1
    demand = DemandDraft(where, source, target, value * routing_unit, element.get("id"))
    _add_demand(file_draft, demand, hop_limit=element.findtext("maxPathLength", "UNLIMITED"))
    if element.find("admissiblePaths/admissiblePath") is not None:
        file_draft.note(_PATHS_IGNORED, demand.id or "")


def _where(name: str, element: Element) -> str:
    """Return the words by which a message points to an element of the file `name`."""
    return f"{name}, {element.tag} {brief(element.get('id'))}"


def _required_text(where: str, element: Element, path: str) -> str:
    """Return the text at a path below an element. Raises InputError if it is missing or empty."""
    text = tidy(element.findtext(path, ""))
    if not text:
        raise InputError(f"{where}: <{path}> is missing")
    return text


def _optional_number(where: str, element: Element, path: str) -> float | None:
    """Return the number at a path below an element, or None if there is no element at that path."""
    if element.find(path) is None:
        return None
    return number_at(where, _required_text(where, element, path))


def _add_demand(file_draft: Draft, demand: DemandDraft, hop_limit: str) -> None:
    """Add a demand to the file's draft, and warn if it has a limit on hops, which Netfront cannot keep."""
    file_draft.demands.append(demand)
    if hop_limit.strip() != "UNLIMITED":
        file_draft.note(
            "demand(s) have a limit on hops, which was ignored; max_delay can stand in", demand.id or ""
        )


def _add_offers(
    file_draft: Draft, link: LinkDraft, modules: Iterable[tuple[float, float]], setup_price: float
) -> None:
    """Add an offer for each module that can be bought for a link. A module is a capacity and a price."""
    if not link.id or link.source == link.target:
        return
    for capacity, price in modules:
        if capacity > 0:
            offer = {"link": link.id, "capacity": capacity, "price": price}
            if setup_price:
                offer["setup_price"] = setup_price
            file_draft.offers.append((link.where, offer))


def _merge(name: str, file_draft: Draft, meta: dict[str, str], draft: Draft) -> None:
    """Convert one file's draft to Mbit/s, and add it to the import's. `meta` holds its unit and its time."""
    unit = squeezed(meta.get("unit", "")).replace("persec", "")  # SNDlib writes Mbit/s as MBITPERSEC.
    stated_unit_size = RATE.get(unit)
    capacity_unit_size = draft.unit_size_of("capacity", RATE, stated_unit_size or "1")
    bandwidth_unit_size = draft.unit_size_of("bandwidth", RATE, stated_unit_size or "1")
    draft.remarks += file_draft.warnings()
    if stated_unit_size is None:
        draft.note("file(s) name no unit that is known, and were read as Mbit/s", name)
    _complete_links(file_draft.links, capacity_unit_size)
    for demand in file_draft.demands:
        demand.bandwidth = scaled(demand.bandwidth, bandwidth_unit_size)
    for _, offer in file_draft.offers:
        offer["capacity"] = scaled(offer["capacity"], capacity_unit_size)
    draft.offers += file_draft.offers
    if file_draft.links:
        draft.nodes += file_draft.nodes
        draft.links += file_draft.links
        draft.sample_demands += file_draft.demands
    else:
        # A file without links is a traffic matrix, whose nodes only repeat those of its network.
        draft.matrices.append(Matrix(name, file_draft.demands, meta.get("time") or None))


def _complete_links(links: list[LinkDraft], unit_size: str) -> None:
    """Convert the links' capacities to Mbit/s, and make the links two-way.

    SNDlib writes zero for a value that is not given. So a capacity of zero is dropped, and so are the costs
    if all of them are zero.
    """
    has_costs = any(link.cost for link in links)
    for link in links:
        link.capacity = scaled(link.capacity, unit_size) if link.capacity else None
        link.module_capacity = scaled(link.module_capacity, unit_size) if link.module_capacity else None
        if not has_costs:
            link.cost = None
        link.is_one_way = False
