"""`tdg-engine probs`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from tdg_engine.agents.shipped import NETS_FOLDER
from tdg_engine.probs.recipes import BACKGAMMON, RECIPES
from tdg_engine.runtime.console import make_app, say
from tdg_engine.runtime.errors import InputError, advice, quoted

app = make_app("The PROBS algorithm: a Q net learns to predict the results of a beam search.")

GameName = Annotated[str, typer.Argument(metavar="GAME", help=f"One of {', '.join(RECIPES)}.")]
Seed = Annotated[int, typer.Option(min=0, max=2**31 - 1)]
_COMPARISON_GAMES = 100_000


@app.command()
def train(
    game: GameName,
    out: Annotated[Path | None, typer.Option(help="[default: probs-GAME.npz]")] = None,
    iterations: Annotated[int | None, typer.Option(min=1, max=100_000)] = None,
    games: Annotated[int | None, typer.Option(min=20, max=100_000, help="An iteration's.")] = None,
    expansions: Annotated[int | None, typer.Option(min=1, max=10_000, help="E.")] = None,
    depth: Annotated[int | None, typer.Option(min=1, max=99, help="M, the depth limit.")] = None,
    seed: Seed = 1,
    against_td: Annotated[
        bool, typer.Option("--against-td", help="Backgammon: give TD the same time, and compare.")
    ] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a finished net.")] = False,
) -> None:
    """Train V and Q by self-play. After an interruption, the same command resumes."""
    from tdg_engine.evaluate.net import Net
    from tdg_engine.evaluate.strength import against_pubeval
    from tdg_engine.probs import training

    _check_game(game)
    if game == BACKGAMMON and depth not in (None, 1):
        raise InputError("backgammon's search has a depth limit of 1, which is 21 rolls ahead")
    if against_td and game != BACKGAMMON:
        raise InputError("--against-td is for backgammon")
    out = out or Path(f"probs-{game}.npz")
    if out.exists() and not overwrite:
        raise InputError(f"{out} exists; choose another --out, or give --overwrite")
    changes: dict[str, Any] = {
        "iterations": iterations,
        "games": games,
        "expansions": expansions,
        "depth": depth,
    }
    recipe = replace(RECIPES[game], **{key: value for key, value in changes.items() if value})
    about = training.train(game, recipe, seed, out)
    say(f"Wrote {out}: {about['games']:,} games in {about['seconds']:,.0f} s of processor time.")
    if against_td:
        ours = Net.load(out), about["games"], about["seconds"]
        for method, (net, played, seconds) in {
            "PROBS": ours,
            "TD": training.td_in_the_same_time(about["seconds"], seed),
        }.items():
            score = against_pubeval(net, _COMPARISON_GAMES, exact=False)
            print(f"{method:<6}{played:>10,} games in {seconds:,.0f} s: {score} against Pubeval")


@app.command()
def evaluate(
    game: GameName,
    against: Annotated[
        str | None, typer.Option(help="random, or lookahead1 to 3; for backgammon, an agent.")
    ] = None,
    games: Annotated[int, typer.Option(min=4, max=1_000_000)] = 1000,
    seed: Seed = 1,
    net: Annotated[Path | None, typer.Option(help="[default: the shipped one]")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Play Q alone, with no search. Each side begins half the games, and a draw counts half."""
    _check_game(game)
    against = against or ("pubeval" if game == BACKGAMMON else "lookahead3")
    path = net or NETS_FOLDER / f"probs-{game}.npz"
    figures = (_backgammon if game == BACKGAMMON else _without_dice)(
        game, path, against, games, seed
    )
    if as_json:
        print(json.dumps({"game": game, "against": against, **figures}))
        return
    points = (
        ", {ppg:+.3f} ± {ppg_error:.3f} points per game".format(**figures)
        if "ppg" in figures
        else ""
    )
    print(
        f"Q scored {figures['score']:.1%} ± {100 * figures['score_error']:.1f} against {against}"
        f"{points} ({figures['games']:,} games, 95% interval)."
    )


def _check_game(game: str) -> None:
    if game not in RECIPES:
        raise InputError(f"there is no game {quoted(game)}; {advice(game, RECIPES)}")


def _without_dice(name: str, path: Path, against: str, games: int, seed: int) -> dict[str, Any]:
    import numpy as np

    from tdg_engine.evaluate.strength import Estimate
    from tdg_engine.probs.games import GAMES
    from tdg_engine.probs.players import BASELINES, baseline, greedy, play_match
    from tdg_engine.probs.q_file import load_q

    if against not in BASELINES:
        raise InputError(
            f"there is no baseline {quoted(against)}; choose from {', '.join(BASELINES)}"
        )
    game = GAMES[name]
    rival = baseline(game, BASELINES.index(against), np.random.default_rng(seed))
    scores = play_match(game, greedy(game, load_q(path, name)), rival, games)
    score, error = Estimate.of(scores)
    counts = {
        key: int((scores == value).sum())
        for key, value in (("wins", 1), ("draws", 0.5), ("losses", 0))
    }
    return {"score": score, "score_error": error, "games": games, **counts}


def _backgammon(name: str, path: Path, against: str, games: int, seed: int) -> dict[str, Any]:
    from tdg_engine.agents import load_agent
    from tdg_engine.agents.duel import can_duel, play_cubeless
    from tdg_engine.agents.net_agent import NetAgent
    from tdg_engine.evaluate.net import Net
    from tdg_engine.evaluate.strength import Estimate

    player, rival = NetAgent(Net.load(path)), load_agent(against)
    if not can_duel(player, rival):
        raise InputError(
            f"only our own agents at 1-ply play here; for {against}, use tdg-tournament"
        )
    points, _ = play_cubeless(player, rival, range(seed << 32, (seed << 32) + games // 2))
    (score, error), ppg = Estimate.of((points > 0).mean(axis=1)), Estimate.of(points.mean(axis=1))
    return {
        "score": score,
        "score_error": error,
        "ppg": ppg.mean,
        "ppg_error": ppg.error,
        "games": points.size,
    }
