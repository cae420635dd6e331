"""What the built-in agents share: an evaluator, and cube answers that follow from equities."""

from abc import abstractmethod
from collections.abc import Callable
from copy import copy
from functools import cached_property, partial
from typing import Any

import numpy as np

from tdg_engine.agents.boards import play_from_bytes
from tdg_engine.agents.doubling import KERNEL_OWNER, cube_decision
from tdg_engine.agents.ranking import CubeDecision, Ranker
from tdg_engine.agents.searcher import Searcher
from tdg_engine.evaluate.match_equity import stakes_of
from tdg_engine.kernels.board import LANES, Boards, board_bytes, to_boards
from tdg_engine.kernels.choose import choose_one
from tdg_engine.kernels.compile import direct
from tdg_engine.kernels.evaluator import Evaluator
from tdg_engine.kernels.moves import MAX_PLAYS, list_plays
from tdg_engine.kernels.search import IF_UNAVAILABLE, Values
from tdg_engine.kernels.steps import CODE_BYTES
from tdg_engine.kernels.structs import as_array
from tdg_engine.rules import Answer, MatchView, Owner, Play, Roll
from tdg_engine.rules.certainty import best_possible_win, certain_loss

_CUBELESS_MONEY = MatchView(cubeless=True)
_RESIGNATION_SLACK = 0.002  # nets never quite say zero


class CompiledAgent(Ranker):
    """This agent's opinions come from an evaluator. It can be copied and pickled."""

    def __init__(self, ply: int) -> None:
        self.ply = ply

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the working memory, which is made again when it is needed."""
        working = ("_searcher", "_chooser", "_plays", "_next_level")
        return {name: value for name, value in vars(self).items() if name not in working}

    @property
    def plays_in_kernel(self) -> bool:
        """Whether the evaluator alone makes this agent's plays, with no help from Python."""
        return self.ply == 1

    def evaluator_for(self, view: MatchView = _CUBELESS_MONEY) -> Evaluator:
        """Return the evaluator, set to the stakes of `view` until the agent is next used."""
        return self._searcher.evaluator_for(view)

    @abstractmethod
    def _make_evaluator(self) -> Evaluator: ...

    @abstractmethod
    def _cube_values(self, view: MatchView) -> Values:
        """Return the row of values before my roll."""

    def judge_cube(self, view: MatchView, quick: bool = False) -> CubeDecision:
        view.validate()
        return cube_decision(view, self._cube_values(view))

    def choose_double(self, view: MatchView) -> bool:
        view.validate_stakes()
        return (
            bool(stakes_of(view).payoffs["can_gain"][0, 0]) and self.judge_cube(view, True).double
        )

    def choose_take(self, view: MatchView) -> Answer:
        view.validate()
        if view.on_roll:  # my own double has been beavered
            taken = self._cube_values(view)[IF_UNAVAILABLE + 1]
            return Answer.TAKE if taken > -1 else Answer.DROP
        decision = self.judge_cube(view.flipped())
        if decision.beaver:
            return Answer.BEAVER
        return Answer.TAKE if decision.take else Answer.DROP

    def warm_up(self) -> None:
        self.choose_play(MatchView(length=5), Roll(2, 1))
        self.judge_cube(MatchView(length=5))

    def choose_resignation(self, view: MatchView) -> int:
        view.validate_stakes()
        return certain_loss(view.position)

    @cached_property
    def _searcher(self) -> Searcher:
        # A copy makes the evaluators, so that no reference cycle keeps their megabytes alive.
        return Searcher(copy(self)._make_evaluator)

    def _first_choice(self, view: MatchView, roll: Roll) -> Play:
        """Return the play at 1-ply, made wholly in compiled code."""
        view.validate()
        choose, memory = self._chooser
        memory[:LANES] = board_bytes(view.position)
        self.evaluator_for(view)
        choose(roll.first, roll.second, KERNEL_OWNER[view.owner])
        answer = bytes(memory)
        return play_from_bytes(answer[LANES : LANES + CODE_BYTES], answer)

    @cached_property
    def _chooser(self) -> tuple[Callable[[int, int, int], None], bytearray]:
        """The compiled `choose_one`, and the memory in which it takes and gives a board."""
        memory = bytearray(2 * LANES)
        rows = np.frombuffer(memory, np.int8).reshape(2, LANES)
        arrays = as_array(self.evaluator_for()), as_array(self._searcher.table), rows
        return partial(direct(choose_one, *arrays, 1, 1, 0), *arrays), memory

    @cached_property
    def _plays(self) -> Boards:
        return np.zeros((MAX_PLAYS, LANES), np.int8)

    def _candidates(self, view: MatchView, roll: Roll) -> Boards:
        """Return the board after each legal play; for a blocked turn, the board as it is."""
        view.validate()
        count = list_plays(to_boards([view.position]), roll.first, roll.second, self._plays)
        return self._plays[:count].copy()

    def _worth_accepting(self, view: MatchView, level: int) -> bool:
        """Tell whether a resignation is worth as much as playing on is expected to be."""
        view.validate_stakes()
        if level >= best_possible_win(view):
            return True
        on_roll = view if view.on_roll else view.flipped()
        expected = self.judge_cube(on_roll).equity * (1 if view.on_roll else -1)
        counted = 1 if view.jacoby and view.owner is Owner.CENTRE else level
        return bool(
            stakes_of(view).payoffs["wins"][0, 0, counted - 1] >= expected - _RESIGNATION_SLACK
        )
