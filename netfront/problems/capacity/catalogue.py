"""All that is on offer, checked against the network."""

import numpy as np

from netfront.core.arrays import Ints, floats, ints
from netfront.core.documents import InputError, examples_of, look_up, require_unique
from netfront.core.network import KM_PER_MS, Link, Network
from netfront.core.offers import MOST_UNITS, Offer
from netfront.problems.capacity.schema import Capacity


class Catalogue:
    """The job's offers, and then one for each module on each link. Raises InputError if they do not fit."""

    def __init__(self, network: Network, problem: Capacity) -> None:
        self.offers = problem.offers + _module_offers(network, problem)
        require_unique("problem.offers", (offer.id for offer in self.offers))
        self.new_links = [_new_link(offer) for offer in self.offers if offer.link is None]
        _check_new_links(network, self.new_links)
        self.network = network.model_copy(update={"links": network.links + self.new_links})
        """The network with every new link added after the existing ones."""

        # These arrays have a cell for each offer.
        self.link = self._link_of_each_offer(network)
        self.capacity = floats([offer.capacity for offer in self.offers])
        self.price = floats([offer.price for offer in self.offers])
        self.setup_price = floats([offer.setup_price for offer in self.offers])
        self.max_count = ints([offer.max_count or MOST_UNITS for offer in self.offers])

        # These arrays have a cell for each link.
        self.is_new = np.arange(len(self.network.links)) >= len(network.links)
        self.installed = floats([link.capacity for link in self.network.links]) * ~self.is_new

    def _link_of_each_offer(self, network: Network) -> Ints:
        existing = {link.id: place for place, link in enumerate(network.links)}
        new = {link.id: place for place, link in enumerate(self.new_links, len(existing))}

        def link_of(offer: Offer) -> int:
            if offer.link is None:
                return new[offer.id]
            return look_up(existing, offer.link, f"link of offer {offer.id!r}", "link")

        return ints([link_of(offer) for offer in self.offers])

    def warnings(self) -> list[str]:
        """What is assumed about the new links."""
        warnings = self.network.model_copy(update={"links": self.new_links}).warnings()
        without_metric = [link.id for link in self.new_links if link.metric is None]
        if without_metric:
            reason = "have no metric, and get 1, which may draw most traffic to them"
            warnings.append(f"{len(without_metric)} new link(s) {reason}: {examples_of(without_metric)}")
        return warnings


def _new_link(offer: Offer) -> Link:
    fields = {"id", "source", "target", "capacity", "metric", "reverse_metric", "delay", "risk_groups"}
    return Link.parse(offer.model_dump(include=fields, exclude_none=True))


def _check_new_links(network: Network, new_links: list[Link]) -> None:
    existing_ids = {link.id for link in network.links}
    nodes = {node.id: place for place, node in enumerate(network.nodes)}
    for link in new_links:
        where = f"problem.offers: offer {link.id!r}"
        if link.id in existing_ids:
            raise InputError(f"{where} builds a link, but a link has that id already; give it another")
        if look_up(nodes, link.source, where, "node") == look_up(nodes, link.target, where, "node"):
            raise InputError(f"{where} joins node {link.source!r} to itself; remove it")


def _module_offers(network: Network, problem: Capacity) -> list[Offer]:
    if not problem.modules:
        return []
    require_unique("problem.modules: capacity", (module.capacity for module in problem.modules))
    nodes = {node.id: node for node in network.nodes}
    offers = []
    for link, delay in zip(network.links, network.link_delays(), strict=True):
        km = nodes[link.source].km_to(nodes[link.target])
        if km is None:
            km = delay * KM_PER_MS
        for module in problem.modules:
            price = module.price + module.price_per_km * km
            name = f"{link.id}+{module.capacity:.12g}"
            offers.append(Offer.model_construct(id=name, link=link.id, capacity=module.capacity, price=price))
    return offers
