"""`tdg-engine hint`."""

import json
import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Annotated, Any

import typer

from tdg_engine.agents import Agent, load_agent
from tdg_engine.agents.ranking import Ranker
from tdg_engine.cli.positions import chances_text, cube_verdict, read_question
from tdg_engine.formats import position_id
from tdg_engine.rules import Answer, MatchView, Play, Roll
from tdg_engine.runtime.console import say
from tdg_engine.runtime.errors import InputError

_MAX_LINE = 1000  # far longer than any identifier


def hint(
    identifier: Annotated[
        str,
        typer.Argument(
            metavar="ID", help="GNU Position ID[:MatchID] or XGID; - reads 'ID [DICE]' lines."
        ),
    ],
    dice: Annotated[str | None, typer.Argument(help="Such as 31. Without dice: the cube.")] = None,
    agent: Annotated[str, typer.Option(help="Such as tdg40:ply=3 or pubeval.")] = "tdg40:ply=3",
    cubeless: Annotated[bool, typer.Option("--cubeless", help="As if with no cube.")] = False,
    top: Annotated[int, typer.Option(min=1, help="Plays in the table; JSON has all.")] = 10,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Rank the plays of a roll, or judge the cube."""
    if identifier == "-":
        with closing(load_agent(agent)) as player:
            _answer_lines(player, dice, cubeless)
        return
    view, roll = read_question(identifier, dice, cubeless)
    with closing(load_agent(agent)) as player:
        answer = _answer(player, view, roll)
    print(json.dumps(answer) if as_json else "\n".join(_table(answer, top)))


def _answer_lines(player: Agent, dice: str | None, cubeless: bool) -> None:
    """A bad line gets an object with `error`, so that answers stay in step with questions."""
    failed = False
    for number, line in enumerate(_input_lines(), 1):
        if not (words := line.split(maxsplit=1)):
            continue
        try:
            question = read_question(words[0], words[1] if len(words) > 1 else dice, cubeless)
            answer = _answer(player, *question)
        except InputError as error:
            failed, answer = True, {"error": str(error)}
            say(f"error: line {number}: {error}")
        print(json.dumps(answer), flush=True)
    if failed:
        raise typer.Exit(2)


def _input_lines() -> Iterator[str]:
    """Identifiers are ASCII, so dropping NULs and byte-order marks reads UTF-16 as well."""
    while line := sys.stdin.buffer.readline(_MAX_LINE):
        rest = line
        while rest and not rest.endswith(b"\n"):
            rest = sys.stdin.buffer.readline(_MAX_LINE)
        text = line.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode(errors="replace")
        yield from text.strip().split("\r")


def _answer(player: Agent, view: MatchView, roll: Roll | None) -> dict[str, Any]:
    if roll:
        return {"plays": _plays(player, view, roll)}
    if not isinstance(player, Ranker):
        cube = {
            "double": view.may_double and player.choose_double(view),
            "take": player.choose_take(replace(view.flipped(), beavers=False)) is Answer.TAKE,
        }
        equities = dict.fromkeys(("no_double", "double_take", "double_pass"))
        return {"probabilities": None, "cube": cube | equities}
    decision = player.judge_cube(view)
    return {
        "probabilities": [round(chance, 6) for chance in decision.probabilities],
        "cube": {
            "double": decision.double,
            "take": decision.take,
            "no_double": round(decision.no_double, 6),
            "double_take": round(decision.double_take, 6),
            "double_pass": decision.double_pass,
            "too_good": decision.too_good,
            "beaver": decision.beaver,
            "available": decision.available,
        },
    }


def _plays(player: Agent, view: MatchView, roll: Roll) -> list[dict[str, Any]]:
    def described(play: Play, **figures: Any) -> dict[str, Any]:
        return {"play": str(play), "position": position_id(play.result.flipped()), **figures}

    if isinstance(player, Ranker):
        return [
            described(
                ranked.play,
                equity=round(ranked.equity, 6),
                probabilities=[round(chance, 6) for chance in ranked.probabilities],
                ply=ranked.ply,
            )
            for ranked in player.rank_plays(view, roll)
        ]
    # Such an agent tells only its choice, which comes first.
    plays = view.position.legal_plays(roll)
    chosen = player.choose_play(view, roll) if plays else None
    ordered = sorted(plays, key=lambda play: play != chosen)
    return [described(play, equity=None, probabilities=None) for play in ordered]


def _table(answer: dict[str, Any], top: int) -> list[str]:
    if "plays" in answer:
        return _play_table(answer["plays"], top)
    cube = answer["cube"]
    if answer["probabilities"] is None:
        return [cube_verdict(cube)]
    rows = {"No double": "no_double", "Double, take": "double_take", "Double, pass": "double_pass"}
    if not cube["available"]:
        rows = {"Equity": "no_double"}
    return [
        cube_verdict(cube),
        *(f"  {label:<14}{cube[key]:+.3f}" for label, key in rows.items()),
        f"  {'':<14}{chances_text(None)}",
        f"  {'Chances':<14}{chances_text(answer['probabilities'])}",
    ]


def _play_table(plays: list[dict[str, Any]], top: int) -> list[str]:
    if not plays:
        return ["No legal play."]
    if plays[0]["equity"] is None:
        return [plays[0]["play"]]
    width = max(4, *(len(play["play"]) for play in plays[:top]))
    lines = [f"    {'play':<{width}}  equity    loss  ply  {chances_text(None)}"]
    for rank, play in enumerate(plays[:top], 1):
        loss = f"{plays[0]['equity'] - play['equity']:.3f}" if rank > 1 else ""
        lines.append(
            f"{rank:>2}. {play['play']:<{width}} {play['equity']:>+7.3f} {loss:>7}  "
            f"{play['ply']:>3}  {chances_text(play['probabilities'])}"
        )
    return lines + [f"    and {len(plays) - top} more"] * (len(plays) > top)
