"""How each shipped net is made. Loads without numpy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TdRecipe:
    """The learning rate falls in a straight line from `rate` to `final_rate`."""

    encoding: str
    hidden: int
    games: int
    rate: float = 0.1
    final_rate: float = 0.1
    trace_decay: float = 0.7  # lambda


@dataclass(frozen=True)
class DeepRecipe:
    """Minibatch self-play with all-roll backups."""

    encoding: str
    hidden: tuple[int, ...]
    games: int
    rate: float = 0.002
    trace_decay: float = 0.7  # lambda
    pruner: int = 128  # the pruning net's hidden units
    memory: int = 2**20  # boards
    replays: int = 10  # how often a board is fitted, on average
    batch: int = 4096
    contrast: float = 2.0  # the weight of errors in the gap between rival plays
    weight_decay: float = 0.01
    toll: float = 1e-5  # the loss for each unit of hidden activity
    unusual_starts: float = 0.15

    def cooling(self, games: int) -> float:
        """The share of `rate` that is left after so many games."""
        return max(1 - games / self.games, 0.01)


Recipe = TdRecipe | DeepRecipe

RECIPES: dict[str, Recipe] = {
    "tdg00": TdRecipe("raw", 40, 200_000, final_rate=0.002),
    "tdg40": DeepRecipe("deep", (512, 256, 128), 400_000),
}
