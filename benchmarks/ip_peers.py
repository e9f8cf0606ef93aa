"""What a user could assemble for the IP problems instead, out of pymoo, HiGHS and NumPy."""

import time
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, eye_array, hstack, kron, vstack

from benchmarks.peers import Choices
from tests.support.plain_routers import PlainRouters

_STAY_CHANCE = 0.9  # that a drawn gene changes nothing; without this, pymoo never nears the left end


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

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        return super().draw(rng, shape) * (rng.random(shape) > _STAY_CHANCE)

    def measure(self, genes: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        rows = (genes + self.options * np.arange(self.n_var)).ravel()
        starts = np.arange(0, genes.size + 1, self.n_var)
        chosen = csr_array((np.ones(genes.size), rows, starts), shape=(len(genes), self.utilization.shape[0]))
        peaks = (chosen @ self.utilization).toarray().max(axis=1)
        return {"policies": (genes > 0).sum(axis=1), "max_utilization": peaks}, np.zeros(len(genes))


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
