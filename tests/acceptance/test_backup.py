"""The backup and restore commands of docs/how-to/backup.md, on a service that is at work."""

import signal
import subprocess

import pytest

from tests.support.fixtures import SET_UPS
from tests.support.jobs import example
from tests.support.servers import program, signal_family

pytestmark = pytest.mark.slow


def run(name, *arguments):
    subprocess.run([program(name), *arguments], check=True)


@pytest.mark.parametrize("set_up", SET_UPS)
def test_a_restored_backup_has_every_plan_and_goes_on_with_its_jobs(deploy, postgres, tmp_path, set_up):
    service = deploy(set_up, lease_seconds=2).launch()
    api, backup = service.api, tmp_path / "backup"
    ended = api.ended(api.submit(example(), max_evaluations=2000))["id"]
    running, queued = api.submit(example(), max_seconds=600), api.submit(example(), max_evaluations=100)
    api.searching(running)

    def stored():
        job = api.read(f"/v1/jobs/{ended}")
        plans = [api.read(f"/v1/jobs/{ended}/solutions/{index}") for index in range(job["solution_count"])]
        return job, plans, api.read(f"/v1/networks/{job['network_id']}")

    before = stored()
    if set_up == "embedded":
        run("sqlite3", "-readonly", service.settings["data_dir"] / "netfront.db", f"VACUUM INTO '{backup}'")
        service.settings["data_dir"] = tmp_path / "restored"
        service.settings["data_dir"].mkdir()
        backup.rename(service.settings["data_dir"] / "netfront.db")
    else:
        run("pg_dump", "--format=custom", "--file", backup, service.settings["database_url"])
        service.settings["database_url"] = postgres.new_database()
        run("pg_restore", "--no-owner", "--dbname", service.settings["database_url"], backup)
    for process in service.processes:
        signal_family(process, signal.SIGKILL)
        process.wait()

    service.launch()
    assert stored() == before
    service.worker_of(running, attempt=2)
    assert service.finish(running)["attempts"] == 2
    assert api.ended(queued)["status"] == "succeeded"  # last, since the one worker may take either first
