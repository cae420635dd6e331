"""Reading the files of positions that other programs have judged. No net may train on them."""

from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple, TypeVar

import msgspec

from tdg_engine.agents.ranking import Probabilities
from tdg_engine.formats import parse_id, parse_position_id
from tdg_engine.rules import MatchView, Position, Roll
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.textfile import read_text

Row = TypeVar("Row")
Labelled = TypeVar("Labelled")

_MAX_BYTES = 64 << 20
_HARD_LEVELS = ("roller", "rollout")


class LabelledPlay(NamedTuple):
    """This is a cubeless money play, with the loss of each position it can reach, if known."""

    position: Position
    roll: Roll
    losses: dict[Position, float]


class JudgedDecision(NamedTuple):
    """This is a play or cube decision from a real match, with eXtreme Gammon's verdict on it."""

    view: MatchView
    roll: Roll | None
    is_hard: bool  # XG needed a rollout
    losses: dict[Position, float]  # of the plays that XG listed
    cube: tuple[float, float, float]  # no double, double and take, double and pass
    was_doubled: bool  # so the take counts as a decision too

    def loss_of(self, result: Position) -> float:
        """Return what a play loses. One that XG did not list costs the median of those it did."""
        return self.losses[result] if result in self.losses else median(self.losses.values())


class RolledOutPosition(NamedTuple):
    """This is a position with its rolled-out cubeless equity, for the player on roll."""

    position: Position
    equity: float


class _PlayRow(msgspec.Struct):
    position: str
    dice: tuple[int, int]
    plays: dict[str, float]


class _JudgedRow(msgspec.Struct):
    id: str
    level: str
    plays: dict[str, float] = {}
    cube: tuple[float, float, float] | None = None
    offered: bool = False


class _RolledOutRow(msgspec.Struct):
    position: str
    probabilities: tuple[float, float, float, float, float]


def read_plays(path: Path) -> list[LabelledPlay]:
    """Read JSON lines with `position`, `dice`, and `plays` from Position IDs to equities."""

    def labelled(row: _PlayRow) -> LabelledPlay:
        best = max(row.plays.values())
        losses = {_after(play): best - equity for play, equity in row.plays.items()}
        return LabelledPlay(parse_position_id(row.position), Roll(*row.dice), losses)

    return _read_lines(path, _PlayRow, labelled)


def read_judged_decisions(path: Path) -> list[JudgedDecision]:
    """Read JSON lines with an XGID in `id`, a `level`, and either `plays` with losses or `cube`."""

    def judged(row: _JudgedRow) -> JudgedDecision:
        found = parse_id(row.id)
        if not (row.plays if found.roll else row.cube):
            raise ValueError("it has no verdict")
        losses = {_after(play): loss for play, loss in row.plays.items()}
        is_hard, cube = row.level.startswith(_HARD_LEVELS), row.cube or (0.0, 0.0, 0.0)
        return JudgedDecision(found.view, found.roll, is_hard, losses, cube, row.offered)

    return _read_lines(path, _JudgedRow, judged)


def read_rolled_out_positions(path: Path) -> list[RolledOutPosition]:
    """Read JSON lines with a `position` and its five `probabilities`."""

    def rolled_out(row: _RolledOutRow) -> RolledOutPosition:
        equity = Probabilities(*row.probabilities).equity
        return RolledOutPosition(parse_position_id(row.position), equity)

    return _read_lines(path, _RolledOutRow, rolled_out)


def _after(position_id: str) -> Position:
    """The files give the position after a play with the opponent on roll."""
    return parse_position_id(position_id).flipped()


def _read_lines(path: Path, kind: type[Row], convert: Callable[[Row], Labelled]) -> list[Labelled]:
    rows = []
    for number, line in enumerate(read_text(path, _MAX_BYTES).splitlines(), 1):
        try:
            if line.strip():
                rows.append(convert(msgspec.json.decode(line, type=kind)))
        except (ValueError, msgspec.DecodeError) as error:
            raise InputError(f"{path}, line {number}: not a labelled position ({error})") from None
    if len(rows) < 2:
        raise InputError(f"{path} holds fewer than two positions")
    return rows
