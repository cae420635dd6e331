"""Matches, actions and records as JSON values, for the wire and for the server's database."""

import json
from functools import lru_cache
from operator import itemgetter
from typing import Any

from tdg_engine.rules import Match, Phase, Position, Record, Roll, Rules, actions
from tdg_engine.rules.actions import Action
from tdg_engine.runtime.errors import InputError, quoted

RECORD_VERSION = 1

_BARE: dict[str, Any] = {
    "double": actions.Double,
    "redouble": actions.Redouble,
    "accept": actions.Accept,
    "reject": actions.Reject,
    "forfeit": actions.Forfeit,
}
_WORDS = {kind: word for word, kind in _BARE.items()}
_RULES = ("length", "crawford", "cubeless", "jacoby", "redoubles", "automatic_doubles")
_rule_values = itemgetter(*_RULES)
FLAGS = ("false", "true")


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
        case actions.SetScore() | actions.SetPosition():
            raise InputError("only a match file can hold a score or a position that was set up")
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


def write_match(match: Match) -> str:
    """As a JSON object. Spelt by hand, since every step of a match sends it to both players."""
    position, roll, offer, owner = match.position, match.roll, match.resignation, match.cube_owner
    return (
        f'{{"rules":{_write_rules(match.rules)},"score":[{match.score[0]},{match.score[1]}]'
        f',"phase":"{match.phase.value}","turn":{match.turn}'
        f',"position":["{_write_side(position.mine)}","{_write_side(position.theirs)}"]'
        f',"roll":{f"[{roll.first},{roll.second}]" if roll else "null"}'
        f',"cube":{match.cube},"cube_owner":{"null" if owner is None else owner}'
        f',"redoubled":{match.redoubled}'
        f',"resignation":{f"[{offer.seat},{offer.level}]" if offer else "null"}'
        f',"crawford":{FLAGS[match.crawford]},"post_crawford":{FLAGS[match.post_crawford]}'
        f',"games_played":{match.games_played}}}'
    )


def match_to_json(match: Match) -> Any:
    return json.loads(write_match(match))


def match_from_json(data: dict[str, Any]) -> Match:
    (mine, theirs), roll, offer = data["position"], data["roll"], data["resignation"]
    return Match(
        _read_rules(*_rule_values(data["rules"])),
        (data["score"][0], data["score"][1]),
        Phase(data["phase"]),
        data["turn"],
        Position(_read_side(mine), _read_side(theirs)),
        roll and Roll(*roll),
        data["cube"],
        data["cube_owner"],
        data["redoubled"],
        offer and actions.Resign(*offer),
        data["crawford"],
        data["post_crawford"],
        data["games_played"],
    )


@lru_cache(maxsize=256)
def _write_rules(rules: Rules) -> str:
    return json.dumps({name: getattr(rules, name) for name in _RULES}, separators=(",", ":"))


@lru_cache(maxsize=256)
def _read_rules(*values: Any) -> Rules:
    return Rules(**dict(zip(_RULES, values, strict=True)))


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
