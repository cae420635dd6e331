"""Training a Q net by PROBS, as `tdg-engine probs train` does."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from tdg_engine.learn.checkpoints import RunFiles
from tdg_engine.learn.history import TrainingProgress, TrainingRecord
from tdg_engine.learn.runs import Run
from tdg_engine.learn.settings import MAX_SEED, check_count, varied
from tdg_engine.probs.curve import ProbsPoint, measure
from tdg_engine.probs.dice_learner import DiceLearner
from tdg_engine.probs.games import GAMES
from tdg_engine.probs.learner import Learner
from tdg_engine.probs.q_file import save_q
from tdg_engine.probs.recipes import BACKGAMMON, RECIPES, ProbsRecipe, check_game
from tdg_engine.runtime.archive import Arrays
from tdg_engine.runtime.errors import InputError


@dataclass(frozen=True)
class ProbsResult:
    """This describes a finished Q net: its file, and what its training took."""

    path: Path
    games: int
    seconds: float  # of processor time
    curve: list[ProbsPoint] = field(repr=False)  # its scores against the baselines along the way


def train_probs(
    game: str,
    out: str | Path | None = None,
    *,
    seed: int = 1,
    overwrite: bool = False,
    on_progress: Callable[[TrainingProgress[ProbsPoint]], None] | None = None,
    **settings: Any,
) -> ProbsResult:
    """Train V and Q by self-play, write Q to `out` (by default probs-GAME.npz), and describe it.

    `game` is connect4, reversi, toguz or backgammon. Any other keyword, such as `iterations` or
    `expansions`, changes that setting of the game's recipe. It stops and resumes as `train` does.
    """
    check_game(game)
    seed = check_count("seed", seed, 0, MAX_SEED)
    changes = {key: value for key, value in settings.items() if value is not None}
    recipe = varied(RECIPES[game], changes)
    if recipe.rate == 0:
        raise InputError("rate must be above 0")
    if game == BACKGAMMON and recipe.depth != 1:
        raise InputError("backgammon's search has a depth limit of 1, which is 21 rolls ahead")
    files = RunFiles(Path(out or f"probs-{game}.npz"), "PROBS checkpoint")
    record = TrainingRecord[ProbsPoint](game, {}, seed, changed=sorted(changes))
    if checkpoint := files.open(TrainingRecord[ProbsPoint], overwrite):
        fixed = {key: value for key, value in asdict(recipe).items() if key != "iterations"}
        checkpoint.check_same_run(game, seed, fixed, changes)
        recipe = replace(checkpoint.recipe(ProbsRecipe), iterations=recipe.iterations)
        record = checkpoint.record
    record.settings = {"method": "probs", **asdict(recipe)}
    trainer, total = ProbsTrainer(game, recipe, seed), recipe.iterations * recipe.games
    run = Run(trainer, total, record, files, trainer.measure, trainer.save_net)
    run.finish(checkpoint, on_progress)
    return ProbsResult(files.out, record.games, record.seconds, record.curve)


class ProbsTrainer:
    """This trainer runs PROBS at one game, an iteration at a time."""

    def __init__(self, game: str, recipe: ProbsRecipe, seed: int) -> None:
        self.games = 0
        self._game, self._recipe, self._seed = game, recipe, seed
        self._generator = np.random.default_rng([seed, 0])
        self._learner = (
            DiceLearner(recipe, self._generator)
            if game == BACKGAMMON
            else Learner(GAMES[game], recipe, self._generator)
        )

    def advance(self) -> None:
        """Run one iteration, at a learning rate that falls over the run."""
        recipe, done = self._recipe, self.games // self._recipe.games
        self._generator = np.random.default_rng([self._seed, done + 1])
        self._learner.iterate(recipe.rate * (1 - done / recipe.iterations), self._generator)
        self.games += recipe.games

    def state(self) -> Arrays:
        """Return the live weights of V and Q, with their optimisers' averages."""
        return self._learner.v.optimiser.state("v") | self._learner.q.optimiser.state("q")

    def measure(self) -> ProbsPoint:
        """Return the next point of the learning curve."""
        return self.games // self._recipe.games, measure(self._game, self._learner, self._generator)

    def save_net(self, path: Path, about: dict[str, Any]) -> None:
        """Write Q. For backgammon that is an ordinary net file."""
        if isinstance(self._learner, DiceLearner):
            replace(self._learner.net(), about=about).save(path)
        else:
            save_q(path, self._game, self._learner.q.network, about)
