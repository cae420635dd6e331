"""The errors that commands report as a line and not as a traceback."""

from collections.abc import Collection
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user gave us cannot be used. The message is one line that names the cause."""


class StoppedError(Exception):
    """The user interrupted unfinished work. The message says how to go on with it."""


def quoted(text: str, limit: int = 60) -> str:
    """Return other people's text, made short and printable for an error message."""
    return repr(text if len(text) <= limit else text[:limit] + "...")


def advice(word: str, known: Collection[str]) -> str:
    """Suggest what to write in place of a word that is not one of `known`."""
    close = get_close_matches(word.lower()[:100], known, n=1)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"
