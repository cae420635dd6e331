"""The small nets of 1992: bearoffs against the exact table, and races against rollouts."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from tdg_engine.agents.loading import load_net_agent
from tdg_engine.agents.net_agent import NetAgent
from tdg_engine.analysis.rollouts import RolloutSettings, roll_out_position
from tdg_engine.evaluate.strength import Estimate
from tdg_engine.kernels.board import to_boards
from tdg_engine.learn.papers.experiment import REFERENCE_NET, Advance, Conditions, Findings, Row
from tdg_engine.learn.recipes import TdRecipe
from tdg_engine.learn.td import TdTrainer
from tdg_engine.rules import MatchView, Position, SeededDice
from tdg_engine.rules.position import CHECKERS, HOME_EDGE

_HIDDEN = (0, 10, 20, 40)
_PUBLISHED_BEAROFF_ERROR = 0.1
_MOST_STARTS = 50_000
_ROLLOUT_TRIALS = 36  # luck-adjusted, which leaves an error near 0.001 in a race
_SAME = 1e-4  # plays that are nearer in winning chance are equally right

_Deal = Callable[[np.random.Generator], Position]


def bearoff(conditions: Conditions) -> Findings:
    """Train nets on bearoffs alone, and compare their estimates and plays with the table's."""
    exact = load_net_agent("tdg00")  # In a bearoff, every net's agent reads the table.
    views = _test_views(conditions, _deal_bearoff, conditions.size(500, 5000))
    truth = [exact.judge_cube(view).probabilities.win for view in views]
    nets = _train(conditions, "bearoff", _deal_bearoff)
    rows, opinions = _errors(nets, views, truth, _PUBLISHED_BEAROFF_ERROR)
    dice = SeededDice(conditions.seed)
    questions = [(view, dice.roll()) for view in views]
    wins = [
        {ranked.play: ranked.probabilities.win for ranked in exact.rank_plays(*question)}
        for question in questions
    ]
    for label, net in nets.items():
        right = [
            chances[net.choose_play(*question)] > max(chances.values()) - _SAME
            for question, chances in zip(questions, wins, strict=True)
        ]
        share = Estimate.of(np.array(right, np.float64))
        rows.append(Row(f"{label}: share of plays right", share, "most; more with more units"))
    title = f"Bearoff nets against the exact table, {len(views):,} positions"
    return _findings(title, rows, truth, opinions, _PUBLISHED_BEAROFF_ERROR)


def race(conditions: Conditions) -> Findings:
    """Train nets on races alone, and compare their estimates with rollouts."""
    reference = load_net_agent(REFERENCE_NET).net
    views = _test_views(conditions, _deal_race, conditions.size(50, 500))

    def roll_out(numbered: tuple[int, MatchView], advance: Advance) -> float:
        rollout = RolloutSettings(reference, _ROLLOUT_TRIALS, conditions.seed + numbered[0])
        with ThreadPoolExecutor(1) as one:
            (outcome,) = roll_out_position(rollout, numbered[1], False, one)
        advance(1)
        return outcome.probabilities.win

    truth = conditions.run_all("Rollouts", len(views), roll_out, list(enumerate(views)))
    rows, opinions = _errors(_train(conditions, "race", _deal_race), views, truth)
    title = f"Race nets against rollouts by {REFERENCE_NET}, {len(views):,} positions"
    return _findings(title, rows, truth, opinions)


def _deal(generator: np.random.Generator, mine: int, theirs: int) -> Position:
    """Put each of my checkers on one of my lowest `mine` points at random, and theirs likewise."""
    return Position.from_counts(
        *(
            np.bincount(generator.integers(points, size=CHECKERS), minlength=25).tolist()
            for points in (mine, theirs)
        )
    )


def _deal_bearoff(generator: np.random.Generator) -> Position:
    return _deal(generator, HOME_EDGE, HOME_EDGE)


def _deal_race(generator: np.random.Generator) -> Position:
    divider = int(generator.integers(HOME_EDGE, 24 - HOME_EDGE + 1))
    return _deal(generator, divider, 24 - divider)


def _test_views(conditions: Conditions, deal: _Deal, count: int) -> list[MatchView]:
    generator = np.random.default_rng([conditions.seed, 1])
    return [MatchView(deal(generator), cubeless=True) for _ in range(count)]


def _train(conditions: Conditions, encoding: str, deal: _Deal) -> dict[str, NetAgent]:
    games, generator = conditions.size(10_000, 50_000), np.random.default_rng([conditions.seed, 0])
    starts = to_boards(deal(generator) for _ in range(min(games, _MOST_STARTS)))

    def learn(hidden: int, advance: Advance) -> NetAgent:
        trainer = TdTrainer(TdRecipe(encoding, hidden, games), conditions.seed, starts)
        while (before := trainer.games) < games:
            trainer.advance()
            advance(trainer.games - before)
        return NetAgent(trainer.net(), exact=False)

    nets = conditions.run_all("Games", games * len(_HIDDEN), learn, _HIDDEN)
    return {f"{hidden} hidden": net for hidden, net in zip(_HIDDEN, nets, strict=True)}


def _errors(
    nets: dict[str, NetAgent], views: list[MatchView], truth: list[float], published: float = 0
) -> tuple[list[Row], dict[str, list[float]]]:
    """Return a row with each net's mean error, and its winning chance for every position."""
    opinions = {
        label: [net.judge_cube(view).probabilities.win for view in views]
        for label, net in nets.items()
    }
    rows = [
        Row(
            f"{label}: error in winning chance",
            Estimate.of(np.abs(np.subtract(wins, truth))),
            f"about {published}" if published else "",
            Estimate(published, 0) if published else None,
        )
        for label, wins in opinions.items()
    ]
    return rows, opinions


def _findings(
    title: str,
    rows: list[Row],
    truth: list[float],
    opinions: dict[str, list[float]],
    published: float = 0,
) -> Findings:
    def draw(figure: Any) -> None:
        panels = figure.subplots(2, 2, sharex=True, sharey=True).flat
        for axes, (label, wins) in zip(panels, opinions.items(), strict=True):
            axes.plot([0, 1], [0, 1], color="grey", linewidth=1)
            if published:
                edges = [-published, 1 - published], [published, 1 + published]
                legend = f"published error, about {published}"
                axes.fill_between([0, 1], *edges, color="C1", alpha=0.2, lw=0, label=legend)
            error = np.abs(np.subtract(wins, truth)).mean()
            axes.scatter(truth, wins, s=4, alpha=0.4, label=f"ours, mean error {error:.3f}")
            axes.set_title(label)
            axes.legend(loc="upper left", fontsize=8)
        figure.supxlabel("true winning chance")
        figure.supylabel("the net's estimate")

    return Findings(title, rows, draw, {"truth": truth, "opinions": opinions})
