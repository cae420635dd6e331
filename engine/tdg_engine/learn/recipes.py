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


Recipe = TdRecipe

RECIPES: dict[str, Recipe] = {
    "tdg00": TdRecipe("raw", 40, 200_000),
}
