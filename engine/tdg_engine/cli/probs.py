"""The commands under `tdg-engine probs`."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tdg_engine.cli.training_progress import shown_progress
from tdg_engine.probs.recipes import BACKGAMMON, RECIPES
from tdg_engine.runtime.console import make_app, progress, say
from tdg_engine.runtime.errors import InputError

if TYPE_CHECKING:
    from tdg_engine.probs.curve import ProbsPoint
    from tdg_engine.probs.evaluation import ProbsScore
    from tdg_engine.probs.training import ProbsResult

app = make_app("The PROBS algorithm: a Q net learns to predict the results of a beam search.")

GameName = Annotated[str, typer.Argument(metavar="GAME", help=f"One of {', '.join(RECIPES)}.")]
Seed = Annotated[int, typer.Option(min=0, max=2**31 - 1, help="Fixes everything that is random.")]
_COMPARISON_GAMES = 100_000


@app.command()
def train(
    game: GameName,
    out: Annotated[
        Path | None, typer.Option(help="The net file. [default: probs-GAME.npz]")
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(min=1, max=100_000, help="Rounds of playing and fitting.")
    ] = None,
    games: Annotated[
        int | None, typer.Option(min=20, max=100_000, help="Games in each iteration.")
    ] = None,
    expansions: Annotated[
        int | None, typer.Option(min=1, max=10_000, help="Nodes that each search expands.")
    ] = None,
    depth: Annotated[
        int | None, typer.Option(min=1, max=99, help="The depth of the deepest expanded node.")
    ] = None,
    seed: Seed = 1,
    against_td: Annotated[
        bool, typer.Option("--against-td", help="Backgammon: give TD the same time, and compare.")
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a net, at the end.")
    ] = False,
) -> None:
    """Train V and Q by self-play. After an interruption, the same command resumes."""
    from tdg_engine.probs.against_td import compile_probs
    from tdg_engine.probs.training import train_probs

    if against_td:
        if game != BACKGAMMON:
            raise InputError("--against-td is for backgammon")
        compile_probs()
    with shown_progress(game, _score_line) as on_progress:
        result = train_probs(
            game,
            out,
            iterations=iterations,
            games=games,
            expansions=expansions,
            depth=depth,
            seed=seed,
            overwrite=overwrite,
            on_progress=on_progress,
        )
    say(
        f"Wrote {result.path}: {result.games:,} games in {result.seconds:,.0f} s of processor time."
    )
    _plot(game, result)
    if against_td:
        _compare_with_td(result, seed)


@app.command()
def evaluate(
    game: GameName,
    against: Annotated[
        str | None, typer.Option(help="random, or lookahead1 to 3; for backgammon, an agent.")
    ] = None,
    games: Annotated[int, typer.Option(min=4, max=1_000_000, help="Games to play.")] = 1000,
    seed: Seed = 1,
    net: Annotated[Path | None, typer.Option(help="A Q net. [default: the shipped one]")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Play Q alone, with no search. Each side begins half the games, and a draw counts half."""
    from tdg_engine.probs.evaluation import evaluate_probs

    result = evaluate_probs(game, against, games=games, seed=seed, net=net)
    if as_json:
        print(json.dumps({"game": game, **_as_json(result)}))
        return
    points = f", {result.ppg} points per game" if result.ppg else ""
    print(
        f"Q scored {result.score.mean:.1%} ± {100 * result.score.error:.1f} against "
        f"{result.against}{points} ({result.games:,} games, 95% interval)."
    )


def _as_json(result: "ProbsScore") -> dict[str, Any]:
    figures = {
        "against": result.against,
        "score": result.score.mean,
        "score_error": result.score.error,
        "games": result.games,
        "wins": result.wins,
        "draws": result.draws,
        "losses": result.losses,
    }
    if result.ppg:
        figures |= {"ppg": result.ppg.mean, "ppg_error": result.ppg.error}
    return figures


def _score_line(point: "ProbsPoint") -> str:
    iteration, scores = point
    figures = ", ".join(_figure(key, score.mean) for key, score in scores.items())
    return f"iteration {iteration}: {figures}"


def _figure(key: str, value: float) -> str:
    if key == "elo":
        return f"Elo {value:.0f}"
    if key == "pubeval":
        return f"{value:+.3f} points per game against Pubeval"
    return f"{value:.0%} against {key}"


def _plot(game: str, result: "ProbsResult") -> None:
    from tdg_engine.probs.curve import plot_curve

    path = result.path.with_suffix(".curve.png" if result.path.suffix == ".png" else ".png")
    try:
        plot_curve(game, result.curve, path)
    except InputError as error:
        say(f"The learning curve was not drawn: {error}")
    else:
        say(f"Wrote {path}.")


def _compare_with_td(result: "ProbsResult", seed: int) -> None:
    from tdg_engine.evaluate.net import Net
    from tdg_engine.evaluate.strength import against_pubeval
    from tdg_engine.probs.against_td import td_in_the_same_time

    with progress("TD seconds", math.ceil(result.seconds)) as advance:
        by_td = td_in_the_same_time(result.seconds, seed, advance)
    by_probs = Net.load(result.path), result.games, result.seconds
    for method, (net, played, seconds) in {"PROBS": by_probs, "TD": by_td}.items():
        score = against_pubeval(net, _COMPARISON_GAMES, exact=False)
        print(f"{method:<6}{played:>10,} games in {seconds:,.0f} s: {score} against Pubeval")
