"""What the IP problems share: their fields, and a model that scores a plan by simulating it."""

import threading
from abc import abstractmethod
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from netfront.core.arrays import Floats, FloatTable, IntTable
from netfront.core.documents import examples_of
from netfront.core.network import Network
from netfront.core.numbers import SLACK
from netfront.forwarding.policies.table import policy_documents, surviving_policies
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.scenarios.conditions import FAILURE_OBJECTIVES, Conditions
from netfront.forwarding.scenarios.size import SimulationSize
from netfront.graph.arcs import Graph
from netfront.model.base import Model, Plan, Score, Start, graph_of
from netfront.model.problem import Problem

if TYPE_CHECKING:
    from netfront.forwarding.traffic.simulator import Simulator


class IpProblem(Conditions, Problem):
    """A problem on routers that follow their IGP."""

    def needs_failures(self) -> bool:
        return not FAILURE_OBJECTIVES.isdisjoint(self.objectives)

    def simulation_size(self, network: Network | None) -> SimulationSize:
        return SimulationSize.of(network, self, self.needs_failures())


@dataclass(frozen=True)
class Configuration:
    """All that a plan can change about a network."""

    metric: Floats
    """For each arc; infinite for one that does not exist."""
    capacity: Floats
    """For each channel."""
    policies: IntTable


IpProblemT = TypeVar("IpProblemT", bound=IpProblem)


class IpModel(Model[IpProblemT]):
    """Building it loads no compiler. Scoring does, and is safe from any thread."""

    def __init__(self, network: Network | None, problem: IpProblemT, graph: Graph | None = None) -> None:
        """`graph` may have more links than the network, with infinite metrics."""
        super().__init__(network, problem)
        self.graph = graph or graph_of(network, problem)
        self.scenarios = Scenarios(self.graph, problem, "problem.")
        self.warnings = self.scenarios.warnings()
        self.today = Configuration(self.graph.metric, self.graph.capacity, self.scenarios.policies)
        self.utilization_limit = problem.utilization_limit or np.inf
        self.excess_is_graded = "max_utilization" not in problem.objectives
        """Whether plans over the limit are ranked by how far. If that is an objective, they are not, so
        that a limit out of reach leaves the front as it would be without one."""
        self._lock = threading.RLock()

    @abstractmethod
    def configuration(self, plan: Plan) -> Configuration: ...

    @abstractmethod
    def own_values(self, plan: Plan) -> dict[str, float]:
        """The objectives that need no simulation."""

    @abstractmethod
    def unchanged(self) -> Plan:
        """The plan that changes nothing."""

    @cached_property
    def _simulator(self) -> "Simulator":
        from netfront.forwarding.traffic.simulator import Simulator  # loads the compiler

        return Simulator(self.scenarios)

    @contextmanager
    def simulated(self, plan: Plan, *, with_failures: bool = False) -> Iterator["Simulator"]:
        """The simulator, after it has run a plan."""
        configuration = self.configuration(plan)
        with self._lock:
            self._simulator.run(configuration.metric, configuration.capacity, configuration.policies)
            for _ in self._simulator.try_failures() if with_failures else ():
                pass
            yield self._simulator

    def measure(self, plan: Plan) -> tuple[dict[str, float], FloatTable]:
        """The shared objectives, less those that need failures if the job has none of them; the lateness."""
        with self.simulated(plan, with_failures=self.problem.needs_failures()) as simulator:
            values = simulator.values() | (
                simulator.failure_values() if self.problem.needs_failures() else {}
            )
            return values, simulator.lateness()

    def score(self, plan: Plan) -> Score:
        values, lateness = self.measure(plan)
        values = self.own_values(plan) | values
        beyond = max(values["max_utilization"] - self.utilization_limit - SLACK, 0)
        excess = float(lateness.sum()) + (beyond if self.excess_is_graded else beyond > 0)
        return Score(values, judge_limits(self.scenarios, values["max_utilization"], lateness), excess)

    def channels(self, plan: Plan) -> list[dict[str, Any]]:
        with self.simulated(plan, with_failures=self.problem.needs_failures()) as simulator:
            return simulator.channels(with_failures=self.problem.needs_failures())

    def lines(self, plan: Plan) -> list[dict[str, Any]]:
        return self.channels(plan)

    def failures(self, plan: Plan) -> Generator[dict[str, Any], None, None]:
        with self.simulated(plan) as simulator:
            yield from simulator.failure_items()

    def snapshot(self, plan: Plan, query: SnapshotQuery) -> dict[str, Any]:
        from netfront.forwarding.reports.tracing import IgpForwarding  # loads the compiler

        planned, failure = self.configuration(plan), query.failure_in(self.graph)
        forwarding = IgpForwarding(
            self.scenarios, planned.metric, planned.capacity, planned.policies, failure
        )
        return forwarding.snapshot(query)

    def applied(self, plan: Plan, network: Network) -> Network:
        return network

    def hand_over(self, plan: Plan, network: Network | None, problem: Problem) -> Start:
        """Any IP problem can go on from any IP plan: from its metrics, its purchases and its policies."""
        if not isinstance(problem, IpProblem) or network is None:
            return super().hand_over(plan, network, problem)
        network, policies = self.applied(plan, network), self.configuration(plan).policies
        if problem.current_policies and np.array_equal(policies, self.today.policies):
            return Start(network, problem, [])  # the plan says nothing on policies, and the job does
        kept, warnings = surviving_policies(Graph(network), policy_documents(self.graph, policies))
        return Start(network, problem.model_copy(update={"current_policies": kept}), warnings)


def judge_limits(scenarios: Scenarios, max_utilization: float, lateness: FloatTable) -> list[str]:
    """The limits that are broken, in words."""
    violations, limit = [], scenarios.conditions.utilization_limit
    if limit and max_utilization > limit + SLACK:
        violations.append(f"utilization_limit {limit:g} is exceeded, at worst {max_utilization:.4g}")
    if late := [scenarios.demands.ids[demand] for demand in np.flatnonzero(lateness.any(axis=0))]:
        violations.append(f"max_delay is exceeded for demand {examples_of(late)}")
    return violations
