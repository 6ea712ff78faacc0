"""Who may talk to the dashboard: Host, Origin, token and rate, checked on every request."""

import functools
import hmac
import ipaddress
import re
import socket
from collections.abc import Iterable

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from robotd.web.rate import Allowance

STOP_PATH = "/api/stop"
REQUESTS_PER_S = 50
_REMEMBERED_ADDRESSES = 256
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+?)\.?)(?::[0-9]{1,5})?")
_HEADERS = {
    "Cache-Control": "no-cache",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; "
    "connect-src 'self'{sockets}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


class Guard:
    """The page's own files hold no secret. All that concerns the robot is under /api/."""

    def __init__(self, token: str | None, names: Iterable[str] = ()) -> None:
        self._token = token
        self._names = {"localhost", *(name.lower().rstrip(".") for name in names)}
        if token is not None:
            machine = socket.gethostname().lower()
            self._names |= {machine, f"{machine.partition('.')[0]}.local"}
        self._allowance = functools.lru_cache(_REMEMBERED_ADDRESSES)(
            lambda _address: Allowance(REQUESTS_PER_S, burst=4 * REQUESTS_PER_S)
        )

    @web.middleware
    async def check(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.path != STOP_PATH and not self._allowance(request.remote).spend():
            raise web.HTTPTooManyRequests(text="Too many requests. Wait a second.")
        host = request.headers.get(hdrs.HOST, "").lower()
        if not self._is_ours(host):
            raise web.HTTPForbidden(
                text="The dashboard does not answer to that name. Use the link that `robotd web` "
                "prints, or start it with `--allow-host NAME`."
            )
        origin = request.headers.get(hdrs.ORIGIN)
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise web.HTTPForbidden(text="Pages from other sites may not use the dashboard.")
        if request.path.startswith("/api/") and not self._has_token(request):
            raise web.HTTPUnauthorized(
                text="This needs the token. Open the whole link that `robotd web` prints.",
                headers={hdrs.WWW_AUTHENTICATE: "Bearer"},
            )
        return await handler(request)

    async def add_headers(self, request: web.Request, response: web.StreamResponse) -> None:
        host = request.headers.get(hdrs.HOST, "").lower()
        # Older Safari does not count a WebSocket as 'self'. A policy cannot name an IPv6 address.
        named = self._is_ours(host) and not host.startswith("[")
        sockets = f" ws://{host} wss://{host}" if named else ""
        response.headers.update(_HEADERS)
        response.headers["Content-Security-Policy"] = _POLICY.format(sockets=sockets)

    def _is_ours(self, host: str) -> bool:
        """DNS rebinding needs a name, so any address will do. Tunnels change the port."""
        if not (match := _HOST.fullmatch(host)):
            return False
        name = match[1] or match[2]
        try:
            ipaddress.ip_address(name)
        except ValueError:
            return name in self._names
        return True

    def _has_token(self, request: web.Request) -> bool:
        if self._token is None:
            return True
        # The list of subprotocols is the only header that a page can set on a WebSocket.
        offered = (
            request.headers.get(hdrs.AUTHORIZATION, "").removeprefix("Bearer ")
            or (request.headers.get(hdrs.SEC_WEBSOCKET_PROTOCOL, "").partition("token.")[2])
        )
        return hmac.compare_digest(offered.encode(errors="replace"), self._token.encode())
