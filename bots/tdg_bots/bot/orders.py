"""What a tournament's director and its own bots tell each other, as private messages."""

import json

from tdg_protocol import Terms, commands
from tdg_protocol.fibs.extensions import from_json, to_json

READY = "ready"
FAULT = "fault: "


def write_order(opponent: str, terms: Terms) -> str:
    return f"challenge {opponent} {to_json(terms)}"


def read_order(text: str) -> commands.Challenge | None:
    try:
        word, opponent, terms = text.split(" ", 2)
        order = commands.Challenge(opponent, from_json(Terms, json.loads(terms)))
    except (ValueError, TypeError):
        return None
    return order if word == "challenge" else None
