"""Estimating a traffic matrix for a network whose demands are not known."""

from collections.abc import Mapping
from typing import Any

from netfront.core.network import Network
from netfront.estimation.schema import EstimateRequest, Method


def estimate_traffic(
    network: Network | Mapping[str, Any], method: Method = "gravity", **fields: Any
) -> dict[str, Any]:
    """Make up a traffic matrix, or fit one to measured loads. Raises InputError.

    Args:
        network: the network. Traffic is routed by each link's `metric`, or else by its `cost`.
        method: `gravity`, `uniform` or `link_loads`.
        fields: the method's settings. `link_loads` takes `loads` and `totals`, and the other methods take
            `peak_utilization` and `weights`.

    Returns:
        The `demands` and any `warnings`. For `link_loads` there is also the `residual`, which is the share of
        the measurements that the demands fail to match.

    Example:
        >>> network = netfront.read_files("examples/routing.json").network
        >>> demands = netfront.estimate_traffic(network, peak_utilization=0.5)["demands"]
        >>> round(netfront.simulate(network, demands)["values"]["max_utilization"], 6)
        0.5
    """
    parsed_network = Network.parse(network, "network")
    request = EstimateRequest.parse(fields | {"method": method})
    return run_estimate(parsed_network, request)


def run_estimate(network: Network, request: EstimateRequest) -> dict[str, Any]:
    """Return the answer of `estimate_traffic` for input that is already parsed."""
    from netfront.estimation.estimator import Estimator  # This import loads the compiler.

    return Estimator(network, request).estimate()
