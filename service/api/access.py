"""Who may ask: API keys, the origins of pages, and the names under which the service answers."""

import hashlib
import hmac
import ipaddress
from contextlib import suppress
from urllib.parse import urlsplit

from flask import Flask, Response, g, request

from gridsolve.service.api.backend import backend
from gridsolve.service.api.responses import Problem, no_content
from gridsolve.service.jobs.store.ledger import ANONYMOUS
from gridsolve.service.settings import name_of

_PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, POST, DELETE",
    "Access-Control-Allow-Headers": (
        "Authorization, Content-Encoding, Content-Type, Idempotency-Key, If-None-Match, X-Request-Id, X-Warning-Count"
    ),
    "Access-Control-Max-Age": "600",
}
_EXPOSED = "Content-Disposition, ETag, Location, Retry-After, X-Job-Id, X-Request-Id"
# Swagger UI and the console set styles inline; nothing may run a script from elsewhere or frame a page.
_PAGE_POLICY = (
    "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"
)


def guard(app: Flask) -> None:
    app.before_request(_admit)
    app.after_request(_add_headers)


def _admit() -> Response | None:
    _check_host()
    _check_origin()
    if request.method == "OPTIONS" and "Access-Control-Request-Method" in request.headers:
        response = no_content()
        response.headers.update(_PREFLIGHT)
        return response
    if request.path.startswith("/v1/"):
        g.owner = _identify()
    return None


def _check_host() -> None:
    """Refuse a host name that is not ours.

    Without keys, a page could reach us as its own origin by pointing its DNS name at this machine.
    """
    settings = backend().settings
    if settings.api_keys:
        return
    name = ""
    with suppress(ValueError):
        name = urlsplit("//" + request.headers.get("Host", "localhost")).hostname or ""
        ipaddress.ip_address(name)
        return
    if name not in map(str.lower, ("localhost", settings.host, *settings.allowed_hosts)):
        detail = f"The host name {name!r} is not listed in {name_of('allowed_hosts')}, and there are no API keys."
        raise Problem(403, "host_not_allowed", detail)


def _check_origin() -> None:
    """Refuse a request from a page whose origin is not allowed.

    Leaving out the CORS headers would only hide the answer: a form on any page could still submit.
    """
    origin = request.headers.get("Origin")
    if origin is None or _is_listed(origin):
        return
    # A browser vouches for the origin itself where a proxy in front has rewritten the Host.
    if origin.partition("://")[2] == request.host or request.headers.get("Sec-Fetch-Site") == "same-origin":
        return
    raise Problem(403, "origin_not_allowed", f"The origin {origin!r} is not listed in {name_of('cors_origins')}.")


def _is_listed(origin: str) -> bool:
    return _as_browsers_send(origin) in map(_as_browsers_send, backend().settings.cors_origins)


def _as_browsers_send(origin: str) -> str:
    """In lower case, and without its scheme's default port (RFC 6454, 6.2)."""
    origin = origin.lower()
    return origin.removesuffix(":443" if origin.startswith("https:") else ":80")


def _identify() -> str:
    """The owner of what this request stores and may see: a hash, so that no key reaches Redis or a log."""
    keys = backend().settings.api_keys
    if not keys:
        return ANONYMOUS
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    offered = hashlib.sha256(token.strip().encode("latin-1", "replace")).hexdigest()
    matches = [hmac.compare_digest(offered, hashlib.sha256(key.encode()).hexdigest()) for key in keys]
    if scheme.lower() != "bearer" or not any(matches):
        raise Problem(401, "unauthorized", "Send a valid API key, as `Authorization: Bearer KEY`.")
    return offered[:32]


def _add_headers(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.vary.add("Origin")
    if response.mimetype == "text/html":
        response.headers["Content-Security-Policy"] = _PAGE_POLICY
    if request.path.startswith("/v1/"):
        response.headers["Cache-Control"] = "no-store"
    if _is_listed(origin := request.headers.get("Origin", "")):
        response.headers["Access-Control-Allow-Origin"] = origin
        response.headers["Access-Control-Expose-Headers"] = _EXPOSED
    return response
