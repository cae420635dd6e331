"""The way in with a browser.

The page runs textual-serve's terminal, and this module answers its WebSocket messages. Its server
is not used, since that starts a new Python for each visitor and cannot tell it their address.
"""

import asyncio
import gzip
import logging
import ssl
from collections.abc import AsyncIterator
from contextlib import suppress
from importlib.resources import files
from typing import Any
from urllib.parse import urlsplit

import msgspec
from aiohttp import WSMsgType, web

from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.templates import render
from tdg_protocol.transport.visitor_host import VisitorSettings
from tdg_tui.board.terminal import Terminal
from tdg_tui.visitors.addresses import plain_address
from tdg_tui.visitors.logins import Identity
from tdg_tui.visitors.messages import WindowSize
from tdg_tui.visitors.visit import INPUT_BYTES, Visitor
from tdg_tui.visitors.visits import Visits

# These are all the files that are served: no part of a request ever becomes a path.
_FILES = {
    "/textual.js": ("textual_serve", "static/js/textual.js", "text/javascript"),
    "/xterm.css": ("textual_serve", "static/css/xterm.css", "text/css"),
    "/font.ttf": ("textual_serve", "static/fonts/RobotoMono-VariableFont_wght.ttf", "font/ttf"),
    "/page.js": (__package__, "static/page.js", "text/javascript"),
    "/page.css": (__package__, "static/page.css", "text/css"),
    "/icon.svg": (__package__, "static/icon.svg", "image/svg+xml"),
}
_HEADERS = {
    # The browser itself then refuses anything from another site. The terminal adds its own styles.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Server": "tdgammon",
}
_HEARTBEAT_SECONDS = 30  # A dead connection is noticed after one and a half of these.
_HANDSHAKE_SECONDS = 10
_NOT_ENCRYPTED = (
    "the web port has no certificate, so visitors' passwords cross the network unencrypted; "
    "start the server with tls_cert and tls_key"
)
# Scanners send rubbish to any web port, and aiohttp would log a traceback for each piece.
_BAD_REQUESTS = logging.Logger("bad requests", logging.CRITICAL)


class WebEntry:
    """The web port, which speaks HTTPS if the settings name a certificate."""

    def __init__(self, visits: Visits) -> None:
        self._visits = visits
        self._tls: ssl.SSLContext | None = None
        if visits.settings.tls_cert:
            self._tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            self.reload_certificate(visits.settings)
        self._contents = {
            url: files(package).joinpath(name).read_bytes()
            for url, (package, name, _) in _FILES.items()
        }
        self._packed = {url: gzip.compress(body, 6) for url, body in self._contents.items()}
        self._listener: asyncio.Server | None = None

    async def listen(self, port: int) -> int:
        """Start to listen, and return the port."""
        self._listener = await asyncio.get_running_loop().create_server(
            _LimitedServer(self._respond, self._visits),
            self._visits.settings.host,
            port,
            ssl=self._tls,
            ssl_handshake_timeout=_HANDSHAKE_SECONDS if self._tls else None,
        )
        return int(self._listener.sockets[0].getsockname()[1])

    def close(self) -> None:
        if self._listener:
            self._listener.close()

    def warnings(self) -> tuple[str, ...]:
        return () if self._tls else (_NOT_ENCRYPTED,)

    def reload_certificate(self, settings: VisitorSettings) -> None:
        """Read the certificate again, for the connections to come. A bad one changes nothing."""
        if not (self._tls and settings.tls_cert):
            return
        try:
            # A load that fails halfway spoils its context, so a spare one is tried first.
            for context in (ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), self._tls):
                context.load_cert_chain(settings.tls_cert, settings.tls_key or None, password="")
        except ssl.SSLError:
            raise InputError(
                f"{settings.tls_cert} and its key are not a PEM certificate and its own key"
            ) from None
        except OSError as error:
            raise InputError(f"{settings.tls_cert} or its key: {error.strerror}") from None

    async def _respond(self, request: web.BaseRequest) -> web.StreamResponse:
        if request.method not in ("GET", "HEAD"):
            return _plain(405, "Only GET is served here.")
        if request.path == "/ws":
            return await self._visit(request)
        if request.path in _FILES:
            return self._file(request)
        if request.path != "/":
            return _plain(404, "There is no such page.")
        if request.query_string:  # textual-serve's script would obey it, and fetch what it names
            return web.Response(status=302, headers=_HEADERS | {"Location": "./"})
        page = render(__package__, "visit.html", club=self._visits.settings.club_name)
        return web.Response(text=page, content_type="text/html", headers=_HEADERS)

    def _file(self, request: web.BaseRequest) -> web.Response:
        headers = _HEADERS | {"Cache-Control": "max-age=3600", "Vary": "Accept-Encoding"}
        body = self._contents[request.path]
        if "gzip" in request.headers.get("Accept-Encoding", ""):
            body, headers["Content-Encoding"] = self._packed[request.path], "gzip"
        return web.Response(body=body, content_type=_FILES[request.path][2], headers=headers)

    async def _visit(self, request: web.BaseRequest) -> web.StreamResponse:
        if not _is_from_our_page(request):
            return _plain(403, "Only the club's own page may connect.")
        socket = web.WebSocketResponse(heartbeat=_HEARTBEAT_SECONDS, max_msg_size=INPUT_BYTES)
        if not (request.remote and socket.can_prepare(request)):
            return _plain(400, "This address takes only a WebSocket.")
        await socket.prepare(request)

        async def show(data: bytes) -> None:
            with suppress(ConnectionError):  # The visitor has gone, which their input shows.
                await socket.send_bytes(data)

        identity, size = Identity(self._address(request)), _size(dict(request.query))
        self._visits.arrivals.remove(request.protocol)
        try:
            await self._visits.serve(
                Visitor(identity, "the web", Terminal(), size, _received(socket), show)
            )
            with suppress(TimeoutError):
                async with asyncio.timeout(_HANDSHAKE_SECONDS):
                    await socket.close()
        finally:
            if request.transport:
                request.transport.abort()
        return socket

    def _address(self, request: web.BaseRequest) -> str:
        """Return the visitor's address. Only a trusted peer, such as a proxy, may state another."""
        peer = plain_address(request.remote or "")
        if self._visits.is_trusted(peer):
            # A proxy adds its own peer last. Whatever comes before that, the visitor wrote.
            stated = ",".join(request.headers.getall("X-Forwarded-For", [])).rpartition(",")[2]
            with suppress(ValueError):
                return plain_address(stated.strip())
        return peer


class _LimitedServer(web.Server):
    """An HTTP server whose connections are under the limits on arrivals."""

    def __init__(self, respond: Any, visits: Visits) -> None:
        super().__init__(respond, access_log=None, logger=_BAD_REQUESTS)
        self._visits = visits

    def connection_made(self, handler: web.RequestHandler, transport: asyncio.Transport) -> None:
        super().connection_made(handler, transport)
        if peer := transport.get_extra_info("peername"):
            self._visits.note_arrival(handler, plain_address(peer[0]), transport.abort)

    def connection_lost(
        self, handler: web.RequestHandler, exc: BaseException | None = None
    ) -> None:
        super().connection_lost(handler, exc)
        self._visits.arrivals.remove(handler)


def _plain(status: int, text: str) -> web.Response:
    return web.Response(status=status, text=f"{text}\n", headers=_HEADERS)


def _is_from_our_page(request: web.BaseRequest) -> bool:
    """Another site's page could otherwise fill the club with its own readers' browsers."""
    origin = request.headers.get("Origin")
    try:
        return origin is None or urlsplit(origin).netloc.lower() == request.host.lower()
    except ValueError:
        return False


async def _received(socket: web.WebSocketResponse) -> AsyncIterator[bytes | WindowSize]:
    """Yield the keys and sizes that the page sends. Any other message counts as a blank key."""
    async for message in socket:
        decoded = None
        if message.type is WSMsgType.TEXT:
            with suppress(msgspec.DecodeError, RecursionError):
                decoded = msgspec.json.decode(message.data)
        match decoded:
            case ["stdin", str(keys)]:
                yield keys.encode()
            case ["resize", dict(size)]:
                yield _size(size)
            case _:
                yield b""


def _size(values: dict[str, Any]) -> WindowSize:
    try:
        return WindowSize.limited(int(values["width"]), int(values["height"]))
    except (KeyError, TypeError, ValueError):
        return WindowSize.limited(0, 0)
