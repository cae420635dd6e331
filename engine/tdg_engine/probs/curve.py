"""The learning curve of a PROBS run: measuring Q against the baselines, and drawing the scores."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tdg_engine.evaluate.strength import Estimate, against_pubeval
from tdg_engine.learn.figures import save_figure
from tdg_engine.probs.dice_learner import DiceLearner
from tdg_engine.probs.learner import Learner
from tdg_engine.probs.players import BASELINES, baseline, greedy, play_match
from tdg_engine.probs.recipes import BACKGAMMON
from tdg_engine.runtime.intervals import Z_95

Scores = dict[str, Estimate]  # by the rival's name; Connect Four also has "elo"
ProbsPoint = tuple[int, Scores]  # after so many iterations

# The paper's ratings of the baselines at Connect Four.
PAPER_ELO = dict(zip(BASELINES, (1000, 1183, 1501, 1603), strict=True))
_GAMES, _BACKGAMMON_GAMES = 400, 4000


def measure(name: str, learner: Learner | DiceLearner, generator: np.random.Generator) -> Scores:
    """Play Q against each baseline of the game called `name`, and return its scores."""
    if isinstance(learner, DiceLearner):
        seed = int(generator.integers(2**30))
        return {"pubeval": against_pubeval(learner.net(), _BACKGAMMON_GAMES, seed, exact=False)}
    game, player = learner.game, greedy(learner.game, learner.q.network)
    scores = {
        rival: Estimate.of(play_match(game, player, baseline(game, depth, generator), _GAMES))
        for depth, rival in enumerate(BASELINES if name == "connect4" else BASELINES[:3])
    }
    if name == "connect4":
        scores["elo"] = paper_elo(scores, _GAMES)
    return scores


def paper_elo(scores: Scores, games: int) -> Estimate:
    """Return the rating that expects these scores' total, if the baselines have the paper's."""
    ratings = np.arange(0.0, 3000.0)
    expected = 1 / (1 + 10 ** ((np.array([*PAPER_ELO.values()])[:, None] - ratings) / 400))
    best = np.abs(expected.sum(axis=0) - sum(scores[rival].mean for rival in PAPER_ELO)).argmin()
    information = games * (expected[:, best] * (1 - expected[:, best])).sum()
    return Estimate(float(ratings[best]), float(Z_95 * 400 / np.log(10) / information**0.5))


def plot_curve(name: str, curve: Sequence[ProbsPoint], path: Path) -> None:
    """Draw the learning curve of the game called `name`. Raises `InputError` without matplotlib."""

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        if name == "connect4":
            _draw_scores(axes, curve, "elo", "Q")
            for rival, elo in PAPER_ELO.items():
                axes.axhline(elo, color="grey", linewidth=0.7)
                axes.annotate(rival, (curve[-1][0], elo), ha="right", va="bottom", color="grey")
            unit = "Elo"
        else:
            for rival in curve[0][1]:
                _draw_scores(axes, curve, rival, f"against {rival}")
            even, unit = (0, "points per game") if name == BACKGAMMON else (0.5, "score")
            axes.axhline(even, color="grey", linewidth=0.7)
        axes.set(title=f"PROBS at {name}", xlabel="iteration", ylabel=unit)
        axes.legend()

    save_figure(path, (7, 4), draw)


def _draw_scores(axes: Any, curve: Sequence[ProbsPoint], key: str, label: str) -> None:
    points = [(iteration, *scores[key]) for iteration, scores in curve if key in scores]
    axes.errorbar(*zip(*points, strict=True), marker="o", markersize=3, label=label)
