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
from tdg_engine.learn.papers.charts import estimates_chart
from tdg_engine.learn.papers.experiment import REFERENCE_NET, Conditions, Findings, Row
from tdg_engine.learn.papers.games import play_game
from tdg_engine.runtime.errors import InputError, quoted

_MOST_CHOICES = 200_000  # about 300 MB of boards
_EXPERT = f"{REFERENCE_NET}:ply=2"


def comparison(conditions: Conditions) -> Findings:
    """Train a net to imitate recorded plays, and play it against the TD net of the same design.

    The paper's expert games are not available, so without match files our own net stands in.
    """
    skipped: list[str] = []
    if conditions.matches:
        choices = list(
            islice(_recorded(conditions.matches, conditions.player, skipped), _MOST_CHOICES)
        )
        if not choices:
            whose = f" by {quoted(conditions.player)}" if conditions.player else ""
            cause = f" ({skipped[0]})" if skipped else ""
            raise InputError(f"{conditions.matches} holds no plays{whose} to learn from{cause}")
        source = "recorded plays"
    else:
        choices, source = _expert_plays(conditions), f"plays of {_EXPERT}"
    td_net = load_net_agent("tdg00").net
    with conditions.progress("Epochs", EPOCHS) as advance, threadpool_limits(1):
        net = train_by_comparison(choices, td_net.hidden[0], conditions.seed, advance)
    net_file = conditions.folder / "comparison.npz"
    net.save(net_file)

    games = conditions.size(10_000, 100_000)
    points, _ = duel(net_evaluator(net, False), net_evaluator(td_net, False), range(games // 2))
    won = Estimate.of(np.mean(points > 0, axis=1))
    rows = [
        Row("share of games won against tdg00", won, "0.45", Estimate(0.45, 0)),
        Row("points per game against tdg00", Estimate.of(points.mean(axis=1))),
        Row(
            "points per game against Pubeval",
            against_pubeval(net, games, conditions.seed, exact=False),
        ),
    ]
    title = f"Comparison training on {len(choices):,} {source}, {games:,} cubeless games"
    chart = estimates_chart(rows[:1], "share of games", even=0.5)
    return Findings(title, rows, chart, warnings=skipped, files=[net_file])


def _recorded(folder: Path, player: str | None, skipped: list[str]) -> Iterator[Choice]:
    """Yield the choices in a folder's match files, adding a line to `skipped` for each bad file."""
    for path in match_files([folder]):
        try:
            record = read_match(path).record
        except InputError as error:
            skipped.append(f"Skipped {error}")
            continue
        yield from choices_in(record, player)


def _expert_plays(conditions: Conditions) -> list[Choice]:
    wanted, seed = conditions.size(3000, 15_000), conditions.seed
    expert, choices = load_agent(_EXPERT), list[Choice]()
    with conditions.progress("Expert plays", wanted) as advance:
        for game in count():
            found = list(choices_in(play_game([expert, expert], f"{seed} {game}")))
            choices += found
            advance(len(found))
            if len(choices) >= wanted:
                break
    return choices[:wanted]
