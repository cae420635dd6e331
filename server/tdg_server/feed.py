"""Public news of matches, for MQTT. It holds no chat, address or seed."""

from collections.abc import Iterable, Mapping
from typing import Any

from tdg_engine.rules import Match, events
from tdg_protocol.fibs.board import write_board
from tdg_protocol.fibs.extensions import Result
from tdg_protocol.mqtt import Publisher
from tdg_server.play.clocks import Clocks
from tdg_server.play.steps import Beat
from tdg_server.store.matches import Sheet

# In every payload. It goes up when a key is removed or changes its meaning.
FEED_VERSION = 1


class Feed:
    """Does nothing without a publisher."""

    def __init__(self, publisher: Publisher | None) -> None:
        self._publisher = publisher

    def started(self, sheet: Sheet, match: Match, resumed: bool) -> None:
        kind = "resumed" if resumed else "started"
        self._event(sheet, kind, length=sheet.terms.length, commitment=sheet.dice.commitment)
        self._board(sheet, match, None)

    def step(self, sheet: Sheet, beats: list[Beat], clocks: Clocks | None) -> None:
        if not (self._publisher and beats):
            return
        for beat in beats:
            for event in beat.events:
                if described := _describe(event):
                    kind, seat, details = described
                    self._event(sheet, kind, player=sheet.players[seat], **details)
        self._board(sheet, beats[-1].after, clocks)

    def saved(self, sheet: Sheet) -> None:
        self._event(sheet, "saved")
        self.clear_boards([sheet])

    def clear_boards(self, sheets: Iterable[Sheet]) -> None:
        for sheet in sheets:
            self._publish(("matches", sheet.id, "board"), None, retain=True)

    def finished(self, result: Result) -> None:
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

    def _event(self, sheet: Sheet, kind: str, **details: object) -> None:
        payload = {"match": sheet.id, "players": sheet.players, "event": kind, **details}
        self._publish(("matches", sheet.id, "events"), payload)

    def _board(self, sheet: Sheet, match: Match, clocks: Clocks | None) -> None:
        if not self._publisher:
            return
        position, players = match.position_for(0), sheet.players
        payload = {
            "match": sheet.id,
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
            "board": write_board(match, 0, *players, sheet.colour(match, 0)),
        }
        self._publish(("matches", sheet.id, "board"), payload, retain=True)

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
