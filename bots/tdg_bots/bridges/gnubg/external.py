"""Answering GNU Backgammon after its `set player 0 external 127.0.0.1:PORT`.

Its board lines only look like FIBS's: they always show its player 1 as positive, moving down.
"""

import logging
import re
import socket
from contextlib import suppress

from tdg_engine import Agent, InputError, Position, Roll
from tdg_engine.agents.turns import AgentFaultError, Player, stopgap
from tdg_engine.rules import Match, Phase, Rules, actions
from tdg_engine.runtime.errors import quoted

_MAX_LINE = 1000
_BOARD = re.compile(r"board:.*?((?::-?[0-9]{1,6}){50})")

log = logging.getLogger(__name__)


def serve_gnubg(agent: Agent, port: int) -> None:
    """On loopback, one connection at a time, until interrupted."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"cannot listen on port {port}: {error.strerror}") from None
    with listener:
        print(f"In gnubg: set player 0 external 127.0.0.1:{listener.getsockname()[1]}", flush=True)
        while True:
            link, _ = listener.accept()
            with link, link.makefile(errors="replace") as lines, suppress(OSError):
                while line := lines.readline(_MAX_LINE):
                    if question := line.strip("\0\r\n "):
                        link.sendall(answer(agent, question).encode() + b"\n")


def answer(agent: Agent, line: str) -> str:
    try:
        match = read_board(line)
    except InputError as error:
        return f"Error: {error}"
    if match.roll and not match.position.legal_plays(match.roll):
        return ""
    player = Player(agent)
    try:
        action = player.decide(match)
        if isinstance(action, actions.Resign):  # gnubg would ask again for ever if it refused
            action = player.decide(match)
    except AgentFaultError as fault:
        log.warning("the agent %s", fault)
        action = stopgap(match)
    if isinstance(action, actions.Move):
        return " ".join(f"{source}/{target}" for source, target in action.steps)
    return {actions.Double: "double", actions.Accept: "take", actions.Reject: "drop"}.get(
        type(action),
        "roll",
    )


def read_board(line: str) -> Match:
    """Seats are gnubg's players."""
    if not (found := _BOARD.fullmatch(line)):
        raise InputError(f"cannot read {quoted(line)} as a board")
    field = [0, 0, 0, *map(int, found[1][1:].split(":"))]
    cells, turn, doubled, length = field[6:32], int(field[32] > 0), field[40] == 1, field[3]
    position = Position.from_counts(
        [max(-count, 0) for count in cells[24::-1]], [max(count, 0) for count in cells[1:]]
    )
    score = (field[5], field[4]) if doubled else (field[4], field[5])
    if position.is_over or min(*score, length) < 0 or 0 < length <= max(score) or field[37] < 1:
        raise InputError("that board shows no game in progress")
    roll = Roll(field[33], field[34]) if field[33] and not doubled else None
    return Match(
        Rules(length),
        score,
        Phase.DOUBLED if doubled else Phase.MOVING if roll else Phase.ROLLING,
        turn,
        position.flipped() if turn else position,
        roll,
        field[37],
        None if field[38] == field[39] else field[38],
        crawford=length - 1 in score and not field[52],
    )
