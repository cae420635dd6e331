"""Scoring a trained Q net against a rival, as `tdg-engine probs evaluate` does."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tdg_engine.agents.duel import can_duel, play_cubeless
from tdg_engine.agents.loading import load_agent
from tdg_engine.agents.net_agent import NetAgent
from tdg_engine.agents.shipped import NETS_FOLDER
from tdg_engine.evaluate.net import Net
from tdg_engine.evaluate.strength import Estimate
from tdg_engine.learn.settings import MAX_SEED, check_count
from tdg_engine.probs.games import GAMES
from tdg_engine.probs.players import BASELINES, baseline, greedy, play_match
from tdg_engine.probs.q_file import load_q
from tdg_engine.probs.recipes import BACKGAMMON, check_game
from tdg_engine.runtime.errors import InputError, quoted


@dataclass(frozen=True)
class ProbsScore:
    """This is how Q fared against one rival."""

    against: str
    score: Estimate  # the share of games won, with a draw counting half
    wins: int
    draws: int
    losses: int
    ppg: Estimate | None = None  # points per game, at backgammon

    @property
    def games(self) -> int:
        return self.wins + self.draws + self.losses


def evaluate_probs(
    game: str,
    against: str | None = None,
    *,
    games: int = 1000,
    seed: int = 1,
    net: str | Path | None = None,
) -> ProbsScore:
    """Play a Q net, by default the shipped one, with no search. Each side begins half the games.

    `against` is `random` or `lookahead1` to `lookahead3`. At backgammon it names an agent.
    """
    check_game(game)
    games = check_count("games", games, 4, 1_000_000)
    seed = check_count("seed", seed, 0, MAX_SEED)
    path = Path(net or NETS_FOLDER / f"probs-{game}.npz")
    if game == BACKGAMMON:
        return _at_backgammon(path, against or "pubeval", games, seed)
    return _without_dice(game, path, against or BASELINES[-1], games, seed)


def _without_dice(name: str, path: Path, against: str, games: int, seed: int) -> ProbsScore:
    if against not in BASELINES:
        known = ", ".join(BASELINES)
        raise InputError(f"there is no baseline {quoted(against)}; choose from {known}")
    game = GAMES[name]
    rival = baseline(game, BASELINES.index(against), np.random.default_rng(seed))
    scores = play_match(game, greedy(game, load_q(path, name)), rival, games)
    wins, draws, losses = (int((scores == score).sum()) for score in (1, 0.5, 0))
    return ProbsScore(against, _share(scores), wins, draws, losses)


def _at_backgammon(path: Path, against: str, games: int, seed: int) -> ProbsScore:
    player = NetAgent(Net.load(path))
    with closing(load_agent(against)) as rival:
        if not can_duel(player, rival):
            raise InputError(
                f"only our own agents at 1-ply play here; for {against}, use tdg-tournament"
            )
        points, _ = play_cubeless(player, rival, range(seed << 32, (seed << 32) + games // 2))
    # The two games of a pair share their dice, so a pair is one sample.
    score, ppg = _share((points > 0).mean(axis=1)), Estimate.of(points.mean(axis=1))
    return ProbsScore(against, score, int((points > 0).sum()), 0, int((points < 0).sum()), ppg)


def _share(scores: NDArray[np.float64]) -> Estimate:
    """Return the mean of scores from 0 to 1, with an error that is never 0."""
    mean, error = Estimate.of(scores)
    if error == 0:
        # A kind of result that no sample showed may still have this chance, at 95% confidence.
        error = 1 - 0.05 ** (1 / len(scores))
    return Estimate(mean, error)
