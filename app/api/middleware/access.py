"""Who may do what. It runs before anything reads the request's body."""

import hashlib
import hmac
import re
from urllib.parse import urlsplit

from fastapi import Response
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.errors import problem
from app.settings import Settings, is_loopback

_OPEN = re.compile(r"/(|healthz|readyz|docs|openapi\.json|(static-offline-docs|dashboard)/.*)")
_CHANGES_NOTHING = re.compile(r"/v1/(evaluations|simulations|jobs/[^/]+/select)")  # although they are POST


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()  # of equal length, so that comparing reveals no length either


class Access:
    """Asks for a key if any are set, and otherwise serves this machine only."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app = app
        self.write_keys = [_digest(key.get_secret_value().encode()) for key in settings.api_keys]
        self.read_keys = [_digest(key.get_secret_value().encode()) for key in settings.read_keys]
        self.origins = settings.cors_origins

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        check = self._check_key if self.write_keys or self.read_keys else self._check_locality
        refusal = check(scope, Headers(scope=scope)) if scope["type"] == "http" else None
        await (refusal or self.app)(scope, receive, send)

    def _check_key(self, scope: Scope, headers: Headers) -> Response | None:
        if _OPEN.fullmatch(scope["path"]):
            return None
        scheme, _, key = headers.get("authorization", "").partition(" ")
        offered = _digest(key.strip().encode("latin-1") if scheme.lower() == "bearer" else b"")
        may_write, may_read = (
            sum(hmac.compare_digest(offered, known) for known in keys)
            for keys in (self.write_keys, self.read_keys)
        )
        if not (may_write or may_read):
            return problem(
                401, "send a valid key as `Authorization: Bearer <key>`", {"WWW-Authenticate": "Bearer"}
            )
        only_reads = scope["method"] in ("GET", "HEAD") or (
            scope["method"] == "POST" and _CHANGES_NOTHING.fullmatch(scope["path"])
        )
        return (
            None
            if may_write or only_reads
            else problem(403, "this key may only read; use one of NETFRONT_API_KEYS")
        )

    def _check_locality(self, _scope: Scope, headers: Headers) -> Response | None:
        """Without keys, any web page that the user visits could otherwise reach this service."""
        host, origin = headers.get("host", ""), headers.get("origin")
        try:
            is_local = is_loopback(urlsplit(f"//{host}").hostname or "")
        except ValueError:
            is_local = False
        if not is_local:
            return problem(403, "Host: without keys, only localhost is served; set NETFRONT_API_KEYS")
        if origin is not None and origin != f"http://{host}" and origin not in self.origins:
            return problem(403, "Origin: this site may not call the service; add it to NETFRONT_CORS_ORIGINS")
        return None
