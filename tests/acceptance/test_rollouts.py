"""The order of a plan's changes, through the service, the client and the commands."""

import io
import json
import zipfile

import pytest

from netfront import Client
from tests.support.jobs import example
from tests.support.rollouts import swapping_job

pytestmark = pytest.mark.slow
ZIP = {"dialect": "frr", "placeholders": True, "format": "zip"}


def files_in(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name).decode() for name in archive.namelist()}


def last_plan(api, job):
    ended = api.ended(api.submit(job, max_evaluations=3000))
    return ended["id"], f"/v1/jobs/{ended['id']}/solutions/{ended['solution_count'] - 1}"


@pytest.mark.parametrize("service", ["embedded"], indirect=True)
@pytest.mark.parametrize("kind", ["igp_metrics", "segment_routing"])
def test_the_route_the_client_and_the_zip_give_the_same_steps(service, api, kind):
    job_id, path = last_plan(api, example(kind))
    rollout = api.read(f"{path}/rollout")
    steps = rollout["steps"]
    assert len(steps) > 1
    assert steps[-1]["values"] == api.read(path)["values"]
    assert all(
        ("link" in step, "policy" in step) == (kind == "igp_metrics", kind != "igp_metrics") for step in steps
    )
    assert api.read(f"/v1/jobs/{job_id}/solutions/0/rollout")["steps"] == []
    assert api.get(f"/v1/jobs/{job_id}/solutions/999/rollout").status_code == 404
    front = Client(f"http://127.0.0.1:{service.port}").front(job_id, progress=False)
    assert front[-1].rollout() == rollout

    files = files_in(api.get(f"{path}/config", params=ZIP).content)
    routers = api.read(f"{path}/config", dialect="frr", placeholders=True)["items"]
    assert {name: text for name, text in files.items() if "/" not in name} == {
        f"{router['node']}.{way}.txt": router[way] for router in routers for way in ("apply", "undo")
    }
    subjects = [
        f"link-{step['link']}" if "link" in step else "policy-{source}-to-{target}".format(**step["policy"])
        for step in steps
    ]
    folders = sorted({name.split("/")[1] for name in files if name.count("/") == 2})
    assert [folder.partition("-")[2] for folder in folders] == subjects
    assert files["steps/index.txt"].count("Way back") == len(steps)


@pytest.mark.parametrize("service", ["embedded"], indirect=True)
def test_other_problems_are_refused(api):
    job = api.ended(api.submit(example("routing"), max_evaluations=5))
    reply = api.get(f"/v1/jobs/{job['id']}/solutions/0/rollout")
    assert (reply.status_code, reply.json()["detail"].split(";")[0]) == (422, "a routing plan has no rollout")


def test_a_plan_that_takes_too_long_to_order_still_downloads(deploy):
    api = deploy("embedded", max_analysis_seconds=1e-6).launch().api
    _, path = last_plan(api, example("segment_routing"))
    refusal = api.get(f"{path}/rollout")
    assert (refusal.status_code, "NETFRONT_MAX_ANALYSIS_SECONDS" in refusal.text) == (422, True)
    reply = api.get(f"{path}/config", params=ZIP)
    *routers, index = files_in(reply.content).values()
    assert (len(routers) > 0, "in no safe order" in index, "etag" in reply.headers) == (True, True, False)


def test_the_commands_give_the_steps_and_warn(deploy, tmp_path):
    job, plan = swapping_job()
    (tmp_path / "job.json").write_text(json.dumps(job))
    front = {"solutions": [{"index": 0, "plan": plan, "violations": []}]}
    (tmp_path / "front.json").write_text(json.dumps(front))
    commands = deploy("embedded")
    chosen = "job.json", "front.json", "--plan", "0"
    ordered = commands.run("rollout", *chosen, "--output", "steps.json")
    assert "Plan 0 has 2 steps. By max_utilization, no order has a better worst step." in ordered.stderr
    assert ordered.stdout.index("policy a") < ordered.stdout.index("policy b")
    (warning,) = json.loads((tmp_path / "steps.json").read_text())["warnings"]
    configured = commands.run("config", *chosen, "--dialect", "junos", "--placeholders", "--output", "c.zip")
    index = files_in((tmp_path / "c.zip").read_bytes())["steps/index.txt"]
    assert all(warning in text for text in (ordered.stderr, configured.stderr, index))
