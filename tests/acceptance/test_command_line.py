import json
from importlib.metadata import version

import pytest

from tests.support.bad_jobs import routing
from tests.support.jobs import demand, example
from tests.support.reading import printed_front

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
    ("arguments", "settings", "cause"),
    [
        (["solve", "missing.json"], {}, "missing.json: No such file"),
        (["solve", "bad.json"], {}, "unknown node 'x'"),
        (["worker"], {}, "set NETFRONT_BROKER_URL"),
        (["migrate"], {"database_url": "mysql://user:secret@db"}, "NETFRONT_DATABASE_URL: must start with"),
    ],
)
def test_a_mistake_gets_one_line(deploy, tmp_path, arguments, settings, cause):
    (tmp_path / "bad.json").write_text(json.dumps(routing(demand("ax"))))
    result = deploy("embedded", **settings).run(*arguments)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert cause in result.stderr
    assert "secret" not in result.stderr


def test_the_version_is_that_of_the_package(deploy):
    assert deploy("embedded").run("--version").stdout == f"netfront {version('netfront')}\n"


def test_serve_does_not_migrate_postgresql_unasked(deploy):
    assert "run `netfront migrate`" in deploy("production").run("serve").stderr
