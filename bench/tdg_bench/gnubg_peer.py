"""GNU Backgammon as a yardstick: asked in batches through its built-in Python, on one thread."""

import json
import os
import select
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from tdg_bots.bridges.gnubg import find_gnubg
from tdg_engine.formats import write_sgf
from tdg_engine.rules import BAR, OFF, MatchView, Owner, Position, Record, Roll, Step
from tdg_engine.rules.plays import after_step
from tdg_engine.runtime.children import Child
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
    """This is a running gnubg. Plies are in our counting, and times are its processor seconds."""

    def __init__(self, requests: IO[bytes], replies: IO[str]) -> None:
        self._requests, self._replies = requests, replies

    def choose(
        self, questions: Sequence[tuple[Position, Roll]], ply: int
    ) -> tuple[list[Position], float]:
        """Return the position after each cubeless money play, and the time for all."""
        asked = [[*_view(MatchView(position)), roll.dice[:2]] for position, roll in questions]
        moves, seconds = self._ask(
            function="findbestmove", questions=asked, plies=ply - 1, cubeful=0
        )
        pairs = zip(questions, moves, strict=True)
        return [_after(position, move) for (position, _), move in pairs], seconds

    def cube_equities(self, views: Sequence[MatchView], ply: int) -> list[tuple[float, float]]:
        """Return the equities of no double and of double and take, where a pass is worth 1."""
        asked = [_view(view) for view in views]
        answers, _ = self._ask(function="cfevaluate", questions=asked, plies=ply - 1, cubeful=1)
        return [(answer[1], answer[2]) for answer in answers]

    def self_play_seconds(self, games: int, seed: int) -> float:
        """Return the time for cubeless games by the bare net, in gnubg's rollout loop.

        Give each call a new seed, or its cache answers for the games that it has seen.
        """
        commands = [*_BARE_ROLLOUT, f"set rollout trials {games}", f"set rollout seed {seed}"]
        return self._ask(commands=commands, timed_command="rollout")[1]

    def analyse(self, record: Record) -> tuple[dict[str, Any], float]:
        """Return `error_rates` by seat and the `very_bad` decisions, at gnubg's defaults."""
        with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".sgf") as file:
            print(write_sgf(record), file=file, flush=True)
            commands = ["set threads 1", "set confirm new off", f'load match "{file.name}"']
            answers, seconds = self._ask(commands=commands, timed_command="analyse match")
        return answers[0], seconds

    def _ask(self, **request: Any) -> tuple[list[Any], float]:
        try:
            self._requests.write(json.dumps(request).encode() + b"\n")
            self._requests.flush()
            ready = select.select([self._replies], [], [], _LONGEST_WAIT)[0]
            reply = json.loads(self._replies.readline() if ready else "")
        except (BrokenPipeError, ValueError):
            raise InputError("gnubg gave no answer; it must be built with Python") from None
        return reply["answers"], reply["seconds"]


@contextmanager
def gnubg_peer() -> Iterator[GnubgPeer]:
    """Start gnubg with our script running inside it."""
    script = Path(__file__).with_name("inside_gnubg.py")
    command = [str(find_gnubg()), "--tty", "--quiet", "--no-rc", "--python", str(script)]
    reading, writing = os.pipe()
    environment = {"TDG_REPLY_DESCRIPTOR": str(writing)}
    with os.fdopen(reading) as replies:
        gnubg = Child(command, env=environment, keep_errors=True, pass_fds=[writing])
        os.close(writing)
        assert gnubg.stdin
        try:
            yield GnubgPeer(gnubg.stdin, replies)
        finally:
            gnubg.stop(0)


def _view(view: MatchView) -> list[Any]:
    board = [view.position.theirs[1:], view.position.mine[1:]]
    return [board, [view.cube, _OWNERS[view.owner], view.length, view.score, int(view.crawford)]]


def _after(position: Position, move: list[int]) -> Position:
    for source, target in zip(move[::2], move[1::2], strict=True):
        if source > OFF:
            hit = target > OFF and position.theirs[BAR - target] == 1
            position = after_step(position, Step(source, max(target, OFF), hit))
    return position
