"""What routes depend on: the running service, the request's body, and common parameters."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Query, Request
from pydantic import AfterValidator
from sqlalchemy import Engine

from app.api.analyses import AnalysisQueue
from app.api.helpers import Helpers
from app.services.readiness import Readiness
from app.services.recovery import Recovery
from app.settings import Settings


@dataclass(frozen=True)
class Service:
    """The parts of one running API process."""

    settings: Settings
    engine: Engine
    readiness: Readiness
    recovery: Recovery
    helpers: Helpers
    analyses: AnalysisQueue


async def _current_service(request: Request) -> Service:
    return request.app.state.service


async def _raw_body(request: Request) -> bytes:
    return await request.body()


def _replace_nul(text: str) -> str:
    return text.replace("\0", "\ufffd")


CurrentService = Annotated[Service, Depends(_current_service)]
RawBody = Annotated[bytes, Depends(_raw_body)]
"""The request's body as bytes, so that a helper process can do the slow work of parsing it."""
SafeString = Annotated[str, AfterValidator(_replace_nul)]
"""An id or other parameter that is safe to use in a query. PostgreSQL refuses the NUL character."""
Limit = Annotated[int, Query(ge=1, le=1000)]
Offset = Annotated[int, Query(ge=0, lt=2**31)]
DEFAULT_LIMIT = 100
SearchText = Annotated[
    SafeString | None,
    Query(max_length=500, description="Text to search for: part of a name, or the start of an id."),
]
Reuse = Annotated[bool, Query(description="If an identical document is stored already, answer with it.")]
