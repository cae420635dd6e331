"""A PROBS run: iterations, a learning curve, and a checkpoint to resume from."""

import math
import time
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from tdg_engine.evaluate.net import Net
from tdg_engine.learn.recipes import RECIPES, TdRecipe
from tdg_engine.learn.runs import checkpoint_path
from tdg_engine.learn.td import TdTrainer
from tdg_engine.probs.dice_learner import DiceLearner
from tdg_engine.probs.games import GAMES
from tdg_engine.probs.learner import Learner
from tdg_engine.probs.progress import measure, plot_curve
from tdg_engine.probs.q_file import save_q
from tdg_engine.probs.recipes import BACKGAMMON, ProbsRecipe
from tdg_engine.runtime.archive import read_archive, write_archive
from tdg_engine.runtime.console import progress, say
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.versioned import damaged

CHECKPOINT_VERSION = 1
_KIND = "PROBS checkpoint"
_MEASURES = 20  # in a run


def train(name: str, recipe: ProbsRecipe, seed: int, out: Path) -> dict[str, Any]:
    """Write Q to `out`, and its curve beside it. Returns what the file records about itself."""
    generator = np.random.default_rng([seed, 0])
    learner = (
        DiceLearner(recipe, generator)
        if name == BACKGAMMON
        else Learner(GAMES[name], recipe, generator)
    )
    settings = {"method": "probs", **asdict(recipe)}
    about: dict[str, Any] = {"recipe": name, "settings": settings, "seed": seed}
    about = _restored(learner, checkpoint_path(out), about)
    done, total = about["games"] // recipe.games, recipe.iterations
    with threadpool_limits(1), progress(name, total, done) as advance:
        for iteration in range(done + 1, total + 1):
            write_archive(checkpoint_path(out), _KIND, CHECKPOINT_VERSION, about, learner.state())
            generator, started = np.random.default_rng([seed, iteration]), time.process_time()
            learner.iterate(recipe.rate * (1 - (iteration - 1) / total), generator)
            about["seconds"] += time.process_time() - started
            about["games"] += recipe.games
            if (
                iteration == 1
                or iteration * _MEASURES // total > (iteration - 1) * _MEASURES // total
            ):
                measures = measure(name, learner, generator)
                about["curve"].append([iteration, measures])
                figures = (f"{rival} {score.mean:.4g}" for rival, score in measures.items())
                say(f"iteration {iteration}: {', '.join(figures)}")
            advance(1)
    if isinstance(learner, DiceLearner):
        replace(learner.net(), about=about).save(out)
    else:
        save_q(out, name, learner.q.network, about)
    checkpoint_path(out).unlink()
    if plot_curve(name, about["curve"], out.with_suffix(".png")):
        say(f"Wrote {out.with_suffix('.png')}")
    return about


def td_in_the_same_time(seconds: float, seed: int) -> tuple[Net, int, float]:
    """`tdg21`'s recipe with as many games as fit. Returns the net, its games and the time taken."""
    recipe = RECIPES["tdg21"]
    assert isinstance(recipe, TdRecipe)
    TdTrainer(replace(recipe, games=1), seed).advance()  # compile
    trainer, started, spent = TdTrainer(recipe, seed), time.process_time(), 0.0
    with progress("TD seconds", math.ceil(seconds)) as advance:
        while trainer.games < trainer.recipe.games:
            trainer.advance()
            before, spent = spent, time.process_time() - started
            advance(int(spent) - int(before))
            # The learning rate falls over the whole run, so its length is foreseen again and again.
            trainer.recipe = replace(recipe, games=round(trainer.games * seconds / spent))
    return trainer.net(), trainer.games, spent


def _restored(learner: Learner | DiceLearner, path: Path, wanted: dict[str, Any]) -> dict[str, Any]:
    if not path.exists():
        return wanted | {"games": 0, "seconds": 0.0, "curve": []}
    header, arrays = read_archive(path, _KIND, CHECKPOINT_VERSION)
    if any(header.get(key) != value for key, value in wanted.items()):
        raise InputError(
            f"{path} is from a run with other options; repeat them, or choose another --out"
        )
    try:
        for key, array in learner.state().items():
            array[...] = arrays[key].reshape(array.shape)
        kept = {
            "games": int(header["games"]),
            "seconds": float(header["seconds"]),
            "curve": list(header["curve"]),
        }
    except (KeyError, ValueError, TypeError) as error:
        raise damaged(path, f"{type(error).__name__} {error}") from None
    say(f"Resuming at {kept['games']:,} games.")
    return wanted | kept
