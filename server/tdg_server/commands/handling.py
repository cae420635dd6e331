"""Which function carries out which command, and the checks that several of them share."""

from collections.abc import Callable
from typing import Any, TypeVar

from tdg_protocol.fibs.commands import Command
from tdg_protocol.fibs.replies import Problem
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import Work, refuse
from tdg_server.play.table import Table

Handler = Callable[[Services, Session, Any], Work]
_Handler = TypeVar("_Handler", bound=Handler)

HANDLERS: dict[type[Command], Handler] = {}

# The time that listing one user, or replaying one action, takes from others, in commands.
ITEM_COST = 0.5
# At the usual rate this allows 100 a second, which a slow line can carry.
_ANNOUNCEMENT_ITEMS = 100


def handles(*kinds: type[Command]) -> Callable[[_Handler], _Handler]:
    """Make the decorated function the handler of these commands."""

    def register(handler: _Handler) -> _Handler:
        HANDLERS.update(dict.fromkeys(kinds, handler))
        return handler

    return register


def online(server: Services, name: str, problem: Problem = Problem.NO_SUCH_PLAYER) -> Session:
    """Return the user whose name is or begins with `name`, or refuse the command."""
    if found := server.lobby.find(name):
        return found
    raise refuse(problem, name)


def table_of(server: Services, session: Session, problem: Problem = Problem.NOT_PLAYING) -> Table:
    """Return the match that a user is playing, or refuse the command."""
    if (table := server.tables.of(session)) is None:
        raise refuse(problem)
    return table


def require_member(session: Session) -> None:
    """Refuse the command of a guest."""
    if session.account.temporary:
        raise refuse(Problem.MEMBERS_ONLY)


def charge(session: Session, items: int) -> None:
    """Slow down someone who keeps asking for long answers."""
    session.connection.rate.adjust(-ITEM_COST * items)


def announce(server: Services, session: Session) -> None:
    """Send a user's new status to the whole lobby, and count that as many commands."""
    charge(session, _ANNOUNCEMENT_ITEMS + len(server.lobby) // 5)
    server.lobby.announce(session)


def spend_chat(server: Services, session: Session, cost: float = 1) -> None:
    """Count some lines of chat, or refuse the command if the user has sent too many."""
    if session.chat.take(cost):
        limit = server.config.limits.chat_per_minute
        raise refuse(Problem.LIMIT, f"{limit} lines of chat a minute")
