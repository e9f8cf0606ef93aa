"""Bounds the size of a request's body as it streams in, and how many large ones are held at once."""

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.settings import Settings

_LARGE_BYTES = 1_000_000
_LARGE_AT_ONCE = 2


class BodyLimit:
    """Answers 413 to a body that is too large, and 429 to one large body too many."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app = app
        self.most_bytes = int(settings.max_body_mb * 1e6)
        self.large_bodies = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        received, is_large = 0, False

        def admit(size: int) -> None:
            nonlocal is_large
            if size > self.most_bytes:
                raise HTTPException(
                    413, f"the body is over {self.most_bytes / 1e6:g} MB (NETFRONT_MAX_BODY_MB); send less"
                )
            if size > _LARGE_BYTES and not is_large:
                if self.large_bodies == _LARGE_AT_ONCE:
                    raise HTTPException(
                        429, "other large bodies are being read; try again shortly", {"Retry-After": "5"}
                    )
                self.large_bodies += 1
                is_large = True

        async def receive_within_limit() -> Message:
            nonlocal received
            if not received:
                admit(int(Headers(scope=scope).get("content-length", 0)))
            message = await receive()
            received += len(message.get("body", b""))
            admit(received)
            return message

        try:
            return await self.app(scope, receive_within_limit, send)
        finally:
            self.large_bodies -= is_large
