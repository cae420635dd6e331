"""Comparison training against TD, with the same net."""

from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from tdg_engine.agents.loading import load_agent, load_net_agent
from tdg_engine.evaluate.evaluators import net_evaluator
from tdg_engine.evaluate.strength import Estimate, against_pubeval, duel
from tdg_engine.formats import match_files, read_match
from tdg_engine.learn.comparison import EPOCHS, Choice, choices_in, train_by_comparison
from tdg_engine.learn.papers.games import play_game
from tdg_engine.learn.papers.lab import Findings, Lab, Row, bar_chart
from tdg_engine.runtime.console import progress, say
from tdg_engine.runtime.errors import InputError, quoted

_MOST_CHOICES = 200_000  # about 300 MB of boards


def comparison(lab: Lab) -> Findings:
    """The paper's expert games are not available: without `lab.matches`, tdg40 stands in."""
    if lab.matches:
        choices = list(islice(_recorded(lab.matches, lab.player), _MOST_CHOICES))
        if not choices:
            whose = f" by {quoted(lab.player)}" if lab.player else ""
            raise InputError(f"{lab.matches} holds no plays{whose} to learn from")
        source = "recorded plays"
    else:
        choices, source = _strongest_plays(lab.size(3000, 15_000), lab.seed), "plays of tdg40:ply=2"
    td_net = load_net_agent("tdg00").net
    with progress("Epochs", EPOCHS) as advance, threadpool_limits(1):
        net = train_by_comparison(choices, td_net.hidden[0], lab.seed, advance)
    net.save(lab.folder / "comparison.npz")
    say(f"Wrote {lab.folder / 'comparison.npz'}, which plays like any other net.")

    games = lab.size(10_000, 100_000)
    points, _ = duel(net_evaluator(net, False), net_evaluator(td_net, False), range(games // 2))
    rows = [
        Row("share of games won against tdg00", Estimate.of(np.mean(points > 0, axis=1)), "0.45"),
        Row("points per game against tdg00", Estimate.of(points.mean(axis=1))),
        Row("points per game against Pubeval", against_pubeval(net, games, lab.seed, exact=False)),
    ]
    title = f"Comparison training on {len(choices):,} {source}, {games:,} cubeless games"
    return Findings(title, rows, bar_chart(rows, "share, or points per game"))


def _recorded(folder: Path, player: str | None) -> Iterator[Choice]:
    for path in match_files([folder]):
        try:
            record = read_match(path).record
        except InputError as error:
            say(f"Skipped {error}")
            continue
        yield from choices_in(record, player)


def _strongest_plays(wanted: int, seed: int) -> list[Choice]:
    expert, choices = load_agent("tdg40:ply=2"), list[Choice]()
    with progress("Expert plays", wanted) as advance:
        for game in count():
            found = list(choices_in(play_game([expert, expert], f"{seed} {game}")))
            choices += found
            advance(len(found))
            if len(choices) >= wanted:
                break
    return choices[:wanted]
