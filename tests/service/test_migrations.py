from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from app.store.schema import migrate, schema_problem
from app.store.tables import metadata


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
