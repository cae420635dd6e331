"""Talking. The text has lost its control characters already, as every line does."""

import time
from collections.abc import Iterable

from tdg_protocol import commands
from tdg_protocol.fibs.command_line import word_of
from tdg_protocol.fibs.events import Channel, Departure, Mail, MailSent, Said
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_protocol.fibs.text import YOU
from tdg_server.commands.handling import charge, handles, online, spend_chat
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import refuse
from tdg_server.store import accounts

# How many listeners a line may have for the price of one.
_LISTENERS_PER_LINE = 100
_MAX_AWAY_LENGTH = 200


def _require_text(command: commands.Command, text: str, name: str = "") -> None:
    if not text:
        raise refuse(Problem.USAGE, f"{word_of(type(command))} {name}TEXT")


@handles(commands.Tell, commands.Tellx)
def tell(server: Services, session: Session, command: commands.Tell | commands.Tellx) -> None:
    _require_text(command, command.name, "NAME ")
    if isinstance(command, commands.Tellx) and not server.lobby.get(command.name):
        raise refuse(Problem.NO_SUCH_PLAYER, command.name)
    listener = online(server, command.name)
    _require_text(command, command.text, "NAME ")
    _tell(server, session, listener, command.text)


@handles(commands.Say)
def say(server: Services, session: Session, command: commands.Say) -> None:
    if not (opponent := session.opponent):
        raise refuse(Problem.SAY_OUTSIDE_GAME)
    _require_text(command, command.text)
    _tell(server, session, opponent, command.text)


def _tell(server: Services, session: Session, listener: Session, text: str) -> None:
    _require_heard(session, listener)
    spend_chat(server, session)
    listener.send(Said(Channel.TELL, session.name, text))
    session.send(Said(Channel.TELL, YOU, text, listener.name))
    if listener.away:
        session.send(Remark.IS_AWAY(listener.name, listener.away))


def _require_heard(session: Session, listener: Session) -> None:
    if session.name in listener.gagged:
        raise refuse(Problem.GAGGED, listener.name)
    if listener.name in session.gagged:
        raise refuse(Problem.GAGGING)


@handles(commands.Shout)
def shout(server: Services, session: Session, command: commands.Shout) -> None:
    if session.has("silent"):
        raise refuse(Problem.SHOUT_WHILE_SILENT)
    _require_text(command, command.text)
    lobby, said = server.lobby, Said(Channel.SHOUT, session.name, command.text)
    spend_chat(server, session, _price(len(lobby), command.text))
    deaf = [session, *(other for other in lobby.gaggers if session.name in other.gagged)]
    lobby.presence.publish(
        lambda subscription: [said] if subscription.shouts else [],
        [other.subscriber for other in deaf],
    )
    session.send(Said(Channel.SHOUT, YOU, command.text))


def _price(listeners: int, text: str) -> float:
    return max(1, listeners / _LISTENERS_PER_LINE * (1 + len(text) // 100))


@handles(commands.Kibitz, commands.Whisper)
def kibitz(server: Services, session: Session, command: commands.Kibitz | commands.Whisper) -> None:
    if not (session.opponent or session.watching):
        raise refuse(Problem.NOT_WATCHING_OR_PLAYING)
    _require_text(command, command.text)
    player = session.watching or session
    players = (player, player.opponent) if player.opponent else (player,)
    channel = Channel.KIBITZ if isinstance(command, commands.Kibitz) else Channel.WHISPER
    present = [watcher for each in players for watcher in each.watchers]
    present += players if channel is Channel.KIBITZ else ()
    spend_chat(server, session, _price(len(present), command.text))
    heard = _send_to(present, session, Said(channel, session.name, command.text))
    counts = {0: Remark.HEARD_BY_NOBODY, 1: Remark.HEARD_BY_ONE}
    session.send(Said(channel, YOU, command.text), counts.get(heard, Remark.HEARD_BY)(heard))


def _send_to(present: Iterable[Session], speaker: Session, said: Said) -> int:
    listeners = [
        each for each in present if each is not speaker and speaker.name not in each.gagged
    ]
    for listener in listeners:
        listener.send(said)
    return len(listeners)


@handles(commands.Message)
async def message(server: Services, session: Session, command: commands.Message) -> None:
    if not command.name:
        return await _read_mail(server, session)
    if not (account := server.accounts.get(command.name)):
        raise refuse(Problem.UNKNOWN_USER, command.name)
    _require_text(command, command.text, "NAME ")
    spend_chat(server, session)
    mail, most = (
        Mail(session.name, int(time.time()), command.text),
        server.config.limits.stored_messages,
    )
    if recipient := server.lobby.get(account.name):
        _require_heard(session, recipient)
        recipient.send(mail)
    elif session.account.temporary:
        raise refuse(Problem.MEMBERS_ONLY)
    elif not await server.store.write(lambda db: accounts.store_mail(db, account.name, mail, most)):
        raise refuse(Problem.LIMIT, f"{most} messages stored for {account.name}")
    return session.send(MailSent(account.name, delivered=recipient is not None))


async def _read_mail(server: Services, session: Session) -> None:
    store = server.store
    mail = await store.read(lambda db: accounts.read_mail(db, session.name))
    session.send(*mail.values() or [Remark.NO_MAIL()])
    if mail:
        store.write_later(lambda db: accounts.delete_mail(db, session.name, max(mail)))


@handles(commands.Gag)
def gag(server: Services, session: Session, command: commands.Gag) -> None:
    if not command.name:
        session.send(Remark.GAGGED_USERS(",".join(sorted(session.gagged)) or "none"))
        return
    name, gagged = toggle_listed(server, session, session.gagged, command.name)
    server.lobby.gaggers.add(session)
    session.send((Remark.GAG if gagged else Remark.UNGAG)(name))


def toggle_listed(
    server: Services, session: Session, names: set[str], name: str
) -> tuple[str, bool]:
    """Put an online user on a list, or take anyone off it. Return the name, and if it is now on."""
    account = server.accounts.get(name)
    if not (account and account.name in names):
        account = online(server, name, Problem.NO_ONE_TO_GAG).account
    names ^= {account.name}
    return account.name, account.name in names


@handles(commands.Away)
def away(server: Services, session: Session, command: commands.Away) -> None:
    lobby = server.lobby
    if not command.text:
        charge(session, len(lobby))
        absent = [Remark.IS_AWAY(other.name, other.away) for other in lobby if other.away]
        session.page(absent or [Remark.NO_ONE_AWAY()])
        return
    spend_chat(server, session, _price(len(lobby), ""))
    session.away = command.text[:_MAX_AWAY_LENGTH]
    session.send(Remark.YOU_ARE_AWAY())
    lobby.announce(session)


@handles(commands.Back)
def back(server: Services, session: Session, command: commands.Back) -> None:
    if not session.away:
        raise refuse(Problem.NOT_AWAY)
    session.away = ""
    session.send(Remark.BACK())
    server.lobby.announce(session)


@handles(commands.Wave)
def wave(server: Services, session: Session, command: commands.Wave) -> None:
    """Wave goodbye to the opponent. A second wave logs out."""
    if opponent := session.opponent:
        opponent.send(Remark.WAVE(session.name))
    session.send(Remark.YOU_WAVE())
    if session.waved:
        bye(server, session, commands.Bye())
    session.waved = True


@handles(commands.Bye)
def bye(server: Services, session: Session, command: commands.Bye) -> None:
    server.lobby.presence.unsubscribe(session.subscriber)
    server.tables.interrupt(session, Departure.LOGGED_OUT)
    session.send(Remark.GOODBYE())
    session.connection.close(Departure.LOGGED_OUT)
