import json
import shutil
import sys
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from app.settings import Settings
from app.store.database import connect
from app.store.lifecycle import oldest_queued_job_id
from app.store.schema import migrate, revisions, schema_problem
from app.store.tables import metadata
from tests.service.revisions.record import everything
from tests.support.dumps import restore_tables
from tests.support.fixtures import SET_UPS
from worker.run import run_job

RENAMED_COLUMNS = {"rung_at": "message_sent_at"}


def test_tables_and_migrations_agree(engine):
    with engine.connect() as db:
        assert compare_metadata(MigrationContext.configure(db), metadata) == []


def test_a_database_says_what_it_needs(blank_engine):
    with blank_engine.connect() as db:
        assert "netfront migrate" in schema_problem(db)
    migrate(blank_engine)
    migrate(blank_engine)
    with blank_engine.connect() as db:
        assert schema_problem(db) is None
        db.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
        assert "newer than this release" in schema_problem(db)


@pytest.mark.parametrize("revision", revisions())
def test_what_each_revision_stored_is_read_back_whole(blank_engine, revision, tmp_path):
    record = json.loads((Path(__file__).parent / "revisions" / f"{revision}.json").read_text())
    migrate(blank_engine, revision)
    restore_tables(blank_engine, record["tables"])

    migrate(blank_engine)

    is_sqlite = blank_engine.dialect.name == "sqlite"
    settings = Settings(data_dir=tmp_path, database_url=None if is_sqlite else str(blank_engine.url))
    readable = everything(settings)
    assert len(readable) > 5
    assert readable.keys() == record["readable"].keys()
    for address, fields in record["readable"].items():
        fields = {RENAMED_COLUMNS.get(name, name): value for name, value in fields.items()}
        assert {name: readable[address][name] for name in fields} == fields
        if "solution_count" in fields:
            plans = [readable[f"{address}/{index}"] for index in range(fields["solution_count"])]
            assert readable[address]["feasible_count"] == sum(plan["feasible"] for plan in plans)
    with blank_engine.connect() as db:
        waiting = oldest_queued_job_id(db)
    run_job(settings, waiting, lambda: False)
    assert everything(settings)[f"jobs/{waiting}"]["status"] == "succeeded"


@pytest.mark.slow
@pytest.mark.parametrize("set_up", SET_UPS)
def test_the_alembic_command_works_on_the_configured_database(deploy, set_up, tmp_path):
    deployment, checkout = deploy(set_up), Path(__file__).parents[2]
    shutil.copytree(checkout / "alembic", tmp_path / "alembic")  # so that the new revision lands there
    shutil.copy(checkout / "alembic.ini", tmp_path)
    deployment.program = Path(sys.executable).with_name("alembic")

    deployment.run("upgrade", "head").check_returncode()
    engine = connect(Settings(**deployment.settings).store_url)
    with engine.begin() as db:
        assert schema_problem(db) is None
        db.exec_driver_sql("ALTER TABLE jobs DROP COLUMN error")

    deployment.run("revision", "--autogenerate", "--message", "Errors").check_returncode()
    deployment.run("upgrade", "head").check_returncode()
    with engine.connect() as db:
        context = MigrationContext.configure(db)
        assert context.get_current_revision() == f"{len(revisions()) + 1:04}"
        assert compare_metadata(context, metadata) == []
    engine.dispose()
