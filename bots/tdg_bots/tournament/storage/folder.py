"""A tournament's folder: its plan, copies of its nets, and a line for each finished batch."""

import fcntl
import json
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import IO, Any

from tdg_bots.tournament.schedule.plan import MatchResult, Plan, Venue
from tdg_engine import InputError
from tdg_engine.agents.specs import AgentSpec
from tdg_engine.runtime.folders import data_folder
from tdg_engine.runtime.settings import read_table
from tdg_engine.runtime.textfile import read_text

FOLDER_VERSION = 1
_PLAN, _BATCHES = "tournament.json", "batches.jsonl"
_SYNC_SECONDS = 1  # a killed process loses nothing; a power cut, at most this


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        if not (path / _PLAN).is_file():
            raise InputError(f"{path} is not a tournament's folder: it has no {_PLAN}")
        text = read_text(path / _PLAN)
        try:
            stored = json.loads(text)
            if stored["version"] > FOLDER_VERSION:
                raise InputError("it was made by a newer tdgammon; please upgrade")
            self.plan = read_table(Plan, stored["plan"], path)
            self.plan.check()
            self.venue = read_table(Venue, stored["venue"], path)
            self.specs = [
                AgentSpec(
                    spec["name"],
                    dict(spec["options"]),
                    spec["path"] and path.absolute() / spec["path"],
                )
                for spec in stored["agents"]
            ]
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(f"{path / _PLAN} cannot be read: {error}") from None
        self._log: IO[bytes] | None = None
        self._synced = time.monotonic()

    @classmethod
    def create(cls, plan: Plan, venue: Venue, specs: list[AgentSpec]) -> "Folder":
        """Nets are copied in, so that retraining one changes nothing here."""
        path = venue.out or _fresh_folder()
        refuse_if_used(path)
        path.mkdir(parents=True, exist_ok=True)
        agents = []
        for number, spec in enumerate(specs, 1):
            if spec.is_net:
                source, options = spec.net_file()
                spec = replace(spec, options=options, path=Path("nets", f"{number}.npz"))
                (path / "nets").mkdir(exist_ok=True)
                shutil.copyfile(source, path / "nets" / f"{number}.npz")
            agents.append(
                {"name": spec.name, "options": spec.options, "path": spec.path and str(spec.path)}
            )
        # A broker's URL may hold a password.
        kept = replace(venue, out=None, mqtt=None)
        stored = {
            "version": FOLDER_VERSION,
            "plan": _given(plan),
            "venue": _given(kept),
            "agents": agents,
        }
        with (path / f".{_PLAN}").open("x", encoding="utf-8") as draft:
            json.dump(stored, draft, indent=2)
            draft.flush()
            os.fsync(draft.fileno())
        (path / f".{_PLAN}").rename(path / _PLAN)
        return cls(path)

    def batches(self) -> Iterator[tuple[int, list[MatchResult]]]:
        """In the schedule's order. A line that a crash cut short counts as unplayed."""
        if not (self.path / _BATCHES).exists():
            return
        with (self.path / _BATCHES).open("rb") as file:
            places, place = {}, 0
            for line in file:
                if (start := re.match(rb"\s*\[([0-9]{1,12}),", line)) and line.rstrip().endswith(
                    b"]]]"
                ):
                    places[int(start[1])] = place
                place += len(line)
            for number in sorted(places):
                file.seek(places[number])
                try:
                    outcomes = [_outcome(row) for row in json.loads(file.readline())[1]]
                except (ValueError, TypeError, IndexError):
                    continue
                if number < self.plan.batch_count and len(outcomes) == len(
                    self.plan.batch(number).matches
                ):
                    yield number, outcomes

    def __enter__(self) -> "Folder":
        """For adding results, which one process at a time may do."""
        self._log = (self.path / _BATCHES).open("ab")
        try:
            fcntl.flock(self._log, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._log.close()
            raise InputError(f"the tournament in {self.path} is running already") from None
        if self._log.tell():
            self._log.write(b"\n")
        return self

    def __exit__(self, *_: object) -> None:
        assert self._log
        self._log.close()

    def add(self, number: int, outcomes: list[MatchResult]) -> None:
        assert self._log
        _, pairing, matches = self.plan.batch(number)
        for match, outcome in zip(matches, outcomes, strict=True) if self.plan.mat else ():
            if outcome.mat:
                self._write_mat(pairing, match, outcome.mat)
        rows = [outcome[: 6 if outcome.forfeit else 5] for outcome in outcomes]
        self._log.write(json.dumps([number, rows], separators=(",", ":")).encode() + b"\n")
        self._log.flush()
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._log.fileno())
            self._synced = time.monotonic()

    def _write_mat(self, pairing: int, match: int, text: str) -> None:
        names = [self.plan.labels[agent] for agent in self.plan.pairings[pairing]]
        first, second = (re.sub(r"[^A-Za-z0-9]+", "_", name)[-30:].strip("_") for name in names)
        (self.path / "matches").mkdir(exist_ok=True)
        name = f"{pairing + 1:02}-{first}-v-{second}-{match + 1:05}.mat"
        (self.path / "matches" / name).write_text(text, encoding="utf-8")


def refuse_if_used(path: Path) -> None:
    if (path / _PLAN).exists():
        raise InputError(f"{path} holds a tournament; resume it, or choose another --out")
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError(f"{path} is not an empty folder; choose another --out")


def _fresh_folder() -> Path:
    parent = data_folder() / "tournaments"
    parent.mkdir(parents=True, exist_ok=True)
    return Path(tempfile.mkdtemp(prefix=time.strftime("%Y-%m-%d-%H%M-"), dir=parent))


def _given(settings: Plan | Venue) -> dict[str, Any]:
    return {key: value for key, value in asdict(settings).items() if value is not None}


def _outcome(row: list[Any]) -> MatchResult:
    won, points, against, games, luck = map(int, row[:5])
    return MatchResult(int(won > 0), points, against, games, luck, "".join(row[5:6]))
