"""What the player's terminal can show."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum


class ColourDepth(Enum):
    """How many colours a terminal has. Each value is Rich's name for it."""

    NONE = None
    SIXTEEN = "standard"
    INDEXED = "256"
    TRUE = "truecolor"


@dataclass(frozen=True)
class Terminal:
    """The colours and characters that the client may draw with."""

    colours: ColourDepth = ColourDepth.TRUE
    is_ascii: bool = False

    @classmethod
    def described_by(cls, environment: Mapping[str, str], is_ascii: bool = False) -> "Terminal":
        """Return the terminal that variables such as TERM, NO_COLOR and LC_ALL describe."""
        return cls(_colour_depth(environment), is_ascii or not _has_unicode(environment))

    @property
    def has_colour(self) -> bool:
        return self.colours is not ColourDepth.NONE


def _colour_depth(environment: Mapping[str, str]) -> ColourDepth:
    term = environment.get("TERM", "").lower()
    if environment.get("NO_COLOR") or term.startswith(("vt1", "vt2")):
        return ColourDepth.NONE
    if environment.get("COLORTERM", "").lower() in ("truecolor", "24bit") or "direct" in term:
        return ColourDepth.TRUE
    if any(name in term for name in ("kitty", "ghostty", "alacritty", "wezterm", "foot")):
        return ColourDepth.TRUE
    return ColourDepth.INDEXED if "256" in term else ColourDepth.SIXTEEN


def _has_unicode(environment: Mapping[str, str]) -> bool:
    """Return whether the locale is UTF-8. With none set, as is common over SSH, assume so."""
    for name in ("LC_ALL", "LC_CTYPE", "LANG"):
        if locale := environment.get(name, "").lower():
            has_other_encoding = "." in locale and "utf8" not in locale.replace("-", "")
            return not (locale in ("c", "posix") or has_other_encoding)
    return True
