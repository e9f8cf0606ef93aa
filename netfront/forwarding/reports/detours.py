"""What one policy does to its pair's traffic."""

from typing import Any

import numpy as np

from netfront.core.arrays import Floats, ints
from netfront.core.numbers import rounded
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.traffic.splits import add_shares, delays_of, new_split_cache

_LEAST_SHARE = 1e-9
"""A channel's share of the traffic must move by more than this to be listed. Less is only rounding."""


class Detours:
    """Describes policies, each in its pair's busiest period and with no failure."""

    def __init__(self, scenarios: Scenarios) -> None:
        self._scenarios = scenarios
        self._cache = new_split_cache(scenarios, with_failures=False)
        self._window_of_period = scenarios.window_of_period()

    def describe(self, source: int, target: int, waypoints: list[int]) -> dict[str, Any]:
        """The pair's bandwidth, its mean delay without and with the policy, and the channels that differ."""
        by_period = self._bandwidth_by_period(source, target)
        bandwidth = float(by_period.max())
        window = int(self._window_of_period[by_period.argmax()])
        direct = ints([source, target])
        steered = ints([source, *waypoints, target])
        gained_share = np.zeros(len(self._scenarios.graph.capacity))
        add_shares(self._cache, window, steered, 1.0, gained_share)
        add_shares(self._cache, window, direct, -1.0, gained_share)
        delay_before, _ = delays_of(self._cache, window, direct)
        delay_after, _ = delays_of(self._cache, window, steered)
        return {
            "bandwidth": rounded(bandwidth),
            "delay_before": rounded(delay_before),
            "delay_after": rounded(delay_after),
            "relieves": self._channels_with(-gained_share, bandwidth),
            "loads": self._channels_with(gained_share, bandwidth),
        }

    def _bandwidth_by_period(self, source: int, target: int) -> Floats:
        """A pair that has no demand gets a single period without traffic."""
        scenarios = self._scenarios
        key = source * scenarios.graph.node_count + target
        pair = np.searchsorted(scenarios.pair_keys, key)
        is_known = pair < len(scenarios.pair_keys) and scenarios.pair_keys[pair] == key
        return scenarios.bandwidth[pair] if is_known else np.zeros(1)

    def _channels_with(self, shares: Floats, bandwidth: float) -> list[dict[str, Any]]:
        """Describe each channel whose share is positive, with the bandwidth that this share comes to."""
        graph = self._scenarios.graph
        return [
            graph.describe(graph.channel_arc[channel]) | {"bandwidth": rounded(shares[channel] * bandwidth)}
            for channel in np.flatnonzero(shares > _LEAST_SHARE).tolist()
        ]
