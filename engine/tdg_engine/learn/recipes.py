"""How each shipped net is made. Loads without numpy."""

from dataclasses import dataclass
from typing import Annotated

from tdg_engine.runtime.settings import between

Games = Annotated[int, between(1, 10**10)]
Rate = Annotated[float, between(0, 10)]
Share = Annotated[float, between(0, 1)]
LossWeight = Annotated[float, between(0, 100)]


@dataclass(frozen=True)
class TdRecipe:
    """How TD(lambda) trains a net. The rate falls in a straight line down to `final_rate`."""

    encoding: str
    hidden: int
    games: Games
    rate: Rate = 0.1
    final_rate: Rate = 0.1
    trace_decay: Share = 0.7  # lambda
    spread: Annotated[float, between(0, 10)] = 0.5  # bounds the first layer's initial weights
    whiten: bool = False  # even out the direction of each step, where that is possible

    @property
    def is_whitened(self) -> bool:
        """Whether the steps are whitened, which needs a hidden layer and a lambda of 0."""
        return self.whiten and self.hidden > 0 and self.trace_decay == 0


@dataclass(frozen=True)
class DeepRecipe:
    """How a deep net is trained, by minibatches of self-play with every roll backed up."""

    encoding: str
    hidden: tuple[int, ...]
    games: Games
    rate: Rate = 0.002
    trace_decay: Share = 0.7  # lambda
    pruner: int = 128  # the pruning net's hidden units
    memory: Annotated[int, between(2**11, 2**23)] = 2**20  # boards
    replays: Annotated[int, between(1, 1000)] = 10  # how often a board is fitted, on average
    batch: Annotated[int, between(1, 2**16)] = 4096
    contrast: LossWeight = 2.0  # the weight of errors in the gap between rival plays
    weight_decay: Share = 0.01
    activity_penalty: Share = 3e-6  # the loss for each unit of hidden activity
    unusual_starts: Share = 0.15  # the share of games that start from a rearranged opening position
    exploration: Share = 0.03  # how often a game goes on with the rival play
    start: str = ""  # a shipped net or a file to grow from, in place of random weights
    cube_weight: LossWeight = 0.0  # of the cube outputs' loss; with 0 the net has none
    match_share: Share = 0.0  # of the contrast, that values gammons as some match scores do
    endgame_starts: Share = 0.0  # the share of games that start from a made-up endgame
    revisits: Share = 0.0  # the share that start where the net and its backup disagreed most
    race_stop: Share = 0.0  # the chance, each turn, of leaving a race that has no gammons in it
    activation: str = "relu"  # or "squared"
    # The share of units that should be active on a board. With 0, the penalty stays as it is.
    active_share: Share = 0.0
    averaging: Share = 0.1  # the least share of the fitted net that a round adds to the average
    teacher: str = ""  # a shipped net or a file that plays the first games, unless there is a start
    teacher_games: Annotated[int, between(0, 10**10)] = 0

    @property
    def is_from_nothing(self) -> bool:
        """Whether the first games are played by a net that knows nothing yet."""
        return not self.start and not self.is_taught_after(0)

    def is_taught_after(self, games: int) -> bool:
        """Tell whether it is still the teacher that plays, once so many games are over."""
        return bool(self.teacher) and games < self.teacher_games

    def rate_schedule(self, games: int) -> float:
        """Return the share of `rate` that is left after so many games."""
        return max(1 - games / self.games, 0.01)


Recipe = TdRecipe | DeepRecipe


def _with_features(hidden: int, games: int) -> TdRecipe:
    return TdRecipe("features", hidden, games, 0.3, 0.002, trace_decay=0.0, spread=0.1)


RECIPES: dict[str, Recipe] = {
    "tdg00": TdRecipe("raw", 40, 200_000, final_rate=0.002),
    "tdg10": _with_features(80, 300_000),
    "tdg20": _with_features(40, 800_000),
    "tdg21": TdRecipe("expert", 80, 1_500_000, 0.25, 0.001, 0.0, spread=0.1, whiten=True),
    "tdg31": _with_features(160, 6_000_000),
    "tdg40": DeepRecipe("deep", (512, 256, 128), 280_000),
    "tdg50": DeepRecipe(
        "shots",
        (768, 512, 128),
        300_000,
        rate=0.002,
        memory=2**21,
        replays=5,
        batch=8192,
        contrast=4.0,
        weight_decay=0.04,
        activity_penalty=1e-5,
        unusual_starts=0.08,
        exploration=0.06,
        cube_weight=0.5,
        match_share=0.45,
        endgame_starts=0.15,
        revisits=0.15,
        race_stop=0.1,
        activation="squared",
        active_share=0.1,
        averaging=0.03,
        teacher="tdg40",
        teacher_games=80_000,
    ),
}
