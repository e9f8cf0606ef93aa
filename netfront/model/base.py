"""The base class of every problem's model, which checks the input and evaluates plans from scratch."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Mapping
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

_STATE_BYTES_PER_NODE_OR_LINK = 2000
"""The memory that a search is assumed to need for each node and each link, unless its model knows better."""
_PLAN_BYTES_PER_NODE = 2
_FAILURE_RANKING = "lost_bandwidth", "max_utilization", "rerouted_bandwidth"
"""The figures by which failures are sorted, the most important first."""


@dataclass(frozen=True)
class Score:
    """The result of evaluating one plan: its objectives, and the limits that it breaks."""

    values: Mapping[str, float]
    """The value of every objective of the problem, by name. An undefined value is infinite."""
    violations: list[str] = field(default_factory=list)
    """The limits that the plan breaks, in words."""
    breach: float = 0.0
    """How badly the plan breaks its limits. A plan with a smaller breach beats any plan with more."""


@dataclass(frozen=True)
class Size:
    """A generous estimate of what a search holds in memory."""

    decisions: int
    """The number of choices that make up a plan, such as one for each demand."""
    state_bytes: float
    """The memory that one thread needs for its working state."""
    plan_bytes: float
    """The size of one packed plan."""
    reducible: str
    """What a user can reduce to shrink the state, in words."""
    simulation_size: int = 0
    """The work of one full simulation of an IP problem, counted as nodes² × periods × failures."""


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
    """The column titles of the table that `rows` yields. Default: the keys of its first row."""
    ranks_feasible = True
    """Whether every feasible plan ranks above every infeasible one."""

    def __init__(self, network: Network | None, problem: ProblemT) -> None:
        self.network = network
        self.problem = problem
        self.warnings: list[str] = []
        """Messages about what is odd in the input, but is no reason to refuse it."""

    @classmethod
    def size(cls, network: Network | None, problem: ProblemT) -> Size:
        """Estimate the memory that a search needs. This is cheap, and safe on input not yet checked."""
        nodes, links = node_and_link_counts(network)
        return Size(
            decisions=nodes,
            state_bytes=_STATE_BYTES_PER_NODE_OR_LINK * (nodes + links),
            plan_bytes=_PLAN_BYTES_PER_NODE * nodes,
            reducible="the network",
        )

    @abstractmethod
    def score(self, plan: Plan) -> Score:
        """Evaluate a plan from scratch. Every reported value comes from here."""

    @abstractmethod
    def decode(self, plan: Plan) -> dict[str, Any]:
        """Return a compact plan in the form in which the API writes it."""

    @abstractmethod
    def encode(self, plan: Mapping[str, Any]) -> Plan:
        """Return the compact form of a plan as the API writes it. Raises InputError if it is malformed."""

    @abstractmethod
    def details(self, plan: Plan) -> dict[str, Any]:
        """Return figures for each part of the plan, such as its channels or its clients."""

    @abstractmethod
    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        """Yield the plan as the rows of a table. If a plan may have no rows, the model sets `columns`."""

    def lines(self, plan: Plan) -> Iterable[dict[str, Any]]:
        """Return the plan as lines on a map, each with a `source` node, a `target` node and any figures."""
        return self.rows(plan)

    def failures(self, plan: Plan) -> Generator[dict[str, Any], None, None]:
        """Yield what each failure does to the plan. Raises InputError for a problem without failures."""
        raise InputError(f"failures are tried for routing and IP jobs, and this is a {self.problem.type} job")

    def snapshot(self, plan: Plan, query: SnapshotQuery) -> dict[str, Any]:
        """Return where the plan sends the traffic. Raises InputError for a problem that cannot tell."""
        raise InputError(f"snapshots are of routing and IP jobs, and this is a {self.problem.type} job")

    def rollout(self, plan: Plan, on_work: Callable[[], None] = lambda: None) -> dict[str, Any]:
        """Return the plan's changes in the order of loading. Raises InputError for a problem without one.

        `on_work` is called after each piece of work, and may raise an error to end it.
        """
        raise InputError(
            f"a {self.problem.type} plan has no rollout; igp_metrics and segment_routing plans do"
        )

    def unchanged(self) -> Plan | None:
        """Return the plan that leaves the network as it is today, or None if the job has no such plan."""
        return None

    def evaluation(self, plan: Plan) -> dict[str, Any]:
        """Return a plan's values, violations and details, as the API gives them."""
        score = self.score(plan)
        return {
            "problem_type": self.problem.type,
            "values": reported({name: score.values[name] for name in self.problem.objectives}),
            "feasible": not score.violations,
            "violations": score.violations,
            "details": self.details(plan),
        }

    def review(self, front: Iterable[tuple[Values, Plan]]) -> list[str]:
        """Return warnings about a finished front, such as what stands in the way of a better one."""
        return []

    def applied(self, plan: Plan, network: Network) -> Network:
        """Return a network with the plan carried out on it. Links are matched by id."""
        raise InputError(
            f"format: a {self.problem.type} plan does not change its network; ask for json or csv"
        )

    def hand_over(self, plan: Plan, network: Network | None, problem: Problem) -> Start:
        """Return another job's network and problem, with a plan of this job as their starting point."""
        if problem.type != self.problem.type:
            raise InputError(f"start_from: that is a {self.problem.type} plan, and this a {problem.type} job")
        resumed, warnings = self.resume(network, cast(ProblemT, problem), self.decode(plan))
        return Start(network, resumed, warnings)

    @classmethod
    def resume(
        cls, network: Network | None, problem: ProblemT, plan: Mapping[str, Any], /
    ) -> tuple[ProblemT, list[str]]:
        """Make an earlier plan, as the API writes it, the current plan of a problem.

        Return the changed problem, and warnings about the parts of the plan that do not fit it.
        """
        raise InputError(f"start_from: a {problem.type} job has no current plan; remove the field")

    @classmethod
    def from_tables(cls, tables: list[Table], draft: Draft) -> dict[str, Any]:
        """Return the fields of a problem that is imported from a kind of table of its own.

        `draft` has everything else that the imported files hold, such as the network.
        """
        raise InputError("this problem is not read from a table of its own; import a network instead")


def worst_first(failures: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """Sort failures, worst first: by the traffic lost, then by utilisation, then by the traffic rerouted."""
    return sorted(failures, key=lambda failure: [-failure[figure] for figure in _FAILURE_RANKING])


def unplaced_warnings(ids: list[str], kind: str, choice: str) -> list[str]:
    """Return the warning, if one is due, about the items for which an earlier plan makes no valid choice.

    `kind` names the items, such as "demand", and `choice` what a plan chooses for each, such as "path".
    """
    if not ids:
        return []
    reason = f"are new, or their {choice} no longer exists, so they are free to move"
    return [f"{len(ids)} {kind}(s) {reason}: {examples_of(ids)}"]


def node_and_link_counts(network: Network | None) -> tuple[int, int]:
    """Return the number of nodes and the number of links. Both are 0 without a network."""
    return (len(network.nodes), len(network.links)) if network else (0, 0)


def required_network(network: Network | None, problem: Problem) -> Network:
    """Return the network of a problem that needs one. Raises InputError if there is none."""
    if network is None:
        raise InputError(f"a {problem.type} problem needs a network; give network or network_id")
    return network


def graph_of(network: Network | None, problem: Problem) -> Graph:
    """Return a problem's network as arrays. Raises InputError if there is no network."""
    return Graph(required_network(network, problem))


def require_same_ids(field: str, kind: str, expected: Collection[str], given: Collection[str]) -> None:
    """Raise InputError unless a plan decides on each of a problem's items, and on nothing else."""
    if unknown := set(given).difference(expected):
        raise InputError(f"{field}: unknown {kind} {examples_of(sorted(unknown))}; remove it")
    if missing := [name for name in expected if name not in given]:
        raise InputError(f"{field}: {kind} {examples_of(missing)} is missing; add it")
