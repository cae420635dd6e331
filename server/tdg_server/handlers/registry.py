"""Which function carries out which command, and the checks that several of them share."""

from collections.abc import Callable
from typing import Any, TypeVar

from tdg_protocol.fibs.commands import Command
from tdg_protocol.fibs.replies import Problem
from tdg_server.connection import RefusalError, Work
from tdg_server.session import Session

_Handler = TypeVar("_Handler", bound=Callable[[Session, Any], Work])

HANDLERS: dict[type[Command], Callable[[Session, Any], Work]] = {}

# The time that listing one user, or replaying one action, takes from others, in commands.
ITEM_COST = 0.5
# At the usual rate this allows 100 a second, which a slow line can carry.
_ANNOUNCEMENT_ITEMS = 100


def handles(*kinds: type[Command]) -> Callable[[_Handler], _Handler]:
    def register(handler: _Handler) -> _Handler:
        HANDLERS.update(dict.fromkeys(kinds, handler))
        return handler

    return register


def refuse(problem: Problem, *values: object) -> RefusalError:
    return RefusalError(problem(*values))


def online(session: Session, name: str, problem: Problem = Problem.NO_SUCH_PLAYER) -> Session:
    if found := session.hall.find(name):
        return found
    raise refuse(problem, name)


def charge(session: Session, items: int) -> None:
    """Slow down someone who keeps asking for long answers."""
    session.connection.rate.adjust(-ITEM_COST * items)


def announce(session: Session) -> None:
    """A change of status is sent to the whole lobby, so it counts as many commands."""
    lobby = session.hall.lobby
    charge(session, _ANNOUNCEMENT_ITEMS + len(lobby) // 5)
    lobby.announce(session)


def spend_chat(session: Session, cost: float = 1) -> None:
    if session.chat.take(cost):
        limit = session.hall.config.limits.chat_per_minute
        raise refuse(Problem.LIMIT, f"{limit} lines of chat a minute")
