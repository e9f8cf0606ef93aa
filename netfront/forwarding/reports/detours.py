"""What one policy does to its pair's traffic."""

from typing import Any

import numpy as np

from netfront.core.arrays import ints
from netfront.core.numbers import rounded
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.traffic.splits import add_shares, delays_of, new_splits

_ROUNDING = 1e-9  # of a share


class Detours:
    """Each is described in its pair's busiest period, with no failure."""

    def __init__(self, scenarios: Scenarios) -> None:
        self.scenarios, self.splits = scenarios, new_splits(scenarios, with_failures=False)
        self.window_of = scenarios.window_of_period()

    def describe(self, source: int, target: int, waypoints: list[int]) -> dict[str, Any]:
        """Its bandwidth, its mean delay without and with the policy, and the channels that lose and gain."""
        scenarios, graph = self.scenarios, self.scenarios.graph
        key = source * graph.node_count + target
        pair = np.searchsorted(scenarios.pair_keys, key)
        has_traffic = pair < len(scenarios.pair_keys) and scenarios.pair_keys[pair] == key
        by_period = scenarios.bandwidth[pair] if has_traffic else np.zeros(1)
        bandwidth, window = float(by_period.max()), int(self.window_of[by_period.argmax()])
        direct, steered, gained = (
            ints([source, target]),
            ints([source, *waypoints, target]),
            np.zeros(len(graph.capacity)),
        )
        add_shares(self.splits, window, steered, 1.0, gained)
        add_shares(self.splits, window, direct, -1.0, gained)

        def channels(sign: int) -> list[dict[str, Any]]:
            return [
                graph.describe(graph.channel_arc[channel])
                | {"bandwidth": rounded(sign * gained[channel] * bandwidth)}
                for channel in np.flatnonzero(sign * gained > _ROUNDING).tolist()
            ]

        return {
            "bandwidth": rounded(bandwidth),
            "delay_before": rounded(delays_of(self.splits, window, direct)[0]),
            "delay_after": rounded(delays_of(self.splits, window, steered)[0]),
            "relieves": channels(-1),
            "loads": channels(1),
        }
