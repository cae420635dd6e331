"""`tdg-engine rollout`."""

import json
from typing import Annotated

import typer

from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.cli import shared


def rollout(
    words: Annotated[list[str], typer.Argument(metavar="ID [DICE]", help="As for hint.")],
    play: Annotated[
        list[str] | None, typer.Option(help="A play to roll out; may be given up to 20 times.")
    ] = None,
    top: Annotated[int, typer.Option(help="Or the best so many.")] = 3,
    trials: Annotated[int, typer.Option(help="For each play; at most a million.")] = 1296,
    truncate: Annotated[int, typer.Option(help="Turns until the net judges; 0 is never.")] = 0,
    cubeless: shared.Cubeless = False,
    luck: Annotated[bool, typer.Option("--luck/--no-luck", help="Adjust for luck.")] = True,
    agent: Annotated[str, typer.Option(help="The net that plays both sides.")] = BEST_NET,
    ply: Annotated[
        int | None, typer.Option(min=1, max=3, help="How deep it searches each play. [default: 1]")
    ] = None,
    seed: Annotated[int, typer.Option(help="Decides the dice.")] = 1,
    board: shared.Board = None,
    workers: shared.Workers = None,
    cluster: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    as_json: shared.AsJson = False,
) -> None:
    """Play a position out many times, to compare plays or judge the cube."""
    from tdg_engine.analysis import rollout_report

    with shared.progress_bar("Trials") as on_progress:
        report = rollout_report.rollout(
            *shared.position_and_dice(words),
            plays=play or (),
            top=top,
            trials=trials,
            truncate=truncate,
            cubeless=cubeless,
            adjust_luck=luck,
            agent=shared.agent_with(agent, ply=ply),
            seed=seed,
            workers=workers,
            cluster=cluster,
            on_progress=on_progress,
        )
    if as_json:
        print(json.dumps(report.as_json()))
    else:
        shared.print_answer(report.situation, str(report), board)
