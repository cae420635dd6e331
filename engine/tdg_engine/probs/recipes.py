"""How PROBS is trained for each game. Loads without numpy."""

from dataclasses import dataclass
from typing import Annotated

from tdg_engine.learn.recipes import Rate, Share
from tdg_engine.runtime.errors import InputError, advice, quoted
from tdg_engine.runtime.settings import between


@dataclass(frozen=True)
class ProbsRecipe:
    """These are the settings of a PROBS run. docs/papers.md explains the method."""

    iterations: Annotated[int, between(1, 100_000)]
    games: Annotated[int, between(20, 100_000)]  # in an iteration
    expansions: Annotated[int, between(1, 10_000)]  # of each search; the paper's E
    depth: Annotated[int, between(1, 99)]  # of the deepest node that is expanded; the paper's M
    dirichlet: Annotated[float, between(0.01, 100)]  # the concentration of the noise
    rate: Rate  # at first; it falls in a straight line
    exploration: Share = 0.25  # the Dirichlet noise's share
    temperature: Annotated[float, between(0.002, 100)] = 1.0  # less would overflow the softmax
    searched: Annotated[float, between(0.01, 1)] = 1.0  # the share of states that start a search
    # Q is fitted so many times to the searches' values, which cost far more than the fitting.
    passes: Annotated[int, between(1, 100)] = 2
    batch: Annotated[int, between(1, 2**16)] = 128
    memory: Annotated[int, between(1000, 1_000_000)] = 100_000  # states


BACKGAMMON = "backgammon"
RECIPES = {
    "connect4": ProbsRecipe(40, 1000, 20, 2, 0.5, 0.003, temperature=0.2),
    "reversi": ProbsRecipe(20, 200, 12, 5, 0.2, 0.001, temperature=0.25, searched=0.5),
    "toguz": ProbsRecipe(20, 200, 12, 5, 0.2, 0.001, temperature=0.25, searched=0.25),
    BACKGAMMON: ProbsRecipe(150, 400, 2, 1, 0.5, 0.002, 0.02, 0.005, searched=0.04, batch=512),
}


def check_game(game: str) -> None:
    """Refuse the name of a game that PROBS does not play."""
    if game not in RECIPES:
        raise InputError(f"there is no game {quoted(game)}; {advice(game, RECIPES)}")
