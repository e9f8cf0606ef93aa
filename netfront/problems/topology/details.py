"""The shape of a topology plan's `details`."""

from netfront.model.details import Answer, Arc


class BuiltLink(Arc):
    """A link of the tree. For a duplex link, the load and utilisation are those of its busier direction."""

    cost: float
    load: float
    """The demands' traffic and the link's existing load together, in Mbit/s."""
    utilization: float


class Site(Answer):
    """A node of the network, with the number of the tree's links that end there."""

    id: str
    ports: int


class TopologyDetails(Answer):
    """Figures for each link of the tree and each site."""

    links: list[BuiltLink]
    sites: list[Site]
