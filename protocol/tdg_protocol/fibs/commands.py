"""What a client says. `command_line` writes and reads them.

A command's word is its class name in lower case. An argument left out is the empty string.
"""

# ruff: noqa: E701

from dataclasses import dataclass

from tdg_protocol.fibs.board import Hops
from tdg_protocol.fibs.extensions import Terms


@dataclass(frozen=True, slots=True)
class Command:
    pass


@dataclass(frozen=True, slots=True)
class _AboutPlayer(Command):
    name: str = ""


@dataclass(frozen=True, slots=True)
class _WithText(Command):
    text: str = ""


@dataclass(frozen=True, slots=True)
class _ToPlayer(Command):
    name: str = ""
    text: str = ""


@dataclass(frozen=True, slots=True)
class Raw(Command):
    """A line as a person typed it. Reading never gives one."""

    line: str


@dataclass(frozen=True, slots=True)
class Invite(Command):
    name: str
    length: int | None = None  # 0 is unlimited; None resumes the saved match


@dataclass(frozen=True, slots=True)
class Move(Command):
    """`Move(colour.renumber(play.steps))`. A blocked turn needs none."""

    hops: Hops


@dataclass(frozen=True, slots=True)
class Resign(Command):
    level: int = 1


@dataclass(frozen=True, slots=True)
class Set(Command):
    variable: str = ""
    value: str = ""


@dataclass(frozen=True, slots=True)
class Show(Command):
    item: str = ""  # saved, savedcount, games or watchers
    name: str = ""


# fmt: off
class Join(_AboutPlayer): """With no name: the next game."""
class Roll(Command): ...
class Double(Command): ...
class Accept(Command): ...
class Reject(Command): ...
class Redouble(Command): ...
class Beaver(Command): ...
class Raccoon(Command): ...
class Otter(Command): ...
class Off(Command): ...
class Board(Command): ...
class Pip(Command): ...
class Leave(Command): ...

class Tell(_ToPlayer): ...
class Tellx(_ToPlayer): """A tell that does not complete the name."""
class Message(_ToPlayer): ...
class Say(_WithText): ...
class Shout(_WithText): ...
class Kibitz(_WithText): ...
class Whisper(_WithText): ...
class Gag(_AboutPlayer): ...
class Blind(_AboutPlayer): ...
class Away(_WithText): ...
class Back(Command): ...
class Wave(Command): ...

class Watch(_AboutPlayer): ...
class Unwatch(Command): ...
class Look(_AboutPlayer): ...
class Who(_WithText): ...
class RawWho(_WithText): ...
class Whois(_AboutPlayer): ...
class Where(_AboutPlayer): ...
class Last(_AboutPlayer): ...
class WaitFor(_AboutPlayer): ...
class Ratings(_WithText): ...
class OldMoves(_AboutPlayer): ...
class OldBoard(_AboutPlayer): ...

class Toggle(_WithText): ...
class Password(_WithText): ...
class Address(_WithText): ...
class Save(Command): ...
class Time(Command): ...
class Motd(Command): ...
class Stat(Command): ...
class DiceTest(Command): ...
class Help(_WithText): ...
class Bye(Command): ...
# fmt: on

# The rest are our additions.


@dataclass(frozen=True, slots=True)
class Extend(Command):
    """Ask for the lines of `extensions`. `Client` sends it before it logs in."""

    lobby: str = "on"  # off: no news of others; on: as FIBS; all: even of a crowd
    boards: bool = True  # False: no unasked board lines, for a client that reads `State`
    nonce: bool = True  # hold each first roll for my nonce, which `Client` sends by itself
    bot: bool = False  # mark this account as a bot


@dataclass(frozen=True, slots=True)
class Challenge(Command):
    """An invitation with more terms than a length."""

    name: str
    terms: Terms


@dataclass(frozen=True, slots=True)
class Arrange(Command):
    """A director invites two players to each other, and follows the match."""

    first: str
    second: str
    terms: Terms


# fmt: off
class Decline(_ToPlayer): """Turn an invitation down, with a reason."""
class Rematch(Command): """Invite the last opponent on the same terms, or accept their offer."""
class Forfeit(_AboutPlayer): """Concede the running match, or the saved one with `name`."""
class Adjourn(_AboutPlayer): """Waive the forfeit of an opponent who left."""
class Nonce(_WithText): ...
class Dice(Command): """Show the commitments of the running match and of open invitations."""
class Follow(_WithText): """Get `MatchInfo` and `Finished` for these players' matches."""
class Ping(_WithText): ...
class Encoding(_WithText): """utf-8 or latin-1, for what the server sends."""
# fmt: on


@dataclass(frozen=True, slots=True)
class History(Command):
    name: str = ""  # your own if empty
    before: int = 0  # a match number, for the next page


@dataclass(frozen=True, slots=True)
class _AboutMatch(Command):
    id: int = 0  # your last if 0


# fmt: off
class Fetch(_AboutMatch): """Answered by `Finished`."""
class Export(_AboutMatch): """Answered by `MatFile`."""
class Verify(_AboutMatch): """Have the server show and check a finished match's dice."""
# fmt: on
