"""The evaluation of new metrics from scratch.

A compact plan has three numbers for each changed link: its place in the network, and its two metrics.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from netfront.core.arrays import IntTable, Longs, ints
from netfront.core.documents import InputError, examples_of, look_up, require_unique
from netfront.core.network import Link, Network
from netfront.core.numbers import rounded
from netfront.forwarding.reports.precision import FLOW_DECIMALS
from netfront.graph.numbering import ARCS_PER_LINK, by_link, forward_arc
from netfront.model.base import Plan, Size, required_network
from netfront.model.ip import Configuration
from netfront.problems.igp_metrics.lans import links_on_lans
from netfront.problems.igp_metrics.rollout import metric_changes
from netfront.problems.igp_metrics.schema import IgpMetrics, MetricsPlan
from netfront.rollout.changes import Changes
from netfront.rollout.model import RolloutModel

_CRITICAL_FOR_PEAK = 12
"""The most failures for which a search keeps all routers' tables, to try its moves on."""
_CRITICAL_FOR_EXCESS = 48
"""An excess takes more of them, because every full channel has a worst failure of its own."""
_MOST_CRITICAL_BYTES = 200e6
"""It gets those further failures only as far as all their tables fit in this much memory."""

_NUMBERS_PER_CHANGE = 3


class IgpMetricsModel(RolloutModel[IgpMetrics]):
    """Checks a job on IGP metrics, and scores new ones."""

    columns = (
        *("link", "source", "target", "old_metric", "metric", "old_reverse_metric", "reverse_metric"),
        *("load_before", "load_after", "moved_bandwidth", "is_old_metric_assumed"),
    )

    def __init__(self, network: Network | None, problem: IgpMetrics) -> None:
        super().__init__(network, problem)
        network = required_network(network, problem)
        self.links = network.links
        self.current_metrics: IntTable = ints([link.metrics() for link in self.links])
        """The metrics on today's routers, with a row for each link and a column for each direction."""
        self.is_free = np.ones(len(self.links), bool)
        """For each link, whether a search may change its metrics."""
        for link in problem.fixed_links:
            self.is_free[look_up(self.graph.link_index, link, "problem.fixed_links", "link")] = False
        if not self.is_free.any():
            raise InputError("problem.fixed_links: every link is fixed, so nothing can change; free some")
        self._hold_lans(network)

    def _hold_lans(self, network: Network) -> None:
        """Keep the search off the links of a LAN. A plan that changes one can still be opened and scored."""
        held = [link for link in links_on_lans(network) if link not in self.problem.fixed_links]
        self.is_free[[self.graph.link_index[link] for link in held]] = False
        if held:
            self.warnings.append(
                f"{len(held)} link(s) keep their metrics, since each shares an interface with another link, "
                f"as on a LAN: {examples_of(held)}"
            )

    @classmethod
    def size(cls, network: Network | None, problem: IgpMetrics) -> Size:
        size = problem.simulation_size(network)
        critical_bytes = critical_failure_count(network, problem) * size.forwarding_state_bytes()
        return Size(
            decisions=ARCS_PER_LINK * size.links,
            state_bytes=2 * size.simulator_bytes()
            + critical_bytes,  # The model and the search have one each.
            plan_bytes=8 * size.links,
            reducible=size.reducible(),
            simulation_size=size.work(),
        )

    def changed_links(self, metrics: IntTable) -> Longs:
        return np.flatnonzero((metrics != self.current_metrics).any(axis=1))

    def compact(self, metrics: IntTable) -> Plan:
        """The compact plan for a table of every link's metrics."""
        changed = self.changed_links(metrics)
        return ints(np.column_stack([changed, metrics[changed]]).ravel())

    def configuration(self, plan: Plan) -> Configuration:
        metric = by_link(self.today.metric).copy()
        changes = _changes_of(plan)
        metric[changes[:, 0]] = changes[:, 1:]
        # The way back along a one-way link stays barred, whatever metric the plan gives it.
        usable = np.where(np.isfinite(self.today.metric), metric.ravel(), np.inf)
        return Configuration(usable, self.today.capacity, self.today.policies)

    def unchanged(self) -> Plan:
        return ints([])

    def own_values(self, plan: Plan) -> dict[str, float]:
        return {"changes": len(_changes_of(plan))}

    def changes(self, plan: Plan) -> Changes:
        return metric_changes(self.graph.link_ids, self.current_metrics, _changes_of(plan))

    def decode(self, plan: Plan) -> dict[str, Any]:
        links = [
            {"id": self.graph.link_ids[link], "metric": metric, "reverse_metric": reverse_metric}
            for link, metric, reverse_metric in _changes_of(plan).tolist()
        ]
        return {"links": links}

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        changes = MetricsPlan.parse(plan, "plan").links
        metrics = self.current_metrics.copy()
        require_unique("plan.links", (change.id for change in changes))
        for change in changes:
            link = look_up(self.graph.link_index, change.id, "plan.links", "link")
            metrics[link] = change.metric, change.reverse_metric or change.metric
            reason = self._fault(link, metrics[link].tolist())
            if reason:
                raise InputError(f"plan.links: link {change.id!r} {reason}")
        return self.compact(metrics)

    def _fault(self, link: int, metrics: list[int]) -> str | None:
        """What forbids giving a link these metrics, if anything."""
        current = self.current_metrics[link].tolist()
        if metrics == current:
            return "has these metrics already; leave it out"
        if self.links[link].id in self.problem.fixed_links:
            return "is among fixed_links; leave it out"
        if self.problem.symmetric and metrics[0] != metrics[1]:
            return "gets two different metrics; give it one, or set symmetric to false"
        new_metrics = [new for new, old in zip(metrics, current, strict=True) if new != old]
        if max(new_metrics) > self.problem.max_metric:
            return f"gets a metric above max_metric ({self.problem.max_metric})"
        return None

    def applied(self, plan: Plan, network: Network) -> Network:
        changes = {change.pop("id"): change for change in self.decode(plan)["links"]}
        links = [
            _with_metrics(link, changes[link.id]) if link.id in changes else link for link in network.links
        ]
        return network.model_copy(update={"links": links})

    def details(self, plan: Plan) -> dict[str, Any]:
        return self.shared_details(plan) | {"links": list(self.rows(plan))}

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        """Describe each changed link, with the loads of its busier direction and slot, with no failure."""
        with self.simulated(self.unchanged()) as simulator:
            before = simulator.flows().reshape(len(self.is_free), -1, len(self.scenarios.slots))
        with self.simulated(plan) as simulator:
            after = simulator.flows().reshape(before.shape)
        for link, metric, reverse_metric in _changes_of(plan).tolist():
            old_metric, old_reverse_metric = self.current_metrics[link].tolist()
            moved = np.abs(after[link] - before[link]).sum(axis=0).max()
            yield self.graph.describe(forward_arc(link)) | {
                "old_metric": old_metric,
                "metric": metric,
                "old_reverse_metric": old_reverse_metric,
                "reverse_metric": reverse_metric,
                "load_before": rounded(before[link].max()),
                "load_after": rounded(after[link].max()),
                "moved_bandwidth": rounded(round(moved, FLOW_DECIMALS)),
                "is_old_metric_assumed": self.links[link].is_assumed("metric"),
            }


def critical_failure_count(network: Network | None, problem: IgpMetrics) -> int:
    """The most failures on which a search tries its moves."""
    size = problem.simulation_size(network)
    if "failure_excess" in problem.objectives:
        affordable = int(_MOST_CRITICAL_BYTES // max(size.forwarding_state_bytes(), 1))
        return min(size.failures, _CRITICAL_FOR_EXCESS, max(affordable, _CRITICAL_FOR_PEAK))
    return min(size.failures, _CRITICAL_FOR_PEAK) if "failure_utilization" in problem.objectives else 0


def _changes_of(plan: Plan) -> IntTable:
    """View a compact plan as a table, with a row for each changed link."""
    return plan.reshape(-1, _NUMBERS_PER_CHANGE)


def _with_metrics(link: Link, metrics: Mapping[str, int]) -> Link:
    """A copy of a link with the metrics of a plan, which then do not count as assumed."""
    still_assumed = [field for field in link.assumed or () if field != "metric"]
    return link.model_copy(update={**metrics, "assumed": still_assumed or None})
