"""How much time and memory a simulation takes, estimated before anything is built."""

from dataclasses import dataclass
from typing import Self

from netfront.core.network import Network
from netfront.forwarding.scenarios.conditions import Conditions


@dataclass(frozen=True)
class SimulationSize:
    """The counts that decide what a simulation costs. They can be told from input that is not checked yet."""

    nodes: int
    links: int
    pairs: int
    periods: int
    windows: int
    failures: int

    @classmethod
    def of(cls, network: Network | None, conditions: Conditions, with_failures: bool) -> Self:
        nodes = len(network.nodes) if network else 0
        links = network.links if network else []
        periods = _period_count(conditions)
        # Each piece of maintenance can change the links that are down twice: at its start and at its end.
        windows = min(periods, 2 * len(conditions.maintenance) + 1)
        risk_groups = {group for link in links for group in link.risk_groups}
        counts = {"links": len(links), "risk_groups": len(risk_groups), "nodes": nodes}
        failures = sum(counts[kind] for kind in set(conditions.failures)) if with_failures else 0
        pairs = min(len(conditions.required_demands()) + len(conditions.current_policies), nodes**2)
        return cls(nodes, len(links), pairs, periods, windows, failures)

    def work(self) -> int:
        """A figure that the time of a simulation grows with. The service's limit is set in this unit."""
        return self.nodes**2 * self.periods * (1 + self.failures)

    def forwarding_state_bytes(self) -> float:
        """The memory for all routers' next hops in each window, and for their traffic in each period."""
        next_hops = self.windows * (16 * self.nodes + 24 * self.links)
        traffic = 16 * self.nodes * self.periods
        return self.nodes * (next_hops + traffic)

    def simulator_bytes(self) -> float:
        """The memory of a simulator, which holds one forwarding state with no failure and one with."""
        tables = self.periods * (48 * self.pairs + 80 * self.links + 32 * self.failures)
        documents = 2000 * (self.links + self.pairs)
        return 2 * self.forwarding_state_bytes() + tables + documents

    def reducible(self) -> str:
        """What a user could cut to make the simulation smaller, in words."""
        remedies = [f"the {self.nodes:,} nodes"]
        if self.periods > 1:
            remedies.insert(0, f"the {self.periods:,} time slots (keep the busy ones)")
        if self.failures:
            remedies.insert(0, f"the {self.failures:,} failures (name fewer kinds in `failures`)")
        return " or ".join(remedies)


def _period_count(conditions: Conditions) -> int:
    """A period ends wherever a demand or a piece of maintenance starts or ends, up to the last slot."""
    demands = conditions.required_demands()
    starts = {demand.start for demand in demands}
    ends = {demand.end or 1 for demand in demands}
    maintenance_times = {time for work in conditions.maintenance for time in (work.start, work.end)}
    horizon = max(ends)
    return sum(0 < (time or 0) <= horizon for time in starts | ends | maintenance_times)
