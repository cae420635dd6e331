"""Answering GNU Backgammon after its `set player 0 external 127.0.0.1:PORT`.

Its board lines only look like FIBS's: they always show its player 1 as positive, moving down.
"""

import logging
import re
import socket
from contextlib import suppress

from tdg_engine import Agent, InputError, Position, Roll
from tdg_engine.agents.turns import AgentFaultError, AgentPlayer, fallback_choice
from tdg_engine.rules import Match, Phase, Rules, actions
from tdg_engine.runtime.errors import quoted
from tdg_protocol.transport.errors import cause_of

_MAX_LINE = 1000
_BOARD = re.compile(r"board:.*?((?::-?[0-9]{1,6}){50})")

log = logging.getLogger(__name__)


def serve_gnubg(agent: Agent, port: int, jacoby: bool = False, beavers: bool = False) -> None:
    """Be gnubg's external player on loopback, for one connection at a time, until interrupted.

    Its boards do not show the rules of money play, so `jacoby` and `beavers` must say them.
    """
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"cannot listen on port {port}{cause_of(error)}") from None
    with listener:
        print(f"In gnubg: set player 0 external 127.0.0.1:{listener.getsockname()[1]}", flush=True)
        while True:
            connection, _ = listener.accept()
            player = ExternalPlayer(agent, jacoby, beavers)
            with connection, connection.makefile(errors="replace") as lines, suppress(OSError):
                while line := lines.readline(_MAX_LINE):
                    if question := line.strip("\0\r\n "):
                        connection.sendall(player.answer(question).encode() + b"\n")


class ExternalPlayer:
    """An agent that answers the board lines of one connection from gnubg."""

    def __init__(self, agent: Agent, jacoby: bool = False, beavers: bool = False) -> None:
        self._agent, self._jacoby, self._beavers = agent, jacoby, beavers
        self._seat: int | None = None  # ours, once a board has shown it

    def answer(self, line: str) -> str:
        """Return the line that answers a board: a play, a cube action or an error."""
        try:
            match = self._read_board(line)
        except InputError as error:
            return f"Error: {error}"
        self._seat = match.to_act
        match self._decide(match):
            case actions.Move(_, steps):
                return " ".join(f"{source}/{target}" for source, target in steps)
            case actions.Double():
                return "double"
            case actions.Redouble():
                return "beaver"
            case actions.Accept():
                return "take"
            case actions.Reject():
                return "drop"
        return "roll"

    def _decide(self, match: Match) -> actions.Choice:
        player = AgentPlayer(self._agent)
        try:
            choice = player.decide(match)
            if isinstance(choice, actions.Resign):  # gnubg would ask again for ever if it refused
                choice = player.decide(match)
        except AgentFaultError as fault:
            log.warning("the agent %s", fault)
            return fallback_choice(match)
        return choice

    def _read_board(self, line: str) -> Match:
        """Return the match that a board shows, with gnubg's players 0 and 1 as its seats."""
        if not (found := _BOARD.fullmatch(line)):
            raise InputError(f"cannot read {quoted(line)} as a board")
        field = [0, 0, 0, *map(int, found[1][1:].split(":"))]  # numbered as in FIBS's board
        length, cells, cube, is_doubled = field[3], field[6:32], field[37], field[40] == 1
        turn = 1 if field[32] > 0 else 0
        position = Position.from_counts(
            [max(-count, 0) for count in cells[24::-1]], [max(count, 0) for count in cells[1:]]
        )
        score = (field[5], field[4]) if is_doubled else (field[4], field[5])
        if position.is_over or min(*score, length) < 0 or 0 < length <= max(score) or cube < 1:
            raise InputError("that board shows no game in progress")
        owner = None if field[38] == field[39] else field[38]
        phase, roll, redoubled = Phase.ROLLING, None, 0
        if is_doubled:
            phase, redoubled = Phase.DOUBLED, self._redoubles_made(turn, cube, owner)
        elif field[33]:
            phase, roll = Phase.MOVING, Roll(field[33], field[34])
        return Match(
            Rules(length, jacoby=self._jacoby, redoubles=max(redoubled, int(self._beavers))),
            score,
            phase,
            turn,
            position.flipped() if turn else position,
            roll,
            cube,
            owner,
            redoubled,
            crawford=length > 1 and length - 1 in score and not field[52],
        )

    def _redoubles_made(self, turn: int, cube: int, owner: int | None) -> int:
        """Return 0 for a plain double, 1 for gnubg's beaver of our double, and 2 for a raccoon.

        Only an instant redouble leaves the cube with the player who is not on roll. The board does
        not show which of the two must answer it, but earlier boards have shown our seat.
        """
        if owner != 1 - turn:
            return 0
        return 2 if self._seat == owner and cube > 2 else 1
