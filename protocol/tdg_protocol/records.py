"""Matches, actions and records as JSON values, for the wire and for the server's database."""

from dataclasses import fields
from typing import Any

from tdg_engine.errors import InputError, quoted
from tdg_engine.rules import Match, Phase, Position, Record, Roll, Rules, actions
from tdg_engine.rules.actions import Action

RECORD_VERSION = 1

_BARE: dict[str, Any] = {
    "double": actions.Double,
    "redouble": actions.Redouble,
    "accept": actions.Accept,
    "reject": actions.Reject,
    "forfeit": actions.Forfeit,
}
_WORDS = {kind: word for word, kind in _BARE.items()}
_RULES = [field.name for field in fields(Rules)]
_PLAIN = ("turn", "cube", "cube_owner", "redoubled", "crawford", "post_crawford", "games_played")


def write_action(action: Action) -> str:
    """Such as `open 3 1`, `roll 0 6 5` or `move 0 24 18 18 13`: a word, the seat, its numbers."""
    match action:
        case actions.Move(seat, steps):
            return f"move {seat}" + "".join([f" {step[0]} {step[1]}" for step in steps])
        case actions.Throw(seat, roll):
            return f"roll {seat} {roll.first} {roll.second}"
        case actions.OpeningRoll(roll):
            return f"open {roll.first} {roll.second}"
        case actions.Resign(seat, level):
            return f"resign {seat} {level}"
        case actions.Award(seat, points):
            return f"award {seat} {points}"
        case actions.Place(seat, result):
            return f"place {seat} " + " ".join(map(str, result.mine[1:] + result.theirs[1:]))
    return f"{_WORDS[type(action)]} {action.seat}"


def read_action(text: str) -> Action:
    word, *rest = text.split(" ")
    numbers = [int(number) for number in rest]
    match word, numbers:
        case "move", [0 | 1 as seat, *points]:
            return actions.Move(seat, tuple(zip(points[::2], points[1::2], strict=True)))
        case "roll", [0 | 1 as seat, first, second]:
            return actions.Throw(seat, Roll(first, second))
        case "open", [first, second]:
            return actions.OpeningRoll(Roll(first, second))
        case "resign", [0 | 1 as seat, level]:
            return actions.Resign(seat, level)
        case "award", [0 | 1 as seat, won]:
            return actions.Award(seat, won)
        case "place", [0 | 1 as seat, *counts]:
            return actions.Place(seat, Position.from_counts(counts[:25], counts[25:]))
        case _, [0 | 1 as seat] if word in _BARE:
            bare: Action = _BARE[word](seat)
            return bare
    raise InputError(f"cannot read {quoted(text)} as an action")


def match_to_json(match: Match) -> dict[str, Any]:
    rules, roll, offer = match.rules, match.roll, match.resignation
    return {
        "rules": {name: getattr(rules, name) for name in _RULES},
        "score": match.score,
        "phase": match.phase.value,
        "position": [_write_side(match.position.mine), _write_side(match.position.theirs)],
        "roll": roll and [roll.first, roll.second],
        "resignation": offer and [offer.seat, offer.level],
        **{name: getattr(match, name) for name in _PLAIN},
    }


def match_from_json(data: dict[str, Any]) -> Match:
    rules, (mine, theirs) = data["rules"], data["position"]
    return Match(
        rules=Rules(**{name: rules[name] for name in _RULES if name in rules}),
        score=(data["score"][0], data["score"][1]),
        phase=Phase(data["phase"]),
        position=Position(_read_side(mine), _read_side(theirs)),
        roll=data["roll"] and Roll(*data["roll"]),
        resignation=data["resignation"] and actions.Resign(*data["resignation"]),
        **{name: data[name] for name in _PLAIN},
    )


def record_to_json(record: Record) -> dict[str, Any]:
    return {
        "version": RECORD_VERSION,
        "players": record.players,
        "start": match_to_json(record.start),
        "actions": [write_action(action) for action in record.actions],
    }


def record_from_json(data: dict[str, Any]) -> Record:
    if data["version"] > RECORD_VERSION:
        raise InputError("this match record was written by a newer tdgammon; please upgrade")
    first, second = data["players"]
    played = tuple(map(read_action, data["actions"]))
    return Record((first, second), match_from_json(data["start"]), played)


# A side is 26 hexadecimal digits: off, its points 1 to 24, its bar.
_DIGITS = b"0123456789abcdef"
_TO_DIGITS = bytes.maketrans(bytes(range(16)), _DIGITS)
_FROM_DIGITS = bytes.maketrans(_DIGITS, bytes(range(16)))


def _write_side(counts: tuple[int, ...]) -> str:
    return bytes(counts).translate(_TO_DIGITS).decode()


def _read_side(digits: str) -> tuple[int, ...]:
    counts = tuple(digits.encode().translate(_FROM_DIGITS))
    if len(counts) != 26 or sum(counts) != 15:
        raise InputError(f"cannot read {quoted(digits)} as a side's checkers")
    return counts
