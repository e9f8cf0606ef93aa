"""Records what a release stores, answers and queues, for later code to prove that it still can use it.

    python -m tests.compatibility.record RELEASE PATH/TO/THAT/RELEASES/netfront

Add the release to `RELEASES`, and a program written against it to `programs/`. Never change a record.
"""

import json
import sys
import tempfile
from pathlib import Path

import redis

from app.store.database import connect
from tests.support.dumps import dump_tables
from tests.support.jobs import example
from tests.support.servers import Deployment, Redis, wait_for

RELEASES = ["9cc9454", "050cf0a"]
_FOLDER = Path(__file__).with_name("releases")
_ROUTERS = Path(__file__).parents[2] / "examples" / "routers"
_SEARCH = {"max_evaluations": 2000, "max_solutions": 2}


def recorded(release):
    return json.loads((_FOLDER / f"{release}.json").read_text())


def _fill(api):
    """Run each problem's example and a comparison. Returns the addresses of all that is stored."""
    body = api.read("/openapi.json")["paths"]["/v1/jobs"]["post"]["requestBody"]
    addresses = []
    for sample in body["content"]["application/json"]["examples"].values():
        job = api.ended(api.submit(sample["value"], **_SEARCH))
        path = f"/v1/jobs/{job['id']}"
        addresses += [path, f"{path}/problem", f"{path}/solutions"]
        addresses += [f"{path}/solutions/{index}" for index in range(job["solution_count"])]
        addresses += [f"/v1/networks/{job['network_id']}"] if job["network_id"] else []
    addresses += _import_routers(api)
    rivals = {"search": _SEARCH, "algorithms": ["auto", "paes"], "runs": 1}
    path = f"/v1/comparisons/{api.create('/v1/comparisons', example() | rivals)['id']}"
    wait_for(lambda: api.read(path)["status"] == "succeeded")
    return [*addresses, path, f"{path}/solutions"]


def _import_routers(api):
    """Import a dump, estimate its traffic, and chain two plans. Returns the addresses of what is stored."""
    files = [("file", (path.name, path.read_bytes())) for path in sorted(_ROUTERS.iterdir())]
    imported = api.post("/v1/networks/import", files=files).raise_for_status().json()
    network = f"/v1/networks/{imported['id']}"
    traffic = api.create(f"{network}/traffic/estimate", {"method": "link_loads", "loads": imported["loads"]})
    addresses = [network, f"{network}/summary", f"/v1/traffic/{traffic['id']}/summary"]
    place = {"network_id": imported["id"]}
    for problem in "igp_metrics", "segment_routing":
        request = place | {"problem": {"type": problem, "traffic_id": traffic["id"]}}
        job = api.ended(api.submit(request, **_SEARCH))
        last = job["solution_count"] - 1
        path = f"/v1/jobs/{job['id']}"
        addresses += [path, f"{path}/solutions/{last}", f"{path}/solutions/{last}/network"]
        place = {"start_from": {"job_id": job["id"], "index": last}}
    return addresses


def _queue_a_job(service):
    """With a broker but no worker. Returns the address of the job's traffic, its id, and its message."""
    api, job = service.api, example()
    network_id = api.create("/v1/networks", job["network"])["id"]
    traffic_id = api.create(f"/v1/networks/{network_id}/traffic", {"demands": job["problem"].pop("demands")})[
        "id"
    ]
    job_id = api.submit(
        {"network_id": network_id, "problem": job["problem"] | {"traffic_id": traffic_id}}, **_SEARCH
    )
    store = redis.Redis.from_url(service.settings["broker_url"], protocol=2)
    (queue,) = wait_for(lambda: [key for key in store.scan_iter() if store.type(key) == b"list"])
    message = json.loads(store.lindex(queue, 0))
    message["headers"]["origin"] = "api"  # it named the host
    return f"/v1/traffic/{traffic_id}", {"job_id": job_id, "queue": queue.decode(), "message": message}


def record(program, folder):
    with Deployment(folder, program) as service:
        addresses = _fill(service.serve().api)
        (folder / "job.json").write_text(json.dumps(example() | {"search": _SEARCH}))
        service.run("solve", "job.json", "--output", "front.json").check_returncode()
    broker = Redis()
    try:
        with Deployment(folder, program, broker_url=broker.url) as service:
            traffic, queued = _queue_a_job(service.serve())
            answers = {address: service.api.read(address) for address in [*addresses, traffic]}
            openapi = service.api.read("/openapi.json")
    finally:
        broker.stop()
    engine = connect(f"sqlite:///{folder / 'data' / 'netfront.db'}")
    with engine.connect() as db:
        revision = db.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    solved = {name: json.loads((folder / f"{name}.json").read_text()) for name in ("job", "front")}
    stored = {"revision": revision, "tables": dump_tables(engine), "answers": answers}
    return stored | {"queued": queued, "solved": solved, "openapi": openapi}


if __name__ == "__main__":
    release, program = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        (_FOLDER / f"{release}.json").write_text(json.dumps(record(program, Path(scratch))) + "\n")
