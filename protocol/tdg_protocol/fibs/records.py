"""Matches, actions and records as text and JSON, for the wire and for the server's database."""

from functools import lru_cache
from typing import Any, Literal

import msgspec

from tdg_engine.rules import Match, Phase, Position, Record, Roll, Rules, actions
from tdg_engine.rules.actions import Action
from tdg_engine.runtime.errors import InputError, quoted

RECORD_VERSION = 1
JSON_BOOLEANS = {False: "false", True: "true"}

# The actions that have a seat and nothing else.
_PLAIN_ACTIONS: dict[str, Any] = {
    "double": actions.Double,
    "redouble": actions.Redouble,
    "accept": actions.Accept,
    "reject": actions.Reject,
    "forfeit": actions.Forfeit,
}
_ACTION_WORDS = {kind: word for word, kind in _PLAIN_ACTIONS.items()}
_STEP_WORDS = [[f" {source} {target}" for target in range(26)] for source in range(26)]

# A side is 26 hexadecimal digits: off, its points 1 to 24, its bar.
_DIGITS = b"0123456789abcdef"
_TO_DIGITS = bytes.maketrans(bytes(range(16)), _DIGITS)
_FROM_DIGITS = bytes.maketrans(_DIGITS, bytes(range(16)))


def write_action(action: Action) -> str:
    """Return an action as a word, its seat and its numbers, such as `move 0 24 18 18 13`."""
    match action:
        case actions.Move():
            text = f"move {action.seat}"
            for step in action.steps:
                text += _STEP_WORDS[step[0]][step[1]]
            return text
        case actions.Throw():
            return f"roll {action.seat} {action.roll.first} {action.roll.second}"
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
    return f"{_ACTION_WORDS[type(action)]} {action.seat}"


# Most of a record is the same few rolls and plays over again, and actions never change.
@lru_cache(maxsize=8192)
def read_action(text: str) -> Action:
    """Return the action that `write_action` spells so, or raise `ValueError`."""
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
        case _, [0 | 1 as seat] if word in _PLAIN_ACTIONS:
            plain: Action = _PLAIN_ACTIONS[word](seat)
            return plain
    raise InputError(f"cannot read {quoted(text)} as an action")


class MatchJson(msgspec.Struct):
    """The JSON form of a `Match`, which is shorter than its fields would give."""

    rules: Rules
    score: tuple[int, int]
    phase: Phase
    turn: Literal[0, 1]
    position: tuple[str, str]
    roll: tuple[int, int] | None
    cube: int
    cube_owner: Literal[0, 1] | None
    redoubled: int
    resignation: tuple[int, int] | None
    crawford: bool
    post_crawford: bool
    games_played: int

    def load(self) -> Match:
        """Return the match. Raises `InputError` for impossible dice or checkers."""
        return Match(
            self.rules,
            self.score,
            self.phase,
            self.turn,
            Position(_read_side(self.position[0]), _read_side(self.position[1])),
            Roll(*self.roll) if self.roll else None,
            self.cube,
            self.cube_owner,
            self.redoubled,
            actions.Resign(*self.resignation) if self.resignation else None,
            self.crawford,
            self.post_crawford,
            self.games_played,
        )


class RecordJson(msgspec.Struct):
    """The JSON form of a `Record`."""

    version: int
    players: tuple[str, str]
    start: MatchJson
    actions: list[str]

    def load(self) -> Record:
        """Return the record. Raises `InputError` if a later release wrote it."""
        if self.version > RECORD_VERSION:
            raise InputError("this match record was written by a newer tdgammon; please upgrade")
        return Record(self.players, self.start.load(), tuple(map(read_action, self.actions)))


def write_match(match: Match) -> str:
    """Return the text of a `MatchJson`. It is spelt by hand, because every step sends it twice."""
    position, roll, offer, owner = match.position, match.roll, match.resignation, match.cube_owner
    dice = f"[{roll.first},{roll.second}]" if roll else "null"
    resignation = f"[{offer.seat},{offer.level}]" if offer else "null"
    return (
        f'{{"rules":{_write_rules(match.rules)},"score":[{match.score[0]},{match.score[1]}]'
        f',"phase":"{match.phase.value}","turn":{match.turn}'
        f',"position":["{_write_side(position.mine)}","{_write_side(position.theirs)}"]'
        f',"roll":{dice},"cube":{match.cube},"cube_owner":{"null" if owner is None else owner}'
        f',"redoubled":{match.redoubled},"resignation":{resignation}'
        f',"crawford":{JSON_BOOLEANS[match.crawford]}'
        f',"post_crawford":{JSON_BOOLEANS[match.post_crawford]}'
        f',"games_played":{match.games_played}}}'
    )


def match_to_json(match: Match) -> Any:
    """Return a match as the plain values of a `MatchJson`."""
    return msgspec.json.decode(write_match(match))


def record_to_json(record: Record) -> dict[str, Any]:
    """Return a record as the plain values of a `RecordJson`."""
    return {
        "version": RECORD_VERSION,
        "players": record.players,
        "start": match_to_json(record.start),
        "actions": [write_action(action) for action in record.actions],
    }


@lru_cache(maxsize=256)
def _write_rules(rules: Rules) -> str:
    return msgspec.json.encode(rules).decode()


def _write_side(counts: tuple[int, ...]) -> str:
    return bytes(counts).translate(_TO_DIGITS).decode()


def _read_side(digits: str) -> tuple[int, ...]:
    counts = tuple(digits.encode().translate(_FROM_DIGITS))
    if len(counts) != 26 or sum(counts) != 15:
        raise InputError(f"cannot read {quoted(digits)} as a side's checkers")
    return counts
