"""Opting in to our extensions, and the small commands that serve programs."""

from dataclasses import replace

from msgspec import structs

from tdg_protocol import commands
from tdg_protocol.fibs.commands import Extend
from tdg_protocol.fibs.extensions import EXTENSIONS_VERSION, Hello, Pong
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_server.commands.handling import announce, handles
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import refuse
from tdg_server.net.style import Line
from tdg_server.store.accounts import Account

_MAX_FOLLOWED = 1000


def grant(server: Services, account: Account, wanted: Extend) -> Extend:
    """Return what the server can give of what a client asks for."""
    if wanted.bot and not account.settings.bot:
        server.accounts.apply_settings(account, structs.replace(account.settings, bot=True))
    if wanted.lobby == "all" and not server.lobby.has_room_for_full_lobby():
        return replace(wanted, lobby="on")
    return wanted


def hello(server: Services, session: Session) -> list[Line]:
    """Return the lines that answer `extend`, if the user has sent it."""
    if not session.extend:
        return []
    lines: list[Line] = [Hello(EXTENSIONS_VERSION, session.extend.lobby)]
    return [*lines, server.house_seats.listing()] if server.config.bots else lines


@handles(Extend)
def extend(server: Services, session: Session, command: Extend) -> None:
    lobby = server.lobby
    lobby.presence.unsubscribe(session.subscriber)
    session.extend = grant(server, session.account, command)
    lobby.subscribe(session)
    session.send(*hello(server, session))
    if command.bot:
        announce(server, session)


@handles(commands.Ping)
def ping(server: Services, session: Session, command: commands.Ping) -> None:
    session.send(Pong(command.text) if session.extend else Remark.DONE())


@handles(commands.Follow)
def follow(server: Services, session: Session, command: commands.Follow) -> None:
    """Follow the matches of the players named, or with no names stop following anyone."""
    followers, names = server.lobby.followers, command.text.split()
    if not names:
        followers.forget(session)
    for name in names:
        if not (account := server.accounts.get(name)):
            session.send(Problem.UNKNOWN_USER(name))
        elif len(followers.of(session)) >= _MAX_FOLLOWED:
            raise refuse(Problem.LIMIT, f"{_MAX_FOLLOWED} players followed")
        else:
            followers.add(session, account.name)
    session.send(Remark.FOLLOWING(len(followers.of(session))))
