"""The commands and programs in the manual run as they are written."""

import json
import os
import re
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.jobs import example
from tests.support.reading import csv_rows, paths_in
from tests.support.servers import is_listening, wait_for

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("service", ["embedded"], indirect=True)]
ROOT = Path(__file__).parents[2]
PAGES = {page.stem: page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]}
INTERPRETERS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-c"]}
# These have tests of their own: below, in test_new_problem.py, and the dashboard's for `make demo`.
OWN_TESTS = {(name, "sh") for name in ("tutorial", "routers", "deploy", "new-problem", "README")}


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[name], re.DOTALL)


@pytest.fixture
def run(service, tmp_path):
    """Runs all of a page's blocks in one language, as one script in a folder that has the examples."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "no_proxy": "*",
    }

    def run_page(name, language="sh"):
        script = "".join(blocks(name, language)).replace("localhost:8000", f"127.0.0.1:{service.port}")
        command = [*INTERPRETERS[language], script]
        result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        assert '"about:blank"' not in result.stdout  # curl succeeds with a refusal too
        return result.stdout

    return run_page


@pytest.mark.parametrize(
    ("name", "language"),
    sorted({(name, kind) for name in PAGES for kind in INTERPRETERS if blocks(name, kind)} - OWN_TESTS),
)
def test_a_page_runs(run, name, language):
    run(name, language)


def test_the_tutorial_gives_what_it_says(run, service, tmp_path):
    output = run("tutorial")
    printed = [json.loads(line) for line in output.splitlines() if line.startswith('{"')]
    start = json.loads((tmp_path / "again.json").read_text())["start_from"]
    path = f"/v1/jobs/{start['job_id']}/solutions/{start['index']}"
    chosen = service.api.read(path)
    assert chosen["values"]["max_utilization"] <= 0.5
    assert printed[:3] == service.api.read(f"{path}/failures")["items"][:3]
    assert printed[3] == {"changes": 0, "max_utilization": chosen["values"]["max_utilization"]}
    final = json.loads((tmp_path / "final.json").read_text())
    bill = csv_rows((tmp_path / "purchases.csv").read_bytes())
    assert printed[-1]["failure_utilization"] <= 0.8
    assert sum(float(row["price"]) for row in bill) == pytest.approx(printed[-1]["price"])
    widths = {link["id"]: link["capacity"] for link in final["links"]}
    assert [widths[row["link"]] for row in bill] == [float(row["capacity_after"]) for row in bill] != []
    assert paths_in(csv_rows((tmp_path / "plan.csv").read_bytes())) == chosen["plan"]


def test_the_page_on_routers_prints_what_it_shows(run, tmp_path):
    output, (shown,) = run("routers"), blocks("routers", "text")
    assert output.endswith(shown)
    assert len(zipfile.ZipFile(tmp_path / "change.zip").namelist()) == 2 * shown.count(": apply")


def test_the_commands_for_production_start_a_service(service, deploy):
    """But on loopback, with this test's own servers. No Docker engine runs the page's second block."""
    deployment = deploy("production")
    lines = [shlex.split(line, comments=True) for line in blocks("deploy", "sh")[0].splitlines()]
    exported = {word.split("=")[0] for line in lines if line[0] == "export" for word in line if "=" in word}
    deployment.settings["api_keys"] = "open-sesame"
    assert exported <= deployment.environment().keys()
    migrate, serve, worker = (line[1:] for line in lines if line[0] == "netfront")
    deployment.run(*migrate).check_returncode()
    deployment.start(
        *(word.replace("0.0.0.0", "127.0.0.1") for word in serve), "--port", str(deployment.port)
    )
    deployment.start(*worker)
    wait_for(lambda: is_listening(deployment.port))
    api = deployment.api
    api.headers["Authorization"] = "Bearer open-sesame"
    assert api.ended(api.submit(example(), max_evaluations=5))["status"] == "succeeded"
