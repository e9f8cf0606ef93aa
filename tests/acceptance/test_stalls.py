"""What is slow or stuck must do no more harm than what dies."""

import json
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from sqlalchemy import select

from app.store import tables
from tests.support.bad_jobs import LINE
from tests.support.fixtures import SET_UPS
from tests.support.jobs import example
from tests.support.servers import signal_family, wait_for

pytestmark = pytest.mark.slow
FAULTY_SEARCH = (Path(__file__).parents[1] / "support" / "faulty_search.py").read_text()
SPINS, HOLDS_THE_GIL, GROWS, ASKS_FOR_8_GB = 101, 102, 103, 104
RECOVERY_PROBATION_SECONDS = 8  # for a lease of 2 s, a recovery judges none until it has run for 7


def settled(service):
    """A long job, at a time when every recovery is judging leases."""
    job_id = service.api.submit(example(), max_seconds=600)
    service.api.searching(job_id)
    time.sleep(RECOVERY_PROBATION_SECONDS)
    return job_id


def test_a_paused_database_gets_503_and_costs_no_lease(deploy, postgres):
    service = deploy("production", lease_seconds=2).launch()
    api, job_id = service.api, settled(service)
    worker = service.worker_of(job_id)
    requests = [("GET", "/readyz", None), ("POST", "/v1/jobs", example())]
    requests += [("GET", f"/v1/jobs/{job_id}", None)] * 60  # more than the API has threads or connections

    with postgres.paused(), ThreadPoolExecutor(len(requests)) as pool:
        replies = list(pool.map(lambda ask: api.request(ask[0], ask[1], json=ask[2], timeout=30), requests))
        assert {(reply.status_code, "retry-after" in reply.headers) for reply in replies} == {(503, True)}
        assert api.get("/healthz").is_success
        worker.suspend()
    time.sleep(3)  # the worker is slow to reconnect, and the API's recovery is not
    worker.resume()

    time.sleep(RECOVERY_PROBATION_SECONDS - 3)
    assert api.get("/readyz").is_success
    assert service.finish(job_id)["attempts"] == 1
    assert service.logged("the lease expired") == []


def test_a_long_write_to_sqlite_gets_503_and_costs_no_lease(deploy):
    service = deploy("embedded", lease_seconds=2).launch()
    job_id = settled(service)
    with service.writes_held_off():
        reply = service.api.post("/v1/networks", json=LINE)  # its helper's error holds a memoryview
        assert service.api.read(f"/v1/jobs/{job_id}")["status"] == "running"
    assert (reply.status_code, reply.json()["detail"][:27]) == (503, "the database is unavailable")
    time.sleep(1)
    assert service.finish(job_id)["attempts"] == 1


def test_readyz_does_not_wait_for_a_paused_broker(deploy):
    service = deploy("production").launch()
    service.redis.process.send_signal(signal.SIGSTOP)
    assert "broker" in service.api.get("/readyz", timeout=4).json()["detail"]  # Redis's own time-out is 5 s


def test_workers_recover_jobs_while_serve_is_down(deploy):
    service = deploy("production", lease_seconds=2).launch()
    orphan = service.api.submit(example(), max_seconds=2)
    unheard = service.api.submit(example(), max_evaluations=100)
    worker = service.worker_of(orphan)
    worker.suspend()
    signal_family(service.server, signal.SIGKILL)
    service.redis.stop()
    service.redis.start()
    worker.kill()

    wait_for(lambda: len(service.logged("job finished")) == 2)
    with service.engine.connect() as db:
        ended = db.execute(select(tables.jobs.c.id, tables.jobs.c.status, tables.jobs.c.attempts))
        assert set(ended) == {(orphan, "succeeded", 2), (unheard, "succeeded", 1)}


def test_a_silent_upload_gets_408_and_frees_its_place(deploy):
    service = deploy("embedded", upload_idle_seconds=2, workers=0).launch()
    large = json.dumps(LINE).encode() + b" " * 1_500_000
    head = f"POST /v1/networks HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(large)}\r\n\r\n"
    silent = [socket.create_connection(("127.0.0.1", service.port), timeout=60) for _ in range(2)]
    for client in silent:
        client.sendall(head.encode() + large[:1000])
    service.api.get("/healthz")
    assert service.api.post("/v1/networks", content=large).status_code == 429
    for client in silent:
        with client, client.makefile("rb") as answer:
            assert answer.read().startswith(b"HTTP/1.1 408")  # to its end, so the server has hung up

    def slow_but_steady():
        for start in range(0, len(large), 250_000):
            time.sleep(0.5)
            yield large[start : start + 250_000]

    assert service.api.post("/v1/networks", content=slow_but_steady()).status_code == 201


@pytest.mark.parametrize("set_up", SET_UPS)
def test_a_search_that_hangs_or_outgrows_its_memory_fails_alone_and_says_why(deploy, set_up):
    service = deploy(set_up, stall_seconds=2, worker_memory_mb=700).load_first(FAULTY_SEARCH).launch()
    api = service.api
    for seed, cause in (SPINS, "stuck while preparing"), (GROWS, "700 MB"), (ASKS_FOR_8_GB, "700 MB"):
        job_id = api.submit(example(), max_seconds=0.5, seed=seed)
        worker, job = service.worker_of(job_id), api.ended(job_id)
        assert (job["status"], job["attempts"], cause in job["error"]) == ("failed", 1, True), job["error"]
        if seed == ASKS_FOR_8_GB:
            assert "MemoryError" in service.logged("job failed", job_id)[0]["traceback"]  # refused outright
        else:
            wait_for(lambda worker=worker: not worker.is_running())
    assert "in faulty_search" in service.log.read_text()
    assert api.ended(api.submit(example(), max_evaluations=100))["status"] == "succeeded"


def test_a_search_that_hangs_with_the_gil_loses_its_process(deploy):
    service = deploy("embedded", stall_seconds=3).load_first(FAULTY_SEARCH).launch()
    worker = service.worker_of(service.api.submit(example(), max_seconds=600, seed=HOLDS_THE_GIL))
    wait_for(lambda: not worker.is_running(), seconds=60)
    assert "in hang_with_the_gil" in service.log.read_text()
