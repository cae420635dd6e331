"""Sending the news of a match to its players, its watchers, the lobby and the MQTT feed."""

from collections.abc import Callable

from tdg_engine.rules import Phase, actions
from tdg_protocol import events
from tdg_protocol.fibs import listings
from tdg_protocol.fibs.events import Departure
from tdg_protocol.fibs.extensions import TakenBack
from tdg_protocol.fibs.replies import Remark
from tdg_protocol.fibs.text import YOU
from tdg_server.lobby.lobby import Lobby
from tdg_server.lobby.session import Session
from tdg_server.net.style import Line, Style
from tdg_server.play.live_match import LiveMatch
from tdg_server.play.mqtt_feed import MqttFeed
from tdg_server.play.narration import Narrator
from tdg_server.play.results import PLAYED, MatchEnd
from tdg_server.play.steps import Transition

# FIBS gives no prompt with an opening roll, nor after a refused resignation.
_UNPROMPTED = (actions.OpeningRoll, actions.Reject)

_Lines = Callable[[Narrator], list[Line]]


class Announcer:
    """Each method tells everyone concerned of one thing that has happened in a match."""

    def __init__(self, lobby: Lobby, feed: MqttFeed) -> None:
        self._lobby, self._feed = lobby, feed
        self.has_feed = feed.is_on

    def started(self, live: LiveMatch, joiner: Session, resumed: bool) -> None:
        """Tell of a match that starts or resumes because `joiner` has accepted it."""
        header, match, lobby = live.header, live.match, self._lobby
        length, players = header.terms.length, header.players
        inviter = live.seats[1 - joiner.seat]
        lobby.announce(*live.seats)
        lobby.report(live.seats, events.StartReport(inviter.name, joiner.name, length, resumed))
        for seat, player in enumerate(live.seats):
            opponent = players[1 - seat]
            player.send(
                events.MatchStarted(opponent, None if resumed else length, player is joiner)
            )
            if resumed:
                player.send(
                    events.ResumedTurn(players[match.turn]),
                    events.ResumedLength(length),
                    events.ResumedPoints(players[seat], match.score[seat]),
                    events.ResumedPoints(opponent, match.score[1 - seat]),
                )
            player.send(live.info(resumed, seat))
        for onlooker in {*live.viewers(), *lobby.followers.about(*players)} - {*live.seats}:
            onlooker.send(live.info(resumed))
        for viewer in live.viewers():
            live.send_game_so_far(viewer)
        self._feed.started(header, match, resumed)

    def stepped(self, live: LiveMatch, transitions: list[Transition]) -> None:
        """Tell of a step after which the match goes on."""
        self._feed.step(live.header, transitions, live.clocks)
        for seat, player in enumerate(live.seats):
            if not player.style.brief:
                lines = _step_lines(live, transitions)
                player.write(_render(live, lines, seat, True, player.style))
            elif live.must_act(seat):
                player.send(live.state(seat, playing=True))
            if player.watchers:
                _tell_watchers(live, _step_lines(live, transitions), seat)

    def open_question(self, live: LiveMatch) -> None:
        """Show the board and repeat whatever is asked, when a game is taken up in its middle."""
        _tell_viewers(live, lambda narrator: narrator.open_question(live.match))

    def taken_back(self, live: LiveMatch, player: Session, actions_left: int) -> None:
        for viewer in live.viewers():
            viewer.send(
                Remark.TAKEN_BACK(player.name), TakenBack(live.header.id, player.name, actions_left)
            )

    def interrupted(
        self, live: LiveMatch, leaver: Session, departure: Departure, is_shutdown: bool
    ) -> None:
        """Tell of a match that is saved because a player has left, and is no longer seated."""
        stayer = live.seats[1 - leaver.seat]
        self._feed.saved(live.header)
        if departure is Departure.LEFT:
            leaver.send(events.MatchSaved(YOU, departure))
        elif departure is Departure.LOGGED_OUT:
            leaver.send(Remark.YOUR_GAME_SAVED(stayer.name))
        if is_shutdown:
            stayer.send(Remark.YOUR_GAME_SAVED(leaver.name))
            return
        stayer.send(events.MatchSaved(leaver.name, departure))
        free = live.seats if departure is Departure.LEFT else [stayer]
        self._lobby.announce(*free)
        for session in free:
            self._lobby.tell_waiters(session.name)

    def last_step(self, live: LiveMatch, transitions: list[Transition]) -> None:
        """Publish the step that ends a match, which must precede its result on the feed."""
        self._feed.step(live.header, transitions, live.clocks)

    def ended(self, live: LiveMatch, transitions: list[Transition], end: MatchEnd) -> None:
        """Tell of a match's last step and its result, once the players are no longer seated."""
        result, lobby = end.result, self._lobby
        length, winner = result.terms.length, result.winner
        score = result.score[::-1] if winner else result.score

        def lines(narrator: Narrator) -> list[Line]:
            told = narrator.tell(transitions if result.ending == PLAYED else [], live.game_record)
            told += end.forfeit_lines()
            if end.rating and narrator.style.ratings and narrator.me is not None:
                told += listings.rating_calculation(*end.rating)
            if not length:
                told.append(narrator.score(live.match))
            # FIBS has no end for an unlimited match, but an old client must learn that it is over.
            if winner is not None:
                name = narrator.names[winner]
                told.append(events.MatchWon(name, length or max(1, score[0]), score))
            elif narrator.me is not None:
                told.append(events.MatchSaved(YOU, Departure.LEFT))
            return told

        _tell_viewers(live, lines)
        lobby.announce(*live.seats)
        if length and winner is not None:
            players = result.players
            report = events.ResultReport(players[winner], players[1 - winner], length, score)
            lobby.report(live.seats, report)
        end.send_record({*live.viewers(), *lobby.followers.about(*result.players)})
        for player in live.seats:
            lobby.tell_waiters(player.name)

    def saved_match_ended(self, end: MatchEnd) -> None:
        """Tell of a match that has ended while nobody was playing it."""
        players, lobby = end.result.players, self._lobby
        online = list(filter(None, map(lobby.get, players)))
        for session in online:
            session.send(*end.forfeit_lines() or [Remark.DONE()])
            lobby.announce(session)
        end.send_record({*online, *lobby.followers.about(*players)})


def _step_lines(live: LiveMatch, transitions: list[Transition]) -> _Lines:
    """Return the function that words a step after which the match goes on, for any reader."""
    match = live.match
    asks = not isinstance(transitions[-1].action, _UNPROMPTED)

    def lines(narrator: Narrator) -> list[Line]:
        told = narrator.tell(transitions, live.game_record)
        if match.phase is Phase.OPENING:
            told.append(narrator.score(match))
            if narrator.me is not None:
                told.append(events.JoinOrLeave())
        elif asks and narrator.me == match.turn:
            told += narrator.prompt(match)
        return told

    return lines


def _tell_viewers(live: LiveMatch, lines: _Lines) -> None:
    for seat, player in enumerate(live.seats):
        player.write(_render(live, lines, seat, True, player.style))
        _tell_watchers(live, lines, seat)


def _tell_watchers(live: LiveMatch, lines: _Lines, seat: int) -> None:
    watchers = live.seats[seat].watchers
    styles = {watcher.style for watcher in watchers}
    rendered = {style: _render(live, lines, seat, False, style) for style in styles}
    for watcher in watchers:
        watcher.write(rendered[watcher.style])


def _render(live: LiveMatch, lines: _Lines, seat: int, playing: bool, style: Style) -> bytes:
    told = lines(Narrator(live.header, seat, playing, style))
    if style.extended:
        told.append(live.state(seat, playing))
    return style.render(told)
