"""Liveness and readiness."""

from fastapi import APIRouter, HTTPException

from app.api.context import CurrentService

router = APIRouter(tags=["operations"])


@router.get("/healthz")
async def check_liveness() -> dict[str, str]:
    """Check that the API's process answers."""
    return {"status": "ok"}


@router.get("/readyz")
async def check_readiness(service: CurrentService) -> dict[str, str]:
    """Check that the database answers, its schema is current, and the broker answers. Answers 503 if not."""
    if fault := await service.readiness.fault():
        raise HTTPException(503, fault, {"Retry-After": "2"})
    return {"status": "ok"}
