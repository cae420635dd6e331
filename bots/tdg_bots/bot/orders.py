"""What a tournament's director and its own bots tell each other, as private messages."""

import msgspec

from tdg_protocol import Terms, commands

READY = "ready"  # a bot has logged in
FAULT = "fault: "  # a bot forfeits, for the reason that follows


def write_order(opponent: str, terms: Terms) -> str:
    """Return the message that orders a bot to challenge `opponent`."""
    return f"challenge {opponent} {msgspec.json.encode(terms).decode()}"


def read_order(text: str) -> commands.Challenge | None:
    """Return the challenge that a director's message orders, or None if it orders none."""
    try:
        word, opponent, terms = text.split(" ", 2)
        challenge = commands.Challenge(opponent, msgspec.json.decode(terms, type=Terms))
    except (ValueError, msgspec.DecodeError):
        return None
    return challenge if word == "challenge" else None
