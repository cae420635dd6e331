"""Measuring a learner as it trains, and drawing that."""

from pathlib import Path

import numpy as np

from tdg_engine.evaluate.strength import Estimate, against_pubeval
from tdg_engine.probs.dice_learner import DiceLearner
from tdg_engine.probs.learner import Learner
from tdg_engine.probs.players import BASELINES, baseline, greedy, play_match
from tdg_engine.runtime.intervals import Z_95

Measures = dict[str, Estimate]

# The paper's ratings of the baselines at Connect Four.
PAPER_ELO = dict(zip(BASELINES, (1000, 1183, 1501, 1603), strict=True))
_GAMES, _DICE_GAMES = 400, 4000


def measure(name: str, learner: Learner | DiceLearner, generator: np.random.Generator) -> Measures:
    if isinstance(learner, DiceLearner):
        seed = int(generator.integers(2**30))
        return {"pubeval": against_pubeval(learner.net(), _DICE_GAMES, seed, exact=False)}
    game, player = learner.game, greedy(learner.game, learner.q.network)
    scores = {
        rival: Estimate.of(play_match(game, player, baseline(game, depth, generator), _GAMES))
        for depth, rival in enumerate(BASELINES if name == "connect4" else BASELINES[:3])
    }
    return scores | {"elo": paper_elo(scores, _GAMES)} if name == "connect4" else scores


def paper_elo(scores: Measures, games: int) -> Estimate:
    """The rating that expects this total against the baselines, held at the paper's ratings."""
    ratings = np.arange(0.0, 3000.0)
    expected = 1 / (1 + 10 ** ((np.array([*PAPER_ELO.values()])[:, None] - ratings) / 400))
    best = np.abs(expected.sum(axis=0) - sum(scores[rival].mean for rival in PAPER_ELO)).argmin()
    information = games * (expected[:, best] * (1 - expected[:, best])).sum()
    return Estimate(float(ratings[best]), float(Z_95 * 400 / np.log(10) / information**0.5))


def plot_curve(name: str, curve: list[tuple[int, Measures]], path: Path) -> bool:
    """False without matplotlib."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        return False
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes, iterations = figure.subplots(), [iteration for iteration, _ in curve]
    has_elo = "elo" in curve[0][1]
    for key in ["elo"] if has_elo else curve[0][1]:
        means, errors = zip(*(measures[key] for _, measures in curve), strict=True)
        axes.errorbar(
            iterations, means, errors, marker="o", markersize=3, label="Q" if has_elo else key
        )
    for rival, elo in PAPER_ELO.items() if has_elo else [("", 0.5 * (name != "backgammon"))]:
        axes.axhline(elo, color="grey", linewidth=0.7)
        axes.annotate(rival, (iterations[-1], elo), ha="right", va="bottom", color="grey")
    unit = "points per game" if name == "backgammon" else "score"
    axes.set(
        title=f"PROBS at {name}", xlabel="iteration", ylabel="Elo" if has_elo else f"{unit} against"
    )
    axes.legend()
    figure.savefig(path, dpi=110)
    return True
