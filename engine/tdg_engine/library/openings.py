"""The opening rolls and the replies to them, ranked by our own rollouts."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import cache
from pathlib import Path

import msgspec

from tdg_engine.agents.loading import load_net_agent
from tdg_engine.agents.ranking import Probabilities, RankedPlay
from tdg_engine.analysis.decisions import Kind
from tdg_engine.library.problems import Problem
from tdg_engine.rules import ALL_ROLLS, MatchView, Position, Roll
from tdg_engine.runtime.versioned import read_versioned_json

SHIPPED_OPENINGS = Path(__file__).with_name("openings.json")
OPENING_ROLLS = tuple(roll for roll in ALL_ROLLS if not roll.is_double)
POSITIONS = len(OPENING_ROLLS) * (1 + len(ALL_ROLLS))

_VERSION = 1
_CANDIDATE_PLY = 2
_MOST_CANDIDATES = 5
_CANDIDATE_MARGIN = 0.05  # The second-best play is rolled out however far behind it is.


class RolledPlay(msgspec.Struct, array_like=True):
    """This is what the rollout of one play found."""

    play: str
    equity: float
    error: float  # half the width of the 95% interval
    probabilities: Probabilities


class Opening(msgspec.Struct):
    """An opening is a first roll, or a reply to the best play of one, with its plays best first."""

    rolls: list[str]
    plays: list[RolledPlay]


class OpeningBook(msgspec.Struct):
    """The book holds the openings, and how they were rolled out.

    They are for money, with a centred cube and no Jacoby rule. Luck is taken out of each trial.
    """

    version: int
    net: str
    trials: int  # for each play
    truncate: int  # the turns after which the net's opinion stands; 0 plays to the end
    ply: int  # of the plays within a trial
    seed: int
    openings: list[Opening]

    def as_json(self) -> bytes:
        """Return the content of the book's file, which has an opening on each line."""
        return msgspec.json.encode(self).replace(b'{"rolls"', b'\n{"rolls"') + b"\n"

    def problems(self) -> Iterator[Problem]:
        """Yield each opening as a problem, the first rolls before the replies."""
        first_plays: dict[str, RankedPlay] = {}
        for opening in self.openings:
            first, roll = opening.rolls[0], Roll.parse(opening.rolls[-1])
            position, origin = Position.start(), "The opening roll, for money"
            if len(opening.rolls) > 1:
                opened = first_plays[first].play
                position, origin = (
                    opened.result.flipped(),
                    f"A reply to {'-'.join(first)}: {opened}",
                )
            plays = tuple(
                RankedPlay(
                    position.parse_play(rolled.play, roll),
                    rolled.equity,
                    rolled.probabilities,
                    self.ply,
                    trials=self.trials,
                )
                for rolled in opening.plays
            )
            first_plays.setdefault(first, plays[0])
            margins = {rolled.play: rolled.error for rolled in opening.plays}
            yield Problem(
                Kind.PLAY,
                MatchView(position),
                roll,
                plays,
                origin=origin,
                trials=self.trials,
                margins=margins,
            )


def read_openings(path: Path = SHIPPED_OPENINGS) -> OpeningBook:
    """Return the book in a file, by default the one that comes with tdgammon."""
    return read_versioned_json(path, "opening book", _VERSION, OpeningBook)


@cache
def opening_problems() -> dict[str, Problem]:
    """Return the shipped openings by their keys, in the order in which they are taught."""
    return {problem.key: problem for problem in read_openings().problems()}


def roll_out_openings(
    net: str,
    executor: Executor,
    trials: int,
    truncate: int = 0,
    ply: int = 1,
    seed: int = 1,
    advance: Callable[[int], None] = lambda positions: None,
) -> OpeningBook:
    """Roll out the likely plays of each first roll, and of each reply to the best of them."""
    from tdg_engine.analysis.rollouts import RolloutSettings, roll_out_plays

    agent = load_net_agent(net)
    agent.ply = _CANDIDATE_PLY
    settings = RolloutSettings(agent.net, trials, seed, truncate, ply=ply)

    def rolled_out(position: Position, *rolls: Roll) -> Opening:
        view = MatchView(position)
        ranked = agent.rank_plays(view, rolls[-1])[:_MOST_CANDIDATES]
        least = min(ranked[0].equity - _CANDIDATE_MARGIN, ranked[1].equity)
        candidates = [option.play for option in ranked if option.equity >= least]
        results = roll_out_plays(settings, view, candidates, executor)
        plays = [
            RolledPlay(
                str(play),
                round(result.equity.mean, 4),
                round(result.equity.error, 4),
                Probabilities(*(round(chance, 4) for chance in result.probabilities)),
            )
            for play, result in zip(candidates, results, strict=True)
        ]
        advance(1)
        return Opening([str(roll) for roll in rolls], sorted(plays, key=lambda one: -one.equity))

    start = Position.start()
    firsts = [rolled_out(start, roll) for roll in OPENING_ROLLS]
    replies = [
        rolled_out(start.parse_play(first.plays[0].play, roll).result.flipped(), roll, reply)
        for roll, first in zip(OPENING_ROLLS, firsts, strict=True)
        for reply in ALL_ROLLS
    ]
    return OpeningBook(_VERSION, net, trials, truncate, ply, seed, firsts + replies)
