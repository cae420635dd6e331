"""What the deep nets learn from: self-play games with every roll backed up."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdg_engine.evaluate.bearoff import bearoff_table
from tdg_engine.evaluate.evaluators import load_net, plain_evaluator
from tdg_engine.evaluate.match_equity import stakes_of
from tdg_engine.evaluate.net import Floats, Net
from tdg_engine.kernels import backups
from tdg_engine.kernels.board import LANES, Boards
from tdg_engine.kernels.evaluator import FIVE_OUTPUTS
from tdg_engine.kernels.forward import OUTPUTS
from tdg_engine.learn.losses import MONEY_WEIGHTS
from tdg_engine.learn.recipes import DeepRecipe
from tdg_engine.rules import MatchView

GAMES_IN_BATCH = 64
_BOARDS_PER_PRUNER_ROLL = 6


class Experience(NamedTuple):
    """This is what a `SelfPlayBatch` found in some turns of its games."""

    pairs: Boards  # (n, 2, LANES): a play that was made, and a rival
    targets: Floats  # (n, 2, TARGET_SIZE)
    games: int  # that ended
    # For the pruning net: all the plays of some rolls, where each roll's plays end, their equities.
    rivals: Boards
    rival_ends: NDArray[np.int64]
    rival_equities: NDArray[np.float64]


class SelfPlayBatch:
    """A batch is GAMES_IN_BATCH games that one thread plays side by side, some turns at a time."""

    def __init__(self, recipe: DeepRecipe, starts: Boards, generator: np.random.Generator) -> None:
        self._recipe, self._starts = recipe, starts
        self.pairs = np.repeat(generator.choice(starts, GAMES_IN_BATCH)[:, None], 2, axis=1)
        self._evaluator = plain_evaluator(FIVE_OUTPUTS)
        # The cube outputs do not know the score, so lopsided scores would bias them for all others.
        self._money = stakes_of(MatchView()).payoffs
        if recipe.cube_weight:  # plays are still chosen without the cube, but it is now valued
            self._evaluator["payoffs"] = stakes_of(MatchView(cubeless=True)).payoffs
            self._evaluator["is_cubeless_money"] = False

    def play(
        self, net: Net, turns: int, trace_decay: float, generator: np.random.Generator
    ) -> Experience:
        """Let `net` play `turns` turns of each game, starting new games as old ones end."""
        load_net(self._evaluator, net)
        recipe, pairs = self._recipe, self.pairs
        boards = np.zeros((turns, *pairs.shape), np.int8)
        targets = np.zeros((turns, GAMES_IN_BATCH, 2, backups.TARGET_SIZE), np.float32)
        expected = np.zeros((turns, GAMES_IN_BATCH, OUTPUTS), np.float32)
        ended = np.zeros((turns, GAMES_IN_BATCH), np.bool_)
        chances = targets[..., :OUTPUTS]
        for turn, seed in enumerate(generator.integers(2**62, size=turns)):
            boards[turn] = pairs
            ended[turn] = backups.play_turn(
                self._evaluator,
                bearoff_table(),
                self._money,
                seed,
                recipe.exploration,
                recipe.race_stop,
                pairs,
                targets[turn],
                expected[turn],
            )
            fresh = generator.choice(self._starts, ended[turn].sum())
            if turn and len(fresh) and generator.random() < recipe.revisits * len(fresh):
                errors = (chances[turn, :, 0] - expected[turn - 1]) @ MONEY_WEIGHTS
                errors[ended[turn - 1]] = 0
                fresh[0] = boards[turn, np.abs(errors).argmax(), 0]
            pairs[ended[turn]] = fresh[:, None]
        _add_later_errors(chances, expected, ended, trace_decay)
        return Experience(
            boards.reshape(-1, 2, LANES),
            targets.reshape(-1, 2, backups.TARGET_SIZE),
            int(ended.sum()),
            *self._rivals(boards, generator),
        )

    def _rivals(
        self, boards: Boards, generator: np.random.Generator
    ) -> tuple[Boards, NDArray[np.int64], NDArray[np.float64]]:
        """Return all the plays of some rolls, where each roll's plays end, and their equities."""
        sample = boards.reshape(-1, LANES)[::_BOARDS_PER_PRUNER_ROLL].copy()
        rivals = np.zeros((len(sample) * backups.MOST_RIVALS, LANES), np.int8)
        equities, ends = np.zeros(len(rivals)), np.zeros(len(sample) + 1, np.int64)
        seed = int(generator.integers(2**62))
        rolls = backups.list_rivals(
            self._evaluator, bearoff_table(), sample, seed, rivals, equities, ends
        )
        return rivals[: ends[rolls]], ends[: rolls + 1], equities[: ends[rolls]]


def _add_later_errors(
    targets: Floats, expected: Floats, ended: NDArray[np.bool_], trace_decay: float
) -> None:
    """Make one-turn backups into lambda-returns from which each roll's luck is absent.

    The rival, which was not played on, gets the same correction as the play that was made.
    """
    for turn in reversed(range(len(targets) - 1)):
        error = targets[turn + 1, :, 0] - expected[turn]
        error[ended[turn]] = 0
        seen_by_other = error[:, [0, 3, 4, 1, 2]] * [-1, 1, 1, 1, 1]
        targets[turn] += trace_decay * seen_by_other[:, None]
    np.clip(targets, 0, 1, out=targets)
