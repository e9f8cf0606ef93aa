"""The OpenAPI document is valid, says all that answers hold, and gives a client that compiles and runs."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from openapi_spec_validator import validate

from app.api.views.plans import examples
from app.settings import Settings
from netfront import evaluate
from netfront.problems.registry import PROBLEMS
from tests.compatibility.snapshot import document
from tests.support.jobs import example, random_job

ROOT = Path(__file__).parents[2]
DOCUMENT = document(Settings())
OPERATIONS = {
    operation["operationId"]: operation for path in DOCUMENT["paths"].values() for operation in path.values()
}
on_a_service = pytest.mark.parametrize("service", ["embedded"], indirect=True)


def closed(schema):
    """So that a field which the document does not name is a fault."""
    if isinstance(schema, list):
        return list(map(closed, schema))
    if not isinstance(schema, dict):
        return schema
    inner = {key: closed(value) for key, value in schema.items()}
    return (
        inner | {"additionalProperties": False}
        if schema.get("type") == "object" and "properties" in schema
        else inner
    )


COMPONENTS = {"components": closed(DOCUMENT["components"])}


def check(answer, operation, status="200"):
    schema = OPERATIONS[operation]["responses"][status]["content"]["application/json"]["schema"]
    Draft202012Validator(schema | COMPONENTS).validate(answer)


def test_the_document_is_valid_and_every_answer_has_a_schema():
    validate(DOCUMENT)
    assert len(OPERATIONS) == sum(map(len, DOCUMENT["paths"].values()))
    untyped = [
        (name, status, media_type)
        for name, operation in OPERATIONS.items()
        for status, response in operation["responses"].items()
        for media_type, content in response.get("content", {}).items()
        if not content.get("schema")
    ]
    assert untyped == []


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_problem_has_a_true_example_of_a_solution(problem):
    job, solution = example(problem), examples()[problem]
    check(solution, "get_solution")
    found = json.loads(json.dumps(evaluate(job.get("network"), job["problem"], solution["plan"])))
    assert found["values"] == pytest.approx(solution["values"]), "run `make snapshot`"


@pytest.mark.slow
@on_a_service
@pytest.mark.parametrize("problem", PROBLEMS)
def test_answers_about_plans_hold_what_the_document_says_and_no_more(api, problem):
    for seed in range(3):
        situation = random_job(problem, seed)
        job = api.ended(api.submit(situation, max_evaluations=300))
        path = f"/v1/jobs/{job['id']}/solutions/{job['solution_count'] - 1}"
        check(job, "get_job")
        check(api.read(f"/v1/jobs/{job['id']}/problem"), "get_problem")
        check(solution := api.read(path), "get_solution")
        check(api.read(f"{path}/plan"), "get_plan")
        check(api.create("/v1/evaluations", situation | {"plan": solution["plan"]}), "evaluate")
        current = api.get(f"/v1/jobs/{job['id']}/current")
        assert current.status_code == (200 if job["baseline"] else 404)
        if job["baseline"]:
            check(current.json(), "get_current_plan")
        if channels := solution["details"].get("channels"):
            ends = {end: situation["problem"]["demands"][0][end] for end in ("source", "target")}
            check(api.read(f"{path}/snapshot", link=channels[0]["link"], **ends), "get_snapshot")
            check(api.read(f"{path}/failures"), "list_failures")
        if problem in ("igp_metrics", "segment_routing"):
            check(api.read(f"{path}/rollout"), "get_rollout")


@pytest.mark.slow
@on_a_service
@pytest.mark.parametrize("pattern", ["spreadsheets/*", "routers/*", "capacity.json"])
def test_so_do_answers_about_files_and_simulations(api, pattern):
    files = [("file", (path.name, path.read_bytes())) for path in (ROOT / "examples").glob(pattern)]
    check(api.post("/v1/outlines", files=files).json(), "outline")
    check(api.post("/v1/networks/import?preview=true", files=files).json(), "import_network")
    check(stored := api.post("/v1/networks/import", files=files).json(), "import_network", "201")
    check(api.read(f"/v1/networks/{stored['id']}"), "get_network")
    check(
        traffic := api.create(f"/v1/networks/{stored['id']}/traffic/estimate", {}), "estimate_traffic", "201"
    )
    situation = {"network_id": stored["id"], "traffic_id": traffic["id"]}
    check(api.create("/v1/simulations", situation), "simulate")
    check(api.create("/v1/snapshots", situation), "take_snapshot")


@pytest.mark.slow
@on_a_service
def test_a_generated_typescript_client_compiles_and_plans(service, tmp_path):
    if not shutil.which("npm"):
        (pytest.fail if os.environ.get("REQUIRE_NPM") else pytest.skip)("npm is not installed")
    shutil.copytree(ROOT / "examples" / "typescript", tmp_path, dirs_exist_ok=True)
    shutil.copy(ROOT / "app" / "dashboard" / "types" / "answers.d.ts", tmp_path)
    shutil.copy(Path(__file__).with_name("dashboard_types.ts"), tmp_path)
    environment = os.environ | {"NETFRONT_URL": f"http://127.0.0.1:{service.port}"}
    for command in "npm install --no-audit --no-fund", "npm start":
        result = subprocess.run(
            command.split(), cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.splitlines()[-2:] == ["Peak utilisation: 0.6", "AMS to FRA by way of PAR"]
