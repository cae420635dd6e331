"""Reading a director's words for a new tournament."""

import re
from datetime import datetime, timedelta

from tdg_engine.runtime.errors import InputError, quoted
from tdg_protocol.fibs.terms import read_terms
from tdg_protocol.fibs.tourneys import FORMATS, Tourney

MAX_NAME_LENGTH = 40
_LATEST_START = timedelta(days=366)
# For each option that is a number: its default, and its least and greatest values.
_NUMBERS = {"rounds": (0, 1, 20), "wait": (300, 1, 7 * 86400), "pause": (30, 0, 86400)}
_NUMBER = re.compile("[0-9]{1,12}")


def read_tourney(text: str, tourney_id: int, director: str, now: datetime) -> Tourney:
    """Return the tournament that the words after `tourney create` describe.

    The format is followed by the match length. Any word that is no option is part of the name.
    Times are in the zone of `now`. Raises `InputError`.
    """
    words = text.split()
    at = next((at for at, word in enumerate(words[:-1]) if _begins_format(word, words[at + 1])), -1)
    if at < 0:
        raise InputError(
            f"give a format ({', '.join(FORMATS)}) and a match length, as in"
            " 'tourney create knockout 5 Friday Cup'"
        )
    format, length = words.pop(at).lower(), int(words.pop(at))
    name = " ".join(word for word in words if "=" not in word and word != "unrated")
    if not 0 < len(name) <= MAX_NAME_LENGTH or name.isdigit():
        raise InputError(f"give it a name of up to {MAX_NAME_LENGTH} characters, and not a number")
    if not length:
        raise InputError("a match needs a length of at least 1")
    numbers = {key: default for key, (default, _, _) in _NUMBERS.items()}
    terms, starts = ["unrated"] if "unrated" in words else [], 0
    for key, _, value in (word.partition("=") for word in words if "=" in word):
        if key in _NUMBERS:
            numbers[key] = _read_number(key, value)
        elif key in ("start", "starts"):
            starts = _read_start(value, now)
        elif key == "clock":
            terms.append(f"clock={value}")
        else:
            raise InputError(f"there is no option {quoted(key)}; see 'help tourney'")
    if numbers["rounds"] and format != "swiss":
        raise InputError("only a swiss tournament takes a number of rounds")
    try:
        agreed = read_terms(length, terms)
    except ValueError:
        raise InputError("write the clock in seconds, as in clock=300+12") from None
    if agreed.clock and not agreed.clock.reserve + agreed.clock.delay:
        raise InputError("the clock has no time on it")
    return Tourney(
        tourney_id, name, format, agreed, starts, director,
        numbers["wait"], numbers["pause"], numbers["rounds"],
    )  # fmt: skip


def _begins_format(word: str, following: str) -> bool:
    return word.lower() in FORMATS and bool(_NUMBER.fullmatch(following))


def _read_number(key: str, text: str) -> int:
    _, least, most = _NUMBERS[key]
    if not (_NUMBER.fullmatch(text) and least <= int(text) <= most):
        raise InputError(f"{key} must be a number from {least} to {most}")
    return int(text)


def _read_start(text: str, now: datetime) -> int:
    try:
        start = _read_time(text, now)
    except (ValueError, OverflowError, OSError):
        raise InputError("write the start as +MINUTES, HH:MM or YYYY-MM-DDTHH:MM") from None
    if not now <= start <= now + _LATEST_START:
        raise InputError("the start must be within the next year")
    return int(start.timestamp())


def _read_time(text: str, now: datetime) -> datetime:
    if text.startswith("+"):
        return now + timedelta(minutes=float(text))
    if text.startswith("@"):
        return datetime.fromtimestamp(int(text[1:]), now.tzinfo)
    if clock := re.fullmatch("([0-9]{1,2}):([0-9]{2})", text):
        today = now.replace(hour=int(clock[1]), minute=int(clock[2]), second=0, microsecond=0)
        return today if today >= now else today + timedelta(days=1)
    given = datetime.fromisoformat(text)
    return given if given.tzinfo else given.replace(tzinfo=now.tzinfo)
