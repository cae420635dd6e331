"""How PROBS is trained for each game. Loads without numpy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ProbsRecipe:
    iterations: int
    games: int  # in an iteration
    expansions: int  # E
    depth: int  # M
    dirichlet: float
    rate: float  # at first; it falls in a straight line
    exploration: float = 0.25  # the Dirichlet noise's share
    temperature: float = 1.0
    searched: float = 1.0  # the share of the states seen that a search starts from
    passes: int = 2  # of Q over the search's values, which cost far more than the fitting
    batch: int = 128
    memory: int = 100_000  # states


BACKGAMMON = "backgammon"
RECIPES = {
    "connect4": ProbsRecipe(40, 1000, 20, 2, 0.5, 0.003, temperature=0.2),
    "reversi": ProbsRecipe(20, 200, 12, 5, 0.2, 0.001, temperature=0.25, searched=0.5),
    "toguz": ProbsRecipe(20, 200, 12, 5, 0.2, 0.001, temperature=0.25, searched=0.25),
    BACKGAMMON: ProbsRecipe(150, 400, 2, 1, 0.5, 0.002, 0.02, 0.005, searched=0.04, batch=512),
}
