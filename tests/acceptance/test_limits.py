import json
import resource

import pytest

from netfront.problems.routing.generate import generate
from tests.support.bad_jobs import LINE, routing
from tests.support.files import LINKS
from tests.support.jobs import demand, example

pytestmark = pytest.mark.slow


def refusal(reply):
    return reply.status_code, reply.json()["detail"]


def test_the_default_limits_hold_under_a_cap_on_memory(deploy):
    service = deploy("embedded", worker_memory_mb=1500).launch()
    api = service.api
    api.create("/v1/networks", LINE)
    for process in [service.server, *service.server.children(recursive=True)]:
        process.rlimit(resource.RLIMIT_DATA, (1_500_000_000,) * 2)
    backbone = generate(nodes=300, demands=20_000, slots=10**6)

    for path, body, cause in [
        ("networks", LINE | {"nodes": [{"id": n} for n in range(20_001)]}, "NETFRONT_MAX_NODES"),
        ("networks", LINE | {"links": LINE["links"][:1] * 200_001}, "NETFRONT_MAX_LINKS"),
        ("jobs", routing(demands=[demand("ac")] * 500_001), "NETFRONT_MAX_DEMANDS"),
        ("jobs", routing(demands=[{}] * 500_000), "this field is required"),
        ("jobs", routing(search={"max_seconds": 3601}), "NETFRONT_MAX_SECONDS"),
        ("jobs", routing(search={"max_solutions": 5001}), "NETFRONT_MAX_SOLUTIONS"),
        ("jobs", backbone, "the distinct start and end times"),
        ("jobs", generate(demands=50_000) | {"search": {"max_solutions": 5000}}, "reduce max_solutions"),
    ]:
        status, detail = refusal(api.post(f"/v1/{path}", json=body))
        assert (status, cause in detail) == (422, True), detail
    endless = (b" " * 1_000_000 for _ in range(101))
    assert api.post("/v1/networks", content=endless).status_code == 413

    fitting = generate(nodes=300, demands=1500, slots=10**6)
    assert api.ended(api.submit(fitting, max_evaluations=2000))["status"] == "succeeded"


def test_limits_are_settings(deploy):
    api = deploy("embedded", max_body_mb=0.01, max_nodes=5, max_queue=2, workers=0).launch().api
    assert api.post("/v1/networks", content=json.dumps(LINE) + " " * 10_000).status_code == 413
    assert api.post("/v1/networks/import", files={"file": LINKS * 500}).status_code == 413
    assert (
        "NETFRONT_MAX_NODES" in api.post("/v1/networks/import", files={"file": LINKS + "a,b,1\nc,d,1\n"}).text
    )

    first = api.post("/v1/jobs", json=example(), headers={"Idempotency-Key": "k"}).json()["id"]
    api.submit(example())
    full = api.post("/v1/jobs", json=example())
    assert (full.status_code, "retry-after" in full.headers) == (429, True)
    assert api.post("/v1/jobs", json=example(), headers={"Idempotency-Key": "k"}).json()["id"] == first
    api.post(f"/v1/jobs/{first}/cancel")
    assert api.post("/v1/jobs", json=example()).status_code == 202


def test_a_budget_of_evaluations_ends_at_the_time_limit(deploy):
    api = deploy("embedded", max_seconds=1).launch().api
    job = api.ended(api.submit(example(), max_evaluations=10**15))
    assert (job["status"], job["solution_count"] > 0) == ("succeeded", True)
    assert "ended early, at this service's limit of 1 s" in job["warnings"][0]


def test_requests_are_answered_while_a_helper_is_stuck_or_lost(deploy):
    service = deploy("embedded", workers=0).launch()
    service.api.create("/v1/networks", LINE)
    helpers = [child for child in service.server.children() if "spawn_main" in " ".join(child.cmdline())]
    assert helpers
    for helper in helpers:
        helper.suspend()  # as if it were parsing a huge body
    assert service.api.read("/v1/networks")["total"] == 1
    for helper in helpers:
        helper.kill()
    statuses = [service.api.post("/v1/networks", json=LINE).status_code for _ in range(2)]
    assert statuses in ([201, 201], [503, 201])
