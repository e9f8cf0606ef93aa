import json
from importlib.metadata import version

import psutil
import pytest

from tests.support.bad_jobs import routing
from tests.support.jobs import demand, example, link, network
from tests.support.reading import printed_front
from tests.support.servers import wait_for

pytestmark = pytest.mark.slow


def test_solve_prints_the_front_and_writes_the_plans(deploy, tmp_path):
    (tmp_path / "job.json").write_text(json.dumps(example()), "utf-8-sig")
    result = deploy("embedded").run("solve", "job.json", "--output", "front.json")
    assert result.returncode == 0, result.stderr
    solutions = json.loads((tmp_path / "front.json").read_text())["solutions"]
    assert result.stdout.split()[:4] == ["plan", "cost", "max_utilization", "feasible"]
    assert printed_front(result.stdout) == [list(solution["values"].values()) for solution in solutions]
    cheapest = solutions[0]
    assert cheapest["values"] == {"cost": 30_650_000, "max_utilization": 0.85}
    assert cheapest["plan"]["paths"]["LON>FRA"] == ["LON-BRU", "BRU-FRA"]


@pytest.mark.parametrize(
    ("file", "cause"), [("missing.json", "missing.json: No such file"), ("bad.json", "unknown node 'x'")]
)
def test_a_mistake_gets_one_line(deploy, tmp_path, file, cause):
    (tmp_path / "bad.json").write_text(json.dumps(routing(demand("ax"))))
    result = deploy("embedded").run("solve", file)
    assert (result.returncode, result.stderr.count("\n"), cause in result.stderr) == (1, 1, True)


def test_solve_names_its_conditions_and_config_does_not_choose_to_do_nothing(deploy, tmp_path):
    problem = {"type": "igp_metrics", "demands": [demand("ac", 3)], "growth": 2}
    problem["objectives"] = ["changes", "max_utilization", "lost_bandwidth"]
    triangle = network(link("ab"), link("bc"), link("ac"))
    job = {"network": triangle, "problem": problem, "search": {"max_evaluations": 500}}
    (tmp_path / "job.json").write_text(json.dumps(job))
    commands = deploy("embedded")
    said = commands.run("solve", "job.json", "--output", "front.json").stderr
    for words in "grown by a factor of 2.", "one at a time: links, risk_groups.", "Not tried: nodes.":
        assert words in said
    configured = commands.run("config", "job.json", "front.json", "--dialect", "frr", "--placeholders")
    assert "Plan 1 changes 2 router(s)." in configured.stderr


def test_simulate_wraps_long_ids_and_cuts_none_short(deploy, tmp_path):
    links = [link(ends) | {"id": f"10.255.0.1-10.255.0.2-bundle-ether-{ends}"} for ends in ("ab", "bc", "ac")]
    job = {"network": network(*links), "problem": {"type": "igp_metrics", "demands": [demand("ac")]}}
    (tmp_path / "job.json").write_text(json.dumps(job))
    printed = deploy("embedded").run("simulate", "job.json").stdout
    assert ("10.255.0.1" in printed, "…" in printed) == (True, False)


def test_the_version_is_that_of_the_package(deploy):
    assert deploy("embedded").run("--version").stdout == f"netfront {version('netfront')}\n"


def test_a_terminated_warm_leaves_no_process(deploy, tmp_path):
    warm = deploy("embedded", cache_dir=tmp_path / "kernels").start("warm")
    wait_for(lambda: any(tmp_path.glob("kernels/*/*.kernel")))
    children = warm.children()
    warm.terminate()
    _, left = psutil.wait_procs(children, timeout=30)
    left = [child for child in left if child.status() != psutil.STATUS_ZOMBIE]
    for child in left:
        child.kill()
    assert children and not left
