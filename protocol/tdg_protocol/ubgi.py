"""UBGI, the Universal Backgammon Interface: the lines between a controller and an engine.

The controller owns the game and sends commands, and the engine sends replies. Both are written
here as version 0.2 has them, and read as 0.2 or 0.1. Identifiers and plays stay text.
"""

# ruff: noqa: E701

import re
from collections.abc import Iterable
from dataclasses import dataclass

from tdg_engine.rules import Roll, Step
from tdg_engine.rules.plays import point_name
from tdg_engine.runtime.console import printable
from tdg_engine.runtime.errors import InputError, quoted

VERSION = "0.2"
MAX_LINE = 4096  # bytes; the longest real line, with an XGID, has under 100
PASS = "pass"  # the play of a roll that cannot be played

VARIANT, PLY, SEED = "game.variant", "engine.ply", "engine.seed"  # the keys in common use
GNUBGID, XGID = "gnubgid", "xgid"  # the notations of a position
CHEQUER, CUBE, TURN = "chequer", "cube", "turn"  # what `go` may ask for
BAD_COMMAND, BAD_VALUE = "bad_command", "bad_value"
BAD_STATE, UNSUPPORTED = "bad_state", "unsupported"

_KEYS_OF_OPTIONS = {"variant": VARIANT, "ply": PLY, "seed": SEED}  # by their names in 0.1
_CUBE_WORDS = {True: "double", False: "nodouble"}


class UbgiError(InputError):
    """A line cannot be read or obeyed. `code` is the word that an `error` reply gives for it."""

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(detail)
        self.code = code


@dataclass(frozen=True, slots=True)
class Command:
    """Any line that a controller sends."""


# fmt: off
class Ubgi(Command): """Ask the engine to describe itself. Its last reply is `UbgiOk`."""
class IsReady(Command): """Ask for a `ReadyOk`, which follows the replies to earlier commands."""
class Keys(Command): """Ask for the engine's `Key` lines."""
class NewGame(Command): """Go back to the opening position, without dice."""
class Quit(Command): """Tell the engine to exit."""
# fmt: on


@dataclass(frozen=True, slots=True)
class Set(Command):
    """Change a setting. Success is silent."""

    key: str
    value: str


@dataclass(frozen=True, slots=True)
class Get(Command):
    """Ask for a setting's `Value`."""

    key: str


@dataclass(frozen=True, slots=True)
class SetPosition(Command):
    """Give the position, in which the engine is on roll."""

    notation: str  # GNUBGID or XGID
    identifier: str


@dataclass(frozen=True, slots=True)
class Dice(Command):
    """Give the roll."""

    roll: Roll


@dataclass(frozen=True, slots=True)
class Go(Command):
    """Ask for a `BestMove` (CHEQUER), a `BestCube` (CUBE) or a `BestTurn` (TURN)."""

    role: str = CHEQUER


@dataclass(frozen=True, slots=True)
class Reply:
    """Any line that an engine sends."""


# fmt: off
class UbgiOk(Reply): """The engine has described itself."""
class ReadyOk(Reply): """The engine has dealt with every command so far."""
# fmt: on


@dataclass(frozen=True, slots=True)
class Id(Reply):
    """The engine gives its `name`, `author` or `version`."""

    field: str
    text: str


@dataclass(frozen=True, slots=True)
class Proto(Reply):
    """The engine states its version of UBGI. One that does not speaks 0.1."""

    version: str = VERSION


@dataclass(frozen=True, slots=True)
class Key(Reply):
    """The engine declares a setting."""

    name: str
    declaration: str  # TYPE [RANGE] DEFAULT [!] [description]


@dataclass(frozen=True, slots=True)
class Value(Reply):
    """The engine gives a setting's present value."""

    key: str
    value: str


@dataclass(frozen=True, slots=True)
class BestMove(Reply):
    """The engine gives its play."""

    play: str


@dataclass(frozen=True, slots=True)
class BestCube(Reply):
    """The engine says whether it doubles."""

    double: bool


@dataclass(frozen=True, slots=True)
class BestTurn(Reply):
    """The engine says whether it doubles, and gives its play."""

    double: bool
    play: str


@dataclass(frozen=True, slots=True)
class Error(Reply):
    """The engine refuses a command, and carries on."""

    code: str
    detail: str


_BARE_COMMANDS = {kind.__name__.lower(): kind() for kind in (Ubgi, IsReady, Keys, NewGame, Quit)}
_BARE_REPLIES = {kind.__name__.lower(): kind() for kind in (UbgiOk, ReadyOk)}


def write_play(steps: Iterable[Step]) -> str:
    """Return a play as the strictest controller wants it: a step for each die, in order."""
    return " ".join(f"{point_name(step[0])}/{point_name(step[1])}" for step in steps) or PASS


def write_line(message: Command | Reply) -> bytes:
    """Return a command or a reply as one line. No text in it can start another."""
    return printable(_text_of(message)).encode() + b"\n"


def read_command(line: bytes) -> Command | None:
    """Return the command in a line, or None if it is empty. Raises `UbgiError`."""
    if len(line) > MAX_LINE:
        raise UbgiError(BAD_COMMAND, f"a line may have at most {MAX_LINE} bytes")
    match words := _words(line):
        case []:
            return None
        case [word] if word in _BARE_COMMANDS:
            return _BARE_COMMANDS[word]
        case ["set", key, first, *rest]:
            return Set(key, " ".join([first, *rest]))
        case ["setoption", "name", name, "value", first, *rest]:
            return Set(_KEYS_OF_OPTIONS.get(name.lower(), name), " ".join([first, *rest]))
        case ["get", key]:
            return Get(key)
        case ["position", "gnubgid" | "xgid" as notation, identifier]:
            return SetPosition(notation, identifier)
        case ["dice", first, second] if re.fullmatch("[1-6] [1-6]", f"{first} {second}"):
            return Dice(Roll(int(first), int(second)))
        case ["dice", *_]:
            raise UbgiError(BAD_VALUE, "give two dice from 1 to 6, as in: dice 6 1")
        case ["go"]:
            return Go()
        case ["go", role] | ["go", "role", role] if role in (CHEQUER, CUBE, TURN):
            return Go(role)
    raise UbgiError(BAD_COMMAND, f"cannot read {quoted(' '.join(words))}")


def read_reply(line: bytes) -> Reply | None:
    """Return the reply in a line, or None for one to ignore, such as `info`.

    Raises `UbgiError` if the line starts as an answer to `go` does, but is none.
    """
    match words := _words(line):
        case [word] if word in _BARE_REPLIES:
            return _BARE_REPLIES[word]
        case ["id", field, *text]:
            return Id(field, " ".join(text))
        case ["proto", version]:
            return Proto(version)
        case ["key", name, *declaration]:
            return Key(name, " ".join(declaration))
        case ["value", key, *value]:
            return Value(key, " ".join(value))
        case ["error", *rest]:
            return Error("".join(rest[:1]), " ".join(rest[1:]))
        case ["bestmove", first, *rest]:
            return BestMove(" ".join([first, *rest]))
        case ["bestcube", "double" | "nodouble" as action]:
            return BestCube(action == "double")
        case ["bestturn", "cube=double" | "cube=nodouble" as action, first, *rest]:
            return BestTurn(action == "cube=double", " ".join([first, *rest]).removeprefix("move="))
        case [word, *_] if word.startswith("best"):
            raise UbgiError(BAD_COMMAND, f"cannot read {quoted(' '.join(words))}")
    return None


def _words(line: bytes) -> list[str]:
    return line.decode("utf-8-sig", errors="replace").split()


def _text_of(message: Command | Reply) -> str:
    match message:
        case Set(key, value):
            return f"set {key} {value}"
        case Get(key):
            return f"get {key}"
        case SetPosition(notation, identifier):
            return f"position {notation} {identifier}"
        case Dice(roll):
            return f"dice {roll.high} {roll.low}"
        case Go(role):
            return f"go {role}"
        case Id(field, text):
            return f"id {field} {text}"
        case Proto(version):
            return f"proto {version}"
        case Key(name, declaration):
            return f"key {name} {declaration}"
        case Value(key, value):
            return f"value {key} {value}"
        case BestMove(play):
            return f"bestmove {play}"
        case BestCube(double):
            return f"bestcube {_CUBE_WORDS[double]}"
        case BestTurn(double, play):
            return f"bestturn cube={_CUBE_WORDS[double]} move={play}"
        case Error(code, detail):
            return f"error {code} {detail}"
    return type(message).__name__.lower()
