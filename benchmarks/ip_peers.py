"""What a user could assemble for the IP problems instead, out of pymoo, HiGHS and NumPy."""

import time
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, eye_array, hstack, kron, vstack
from scipy.sparse.csgraph import dijkstra

from benchmarks.peers import Choices
from tests.support.plain_routers import PlainRouters, plain_simulation

_STAY_CHANCE = 0.9  # that a drawn gene changes nothing; without this, pymoo never nears the left end


def _excess(utilization: np.ndarray, capacity: np.ndarray, target: float) -> np.ndarray:
    """The excess of each plan (row), from the utilisation of each channel (column)."""
    return ((utilization - target).clip(0) * capacity).sum(axis=1)


class OneWaypoint(Choices):
    """A gene is a demand's waypoint, or 0 for none. The table of every choice's flows is not charged."""

    def __init__(self, job: dict[str, Any]) -> None:
        nodes, demands = [node["id"] for node in job["network"]["nodes"]], job["problem"]["demands"]
        super().__init__(job, len(demands), len(nodes) + 1)
        routers = PlainRouters(job["network"])
        shares = {
            (a, b): np.array(list(routers.utilizations({(a, b): 1}, {}).values()))
            for a in nodes
            for b in nodes
        }

        def choices(source: str, target: str, bandwidth: float, **_: Any) -> csr_array:
            ways = [shares[source, target], *(shares[source, via] + shares[via, target] for via in nodes)]
            return csr_array(bandwidth * np.array(ways))

        self.utilization = vstack([choices(**demand) for demand in demands], format="csr")
        capacity = {link["id"]: link["capacity"] for link in job["network"]["links"]}
        self.capacity = np.array([capacity[link] for link, _ in routers.utilizations({}, {})])
        self.target = self.model.problem.target_utilization

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        return super().draw(rng, shape) * (rng.random(shape) > _STAY_CHANCE)

    def measure(self, genes: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        rows = (genes + self.options * np.arange(self.n_var)).ravel()
        starts = np.arange(0, genes.size + 1, self.n_var)
        chosen = csr_array((np.ones(genes.size), rows, starts), shape=(len(genes), self.utilization.shape[0]))
        utilization = (chosen @ self.utilization).toarray()
        values = {
            "policies": (genes > 0).sum(axis=1),
            "max_utilization": utilization.max(axis=1),
            "excess": _excess(utilization, self.capacity, self.target),
        }
        return values, np.zeros(len(genes))


def highs_policies(problem: OneWaypoint, counts: list[int], seconds: float) -> tuple[np.ndarray, int]:
    """The least peak with at most so many policies, by the integer program; and how many were proved."""
    columns, channels = problem.utilization.shape
    one_each = kron(eye_array(problem.n_var), np.ones((1, problem.options)))
    is_policy = np.append(np.arange(columns) % problem.options > 0, False)
    constraints = [
        LinearConstraint(hstack([one_each, np.zeros((problem.n_var, 1))]), 1, 1),
        LinearConstraint(hstack([problem.utilization.T, -np.ones((channels, 1))]), ub=0),
    ]
    deadline, points, proved = time.perf_counter() + seconds, [], 0
    for step, count in enumerate(counts):
        result = milp(
            np.append(np.zeros(columns), 1),
            constraints=[*constraints, LinearConstraint(is_policy, ub=count)],
            integrality=[1] * columns + [0],
            bounds=Bounds(0, [1] * columns + [np.inf]),
            options={"time_limit": max(deadline - time.perf_counter(), 0) / (len(counts) - step)},
        )
        if result.x is not None:
            points.append((is_policy @ result.x.round(), result.x[-1]))
            proved += result.success
    return np.array(points).reshape(-1, 2), proved


def highs_excess_policies(
    problem: OneWaypoint, counts: list[int], seconds: float, *, is_relaxed: bool = False
) -> tuple[np.ndarray, int]:
    """The least excess with at most so many policies, and how many were proved.

    The relaxed program may split a demand over its waypoints, so it gives a bound that no plan can pass.
    """
    columns, channels = problem.utilization.shape
    one_each = kron(eye_array(problem.n_var), np.ones((1, problem.options)))
    is_policy = np.append(np.arange(columns) % problem.options > 0, np.zeros(channels))
    # The last variables are each channel's utilisation above the target.
    constraints = [
        LinearConstraint(hstack([one_each, csr_array((problem.n_var, channels))]), 1, 1),
        LinearConstraint(hstack([problem.utilization.T, -eye_array(channels)]), ub=problem.target),
    ]
    deadline = time.perf_counter() + seconds
    points = []
    proved = 0
    for step, count in enumerate(counts):
        result = milp(
            np.append(np.zeros(columns), problem.capacity),
            constraints=[*constraints, LinearConstraint(is_policy, ub=count)],
            integrality=[int(not is_relaxed)] * columns + [0] * channels,
            options={"time_limit": max(deadline - time.perf_counter(), 0) / (len(counts) - step)},
        )
        proved += result.success
        if is_relaxed and result.success:
            points.append((count, result.fun))
        elif not is_relaxed and result.x is not None:
            genes = result.x[:columns].reshape(1, problem.n_var, -1).argmax(axis=2)
            values, _ = problem.measure(genes)
            points.append((values["policies"][0], values["excess"][0]))
    return np.array(points).reshape(-1, 2), proved


class Metrics(Choices):
    """A gene is a link's factor on today's metric. SciPy finds the distances, and NumPy the flows."""

    FACTORS = np.array([1, 0.25, 0.5, 0.7, 0.85, 1.2, 1.5, 2, 3, 5])

    def __init__(self, job: dict[str, Any]) -> None:
        super().__init__(job, len(job["network"]["links"]), len(self.FACTORS))
        graph, scenarios = self.model.graph, self.model.scenarios
        self.traffic = np.zeros((graph.node_count,) * 2)
        self.traffic[scenarios.target, scenarios.source] = scenarios.bandwidth[:, 0]

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        return super().draw(rng, shape) * (rng.random(shape) > _STAY_CHANCE / 2)

    def flows(self, metric: np.ndarray) -> np.ndarray:
        graph, nodes = self.model.graph, len(self.traffic)
        distance = dijkstra(csr_array((metric, (graph.head, graph.tail)), shape=(nodes, nodes)))
        is_hop = distance[:, graph.head] + metric == distance[:, graph.tail]
        share = is_hop / (is_hop @ np.eye(nodes)[graph.tail])[:, graph.tail].clip(1)
        passed_on = np.zeros((nodes,) * 3)
        passed_on[:, graph.head, graph.tail] = share
        through = np.linalg.solve(np.eye(nodes) - passed_on, self.traffic[..., None])[..., 0]
        return (through[:, graph.tail] * share).sum(axis=0)

    def measure(self, genes: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        graph = self.model.graph
        metrics = (graph.metric * self.FACTORS[genes].repeat(2, axis=1)).round().clip(1)
        utilization = np.array([self.flows(metric) / graph.capacity for metric in metrics])
        values = {
            "changes": (metrics != graph.metric).sum(axis=1) // 2,
            "max_utilization": utilization.max(axis=1),
            "excess": _excess(utilization, graph.capacity, self.model.problem.target_utilization),
        }
        return values, np.zeros(len(genes))


class Units(Choices):
    """A gene is the count of an offer that widens a link. The one simulation that it needs is not charged."""

    def __init__(self, job: dict[str, Any]) -> None:
        offers, links = job["problem"]["offers"], {link["id"]: link for link in job["network"]["links"]}
        super().__init__(job, len(offers), offers[0]["max_count"] + 1, mean_option=0.7)
        self.installed = np.array([link["capacity"] for link in links.values()])
        self.price = np.array([offer["price"] for offer in offers])
        self.widens = np.array(
            [[offer["capacity"] * (offer["link"] == link) for link in links] for offer in offers]
        )
        worst = plain_simulation(job["network"], **job["problem"])[2]
        ways = [[worst[name, link[end]] for name, link in links.items()] for end in ("source", "target")]
        self.flow_each_way = self.installed * ways
        self.flow = self.flow_each_way.max(axis=0)
        self.target = self.model.problem.failure_target_utilization

    def measure(self, genes: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        capacity = self.installed + genes @ self.widens
        values = {
            "price": genes @ self.price,
            "failure_utilization": (self.flow / capacity).max(axis=1),
            "failure_excess": sum(
                _excess(flow / capacity, capacity, self.target) for flow in self.flow_each_way
            ),
        }
        return values, np.zeros(len(genes))

    def points(self, plans: list[np.ndarray]) -> np.ndarray:
        values, _ = self.measure(np.array(plans))
        return np.column_stack([values[name] for name in self.objectives])


def highs_purchases(problem: Units, ceilings: np.ndarray) -> np.ndarray:
    """The cheapest plan under each ceiling, by the integer program, which is exact."""
    plans = [
        milp(
            problem.price,
            constraints=LinearConstraint(problem.widens.T, lb=problem.flow / ceiling - problem.installed),
            integrality=1,
            bounds=Bounds(0, problem.options - 1),
            options={"mip_rel_gap": 0},
        ).x.round()
        for ceiling in ceilings
    ]
    return problem.points(plans)


def highs_excess_purchases(problem: Units, ceilings: np.ndarray) -> np.ndarray:
    """The cheapest plan under each ceiling on the excess, by the integer program, which is exact."""
    channels = problem.flow_each_way.size
    # The last variables are each channel's excess.
    relief = np.hstack([np.tile(problem.target * problem.widens.T, (2, 1)), np.eye(channels)])
    excess_today = (problem.flow_each_way - problem.target * problem.installed).ravel()
    is_excess = np.append(np.zeros(problem.n_var), np.ones(channels))
    plans = []
    for ceiling in ceilings:
        result = milp(
            np.append(problem.price, np.zeros(channels)),
            constraints=[LinearConstraint(relief, lb=excess_today), LinearConstraint(is_excess, ub=ceiling)],
            integrality=1 - is_excess,
            bounds=Bounds(0, np.where(is_excess, np.inf, problem.options - 1)),
            options={"mip_rel_gap": 0},
        )
        plans.append(result.x[: problem.n_var].round())
    return problem.points(plans)
