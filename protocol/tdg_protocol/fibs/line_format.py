"""A template that both writes an event as a line and reads it back."""

import re
from collections.abc import Callable
from operator import attrgetter
from string import Formatter
from types import SimpleNamespace
from typing import Any, NamedTuple

from tdg_engine.rules import BAR, OFF, Roll
from tdg_protocol.fibs.board import Hops
from tdg_protocol.fibs.events import Event


class _Field(NamedTuple):
    pattern: str
    read: Callable[[str], Any] = str
    write: Callable[[Any], str] = str


_POINTS = {"bar": BAR, "off": OFF} | {str(point): point for point in range(1, BAR)}
_HOP_WORDS = {
    (_POINTS[one], _POINTS[other]): f"{one}-{other}" for one in _POINTS for other in _POINTS
}
_POINT = "(?:2[0-4]|1[0-9]|[1-9])"
_HOP = f"(?:bar|{_POINT})-(?:off|{_POINT})"
_NUMBER = "[0-9]{1,12}"


def write_hops(hops: Hops) -> str:
    """Return a move as the wire spells it, such as `bar-22 6-off`."""
    return " ".join(map(_HOP_WORDS.__getitem__, hops))


def _read_hops(text: str) -> Hops:
    points = [_POINTS[word] for word in text.replace("-", " ").split()]
    return tuple(zip(points[::2], points[1::2], strict=True))


_FIELDS = {
    "": _Field(r"[^\s:*]+"),
    "word": _Field(r"\S+"),
    "optional": _Field(r"\S+", lambda text: "" if text == "-" else text, lambda text: text or "-"),
    "text": _Field(".*"),
    "mark": _Field(r"\*\*| \*|  "),
    "n": _Field(_NUMBER, int),
    "flag": _Field("[01]", lambda text: text == "1", lambda on: "1" if on else "0"),
    "rating": _Field(r"-?[0-9]+\.[0-9]+", float, "{:.2f}".format),
    "hops": _Field(f"{_HOP}(?: {_HOP})*", _read_hops, write_hops),
    "points": _Field(
        f"{_NUMBER} points?",
        lambda text: int(text.split()[0]),
        lambda count: "1 point" if count == 1 else f"{count} points",
    ),
    "length": _Field(
        f"unlimited|{_NUMBER}",
        lambda text: 0 if text == "unlimited" else int(text),
        lambda length: str(length or "unlimited"),
    ),
    "roll": _Field(
        "[1-6] and [1-6]",
        lambda text: Roll(int(text[0]), int(text[-1])),
        lambda roll: f"{roll.first} and {roll.second}",
    ),
    "score": _Field(
        f"{_NUMBER}-{_NUMBER}",
        lambda text: tuple(map(int, text.split("-"))),
        lambda score: f"{score[0]}-{score[1]}",
    ),
    "sources": _Field(
        f"{_POINT} o(?: {_POINT} o)*",
        lambda text: tuple(map(int, text.split()[::2])),
        lambda sources: " ".join(f"{source} o" for source in sources),
    ),
}


class LineFormat:
    """One spelling of an event, such as `LineFormat(Rolled, "You roll {roll:roll}.", player=YOU)`.

    After a field's colon come its kind (a name if none) and perhaps its padding, as in `n>5`.
    The keywords are the values that this form stands for without writing them.
    """

    def __init__(self, kind: type[Event], template: str, /, **implied: object) -> None:
        self.kind = kind
        self.template = template
        self.implied = implied
        if implied:
            self._get_implied = attrgetter(*implied)
            self._implied_values = self._get_implied(SimpleNamespace(**implied))
        self._readers: list[tuple[str, Callable[[str], Any]]] = []
        self._writers: list[tuple[str, Callable[[Any], str]]] = []
        self._format = self._pattern = ""
        for literal, name, spec, _ in Formatter().parse(template):
            self._format += literal
            self._pattern += re.escape(literal)
            if name:
                self._add_field(name, spec or "")
        self._regex: re.Pattern[str] | None = None

    def _add_field(self, name: str, spec: str) -> None:
        field_kind, padding = re.split("(?=[<>])|$", spec, maxsplit=1)
        field = _FIELDS[field_kind]
        self._readers.append((name, field.read))
        self._writers.append((name, field.write))
        self._format += f"{{:{padding}}}"
        before = " *" if ">" in padding else ""
        after = " *" if "<" in padding else ""
        self._pattern += f"{before}({field.pattern}){after}"

    def write(self, event: Event) -> str | None:
        """Return the event's line, or None if this form does not fit the event."""
        if self.implied and self._get_implied(event) != self._implied_values:
            return None
        values = []
        for name, write in self._writers:
            values.append(write(getattr(event, name)))
        return self._format.format(*values)

    def read(self, line: str) -> Event | None:
        """Return the event that the line spells, or None if it does not have this form."""
        # Compiled when first needed, since the server reads none and a client few.
        self._regex = self._regex or re.compile(self._pattern + " *")
        if not (found := self._regex.fullmatch(line)):
            return None
        fields = zip(self._readers, found.groups(), strict=True)
        return self.kind(**{name: read(text) for (name, read), text in fields}, **self.implied)
