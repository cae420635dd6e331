"""GNU Backgammon as a yardstick: asked in batches through its built-in Python, on one thread."""

import json
import os
import select
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from tdg_bots.bridges.gnubg import find_gnubg
from tdg_engine.formats import write_sgf
from tdg_engine.rules import BAR, OFF, MatchView, Owner, Position, Record, Roll, Step
from tdg_engine.rules.plays import after_step
from tdg_engine.runtime.errors import InputError

_LONGEST_WAIT = 3600  # seconds, for a whole batch
_OWNERS = {Owner.CENTRE: -1, Owner.ME: 0, Owner.OPPONENT: 1}
_BARE_ROLLOUT = [
    "set rng mersenne",
    "set seed 1",
    "set player 0 human",
    "set player 1 human",
    "new game",
    "set turn 1",
    *(
        f"set rollout {setting}"
        for setting in (
            "chequerplay plies 0",
            "chequerplay cubeful off",
            "cubeful off",
            "varredn off",
            "truncation enable off",
            "bearofftruncation exact off",
            "bearofftruncation onesided off",
            "later enable off",
        )
    ),
]


class GnubgPeer:
    """Plies are in our counting. Times are the processor seconds that gnubg itself took."""

    def __init__(self, requests: IO[str], replies: IO[str]) -> None:
        self._requests, self._replies = requests, replies

    def choose(
        self, questions: Sequence[tuple[Position, Roll]], ply: int
    ) -> tuple[list[Position], float]:
        """The position after each cubeless money play."""
        asked = [[*_view(MatchView(position)), roll.dice[:2]] for position, roll in questions]
        moves, seconds = self._ask(
            function="findbestmove", questions=asked, plies=ply - 1, cubeful=0
        )
        pairs = zip(questions, moves, strict=True)
        return [_after(position, move) for (position, _), move in pairs], seconds

    def cube_equities(self, views: Sequence[MatchView], ply: int) -> list[tuple[float, float]]:
        """No double, and double and take, where a pass is worth 1."""
        asked = [_view(view) for view in views]
        answers, _ = self._ask(function="cfevaluate", questions=asked, plies=ply - 1, cubeful=1)
        return [(answer[1], answer[2]) for answer in answers]

    def self_play_seconds(self, games: int, seed: int) -> float:
        """Cubeless games by the bare net, in gnubg's rollout loop.

        Give each call a new seed, or its cache answers for the games that it has seen.
        """
        commands = [*_BARE_ROLLOUT, f"set rollout trials {games}", f"set rollout seed {seed}"]
        return self._ask(commands=commands, timed_command="rollout")[1]

    def analyse(self, record: Record) -> tuple[dict[str, Any], float]:
        """At gnubg's default settings: `error_rates` by seat, and the `very_bad` decisions."""
        with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".sgf") as file:
            print(write_sgf(record), file=file, flush=True)
            commands = ["set threads 1", "set confirm new off", f'load match "{file.name}"']
            answers, seconds = self._ask(commands=commands, timed_command="analyse match")
        return answers[0], seconds

    def _ask(self, **request: Any) -> tuple[list[Any], float]:
        try:
            print(json.dumps(request), file=self._requests, flush=True)
            ready = select.select([self._replies], [], [], _LONGEST_WAIT)[0]
            reply = json.loads(self._replies.readline() if ready else "")
        except (BrokenPipeError, ValueError):
            raise InputError("gnubg gave no answer; it must be built with Python") from None
        return reply["answers"], reply["seconds"]


@contextmanager
def gnubg_peer() -> Iterator[GnubgPeer]:
    script = Path(__file__).with_name("inside_gnubg.py")
    command = [str(find_gnubg()), "--tty", "--quiet", "--no-rc", "--python", str(script)]
    reading, writing = os.pipe()
    with (
        os.fdopen(reading) as replies,
        subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            text=True,
            pass_fds=[writing],
            env=os.environ | {"TDG_REPLY_DESCRIPTOR": str(writing)},
        ) as process,
    ):
        os.close(writing)
        assert process.stdin
        try:
            yield GnubgPeer(process.stdin, replies)
        finally:
            process.kill()


def _view(view: MatchView) -> list[Any]:
    board = [view.position.theirs[1:], view.position.mine[1:]]
    return [board, [view.cube, _OWNERS[view.owner], view.length, view.score, int(view.crawford)]]


def _after(position: Position, move: list[int]) -> Position:
    for source, target in zip(move[::2], move[1::2], strict=True):
        if source > OFF:
            hit = target > OFF and position.theirs[BAR - target] == 1
            position = after_step(position, Step(source, max(target, OFF), hit))
    return position
