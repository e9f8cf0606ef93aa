import numpy as np
import pytest

from netfront import solve
from netfront.problems.database.generate import generate
from tests.support.jobs import link, model_of, network


def two_sites(reads=50, **fields):
    servers = [{"id": "sa", "node": "a", "service_ms": 4}, {"id": "sb", "node": "b", "service_ms": 10}]
    clients = [
        {"id": "ca", "node": "a", "read_rate": reads, "write_rate": 0, "current_server": "sb"},
        {"id": "cb", "node": "b", "read_rate": 30, "write_rate": 10},
    ]
    problem = {"type": "database", "servers": servers, "clients": clients, "contention": 1} | fields
    return {"network": network(link("ab", delay=3)), "problem": problem}


@pytest.mark.parametrize(("replication", "waiting"), [("sync", 0.25 * (6 + 4 / 0.72)), ("async", 0)])
def test_every_objective_and_the_details_of_a_worked_example(replication, waiting):
    model = model_of(two_sites(replication=replication))
    plan = model.encode({"assignment": {"ca": "sa", "cb": "sb"}})
    fast, slow = 4 / (1 - 70 * 0.004), 10 / (1 - 50 * 0.010) + waiting
    assert model.score(plan).values == pytest.approx(
        dict.fromkeys(["worst_delay", "p90_delay", "p80_delay"], slow)
        | {"median_delay": fast, "mean_delay": (fast + slow) / 2, "servers_used": 2, "changes": 1}
    )
    details = model.details(plan)
    assert details["clients"][1] == {"id": "cb", "node": "b", "server": "sb", "delay": pytest.approx(slow)}
    assert details["servers"][1] == {
        "id": "sb",
        "node": "b",
        "clients": 1,
        "rate": 50,
        "utilization": 0.5,
        "response_ms": 20,
    }


@pytest.mark.parametrize("reads", [20, 130])
def test_the_response_time_agrees_with_a_simulated_queue(reads):
    model = model_of(two_sites(reads))
    server = model.details(model.encode({"assignment": {"ca": "sa", "cb": "sa"}}))["servers"][0]
    rng, requests = np.random.default_rng(1), 400_000
    # The sum of the clients' Poisson streams, with a second request for each write.
    arrival = rng.exponential(1000 / (reads + 30 + 2 * 10), requests).cumsum()
    free_at, total = 0.0, 0.0
    for arrives, takes in zip(arrival.tolist(), rng.exponential(4, requests).tolist(), strict=True):
        free_at = max(free_at, arrives) + takes
        total += free_at - arrives
    assert server["response_ms"] == pytest.approx(total / requests, rel=0.03)


@pytest.mark.parametrize("algorithm", ["auto", "paes", "m-paes", "vemosa"])
def test_a_load_that_nothing_can_carry_gives_the_least_violating_plan(algorithm):
    job = two_sites(reads=300)
    (solution,) = solve(job["network"], job["problem"], {"algorithm": algorithm, "max_evaluations": 3000})
    assert solution.plan == {"assignment": {"ca": "sa", "cb": "sb"}}
    assert solution.values == {"worst_delay": None, "median_delay": None}
    assert solution.violations == ["server 'sa' is saturated, at up to 128% load"]


@pytest.mark.parametrize("algorithm", ["auto", "paes", "m-paes", "vemosa"])
def test_the_search_starts_from_the_current_servers(algorithm):
    job = generate(clients=200)
    for index, client in enumerate(job["problem"]["clients"]):
        client["current_server"] = f"s{index % 20}"
    problem = job["problem"] | {"objectives": ["changes"]}
    assert solve(job["network"], problem, {"algorithm": algorithm, "max_evaluations": 1})[0].values == {
        "changes": 0
    }
