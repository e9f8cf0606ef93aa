"""The shape of the `details` of a routing."""

from netfront.model.details import Answer, PlannedChannel


class RoutedDemand(Answer):
    """A demand on its path."""

    id: str
    nodes: list[str]
    bandwidth: float
    delay: float
    moved: bool
    """Whether the demand has a `current_path`, and this plan puts it on another path."""


class RoutingDetails(Answer):
    """Figures for each channel and each demand."""

    channels: list[PlannedChannel]
    demands: list[RoutedDemand]
