"""`show`, and the server's facts about itself."""

import time

from tdg_engine.rules import Roll
from tdg_protocol import commands
from tdg_protocol.fibs import listings
from tdg_protocol.fibs.command_line import complete
from tdg_protocol.fibs.events import Motd, RunningMatch, SavedMatch
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_protocol.fibs.text import clean
from tdg_server.hall import Hall
from tdg_server.handlers.registry import charge, handles, refuse
from tdg_server.session import Session
from tdg_server.store.matches import Sheet
from tdg_server.style import Line


@handles(commands.Show)
def show(session: Session, command: commands.Show) -> None:
    match complete(command.item, ("saved", "savedcount", "games", "watchers", "max")):
        case "saved":
            lines = _saved(session)
        case "savedcount":
            lines = [_saved_count(session.hall, command.name or session.name)]
        case "games":
            lines = _games(session.hall)
        case "watchers":
            lines = _watchers(session.hall)
        case "max":
            lines = [Remark.MOST_USERS(session.hall.config.limits.connections)]
        case _ if command.item:
            raise refuse(Problem.CANNOT_SHOW, command.item)
        case _:
            raise refuse(Problem.USAGE, "show games|saved|savedcount NAME|watchers|max")
    charge(session, 4 * len(lines) + len(session.hall.lobby) // 100)
    session.page(lines)


def _saved_sheets(hall: Hall, name: str) -> dict[str, Sheet]:
    sheets = hall.shelf.of(name).items()
    return {opponent: sheet for opponent, sheet in sheets if sheet.id not in hall.tables}


def _saved(session: Session) -> list[Line]:
    rows: list[Line] = []
    for name, sheet in sorted(_saved_sheets(session.hall, session.name).items()):
        opponent, seat = session.hall.lobby.get(name), sheet.players.index(session.name)
        free = opponent and opponent.has("ready") and not opponent.table
        mark = "**" if free else " *" if opponent else "  "
        rows.append(
            SavedMatch(mark, name, sheet.terms.length, sheet.score[seat], sheet.score[1 - seat])
        )
    return [Remark.SAVED_HEADING(), *rows] if rows else [Remark.NO_SAVED_GAMES()]


def _saved_count(hall: Hall, name: str) -> Line:
    if not (account := hall.account(name)):
        raise refuse(Problem.UNKNOWN_USER, name)
    count = len(_saved_sheets(hall, account.name))
    forms = {0: Remark.SAVED_COUNT_NONE, 1: Remark.SAVED_COUNT_ONE}
    return forms.get(count, Remark.SAVED_COUNT)(account.name, count)


def _games(hall: Hall) -> list[Line]:
    sheets = [table.sheet for table in hall.tables.values()]
    rows = [RunningMatch(*sheet.players, sheet.terms.length, sheet.score) for sheet in sheets]
    return [Remark.GAMES_HEADING(), *rows]


def _watchers(hall: Hall) -> list[Line]:
    rows = [Remark.WATCHER(user.name, user.watching.name) for user in hall.lobby if user.watching]
    return [Remark.WATCHERS_HEADING(), *rows] if rows else [Remark.NO_WATCHERS()]


def motd_of(hall: Hall) -> Motd:
    return Motd(tuple(map(clean, hall.config.motd.splitlines())))


@handles(commands.Motd)
def motd(session: Session, command: commands.Motd) -> None:
    session.send(motd_of(session.hall))


@handles(commands.Time)
def date(session: Session, command: commands.Time) -> None:
    session.send(listings.date_line(time.time(), session.zone))


@handles(commands.Stat)
def stat(session: Session, command: commands.Stat) -> None:
    hall = session.hall
    hours = (time.monotonic() - hall.started) / 3600
    session.send(
        Remark.STATISTICS(f"{hours:.1f}", len(hall.lobby), len(hall.accounts), len(hall.tables))
    )


@handles(commands.DiceTest)
def dice_test(session: Session, command: commands.DiceTest) -> None:
    rolls, faces = session.hall.rolls, range(1, 7)
    session.send(*listings.dice_table([[rolls[Roll(a, b)] for b in faces] for a in faces]))
