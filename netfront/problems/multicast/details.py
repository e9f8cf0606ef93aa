"""The shape of a multicast plan's `details`."""

from netfront.model.details import Answer, Arc


class Destination(Answer):
    """A member of the multicast group, and its path from the source."""

    id: str
    nodes: list[str]
    links: list[str]
    delay: float
    """The delay of the path from the source, in ms."""


class TreeLink(Arc):
    """A link of the tree, in the direction that leads away from the source."""

    utilization: float
    """The stream and the link's existing load together, as a share of its capacity."""


class MulticastDetails(Answer):
    """Figures for each destination and each link of the tree."""

    destinations: list[Destination]
    links: list[TreeLink]
