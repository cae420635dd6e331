"""Talking. The text has lost its control characters already, as every line does."""

import time
from collections.abc import Iterable

from tdg_protocol import commands
from tdg_protocol.fibs.command_line import word_of
from tdg_protocol.fibs.events import Channel, Departure, Mail, MailSent, Said
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_protocol.fibs.text import YOU
from tdg_server.handlers.registry import charge, handles, online, refuse, spend_chat
from tdg_server.session import Session
from tdg_server.store import accounts

# How many listeners a line may have for the price of one.
_LISTENERS_PER_LINE = 100
_MAX_AWAY_LENGTH = 200


def _require_text(command: commands.Command, text: str, name: str = "") -> None:
    if not text:
        raise refuse(Problem.USAGE, f"{word_of(type(command))} {name}TEXT")


@handles(commands.Tell, commands.Tellx)
def tell(session: Session, command: commands.Tell | commands.Tellx) -> None:
    _require_text(command, command.name, "NAME ")
    if isinstance(command, commands.Tellx) and not session.hall.lobby.get(command.name):
        raise refuse(Problem.NO_SUCH_PLAYER, command.name)
    listener = online(session, command.name)
    _require_text(command, command.text, "NAME ")
    _tell(session, listener, command.text)


@handles(commands.Say)
def say(session: Session, command: commands.Say) -> None:
    if not (opponent := session.opponent):
        raise refuse(Problem.SAY_OUTSIDE_GAME)
    _require_text(command, command.text)
    _tell(session, opponent, command.text)


def _tell(session: Session, listener: Session, text: str) -> None:
    _require_heard(session, listener)
    spend_chat(session)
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
def shout(session: Session, command: commands.Shout) -> None:
    if session.has("silent"):
        raise refuse(Problem.SHOUT_WHILE_SILENT)
    _require_text(command, command.text)
    lobby, said = session.hall.lobby, Said(Channel.SHOUT, session.name, command.text)
    spend_chat(session, _price(len(lobby), command.text))
    deaf = [session, *(other for other in lobby.gaggers if session.name in other.gagged)]
    lobby.news.publish(lambda wishes: [said] * wishes.shouts, [other.reader for other in deaf])
    session.send(Said(Channel.SHOUT, YOU, command.text))


def _price(listeners: int, text: str) -> float:
    return max(1, listeners / _LISTENERS_PER_LINE * (1 + len(text) // 100))


@handles(commands.Kibitz, commands.Whisper)
def kibitz(session: Session, command: commands.Kibitz | commands.Whisper) -> None:
    if not (session.table or session.watching):
        raise refuse(Problem.NOT_WATCHING_OR_PLAYING)
    _require_text(command, command.text)
    player = session.watching or session
    players = player.table.seats if player.table else (player,)
    channel = Channel.KIBITZ if isinstance(command, commands.Kibitz) else Channel.WHISPER
    present = [watcher for each in players for watcher in each.watchers]
    present += players if channel is Channel.KIBITZ else ()
    spend_chat(session, _price(len(present), command.text))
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
async def message(session: Session, command: commands.Message) -> None:
    hall = session.hall
    if not command.name:
        return await _read_mail(session)
    if not (account := hall.account(command.name)):
        raise refuse(Problem.UNKNOWN_USER, command.name)
    _require_text(command, command.text, "NAME ")
    spend_chat(session)
    mail, most = (
        Mail(session.name, int(time.time()), command.text),
        hall.config.limits.stored_messages,
    )
    if recipient := hall.lobby.get(account.name):
        _require_heard(session, recipient)
        recipient.send(mail)
    elif not await hall.store.write(lambda db: accounts.store_mail(db, account.name, mail, most)):
        raise refuse(Problem.LIMIT, f"{most} messages stored for {account.name}")
    return session.send(MailSent(account.name, delivered=recipient is not None))


async def _read_mail(session: Session) -> None:
    store = session.hall.store
    mail = await store.read(lambda db: accounts.read_mail(db, session.name))
    session.send(*mail.values() or [Remark.NO_MAIL()])
    if mail:
        store.write_later(lambda db: accounts.delete_mail(db, session.name, max(mail)))


@handles(commands.Gag)
def gag(session: Session, command: commands.Gag) -> None:
    if not command.name:
        session.send(Remark.GAGGED_USERS(",".join(sorted(session.gagged)) or "none"))
        return
    name, gagged = flip(session, session.gagged, command.name)
    session.hall.lobby.gaggers.add(session)
    session.send((Remark.GAG if gagged else Remark.UNGAG)(name))


def flip(session: Session, names: set[str], name: str) -> tuple[str, bool]:
    """Put an online user on a list, or take anyone off it. True if they are now on it."""
    account = session.hall.account(name)
    if not (account and account.name in names):
        account = online(session, name, Problem.NO_ONE_TO_GAG).account
    names ^= {account.name}
    return account.name, account.name in names


@handles(commands.Away)
def away(session: Session, command: commands.Away) -> None:
    lobby = session.hall.lobby
    if not command.text:
        charge(session, len(lobby))
        absent = [Remark.IS_AWAY(other.name, other.away) for other in lobby if other.away]
        session.page(absent or [Remark.NO_ONE_AWAY()])
        return
    spend_chat(session, _price(len(lobby), ""))
    session.away = command.text[:_MAX_AWAY_LENGTH]
    session.send(Remark.YOU_ARE_AWAY())
    lobby.announce(session)


@handles(commands.Back)
def back(session: Session, command: commands.Back) -> None:
    if not session.away:
        raise refuse(Problem.NOT_AWAY)
    session.away = ""
    session.send(Remark.BACK())
    session.hall.lobby.announce(session)


@handles(commands.Wave)
def wave(session: Session, command: commands.Wave) -> None:
    """The second wave logs out."""
    if opponent := session.opponent:
        opponent.send(Remark.WAVE(session.name))
    session.send(Remark.YOU_WAVE())
    if session.waved:
        bye(session, commands.Bye())
    session.waved = True


@handles(commands.Bye)
def bye(session: Session, command: commands.Bye) -> None:
    session.hall.lobby.news.unsubscribe(session.reader)
    if session.table:
        session.table.interrupt(session, Departure.LOGGED_OUT)
    session.send(Remark.GOODBYE())
    session.connection.close(Departure.LOGGED_OUT)
