"""Answers a request that raised an unexpected error.

Starlette would do that too, but outside all middleware, so its answer would lack the request's id.
"""

import logging

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.errors import problem_response

log = logging.getLogger(__name__)


class CrashHandler:
    """Logs an unexpected error and answers 500, unless the response has begun already."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_response_begun = False

        async def send_and_note(message: Message) -> None:
            nonlocal has_response_begun
            has_response_begun = True
            await send(message)

        try:
            await self.app(scope, receive, send_and_note)
        except Exception:
            if has_response_begun or scope["type"] != "http":
                raise
            log.exception("the request failed")
            detail = "an internal error; the service's log has the details, under X-Request-ID"
            response = problem_response(500, detail)
            await response(scope, receive, send)
