"""Records a filled database at today's schema revision, for later releases to prove that they read it.

Run `python -m tests.service.revisions.record` after adding a migration. Never change an older file.
"""

import json
import tempfile
from pathlib import Path

from app.services import comparing, importing, intake, results
from app.settings import Settings
from app.store import comparisons, jobs, networks, solutions
from app.store.database import connect
from app.store.schema import migrate, revisions
from netfront.formats.draft.options import ImportOptions
from netfront.problems.registry import PROBLEMS
from tests.support.dumps import dump_tables
from worker.run import run_job


def everything(settings):
    """All that a client can read, by address."""
    with connect(settings.store_url).connect() as db:
        found = {}
        for network in networks.list_networks(db, 1000, 0)["items"]:
            found[f"networks/{network['id']}"] = {
                **network,
                **json.loads(networks.network_json(db, network["id"])),
                "attachments": networks.attachments_of(db, network["id"]),
            }
            for traffic in networks.list_traffic(db, network["id"], 1000, 0)["items"]:
                found[f"traffic/{traffic['id']}"] = {
                    **traffic,
                    **json.loads(networks.traffic_json(db, traffic["id"])),
                }
        for job in jobs.list_jobs(db, 1000, 0)["items"]:
            found[f"jobs/{job['id']}"] = {**job, "problem": jobs.load_job(db, job["id"])["problem"]}
            for item in solutions.whole_front(db, job["id"]):
                solution = json.loads(results.export_solution(settings, job["id"], item["index"], "json"))
                found[f"jobs/{job['id']}/{item['index']}"] = {
                    name: solution[name] for name in ("values", "feasible", "plan")
                }
        for item in comparisons.list_comparisons(db, 1000, 0)["items"]:
            found[f"comparisons/{item['id']}"] = comparing.read_comparison(settings, item["id"])
        return found


def fill(settings):
    def submit(job):
        return intake.store_job(
            settings,
            json.dumps(job | {"search": {"max_evaluations": 2000, "max_solutions": 2}}).encode(),
            None,
        )

    for definition in PROBLEMS.values():
        run_job(settings, submit(definition.example())["id"], lambda: False)
    comparing.store_comparison(
        settings,
        json.dumps(PROBLEMS["routing"].example() | {"algorithms": ["auto", "paes"], "runs": 1}).encode(),
    )
    links = ("links.csv", b"id,from,to,capacity\nab,a,b,\nbc,b,c,10\n")
    offers = ("offers.csv", b"link,capacity,price\nab,40,3\n")
    importing.store_network_files(settings, [links, offers], ImportOptions())
    routing = PROBLEMS["routing"].example()
    network_id = intake.store_network(settings, json.dumps(routing["network"]).encode())["id"]
    traffic_id = intake.store_traffic(
        settings, network_id, json.dumps({"demands": routing["problem"]["demands"]}).encode()
    )["id"]
    submit(
        {"network_id": network_id, "problem": {"type": "routing", "traffic_id": traffic_id}}
    )  # stays queued


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        settings = Settings(data_dir=folder)
        migrate(connect(settings.store_url))
        fill(settings)
        record = json.dumps(
            {"tables": dump_tables(connect(settings.store_url)), "readable": everything(settings)}
        )
        Path(__file__).with_name(f"{revisions()[-1]}.json").write_text(record + "\n")
