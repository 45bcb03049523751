"""Who may talk to the server: checks of Host, Origin, the token and the size of a request."""

import ipaddress
import secrets
import socket
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from urllib.parse import urlsplit

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse

from outrider.formats.files import MB
from outrider.report.pages import render

MAX_UPLOAD_BYTES = 300 * MB
MAX_JSON_BYTES = 10_000
UPLOAD_PATHS: tuple[str, ...] = ("/api/places", "/api/plan", "/api/import")
UPLOAD_PATHS += ("/page/preview", "/page/fleet", "/page/plan", "/page/import")

_COOKIE = "outrider-token"
_COOKIE_SECONDS = 90 * 24 * 3600  # a phone closes its browser whenever it needs the memory
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self' data: 'unsafe-inline'; frame-ancestors 'none'; form-action 'self'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    """Return whether the name or address is one that only this computer can reach."""
    return host == "localhost" or bool((address := _address(host)) and address.is_loopback)


def refusal(status: int, message: str) -> JSONResponse:
    """Return the answer `{"error": message}` with this HTTP status."""
    return JSONResponse({"error": message}, status)


def _turned_away(request: Request, status: int, message: str) -> Response:
    """Return a refusal: as a page if the console's page was asked for, and otherwise as JSON."""
    if request.url.path != "/":
        return refusal(status, message)
    page = render("web/assets/turned_away.html", message=message, asks_token=status == 401)
    return HTMLResponse(page, status)


@dataclass(frozen=True)
class Guard:
    """Middleware that checks every request, and adds the security headers to every answer.

    `host` is the address that the server listens on. With a `token`, each request must carry it as
    a bearer token, in the query or in a cookie. One that is given in the query sets the cookie.
    """

    host: str
    token: str | None

    async def __call__(
        self, request: Request, call_next: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        """Answer the request with a refusal, or pass it on to its route."""
        response = self._refused(request) or await call_next(request)
        if self.token and self._matches(request.query_params.get("token")):
            response.set_cookie(
                _COOKIE, self.token, _COOKIE_SECONDS, httponly=True, samesite="strict"
            )
        response.headers.update(_HEADERS)
        return response

    def _refused(self, request: Request) -> Response | None:
        """Return the answer that refuses the request, or None if it may pass."""
        headers = request.headers
        if not self._is_ours(headers.get("host", "")):
            return _turned_away(
                request, 403, "That is not this server's address. Open the one that it printed."
            )
        if headers.get("origin") not in (None, f"http://{headers['host']}"):
            return refusal(403, "Requests from other sites are refused.")
        bearer = headers.get("authorization", "").removeprefix("Bearer ")
        offered = (bearer, request.query_params.get("token"), request.cookies.get(_COOKIE))
        if self.token and not any(map(self._matches, offered)):
            return _turned_away(
                request,
                401,
                "The token is missing or wrong. Open the address that the server printed.",
            )
        if "transfer-encoding" in headers:
            return refusal(411, "Give the request a Content-Length.")
        limit = MAX_UPLOAD_BYTES if request.url.path in UPLOAD_PATHS else MAX_JSON_BYTES
        if int(headers.get("content-length", 0)) > limit:
            return refusal(
                413,
                f"That is more than the limit of {limit:,} bytes. Cut the files down to the region.",
            )
        return None

    def _is_ours(self, host_header: str) -> bool:
        """Return whether the Host header names this server.

        This stops DNS rebinding. Another site can point a name of its own at this machine, but it
        cannot do so with a bare address.
        """
        try:
            name = urlsplit(f"//{host_header}").hostname or ""
        except ValueError:
            return False
        if is_loopback(name) or is_loopback(self.host):
            return is_loopback(name)
        machine = socket.gethostname().lower()
        our_names = self.host.lower(), machine, f"{machine}.local"
        return _address(name) is not None or name in our_names

    def _matches(self, offered: str | None) -> bool:
        return secrets.compare_digest((offered or "").strip().encode(), (self.token or "").encode())
