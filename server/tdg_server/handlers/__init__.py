"""The commands of a logged-in user, a module for each group."""

import time
from collections.abc import Coroutine
from typing import Any

from tdg_protocol import commands
from tdg_protocol.fibs.command_line import BadCommandError, read_command
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_server.connection import RefusalError, Work
from tdg_server.handlers import (  # noqa: F401
    chat,
    extending,
    game,
    help,
    history,
    inviting,
    people,
    settings,
    showing,
    watching,
)
from tdg_server.handlers.registry import HANDLERS
from tdg_server.session import Session


def dispatch(session: Session, line: str) -> Work:
    if not line:
        if session.unread:
            session.page(session.unread)
        return None
    now = time.monotonic()
    session.connection.deadline = now + session.hall.config.limits.idle_seconds
    try:
        command = read_command(line)
    except BadCommandError as error:
        idle = error.kind in (commands.Move, commands.Resign) and not session.table
        session.send(Problem.NOT_PLAYING() if idle else error.reply)
        return _remind(session, None)
    kind = type(command)
    if kind is not commands.Ping:
        session.active = now
    if not session.away or kind in (commands.Away, commands.Back, commands.Ping, commands.Bye):
        return HANDLERS[kind](session, command)
    try:
        return _remind(session, HANDLERS[kind](session, command))
    except RefusalError as error:
        session.send(error.reply)
        return _remind(session, None)


def _remind(session: Session, work: Work) -> Work:
    """Someone who is away hears so after every command."""

    async def afterwards(work: Coroutine[Any, Any, None]) -> None:
        await work
        session.send(Remark.YOU_ARE_AWAY())

    if work:
        return afterwards(work)
    if session.away:
        session.send(Remark.YOU_ARE_AWAY())
    return None
