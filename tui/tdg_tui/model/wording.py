"""The words for dice, players and stakes that several screens share."""

from pathlib import Path

from tdg_engine.rules import Roll
from tdg_protocol import Terms, events


def dice_text(roll: Roll) -> str:
    """Return a roll as `3-1`, the higher die first."""
    return f"{roll.high}-{roll.low}"


def points_text(points: int) -> str:
    return "1 point" if points == 1 else f"{points} points"


def level_text(name: str, pr: float | None) -> str:
    """Return a level with its measured PR, such as `club, PR 9.7`."""
    return name if pr is None else f"{name}, PR {pr:.1f}"


def as_sentence(text: object) -> str:
    """Return an error's message with a capital letter and a full stop."""
    words = str(text).rstrip(".")
    return f"{words[:1].upper()}{words[1:]}."


def status_text(who: events.WhoInfo) -> str:
    """Return what a player is doing, such as `ready` or `playing ada`."""
    if who.playing:
        return f"playing {who.playing}"
    if who.watching:
        return f"watching {who.watching}"
    if who.away:
        return "away"
    return "ready" if who.ready else "not ready"


def stakes_text(length: int | None, terms: Terms | None = None) -> str:
    """Return what an invitation is for. One without a length resumes a saved match."""
    if length is None:
        return "your saved match"
    words = [f"a match to {length}" if length else "a money session"]
    if terms:
        words.append("rated" if terms.rated else "unrated")
        if terms.cubeless:
            words.append("no cube")
        if terms.jacoby:
            words.append("Jacoby")
        if terms.beavers:
            words.append("beavers")
        if terms.clock:
            words.append(f"{terms.clock.reserve / 60:.3g} min + {terms.clock.delay:g} s")
    return ", ".join(words)


def typed_path(text: str) -> Path:
    """Return a file's name as it was typed, or as a terminal quotes a file dropped on it."""
    return Path(text.strip().strip("'\"").replace("\\ ", " ").replace("\0", ""))
