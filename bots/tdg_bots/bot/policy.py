"""Which invitations a bot accepts."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Policy:
    shortest: int = 1
    longest: int = 9998
    unlimited: bool = True
    allowed: frozenset[str] = frozenset()  # in lower case; empty for everyone
    denied: frozenset[str] = frozenset()

    def welcomes(self, player: str) -> bool:
        name = player.lower()
        return name not in self.denied and (not self.allowed or name in self.allowed)

    def objection(self, player: str, length: int | None) -> str | None:
        """The reason to give, if there is one. No length is the offer to resume a saved match."""
        if not self.welcomes(player):
            return "Sorry, my owner has not set me to play you."
        if length == 0 and not self.unlimited:
            return "Sorry, I do not play unlimited matches."
        if length and length < self.shortest:
            return f"Sorry, my shortest match is to {self.shortest}."
        if length and length > self.longest:
            return f"Sorry, my longest match is to {self.longest}."
        return None
