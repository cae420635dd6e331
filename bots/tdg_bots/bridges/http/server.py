"""The HTTP side of `tdg-engine serve`. Every answer is JSON, and an error is `{"error": ...}`."""

import asyncio
import signal
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import partial
from http import HTTPStatus
from typing import cast

from aiohttp import web
from aiohttp.http_exceptions import LineTooLong

from tdg_bots.bridges.http.hint_queue import BusyError, HintQueue
from tdg_engine import InputError
from tdg_engine.agents.turns import crash_report
from tdg_engine.analysis.situations import situation_of
from tdg_engine.formats import Situation
from tdg_engine.runtime.console import say
from tdg_engine.runtime.errors import advice, quoted
from tdg_protocol import Address
from tdg_protocol.transport.errors import cause_of

MAX_URL_BYTES = 4096  # enough for a position's whole clipboard text
MAX_CONNECTIONS = 200  # within the 256 open files that macOS allows by default
IDLE_SECONDS = 30  # after which a connection that has no request in hand is closed
_SHUTDOWN_SECONDS = 1
_PARAMETERS = ("id", "dice", "ply")
_USAGE = "GET /hint?id=ID[&dice=31][&ply=N]"


def serve_until_signalled(hints: HintQueue, host: str, port: int) -> None:
    """Print the address, and answer requests until Ctrl-C or SIGTERM."""

    async def serve() -> None:
        stopped = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stopped.set)
        async with listening(hints, host, port) as address:
            print(f"listening on http://{address}", flush=True)
            await stopped.wait()

    asyncio.run(serve())


@asynccontextmanager
async def listening(hints: HintQueue, host: str, port: int) -> AsyncIterator[Address]:
    """Answer requests for as long as the block runs, and yield the address."""
    loop = asyncio.get_running_loop()
    server = web.Server(partial(_respond, hints), handler_cancellation=True)
    try:
        listener = await loop.create_server(lambda: _Connection(server), host, port)
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot listen on {Address(host, port)}{cause_of(error)}") from None
    try:
        yield Address(*listener.sockets[0].getsockname()[:2])
    finally:
        listener.close()
        server.pre_shutdown()
        await server.shutdown(_SHUTDOWN_SECONDS)


class _Connection(web.RequestHandler):
    """One client's connection. It also answers in JSON what aiohttp cannot read as a request."""

    def __init__(self, server: web.Server) -> None:
        super().__init__(
            server,
            loop=asyncio.get_running_loop(),
            keepalive_timeout=IDLE_SECONDS,
            max_line_size=MAX_URL_BYTES,
        )
        self._server = server

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        # Older releases of aiohttp time only the wait between requests, not that for the first.
        self.first_request_timer = asyncio.get_running_loop().call_later(
            IDLE_SECONDS, transport.close
        )
        if len(self._server.connections) > MAX_CONNECTIONS:
            transport.close()

    def connection_lost(self, exc: BaseException | None) -> None:
        self.first_request_timer.cancel()
        super().connection_lost(exc)

    def handle_error(
        self,
        request: web.BaseRequest,
        status: int = 500,
        exc: BaseException | None = None,
        message: str | None = None,
    ) -> web.StreamResponse:
        if isinstance(exc, LineTooLong):
            cause = f"the request is too long; a URL may have {MAX_URL_BYTES} bytes"
            response = _error(HTTPStatus.REQUEST_URI_TOO_LONG, cause)
        elif exc and status == HTTPStatus.INTERNAL_SERVER_ERROR:
            say(f"error: the agent {crash_report(exc)}")
            response = _error(status, "the agent failed; the server's log says why")
        else:
            response = _error(status, f"cannot read that as an HTTP request; send {_USAGE}")
        response.force_close()
        return response


async def _respond(hints: HintQueue, request: web.BaseRequest) -> web.Response:
    cast(_Connection, request.protocol).first_request_timer.cancel()
    if request.path != "/hint":
        return _error(HTTPStatus.NOT_FOUND, f"there is no {quoted(request.path)}; send {_USAGE}")
    if request.method != "GET":
        return _error(HTTPStatus.METHOD_NOT_ALLOWED, f"send {_USAGE}", {"Allow": "GET"})
    try:
        situation, spec = _situation_in(request), hints.spec_for(request.query.get("ply"))
    except InputError as error:
        return _error(HTTPStatus.BAD_REQUEST, str(error))
    try:
        return web.json_response(await hints.answer(situation, spec))
    except BusyError as error:
        return _error(HTTPStatus.SERVICE_UNAVAILABLE, str(error), {"Retry-After": "1"})


def _situation_in(request: web.BaseRequest) -> Situation:
    query = request.query
    for name in query:
        if name not in _PARAMETERS:
            raise InputError(f"there is no parameter {quoted(name)}; {advice(name, _PARAMETERS)}")
        if len(query.getall(name)) > 1:
            raise InputError(f"give {name} only once")
    if not (text := query.get("id")):
        raise InputError(f"give the position's id, as in {_USAGE}")
    dice = query.get("dice") or None
    # A GNU ID may hold a plus, which reads as a space in a URL unless it was escaped.
    if " " in text:
        with suppress(InputError):
            return situation_of(text.replace(" ", "+"), dice, False)
    return situation_of(text, dice, False)


def _error(status: int, cause: str, headers: dict[str, str] | None = None) -> web.Response:
    return web.json_response({"error": cause}, status=status, headers=headers)
