"""Giving TD(lambda) the processor time that a PROBS run took, so that the two can be compared."""

import time
from collections.abc import Callable
from dataclasses import replace

from tdg_engine.evaluate.net import Net
from tdg_engine.learn import recipes
from tdg_engine.learn.td import TdTrainer
from tdg_engine.probs.recipes import BACKGAMMON, RECIPES
from tdg_engine.probs.training import ProbsTrainer

_TD_RECIPE = "tdg10"  # its features are those that the PROBS nets see


def compile_probs() -> None:
    """Run a tiny iteration, so that compiling is not counted as part of the next run's time."""
    ProbsTrainer(BACKGAMMON, replace(RECIPES[BACKGAMMON], games=2), seed=0).advance()


def td_in_the_same_time(
    seconds: float, seed: int, advance: Callable[[int], None]
) -> tuple[Net, int, float]:
    """Train by TD for about so many seconds, and return the net, its games and the time taken.

    `advance` is told of each whole second that passes.
    """
    recipe = recipes.RECIPES[_TD_RECIPE]
    assert isinstance(recipe, recipes.TdRecipe)
    TdTrainer(replace(recipe, games=1), seed).advance()  # Compiling is not counted either.
    trainer, started, spent = TdTrainer(recipe, seed), time.process_time(), 0.0
    while trainer.games < trainer.recipe.games:
        trainer.advance()
        before, spent = spent, time.process_time() - started
        advance(int(spent) - int(before))
        # The learning rate falls over the whole run, so its length is estimated after every step.
        trainer.recipe = replace(recipe, games=round(trainer.games * seconds / spent))
    return trainer.net(), trainer.games, spent
