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
    spread: float = 0.5  # the first layer's initial weights lie within this of zero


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
    toll: float = 3e-6  # the loss for each unit of hidden activity
    unusual_starts: float = 0.15

    def cooling(self, games: int) -> float:
        """The share of `rate` that is left after so many games."""
        return max(1 - games / self.games, 0.01)


Recipe = TdRecipe | DeepRecipe


def _with_features(hidden: int, games: int) -> TdRecipe:
    return TdRecipe("features", hidden, games, 0.3, 0.002, trace_decay=0.0, spread=0.1)


RECIPES: dict[str, Recipe] = {
    "tdg00": TdRecipe("raw", 40, 200_000, final_rate=0.002),
    "tdg10": _with_features(80, 300_000),
    "tdg20": _with_features(40, 800_000),
    "tdg21": _with_features(80, 1_500_000),
    "tdg31": _with_features(160, 6_000_000),
    "tdg40": DeepRecipe("deep", (512, 256, 128), 280_000),
}
