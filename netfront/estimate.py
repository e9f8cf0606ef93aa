"""Traffic for a network that has none."""

from collections.abc import Mapping
from typing import Any

from netfront.core.network import Network
from netfront.estimation.schema import EstimateRequest, Method


def estimate_traffic(
    network: Network | Mapping[str, Any], method: Method = "gravity", **fields: Any
) -> dict[str, Any]:
    """Make up a traffic matrix, or fit one to measured loads. Raises InputError.

    Args:
        network: with each link's `metric`, or else its `cost`.
        method: `gravity`, `uniform` or `link_loads`.
        fields: `peak_utilization` and `weights`; or for `link_loads`, `loads` and `totals`.

        Returns: `demands`, `warnings`, and for `link_loads` the `residual`: the share of the measurements
        that is missed.

    Example:
        >>> network = netfront.read_files("examples/routing.json").network
        >>> demands = netfront.estimate_traffic(network, peak_utilization=0.5)["demands"]
        >>> round(netfront.simulate(network, demands)["values"]["max_utilization"], 6)
        0.5
    """
    return run_estimate(Network.parse(network, "network"), EstimateRequest.parse(fields | {"method": method}))


def run_estimate(network: Network, request: EstimateRequest) -> dict[str, Any]:
    from netfront.estimation.estimator import Estimator  # loads the compiler

    return Estimator(network, request).estimate()
