"""What a user could assemble instead: pymoo with a whole population evaluated by NumPy, HiGHS, networkx."""

import time
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

import networkx as nx
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.optimize import minimize
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_array, csr_array, eye_array, kron

from netfront.job import Job
from netfront.problems.database.model import nearest_rank
from netfront.problems.database.schema import PERCENTILES
from netfront.problems.registry import build_model

POPULATION = 100


@dataclass
class Outcome:
    points: np.ndarray
    evaluations: int
    seconds: float


class Choices(Problem):
    """Each gene picks one of `options`; early options are likelier if `mean_option` is given."""

    def __init__(
        self, job: dict[str, Any], genes: int, options: int, mean_option: float | None = None
    ) -> None:
        parsed = Job.parse(job)
        self.model = build_model(parsed.network, parsed.problem)
        self.objectives, self.options, self.mean_option = parsed.problem.objectives, options, mean_option
        super().__init__(n_var=genes, n_obj=len(self.objectives), n_ieq_constr=1, xl=0, xu=options - 1)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        if self.mean_option:
            return rng.exponential(self.mean_option, shape).astype(int) % self.options
        return rng.integers(self.options, size=shape)

    def measure(self, genes: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        raise NotImplementedError

    def _evaluate(self, genes: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        values, out["G"] = self.measure(genes.astype(int))
        out["F"] = np.column_stack([values[name] for name in self.objectives])


def arc_graph(graph: Any) -> nx.DiGraph:
    digraph = nx.DiGraph()
    for arc in graph.arcs:
        digraph.add_edge(
            graph.tail[arc], graph.head[arc], arc=arc, cost=graph.cost[arc], delay=graph.delay[arc]
        )
    return digraph


def shortest_paths(digraph: nx.DiGraph, source: int, target: int, weight: str, count: int) -> list[list[int]]:
    """Exactly `count` lists of arcs, repeating if there are fewer paths."""
    paths = list(islice(nx.shortest_simple_paths(digraph, source, target, weight), count))
    return [
        [digraph.edges[hop]["arc"] for hop in pairwise(paths[rank % len(paths)])] for rank in range(count)
    ]


class Routing(Choices):
    """Static demands, each on one of its 15 cheapest paths."""

    def __init__(self, job: dict[str, Any]) -> None:
        super().__init__(job, len(job["problem"]["demands"]), options=15, mean_option=2)
        graph, demands = self.model.graph, self.model.demands
        digraph = arc_graph(graph)
        paths = [
            path
            for source, target in zip(demands.source, demands.target, strict=True)
            for path in shortest_paths(digraph, source, target, "cost", self.options)
        ]
        rows = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
        shape = len(paths), len(graph.tail)
        self.traffic = csr_array(
            (demands.bandwidth[rows // self.options], (rows, np.concatenate(paths))), shape
        )
        self.to_channel = np.eye(len(graph.capacity))[graph.channel]

    def measure(self, genes: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        graph, chosen = self.model.graph, (genes + self.options * np.arange(self.n_var)).ravel()
        starts = np.arange(len(genes) + 1) * self.n_var
        picks = csr_array((np.ones(len(chosen)), chosen, starts), (len(genes), self.traffic.shape[0]))
        on_arcs = (picks @ self.traffic).toarray()
        flow = on_arcs @ self.to_channel + graph.load
        values = {
            "overload": (flow - graph.capacity).clip(0).sum(axis=1),
            "cost": on_arcs @ graph.cost,
            "target_excess": (flow - self.model.problem.target_utilization * graph.capacity)
            .clip(0)
            .sum(axis=1),
            "max_utilization": (flow / graph.capacity).max(axis=1),
        }
        return values, (values["max_utilization"] - self.model.binding_limit).clip(0)


class Multicast(Choices):
    """Each destination takes one of 25 paths by cost or 25 by delay, laid over the earlier ones."""

    def __init__(self, job: dict[str, Any]) -> None:
        super().__init__(job, len(job["problem"]["destinations"]), options=50)
        graph, digraph = self.model.graph, arc_graph(self.model.graph)
        self.arc_into = np.full((self.n_var, self.options, graph.node_count), -1)
        for gene, node in enumerate(self.model.destinations):
            by_cost, by_delay = (
                shortest_paths(digraph, self.model.source, node, weight, 25) for weight in ("cost", "delay")
            )
            for option, path in enumerate(by_cost + by_delay):
                self.arc_into[gene, option, graph.head[path]] = path

    def measure(self, genes: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        model, graph, rows = self.model, self.model.graph, np.arange(len(genes))[:, None]
        arc_into = self.arc_into[0, genes[:, 0]]
        for gene in range(1, self.n_var):
            path = self.arc_into[gene, genes[:, gene]]
            arc_into = np.where(path >= 0, path, arc_into)
        at = np.tile(model.destinations, (len(genes), 1))
        delay, used = np.zeros(at.shape), np.zeros(arc_into.shape, bool)
        while (climbing := at != model.source).any():
            arcs = arc_into[rows, at]
            used[rows, at] = climbing
            delay += graph.delay[arcs] * climbing
            at = np.where(climbing, graph.tail[arcs], at)
        values = {
            "cost": model.problem.bandwidth * (graph.cost[arc_into] * used).sum(axis=1),
            "max_delay": delay.max(axis=1),
            "max_utilization": (model.utilization[arc_into] * used).max(axis=1),
            "mean_delay": delay.mean(axis=1),
        }
        return values, (values["max_utilization"] - 1).clip(0)


class Database(Choices):
    def __init__(self, job: dict[str, Any]) -> None:
        super().__init__(job, len(job["problem"]["clients"]), len(job["problem"]["servers"]))

    def measure(self, genes: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        model, rows = self.model, np.arange(len(genes))[:, None]
        cells, shape = (rows * self.options + genes).ravel(), (len(genes), self.options)
        reads = np.bincount(cells, np.tile(model.read_rate, len(genes)), np.prod(shape)).reshape(shape)
        active = np.bincount(cells, minlength=np.prod(shape)).reshape(shape) > 0
        busy = (reads + model.write_load) * model.service_ms / 1000 * active
        response = model.service_ms / (1 - busy).clip(1e-9)
        others = active[:, None, :] & ~np.eye(self.options, dtype=bool)
        wait = ((model.trip[model.server_node] + response[:, None, :]) * others).max(axis=2)
        delay = (
            model.trip[model.client_node, genes]
            + response[rows, genes]
            + model.waiting_share * wait[rows, genes]
        )
        delay.sort(axis=1)
        values = {name: delay[:, nearest_rank(percent, self.n_var)] for name, percent in PERCENTILES.items()}
        values |= {"mean_delay": delay.mean(axis=1), "servers_used": active.sum(axis=1)}
        return values, (busy - 1).clip(0).sum(axis=1) + (delay[:, -1] > model.problem.cutoff_ms)


class Redraw(Mutation):
    def _do(self, problem: Choices, genes: np.ndarray, random_state: Any = None, **_: Any) -> np.ndarray:
        mutated = random_state.random(genes.shape) < 1 / problem.n_var
        return np.where(mutated, problem.draw(random_state, genes.shape), genes)


def peer_problem(job: dict[str, Any]) -> Choices:
    """Builds the path tables, which are not charged to pymoo."""
    return {"routing": Routing, "multicast": Multicast, "database": Database}[job["problem"]["type"]](job)


def pymoo_nsga2(problem: Choices, seconds: float, seed: int = 1) -> Outcome:
    first = problem.draw(np.random.default_rng(seed), (POPULATION, problem.n_var))
    algorithm = NSGA2(
        POPULATION, first, crossover=UniformCrossover(), mutation=Redraw(), eliminate_duplicates=False
    )
    began = time.perf_counter()
    result = minimize(problem, algorithm, ("time", seconds), seed=seed)
    points = np.empty((0, problem.n_obj)) if result.F is None else np.atleast_2d(result.F)
    return Outcome(points, result.algorithm.evaluator.n_eval, time.perf_counter() - began)


def highs_sweep(problem: Routing, seconds: float, steps: int = 10) -> np.ndarray:
    """Cost against utilisation by an integer program over the same paths, for a row of utilisation caps."""
    graph, columns = problem.model.graph, problem.traffic.shape[0]
    cost = problem.traffic @ graph.cost
    shares = csr_array((problem.traffic @ problem.to_channel / graph.capacity).T)
    one_each = kron(eye_array(problem.n_var), np.ones((1, problem.options)))
    matrix = block_array([[one_each, None], [shares, -np.ones((shares.shape[0], 1))]])
    limits = LinearConstraint(
        matrix, [1] * problem.n_var + [-np.inf] * shares.shape[0], [1] * problem.n_var + [0] * shares.shape[0]
    )
    deadline, points = time.perf_counter() + seconds, []

    cheapest = cost.reshape(problem.n_var, -1).argmin(axis=1) + problem.options * np.arange(problem.n_var)
    points.append((cost[cheapest].sum(), shares[:, cheapest].sum(axis=1).max()))
    floor = milp(np.append(0 * cost, 1), constraints=limits).fun  # of the linear relaxation
    for step, cap in enumerate(np.linspace(points[0][1], floor, steps + 2)[1:-1]):
        options = {
            "time_limit": max(deadline - time.perf_counter(), 0) / min(steps - step, 2),
            "mip_rel_gap": 1e-3,
        }
        bounds, whole = Bounds(0, [1] * columns + [cap]), [1] * columns + [0]
        x = milp(np.append(cost, 0), constraints=limits, integrality=whole, bounds=bounds, options=options).x
        if x is not None:
            points.append((cost @ x[:-1].round(), (shares @ x[:-1].round()).max()))
    return np.array(points).reshape(-1, 2)


def networkx_steiner(problem: Multicast) -> np.ndarray:
    model = problem.model
    tree = nx.approximation.steiner_tree(
        arc_graph(model.graph).to_undirected(), [model.source, *model.destinations], "cost"
    )
    links = [model.graph.link_ids[arc // 2] for *_, arc in tree.edges(data="arc")]
    values = model.score(model.encode({"links": links})).values
    return np.array([[values[name] for name in problem.objectives]])
