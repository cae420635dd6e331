"""Sending the news of a table to its players and watchers."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from tdg_protocol import events, listings
from tdg_protocol.events import Departure
from tdg_protocol.text import YOU
from tdg_server.play.narration import Narrator
from tdg_server.play.outcome import PLAYED, Outcome
from tdg_server.play.steps import Beat
from tdg_server.session import Session
from tdg_server.style import Line, Style

if TYPE_CHECKING:
    from tdg_server.play.table import Table


def tell_everyone(table: "Table", lines: Callable[[Narrator], list[Line]]) -> None:
    """An extended client also gets the `State`. Watchers of one style share one rendering."""

    def render(viewer: Session, seat: int) -> bytes:
        narrator = table.narrator(viewer, seat)
        told = lines(narrator)
        if viewer.extend:
            told.append(table.state(seat, playing=narrator.me is not None))
        return viewer.style.render(told)

    for seat, player in enumerate(table.seats):
        player.write(render(player, seat))
        rendered: dict[Style, bytes] = {}
        for watcher in player.watchers:
            if watcher.style not in rendered:
                rendered[watcher.style] = render(watcher, seat)
            watcher.write(rendered[watcher.style])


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

    tell_everyone(table, lines)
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
