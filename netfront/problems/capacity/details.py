"""What the `details` of purchases say."""

from netfront.model.details import Arc, IpDetails


class Purchase(Arc):
    """Units of one offer, with the `failure` and the `slot` in which their link is fullest."""

    offer: str
    is_new: bool
    count: int
    unit_capacity: float
    unit_price: float
    setup_price: float
    price: float
    capacity_before: float
    capacity_after: float
    worst_load: float
    worst_utilization: float
    failure: str | None
    slot: int
    is_capacity_assumed: bool
    """Whether `capacity_before` is only a stand-in."""


class CapacityDetails(IpDetails):
    """Figures for each channel and each purchase."""

    purchases: list[Purchase]
