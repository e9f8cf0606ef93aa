"""Stored networks and traffic. Their documents never change."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic_core import from_json, to_json
from sqlalchemy import Connection, RowMapping, Table, delete, insert, select, update
from sqlalchemy.exc import IntegrityError

from app.store.database import (
    ConflictError,
    NewRow,
    Now,
    named_like,
    new_id,
    one,
    pack_document,
    page,
    unpack_document,
)
from app.store.tables import networks, traffic
from netfront import Network
from netfront.core.documents import Document
from netfront.core.traffic import Traffic


def _summary(table: Table) -> list[Any]:
    return [column for column in table.c if column.name not in ("document", "origin_id", "attachments")]


def _row(document: Document, **columns: Any) -> NewRow:
    packed = pack_document(document.model_dump_json(exclude_none=True).encode())
    return {"id": new_id(), "document": packed, **columns}


def _add(db: Connection, table: Table, row: NewRow) -> RowMapping:
    return (
        db.execute(insert(table).values(created_at=Now(), **row).returning(*_summary(table))).mappings().one()
    )


def _twin(db: Connection, table: Table, row: NewRow, *alike: str) -> RowMapping | None:
    """The oldest with the same document. The columns that are `alike` spare most of the comparing."""
    query = select(*_summary(table)).filter_by(**{name: row[name] for name in (*alike, "document")})
    return db.execute(query.order_by(table.c.created_at).limit(1)).mappings().first()


def twin_network(db: Connection, row: NewRow) -> RowMapping | None:
    return _twin(db, networks, row, "origin_id", "node_count", "link_count")


def twin_traffic(db: Connection, row: NewRow) -> RowMapping | None:
    return _twin(db, traffic, row, "network_id", "demand_count")


def network_row(
    network: Network,
    warnings: Sequence[str] = (),
    origin_id: str | None = None,
    attachments: Mapping[str, Any] | None = None,
) -> NewRow:
    return _row(
        network.with_defaults(),
        attachments=pack_document(to_json(attachments)) if attachments else None,
        name=network.name,
        origin_id=origin_id,
        node_count=len(network.nodes),
        link_count=len(network.links),
        warnings=[*warnings, *network.warnings()],
    )


def add_network(db: Connection, row: NewRow) -> RowMapping:
    return _add(db, networks, row)


def list_networks(db: Connection, limit: int, offset: int, text: str | None = None) -> dict[str, Any]:
    newest_first = select(*_summary(networks)).order_by(networks.c.created_at.desc(), networks.c.id)
    return page(db, named_like(newest_first, text), limit, offset)


def require_network(db: Connection, network_id: str) -> RowMapping:
    return one(
        db, select(*_summary(networks)).where(networks.c.id == network_id), f"network {network_id!r}"
    )._mapping


def rename_network(db: Connection, network_id: str, name: str | None) -> RowMapping:
    """Its document keeps the name that it was stored with."""
    db.execute(update(networks).where(networks.c.id == network_id).values(name=name))
    return require_network(db, network_id)


def origin_of(db: Connection, network_id: str) -> str:
    """The network that this one was made from by carrying out plans, or else its own id."""
    return db.scalar(select(networks.c.origin_id).filter_by(id=network_id)) or network_id


def network_json(db: Connection, network_id: str) -> bytes:
    query = select(networks.c.document).where(networks.c.id == network_id)
    return unpack_document(one(db, query, f"network {network_id!r}").document)


def attachments_of(db: Connection, network_id: str) -> dict[str, Any]:
    query = select(networks.c.attachments).where(networks.c.id == network_id)
    packed = one(db, query, f"network {network_id!r}").attachments
    return from_json(unpack_document(packed)) if packed else {}


def delete_network(db: Connection, network_id: str) -> None:
    """Its traffic goes with it."""
    require_network(db, network_id)
    try:
        db.execute(delete(networks).where(networks.c.id == network_id))
    except IntegrityError:
        raise ConflictError(
            f"jobs use network {network_id!r} or its traffic; delete them first "
            f"(GET /v1/jobs?network_id={network_id}, and ?traffic_id=)"
        ) from None


def traffic_row(network_id: str, document: Traffic, warnings: Sequence[str] = ()) -> NewRow:
    return _row(document, network_id=network_id, demand_count=len(document.demands), warnings=list(warnings))


def add_traffic(db: Connection, row: NewRow) -> RowMapping:
    return _add(db, traffic, row)


def list_traffic(db: Connection, network_id: str, limit: int, offset: int) -> dict[str, Any]:
    require_network(db, network_id)
    query = select(*_summary(traffic)).where(traffic.c.network_id == network_id)
    return page(db, query.order_by(traffic.c.created_at.desc(), traffic.c.id), limit, offset)


def require_traffic(db: Connection, traffic_id: str) -> RowMapping:
    return one(db, select(*_summary(traffic)).filter_by(id=traffic_id), f"traffic {traffic_id!r}")._mapping


def traffic_json(db: Connection, traffic_id: str) -> bytes:
    query = select(traffic.c.document).where(traffic.c.id == traffic_id)
    return unpack_document(one(db, query, f"traffic {traffic_id!r}").document)
