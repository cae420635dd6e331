"""A crowd of plain FIBS clients that play legal moves, as cheaply as they can be made to."""

import asyncio
import random
import time
from dataclasses import dataclass, field
from string import ascii_lowercase
from typing import cast

from tdg_engine.rules import BAR, Position, Roll, Step
from tdg_engine.rules.plays import after_step, steps_for_die
from tdg_protocol import Address, Board, Login, commands, events, register
from tdg_protocol.fibs.command_line import encode_command
from tdg_protocol.fibs.text import YOU
from tdg_protocol.fibs.wire import write_event

_PASSWORD = "benchmark"
_LOGINS_AT_ONCE = 50


def _start_of(event: events.Event, length: int | None = None) -> bytes:
    return write_event(event).encode()[:length]


# A decoder would cost more than the server does, so lines are only searched for.
_PLEASE_MOVE = _start_of(events.PleaseMove(2), 11)
_FIRST_MOVE = _start_of(events.FirstMove(YOU))
_ROLL_OR_DOUBLE = _start_of(events.RollOrDouble())
_NEXT_GAME = _start_of(events.JoinOrLeave())
_INVITED = b" wants to play a "
_BOARD = b"board:"
_GAME_WON = b"You win the game"
_MATCH_WON = b" point match "
_WHO_END = b"\n6\r"
_ROLL, _JOIN = encode_command(commands.Roll()), encode_command(commands.Join())
_O_POINTS = [b"off", *(b"%d" % point for point in range(1, BAR)), b"bar"]
_X_POINTS = [b"off", *reversed(_O_POINTS[1:BAR]), b"bar"]
_O_COUNTS = {b"%d" % count: count for count in range(-15, 16)}
_X_COUNTS = {text: -count for text, count in _O_COUNTS.items()}
_DICE = {
    (b"%d" % first, b"%d" % second): Roll(first, second).dice
    for first in range(1, 7)
    for second in range(1, 7)
}


@dataclass
class Tally:
    """What the whole crowd is to play, and what it has counted."""

    length: int
    pause: float | None = None  # between a match's moves; None holds them back
    moves: int = 0
    matches: int = 0
    started: int = 0
    received: int = 0
    lost: int = 0
    waits: list[float] = field(default_factory=list)


class Player(asyncio.Protocol):
    """One connection, which plays match after match against its `partner`."""

    partner: "Player"
    _transport: asyncio.Transport

    def __init__(self, name: str, tally: Tally) -> None:
        self.name = name
        self.invites = False
        self.due = 0.0  # when this match's last move was due
        self.logged_in = asyncio.Event()
        self._tally = tally
        self._rest = self._latest = b""
        self._board: bytes | None = None  # the one to move on
        self._sent = 0.0
        self._timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.write(f"login tdg-bench 1008 {self.name} {_PASSWORD}\r\n".encode())

    def connection_lost(self, exc: Exception | None) -> None:
        self._tally.lost += 1

    def close(self) -> None:
        self._transport.abort()

    def invite(self) -> None:
        self._transport.write(
            encode_command(commands.Invite(self.partner.name, self._tally.length))
        )

    def data_received(self, data: bytes) -> None:
        """Time the answer to the last move, and do whatever the server now asks for."""
        tally = self._tally
        tally.received += len(data)
        data, _, self._rest = (self._rest + data).rpartition(b"\n")
        if self._sent and (_BOARD in data or _GAME_WON in data):
            tally.waits.append(time.perf_counter() - self._sent)
            tally.moves += 1
            self._sent = 0
        if (at := data.rfind(_BOARD)) >= 0:
            self._latest = data[at:]
        # A packet may end anywhere: "Please move" follows its board, the opening line precedes it.
        if (first := data.find(_FIRST_MOVE)) > at:
            self._rest = data[first:] + b"\n" + self._rest
        elif first >= 0 or _PLEASE_MOVE in data:
            self._board = self._latest.partition(b"\r")[0]
            tally.started += first >= 0
            self.schedule()
        elif _ROLL_OR_DOUBLE in data:
            self._transport.write(_ROLL)
        elif _NEXT_GAME in data:
            self._transport.write(_JOIN)
        elif _INVITED in data:
            self._transport.write(encode_command(commands.Join(self.partner.name)))
        elif self.invites and _MATCH_WON in data and self._is_own_result(data):
            tally.matches += 1
            self.invite()
        elif _WHO_END in data or data.startswith(_WHO_END[1:]):
            self.logged_in.set()

    def _is_own_result(self, data: bytes) -> bool:
        won = (
            events.MatchWon(name, self._tally.length, (0, 0)) for name in (YOU, self.partner.name)
        )
        return any(_start_of(event).partition(b"0-0")[0] in data for event in won)

    def schedule(self) -> None:
        """Move when it is due. A late answer does not put later moves off."""
        pause = self._tally.pause
        if self._timer:
            self._timer.cancel()
        if pause == 0:
            self._move()
        elif pause and self._board:
            self._timer = asyncio.get_running_loop().call_at(self.due + pause, self._move)

    def _move(self) -> None:
        if not self._board or self._tally.pause is None:
            return
        line, self._board = _quick_move(self._board) or _any_move(self._board), None
        self.due = self.partner.due = self.due + self._tally.pause
        self._sent = time.perf_counter()
        self._transport.write(line)


def _quick_move(board: bytes) -> bytes | None:
    """Return the command that `_any_move` gives, unless a die is blocked or must bear off."""
    fields = board.split(b":")
    # Own checkers count up, from the opponent's bar at 0 to their own at 25.
    if fields[41] == b"1":
        names, counts = _O_POINTS, list(map(_O_COUNTS.__getitem__, fields[6:32]))
    else:
        names, counts = _X_POINTS, list(map(_X_COUNTS.__getitem__, fields[31:5:-1]))
    line = b"move"
    for die in _DICE[fields[33], fields[34]]:
        for source in (BAR,) if counts[BAR] else range(BAR - 1, die, -1):
            if counts[source] > 0 and counts[source - die] > -2:
                break
        else:
            return None
        counts[source] -= 1
        counts[source - die] = max(counts[source - die], 0) + 1
        line += b" %b-%b" % (names[source], names[source - die])
    return line + b"\r\n"


def _any_move(line: bytes) -> bytes:
    board = Board.parse(line.decode())
    assert board.roll
    steps = any_play(board.view.position, board.roll)
    return encode_command(commands.Move(board.colour.renumber(steps)))


def any_play(position: Position, roll: Roll) -> tuple[Step, ...]:
    """Return the play of the rearmost checker for each die, or else the first legal play."""
    left, steps = position, []
    for die in roll.dice:
        if not (step := next(steps_for_die(left, die), None)):
            return position.legal_plays(roll)[0].steps
        left = after_step(left, step)
        steps.append(step)
    return tuple(steps)


def player_name(number: int) -> str:
    return "load_" + "".join(ascii_lowercase[number // 26**place % 26] for place in range(4))


async def register_all(address: Address, users: int) -> None:
    room = asyncio.Semaphore(_LOGINS_AT_ONCE)

    async def one(number: int) -> None:
        async with room:
            await register(Login(address, player_name(number), _PASSWORD, extend=None))

    await asyncio.gather(*map(one, range(users)))


async def log_in_all(address: Address, players: list[Player]) -> None:
    """Make partners of the players, two by two, and log them all in."""
    room, loop = asyncio.Semaphore(_LOGINS_AT_ONCE), asyncio.get_running_loop()

    async def one(player: Player) -> None:
        async with room:
            await loop.create_connection(lambda: player, *address)
            await player.logged_in.wait()

    for first, second in zip(players[::2], players[1::2], strict=True):
        first.partner, second.partner, first.invites = second, first, True
    await asyncio.gather(*map(one, players))


def set_pace(players: list[Player], tally: Tally, pause: float | None) -> None:
    """Let each match make a move every `pause` seconds, at a moment of its own within them."""
    tally.pause, now, chance = pause, asyncio.get_running_loop().time(), random.Random(1)
    for player in players[::2]:
        player.due = player.partner.due = now - chance.random() * (pause or 0)
    for player in players:
        player.schedule()
