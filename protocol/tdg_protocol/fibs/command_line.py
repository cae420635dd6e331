"""Commands to lines, and lines to commands."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields
from functools import lru_cache

from tdg_engine.rules import BAR, OFF
from tdg_protocol.fibs import commands as c
from tdg_protocol.fibs.commands import Command
from tdg_protocol.fibs.line_format import write_hops
from tdg_protocol.fibs.replies import Problem, Refused
from tdg_protocol.fibs.terms import Terms, read_terms, write_terms
from tdg_protocol.fibs.text import clean

ORDINALS = ("first", "second", "third", "fourth")

# fmt: off
# An abbreviation means the first of these that it begins.
FIBS_COMMANDS: tuple[type[Command], ...] = (
    c.Accept, c.Address, c.Away, c.Board, c.Back, c.Beaver, c.Blind, c.Bye, c.Double, c.DiceTest,
    c.Gag, c.Help, c.Invite, c.Join, c.Kibitz, c.Look, c.Leave, c.Last, c.Move, c.Message, c.Motd,
    c.Off, c.OldMoves, c.OldBoard, c.Otter, c.Pip, c.Password, c.Roll, c.Reject, c.Resign,
    c.Redouble, c.Ratings, c.RawWho, c.Raccoon, c.Say, c.Save, c.Set, c.Shout, c.Show, c.Stat,
    c.Tell, c.Tellx, c.Toggle, c.Time, c.Unwatch, c.Who, c.Whisper, c.Whois, c.Where, c.Watch,
    c.WaitFor, c.Wave, c.About, c.Average, c.Cls, c.Date, c.Man, c.Version,
)
# These must be typed in full, so that they take no abbreviation from FIBS.
ADDED_COMMANDS: tuple[type[Command], ...] = (
    c.Extend, c.Challenge, c.Arrange, c.Decline, c.Rematch, c.Forfeit, c.Adjourn, c.Nonce, c.Dice,
    c.Follow, c.Ping, c.History, c.Fetch, c.Export, c.Verify, c.Encoding, c.SshKey, c.Takeback,
    c.Tourney,
)
# fmt: on

_LEVELS = ("normal", "gammon", "backgammon")
_POINTS = {str(point): point for point in range(1, BAR)}
_SOURCES = _POINTS | {"bar": BAR, "b": BAR}
_TARGETS = _POINTS | dict.fromkeys(("off", "o", "home", "h"), OFF)
_BARE_MOVE = re.compile(r"[0-9]|bar[- ]|b-", re.IGNORECASE)
_NUMBER = re.compile("[0-9]{1,12}")
_SWITCH = {"on": True, "off": False}
_ROLL = c.Roll()
_LONGEST_USUAL_MOVE = len("move" + " bar-22" * 4)


class BadCommandError(Exception):
    """A line is no command. `reply` is the server's answer, and `kind` what the line began as."""

    def __init__(self, reply: Refused, kind: type[Command] | None = None) -> None:
        super().__init__(reply.text)
        self.reply = reply
        self.kind = kind


def word_of(kind: type[Command]) -> str:
    """Return the word that begins a command's line."""
    return kind.__name__.lower()


def complete(prefix: str, words: Iterable[str]) -> str | None:
    """Return the one of `words` that is `prefix`, or else the first that begins with it."""
    fitting = [word for word in words if prefix and word.startswith(prefix.lower())]
    return prefix.lower() if prefix.lower() in fitting else next(iter(fitting), None)


def _abbreviations() -> dict[str, type[Command]]:
    words = {word_of(kind): kind for kind in FIBS_COMMANDS}
    words |= dict.fromkeys(("exit", "logout", "quit"), c.Bye)
    short = {word[:end]: words[word] for word in reversed(words) for end in range(1, len(word))}
    added = {word_of(kind): kind for kind in ADDED_COMMANDS}
    return short | words | added | {"wh": c.Whisper, "tournament": c.Tourney}


COMMAND_WORDS = _abbreviations()


def encode_command(command: Command) -> bytes:
    """Return a command as exactly one line, whatever its text holds."""
    return clean(write_command(command)).encode() + b"\r\n"


def write_command(command: Command) -> str:
    """Return a command's line, without its end."""
    arguments: Sequence[object]
    match command:
        case c.Raw(line):
            return line
        case c.Move(hops):
            return f"move {write_hops(hops)}"
        case c.Invite(name, length):
            arguments = [name, "unlimited" if length == 0 else length]
        case c.Resign(level):
            arguments = [_LEVELS[level - 1][0]]
        case c.Challenge(name, terms):
            arguments = [name, write_terms(terms)]
        case c.Arrange(first, second, terms):
            arguments = [first, second, write_terms(terms)]
        case c.Extend():
            arguments = _write_extend(command)
        case c.Roll():
            return "roll"
        case _:
            arguments = astuple(command)
    return " ".join([word_of(type(command)), *(str(part) for part in arguments if part)])


def read_command(line: str) -> Command:
    """Return the command that a line spells. Raises `BadCommandError`, and nothing else."""
    # Nearly every line that a server reads is one of these two.
    if line == "roll":
        return _ROLL
    if line.startswith("move ") and len(line) <= _LONGEST_USUAL_MOVE:
        return _read_usual_move(line)
    line = line.strip()
    if _BARE_MOVE.match(line):
        return _read_move(line)
    word, _, rest = line.partition(" ")
    if not (kind := COMMAND_WORDS.get(word.lower())):
        raise BadCommandError(Problem.UNKNOWN_COMMAND(word[:40]))
    if kind is c.Move:
        return _read_move(rest)
    try:
        return _read_arguments(kind, rest.strip())
    except (ValueError, KeyError):
        raise BadCommandError(Problem.USAGE(f"see 'help {word_of(kind)}'."), kind) from None


def _read_arguments(kind: type[Command], text: str) -> Command:
    words = text.split()
    if kind is c.Invite:
        return _read_invite(words)
    if kind is c.Resign:
        if not (level := complete(text, _LEVELS)):
            raise BadCommandError(Problem.BAD_RESIGNATION(), kind)
        return c.Resign(_LEVELS.index(level) + 1)
    if kind is c.Challenge:
        name, *rest = words
        return c.Challenge(name, _read_terms(rest))
    if kind is c.Arrange:
        first, second, *rest = words
        return c.Arrange(first, second, _read_terms(rest))
    if kind is c.Extend:
        return _read_extend(words)
    if kind is c.History and text.isdigit():
        return c.History(before=_number(text))
    parts = fields(kind)
    if parts and parts[-1].name == "text":
        words = text.split(maxsplit=len(parts) - 1)
    given = zip(parts, words, strict=False)
    return kind(*[_number(word) if part.type is int else word for part, word in given])


def _number(word: str) -> int:
    if not _NUMBER.fullmatch(word):
        raise ValueError(word)
    return int(word)


def _read_move(text: str) -> c.Move:
    words = text.lower().replace("-", " ").split()
    hops = []
    for index in range(0, len(words), 2):
        source = _SOURCES.get(words[index])
        target = _TARGETS.get(words[index + 1]) if index + 1 < len(words) else None
        if source is None or target is None:
            raise BadCommandError(Problem.UNREADABLE_MOVE(ORDINALS[min(index // 2, 3)]), c.Move)
        hops.append((source, target))
    return c.Move(tuple(hops))


@lru_cache(maxsize=16384)
def _read_usual_move(line: str) -> c.Move:
    return _read_move(line.removeprefix("move "))


def _read_length(word: str) -> int:
    if complete(word, ["unlimited"]):
        return 0
    if not (_NUMBER.fullmatch(word) and int(word)):
        raise BadCommandError(Problem.BAD_LENGTH())
    return int(word)


def _read_invite(words: list[str]) -> c.Invite:
    if not words:
        raise BadCommandError(Problem.INVITE_WHO())
    return c.Invite(words[0], _read_length(words[1]) if words[1:] else None)


def _read_terms(words: list[str]) -> Terms:
    length, *options = words
    return read_terms(_read_length(length), options)


def _write_extend(command: c.Extend) -> list[str]:
    words = [f"lobby={command.lobby}"]
    for name in ("boards", "nonce", "bot"):
        words.append(f"{name}=on" if getattr(command, name) else f"{name}=off")
    words += [f"{name}=on" for name in ("club", "brief", "temporary") if getattr(command, name)]
    for name in ("token", "address", "ssh_key"):
        if value := getattr(command, name):
            words.append(f"{name}={value}")
    return words


def _read_extend(words: list[str]) -> c.Extend:
    """Read the options of `extend`, skipping unknown ones, which a later client may send."""
    options = {name: value or "on" for name, _, value in (word.partition("=") for word in words)}
    lobby = options.get("lobby", "on")
    if lobby not in ("off", "on", "all"):
        raise ValueError(lobby)
    return c.Extend(
        lobby,
        boards=_SWITCH[options.get("boards", "on")],
        nonce=_SWITCH[options.get("nonce", "off")],
        bot=_SWITCH[options.get("bot", "off")],
        club=_SWITCH[options.get("club", "off")],
        brief=_SWITCH[options.get("brief", "off")],
        temporary=_SWITCH[options.get("temporary", "off")],
        token=options.get("token", ""),
        address=options.get("address", ""),
        ssh_key=options.get("ssh_key", ""),
    )
