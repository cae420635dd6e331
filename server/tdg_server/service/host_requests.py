"""Carrying out what the host's commands ask of the running server."""

import logging
from collections.abc import Awaitable, Callable
from functools import partial

from tdg_engine.runtime.errors import InputError, quoted
from tdg_protocol.fibs.events import Channel, Departure, Said
from tdg_protocol.fibs.replies import Problem
from tdg_protocol.fibs.text import clean
from tdg_server.commands.arrivals import remove_account
from tdg_server.commands.services import Services
from tdg_server.net.connection import ConnectionSet
from tdg_server.store import accounts, requests
from tdg_server.store.requests import Answer, HostAction, Request

ANNOUNCER = "Host"

log = logging.getLogger(__name__)


class HostRequests:
    """This class answers the host's requests in the database. `reload` reads the settings anew."""

    def __init__(
        self, server: Services, connections: ConnectionSet, reload: Callable[[], Awaitable[str]]
    ) -> None:
        self._server, self._connections, self._reload = server, connections, reload
        # Answers that are not stored yet, so that a full disk repeats no action.
        self._answers: dict[int, Answer] = {}

    async def serve_waiting(self) -> None:
        store = self._server.store
        for request in await store.read(requests.waiting):
            if request.id not in self._answers:
                self._answers[request.id] = await self._answer(request)
            answer = self._answers[request.id]
            await store.write(partial(requests.store_answer, request_id=request.id, answer=answer))
            del self._answers[request.id]

    async def _answer(self, request: Request) -> Answer:
        try:
            answer = Answer(False, await self._carry_out(request.action, request.argument))
        except InputError as error:
            answer = Answer(True, str(error))
        except OSError as error:
            answer = Answer(True, f"{error.filename}: {error.strerror}")
        log.info("the host's %s: %s", f"{request.action} {request.argument}".strip(), answer.text)
        return answer

    async def _carry_out(self, action: str, argument: str) -> str:
        server = self._server
        match action:
            case HostAction.ADD_USER:
                await server.accounts.load(argument)
            case HostAction.REMOVE_USER:
                if not (account := server.accounts.get(argument)):
                    raise InputError(f"there is no account {quoted(argument)}")
                await remove_account(server, account)
            case HostAction.BAN | HostAction.UNBAN:
                await self._enforce_bans()
            case HostAction.ANNOUNCE:
                said = Said(Channel.ALERT, ANNOUNCER, clean(argument))
                server.lobby.presence.publish(lambda _: [said])
                return f"announced to {len(server.lobby)} online"
            case HostAction.RELOAD:
                return await self._reload()
            case _:
                raise InputError("the running server is too old for that; restart it")
        return "done"

    async def _enforce_bans(self) -> None:
        server, addresses = self._server, self._connections.addresses
        addresses.set_banned(await server.store.read(accounts.banned_networks))
        for name in await server.store.read(accounts.banned_names):
            if session := server.lobby.get(name):
                session.send(Problem.BANNED())
                session.connection.close(Departure.LOGGED_OUT)
        for connection in self._connections.connections:
            if addresses.is_banned(connection.origin):
                connection.peer.send(Problem.ADDRESS_BANNED())
                connection.close(Departure.LOGGED_OUT)
