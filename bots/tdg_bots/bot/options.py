"""What a bot's owner chooses: whom it plays, in how many seats, and how long it may think."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from tdg_engine import InputError
from tdg_protocol.fibs.text import MAX_SEATS, check_name, seat_names

DEFAULT_MOVE_SECONDS = 120


@dataclass(frozen=True)
class InvitationPolicy:
    """The players and the match lengths that a bot accepts. Names are in lower case."""

    min_length: int = 1
    max_length: int = 9998
    unlimited: bool = True
    allowed: frozenset[str] = frozenset()  # if empty, everyone is allowed
    denied: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        if self.min_length > self.max_length:
            raise InputError("--min-length is above --max-length")

    def accepts_player(self, player: str) -> bool:
        name = player.lower()
        return name not in self.denied and (not self.allowed or name in self.allowed)

    def reason_to_decline(self, player: str, length: int | None) -> str | None:
        """Return what to tell an inviter whom we decline, or None to accept.

        A `length` of 0 is an unlimited match, and None is an offer to resume a saved one.
        """
        if not self.accepts_player(player):
            return "Sorry, my owner has not set me to play you."
        if length == 0 and not self.unlimited:
            return "Sorry, I do not play unlimited matches."
        if length and length < self.min_length:
            return f"Sorry, my shortest match is to {self.min_length}."
        if length and length > self.max_length:
            return f"Sorry, my longest match is to {self.max_length}."
        return None


@dataclass(frozen=True)
class BotOptions:
    """How a bot behaves. A seat is one login, which plays one match at a time."""

    policy: InvitationPolicy = field(default_factory=InvitationPolicy)
    move_seconds: float = DEFAULT_MOVE_SECONDS  # the longest wait for one of the agent's answers
    name: str | None = None  # of the first seat; None makes one from the agent's
    seats: int = 1
    max_seats: int = 1  # if this is more than `seats`, seats are added as the others fill
    tournaments: tuple[str, ...] = ()  # the server's tournaments that the first seat enters

    def __post_init__(self) -> None:
        if not (1 <= self.seats <= MAX_SEATS and 1 <= self.max_seats <= MAX_SEATS):
            raise InputError(f"a bot has from 1 to {MAX_SEATS} seats")
        if not self.move_seconds > 0:
            raise InputError(f"move_seconds must be above 0, not {self.move_seconds}")
        if self.name is not None:
            for seat in seat_names(self.name)[: self.seats]:
                check_name(seat)


def player_names(names: Iterable[str]) -> frozenset[str]:
    """Return players' names in lower case. Each text may hold several, with commas or spaces."""
    text = names if isinstance(names, str) else " ".join(names)
    return frozenset(check_name(word).lower() for word in text.replace(",", " ").split())
