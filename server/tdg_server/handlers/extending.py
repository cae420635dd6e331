"""Opting in to our extensions, and the small commands that serve programs."""

from dataclasses import replace
from functools import partial

from tdg_protocol import commands
from tdg_protocol.fibs.commands import Extend
from tdg_protocol.fibs.extensions import EXTENSIONS_VERSION, Hello, Pong
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_server.hall import Hall
from tdg_server.handlers.registry import announce, handles, refuse
from tdg_server.session import Session
from tdg_server.store import accounts
from tdg_server.store.accounts import Account

_MAX_FOLLOWED = 1000


def grant(hall: Hall, account: Account, wanted: Extend) -> Extend:
    """What the server can give of what a client asks for."""
    if wanted.bot and not account.settings.bot:
        account.settings = replace(account.settings, bot=True)
        text = account.settings.to_json()
        hall.store.write_later(partial(accounts.update, name=account.name, settings=text))
    if wanted.lobby == "all" and not hall.lobby.has_room_for_full_lobby():
        return replace(wanted, lobby="on")
    return wanted


@handles(Extend)
def extend(session: Session, command: Extend) -> None:
    lobby = session.hall.lobby
    lobby.news.unsubscribe(session.reader)
    session.extend = grant(session.hall, session.account, command)
    lobby.subscribe(session)
    session.send(Hello(EXTENSIONS_VERSION, session.extend.lobby))
    if command.bot:
        announce(session)


@handles(commands.Ping)
def ping(session: Session, command: commands.Ping) -> None:
    session.send(Pong(command.text) if session.extend else Remark.DONE())


@handles(commands.Follow)
def follow(session: Session, command: commands.Follow) -> None:
    """With no names, follow nobody."""
    followers, names = session.hall.followers, command.text.split()
    if not names:
        followers.forget(session)
    for name in names:
        if not (account := session.hall.account(name)):
            session.send(Problem.UNKNOWN_USER(name))
        elif len(followers.of(session)) >= _MAX_FOLLOWED:
            raise refuse(Problem.LIMIT, f"{_MAX_FOLLOWED} players followed")
        else:
            followers.add(session, account.name)
    session.send(Remark.FOLLOWING(len(followers.of(session))))
