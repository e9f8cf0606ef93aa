import json

from sqlalchemy import update

from app.services.intake import store_job, store_network, store_traffic
from app.settings import Settings
from app.store import networks, tables
from app.store.pruning import prune_networks
from tests.support.bad_jobs import LINE
from tests.support.jobs import demand


def test_a_network_and_its_traffic_are_pruned_together_or_not_at_all(engine, tmp_path):
    is_sqlite = engine.dialect.name == "sqlite"
    settings = Settings(data_dir=tmp_path, database_url=None if is_sqlite else str(engine.url))
    idle, used, refreshed = (store_network(settings, json.dumps(LINE).encode())["id"] for _ in range(3))

    def add_traffic(network_id):
        return store_traffic(settings, network_id, json.dumps({"demands": [demand("ac")]}).encode())["id"]

    old_traffic = [add_traffic(network_id) for network_id in (idle, used, refreshed)]
    job = {"network_id": used, "problem": {"type": "routing", "demands": [demand("ab")]}}
    store_job(settings, json.dumps(job).encode(), None)
    with engine.begin() as db:
        for table in tables.networks, tables.traffic:
            db.execute(update(table).values(created_at=0))
    new_traffic = add_traffic(refreshed)

    assert prune_networks(engine, 3600) == 1

    with engine.connect() as db:
        left = {
            network["id"]: [
                traffic["id"] for traffic in networks.list_traffic(db, network["id"], 9, 0)["items"]
            ]
            for network in networks.list_networks(db, 9, 0)["items"]
        }
    assert left == {used: [old_traffic[1]], refreshed: [new_traffic, old_traffic[2]]}
