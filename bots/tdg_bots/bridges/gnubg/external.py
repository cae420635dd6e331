"""Answering GNU Backgammon after its `set player 0 external 127.0.0.1:PORT`.

Its board lines only look like FIBS's: they always show its player 1 as positive, moving down.
"""

import logging
import re
import socket
from contextlib import suppress

from tdg_engine import Agent, InputError, Position, Roll
from tdg_engine.agents.turns import AgentFaultError, AgentPlayer, Choice, fallback_choice
from tdg_engine.rules import Match, Phase, Rules, actions
from tdg_engine.runtime.errors import quoted

_MAX_LINE = 1000
_BOARD = re.compile(r"board:.*?((?::-?[0-9]{1,6}){50})")

log = logging.getLogger(__name__)


def serve_gnubg(agent: Agent, port: int) -> None:
    """Be gnubg's external player on loopback, for one connection at a time, until interrupted."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"cannot listen on port {port}: {error.strerror}") from None
    with listener:
        print(f"In gnubg: set player 0 external 127.0.0.1:{listener.getsockname()[1]}", flush=True)
        while True:
            connection, _ = listener.accept()
            player = ExternalPlayer(agent)
            with connection, connection.makefile(errors="replace") as lines, suppress(OSError):
                while line := lines.readline(_MAX_LINE):
                    if question := line.strip("\0\r\n "):
                        connection.sendall(player.answer(question).encode() + b"\n")


class ExternalPlayer:
    """An agent that answers the board lines of one connection from gnubg."""

    def __init__(self, agent: Agent) -> None:
        self._agent = agent

    def answer(self, line: str) -> str:
        """Return the line that answers a board: a play, a cube action or an error."""
        try:
            match = self._read_board(line)
        except InputError as error:
            return f"Error: {error}"
        match self._decide(match):
            case actions.Move(_, steps):
                return " ".join(f"{source}/{target}" for source, target in steps)
            case actions.Double():
                return "double"
            case actions.Accept():
                return "take"
            case actions.Reject():
                return "drop"
        return "roll"

    def _decide(self, match: Match) -> Choice:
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
        phase, roll = Phase.ROLLING, None
        if is_doubled:
            phase = Phase.DOUBLED
        elif field[33]:
            phase, roll = Phase.MOVING, Roll(field[33], field[34])
        return Match(
            Rules(length),
            score,
            phase,
            turn,
            position.flipped() if turn else position,
            roll,
            cube,
            cube_owner=None if field[38] == field[39] else field[38],
            crawford=length - 1 in score and not field[52],
        )
