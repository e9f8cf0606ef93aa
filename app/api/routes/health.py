"""Liveness and readiness."""

from fastapi import APIRouter, HTTPException

from app.api.context import Context
from app.services.broker import BROKER_DOWN
from app.store.schema import schema_problem

router = APIRouter(tags=["operations"])


@router.get("/healthz")
async def check_liveness() -> dict[str, str]:
    """The process answers."""
    return {"status": "ok"}


@router.get("/readyz")
def check_readiness(service: Context) -> dict[str, str]:
    """The database answers, its schema is current, and the broker answers. Otherwise 503."""
    with service.engine.connect() as db:
        if reason := schema_problem(db):
            raise HTTPException(503, reason)
    try:
        if service.broker:
            service.broker.backlog()
    except BROKER_DOWN:
        raise HTTPException(503, "the broker is unavailable; jobs are accepted, and wait for it") from None
    return {"status": "ok"}
