"""Naming the formats that people bring and that we do not read, so that a refusal can help."""

import re
from typing import NamedTuple

_EXPORT = "export the match as .mat, .sgf or .xg"
_UNPACK = "unpack it first"
_AS_TEXT = "save it as plain text"
_USE_HINT = "hint takes a position"

# The first pattern that is found near the start of a file names it.
_BY_CONTENT = (
    (r"\APK\x03\x04", "a zip archive or an office document", _UNPACK),
    (r"\A(\x1f‹|7z¼¯|Rar!|BZh[1-9]1AY|ý7zXZ)", "a compressed file", _UNPACK),
    (r"\A%(PDF|!PS)", "a PDF or PostScript document", _EXPORT),
    (r"\A(‰PNG|ÿØÿ|GIF8)", "a picture", _EXPORT),
    (r"\A\{\\rtf", "a rich text document", _AS_TEXT),
    (r"\ASQLite format 3", "an SQLite database", _EXPORT),
    (r'\A\{[^\n]{0,200}"format" ?: ?"BGF"', "BGBlitz's own format", _EXPORT),
    (r'\A\{\s*"length":.*"players":', "the JSON that convert writes", "use the original file"),
    (r'name="generator" content="GNU Backgammon', "GNU Backgammon's HTML export", _EXPORT),
    (r"(?i:<!doctype html|<html)", "a web page", _EXPORT),
    (r"\\documentclass", "a LaTeX document", _EXPORT),
    (r"The score \(after [0-9]+ games?\) is", "GNU Backgammon's text export", _EXPORT),
    (r"XGID ?=", "eXtreme Gammon's position text", _USE_HINT),
    (r"GNU Backgammon .*[:\uff1a] ?[\w+/]{14}\s", "GNU Backgammon's text export or board", _EXPORT),
    (r"\A\s*([0-9]+;){5}[^;]*;[^;]*;(-?[0-9]+;){30}", "a Snowie position", "give hint its XGID"),
    (r"Score is [0-9]+-[0-9]+ in an? ", "the output of FIBS's oldmoves", _EXPORT),
)
_BY_SUFFIX = {
    ".bgf": "BGBlitz's own format",
    ".gam": "a .gam game record",
    ".pos": "a Jellyfish position",
    ".sgg": "GamesGrid's format",
    ".snw": "Snowie's own format",
    ".tmg": "TrueMoneyGames' format",
}
_HEAD = 4000  # characters


class OtherFormat(NamedTuple):
    """This is a format that we know, and what to do in order to read a match that is in it."""

    name: str
    remedy: str


def other_format(text: str, suffix: str = "") -> OtherFormat | None:
    """Return the format of a file that we could not read, if its text or its suffix tells."""
    for pattern, name, remedy in _BY_CONTENT:
        if re.search(pattern, text[:_HEAD]):
            return OtherFormat(name, remedy)
    suffix = suffix.lower()
    return OtherFormat(_BY_SUFFIX[suffix], _EXPORT) if suffix in _BY_SUFFIX else None
