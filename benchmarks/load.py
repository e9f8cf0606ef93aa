"""The service under load, on loopback: jobs while workers are killed, and polling during a search."""

import asyncio
import json
import signal
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from sqlalchemy import insert, select

from app.settings import Settings
from app.store.database import connect, new_id
from app.store.tables import jobs
from benchmarks.turnaround import deployed
from netfront.problems.routing.generate import generate
from tests.support.jobs import example
from tests.support.servers import Deployment, signal_family, wait_for

JOBS, KILL_EVERY_SECONDS = 1000, 5
CLIENTS, POLL_EVERY_SECONDS, POLL_FOR_SECONDS, STORED = 50, 0.2, 8, 100_000


def jobs_under_fire() -> None:
    with deployed("production", lease_seconds=3) as service:
        workers, done, kills = [service.worker, service.start("worker")], threading.Event(), 0

        def kill_in_turns() -> None:
            nonlocal kills
            while not done.wait(KILL_EVERY_SECONDS):
                signal_family(workers.pop(0), signal.SIGKILL)
                workers.append(service.start("worker"))
                kills += 1

        api, began = service.api, time.perf_counter()
        with ThreadPoolExecutor(1) as killer:
            killer.submit(kill_in_turns)
            try:
                ids = [api.submit(example(), max_evaluations=500, seed=seed) for seed in range(JOBS)]
                wait_for(
                    lambda: (
                        time.sleep(1) or api.read("/v1/jobs", status="succeeded", limit=1)["total"] == JOBS
                    ),
                    400,
                )
            finally:
                done.set()
        seconds, ended = time.perf_counter() - began, api.read("/v1/jobs", limit=1000)["items"]
        entries = [
            json.loads(line) for line in service.log.read_text().splitlines() if '"job finished"' in line
        ]
        whole = sum(job["solution_count"] == len(api.front(job["id"])) > 0 for job in ended)
        doubled = sum(count > 1 for count in Counter(entry["job_id"] for entry in entries).values())
        print(
            f"{len(ids)} jobs in {seconds:.0f} s through {kills} kills: "
            f"{whole} whole fronts, {doubled} stored twice,",
            end=" ",
        )
        print(f"{sum(job['attempts'] > 1 for job in ended)} retried")


async def poll(port: int, path: str, offset: float) -> list[float]:
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    start, seconds = time.perf_counter() + offset, []
    for turn in range(int(POLL_FOR_SECONDS / POLL_EVERY_SECONDS)):
        due = start + turn * POLL_EVERY_SECONDS  # timed from when it was due, so that a stall counts in full
        await asyncio.sleep(due - time.perf_counter())
        writer.write(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        head = await reader.readuntil(b"\r\n\r\n")
        assert head.startswith(b"HTTP/1.1 200")
        await reader.readexactly(int(head.partition(b"content-length: ")[2].split()[0]))
        seconds.append(time.perf_counter() - due)
    writer.close()
    return seconds


async def slowest_hundredth(port: int, path: str) -> float:
    offsets = np.random.default_rng(1).random(CLIENTS) * POLL_EVERY_SECONDS
    return 1000 * np.percentile(await asyncio.gather(*(poll(port, path, offset) for offset in offsets)), 99)


def store_many(service: Deployment, like: str) -> None:
    with connect(Settings(**service.settings).store_url).begin() as db:
        row = db.execute(select(jobs).filter_by(id=like)).mappings().one()
        db.execute(insert(jobs), [{**row, "id": new_id()} for _ in range(STORED)])


def polling(set_up: str) -> None:
    with deployed(set_up) as service:
        ended = service.api.ended(service.api.submit(example(), max_evaluations=5))["id"]
        job_id = service.api.submit(generate(), max_seconds=600)
        service.api.searching(job_id)
        few = asyncio.run(slowest_hundredth(service.port, f"/v1/jobs/{job_id}"))
        store_many(service, like=ended)
        many = asyncio.run(slowest_hundredth(service.port, f"/v1/jobs/{job_id}"))
        print(
            f"{set_up}: 99th percentile {few:.0f} ms; "
            f"with {STORED:,} jobs stored {many:.0f} ms (× {many / few:.1f})"
        )


if __name__ == "__main__":
    jobs_under_fire()
    polling("production")
    polling("embedded")
