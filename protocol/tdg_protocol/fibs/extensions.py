"""Our additions to FIBS. Each is one line, `tdg KIND {json}`, sent only after `extend`."""

import json
import re
from dataclasses import dataclass
from typing import Any

import msgspec

from tdg_engine.rules import Match, Phase, Record, Roll
from tdg_protocol.fibs import records
from tdg_protocol.fibs.board import Colour
from tdg_protocol.fibs.events import Event
from tdg_protocol.fibs.fair_dice import FairDice
from tdg_protocol.fibs.terms import Clock as Clock
from tdg_protocol.fibs.terms import Terms as Terms
from tdg_protocol.fibs.text import clean
from tdg_protocol.fibs.tourneys import Standing, Tourney, TourneySummary

EXTENSIONS_VERSION = 1


class Extension(Event):
    """An event that only a tdgammon server sends."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Hello(Extension):
    """The server has turned the additions on."""

    version: int
    lobby: str  # the news granted: off, on or all


@dataclass(frozen=True, slots=True)
class Pong(Extension):
    """The answer to a `Ping`, with its text."""

    token: str


@dataclass(frozen=True, slots=True)
class Invitation(Extension):
    """The details of an invitation. Both sides get it, after the FIBS lines."""

    inviter: str
    invited: str
    terms: Terms
    resume: bool
    commitment: str


@dataclass(frozen=True, slots=True)
class Declined(Extension):
    """A player has turned your invitation down."""

    player: str
    reason: str


@dataclass(frozen=True, slots=True)
class MatchInfo(Extension):
    """A match starts or resumes, or you start to watch it. The inviter has seat 0."""

    id: int
    players: tuple[str, str]
    terms: Terms
    commitment: str
    resumed: bool
    nonce_wanted: bool  # the first roll waits a moment for yours
    # How long you may stay away before you forfeit. It is 0 for ever, and None for a watcher.
    forfeit_seconds: float | None = None


@dataclass(frozen=True, slots=True)
class State(Extension):
    """The whole match, sent once after each step, when the server next waits for a player.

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
    # For a `brief` client in a seeded match: the dice to come, which `Move` may play at once.
    next_roll: Roll | None = None

    @property
    def between_games(self) -> bool:
        """Whether no game is in progress, in which case `must_act` asks for `Join()`."""
        return self.match.phase is Phase.OPENING


@dataclass(frozen=True, slots=True)
class Result:
    """How a match ended."""

    id: int
    players: tuple[str, str]
    terms: Terms
    score: tuple[int, int]
    winner: int | None  # a seat; None if discarded or level
    ending: str  # played, conceded, time, abandoned or discarded
    finished: int  # Unix time
    rating_changes: tuple[float, float] = (0, 0)
    altered: bool = False  # it began at a set-up position, or a move was taken back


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
    """The reply to `Export`: a finished match as the lines of a .mat file."""

    id: int
    lines: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class KeyOwners(Extension):
    """The members who have added an SSH key, in reply to the command of the same name."""

    names: tuple[str, ...]


class ClubExtension(Extension):
    """An addition that is sent only after `Extend(club=True)`, since 0.1 would show it as text."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class TakenBack(ClubExtension):
    """A player has taken a decision back. A `State` follows."""

    id: int
    player: str
    actions: int  # how many actions of the match's record remain


@dataclass(frozen=True, slots=True)
class GameSoFar(ClubExtension):
    """The current game, or between games the last, when a match resumes or you start to watch."""

    id: int
    record: Record


@dataclass(frozen=True, slots=True)
class HouseBotInfo:
    """One of the server's own bots. It plays a match under each of the logins in `seats`."""

    name: str
    level: str  # empty for a bot that is not on the ladder of levels
    pr: float | None
    seats: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class HouseBots(ClubExtension):
    """The server's own bots, sent at login and whenever one of them adds a seat."""

    bots: tuple[HouseBotInfo, ...]


@dataclass(frozen=True, slots=True)
class TourneyList(ClubExtension):
    """The reply to `tourney list`."""

    tourneys: tuple[TourneySummary, ...]
    may_direct: bool


@dataclass(frozen=True, slots=True)
class TourneyInfo(ClubExtension):
    """A whole tournament: the reply to `tourney show`, and sent again whenever it changes."""

    tourney: Tourney
    standings: tuple[Standing, ...]


class _StateJson(msgspec.Struct):
    id: int
    players: tuple[str, str]
    seat: int
    colour: Colour
    match: records.MatchJson
    must_act: bool
    reserves: tuple[float, float] | None = None
    delay: float = 0
    next_roll: tuple[int, int] | None = None

    def load(self) -> State:
        return State(
            self.id,
            self.players,
            self.seat,
            self.colour,
            self.match.load(),
            self.must_act,
            self.reserves,
            self.delay,
            Roll(*self.next_roll) if self.next_roll else None,
        )


class _FinishedJson(msgspec.Struct):
    result: Result
    record: records.RecordJson
    dice: FairDice
    fetched: bool = False

    def load(self) -> Finished:
        return Finished(self.result, self.record.load(), self.dice, self.fetched)


class _GameSoFarJson(msgspec.Struct):
    id: int
    record: records.RecordJson

    def load(self) -> GameSoFar:
        return GameSoFar(self.id, self.record.load())


# The classes whose JSON is not simply their fields.
_JSON_FORMS: dict[Any, Any] = {
    Match: records.MatchJson,
    Record: records.RecordJson,
    State: _StateJson,
    Finished: _FinishedJson,
    GameSoFar: _GameSoFarJson,
}
KINDS: dict[str, type[Extension]] = {
    re.sub("(?<=.)([A-Z])", r"-\1", kind.__name__).lower(): kind
    for kind in (
        *(Hello, Pong, Invitation, Declined, MatchInfo, State, Finished, Results, MatFile),
        *(KeyOwners, TakenBack, GameSoFar, HouseBots, TourneyList, TourneyInfo),
    )
}
_WORDS = {kind: word for word, kind in KINDS.items()}


def write_extension(event: Extension) -> str:
    """Return the line for one of our additions, without its end."""
    text = _write_state(event) if isinstance(event, State) else to_json(event)
    return f"tdg {_WORDS[type(event)]} {text}"


def read_extension(line: str) -> Extension | None:
    """Return the addition that a line spells, or None if its kind is unknown or it is damaged."""
    try:
        _, word, text = line.split(" ", 2)
        kind = KINDS[word]
        event: Extension
        if "\\" in text:  # an escape may hide a control character, which `from_json` removes
            event = from_json(kind, json.loads(text))
        elif form := _JSON_FORMS.get(kind):
            event = msgspec.json.decode(text, type=form).load()
        else:
            event = msgspec.json.decode(text, type=kind)
    except (ValueError, KeyError, RecursionError, msgspec.DecodeError):
        return None
    return event


def to_json(value: object) -> str:
    """Return the JSON of an addition or a part of one, in ASCII so that any encoding keeps it."""
    return json.dumps(value, default=_fields, separators=(",", ":"), check_circular=False)


def from_json(kind: Any, data: Any) -> Any:
    """Return plain JSON values as a `kind`, ignoring unknown keys, or raise `ValueError`."""
    form = _JSON_FORMS.get(kind)
    try:
        converted = msgspec.convert(_cleaned(data), form or kind)
    except msgspec.ValidationError as error:
        raise ValueError(str(error)) from None
    return converted.load() if form else converted


def _write_state(state: State) -> str:
    """Spell a state by hand, for speed. Names need no escapes."""
    (first, second), reserves, roll = state.players, state.reserves, state.next_roll
    clocks = f',"reserves":[{reserves[0]},{reserves[1]}],"delay":{state.delay}' if reserves else ""
    next_roll = f',"next_roll":[{roll.first},{roll.second}]' if roll else ""
    return (
        f'{{"id":{state.id},"players":["{first}","{second}"],"seat":{state.seat}'
        f',"colour":{int(state.colour)},"must_act":{records.JSON_BOOLEANS[state.must_act]}'
        f',"match":{records.write_match(state.match)}{clocks}{next_roll}}}'
    )


def _fields(value: Any) -> Any:
    if isinstance(value, Match):
        return records.match_to_json(value)
    if isinstance(value, Record):
        return records.record_to_json(value)
    return {name: getattr(value, name) for name in value.__slots__}


def _cleaned(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _cleaned(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_cleaned(item) for item in data]
    return clean(data) if isinstance(data, str) else data
