"""`tdg-engine rollout`."""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tdg_engine.agents.loading import load_net_agent
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.cli.positions import chances_text, cube_verdict, read_question
from tdg_engine.formats import position_id
from tdg_engine.rules import MatchView, Play
from tdg_engine.runtime.console import progress
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.workers import open_executor

if TYPE_CHECKING:
    from tdg_engine.analysis.rollouts import Outcome

_MAX_PLAYS = 20


def rollout(
    identifier: Annotated[str, typer.Argument(metavar="ID", help="As for hint.")],
    dice: Annotated[str | None, typer.Argument(help="Such as 41. Without dice: the cube.")] = None,
    play: Annotated[
        list[str] | None, typer.Option(help="A play to roll out; may be repeated.")
    ] = None,
    top: Annotated[int, typer.Option(min=1, max=_MAX_PLAYS, help="Or the best so many.")] = 3,
    trials: Annotated[int, typer.Option(min=2, max=1_000_000, help="For each play.")] = 1296,
    truncate: Annotated[
        int, typer.Option(min=0, max=1000, help="Turns after which the net judges; 0 is never.")
    ] = 0,
    cubeless: Annotated[bool, typer.Option("--cubeless", help="As if with no cube.")] = False,
    luck: Annotated[bool, typer.Option("--luck/--no-luck", help="Adjust for luck.")] = True,
    agent: Annotated[str, typer.Option(help="The net that plays both sides.")] = BEST_NET,
    seed: Annotated[int, typer.Option(min=0, max=2**62)] = 1,
    workers: Annotated[int | None, typer.Option(min=1, max=256, help="[default: all]")] = None,
    cluster: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Play a position out many times, to compare plays or judge the cube."""
    from tdg_engine.analysis.rollouts import Rollout, roll_out_plays, roll_out_position

    view, roll = read_question(identifier, dice, cubeless)
    if play and (roll is None or len(play) > _MAX_PLAYS):
        raise InputError(f"--play needs the dice, and may be given up to {_MAX_PLAYS} times")
    player = load_net_agent(agent)
    if not player.plays_in_kernel:
        raise InputError("rollouts are played at 1-ply and without noise; name just the net")
    settings = Rollout(player.net, trials, seed, truncate, luck, player.exact)
    answer: dict[str, Any] = {"trials": trials, "seed": seed, "truncate": truncate}
    if roll:
        player.ply = 2  # for choosing the candidates
        plays = [view.position.parse_play(text, roll) for text in play or ()]
        plays = plays or [ranked.play for ranked in player.rank_plays(view, roll)[:top]]
        if not plays:
            raise InputError(f"{roll} has no legal play in that position")
        with (
            open_executor(workers, cluster) as pool,
            progress("Trials", trials * len(plays)) as step,
        ):
            answer["plays"] = _plays(plays, roll_out_plays(settings, view, plays, pool, step))
    else:
        double = player.judge_cube(view).available
        with open_executor(workers, cluster) as pool, progress("Trials", trials << double) as step:
            answer |= _cube(view, roll_out_position(settings, view, double, pool, step))
    print(json.dumps(answer) if as_json else "\n".join(_table(answer)))


def _plays(plays: list[Play], outcomes: list["Outcome"]) -> list[dict[str, Any]]:
    rows = sorted(zip(plays, outcomes, strict=True), key=lambda row: -row[1].equity.mean)
    return [
        {
            "play": str(play),
            "position": position_id(play.result.flipped()),
            "equity": outcome.equity.mean,
            "equity_error": outcome.equity.error,
            "loss": outcome.behind.mean,
            "loss_error": outcome.behind.error,
            "probabilities": outcome.probabilities,
        }
        for play, outcome in rows
    ]


def _cube(view: MatchView, outcomes: list["Outcome"]) -> dict[str, Any]:
    from tdg_engine.agents.doubling import decide

    kept, *taken = (outcome.equity for outcome in outcomes)
    cube = {"available": bool(taken), "no_double": kept.mean, "no_double_error": kept.error}
    if taken:
        decision = decide(view, outcomes[0].probabilities, kept.mean, taken[0].mean)
        cube |= {key: getattr(decision, key) for key in ("double", "take", "too_good", "beaver")}
        cube |= {"double_take": taken[0].mean, "double_take_error": taken[0].error}
        cube["double_pass"] = decision.double_pass
    return {"probabilities": outcomes[0].probabilities, "cube": cube}


def _table(answer: dict[str, Any]) -> list[str]:
    def figure(row: dict[str, Any], key: str, sign: str = "+") -> str:
        return f"{row[key]:{sign}.3f} ± {row[key + '_error']:.3f}"

    footer = f"{answer['trials']:,} trials each, seed {answer['seed']}; errors are 95% intervals."
    if plays := answer.get("plays"):
        width = max(4, *(len(play["play"]) for play in plays))
        rows = [
            f"{rank:>2}. {play['play']:<{width}}  {figure(play, 'equity')}  "
            f"{figure(play, 'loss', '') if rank > 1 else '':<13}  "
            + chances_text(play["probabilities"])
            for rank, play in enumerate(plays, 1)
        ]
        heading = f"    {'play':<{width}}  {'equity':<14}  {'loss':<13}  {chances_text(None)}"
        return [heading, *rows, footer]
    cube = answer["cube"]
    rows = [f"  Equity        {figure(cube, 'no_double')}"]
    if cube["available"]:
        rows = [
            cube_verdict(cube),
            f"  No double     {figure(cube, 'no_double')}",
            f"  Double, take  {figure(cube, 'double_take')}",
            f"  Double, pass  {cube['double_pass']:+.3f}",
        ]
    chances = chances_text(answer["probabilities"])
    return [*rows, f"{'':16}{chances_text(None)}", f"  Chances       {chances}", footer]
