"""What a bot's owner chooses: which invitations it accepts, and how long its agent may think."""

from dataclasses import dataclass, field

DEFAULT_MOVE_SECONDS = 120


@dataclass(frozen=True)
class InvitationPolicy:
    """The players and the match lengths that a bot accepts. Names are in lower case."""

    min_length: int = 1
    max_length: int = 9998
    unlimited: bool = True
    allowed: frozenset[str] = frozenset()  # if empty, everyone is allowed
    denied: frozenset[str] = frozenset()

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
    """How a bot behaves once it is logged in."""

    policy: InvitationPolicy = field(default_factory=InvitationPolicy)
    move_seconds: float = DEFAULT_MOVE_SECONDS  # the longest wait for one of the agent's answers
    director: str = ""  # the login of the `tdg-tournament` run that started this bot, if one did
