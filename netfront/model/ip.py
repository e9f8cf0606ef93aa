"""What the IP problems share: their fields, and a model that scores a plan by simulating it."""

import threading
from abc import abstractmethod
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from netfront.core.arrays import Floats, FloatTable, IntTable
from netfront.core.documents import examples_of
from netfront.core.marking import also_in_kernels
from netfront.core.network import Network
from netfront.core.numbers import SLACK, Values
from netfront.forwarding.policies.table import policy_documents, surviving_policies
from netfront.forwarding.reports.simulations import channel_items, failure_items
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.scenarios.conditions import EXCESSES, FAILURE_OBJECTIVES, PEAKS, Conditions
from netfront.forwarding.scenarios.size import SimulationSize
from netfront.graph.arcs import Graph
from netfront.model.base import Model, Plan, Score, Start, graph_of
from netfront.model.congestion.exempt import burden_warnings, burdened_channels
from netfront.model.problem import Problem

if TYPE_CHECKING:
    from netfront.forwarding.traffic.simulator import Simulator


class IpProblem(Conditions, Problem):
    """A problem on routers that follow their IGP."""

    def needs_failures(self) -> bool:
        """Whether some objective can only be told by trying every failure."""
        return not FAILURE_OBJECTIVES.isdisjoint(self.objectives)

    def simulation_size(self, network: Network | None) -> SimulationSize:
        return SimulationSize.of(network, self, self.needs_failures())


@dataclass(frozen=True)
class Configuration:
    """All that a plan can change about a network."""

    metric: Floats
    """The metric of each arc, which is infinite for an arc that does not exist."""
    capacity: Floats
    """The capacity of each channel."""
    policies: IntTable


IpProblemT = TypeVar("IpProblemT", bound=IpProblem)


class IpModel(Model[IpProblemT]):
    """A model that scores a plan by simulating it.

    Building it loads no compiler. Scoring does, and is safe from any thread.
    """

    def __init__(self, network: Network | None, problem: IpProblemT, graph: Graph | None = None) -> None:
        """A given `graph` may have more links than the network: those on offer, with infinite metrics."""
        super().__init__(network, problem)
        self.graph = graph or graph_of(network, problem)
        self.scenarios = Scenarios(self.graph, problem, "problem.")
        self.warnings = self.scenarios.warnings()
        self.today = Configuration(self.graph.metric, self.graph.capacity, self.scenarios.policies)
        self.utilization_limit = problem.utilization_limit or np.inf
        self.breach_is_graded = "max_utilization" not in problem.objectives
        """Whether plans over the utilisation limit are ranked by how far they are over it.

        They are not if the peak is an objective, so that a limit out of reach leaves the front as it would be
        without that limit.
        """
        self._lock = threading.RLock()

    @abstractmethod
    def configuration(self, plan: Plan) -> Configuration: ...

    @abstractmethod
    def own_values(self, plan: Plan) -> dict[str, float]:
        """The values of the problem's own objectives, which need no simulation."""

    @abstractmethod
    def unchanged(self) -> Plan:
        """The plan that changes nothing."""

    @cached_property
    def _simulator(self) -> "Simulator":
        from netfront.forwarding.traffic.simulator import Simulator  # This loads the compiler.

        return Simulator(self.scenarios)

    @contextmanager
    def simulated(self, plan: Plan, *, with_failures: bool = False) -> Iterator["Simulator"]:
        """Hold the simulator, once it has run a plan and, if asked, tried every failure."""
        configuration = self.configuration(plan)
        with self._lock:
            self._simulator.run(configuration.metric, configuration.capacity, configuration.policies)
            if with_failures:
                for _ in self._simulator.try_failures():
                    pass
            yield self._simulator

    def measure(self, plan: Plan) -> tuple[dict[str, float], FloatTable]:
        """Return the values of the objectives that all IP problems share, and the demands' lateness."""
        with self.simulated(plan, with_failures=self.problem.needs_failures()) as simulator:
            return self.shared_values(simulator), simulator.lateness()

    def shared_values(self, simulator: "Simulator") -> dict[str, float]:
        """Read the shared objectives off a simulator. Those after failures are left out unless needed."""
        values = simulator.values()
        if self.problem.needs_failures():
            values |= simulator.failure_values()
        return values

    def score(self, plan: Plan) -> Score:
        values, lateness = self.measure(plan)
        values = self.own_values(plan) | values
        beyond = max(values["max_utilization"] - self.utilization_limit - SLACK, 0)
        breach = float(lateness.sum()) + breach_for(beyond, self.breach_is_graded)
        return Score(values, judge_limits(self.scenarios, values["max_utilization"], lateness), breach)

    def channels(self, plan: Plan) -> list[dict[str, Any]]:
        with self.simulated(plan, with_failures=self.problem.needs_failures()) as simulator:
            return channel_items(simulator, with_failures=self.problem.needs_failures())

    def shared_details(self, plan: Plan) -> dict[str, Any]:
        """The details that every IP plan has: `channels`, `congested`, `relieved` and `burdened`."""
        # These load the compiler.
        from netfront.model.congestion.report import congestion_details
        from netfront.model.congestion.scenarios import Survey

        with_failures = self.problem.needs_failures()
        planned = self.configuration(plan)
        current = self._current_utilizations
        with self.simulated(plan, with_failures=with_failures) as simulator:
            channels = channel_items(simulator, with_failures=with_failures)
            utilizations = self._utilizations(simulator)
            survey = Survey(simulator, planned.metric, planned.capacity)
            congestion = congestion_details(survey, utilizations, current)
        burdened = burdened_channels(self.scenarios, utilizations, current)
        return {"channels": channels, **congestion, "burdened": burdened}

    def review(self, front: Iterable[tuple[Values, Plan]]) -> list[str]:
        """Warn if the plan with the least congestion owes that to overloading exempt links."""
        plans = list(front)
        objective = next((name for name in self.problem.objectives if name in PEAKS + EXCESSES), None)
        if not (plans and objective and self.problem.exempt_links):
            return []
        _, plan = min(plans, key=lambda values_and_plan: values_and_plan[0][objective] or 0.0)
        current = self._current_utilizations
        with self.simulated(plan, with_failures=self.problem.needs_failures()) as simulator:
            burdened = burdened_channels(self.scenarios, self._utilizations(simulator), current)
        return burden_warnings(objective, burdened)

    @cached_property
    def _current_utilizations(self) -> dict[str, Floats]:
        with self.simulated(self.unchanged(), with_failures=self.problem.needs_failures()) as simulator:
            return self._utilizations(simulator)

    def _utilizations(self, simulator: "Simulator") -> dict[str, Floats]:
        """Each channel's highest utilisation, for `excess` and, if failures are needed, `failure_excess`."""
        outcomes = simulator.outcomes
        utilizations = {"excess": outcomes.usual_flow / simulator.igp.capacity}
        if self.problem.needs_failures():
            utilizations["failure_excess"] = outcomes.worst_flow / simulator.igp.capacity
        return utilizations

    def lines(self, plan: Plan) -> list[dict[str, Any]]:
        return self.channels(plan)

    def failures(self, plan: Plan) -> Generator[dict[str, Any], None, None]:
        with self.simulated(plan) as simulator:
            yield from failure_items(simulator)

    def snapshot(self, plan: Plan, query: SnapshotQuery) -> dict[str, Any]:
        from netfront.forwarding.reports.tracing import IgpForwarding  # This loads the compiler.

        planned = self.configuration(plan)
        failure = query.failure_in(self.graph)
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
        network = self.applied(plan, network)
        policies = self.configuration(plan).policies
        if problem.current_policies and np.array_equal(policies, self.today.policies):
            # The plan changes no policy and the new job names its own, so the job's policies stand.
            return Start(network, problem, [])
        kept, warnings = surviving_policies(Graph(network), policy_documents(self.graph, policies))
        return Start(network, problem.model_copy(update={"current_policies": kept}), warnings)


@also_in_kernels
def breach_for(beyond_limit: float, is_graded: bool) -> float:
    """What a peak that is so far beyond the utilisation limit adds to a plan's breach."""
    if is_graded:
        return beyond_limit
    return 1.0 if beyond_limit > 0 else 0.0


def judge_limits(scenarios: Scenarios, max_utilization: float, lateness: FloatTable) -> list[str]:
    """The limits that are broken, in words."""
    violations = []
    limit = scenarios.conditions.utilization_limit
    if limit and max_utilization > limit + SLACK:
        violations.append(f"utilization_limit {limit:g} is exceeded, at worst {max_utilization:.4g}")
    late = [scenarios.demands.ids[demand] for demand in np.flatnonzero(lateness.any(axis=0))]
    if late:
        violations.append(f"max_delay is exceeded for demand {examples_of(late)}")
    return violations
