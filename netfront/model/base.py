"""A problem's model: it checks the input, and evaluates plans from scratch."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar, cast

from netfront.core.arrays import Ints
from netfront.core.documents import InputError, examples_of
from netfront.core.network import Network
from netfront.core.numbers import Values, reported
from netfront.formats.draft.facts import Draft
from netfront.formats.tables.cells import Table
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.graph.arcs import Graph
from netfront.model.problem import Problem

Plan = Ints
"""A plan in compact form. Its model says what the numbers mean, and decodes it on request."""


@dataclass(frozen=True)
class Score:
    """How good one plan is."""

    values: Mapping[str, float]
    """Every objective of the problem. An undefined one is infinite."""
    violations: list[str] = field(default_factory=list)
    """The limits that the plan breaks, in words."""
    excess: float = 0.0
    """How badly it breaks them. A plan with less excess beats any plan with more."""


@dataclass(frozen=True)
class Size:
    """A generous estimate of what a search holds in memory."""

    decisions: int
    state_bytes: float
    plan_bytes: float
    """Of one packed plan."""
    reducible: str
    """What a user can reduce to shrink the state, in words."""
    simulation_size: int = 0
    """For an IP problem: nodes² × periods × failures."""


@dataclass(frozen=True)
class Start:
    """A job's input, once it has taken an earlier plan as its starting point."""

    network: Network | None
    problem: Problem
    warnings: list[str]


ProblemT = TypeVar("ProblemT", bound=Problem)


class Model(ABC, Generic[ProblemT]):
    """One problem on one network. Building it checks the input, and raises InputError."""

    columns: ClassVar[tuple[str, ...]] = ()
    """The titles of `rows`. Default: the keys of the first."""
    ranks_feasible = True
    """Whether a feasible plan beats any that is not."""

    def __init__(self, network: Network | None, problem: ProblemT) -> None:
        self.network = network
        self.problem = problem
        self.warnings: list[str] = []
        """What is odd about the input, but no reason to refuse it."""

    @classmethod
    def size(cls, network: Network | None, problem: ProblemT) -> Size:
        """Cheap, and safe to ask before the model is built."""
        nodes, links = counts_of(network)
        return Size(nodes, 2000 * (nodes + links), 2 * nodes, "the network")

    @abstractmethod
    def score(self, plan: Plan) -> Score:
        """Evaluate a plan from scratch. Every reported value comes from here."""

    @abstractmethod
    def decode(self, plan: Plan) -> dict[str, Any]:
        """The plan as the API writes it."""

    @abstractmethod
    def encode(self, plan: Mapping[str, Any]) -> Plan:
        """The reverse of `decode`. Raises InputError for a malformed plan."""

    @abstractmethod
    def details(self, plan: Plan) -> dict[str, Any]:
        """Figures for each part of the plan, such as its channels or its clients."""

    @abstractmethod
    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        """The plan as a table. A problem whose plan may have no rows names its `columns`."""

    def lines(self, plan: Plan) -> Iterable[dict[str, Any]]:
        """The plan on a map: each line has a `source` node and a `target` node, and any other figures."""
        return self.rows(plan)

    def failures(self, plan: Plan) -> Generator[dict[str, Any], None, None]:
        """What each failure does to the plan, for a problem that can tell."""
        raise InputError(f"failures are tried for routing and IP jobs, and this is a {self.problem.type} job")

    def snapshot(self, plan: Plan, query: SnapshotQuery) -> dict[str, Any]:
        """Where the plan sends the traffic, for a problem that can tell."""
        raise InputError(f"snapshots are of routing and IP jobs, and this is a {self.problem.type} job")

    def unchanged(self) -> Plan | None:
        """Today's plan, if the job has one."""
        return None

    def evaluation(self, plan: Plan) -> dict[str, Any]:
        """All that can be said of a plan, as the API gives it."""
        score = self.score(plan)
        return {
            "problem_type": self.problem.type,
            "values": reported({name: score.values[name] for name in self.problem.objectives}),
            "feasible": not score.violations,
            "violations": score.violations,
            "details": self.details(plan),
        }

    def review(self, front: Iterable[tuple[Values, Plan]]) -> list[str]:
        """Warnings about a finished front, such as what stands in the way of a better one."""
        return []

    def applied(self, plan: Plan, network: Network) -> Network:
        """A network with the plan carried out. Links are matched by id."""
        raise InputError(
            f"format: a {self.problem.type} plan does not change its network; ask for json or csv"
        )

    def hand_over(self, plan: Plan, network: Network | None, problem: Problem) -> Start:
        """Another job's network and problem, with this plan as their starting point."""
        if problem.type != self.problem.type:
            raise InputError(f"start_from: that is a {self.problem.type} plan, and this a {problem.type} job")
        return Start(network, *self.resume(network, cast(ProblemT, problem), self.decode(plan)))

    @classmethod
    def resume(
        cls, network: Network | None, problem: ProblemT, plan: Mapping[str, Any], /
    ) -> tuple[ProblemT, list[str]]:
        """The problem with an earlier plan, as the API writes it, as its current one; and warnings."""
        raise InputError(f"start_from: a {problem.type} job has no current plan; remove the field")

    @classmethod
    def from_tables(cls, tables: list[Table], draft: Draft) -> dict[str, Any]:
        """For a problem with a table of its own: its fields. `draft` has all else that the files hold."""
        raise InputError("this problem is not read from a table of its own; import a network instead")


def worst_first(failures: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """By the traffic lost, then by utilisation."""
    ranking = "lost_bandwidth", "max_utilization", "rerouted_bandwidth"
    return sorted(failures, key=lambda item: [-item[figure] for figure in ranking])


def free_to_move(ids: list[str], kind: str, choice: str) -> list[str]:
    """The warning, if any, for the items that an earlier plan does not place."""
    reason = f"are new, or their {choice} no longer exists, so they are free to move"
    return [f"{len(ids)} {kind}(s) {reason}: {examples_of(ids)}"] if ids else []


def counts_of(network: Network | None) -> tuple[int, int]:
    """The number of nodes and of links."""
    return (len(network.nodes), len(network.links)) if network else (0, 0)


def required_network(network: Network | None, problem: Problem) -> Network:
    if network is None:
        raise InputError(f"a {problem.type} problem needs a network; give network or network_id")
    return network


def graph_of(network: Network | None, problem: Problem) -> Graph:
    return Graph(required_network(network, problem))


def require_same_ids(field: str, kind: str, expected: Collection[str], given: Collection[str]) -> None:
    """A plan must decide on each of a problem's items, and on nothing else."""
    if unknown := set(given).difference(expected):
        raise InputError(f"{field}: unknown {kind} {examples_of(sorted(unknown))}; remove it")
    if missing := [name for name in expected if name not in given]:
        raise InputError(f"{field}: {kind} {examples_of(missing)} is missing; add it")
