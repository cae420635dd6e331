"""Reading plays as people and programs write them. `str(play)` writes one."""

import re
from collections.abc import Sequence
from itertools import pairwise

from tdg_engine.rules.dice import Roll
from tdg_engine.rules.plays import (
    Fault,
    IllegalPlayError,
    Play,
    Step,
    after_step,
    check_step,
    playable_dice,
)
from tdg_engine.rules.position import BAR, OFF, Position
from tdg_engine.runtime.errors import InputError, quoted

# Four hops spelt out in full take about 50 characters.
MAX_PLAY_LENGTH = 120

_WORDS = {"bar": BAR, "b": BAR, "off": OFF, "o": OFF, "home": OFF, "h": OFF}
_POINT = r"(?:bar|off|home|[boh]|[0-9]{1,2})"
_PATH = re.compile(rf"({_POINT}(?:\*?/{_POINT})+)(\*?)(?:\(([1-4])\)(\*?))?")


class UnreadablePlayError(InputError):
    """The text is not move notation."""


class AmbiguousPlayError(InputError):
    """The text fits each of `plays`."""

    def __init__(self, text: str, plays: Sequence[Play]) -> None:
        super().__init__(text, plays)
        self.plays = tuple(plays)

    def __str__(self) -> str:
        return f"{quoted(self.args[0])} could be " + " or ".join(map(str, self.plays))


def parse_hops(text: str) -> list[Step]:
    """The hops written in `text`, unchecked. A hop may span several dice; `hit` is its star."""
    unreadable = UnreadablePlayError(f"cannot read {quoted(text)} as a play; write it as 8/5 6/5")
    if len(text) > MAX_PLAY_LENGTH:
        raise unreadable
    tidy = re.sub(r"\s*(?:->|[-/])\s*", "/", text.lower())
    words = re.sub(r"\s+(?=[*(])", "", re.sub(r"[,;]", " ", tidy)).split()
    hops: list[Step] = []
    while words:
        word = words.pop(0)
        if "/" not in word and words:
            word += "/" + words.pop(0)
        path = _PATH.fullmatch(word)
        if not path:
            raise unreadable
        stops = (path[1] + (path[2] or path[4] or "")).split("/")
        for source, target in list(pairwise(stops)) * int(path[3] or 1):
            hops.append(Step(_point(source), _point(target), target.endswith("*")))
    if any(max(hop.source, hop.target) > BAR for hop in hops):
        raise unreadable
    return hops


def matching_plays(position: Position, roll: Roll, hops: Sequence[Step]) -> list[Play]:
    """The legal plays that `hops` could mean, those that hit least first.

    They move the same checkers and hit every blot that a hop lands on. They differ in what
    they hit on the way.
    """
    mine = list(position.mine)
    for hop in hops:
        mine[hop.source] -= 1
        mine[hop.target] += 1
    if any(hop.target >= hop.source for hop in hops):
        return []
    landings = [BAR - hop.target for hop in hops if hop.target != OFF]
    plays = [
        play
        for play in position.legal_plays(roll)
        if list(play.result.mine) == mine and not any(play.result.theirs[at] for at in landings)
    ]
    return sorted(plays, key=lambda play: play.result.theirs[BAR])


def parse_play(position: Position, text: str, roll: Roll) -> Play:
    """Read `24/13`, `24-18 18-13`, `8 5 6 5`, `Bar/22*`, `6/off`, `13/7(2)` and the like.

    A hit on the way is assumed only when there is no other route, so `str(play)` reads back as
    `play`. Raises `UnreadablePlayError`, `IllegalPlayError` or `AmbiguousPlayError`.
    """
    hops = parse_hops(text)
    plays = matching_plays(position, roll, hops)
    if not plays:
        if not hops and not playable_dice(position, roll.dice):
            return Play((), position)
        raise explain_illegal(position, roll, hops)
    if len(plays) > 1 and plays[0].result.theirs[BAR] == plays[1].result.theirs[BAR]:
        raise AmbiguousPlayError(text, plays)
    return plays[0]


def explain_illegal(position: Position, roll: Roll, hops: Sequence[Step]) -> IllegalPlayError:
    """Why `hops` match no legal play: the first that cannot be made, else the rule broken."""
    required = playable_dice(position, roll.dice)
    dice = list(roll.dice)
    for index, hop in enumerate(sorted(hops, reverse=True)):
        if not dice:
            return IllegalPlayError(Fault.TOO_MANY, required=required)
        try:
            position, dice = _walk(position, dice, hop.source, hop.target, index)
        except IllegalPlayError as error:
            return error
    if len(roll.dice) - len(dice) < required or not hops:
        return IllegalPlayError(Fault.TOO_FEW, required=required)
    if required == 1:
        return IllegalPlayError(Fault.LARGER_DIE, required=required)
    return IllegalPlayError(Fault.NO_DIE, 0, hops[0].source, hops[0].target)


def _walk(
    position: Position, dice: list[int], source: int, target: int, index: int
) -> tuple[Position, list[int]]:
    """Make a hop with as many dice as it needs; return the position and the dice left."""

    def step_to(stop: int) -> tuple[Position, list[int]]:
        step, die = check_step(position, dice, source, stop, index)
        rest = dice.copy()
        rest.remove(die)
        return after_step(position, step), rest

    try:
        return step_to(target)
    except IllegalPlayError as direct:
        failure = direct
    for die in sorted(set(dice), reverse=True):
        if len(dice) > 1 and source - die > target:
            try:
                return _walk(*step_to(source - die), source - die, target, index)
            except IllegalPlayError as error:
                spans = [sum(dice[:count]) for count in range(2, len(dice) + 1)]
                if error.fault is Fault.BLOCKED and source - target in spans:
                    failure = error
    raise failure


def _point(word: str) -> int:
    word = word.rstrip("*")
    return _WORDS[word] if word in _WORDS else int(word)
