"""A training run: progress, a periodic score against Pubeval, checkpoints and resuming."""

import json
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from tdg_engine.evaluate.net import Net
from tdg_engine.evaluate.strength import against_pubeval
from tdg_engine.learn.recipes import Recipe, TdRecipe
from tdg_engine.learn.selfplay import DeepTrainer
from tdg_engine.learn.td import TdTrainer
from tdg_engine.learn.trainer import Trainer
from tdg_engine.runtime.archive import read_archive, write_archive
from tdg_engine.runtime.console import progress, say
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.versioned import damaged
from tdg_engine.runtime.workers import core_count

CHECKPOINT_VERSION = 1
CHECKPOINT_SECONDS = 120
_SCORES = 20  # in a run
_MOST_SCORE_GAMES = 10_000


class TrainingStoppedError(InputError):
    """A signal ended the run early, after a checkpoint."""


def checkpoint_path(out: Path) -> Path:
    return out.with_name(f"{out.stem}.checkpoint.npz")


def train(name: str, recipe: Recipe, seed: int, out: Path, workers: int | None = None) -> Net:
    """Train to the end and write `out`, going on from the checkpoint beside it if there is one.

    `about["curve"]` holds [games, points per game against Pubeval, 95% error] along the way,
    for the bare net.
    """
    method = "td" if isinstance(recipe, TdRecipe) else "minibatch"
    settings = json.loads(json.dumps({"method": method, **asdict(recipe)}))
    about = {"recipe": name, "settings": settings, "seed": seed, "seconds": 0.0, "curve": []}
    # The thread that hands out the work also fits the pruning net, which is light.
    with ThreadPoolExecutor(workers or core_count()) as pool, threadpool_limits(1):
        trainer: Trainer = (
            TdTrainer(recipe, seed)
            if isinstance(recipe, TdRecipe)
            else DeepTrainer(recipe, seed, pool)
        )
        if checkpoint_path(out).exists():
            about = _restore(trainer, checkpoint_path(out), about)
            say(f"Resuming {name} at {trainer.games:,} games.")
        else:
            _save(trainer, out, about)  # a folder that cannot be written should fail now
        _run(trainer, recipe.games, out, about)
    net = _net(trainer, about)
    net.save(out)
    checkpoint_path(out).unlink()
    return net


def _run(trainer: Trainer, games: int, out: Path, about: dict[str, Any]) -> None:
    saved = time.monotonic()
    with _stop_requests() as stop, progress(about["recipe"], games, trainer.games) as advance:
        while trainer.games < games:
            before, started = trainer.games, time.process_time()
            trainer.advance()
            about["seconds"] += time.process_time() - started
            advance(trainer.games - before)
            if trainer.games * _SCORES // games > before * _SCORES // games:
                sample = min(max(games // 100, 200), _MOST_SCORE_GAMES)
                score = against_pubeval(trainer.net(), sample, trainer.games, exact=False)
                about["curve"].append([trainer.games, *score])
                say(f"{trainer.games:>12,} games: {score} points per game against Pubeval")
            if stop.is_set() or time.monotonic() - saved > CHECKPOINT_SECONDS:
                _save(trainer, out, about)
                saved = time.monotonic()
            if stop.is_set():
                raise TrainingStoppedError(
                    f"stopped at {trainer.games:,} games; the same command resumes from there"
                )


def _net(trainer: Trainer, about: dict[str, Any]) -> Net:
    return replace(trainer.net(), about={**about, "games": trainer.games})


def _save(trainer: Trainer, out: Path, about: dict[str, Any]) -> None:
    header = {"about": about, "games": trainer.games}
    write_archive(checkpoint_path(out), "checkpoint", CHECKPOINT_VERSION, header, trainer.state())
    _net(trainer, about).save(out)


def _restore(trainer: Trainer, path: Path, wanted: dict[str, Any]) -> dict[str, Any]:
    header, arrays = read_archive(path, "checkpoint", CHECKPOINT_VERSION)
    try:
        about, trainer.games = dict(header["about"]), int(header["games"])
        saved = {"seed": about["seed"], **about["settings"]}
        # The number of games may change: the learning rate then follows the new length.
        for key, value in {"seed": wanted["seed"], **wanted["settings"]}.items():
            if key != "games" and saved.get(key) != value:
                raise InputError(
                    f"{path} is from a run with {key} {saved.get(key)}, not {value}; "
                    "repeat its options, or choose another --out"
                )
        for name, array in trainer.state().items():
            array[...] = arrays[name].reshape(array.shape)
    except InputError:
        raise
    except (KeyError, ValueError, TypeError) as error:
        raise damaged(path, f"{type(error).__name__} {error}") from None
    return about | {"settings": wanted["settings"]}


@contextmanager
def _stop_requests() -> Iterator[threading.Event]:
    """Ctrl-C and SIGTERM wait for the step in hand, so that the checkpoint is a whole one."""
    stop = threading.Event()
    in_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    usual = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
