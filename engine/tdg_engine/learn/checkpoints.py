"""The files of a training run: its checkpoint, its unfinished net, and its final net."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from tdg_engine.learn.history import Point, TrainingRecord
from tdg_engine.runtime.archive import Arrays, read_archive, write_archive
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.settings import read_table
from tdg_engine.runtime.versioned import convert_stored, damaged

CHECKPOINT_VERSION = 2

_Recipe = TypeVar("_Recipe")


@dataclass(frozen=True)
class Checkpoint(Generic[Point]):
    """A checkpoint holds all that an interrupted run needs to go on, as it was read from `path`."""

    path: Path
    record: TrainingRecord[Point]
    arrays: Arrays

    def recipe(self, kind: type[_Recipe]) -> _Recipe:
        """Return the run's own settings, which need not be those that its recipe has today."""
        settings = {key: value for key, value in self.record.settings.items() if key != "method"}
        try:
            return read_table(kind, settings, Path())
        except InputError as error:
            raise damaged(self.path, str(error)) from None

    def check_same_run(
        self, recipe: str, seed: int, settings: Mapping[str, Any], changed: Iterable[str]
    ) -> None:
        """Refuse to go on with a run that was asked for with another recipe, seed or settings.

        Of `settings`, only those count that were chosen then or are `changed` now. So a run
        survives an upgrade of tdgammon that alters its recipe.
        """
        record = self.record
        chosen = {key: settings[key] for key in (*record.changed, *changed) if key in settings}
        stored = {**record.settings, "recipe": record.recipe, "seed": record.seed}
        for key, wanted in {"recipe": recipe, "seed": seed, **chosen}.items():
            if _in_words(stored.get(key)) != _in_words(wanted):
                raise InputError(
                    f"{self.path} is from a run with {key} {_in_words(stored.get(key))}, not "
                    f"{_in_words(wanted)}; repeat its options, choose another --out, or delete it"
                )

    def restore(self, state: Arrays) -> None:
        """Copy the stored arrays into a trainer's live ones."""
        for name, array in state.items():
            stored = self.arrays.get(name)
            if stored is None or (stored.size, stored.dtype) != (array.size, array.dtype):
                raise damaged(self.path, f"its array {name} is missing or does not fit")
            array[...] = stored.reshape(array.shape)  # Version 1 kept pairs of boards as rows.


@dataclass(frozen=True)
class RunFiles:
    """These are the names of a run's files, which all follow from `out`, the name of its net.

    The net is written to `out` only once it is finished or stopped. Until then it is `partial_net`,
    so that it neither replaces a good net nor passes for one.
    """

    out: Path
    kind: str = "checkpoint"  # the name of the checkpoint's format

    @property
    def checkpoint(self) -> Path:
        return self.out.with_name(f"{self.out.stem}.checkpoint.npz")

    @property
    def partial_net(self) -> Path:
        return self.out.with_name(f"{self.out.stem}.partial.npz")

    def open(
        self, record_type: type[TrainingRecord[Point]], overwrite: bool
    ) -> Checkpoint[Point] | None:
        """Return the checkpoint to go on from, or None if the run is a new one.

        A new run may replace an existing net only if `overwrite` is true.
        """
        if self.out.is_dir():
            raise InputError(f"{self.out} is a folder; name a file for the net")
        if self.checkpoint.exists():
            header, arrays = read_archive(self.checkpoint, self.kind, CHECKPOINT_VERSION)
            record = convert_stored(self.checkpoint, _upgraded(header), record_type)
            if record.games:
                return Checkpoint(self.checkpoint, record, arrays)
        if self.out.exists() and not overwrite:
            raise InputError(f"{self.out} exists; choose another --out, or give --overwrite")
        return None

    def write_checkpoint(self, record: TrainingRecord[Point], state: Arrays) -> None:
        write_archive(self.checkpoint, self.kind, CHECKPOINT_VERSION, record.as_about(), state)


def _upgraded(header: dict[str, Any]) -> dict[str, Any]:
    """Bring a header of version 1 up to date. PROBS's already had today's form."""
    if header["version"] == 1 and isinstance(header.get("about"), dict):
        header = header["about"] | header
        settings = header.get("settings")
        if isinstance(settings, dict) and "toll" in settings:
            settings["activity_penalty"] = settings.pop("toll")
    return header


def _in_words(setting: object) -> str:
    """Write a setting as its option would be typed."""
    if isinstance(setting, list | tuple):
        return ",".join(map(str, setting))
    return str(setting) if setting not in (None, "") else "none"
