"""Training a backgammon net by one of the recipes, as `tdg-engine train` does."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from tdg_engine.agents.shipped import SHIPPED_NETS
from tdg_engine.agents.specs import find_net
from tdg_engine.evaluate.net import Net
from tdg_engine.evaluate.strength import against_pubeval
from tdg_engine.learn.checkpoints import Checkpoint, RunFiles
from tdg_engine.learn.history import CurvePoint, TrainingProgress, TrainingRecord
from tdg_engine.learn.recipes import RECIPES, DeepRecipe, Recipe, TdRecipe
from tdg_engine.learn.runs import Run
from tdg_engine.learn.selfplay import DeepTrainer
from tdg_engine.learn.settings import MAX_SEED, MAX_WORKERS, check_count, check_design, varied
from tdg_engine.learn.td import TdTrainer
from tdg_engine.runtime.errors import InputError, quoted
from tdg_engine.runtime.workers import core_count

# A point of the learning curve takes a hundredth of the run's games, within these bounds.
_FEWEST_SCORE_GAMES, _MOST_SCORE_GAMES = 200, 10_000


@dataclass(frozen=True)
class TrainingResult:
    """This describes a finished net and what its training took. `load_agent` takes its `path`."""

    path: Path
    games: int
    seconds: float  # of processor time
    curve: list[CurvePoint] = field(repr=False)  # its score against Pubeval along the way
    net: Net = field(repr=False)


def train(
    recipe: str = "tdg00",
    out: str | Path | None = None,
    *,
    games: int | None = None,
    hidden: int | Sequence[int] | None = None,
    start: str | Path | None = None,
    seed: int = 1,
    workers: int | None = None,
    overwrite: bool = False,
    on_progress: Callable[[TrainingProgress[CurvePoint]], None] | None = None,
    **settings: Any,
) -> TrainingResult:
    """Train a net by self-play, write it to `out` (by default RECIPE.npz), and describe it.

    `recipe` is the name of a shipped net, such as `tdg00`. `games`, `hidden` and any other keyword,
    such as `rate` or `trace_decay`, change that setting of the recipe. A deep recipe can go on from
    the weights of `start`, which is a shipped net or a file. `workers` is its number of threads.

    Ctrl-C raises `StoppedError` once a checkpoint is written, and the same call then resumes.
    Raises `InputError` for a setting that cannot be used, or if `out` exists without `overwrite`.
    """
    if recipe not in RECIPES:
        raise InputError(f"there is no recipe {quoted(recipe)}; choose from {', '.join(RECIPES)}")
    settings |= {"games": games, "hidden": hidden, "start": start and os.fspath(start)}
    changes = {key: value for key, value in settings.items() if value is not None}
    return train_recipe(
        recipe,
        RECIPES[recipe],
        changes,
        Path(out or f"{recipe}.npz"),
        seed=seed,
        workers=workers,
        overwrite=overwrite,
        on_progress=on_progress,
    )


def train_recipe(
    name: str,
    base: Recipe,
    changes: dict[str, Any],
    out: Path,
    *,
    seed: int = 1,
    workers: int | None = None,
    overwrite: bool = False,
    on_progress: Callable[[TrainingProgress[CurvePoint]], None] | None = None,
) -> TrainingResult:
    """Do what `train` does for any recipe, `base`, which the net's record will call `name`."""
    workers = min(core_count(), MAX_WORKERS) if workers is None else workers
    seed = check_count("seed", seed, 0, MAX_SEED)
    workers = check_count("workers", workers, 1, MAX_WORKERS)
    recipe, files = _varied(base, changes), RunFiles(out)
    parent = None
    if checkpoint := files.open(TrainingRecord[CurvePoint], overwrite):
        recipe, record = _resumed(checkpoint, name, recipe, seed, changes), checkpoint.record
        if (
            record.parent is None
            and isinstance(recipe, DeepRecipe)
            and recipe.start in SHIPPED_NETS
        ):
            record.parent = _load_parent(recipe.start).about  # Version 1 did not keep it.
    else:
        record = TrainingRecord[CurvePoint](name, {}, seed, changed=sorted(changes))
        if isinstance(recipe, DeepRecipe) and recipe.start:
            parent = _load_parent(recipe.start)
            recipe, record.parent = (
                _fitted_to(parent, recipe, "hidden" not in changes),
                parent.about,
            )
    teacher = None
    if isinstance(recipe, DeepRecipe) and recipe.is_taught_after(record.games):
        teacher = _load_parent(recipe.teacher)
        record.parent = teacher.about
    method = "td" if isinstance(recipe, TdRecipe) else "minibatch"
    record.settings = {"method": method, **asdict(recipe)}
    sample = min(max(recipe.games // 100, _FEWEST_SCORE_GAMES), _MOST_SCORE_GAMES)

    def measure() -> CurvePoint:
        score = against_pubeval(trainer.net(), sample, trainer.games, exact=False)
        return CurvePoint(trainer.games, *score)

    def save_net(path: Path, about: dict[str, Any]) -> None:
        replace(trainer.net(), about=about).save(path)

    with ThreadPoolExecutor(workers) as pool:
        trainer = (
            TdTrainer(recipe, seed)
            if isinstance(recipe, TdRecipe)
            else DeepTrainer(recipe, seed, pool, parent, teacher)
        )
        Run(trainer, recipe.games, record, files, measure, save_net).finish(checkpoint, on_progress)
    return TrainingResult(out, record.games, record.seconds, record.curve, Net.load(out))


def _varied(base: Recipe, changes: dict[str, Any]) -> Recipe:
    """Return `base` with `changes`, refusing those that its kind of net cannot have."""
    if isinstance(base, TdRecipe):
        if "start" in changes:
            raise InputError("the papers' nets start from random weights; use tdg50 to train on")
        if isinstance(hidden := changes.get("hidden"), list | tuple):
            if len(hidden) != 1:
                raise InputError("the papers' nets have one hidden layer; use tdg40 for more")
            changes = changes | {"hidden": hidden[0]}
    recipe = varied(base, changes)
    check_design(recipe)
    return recipe


def _resumed(
    checkpoint: Checkpoint[CurvePoint], name: str, wanted: Recipe, seed: int, changed: Iterable[str]
) -> Recipe:
    """Return the checkpoint's own recipe, if its run is the `wanted` one.

    The number of games may change, and the learning rate then falls over the new length.
    """
    settings = asdict(wanted)
    del settings["games"]
    checkpoint.check_same_run(name, seed, settings, changed)
    recipe = replace(checkpoint.recipe(type(wanted)), games=wanted.games)
    check_design(recipe)
    return recipe


def _load_parent(start: str) -> Net:
    parent = Net.load(find_net(start))
    if parent.activation == "sigmoid":
        raise InputError(f"{start} is a net of the papers' design; choose a deep one, like tdg40")
    return parent


def _fitted_to(parent: Net, recipe: DeepRecipe, keeps_size: bool) -> DeepRecipe:
    """Return `recipe` with the settings that follow from the net that it starts from."""
    return replace(
        recipe,
        encoding=parent.encoding,
        activation=parent.activation,
        teacher="",
        teacher_games=0,
        hidden=tuple(parent.hidden) if keeps_size else recipe.hidden,
        pruner=len(parent.pruner[0][1]) if parent.pruner else recipe.pruner,
    )
