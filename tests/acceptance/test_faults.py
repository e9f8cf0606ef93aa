"""A 202 is a promise: whatever happens to workers, broker and database, the job ends exactly once."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import redis

from app.services.broker import Broker
from tests.support.fixtures import SET_UPS
from tests.support.jobs import example
from tests.support.servers import signal_family, wait_for

pytestmark = pytest.mark.slow
both_set_ups = pytest.mark.parametrize("set_up", SET_UPS)
FOR_LONG = {"max_seconds": 600}
BRIEFLY = {"max_evaluations": 100}


@both_set_ups
def test_a_killed_worker_is_replaced_and_a_killer_job_fails_alone(deploy, set_up):
    service = deploy(set_up, lease_seconds=2).launch()
    unlucky = service.api.submit(example(), **FOR_LONG)
    service.worker_of(unlucky).kill()
    service.worker_of(unlucky, attempt=2)
    assert service.finish(unlucky)["attempts"] == 2

    killer = service.api.submit(example(), **FOR_LONG)
    bystander = service.api.submit(example(), **BRIEFLY)
    for attempt in 1, 2, 3:
        service.worker_of(killer, attempt).send_signal(signal.SIGSEGV)
    failed = service.api.ended(killer)
    assert (failed["status"], failed["attempts"], failed["solution_count"]) == ("failed", 3, 0)
    assert "the worker was lost in each of 3 attempts" in failed["error"]
    assert service.api.ended(bystander)["status"] == "succeeded"


@both_set_ups
def test_a_worker_that_wakes_past_its_lease_writes_nothing(deploy, set_up):
    service = deploy(set_up, lease_seconds=2, workers=2).launch()
    job_id = service.api.submit(example(), **FOR_LONG)
    service.api.searching(job_id)
    sleeper = service.worker_of(job_id)
    with service.writes_held_off():  # frozen in mid-write, it would block all of SQLite
        sleeper.suspend()
    service.worker_of(job_id, attempt=2)
    ended = service.finish(job_id)

    sleeper.resume()
    wait_for(lambda: service.logged("result dropped", job_id))
    assert service.api.read(f"/v1/jobs/{job_id}") == ended


def test_a_message_that_comes_again_starts_no_second_run(production):
    service = production
    job_id = service.api.submit(example(), **FOR_LONG)
    service.api.searching(job_id)
    store = redis.Redis.from_url(service.redis.url)
    (delivery,) = store.zrange("unacked_index", 0, -1)
    store.zadd("unacked_index", {delivery: 0})  # delivered so long ago that the visibility timeout has passed
    store.delete("unacked_mutex")
    Broker(service.redis.url).send(job_id)

    second_worker = service.start("worker")
    wait_for(lambda: len(service.logged("message ignored", job_id)) == 2)
    second_worker.terminate()
    second_worker.wait(60)
    assert service.finish(job_id)["attempts"] == 1


def test_jobs_outlive_a_broker_that_is_down_or_comes_back_empty(production):
    service = production
    blocker = service.api.submit(example(), **FOR_LONG)
    service.api.searching(blocker)
    forgotten = service.api.submit(example(), **BRIEFLY)
    wait_for(Broker(service.redis.url).backlog)

    service.redis.stop()
    never_sent = service.api.submit(example(), **BRIEFLY)
    assert "broker" in service.api.get("/readyz").json()["detail"]
    service.redis.start()

    assert service.finish(blocker)["attempts"] == 1
    assert [service.api.ended(job_id)["status"] for job_id in (forgotten, never_sent)] == ["succeeded"] * 2


def test_a_job_outlives_a_database_restart(production, postgres):
    service = production
    job_id = service.api.submit(example(), max_seconds=3)
    service.api.searching(job_id)
    postgres.stop()
    try:
        for reply in (
            service.api.get(f"/v1/jobs/{job_id}"),
            service.api.post("/v1/jobs", json=example()),
            service.api.get("/readyz"),
        ):
            assert (reply.status_code, "retry-after" in reply.headers) == (503, True)
        assert service.api.get("/healthz").is_success
        wait_for(lambda: service.logged("waiting for the database", job_id))  # with its front in hand
    finally:
        postgres.start()
    job = service.api.ended(job_id)
    assert (job["status"], job["attempts"], job["solution_count"]) == ("succeeded", 1, 4)


@both_set_ups
def test_shutting_down_hands_the_job_back_and_leaves_no_process(deploy, set_up):
    service = deploy(set_up).launch()
    job_id = service.api.submit(example(), **FOR_LONG)
    for stop in lambda process: process.terminate(), lambda process: os.killpg(process.pid, signal.SIGINT):
        assert service.api.searching(job_id)["attempts"] == 1
        process = service.server if set_up == "embedded" else service.worker
        family = [process, *process.children(recursive=True)]
        assert len(family) > 1
        stop(process)
        wait_for(lambda family=family: all(map(has_ended, family)), seconds=60)
        if set_up == "embedded":
            service.serve()
        else:
            assert service.api.read(f"/v1/jobs/{job_id}")["status"] == "queued"
            service.worker = service.start("worker")
    assert len(service.logged("job handed back", job_id)) == 2
    assert service.finish(job_id)["attempts"] == 1
    assert "Traceback" not in service.log.read_text()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_embedded_service_survives_a_kill_and_orphans_nothing(deploy):
    service = deploy("embedded", lease_seconds=2).launch()
    job_id = service.api.submit(example(), **FOR_LONG)
    service.api.searching(job_id)
    children = service.server.children(recursive=True)
    assert children
    service.server.kill()
    wait_for(lambda: all(map(has_ended, children)), seconds=60)

    service.serve()
    service.worker_of(job_id, attempt=2)
    signal_family(service.server, signal.SIGKILL)
    service.server.wait()
    service.serve()
    service.worker_of(job_id, attempt=3)
    assert service.finish(job_id)["attempts"] == 2  # the first was handed back


def test_cancel_and_delete_race_with_finishing(api):
    for delay in range(24):
        job_id = api.submit(example(), max_evaluations=3000)
        for _ in range(delay):
            api.get(f"/v1/jobs/{job_id}")
        if delay % 2:
            assert api.delete(f"/v1/jobs/{job_id}").status_code == 204
            assert api.get(f"/v1/jobs/{job_id}/solutions").status_code == 404
        else:
            api.post(f"/v1/jobs/{job_id}/cancel").raise_for_status()
            job = api.ended(job_id)
            assert job["status"] == ("cancelled" if job["cancel_requested"] else "succeeded")
            assert job["solution_count"] == len(api.front(job_id))


def test_an_idempotency_key_gives_one_job(api):
    job, headers = example() | {"search": BRIEFLY}, {"Idempotency-Key": "once"}
    before = [api.read(path)["total"] for path in ("/v1/jobs", "/v1/networks")]
    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(lambda _: api.post("/v1/jobs", json=job, headers=headers), range(4)))
    assert len({(reply.status_code, reply.json()["id"]) for reply in replies}) == 1
    assert [api.read(path)["total"] - 1 for path in ("/v1/jobs", "/v1/networks")] == before
    refused = api.post("/v1/jobs", json=job | {"name": "another"}, headers=headers)
    assert (refused.status_code, "another body" in refused.text) == (422, True)
