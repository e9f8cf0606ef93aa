import base64
import json
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import MetaData, Table, insert

from app.settings import Settings
from app.store.lifecycle import oldest_queued
from app.store.schema import migrate, revisions, schema_problem
from app.store.tables import metadata
from tests.service.revisions.record import everything
from worker.run import run_job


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
    with blank_engine.begin() as db:
        for name, rows in record["tables"].items():
            table = Table(name, MetaData(), autoload_with=db)
            binary = [column.name for column in table.c if column.type.python_type is bytes]
            for row in rows:
                db.execute(insert(table), row | {column: base64.b64decode(row[column]) for column in binary})

    migrate(blank_engine)

    is_sqlite = blank_engine.dialect.name == "sqlite"
    settings = Settings(data_dir=tmp_path, database_url=None if is_sqlite else str(blank_engine.url))
    readable = everything(settings)
    assert readable.keys() == record["readable"].keys()
    for address, fields in record["readable"].items():
        assert {name: readable[address][name] for name in fields} == fields
    with blank_engine.connect() as db:
        waiting = oldest_queued(db)
    run_job(settings, waiting, lambda: False)
    assert everything(settings)[f"jobs/{waiting}"]["status"] == "succeeded"
