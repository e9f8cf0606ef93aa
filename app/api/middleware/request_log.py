"""Gives each request an id, and logs its outcome. Neither headers nor the query are logged."""

import logging
import re
import time

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.middleware.prefix import route_path
from app.logs import log_context
from app.store.database import new_id

log = logging.getLogger(__name__)

_JOB_PATH = re.compile(r"/v1/jobs/([0-9a-f]{32})")
_ACCEPTABLE_REQUEST_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)
"""Matches a client's own X-Request-ID if it is safe to repeat in the log and in the response."""
_LOGGED_PATH_LENGTH = 200
"""The most characters of a path that are logged."""


class RequestLog:
    """Writes one line for each request, when its answer starts."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        offered = Headers(scope=scope).get("x-request-id", "")
        request_id = offered if _ACCEPTABLE_REQUEST_ID.fullmatch(offered) else new_id()
        log_context.set({"request_id": request_id})
        path = route_path(scope)
        began = time.perf_counter()

        async def send_and_log(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update({"X-Request-ID": request_id, "X-Content-Type-Options": "nosniff"})
                elapsed_ms = 1000 * (time.perf_counter() - began)
                fields = {"status": message["status"], "ms": round(elapsed_ms, 1)}
                # A job that has just been submitted is named in the Location header instead of the path.
                if job_match := _JOB_PATH.match(headers.get("location", path)):
                    fields["job_id"] = job_match[1]
                log.info("%s %s", scope["method"], path[:_LOGGED_PATH_LENGTH], extra=fields)
            await send(message)

        return await self.app(scope, receive, send_and_log)
