"""Serving under a path prefix, behind a proxy that may or may not strip the prefix from requests."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.settings import PATH_PREFIX, Settings


def route_path(scope: Scope) -> str:
    """Return the request's path without any prefix, as the routes declare it."""
    return scope["path"].removeprefix(scope.get("root_path", ""))


class PathPrefix:
    """Makes the prefix the request's `root_path`, and puts it before the path in a `Location` header."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app = app
        self.configured_prefix = settings.path_prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        prefix = self.configured_prefix or Headers(scope=scope).get("x-forwarded-prefix", "").rstrip("/")
        if not PATH_PREFIX.fullmatch(prefix):
            return await self.app(scope, receive, send)
        path = scope["path"]
        if path == self.configured_prefix:  # The dashboard's relative addresses need a trailing slash.
            return await RedirectResponse(f"{prefix}/")(scope, receive, send)
        # A proxy that announces the prefix in a header is taken to have stripped it from the path.
        path_has_prefix = self.configured_prefix and path.startswith(f"{prefix}/")
        if not path_has_prefix:
            path = prefix + path

        async def send_with_prefix(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("location", "").startswith("/"):
                    headers["location"] = prefix + headers["location"]
            await send(message)

        return await self.app({**scope, "root_path": prefix, "path": path}, receive, send_with_prefix)
