"""Limits the size of a request's body as it streams in, its pauses, and the number of large bodies."""

import asyncio

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.settings import BYTES_PER_MB, Settings

_LARGE_BYTES = 1_000_000
"""The size above which a body counts as large."""
_MOST_LARGE_BODIES = 2
"""How many requests with a large body one API process handles at once, which bounds its memory."""


class BodyLimit:
    """Answers 413 to a body that is too large, 408 to one that stalls, and 429 to one large body too many."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app = app
        self.most_bytes = int(settings.max_body_mb * BYTES_PER_MB)
        self.idle_seconds = settings.upload_idle_seconds
        self.large_body_count = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        body = _LimitedBody(self, scope, receive)
        try:
            return await self.app(scope, body.receive, send)
        finally:
            if body.is_large:
                self.large_body_count -= 1


class _LimitedBody:
    """The body of one request, which is checked against the limits as each part of it arrives."""

    def __init__(self, limit: BodyLimit, scope: Scope, receive: Receive) -> None:
        self._limit = limit
        self._scope = scope
        self._receive = receive
        self._received_bytes = 0
        self._is_complete = False
        self.is_large = False
        """Whether this body is counted in the middleware's `large_body_count`."""

    async def receive(self) -> Message:
        if self._is_complete:
            return await self._receive()  # This waits for the client to disconnect, which has no time limit.
        if not self._received_bytes:
            announced_bytes = int(Headers(scope=self._scope).get("content-length", 0))
            self._admit(announced_bytes)
        message = await self._receive_in_time()
        self._is_complete = not message.get("more_body")
        self._received_bytes += len(message.get("body", b""))
        self._admit(self._received_bytes)
        return message

    def _admit(self, size: int) -> None:
        """Refuse the body if `size` bytes are too many, and count it once it turns out to be large."""
        limit = self._limit
        if size > limit.most_bytes:
            most_mb = limit.most_bytes / BYTES_PER_MB
            raise HTTPException(413, f"the body is over {most_mb:g} MB (NETFRONT_MAX_BODY_MB); send less")
        if size > _LARGE_BYTES and not self.is_large:
            if limit.large_body_count == _MOST_LARGE_BODIES:
                raise HTTPException(
                    429, "other large bodies are being read; try again shortly", {"Retry-After": "5"}
                )
            limit.large_body_count += 1
            self.is_large = True

    async def _receive_in_time(self) -> Message:
        idle_seconds = self._limit.idle_seconds
        try:
            async with asyncio.timeout(idle_seconds):
                return await self._receive()
        except TimeoutError:
            reason = f"no more of the body came for {idle_seconds:g} s (NETFRONT_UPLOAD_IDLE_SECONDS)"
            raise HTTPException(408, f"{reason}; send it again", {"Connection": "close"}) from None
