"""What a client says. `command_line` writes and reads these commands.

A command's word is its class name in lower case. An argument left out is the empty string.
"""

# ruff: noqa: E701

from dataclasses import dataclass, field

from tdg_protocol.fibs.board import Hops
from tdg_protocol.fibs.terms import Terms


@dataclass(frozen=True, slots=True)
class Command:
    """Any line that a client sends."""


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
    """Send a line just as a person typed it. Reading a line never gives this class."""

    line: str


@dataclass(frozen=True, slots=True)
class Invite(Command):
    """Ask a player for a match."""

    name: str
    length: int | None = None  # 0 is unlimited; None resumes the saved match


@dataclass(frozen=True, slots=True)
class Move(Command):
    """Play a whole turn, as in `Move(colour.renumber(play.steps))`. A blocked turn needs none."""

    hops: Hops


@dataclass(frozen=True, slots=True)
class Resign(Command):
    """Offer to give up a single game (level 1), a gammon (2) or a backgammon (3)."""

    level: int = 1


@dataclass(frozen=True, slots=True)
class Set(Command):
    """Show or change a variable, such as `boardstyle`."""

    variable: str = ""
    value: str = ""


@dataclass(frozen=True, slots=True)
class Show(Command):
    """Ask for a list: `saved`, `savedcount` of `name`, `games` or `watchers`."""

    item: str = ""
    name: str = ""


# fmt: off
class Join(_AboutPlayer): """Accept a player's invitation, or with no name start the next game."""
class Roll(Command): """Roll the dice."""
class Double(Command): """Offer a double."""
class Accept(Command): """Take a double, or accept a resignation."""
class Reject(Command): """Drop a double, or refuse a resignation."""
class Redouble(Command): """Take a double and at once double again."""
class Beaver(Command): """Make the first instant redouble."""
class Raccoon(Command): """Make the second instant redouble."""
class Otter(Command): """Make the third instant redouble."""
class Off(Command): """Bear off a checker with each die."""
class Board(Command): """Ask for the board of the game that you play or watch."""
class Pip(Command): """Ask for both pip counts."""
class Leave(Command): """Save the match and leave it."""

class Tell(_ToPlayer): """Talk to one user, whose name may be shortened."""
class Tellx(_ToPlayer): """Talk to one user, whose name must be whole."""
class Message(_ToPlayer): """Leave a message for a user, or with no name read your own."""
class Say(_WithText): """Talk to your opponent."""
class Shout(_WithText): """Talk to everyone."""
class Kibitz(_WithText): """Talk to the players and watchers of a game."""
class Whisper(_WithText): """Talk to the watchers of a game."""
class Gag(_AboutPlayer): """Stop hearing a user, or hear them again."""
class Blind(_AboutPlayer): """Stop a user watching you, or allow it again."""
class Away(_WithText): """Mark yourself as away, or with no text list those who are."""
class Back(Command): """Say that you are no longer away."""
class Wave(Command): """Wave goodbye to your opponent. A second wave logs out."""

class Watch(_AboutPlayer): """Watch a player's games."""
class Unwatch(Command): """Stop watching."""
class Look(_AboutPlayer): """Ask once for the board of a player's game."""
class Who(_WithText): """List the users who are online."""
class RawWho(_WithText): """List the users who are online, and end the list with `WhoEnd`."""
class Whois(_AboutPlayer): """Ask for a user's status, rating and experience."""
class Where(_AboutPlayer): """Ask where a user connects from."""
class Last(_AboutPlayer): """Ask when a user last logged in and out."""
class WaitFor(_AboutPlayer): """Ask to be told when a user logs in or ends a match."""
class Ratings(_WithText): """List the best players."""
class OldMoves(_AboutPlayer): """List the moves of your current or last game with a player."""
class OldBoard(_AboutPlayer): """Ask for the board of your saved or last match with a player."""

class Toggle(_WithText): """Flip the toggles named, or with no text list them all."""
class Password(_WithText): """Change your password. The text is `OLD:NEW:NEW`."""
class Address(_WithText): """Set your e-mail address."""
class Save(Command): """Save your settings."""
class Time(Command): """Ask for the time."""
class Date(Command): """Ask for the time, as `Time` does."""
class Motd(Command): """Ask for the message of the day."""
class Stat(Command): """Ask how busy the server is."""
class Average(Command): """Ask how many users are online on average."""
class About(Command): """Ask what this server is."""
class Version(Command): """Ask for the server's version."""
class Cls(Command): """Clear a telnet user's screen."""
class DiceTest(Command): """Ask how often each throw has come up."""
class Help(_WithText): """List the commands, or explain one."""
class Man(_WithText): """List the commands or explain one, as `Help` does."""
class Bye(Command): """Log out."""
# fmt: on

# The rest are our additions.


@dataclass(frozen=True, slots=True)
class Extend(Command):
    """Ask for the lines of `extensions`. `Client` sends this before it logs in."""

    lobby: str = "on"  # off: no news of others; on: as FIBS; all: even of a crowd
    boards: bool = True  # False: no unasked board lines, for a client that reads `State`
    nonce: bool = True  # hold each first roll for my nonce, which `Client` sends by itself
    bot: bool = False  # mark this account as a bot
    club: bool = False  # also send each `ClubExtension`
    brief: bool = False  # of my own games, send only the states that I must act on
    temporary: bool = False  # if my name is free, make an account that ends with this session
    # With the server's token, its host of SSH and web visitors states a visitor's own address,
    # and the fingerprint of an SSH key that it has verified.
    token: str = field(default="", repr=False)
    address: str = ""
    ssh_key: str = ""


@dataclass(frozen=True, slots=True)
class KeyOwners(Command):
    """Ask, at the login prompt and with the token of `Extend`, who has added an SSH key."""

    token: str = field(default="", repr=False)
    fingerprint: str = ""


@dataclass(frozen=True, slots=True)
class Challenge(Command):
    """Invite a player with more terms than a length."""

    name: str
    terms: Terms


@dataclass(frozen=True, slots=True)
class Arrange(Command):
    """As a director, invite two players to each other and follow their match."""

    first: str
    second: str
    terms: Terms


# fmt: off
class Decline(_ToPlayer): """Turn an invitation down, with a reason."""
class Rematch(Command): """Invite the last opponent on the same terms, or accept their offer."""
class Forfeit(_AboutPlayer): """Concede the running match, or the saved one with `name`."""
class Adjourn(_AboutPlayer): """Waive the forfeit of an opponent who left."""
class Takeback(Command): """On a private server, take back your last play or cube decision."""
class Nonce(_WithText): """Mix a word of your own into the dice of your next match."""
class Dice(Command): """Show the commitments of the running match and of open invitations."""
class Follow(_WithText): """Get `MatchInfo` and `Finished` for these players' matches."""
class Ping(_WithText): """Ask for a `Pong`, which follows the answers to all earlier commands."""
class Encoding(_WithText): """Choose utf-8 or latin-1 for what the server sends."""
class SshKey(_WithText): """Manage your SSH keys: `list`, `add PUBLIC_KEY` or `remove NUMBER`."""
class Tourney(_WithText): """Act on tournaments, as in `list`, `show 3` or `join 3`."""
# fmt: on


@dataclass(frozen=True, slots=True)
class History(Command):
    """Ask for a page of a player's results."""

    name: str = ""  # your own if empty
    before: int = 0  # a match number, for the next page


@dataclass(frozen=True, slots=True)
class _AboutMatch(Command):
    id: int = 0  # your last if 0


# fmt: off
class Fetch(_AboutMatch): """Ask for a finished match as a `Finished`."""
class Export(_AboutMatch): """Ask for a finished match as a `MatFile`."""
class Verify(_AboutMatch): """Have the server show and check a finished match's dice."""
# fmt: on
