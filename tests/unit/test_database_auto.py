"""The database `auto` against enumeration, on jobs small enough to score every plan."""

import itertools

import moocore
import numpy as np
import pytest

from netfront.problems.database.auto import reassignment
from netfront.problems.database.auto.tuning import TUNING
from netfront.problems.database.generate import generate
from netfront.problems.database.model import nearest_rank
from netfront.problems.database.schema import PERCENTILES
from tests.support.jobs import exact_front, model_of, points, solved

THREE_PERCENTILES = [
    ["worst_delay", "p80_delay", "median_delay"],
    ["p90_delay", "p80_delay", "median_delay"],
    ["worst_delay", "p90_delay", "median_delay"],
]
DEADLINE_STEPS_PER_EVALUATION = 6
"""About so many steps of a deadline move take as long as one evaluation of a job with ten clients."""


def small_job(seed, clients, servers):
    """The seed also picks the load, the replication and the objectives."""
    rng = np.random.default_rng(seed)
    job = generate(seed, nodes=20, clients=clients, servers=servers)
    problem = job["problem"]
    load = rng.uniform(0.5, 1.3)
    for client in problem["clients"]:
        client["read_rate"] *= load
    problem["replication"] = "async" if seed % 4 == 3 else "sync"
    problem["objectives"] = THREE_PERCENTILES[seed % 3]
    return job


def enumerated_front(job):
    """The values of the exact front. Unlike `exact_front`, this scores all plans at once, a row for each."""
    model = model_of(job)
    clients = len(model.client_node)
    servers = len(model.server_node)
    plans = np.indices([servers] * clients, np.int8).reshape(clients, -1).T
    reads = np.column_stack([(plans == server) @ model.read_rate for server in range(servers)])
    is_active = reads > 0
    busy = is_active * (reads + model.write_load) * model.service_ms / 1000
    is_carried = (busy < 1).all(axis=1)
    plans = plans[is_carried]
    response = np.where(is_active[is_carried], model.service_ms / (1 - busy[is_carried]), -np.inf)

    replica_wait = np.zeros_like(response)
    for server, replica in itertools.permutations(range(servers), 2):
        wait = model.trip[model.server_node[server], replica] + response[:, replica]
        replica_wait[:, server] = np.maximum(replica_wait[:, server], wait)
    delays = model.trip[model.client_node, plans] + np.take_along_axis(response, plans, axis=1)
    delays += model.waiting_share * np.take_along_axis(replica_wait, plans, axis=1)
    delays = delays[(delays <= model.max_delay).all(axis=1)]

    ranks = [nearest_rank(PERCENTILES[name], clients) for name in model.problem.objectives]
    values = np.sort(delays, axis=1)[:, ranks]
    return np.unique(moocore.filter_dominated(values.round(9)), axis=0)


def count_missed(job, evaluations):
    """How many points of the exact front the search does not find."""
    found = points(solved(job, max_evaluations=evaluations, max_solutions=1000))
    return sum(not np.isclose(found, point, rtol=1e-7).all(axis=1).any() for point in enumerated_front(job))


def cost_of_a_move(job):
    """The mean work of a move, in plain evaluations. `max_evaluations` counts a deadline move as only one."""
    reassigners = []
    original = reassignment.Reassigner.__init__

    def record(reassigner, **fields):
        original(reassigner, **fields)
        reassigners.append(reassigner)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reassignment.Reassigner, "__init__", record)
        solved(job, max_evaluations=10)
    (reassigner,) = reassigners
    steps = TUNING.deadline_steps * len(job["problem"]["clients"])
    return 1 + reassigner.deadline_chance * steps / DEADLINE_STEPS_PER_EVALUATION


@pytest.mark.parametrize("seed", range(4))
def test_the_quick_enumeration_agrees_with_the_model(seed):
    job = small_job(seed, clients=6, servers=3)
    np.testing.assert_allclose(enumerated_front(job), np.unique(points(exact_front(job)), axis=0))


@pytest.mark.parametrize(("clients", "servers"), [(10, 3), (9, 4), (7, 5)])
def test_small_jobs_reach_the_exact_front_for_a_fixed_amount_of_work(clients, servers):
    missed = {}
    for seed in range(8):
        job = small_job(seed, clients, servers)
        missed[seed] = count_missed(job, evaluations=int(400_000 / cost_of_a_move(job)))
    assert not any(missed.values()), missed
