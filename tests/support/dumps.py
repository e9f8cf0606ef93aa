"""A database's rows as JSON, which either kind of database can take back."""

import base64

from sqlalchemy import MetaData, insert, select


def _tables(db):
    reflected = MetaData()
    reflected.reflect(db)
    return {table.name: table for table in reflected.sorted_tables if table.name != "alembic_version"}


def _converted(table, row, convert):
    return {
        name: convert(value) if value is not None and table.c[name].type.python_type is bytes else value
        for name, value in row.items()
    }


def dump_tables(engine):
    with engine.connect() as db:
        return {
            name: [
                _converted(table, row, lambda raw: base64.b64encode(raw).decode())
                for row in db.execute(select(table)).mappings()
            ]
            for name, table in _tables(db).items()
        }


def restore_tables(engine, dump):
    """Into a database that is empty, and at the revision of the dump."""
    with engine.begin() as db:
        tables = _tables(db)
        for name, rows in dump.items():
            for row in rows:
                db.execute(insert(tables[name]), _converted(tables[name], row, base64.b64decode))
