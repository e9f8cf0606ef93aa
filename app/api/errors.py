"""Turns every error into a response with RFC 9457 problem details."""

import logging
from collections.abc import Callable, Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from app.services.limits import BusyError
from app.store.database import DATABASE_DOWN, ConflictError, NotFoundError, cause_of
from netfront import InputError
from netfront.core.documents import explain

log = logging.getLogger(__name__)

PROBLEM_MEDIA_TYPE = "application/problem+json"


class ProblemDetails(BaseModel):
    """Why a request was refused."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    """What is wrong, in words: the field, the offending id or line, and the remedy."""


def problem_response(status: int, detail: str, headers: Mapping[str, str] | None = None) -> JSONResponse:
    document = ProblemDetails(title=HTTPStatus(status).phrase, status=status, detail=detail)
    return JSONResponse(document.model_dump(), status, headers, PROBLEM_MEDIA_TYPE)


def _database_down_response(error: Exception) -> JSONResponse:
    log.warning("the database is unavailable: %s", cause_of(error))
    return problem_response(503, "the database is unavailable; try again shortly", {"Retry-After": "2"})


def _http_error_response(error: HTTPException) -> Response:
    if error.status_code == HTTPStatus.NOT_MODIFIED:
        return Response(status_code=error.status_code, headers=error.headers)
    return problem_response(error.status_code, error.detail, error.headers)


_RESPONSE_BUILDERS: dict[type[Exception], Callable[[Any], Response]] = {
    InputError: lambda error: problem_response(422, str(error)),
    RequestValidationError: lambda error: problem_response(422, explain(error.errors(), None)),
    NotFoundError: lambda error: problem_response(404, str(error)),
    ConflictError: lambda error: problem_response(409, str(error)),
    BusyError: lambda error: problem_response(429, str(error), {"Retry-After": "30"}),
    ClientDisconnect: lambda _: problem_response(400, "the connection closed before the body was complete"),
    HTTPException: _http_error_response,
    **dict.fromkeys(DATABASE_DOWN, _database_down_response),
}


async def _handle_error(_request: Request, error: Exception) -> Response:
    """Answer with the response for the most specific of the error's classes that has one."""
    kind = next(kind for kind in type(error).__mro__ if kind in _RESPONSE_BUILDERS)
    return _RESPONSE_BUILDERS[kind](error)


def install_error_handlers(api: FastAPI) -> None:
    for kind in _RESPONSE_BUILDERS:
        api.add_exception_handler(kind, _handle_error)
