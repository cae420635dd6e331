"""A match file as JSON values. A `player` is 0 for the left column and 1 for the right."""

from collections.abc import Iterator
from typing import Any

from tdg_engine.formats.identifiers import gnu_id
from tdg_engine.formats.transcript import MatchFile
from tdg_engine.rules import actions, events
from tdg_engine.rules.record import Game

_WORDS = {actions.Double: "double", actions.Redouble: "beaver", actions.Resign: "resign"}


def match_json(file: MatchFile) -> dict[str, Any]:
    """Return the object that `tdg-engine convert` prints."""
    record, rules = file.record, file.record.start.rules
    return {
        "length": rules.length if file.states_length else None,
        "players": list(record.players),
        "score": list(record.final().score),
        "date": file.date.isoformat() if file.date else None,
        "jacoby": rules.jacoby,
        "warnings": list(file.warnings),
        "games": [
            {
                "score": list(game.start.score),
                "crawford": game.start.crawford,
                "winner": game.winner,
                "points": game.points,
                "ending": game.ending and game.ending.value,
                "turns": list(_turns(game)),
            }
            for game in record.games_to_write()
        ],
    }


def _turns(game: Game) -> Iterator[dict[str, Any]]:
    for before, action, _, happened in game.moments:
        details: dict[str, Any]
        match action:
            case actions.Move(seat) | actions.Place(seat):
                assert before.roll and isinstance(happened[0], events.Moved)
                word = "move" if isinstance(action, actions.Move) else "illegal"
                details = {
                    "dice": [before.roll.high, before.roll.low],
                    "play": str(happened[0].play),
                }
            case actions.Double(seat) | actions.Redouble(seat) | actions.Resign(seat):
                word, details = _WORDS[type(action)], {}
            case actions.Accept(seat) | actions.Reject(seat) if not before.resignation:
                word, details = "take" if isinstance(action, actions.Accept) else "drop", {}
            case _:
                continue
        yield {"player": seat, "action": word, **details, "id": gnu_id(before.view(0), before.roll)}
