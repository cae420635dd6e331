"""From a logged-in user's line to its handler."""

import time
from collections.abc import Callable, Coroutine
from typing import Any

from tdg_protocol import commands
from tdg_protocol.fibs.command_line import BadCommandError, read_command
from tdg_protocol.fibs.events import Departure
from tdg_protocol.fibs.replies import Notice, Problem, Refused, Remark

# Importing a module of handlers enters them in HANDLERS.
from tdg_server.commands import (  # noqa: F401
    chat,
    extensions,
    forfeits,
    game,
    help,
    history,
    information,
    invitations,
    people,
    settings,
    ssh_keys,
    tourneys,
    watching,
)
from tdg_server.commands.handling import HANDLERS
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import RefusalError, Work

_WITHOUT_REMINDER = (commands.Away, commands.Back, commands.Ping, commands.Bye)


class CommandDispatcher:
    """The dispatcher serves a logged-in user's lines, and calls `gone` when the connection ends."""

    def __init__(
        self, server: Services, session: Session, gone: Callable[[Departure], None]
    ) -> None:
        self._server, self._session, self._gone = server, session, gone
        self._limits = server.config.limits

    def busy(self) -> bool:
        return self._session.is_held

    def send(self, reply: Refused | Notice, /) -> None:
        self._session.send(reply)

    def gone(self, departure: Departure) -> None:
        self._gone(departure)

    def handle(self, line: str) -> Work:
        """Carry out one line. An empty one asks for the next page of a listing."""
        session = self._session
        if not line:
            if session.unread:
                session.page(session.unread)
            return None
        now = time.monotonic()
        session.connection.deadline = now + self._limits.idle_seconds
        try:
            command = read_command(line)
        except BadCommandError as error:
            is_idle = error.kind in (commands.Move, commands.Resign) and not session.opponent
            return self._refuse(Problem.NOT_PLAYING() if is_idle else error.reply)
        kind = type(command)
        if kind is not commands.Ping:
            session.active = now
        if not session.away or kind in _WITHOUT_REMINDER:
            return HANDLERS[kind](self._server, session, command)
        try:
            return self._remind(HANDLERS[kind](self._server, session, command))
        except RefusalError as error:
            return self._refuse(error.reply)

    def _refuse(self, reply: Refused) -> Work:
        self._session.connection.count_refusal(reply.problem)
        self._session.send(reply)
        return self._remind(None)

    def _remind(self, work: Work) -> Work:
        """Tell a user who is away that they are, as FIBS does after every command."""

        async def afterwards(work: Coroutine[Any, Any, None]) -> None:
            await work
            self._session.send(Remark.YOU_ARE_AWAY())

        if work:
            return afterwards(work)
        if self._session.away:
            self._session.send(Remark.YOU_ARE_AWAY())
        return None
