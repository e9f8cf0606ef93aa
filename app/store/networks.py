"""Stored networks and traffic. Their documents never change."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from pydantic_core import from_json, to_json
from sqlalchemy import Connection, Engine, RowMapping, Table, delete, insert, select, update
from sqlalchemy.exc import IntegrityError

from app.store.database import (
    ConflictError,
    NewRow,
    Now,
    fetch_page,
    filter_by_name_or_id,
    new_id,
    pack_document,
    require_row,
    unpack_document,
)
from app.store.tables import networks, traffic
from netfront import Network
from netfront.core.documents import Document
from netfront.core.traffic import Traffic


@contextmanager
def network_transaction(engine: Engine) -> Iterator[Connection]:
    """Open a transaction to insert rows that refer to a network, which someone may delete meanwhile.

    Raises ConflictError if the rows break any of the database's constraints.
    """
    try:
        with engine.begin() as db:
            yield db
    except IntegrityError:
        raise ConflictError("the network was deleted meanwhile; store it again") from None


def _summary_columns(table: Table) -> list[Any]:
    return [column for column in table.c if column.name not in ("document", "origin_id", "attachments")]


def _document_row(document: Document, **columns: Any) -> NewRow:
    packed = pack_document(document.model_dump_json(exclude_none=True).encode())
    return {"id": new_id(), "document": packed, **columns}


def _insert(db: Connection, table: Table, row: NewRow) -> RowMapping:
    """Insert a network or traffic, and return its summary."""
    statement = insert(table).values(created_at=Now(), **row).returning(*_summary_columns(table))
    return db.execute(statement).mappings().one()


def _find_identical(db: Connection, table: Table, row: NewRow, *key_columns: str) -> RowMapping | None:
    """Return the summary of the oldest stored row that has the same document and `key_columns` as `row`.

    The key columns are small, and spare the database from comparing most of the documents.
    """
    required_values = {name: row[name] for name in (*key_columns, "document")}
    query = select(*_summary_columns(table)).filter_by(**required_values)
    return db.execute(query.order_by(table.c.created_at).limit(1)).mappings().first()


def find_identical_network(db: Connection, row: NewRow) -> RowMapping | None:
    return _find_identical(db, networks, row, "origin_id", "node_count", "link_count")


def find_identical_traffic(db: Connection, row: NewRow) -> RowMapping | None:
    return _find_identical(db, traffic, row, "network_id", "demand_count")


def network_row(
    network: Network,
    warnings: Sequence[str] = (),
    origin_id: str | None = None,
    attachments: Mapping[str, Any] | None = None,
) -> NewRow:
    """Build the row for a new network. The network's own warnings follow the given `warnings`."""
    return _document_row(
        network.with_defaults(),
        attachments=pack_document(to_json(attachments)) if attachments else None,
        name=network.name,
        origin_id=origin_id,
        node_count=len(network.nodes),
        link_count=len(network.links),
        warnings=[*warnings, *network.warnings()],
    )


def add_network(db: Connection, row: NewRow) -> RowMapping:
    return _insert(db, networks, row)


def list_networks(db: Connection, limit: int, offset: int, text: str | None = None) -> dict[str, Any]:
    newest_first = select(*_summary_columns(networks)).order_by(networks.c.created_at.desc(), networks.c.id)
    return fetch_page(db, filter_by_name_or_id(newest_first, text), limit, offset)


def require_network(db: Connection, network_id: str) -> RowMapping:
    """Return a network's summary. Raises NotFoundError if there is no such network."""
    query = select(*_summary_columns(networks)).where(networks.c.id == network_id)
    return require_row(db, query, f"network {network_id!r}")._mapping


def rename_network(db: Connection, network_id: str, name: str | None) -> RowMapping:
    """Change the name under which a network is listed. Its document keeps the original name."""
    db.execute(update(networks).where(networks.c.id == network_id).values(name=name))
    return require_network(db, network_id)


def origin_of(db: Connection, network_id: str) -> str:
    """Return the id of the network that this one was derived from by carrying out plans, or its own id."""
    return db.scalar(select(networks.c.origin_id).filter_by(id=network_id)) or network_id


def network_json(db: Connection, network_id: str) -> bytes:
    query = select(networks.c.document).where(networks.c.id == network_id)
    return unpack_document(require_row(db, query, f"network {network_id!r}").document)


def attachments_of(db: Connection, network_id: str) -> dict[str, Any]:
    """Return what a network's files held besides the network: offers, measured loads and a job."""
    query = select(networks.c.attachments).where(networks.c.id == network_id)
    packed = require_row(db, query, f"network {network_id!r}").attachments
    return from_json(unpack_document(packed)) if packed else {}


def delete_network(db: Connection, network_id: str) -> None:
    """Delete a network and its traffic. Raises ConflictError if any job uses either."""
    require_network(db, network_id)
    try:
        db.execute(delete(networks).where(networks.c.id == network_id))
    except IntegrityError:
        raise ConflictError(
            f"jobs use network {network_id!r} or its traffic; delete them first "
            f"(GET /v1/jobs?network_id={network_id}, and ?traffic_id=)"
        ) from None


def traffic_row(network_id: str, document: Traffic, warnings: Sequence[str] = ()) -> NewRow:
    return _document_row(
        document, network_id=network_id, demand_count=len(document.demands), warnings=list(warnings)
    )


def add_traffic(db: Connection, row: NewRow) -> RowMapping:
    return _insert(db, traffic, row)


def list_traffic(db: Connection, network_id: str, limit: int, offset: int) -> dict[str, Any]:
    require_network(db, network_id)
    query = select(*_summary_columns(traffic)).where(traffic.c.network_id == network_id)
    return fetch_page(db, query.order_by(traffic.c.created_at.desc(), traffic.c.id), limit, offset)


def require_traffic(db: Connection, traffic_id: str) -> RowMapping:
    """Return the summary of stored traffic. Raises NotFoundError if there is no such traffic."""
    query = select(*_summary_columns(traffic)).filter_by(id=traffic_id)
    return require_row(db, query, f"traffic {traffic_id!r}")._mapping


def traffic_json(db: Connection, traffic_id: str) -> bytes:
    query = select(traffic.c.document).where(traffic.c.id == traffic_id)
    return unpack_document(require_row(db, query, f"traffic {traffic_id!r}").document)
