"""Public news of matches, for MQTT. It holds no chat, address or seed."""

from collections.abc import Iterable, Mapping
from typing import Any

import msgspec

from tdg_engine.rules import Match, events
from tdg_protocol.fibs.board import write_board
from tdg_protocol.fibs.extensions import Result, TourneyInfo
from tdg_protocol.mqtt import Publisher
from tdg_server.play.clocks import Clocks
from tdg_server.play.steps import Transition
from tdg_server.store.matches import MatchHeader

# In every payload. It goes up when a key is removed or changes its meaning.
FEED_VERSION = 1


class MqttFeed:
    """The feed publishes matches and tournaments, or does nothing if it has no publisher."""

    def __init__(self, publisher: Publisher | None) -> None:
        self._publisher = publisher
        self.is_on = publisher is not None

    def started(self, header: MatchHeader, match: Match, resumed: bool) -> None:
        kind = "resumed" if resumed else "started"
        self._event(header, kind, length=header.terms.length, commitment=header.dice.commitment)
        self._board(header, match, None)

    def step(
        self, header: MatchHeader, transitions: list[Transition], clocks: Clocks | None
    ) -> None:
        """Publish the events of a step, and the board that it leaves."""
        if not (self._publisher and transitions):
            return
        for transition in transitions:
            for event in transition.events:
                if described := _describe(event):
                    kind, seat, details = described
                    self._event(header, kind, player=header.players[seat], **details)
        self._board(header, transitions[-1].after, clocks)

    def saved(self, header: MatchHeader) -> None:
        self._event(header, "saved")
        self.clear_boards([header])

    def clear_boards(self, headers: Iterable[MatchHeader]) -> None:
        """Remove the retained boards of matches that are not running."""
        for header in headers:
            self._publish(("matches", header.id, "board"), None, retain=True)

    def finished(self, result: Result) -> None:
        """Publish a result, and remove its match's retained board."""
        winner = None if result.winner is None else result.players[result.winner]
        payload = {
            "match": result.id,
            "players": result.players,
            "length": result.terms.length,
            "score": result.score,
            "winner": winner,
            "ending": result.ending,
            "rated": result.terms.rated,
            "rating_changes": result.rating_changes,
            "time": result.finished,
        }
        self._publish(("results",), payload)
        self._publish(("matches", result.id, "board"), None, retain=True)

    def tourney(self, info: TourneyInfo) -> None:
        """Publish a whole tournament, as a retained message."""
        if self._publisher:
            payload = msgspec.to_builtins(info.tourney)
            payload["standings"] = msgspec.to_builtins(info.standings)
            self._publish(("tournaments", info.tourney.id), payload, retain=True)

    def _event(self, header: MatchHeader, kind: str, **details: object) -> None:
        payload = {"match": header.id, "players": header.players, "event": kind, **details}
        self._publish(("matches", header.id, "events"), payload)

    def _board(self, header: MatchHeader, match: Match, clocks: Clocks | None) -> None:
        if not self._publisher:
            return
        position, players = match.position_for(0), header.players
        payload = {
            "match": header.id,
            "players": players,
            "length": match.rules.length,
            "score": match.score,
            "phase": match.phase.value,
            "turn": players[match.turn],
            "dice": match.roll and [match.roll.first, match.roll.second],
            "cube": match.cube,
            "cube_owner": None if match.cube_owner is None else players[match.cube_owner],
            "crawford": match.crawford,
            "checkers": [position.mine, position.theirs],
            "reserves": clocks and clocks.reserves,
            "board": write_board(match, 0, *players, header.colour(match, 0)),
        }
        self._publish(("matches", header.id, "board"), payload, retain=True)

    def _publish(
        self, levels: tuple[object, ...], payload: Mapping[str, object] | None, retain: bool = False
    ) -> None:
        if publisher := self._publisher:
            payload = payload and {"version": FEED_VERSION, **payload}
            publisher.publish(publisher.broker.topic(*levels), payload, retain=retain)


def _describe(event: events.Event) -> tuple[str, int, dict[str, Any]] | None:
    match event:
        case events.Opened(seat, roll):
            return "opened", seat, {"dice": [roll.first, roll.second]}
        case events.Rolled(seat, roll):
            return "rolled", seat, {"dice": [roll.first, roll.second]}
        case events.Moved(seat, play):
            return "moved", seat, {"play": str(play)}
        case events.Doubled(seat, value):
            return "doubled", seat, {"cube": value}
        case events.Took(seat, value):
            return "took", seat, {"cube": value}
        case events.ResignationOffered(seat, points):
            return "offered_resignation", seat, {"points": points}
        case events.ResignationRejected(seat):
            return "refused_resignation", seat, {}
        case events.GameWon(seat, points, ending):
            return "won_game", seat, {"points": points, "ending": ending.value}
    return None
