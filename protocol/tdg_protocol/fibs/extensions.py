"""Our additions to FIBS. Each is one line, `tdg KIND {json}`, sent only after `extend`."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from enum import Enum
from functools import cache
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from tdg_engine.rules import Match, Phase, Record
from tdg_protocol.fibs import records
from tdg_protocol.fibs.board import Colour
from tdg_protocol.fibs.events import Event
from tdg_protocol.fibs.fair_dice import FairDice
from tdg_protocol.fibs.text import clean

EXTENSIONS_VERSION = 1


@dataclass(frozen=True, slots=True)
class Clock:
    """Seconds. Each turn's first `delay` seconds are free; the rest come out of the reserve."""

    reserve: float
    delay: float = 0


@dataclass(frozen=True, slots=True)
class Terms:
    """What a match is played for. The defaults are those of a FIBS invitation."""

    length: int  # 0 is unlimited, and never rated
    rated: bool = True
    clock: Clock | None = None
    games: int = 0  # an unlimited match ends after so many; 0 for never
    cubeless: bool = False  # makes a match unrated, as does `seed`
    jacoby: bool = False
    seed: str = ""  # repeatable dice, which only a private server grants


class Extension(Event):
    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Hello(Extension):
    version: int
    lobby: str  # the feed granted: off, on or all


@dataclass(frozen=True, slots=True)
class Pong(Extension):
    token: str


@dataclass(frozen=True, slots=True)
class Invitation(Extension):
    """Follows the FIBS lines of an invitation, for both sides."""

    inviter: str
    invited: str
    terms: Terms
    resume: bool
    commitment: str


@dataclass(frozen=True, slots=True)
class Declined(Extension):
    player: str
    reason: str


@dataclass(frozen=True, slots=True)
class MatchInfo(Extension):
    """When a match starts or resumes, or you start watching it. The inviter has seat 0."""

    id: int
    players: tuple[str, str]
    terms: Terms
    commitment: str
    resumed: bool
    nonce_wanted: bool  # the first roll waits a moment for yours


@dataclass(frozen=True, slots=True)
class State(Extension):
    """The whole match, once after each step, when the server next waits for a player.

    `seat` is yours, or the watched player's. `must_act` is set once for each of your decisions.
    """

    id: int
    players: tuple[str, str]
    seat: int
    colour: Colour
    match: Match
    must_act: bool
    reserves: tuple[float, float] | None = None  # by seat; the clock of `match.to_act` runs
    delay: float = 0  # free seconds left in this turn

    @property
    def between_games(self) -> bool:
        """With `must_act`, this asks for `Join()`."""
        return self.match.phase is Phase.OPENING


@dataclass(frozen=True, slots=True)
class Result:
    id: int
    players: tuple[str, str]
    terms: Terms
    score: tuple[int, int]
    winner: int | None  # a seat; None if discarded or level
    ending: str  # played, conceded, time, abandoned or discarded
    finished: int  # Unix time
    rating_changes: tuple[float, float] = (0, 0)


@dataclass(frozen=True, slots=True)
class Finished(Extension):
    """The last line of a match, for players, watchers and followers, and the reply to `Fetch`."""

    result: Result
    record: Record
    dice: FairDice
    fetched: bool = False


@dataclass(frozen=True, slots=True)
class Results(Extension):
    """The reply to `History`, newest first."""

    name: str
    results: tuple[Result, ...]


@dataclass(frozen=True, slots=True)
class MatFile(Extension):
    id: int
    lines: tuple[str, ...]


_KINDS = {
    re.sub("(?<=.)([A-Z])", r"-\1", kind.__name__).lower(): kind
    for kind in (Hello, Pong, Invitation, Declined, MatchInfo, State, Finished, Results, MatFile)
}
_WORDS: dict[type, str] = {kind: word for word, kind in _KINDS.items()}


def write_extension(event: Extension) -> str:
    text = _write_state(event) if isinstance(event, State) else to_json(event)
    return f"tdg {_WORDS[type(event)]} {text}"


def _write_state(state: State) -> str:
    """By hand, for speed. Names need no escapes."""
    (first, second), reserves = state.players, state.reserves
    clocks = f',"reserves":[{reserves[0]},{reserves[1]}],"delay":{state.delay}' if reserves else ""
    return (
        f'{{"id":{state.id},"players":["{first}","{second}"],"seat":{state.seat}'
        f',"colour":{int(state.colour)},"must_act":{records.FLAGS[state.must_act]}'
        f',"match":{records.write_match(state.match)}{clocks}}}'
    )


def read_extension(line: str) -> Extension | None:
    """None for a kind that we do not know, or a damaged line. Unknown keys are ignored."""
    try:
        _, word, text = line.split(" ", 2)
        event: Extension = from_json(_KINDS[word], json.loads(text))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
        return None
    return event


def _plain(value: Any) -> Any:
    if isinstance(value, Match):
        return records.match_to_json(value)
    if isinstance(value, Record):
        return records.record_to_json(value)
    return {name: getattr(value, name) for name in value.__slots__}


to_json = json.JSONEncoder(default=_plain, separators=(",", ":"), check_circular=False).encode


def from_json(kind: Any, data: Any) -> Any:
    return _reader(kind)(data)


@cache
def _reader(kind: Any) -> Callable[[Any], Any]:
    special: dict[Any, Callable[[Any], Any]] = {
        Match: records.match_from_json,
        Record: records.record_from_json,
        str: clean,
    }
    if kind in special:
        return special[kind]
    if isinstance(kind, UnionType):
        present = _reader(get_args(kind)[0])
        return lambda data: None if data is None else present(data)
    if get_origin(kind) is tuple:
        item = _reader(get_args(kind)[0])
        return lambda data: tuple(map(item, data))
    if isinstance(kind, type) and is_dataclass(kind):
        parts = [(name, _reader(hint)) for name, hint in get_type_hints(kind).items()]
        return lambda data: kind(**{name: read(data[name]) for name, read in parts if name in data})
    assert kind in (int, float, bool) or issubclass(kind, Enum)
    convert: Callable[[Any], Any] = kind
    return convert
