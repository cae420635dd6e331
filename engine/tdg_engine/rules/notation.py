"""Move notation: writing a play, and reading one as people and programs write it.

A hop is one `source/target` of the text. Unlike a step, it may span several dice.
"""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise

from tdg_engine.rules.checkers import BAR, OFF, Checkers
from tdg_engine.rules.dice import Roll
from tdg_engine.rules.plays import (
    Fault,
    IllegalPlayError,
    Step,
    after_step,
    check_step,
    playable_dice,
    point_name,
)
from tdg_engine.runtime.errors import InputError, quoted

# Four hops spelt out in full take about 50 characters.
MAX_PLAY_LENGTH = 120

_NAMES = tuple(map(point_name, range(BAR + 1)))
_WORDS = {"bar": BAR, "b": BAR, "off": OFF, "o": OFF, "home": OFF, "h": OFF}
_POINT = r"(?:bar|off|home|[boh]|[0-9]{1,2})"
_PATH = re.compile(rf"({_POINT}(?:\*?/{_POINT})+)(\*?)(?:\(([1-4])\)(\*?))?")


class UnreadablePlayError(InputError):
    """The text is not move notation."""


def write_steps(steps: Sequence[Step]) -> str:
    """Return a play in standard notation, such as `bar/22* 13/7(2)`."""
    paths = checker_paths(steps)
    hits = {target for _, target, hit in steps if hit}
    if hits:
        texts = _write_with_hits(paths, hits)
    else:
        hops = sorted([(path[0], path[-1]) for path in paths], reverse=True)
        texts = [f"{_NAMES[source]}/{_NAMES[target]}" for source, target in hops]
    if len(set(texts)) == len(texts):
        return " ".join(texts)
    counts = [(text, len(list(same))) for text, same in groupby(texts)]
    return " ".join([text if count == 1 else f"{text}({count})" for text, count in counts])


def checker_paths(steps: Sequence[Step]) -> list[list[int]]:
    """Join steps into the points that each checker visits."""
    paths: list[list[int]] = []
    for source, target, _ in sorted(steps, reverse=True):
        for path in paths:
            if path[-1] == source:
                path.append(target)
                break
        else:
            paths.append([source, target])
    return paths


def _write_with_hits(paths: list[list[int]], hits: set[int]) -> list[str]:
    """Write each path with a star where it hits, naming a point on its way only for a hit."""
    # A point that one checker ends on needs no mention in the path of another passing through.
    passing_hits = hits - {path[-1] for path in paths}
    named = [
        [path[0], *[point for point in path[1:-1] if point in passing_hits], path[-1]]
        for path in paths
    ]
    texts = []
    for source, *stops in sorted(named, reverse=True):
        landings = [f"{_NAMES[stop]}*" if stop in hits else _NAMES[stop] for stop in stops]
        texts.append("/".join([_NAMES[source], *landings]))
    return texts


def parse_hops(text: str) -> list[Step]:
    """Return the hops written in `text`, unchecked. A hop's `hit` says whether it has a star."""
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


def explain_illegal(position: Checkers, roll: Roll, hops: Sequence[Step]) -> IllegalPlayError:
    """Return why `hops` are no legal play: the first that cannot be made, or the rule broken."""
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
    position: Checkers, dice: list[int], source: int, target: int, index: int
) -> tuple[Checkers, list[int]]:
    """Make a hop with as many dice as it needs; return the position and the dice left."""

    def step_to(stop: int) -> tuple[Checkers, list[int]]:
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
