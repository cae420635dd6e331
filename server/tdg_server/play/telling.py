"""Sending the news of a table to its players and watchers."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from tdg_engine.rules import Phase, actions
from tdg_protocol import events
from tdg_protocol.fibs import listings
from tdg_protocol.fibs.events import Departure
from tdg_protocol.fibs.replies import Remark
from tdg_protocol.fibs.text import YOU
from tdg_server.play.narration import Narrator
from tdg_server.play.outcome import PLAYED, Outcome
from tdg_server.play.steps import Beat
from tdg_server.session import Session
from tdg_server.style import Line, Style

if TYPE_CHECKING:
    from tdg_server.play.table import Table

_UNPROMPTED = (actions.OpeningRoll, actions.Reject)


def _tell_everyone(table: "Table", lines: Callable[[Narrator], list[Line]]) -> None:
    for seat, player in enumerate(table.seats):
        player.write(_render(table, lines, seat, True, player.style))
        if player.watchers:
            styles = {watcher.style for watcher in player.watchers}
            rendered = {style: _render(table, lines, seat, False, style) for style in styles}
            for watcher in player.watchers:
                watcher.write(rendered[watcher.style])


def _render(
    table: "Table", lines: Callable[[Narrator], list[Line]], seat: int, playing: bool, style: Style
) -> bytes:
    told = lines(Narrator(table.sheet, seat, playing, style))
    if style.extended:
        told.append(table.state(seat, playing))
    return style.render(told)


def tell_step(table: "Table", beats: list[Beat]) -> None:
    match = table.match
    between_games = match.phase is Phase.OPENING
    # FIBS gives no prompt with an opening roll, nor after a refused resignation.
    asks = not isinstance(beats[-1].action, _UNPROMPTED)

    def lines(narrator: Narrator) -> list[Line]:
        told = narrator.tell(beats, table.game_record)
        if between_games:
            told += [narrator.score(match), *[events.JoinOrLeave()] * (narrator.me is not None)]
        elif asks and narrator.me == match.turn:
            told += narrator.prompt(match)
        return told

    _tell_everyone(table, lines)


def tell_open_question(table: "Table") -> None:
    """After a resumption."""
    match = table.match

    def lines(narrator: Narrator) -> list[Line]:
        board = narrator.board(match) if narrator.style.boards else []
        return [*board, *narrator.repeat_offer(match), *narrator.prompt(match)]

    _tell_everyone(table, lines)


def tell_interruption(table: "Table", leaver: Session, departure: Departure) -> None:
    stayer, hall = table.seats[1 - leaver.seat], table.hall
    hall.feed.saved(table.sheet)
    if departure is Departure.LEFT:
        leaver.send(events.MatchSaved(YOU, departure))
    elif departure is Departure.LOGGED_OUT:
        leaver.send(Remark.YOUR_GAME_SAVED(stayer.name))
    if hall.closing:
        stayer.send(Remark.YOUR_GAME_SAVED(leaver.name))
        return
    stayer.send(events.MatchSaved(leaver.name, departure))
    free = table.seats if departure is Departure.LEFT else [stayer]
    hall.lobby.announce(*free)
    for session in free:
        hall.now_free(session.name)


def tell_start(table: "Table", joiner: Session, resumed: bool) -> None:
    sheet, match, hall = table.sheet, table.match, table.hall
    length, players = sheet.terms.length, sheet.players
    inviter = table.seats[1 - joiner.seat]
    hall.lobby.announce(*table.seats)
    hall.lobby.report(table.seats, events.StartReport(inviter.name, joiner.name, length, resumed))
    for seat, player in enumerate(table.seats):
        player.send(
            events.MatchStarted(players[1 - seat], None if resumed else length, player is joiner)
        )
        if resumed:
            player.send(
                events.ResumedTurn(players[match.turn]),
                events.ResumedLength(length),
                events.ResumedPoints(players[seat], match.score[seat]),
                events.ResumedPoints(players[1 - seat], match.score[1 - seat]),
            )
        player.send(table.info(resumed, nonce_wanted=seat in table.awaited))
    for onlooker in {*table.viewers(), *hall.followers.about(*players)} - {*table.seats}:
        onlooker.send(table.info(resumed))
    hall.feed.started(sheet, match, resumed)


def tell_end(table: "Table", beats: list[Beat], outcome: Outcome) -> None:
    result, hall = outcome.result, table.hall
    length, winner = result.terms.length, result.winner
    score = result.score[::-1] if winner else result.score

    def lines(narrator: Narrator) -> list[Line]:
        told = narrator.tell(beats if result.ending == PLAYED else [], table.game_record)
        told += outcome.forfeit_lines()
        if outcome.rating and narrator.style.ratings and narrator.me is not None:
            told += listings.rating_calculation(*outcome.rating)
        if not length:
            told.append(narrator.score(table.match))
        # FIBS has no end for an unlimited match, but an old client must learn that it is over.
        if winner is not None:
            told.append(events.MatchWon(narrator.names[winner], length or max(1, score[0]), score))
        elif narrator.me is not None:
            told.append(events.MatchSaved(YOU, Departure.LEFT))
        return told

    _tell_everyone(table, lines)
    viewers = list(table.viewers())
    table.clear()
    hall.lobby.announce(*table.seats)
    if length and winner is not None:
        players = result.players
        report = events.ResultReport(players[winner], players[1 - winner], length, score)
        hall.lobby.report(table.seats, report)
    outcome.send_record(viewers)
    for player in table.seats:
        hall.now_free(player.name)
