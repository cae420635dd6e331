"""Who meets whom in a round-robin, a Swiss or a knockout tournament.

Every function is pure. It is given the entrants' names, best seed first, and the rounds played so
far, so a tournament that was stopped goes on from its stored rounds and nothing else.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from tdg_engine.runtime.graph_matching import largest_matching

Format = Literal["round-robin", "swiss", "knockout"]
Pair = tuple[str, str]
Scores = tuple[float, float]

FIRST_WON: Scores = (1, 0)
SECOND_WON: Scores = (0, 1)
DRAWN: Scores = (0.5, 0.5)
BOTH_LOST: Scores = (0, 0)  # neither came

_BYE = ""  # the opponent of whoever sits a round out
# Only a small field plays enough rounds to run out of new opponents, and looking ahead is costly.
_LARGEST_FIELD_TO_PLAN = 10


@dataclass(frozen=True)
class Round:
    """One round. Each pair has its better seed first, and `scores` follow the order of `pairs`.

    A bye scores as a win. So does a walkover, which goes to an entrant whose round-robin opponent
    has withdrawn. A round of a round-robin may hold nothing but these.
    """

    pairs: tuple[Pair, ...]
    bye: str | None = None
    walkovers: tuple[str, ...] = ()
    scores: tuple[Scores, ...] = ()

    def with_scores(self, scores: Iterable[Scores]) -> "Round":
        """Return this round as played, given `FIRST_WON` or the like for each pair."""
        return replace(self, scores=tuple(scores))

    def points(self) -> dict[str, float]:
        """Return what each entrant scored in this round, which must have been played."""
        points = dict.fromkeys(filter(None, (self.bye, *self.walkovers)), 1.0)
        for pair, scores in zip(self.pairs, self.scores, strict=True):
            points.update(zip(pair, scores, strict=True))
        return points


class Place(NamedTuple):
    """An entrant's score, and the sum of its opponents' scores, which breaks ties."""

    name: str
    score: float
    opponents_score: float


def next_round(
    format: Format,
    entrants: Sequence[str],
    played: Sequence[Round] = (),
    withdrawn: Collection[str] = (),
    rounds: int | None = None,
) -> Round | None:
    """Return the round that follows those `played`, or None if the tournament is over.

    A withdrawn entrant stays in `entrants`, and is not paired. `rounds` is for a Swiss alone.
    """
    if len(set(entrants)) != len(entrants) or _BYE in entrants:
        raise ValueError("every entrant needs a name of its own")
    active = [name for name in entrants if name not in withdrawn]
    if len(active) < 2:
        return None
    if format == "knockout":
        return _knockout_round(active, played)
    if len(played) >= round_count(format, len(entrants), rounds):
        return None
    if format == "round-robin":
        return _round_robin_round(entrants, len(played), withdrawn)
    rounds_left = round_count(format, len(entrants), rounds) - len(played)
    places = [place for place in standings(entrants, played) if place.name not in withdrawn]
    return _round_of(_swiss_pairs(places, played, rounds_left), entrants)


def round_count(format: Format, entrants: int, rounds: int | None = None) -> int:
    """Return the number of rounds. By default a Swiss has as many as a knockout."""
    if format == "round-robin":
        return entrants - 1 + entrants % 2
    if format == "swiss" and rounds is not None:
        return rounds
    return math.ceil(math.log2(max(entrants, 1)))


def standings(entrants: Sequence[str], played: Sequence[Round]) -> list[Place]:
    """Return the entrants by score, then by their opponents' scores, then by seed.

    In a knockout, an entrant's score is the number of rounds that it came through.
    """
    scores, opponents_scores = dict.fromkeys(entrants, 0.0), dict.fromkeys(entrants, 0.0)
    for past in played:
        for name, points in past.points().items():
            scores[name] += points
    for past in played:
        for first, second in past.pairs:
            opponents_scores[first] += scores[second]
            opponents_scores[second] += scores[first]
    places = [Place(name, scores[name], opponents_scores[name]) for name in entrants]
    return sorted(places, key=lambda place: (-place.score, -place.opponents_score))


def _round_of(pairs: Iterable[Pair], entrants: Sequence[str]) -> Round:
    """Make a round of pairs in which `_BYE` may stand for an opponent."""
    meetings, bye = [], None
    for pair in pairs:
        if _BYE in pair:
            bye = pair[0] or pair[1]
        else:
            first, second = sorted(pair, key=entrants.index)
            meetings.append((first, second))
    return Round(tuple(meetings), bye)


def _folded(names: Sequence[str]) -> list[Pair]:
    """Pair the first name with the last, the second with the last but one, and so on."""
    return [(names[at], names[-1 - at]) for at in range(len(names) // 2)]


def _round_robin_round(entrants: Sequence[str], number: int, withdrawn: Collection[str]) -> Round:
    """Pair by the circle method: the first entrant stays put while the others rotate."""
    fixed, *circle = [*entrants, _BYE] if len(entrants) % 2 else entrants
    turned = len(circle) - number
    full = _round_of(_folded([fixed, *circle[turned:], *circle[:turned]]), entrants)
    pairs, walkovers = [], []
    for pair in full.pairs:
        present = [name for name in pair if name not in withdrawn]
        if len(present) == 2:
            pairs.append(pair)
        else:
            walkovers += present
    return Round(tuple(pairs), None if full.bye in withdrawn else full.bye, tuple(walkovers))


def _knockout_round(active: Sequence[str], played: Sequence[Round]) -> Round | None:
    """Pair the best seed left with the worst. A bye goes to the best of those with the fewest."""
    for past in played:
        if DRAWN in past.scores:
            raise ValueError("a drawn pair in a knockout must play on until one of them leads")
        points = past.points()
        active = [name for name in active if points.get(name)]
    if len(active) < 2:
        return None
    bye = _due_a_bye(active, played)[0] if len(active) % 2 else None
    return Round(tuple(_folded([name for name in active if name != bye])), bye)


def _due_a_bye(names: Sequence[str], played: Sequence[Round]) -> list[str]:
    byes = Counter(past.bye for past in played)
    fewest = min(byes[name] for name in names)
    return [name for name in names if byes[name] == fewest]


def _swiss_pairs(places: Sequence[Place], played: Sequence[Round], rounds_left: int) -> list[Pair]:
    """Pair entrants with like scores, with as few rematches as there can be."""
    scores = {place.name: place.score for place in places}
    names = list(scores)
    unmet = {name: set(names) - {name} for name in names}
    if len(names) % 2:
        unmet[_BYE] = set(_due_a_bye(names, played))
        for name in unmet[_BYE]:
            unmet[name].add(_BYE)
        names.insert(0, _BYE)
    unmet = _after_meeting(unmet, [pair for past in played for pair in past.pairs])
    if len(names) <= _LARGEST_FIELD_TO_PLAN:
        # A careless round can leave a later one nothing but rematches.
        new_rounds = min(rounds_left, *map(len, unmet.values()))
        if planned := _first_of_new_rounds(names, scores, unmet, new_rounds):
            return planned
    return next(
        pairs for rematches in range(len(names)) for pairs in _ways(names, scores, unmet, rematches)
    )


def _after_meeting(unmet: dict[str, set[str]], pairs: Iterable[Pair]) -> dict[str, set[str]]:
    remaining = {name: set(others) for name, others in unmet.items()}
    for first, second in pairs:
        if first in remaining and second in remaining:
            remaining[first].discard(second)
            remaining[second].discard(first)
    return remaining


def _first_of_new_rounds(
    names: list[str], scores: dict[str, float], unmet: dict[str, set[str]], rounds: int
) -> list[Pair] | None:
    """Return the best pairs that can begin so many rounds without a rematch, if any can."""
    for pairs in _ways(names, scores, unmet, rematches=0):
        later = _after_meeting(unmet, pairs)
        if rounds <= 1 or _first_of_new_rounds(names, scores, later, rounds - 1):
            return pairs
    return None


def _ways(
    names: list[str], scores: dict[str, float], unmet: dict[str, set[str]], rematches: int
) -> Iterator[list[Pair]]:
    """Yield the ways to pair `names` with at most so many rematches, the most fitting first."""
    if len(names) // 2 - largest_matching(names, unmet) > rematches:
        return
    if not names:
        yield []
        return
    leader, *others = names
    if leader == _BYE:
        choices = [name for name in reversed(others) if name in unmet[_BYE]]
    else:
        # The top of a group with equal scores meets its bottom, or else the top of the next.
        level = [name for name in reversed(others) if scores[name] == scores[leader]]
        choices = level + others[len(level) :]
    for opponent in choices:
        allowed = rematches if opponent in unmet[leader] else rematches - 1
        rest = [name for name in others if name != opponent]
        for pairs in _ways(rest, scores, unmet, allowed):
            yield [(leader, opponent), *pairs]
