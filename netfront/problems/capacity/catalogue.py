"""All that is on offer, checked against the network."""

import numpy as np

from netfront.core.arrays import floats, ints
from netfront.core.documents import InputError, examples_of, look_up, require_unique
from netfront.core.network import KM_PER_MS, Link, Network
from netfront.core.offers import MOST_UNITS, Offer
from netfront.problems.capacity.schema import Capacity


class Catalogue:
    """The job's offers and then its modules, link by link. Raises InputError if they do not fit."""

    def __init__(self, network: Network, problem: Capacity) -> None:
        self.offers = problem.offers + _module_offers(network, problem)
        require_unique("problem.offers", (offer.id for offer in self.offers))
        self.new_links = [_new_link(offer) for offer in self.offers if offer.link is None]
        existing = {link.id: place for place, link in enumerate(network.links)}
        nodes = {node.id: place for place, node in enumerate(network.nodes)}
        for link in self.new_links:
            where = f"problem.offers: offer {link.id!r}"
            if link.id in existing:
                raise InputError(f"{where} builds a link, but a link has that id already; give it another")
            if look_up(nodes, link.source, where, "node") == look_up(nodes, link.target, where, "node"):
                raise InputError(f"{where} joins node {link.source!r} to itself; remove it")
        self.network = network.model_copy(update={"links": network.links + self.new_links})
        """With every new link after the existing ones."""

        built = {link.id: place for place, link in enumerate(self.new_links, len(existing))}
        self.link = ints(
            [
                built[offer.id]
                if offer.link is None
                else look_up(existing, offer.link, f"link of offer {offer.id!r}", "link")
                for offer in self.offers
            ]
        )
        self.capacity, self.price, self.setup_price = (
            floats([getattr(offer, name) for offer in self.offers])
            for name in ("capacity", "price", "setup_price")
        )
        self.max_count = ints([offer.max_count or MOST_UNITS for offer in self.offers])
        self.is_new = np.arange(len(self.network.links)) >= len(existing)
        self.installed = floats([link.capacity for link in self.network.links]) * ~self.is_new

    def warnings(self) -> list[str]:
        new_part = self.network.model_copy(update={"links": self.new_links})
        bare = [link.id for link in self.new_links if link.metric is None]
        reason = "have no metric, and get 1, which may draw most traffic to them"
        return new_part.warnings() + (
            [f"{len(bare)} new link(s) {reason}: {examples_of(bare)}"] if bare else []
        )


def _new_link(offer: Offer) -> Link:
    fields = {"id", "source", "target", "capacity", "metric", "reverse_metric", "delay", "risk_groups"}
    return Link.parse(offer.model_dump(include=fields, exclude_none=True))


def _module_offers(network: Network, problem: Capacity) -> list[Offer]:
    nodes, offers = {node.id: node for node in network.nodes}, []
    require_unique("problem.modules: capacity", (module.capacity for module in problem.modules))
    for link, delay in zip(network.links, network.link_delays(), strict=True) if problem.modules else ():
        km = nodes[link.source].km_to(nodes[link.target])
        for module in problem.modules:
            price = module.price + module.price_per_km * (delay * KM_PER_MS if km is None else km)
            name = f"{link.id}+{module.capacity:.12g}"
            offers.append(Offer.model_construct(id=name, link=link.id, capacity=module.capacity, price=price))
    return offers
