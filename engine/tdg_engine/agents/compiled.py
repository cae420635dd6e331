"""What the built-in agents share: a compiled judge, and cube answers that follow from equities."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from tdg_engine.agents.doubling import KERNEL_OWNER, cube_decision
from tdg_engine.agents.ranking import CubeDecision, Ranker
from tdg_engine.evaluate.bearoff import bearoff_table
from tdg_engine.evaluate.match_equity import Stakes, stakes_of
from tdg_engine.kernels.board import LANES, Boards, board_bytes, to_boards, to_position
from tdg_engine.kernels.choose import choose_one
from tdg_engine.kernels.compile import direct
from tdg_engine.kernels.evaluator import Evaluator
from tdg_engine.kernels.moves import MAX_PLAYS, list_plays
from tdg_engine.kernels.search import IF_UNAVAILABLE, Values, search
from tdg_engine.kernels.structs import as_array
from tdg_engine.rules import OFF, Answer, MatchView, Owner, Play, Position, Roll, Step
from tdg_engine.rules.certainty import best_possible_win, certain_loss
from tdg_engine.rules.position import BAR
from tdg_engine.runtime.errors import InputError

_CUBELESS_MONEY = MatchView(cubeless=True)
_RESIGNATION_SLACK = 0.002  # nets never quite say zero


class CompiledAgent(Ranker):
    def __init__(self, evaluator: Evaluator, ply: int) -> None:
        self.ply = ply
        self._evaluator, self._table = evaluator, bearoff_table()
        self._stakes: Stakes | None = None
        self._plays = np.zeros((MAX_PLAYS, LANES), np.int8)
        self._bytes = bytearray(LANES)
        self._board = np.frombuffer(self._bytes, np.int8).reshape(1, LANES)

    @property
    def plays_in_kernel(self) -> bool:
        """Whether `judge_for` alone makes this agent's plays."""
        return self.ply == 1

    def evaluator_for(self, view: MatchView = _CUBELESS_MONEY) -> Evaluator:
        """The agent's own judge, set to the stakes of `view` until the agent is next used."""
        stakes = stakes_of(view)
        if stakes is not self._stakes:
            self._stakes, self._evaluator["payoffs"] = stakes, stakes.payoffs
            self._evaluator["is_money"] = view.cubeless and not view.length
        return self._evaluator

    @abstractmethod
    def _cube_values(self, view: MatchView) -> Values:
        """The row of values before my roll."""

    def judge_cube(self, view: MatchView, quick: bool = False) -> CubeDecision:
        require_game(view.position)
        return cube_decision(view, self._cube_values(view))

    def choose_double(self, view: MatchView) -> bool:
        return (
            bool(stakes_of(view).payoffs["can_gain"][0, 0]) and self.judge_cube(view, True).double
        )

    def choose_take(self, view: MatchView) -> Answer:
        if view.on_roll:  # my own double has been beavered
            taken = self._cube_values(view)[IF_UNAVAILABLE + 1]
            return Answer.TAKE if taken > -1 else Answer.DROP
        decision = self.judge_cube(view.flipped())
        return Answer.BEAVER if decision.beaver else Answer.TAKE if decision.take else Answer.DROP

    def warm_up(self) -> None:
        self.choose_play(MatchView(length=5), Roll(2, 1))
        self.judge_cube(MatchView(length=5))

    def choose_resignation(self, view: MatchView) -> int:
        return certain_loss(view.position)

    def _first_choice(self, view: MatchView, roll: Roll) -> Play:
        """The play at 1-ply, made wholly in compiled code."""
        self._bytes[:] = board_bytes(view.position)
        self.evaluator_for(view)
        self._choose(roll.first, roll.second, KERNEL_OWNER[view.owner])
        return play_reaching(view.position, roll, to_position(self._board))

    @cached_property
    def _choose(self) -> Callable[[int, int, int], None]:
        arrays = as_array(self._evaluator), as_array(self._table), self._board
        return partial(direct(choose_one, *arrays, 1, 1, 0), *arrays)

    def _candidates(self, position: Position, roll: Roll) -> Boards:
        """The board after each legal play; for a blocked turn, the board as it is."""
        require_game(position)
        count = list_plays(to_boards([position]), roll.first, roll.second, self._plays)
        return self._plays[:count].copy()

    def _search(self, view: MatchView, played: Boards, ply: int) -> Values:
        """My values after each of my plays."""
        turn = (0, 0, KERNEL_OWNER[view.owner])
        return search(self.evaluator_for(view), self._table, played, ply, turn, True)

    def _search_before_roll(self, view: MatchView, ply: int) -> Values:
        other = view.flipped()
        played, turn = to_boards([other.position]), (1, 0, KERNEL_OWNER[other.owner])
        row: Values = search(self.evaluator_for(view), self._table, played, ply, turn, False)[0]
        return row

    def _worth_accepting(self, view: MatchView, level: int) -> bool:
        if level >= best_possible_win(view):
            return True
        on_roll = view if view.on_roll else view.flipped()
        expected = self.judge_cube(on_roll).equity * (1 if view.on_roll else -1)
        counted = 1 if view.jacoby and view.owner is Owner.CENTRE else level
        return bool(
            stakes_of(view).payoffs["wins"][0, 0, counted - 1] >= expected - _RESIGNATION_SLACK
        )


def require_game(position: Position) -> None:
    if position.is_over:
        raise InputError("the game is over in that position: one side has borne off every checker")


def play_reaching(position: Position, roll: Roll, result: Position) -> Play:
    """The steps to `result`, which a legal play must reach. Much quicker than listing plays."""
    wanted = result.mine
    for dice in (roll.dice[::-1], roll.dice):
        mine, theirs, steps = list(position.mine), list(position.theirs), []
        source = BAR
        for die in dice:
            # Checkers can always be moved rearmost first.
            while source > OFF and mine[source] <= wanted[source]:
                source -= 1
            target = max(source - die, OFF)
            defenders = theirs[BAR - target] if target else 0
            too_soon = not target and any(mine[min(source, 6) + 1 if die > source else 7 :])
            if source == OFF or defenders > 1 or too_soon:
                break
            mine[source] -= 1
            mine[target] += 1
            theirs[BAR - target] -= defenders
            theirs[BAR] += defenders
            steps.append(Step(source, target, defenders == 1))
        if tuple(mine) == wanted and tuple(theirs) == result.theirs:
            return Play(tuple(steps), result)
    raise AssertionError(f"no play of {roll} leads from {position} to {result}")
