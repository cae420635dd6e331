"""`tdg-engine hint`."""

import json
import sys
from collections.abc import Iterator
from contextlib import closing
from typing import Annotated

import typer

from tdg_engine.agents import Agent
from tdg_engine.analysis import hints
from tdg_engine.analysis.situations import situation_of, without_cube
from tdg_engine.cli import shared
from tdg_engine.formats.position_text import parse_id, split_positions
from tdg_engine.rules import Roll
from tdg_engine.runtime.console import say
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.textfile import decode_text

_MAX_LINE = 1 << 20  # bytes, of which the rest is dropped
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"


def hint(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="ID [DICE]",
            help="GNU IDs, an XGID, pasted position text or an .xgp file, then dice such as 31. "
            "With no dice, the cube is judged. "
            "An ID of - reads 'ID [DICE]' lines, and answers each with a line of JSON.",
        ),
    ],
    agent: Annotated[str, typer.Option(help="A net, pubeval, gnubg...")] = hints.DEFAULT_ADVISER,
    ply: shared.Ply = None,
    trials: shared.RolloutTrials = None,
    cubeless: shared.Cubeless = False,
    top: Annotated[
        int, typer.Option(min=1, help="Plays in the table; JSON has all.")
    ] = hints.PLAYS_SHOWN,
    board: shared.Board = None,
    workers: shared.Workers = None,
    as_json: shared.AsJson = False,
) -> None:
    """Rank the plays of a roll, or judge the cube."""
    agent = shared.agent_with(agent, ply=ply, rollout=trials)
    position, dice = shared.position_and_dice(words)
    if position == "-":
        roll = Roll.parse(dice) if dice else None
        with closing(hints.load_adviser(agent, workers)) as adviser:
            _answer_lines(adviser, roll, cubeless)
        return
    situation = situation_of(position, dice, cubeless)
    with closing(hints.load_adviser(agent, workers)) as adviser:
        answer = hints.hint(situation, agent=adviser)
    if as_json:
        print(json.dumps(answer.as_json()))
    else:
        shared.print_answer(situation, answer.table(top), board)


def _answer_lines(adviser: Agent, usual_roll: Roll | None, cubeless: bool) -> None:
    """Answer standard input. A bad line gets an `error`, so that the answers stay in step."""
    from tdg_engine.analysis.hint_lines import hint_line  # it loads numba, which --help need not

    failed, output = False, sys.stdout.buffer
    for number, text in split_positions(_input_lines()):
        try:
            situation = parse_id(text, usual_roll)
            line = hint_line(without_cube(situation) if cubeless else situation, adviser)
        except InputError as error:
            failed, line = True, json.dumps({"error": str(error)}).encode()
            say(f"error: line {number}: {error}")
        output.write(line + b"\n")
        output.flush()
    if failed:
        raise typer.Exit(2)


def _input_lines() -> Iterator[str]:
    """Yield lines as they arrive. Identifiers are ASCII, so dropping NULs reads UTF-16 as well."""
    while line := sys.stdin.buffer.readline(_MAX_LINE):
        rest = line
        while rest and not rest.endswith(b"\n"):
            rest = sys.stdin.buffer.readline(_MAX_LINE)
        line = line.replace(b"\0", b"").lstrip(_BYTE_ORDER_MARKS).strip()
        yield from (line.decode() if line.isascii() else decode_text(line)).splitlines() or [""]
