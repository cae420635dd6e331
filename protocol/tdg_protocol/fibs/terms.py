"""What a match is played for, and how a command spells that."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

_COUNT = re.compile("[0-9]{1,12}")
_CLOCK = re.compile(r"([0-9]{1,6}(?:\.[0-9]{1,6})?)(?:\+([0-9]{1,6}(?:\.[0-9]{1,6})?))?")


@dataclass(frozen=True, slots=True)
class Clock:
    """A time control in seconds: each turn's `delay` is free, and the rest uses the `reserve`."""

    reserve: float
    delay: float = 0


@dataclass(frozen=True, slots=True)
class Terms:
    """What a match is played for. The defaults are those of a FIBS invitation."""

    length: int  # 0 is unlimited, and never rated
    rated: bool = True
    clock: Clock | None = None
    games: int = 0  # an unlimited match ends after so many; 0 for never
    cubeless: bool = False  # makes a match unrated, as do `seed` and `start`
    jacoby: bool = False
    seed: str = ""  # repeatable dice, which only a private server grants
    beavers: bool = False  # allowed whatever the players' `redoubles` settings are
    start: str = ""  # the XGID or GNU ID to begin at, which only a private server grants
    start_turn: int = 0  # the seat of the player who is on roll in `start`


def write_terms(terms: Terms) -> str:
    """Return the terms as the words of a `challenge`, such as `5 unrated clock=300+12`."""
    words = [str(terms.length or "unlimited")]
    if not terms.rated:
        words.append("unrated")
    if terms.clock:
        words.append(f"clock={terms.clock.reserve:g}+{terms.clock.delay:g}")
    if terms.games:
        words.append(f"games={terms.games}")
    words += [rule for rule in ("cubeless", "jacoby", "beavers") if getattr(terms, rule)]
    for name in ("seed", "start", "start_turn"):
        if value := getattr(terms, name):
            words.append(f"{name}={value}")
    return " ".join(words)


def read_terms(length: int, options: Sequence[str]) -> Terms:
    """Return the terms that the words after a match length give, or raise `ValueError`."""
    chosen: dict[str, Any] = {}
    for option in options:
        match option.split("=", 1):
            case ["unrated"]:
                chosen["rated"] = False
            case ["cubeless" | "jacoby" | "beavers" as rule]:
                chosen[rule] = True
            case ["games", count] if _COUNT.fullmatch(count):
                chosen["games"] = int(count)
            case ["seed" | "start" as name, text]:
                chosen[name] = text
            case ["start_turn", "0" | "1" as seat]:
                chosen["start_turn"] = int(seat)
            case ["clock", times] if found := _CLOCK.fullmatch(times):
                chosen["clock"] = Clock(float(found[1]), float(found[2] or 0))
            case _:
                raise ValueError(option)
    return Terms(length, **chosen)
