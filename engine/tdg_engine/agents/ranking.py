"""What an agent that can explain itself says about a position."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tdg_engine.agents.agent import Agent
from tdg_engine.rules import MatchView, Play, Roll


class Probabilities(NamedTuple):
    """These are one player's chances if the game is played to its end without a cube.

    A win includes its gammons, and a gammon its backgammons.
    """

    win: float
    win_gammon: float
    win_backgammon: float
    lose_gammon: float
    lose_backgammon: float

    @property
    def equity(self) -> float:
        """Return the points that the player expects to win in a money game without a cube."""
        won = self.win_gammon + self.win_backgammon
        return 2 * self.win - 1 + won - self.lose_gammon - self.lose_backgammon

    def flipped(self) -> "Probabilities":
        """Return the other player's chances."""
        return Probabilities(1 - self.win, *self[3:], *self[1:3])


@dataclass(frozen=True, slots=True)
class RankedPlay:
    """A ranked play is a legal play with an agent's figures for it, seen by the mover.

    `equity` is the points that the mover expects to win, per unit of the cube. In a match it is
    normalised, so that winning or losing a single game counts as +1 or -1.
    """

    play: Play
    equity: float
    probabilities: Probabilities
    ply: int  # how deep this play was searched: poor ones are left at 1
    is_score: bool = False  # `equity` is no equity, but a score that only puts the plays in order
    trials: int = 0  # for which a `rollout=N` agent rolled this play out


@dataclass(frozen=True, slots=True)
class CubeDecision:
    """A cube decision holds the equity of each cube action, and the right action for each side.

    The figures are those of the player on roll, per unit of the present cube.
    """

    probabilities: Probabilities
    no_double: float
    double_take: float
    double_pass: float
    double: bool  # never true when the cube is out of reach or dead
    take: bool
    beaver: bool = False
    too_good: bool = False
    available: bool = True  # whether doubling is legal and could gain anything
    is_rough: bool = False  # the figures come from the pip count, since the agent has no equities

    @property
    def equity(self) -> float:
        """Return the equity after the right cube action by both sides."""
        return min(self.double_take, self.double_pass) if self.double else self.no_double


class Ranker(Agent):
    """A ranker is an agent that can put its choices in order, with a figure for each.

    In every view that these methods are given, `mine` is on roll.
    """

    workers: int = 1  # the cores that one deep search may use

    @abstractmethod
    def rank_plays(
        self, view: MatchView, roll: Roll, include: Sequence[Play] = (), quick: bool = False
    ) -> list[RankedPlay]:
        """Return every legal play, best first. Those in `include` are searched as deep as the best.

        With `quick`, the search ends as soon as one of those is the only play worth a look.
        """

    @abstractmethod
    def judge_cube(self, view: MatchView, quick: bool = False) -> CubeDecision:
        """Return the cube decision before the roll.

        With `quick`, a position far from a double is searched less deeply.
        """


class Analyst(Ranker):
    """An analyst is a ranker whose figures are real equities, so it can measure errors and luck."""

    @abstractmethod
    def roll_equities(self, view: MatchView) -> dict[Roll, float]:
        """Return the 1-ply equity after the best play of each of `ALL_ROLLS`, to measure luck."""

    @abstractmethod
    def match_chance(self, view: MatchView, equity: float) -> float:
        """Return a normalised equity as a chance of winning the match. `view` must not be money."""

    def deeper(self) -> "Analyst":
        """Return an analyst that searches one level deeper, or this one if there is none."""
        return self
