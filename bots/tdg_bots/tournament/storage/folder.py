"""A tournament's folder: its plan and entrants, and the files that its matches leave."""

import hashlib
import re
import shutil
import tempfile
import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import msgspec

from tdg_bots.tournament.entrants.entrant import Entrant, file_hash
from tdg_bots.tournament.schedule.batches import Batch
from tdg_bots.tournament.schedule.match_result import Details, Fault, MatchResult
from tdg_bots.tournament.schedule.plan import Plan, Venue
from tdg_engine import InputError, MatchView
from tdg_engine.agents.specs import AgentSpec
from tdg_engine.runtime.console import printable
from tdg_engine.runtime.folders import data_folder
from tdg_engine.runtime.version import __version__
from tdg_engine.runtime.versioned import damaged, read_versioned_json, write_versioned_json

FOLDER_VERSION = 2  # Version 1 has no hashes, and is otherwise a part of this one.
MAX_FORFEIT_FILES = 1000

_PLAN_FILE = "tournament.json"


class _StoredAgent(msgspec.Struct):
    name: str
    options: dict[str, str]
    path: str | None  # relative for a copy in the folder, as are the keys of `files`
    hash: str = ""  # of all its files, for people to compare
    files: dict[str, str] = {}
    has_cube: bool = True
    answers_doubles: bool = True


class _Stored(msgspec.Struct):
    plan: Plan
    venue: Venue
    agents: list[_StoredAgent]
    changes: list[str] = []


@dataclass
class Folder:
    """The folder at `path`. `changes` tell of agents that were edited in mid-tournament."""

    path: Path
    plan: Plan
    venue: Venue
    entrants: list[Entrant]
    changes: list[str]

    @classmethod
    def open(cls, path: Path) -> "Folder":
        """Read a folder that this release or an earlier one has made."""
        file = path / _PLAN_FILE
        if not file.is_file():
            raise InputError(f"{path} is not a tournament's folder: it has no {_PLAN_FILE}")
        stored = read_versioned_json(file, "tournament", FOLDER_VERSION, _Stored)
        try:
            stored.plan.check()
        except InputError as error:
            raise damaged(file, str(error)) from None
        if len(stored.agents) != len(stored.plan.agents):
            raise damaged(file, "its two lists of agents differ")
        entrants = [_loaded(agent, path.absolute()) for agent in stored.agents]
        return cls(path, stored.plan, stored.venue, entrants, stored.changes)

    @classmethod
    def create(cls, plan: Plan, venue: Venue, entrants: list[Entrant]) -> "Folder":
        """Make a new folder. Nets and objects are copied in, so later training changes nothing."""
        path = venue.out or _fresh_folder()
        refuse_if_used(path)
        path.mkdir(parents=True, exist_ok=True)
        kept = [_copied(one, number, path.absolute()) for number, one in enumerate(entrants, 1)]
        # A broker's URL may hold a password.
        folder = cls(path, plan, replace(venue, out=None, mqtt=None, debug=False), kept, [])
        folder.save()
        return folder

    def save(self) -> None:
        content = {
            "tdgammon": __version__,
            "plan": _given(self.plan),
            "venue": _given(self.venue),
            "agents": [_stored(entrant, self.path.absolute()) for entrant in self.entrants],
            "changes": self.changes,
        }
        write_versioned_json(self.path / _PLAN_FILE, FOLDER_VERSION, content)

    def keep_texts(self, batch: Batch, results: list[MatchResult]) -> list[MatchResult]:
        """Write a batch's match files and forfeit reports, and return its results without them."""
        return [
            self._keep_text(batch, match, result, result.details) if result.details else result
            for match, result in zip(batch.matches, results, strict=True)
        ]

    def write_forfeit(self, batch: Batch, match: int, result: MatchResult) -> Path:
        """Write what is known of a forfeit, unless there are too many, and return the file."""
        file = self._file_for("forfeits", batch, match, ".txt")
        if sum(1 for _ in file.parent.iterdir()) < MAX_FORFEIT_FILES:
            loser, winner = (
                self.plan.labels[batch.agents[at]] for at in (result.won, 1 - result.won)
            )
            heading = f"{loser} forfeited match {match + 1} against {winner}: {result.forfeit}"
            fault = (result.details and result.details.fault) or Fault()
            lines = "\n\n".join([heading, *_described(fault)]).split("\n")
            file.write_text("\n".join(map(printable, lines)) + "\n", encoding="utf-8")
        return file

    def _keep_text(
        self, batch: Batch, match: int, result: MatchResult, details: Details
    ) -> MatchResult:
        if details.mat:
            self._file_for("matches", batch, match, ".mat").write_text(details.mat, "utf-8")
        if result.forfeit:
            self.write_forfeit(batch, match, result)
        fault = details.fault and msgspec.structs.replace(details.fault, traceback="")
        details = msgspec.structs.replace(details, mat="", fault=fault)
        return msgspec.structs.replace(result, details=details)

    def _file_for(self, subfolder: str, batch: Batch, match: int, suffix: str) -> Path:
        names = [self.plan.labels[agent] for agent in batch.agents]
        first, second = (re.sub(r"[^A-Za-z0-9]+", "_", name)[-30:].strip("_") for name in names)
        (self.path / subfolder).mkdir(exist_ok=True)
        name = f"{batch.pairing + 1:02}-{first}-v-{second}-{match + 1:05}{suffix}"
        return self.path / subfolder / name


def refuse_if_used(path: Path) -> None:
    """Raise `InputError` unless a new tournament can have this folder to itself."""
    if (path / _PLAN_FILE).exists():
        raise InputError(f"{path} holds a tournament; resume it, or choose another --out")
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError(f"{path} is not an empty folder; choose another --out")


def _described(fault: Fault) -> list[str]:
    paragraphs = []
    if fault.position:
        roll = fault.roll or "none yet"
        board = MatchView.from_id(fault.position)
        paragraphs += [f"Position ID: {fault.position}\nRoll: {roll}", str(board).rstrip()]
    return [*paragraphs, fault.traceback.rstrip()] if fault.traceback else paragraphs


def _copied(entrant: Entrant, number: int, folder: Path) -> Entrant:
    """Copy a net or a pickled object into `folder`, and return the entrant that uses the copy."""
    spec = entrant.spec
    if spec.is_net:
        (source, options), copy = spec.net_file(), folder / "nets" / f"{number}.npz"
    elif spec.is_pickled and spec.path:
        source, options, copy = spec.path, spec.options, folder / "objects" / f"{number}.pickle"
    else:
        return entrant
    copy.parent.mkdir(exist_ok=True)
    shutil.copyfile(source, copy)
    others = {} if spec.is_net else dict(entrant.files)
    others.pop(str(source), None)
    files = {str(copy): file_hash(copy)} | others
    return replace(entrant, spec=replace(spec, options=options, path=copy), files=files)


def _stored(entrant: Entrant, folder: Path) -> _StoredAgent:
    def portable(path: Path) -> str:
        return str(path.relative_to(folder) if path.is_relative_to(folder) else path)

    spec, hashes = entrant.spec, "".join(sorted(entrant.files.values()))
    return _StoredAgent(
        spec.name,
        spec.options,
        portable(spec.path) if spec.path else None,
        hashlib.sha256(hashes.encode()).hexdigest() if hashes else "",
        {portable(Path(file)): known for file, known in entrant.files.items()},
        entrant.has_cube,
        entrant.answers_doubles,
    )


def _loaded(agent: _StoredAgent, folder: Path) -> Entrant:
    spec = AgentSpec(agent.name, agent.options, folder / agent.path if agent.path else None)
    files = {str(folder / file): known for file, known in agent.files.items()}
    return Entrant(spec, files, agent.has_cube, agent.answers_doubles)


def _fresh_folder() -> Path:
    parent = data_folder() / "tournaments"
    parent.mkdir(parents=True, exist_ok=True)
    return Path(tempfile.mkdtemp(prefix=time.strftime("%Y-%m-%d-%H%M-"), dir=parent))


def _given(settings: Plan | Venue) -> dict[str, Any]:
    return {key: value for key, value in asdict(settings).items() if value is not None}
