"""Judging each decision of a game.

A loss is cubeful equity per unit of the cube. In a match it is normalised, so that winning or
losing a single game counts as +1 or -1.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum
from functools import partial
from typing import NamedTuple

from tdg_engine.agents.ranking import Analyst, CubeDecision, RankedPlay
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.analysis.luck import roll_luck
from tdg_engine.rules import Game, MatchView, Moment, Phase, Play, Roll, actions, events

DEFAULT_ANALYST = f"{BEST_NET}:ply=3"
# GNU Backgammon's thresholds for a doubtful, a bad and a very bad decision.
DOUBTFUL, ERROR, BLUNDER = 0.04, 0.08, 0.16

_PLAYS_KEPT = 5
_CLOSE_CUBE = 0.16
# eXtreme Gammon leaves out of a PR the decisions that are too obvious, or that cost nothing.
_OBVIOUS_CUBE, _HOPELESS, _NO_DIFFERENCE = 0.2, -0.9, 0.001
_ANSWERS = {actions.Accept: "take", actions.Reject: "pass", actions.Redouble: "beaver"}


class Kind(Enum):
    """A decision is about a play, about whether to double, or about whether to take."""

    PLAY = "play"
    DOUBLE = "double"
    TAKE = "take"


@dataclass(frozen=True, slots=True)
class Decision:
    """A decision is one choice that a player made, beside the best choice and what it cost."""

    game: int  # counts from 1, as does `move`, which is the row of a match file
    move: int
    seat: int
    kind: Kind
    view: MatchView  # the decider's, beforehand
    made: str
    best: str
    loss: float
    chance: float  # the decider's afterwards: of winning the match, or for money the game
    is_counted: bool  # in error rates: an unforced play, or an actual or close cube decision
    counts_for_pr: bool
    roll: Roll | None = None
    luck: float = 0.0
    play: Play | None = None
    plays: tuple[RankedPlay, ...] = ()  # the best few, and the one made
    cube: CubeDecision | None = None
    is_rechecked: bool = False  # it looked like an error, so these figures are from a deeper search

    @property
    def mark(self) -> str:
        """Return `??` for a blunder, `?` for an error, `?!` for a doubtful choice, or nothing."""
        marks = ((BLUNDER, "??"), (ERROR, "?"), (DOUBTFUL, "?!"))
        return next((mark for least, mark in marks if self.loss >= least), "")


# A question is a play, or a cube action with its answer, that any analyst can judge on its own.
Question = Callable[[Analyst], list[Decision]]


class _Place(NamedTuple):
    game: int
    move: int
    seat: int


def analyse_game(
    analyst: Analyst, game: Game, number: int, recheck_from: float | None = ERROR
) -> list[Decision]:
    """Return the decisions of a game, which is the `number`th of its match, counting from 1."""
    return judge(analyst, list(questions(game, number)), recheck_from)


def judge(analyst: Analyst, asked: list[Question], recheck_from: float | None) -> list[Decision]:
    """Answer questions. Where the loss is `recheck_from` or more, `analyst.deeper()` decides."""
    decisions = []
    for question in asked:
        found = question(analyst)
        is_error = recheck_from is not None and any(one.loss >= recheck_from for one in found)
        if is_error and (deeper := analyst.deeper()) is not analyst:
            found = [replace(one, is_rechecked=True) for one in question(deeper)]
        decisions += found
    return decisions


def questions(game: Game, number: int) -> Iterator[Question]:
    """Yield all that there is to judge in a game, in order."""
    if game.is_after_match_end:  # nothing is at stake in it
        return
    row, last_seat = 0, 1
    thrown: Moment | None = None

    def place(seat: int, is_written: bool = True) -> _Place:
        """Number a decision as a match file does, in which not doubling takes no room."""
        nonlocal row, last_seat
        own_row = row + 1 if seat <= last_seat else row
        if is_written:
            row, last_seat = own_row, seat
        return _Place(number, own_row, seat)

    for moment, following in zip(game.moments, [*game.moments[1:], None], strict=False):
        match moment.action:
            case actions.OpeningRoll():
                thrown = moment
            case actions.Throw(seat):
                thrown = moment
                if moment.before.may_double:
                    yield partial(_no_double, place(seat, False), moment.before.view(seat))
            case actions.Double(seat):
                is_answered = following is not None and type(following.action) in _ANSWERS
                places = [place(seat), place(1 - seat)] if is_answered else [place(seat)]
                yield partial(_double, places, moment, following if is_answered else None)
            case actions.Redouble(seat) if moment.before.redoubled:
                place(seat)
            case actions.Move(seat) | actions.Place(seat):
                yield partial(_play, place(seat), thrown, moment)


def _play(place: _Place, thrown: Moment | None, moment: Moment, analyst: Analyst) -> list[Decision]:
    view, roll, moved = moment.before.view(place.seat), moment.before.roll, moment.events[0]
    assert roll and isinstance(moved, events.Moved)
    play, is_legal = moved.play, isinstance(moment.action, actions.Move)
    luck = (roll_luck(analyst, thrown) if thrown else None) or 0.0
    decision = partial(Decision, *place, Kind.PLAY, view, roll=roll, luck=luck, play=play)
    ranked = analyst.rank_plays(view, roll, [play], quick=True) if is_legal else []
    made = next((option for option in ranked if option.play == play), None)
    if made is None:  # blocked or illegal: there is only the outcome to judge
        chance, text = 1.0, "cannot move" if is_legal else "illegal play"
        if moment.after.phase is Phase.ROLLING:
            reply = analyst.judge_cube(moment.after.view(1 - place.seat), quick=True)
            chance = _chance(analyst, view, -reply.equity, 1 - reply.probabilities.win)
        return [decision(text, text, 0.0, chance, is_counted=False, counts_for_pr=False)]
    best, kept = ranked[0], tuple(ranked[:_PLAYS_KEPT])
    return [
        decision(
            made=str(play),
            best=str(best.play),
            loss=max(best.equity - made.equity, 0.0),
            chance=_chance(analyst, view, made.equity, made.probabilities.win),
            is_counted=len(ranked) > 1,
            counts_for_pr=best.equity - ranked[-1].equity >= _NO_DIFFERENCE,
            plays=kept if made in kept else (*kept, made),
        )
    ]


def _no_double(place: _Place, view: MatchView, analyst: Analyst) -> list[Decision]:
    cube = analyst.judge_cube(view, quick=True)
    return [_doubling(analyst, place, view, cube, doubled=False)] if cube.available else []


def _double(
    places: list[_Place], moment: Moment, answer: Moment | None, analyst: Analyst
) -> list[Decision]:
    view = moment.before.view(places[0].seat)
    cube = analyst.judge_cube(view)
    decisions = [_doubling(analyst, places[0], view, cube, doubled=True)]
    if answer:
        decisions.append(_taking(analyst, places[1], answer, cube))
    return decisions


def _doubling(
    analyst: Analyst, place: _Place, view: MatchView, cube: CubeDecision, doubled: bool
) -> Decision:
    if_doubled = 2 * cube.double_take if cube.beaver else min(cube.double_take, cube.double_pass)
    margin = cube.no_double - if_doubled
    got = if_doubled if doubled else cube.no_double
    is_obvious = (
        margin > _OBVIOUS_CUBE
        or abs(cube.no_double - cube.double_take) < _NO_DIFFERENCE
        or max(cube.no_double, cube.double_take) < _HOPELESS
    )
    reason_to_wait = "too good" if cube.too_good else "no double"
    return Decision(
        *place,
        Kind.DOUBLE,
        view,
        made="double" if doubled else "no double",
        best="double" if cube.double else reason_to_wait,
        loss=max(cube.no_double, if_doubled) - got,
        chance=_chance(analyst, view, got, cube.probabilities.win),
        is_counted=doubled or margin < _CLOSE_CUBE,
        counts_for_pr=doubled or not is_obvious,
        cube=cube,
    )


def _taking(analyst: Analyst, place: _Place, answer: Moment, cube: CubeDecision) -> Decision:
    view, made = answer.before.view(place.seat), _ANSWERS[type(answer.action)]
    costs = {"take": cube.double_take, "pass": cube.double_pass}
    if view.beavers or made == "beaver":
        costs["beaver"] = 2 * cube.double_take
    best = min(costs, key=costs.__getitem__)
    win = 0.0 if made == "pass" else 1 - cube.probabilities.win
    return Decision(
        *place,
        Kind.TAKE,
        view,
        made=made,
        best=best,
        loss=costs[made] - costs[best],
        chance=_chance(analyst, view, -costs[made], win),
        is_counted=True,
        counts_for_pr=True,
        cube=cube,
    )


def _chance(analyst: Analyst, view: MatchView, equity: float, win: float) -> float:
    chance = analyst.match_chance(view, equity) if view.length else win
    return min(max(chance, 0.0), 1.0)
