"""Judging each decision of a match. Losses are cubeful equity, normalised in a match (EMG)."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

from tdg_engine.agents.ranking import Analyst, CubeDecision, RankedPlay
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.analysis.luck import roll_luck
from tdg_engine.rules import MatchView, Play, Roll, actions, events
from tdg_engine.rules.record import Game, Moment

DEFAULT_ANALYST = f"{BEST_NET}:ply=3"
# GNU Backgammon's thresholds: doubtful, bad and very bad.
DOUBTFUL, ERROR, BLUNDER = 0.04, 0.08, 0.16

_PLAYS_KEPT = 5
_CLOSE_CUBE = 0.16
# eXtreme Gammon leaves out of a PR the decisions that are too obvious, or that cost nothing.
_OBVIOUS_CUBE, _HOPELESS, _NO_DIFFERENCE = 0.2, -0.9, 0.001


class Kind(Enum):
    PLAY = "play"
    DOUBLE = "double"  # or not
    TAKE = "take"  # or not


@dataclass(frozen=True, slots=True)
class Decision:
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

    @property
    def mark(self) -> str:
        marks = ((BLUNDER, "??"), (ERROR, "?"), (DOUBTFUL, "?!"))
        return next((mark for least, mark in marks if self.loss >= least), "")


def analyse_game(analyst: Analyst, game: Game, number: int) -> list[Decision]:
    return list(_GameJudge(analyst, number).decisions(game))


class _GameJudge:
    def __init__(self, analyst: Analyst, number: int) -> None:
        self._analyst, self._number = analyst, number
        self._row, self._last_seat = 0, 1

    def decisions(self, game: Game) -> Iterator[Decision]:
        luck, cube = 0.0, None
        for moment in game.moments:
            before = moment.before
            if (thrown := roll_luck(self._analyst, moment)) is not None:
                luck = thrown
            match moment.action:
                case actions.Throw(seat) if before.may_double:
                    view = before.view(seat)
                    cube = self._analyst.judge_cube(view, quick=True)
                    if cube.available:
                        yield self._double(seat, view, cube, doubled=False)
                case actions.Double(seat):
                    cube = self._analyst.judge_cube(before.view(seat))
                    yield self._double(seat, before.view(seat), cube, doubled=True)
                case actions.Accept(seat) | actions.Reject(seat) | actions.Redouble(seat):
                    if cube and not (before.resignation or before.redoubled):
                        yield self._take(seat, before.view(seat), cube, moment)
                case actions.Move(seat) | actions.Place(seat):
                    yield self._play(seat, moment, luck)

    def _place(self, seat: int, is_written: bool = True) -> tuple[int, int, int]:
        row = self._row + (seat <= self._last_seat)
        if is_written:
            self._row, self._last_seat = row, seat
        return self._number, row, seat

    def _chance(self, view: MatchView, equity: float, win: float) -> float:
        chance = self._analyst.match_chance(view, equity) if view.length else win
        return min(max(chance, 0.0), 1.0)

    def _play(self, seat: int, moment: Moment, luck: float) -> Decision:
        view, roll, moved = moment.before.view(seat), moment.before.roll, moment.events[0]
        assert roll and isinstance(moved, events.Moved)
        play, is_legal = moved.play, isinstance(moment.action, actions.Move)
        ranked = self._analyst.rank_plays(view, roll, [play], quick=True) if is_legal else []
        made = next((option for option in ranked if option.play == play), None)
        if made is None:  # blocked or illegal: there is only the outcome to judge
            chance, text = 1.0, "cannot move" if is_legal else "illegal play"
            if not play.result.is_over:
                reply = self._analyst.judge_cube(moment.after.view(1 - seat), quick=True)
                chance = self._chance(view, -reply.equity, 1 - reply.probabilities.win)
            figures = (Kind.PLAY, view, text, text, 0.0, chance, False, False, roll, luck, play)
            return Decision(*self._place(seat) + figures)
        best = ranked[0]
        return Decision(
            *self._place(seat),
            Kind.PLAY,
            view,
            made=str(play),
            best=str(best.play),
            loss=max(best.equity - made.equity, 0.0),
            chance=self._chance(view, made.equity, made.probabilities.win),
            is_counted=len(ranked) > 1,
            counts_for_pr=best.equity - ranked[-1].equity >= _NO_DIFFERENCE,
            roll=roll,
            luck=luck,
            play=play,
            plays=(*ranked[:_PLAYS_KEPT], *[made] * (made not in ranked[:_PLAYS_KEPT])),
        )

    def _double(self, seat: int, view: MatchView, cube: CubeDecision, doubled: bool) -> Decision:
        if_doubled = min(cube.double_take, cube.double_pass)
        best, margin = max(cube.no_double, if_doubled), cube.no_double - if_doubled
        got = if_doubled if doubled else cube.no_double
        is_obvious = (
            margin > _OBVIOUS_CUBE
            or abs(cube.no_double - cube.double_take) < _NO_DIFFERENCE
            or max(cube.no_double, cube.double_take) < _HOPELESS
        )
        return Decision(
            *self._place(seat, is_written=doubled),
            Kind.DOUBLE,
            view,
            made="double" if doubled else "no double",
            best="double" if cube.double else "too good" if cube.too_good else "no double",
            loss=best - got,
            chance=self._chance(view, got, cube.probabilities.win),
            is_counted=doubled or margin < _CLOSE_CUBE,
            counts_for_pr=doubled or not is_obvious,
            cube=cube,
        )

    def _take(self, seat: int, view: MatchView, cube: CubeDecision, moment: Moment) -> Decision:
        costs = {"take": cube.double_take, "pass": cube.double_pass}
        made = {actions.Accept: "take", actions.Reject: "pass"}.get(type(moment.action), "beaver")
        if view.beavers or made == "beaver":
            costs["beaver"] = 2 * cube.double_take
        best = min(costs, key=costs.__getitem__)
        return Decision(
            *self._place(seat),
            Kind.TAKE,
            view,
            made=made,
            best=best,
            loss=costs[made] - costs[best],
            chance=self._chance(
                view, -costs[made], (made != "pass") * (1 - cube.probabilities.win)
            ),
            is_counted=True,
            counts_for_pr=True,
            cube=cube,
        )
