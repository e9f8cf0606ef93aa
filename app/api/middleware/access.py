"""Decides who may do what, before anything reads the request's body."""

import hashlib
import hmac
import re
from urllib.parse import urlsplit

from fastapi import Response
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.errors import problem_response
from app.api.middleware.prefix import route_path
from app.settings import Settings, is_loopback

_OPEN_PATHS = re.compile(r"/(|healthz|readyz|docs|openapi\.json|(static-offline-docs|dashboard)/.*)")
"""The paths that need no key: the probes, the API's documentation and the dashboard's static files."""
_READ_ONLY_POST_PATHS = re.compile(r"/v1/(evaluations|simulations|snapshots|jobs/[^/]+/select)")
"""The paths on which a POST stores nothing, so that a read key is enough."""
_FORWARDING_HEADERS = re.compile(r"forwarded|via|x-real-ip|x-forwarded-.*")
"""The headers that show that a request has come through a proxy."""


def _digest(key: bytes) -> bytes:
    """Hash a key. All digests are equally long, so comparing them does not reveal a key's length."""
    return hashlib.sha256(key).digest()


def _is_among(digest: bytes, known_digests: list[bytes]) -> bool:
    # Every digest is compared, so that the time taken does not reveal which one matched.
    matches = [hmac.compare_digest(digest, known) for known in known_digests]
    return any(matches)


def _bearer_key(headers: Headers) -> bytes:
    """Return the key in a request's Authorization header, which is empty if it has no bearer key."""
    scheme, _, key = headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        return b""
    return key.strip().encode("latin-1")


def _only_reads(scope: Scope) -> bool:
    if scope["method"] == "POST":
        return _READ_ONLY_POST_PATHS.fullmatch(route_path(scope)) is not None
    return scope["method"] in ("GET", "HEAD")


def _is_local_host(host_header: str) -> bool:
    try:
        return is_loopback(urlsplit(f"//{host_header}").hostname or "")
    except ValueError:
        return False


class AccessControl:
    """Requires a key if any are set. Otherwise it serves only this machine, or a proxy that checks access.

    Each check returns the response that refuses a request, or None to let the request through.
    """

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app = app
        self.write_digests = [_digest(key.get_secret_value().encode()) for key in settings.api_keys]
        self.read_digests = [_digest(key.get_secret_value().encode()) for key in settings.read_keys]
        self.cors_origins = settings.cors_origins
        if self.write_digests or self.read_digests:
            self.check = self._check_key
        elif settings.proxy_checks_access:
            self.check = self._check_proxied
        else:
            self.check = self._check_locality

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            refusal = self.check(scope, Headers(scope=scope))
            if refusal is not None:
                return await refusal(scope, receive, send)
        return await self.app(scope, receive, send)

    def _check_key(self, scope: Scope, headers: Headers) -> Response | None:
        if _OPEN_PATHS.fullmatch(route_path(scope)):
            return None
        offered = _digest(_bearer_key(headers))
        may_write = _is_among(offered, self.write_digests)
        may_read = _is_among(offered, self.read_digests)
        if not (may_write or may_read):
            return problem_response(
                401, "send a valid key as `Authorization: Bearer <key>`", {"WWW-Authenticate": "Bearer"}
            )
        if may_write or _only_reads(scope):
            return None
        return problem_response(403, "this key may only read; use one of NETFRONT_API_KEYS")

    def _check_locality(self, scope: Scope, headers: Headers) -> Response | None:
        """Refuse a request that was forwarded, is addressed to another host, or comes from another site.

        Without keys, any web page that the user visits could otherwise reach this service.
        """
        for name in headers:
            if _FORWARDING_HEADERS.fullmatch(name):
                return problem_response(
                    403,
                    f"{name.title()}: without keys, a forwarded request is refused; set NETFRONT_API_KEYS, "
                    "or NETFRONT_PROXY_CHECKS_ACCESS=true if the proxy lets in only those who may",
                )
        host = headers.get("host", "")
        if not _is_local_host(host):
            return problem_response(
                403, "Host: without keys, only localhost is served; set NETFRONT_API_KEYS"
            )
        return self._check_origin(headers, {f"http://{host}"})

    def _check_proxied(self, scope: Scope, headers: Headers) -> Response | None:
        """Refuse a request that a page of another site has made.

        The proxy would let it in, since a browser attaches the user's credentials to any site's request.
        """
        if headers.get("sec-fetch-site") == "same-origin":
            return None
        hosts = headers.get("host"), headers.get("x-forwarded-host")
        own_origins = {f"{scheme}://{host}" for scheme in ("http", "https") for host in hosts if host}
        return self._check_origin(headers, own_origins)

    def _check_origin(self, headers: Headers, own_origins: set[str]) -> Response | None:
        origin = headers.get("origin")
        if origin is None or origin in own_origins or origin in self.cors_origins:
            return None
        return problem_response(
            403, "Origin: this site may not call the service; add it to NETFRONT_CORS_ORIGINS"
        )
