"""What an agent that can explain itself says about a position."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tdg_engine.agents.agent import Agent
from tdg_engine.rules import MatchView, Play, Roll


class Probabilities(NamedTuple):
    """Cubeless chances. A win includes its gammons, and a gammon its backgammons."""

    win: float
    win_gammon: float
    win_backgammon: float
    lose_gammon: float
    lose_backgammon: float

    @property
    def equity(self) -> float:
        """Cubeless money equity."""
        won = self.win_gammon + self.win_backgammon
        return 2 * self.win - 1 + won - self.lose_gammon - self.lose_backgammon

    def flipped(self) -> "Probabilities":
        return Probabilities(1 - self.win, *self[3:], *self[1:3])


@dataclass(frozen=True, slots=True)
class RankedPlay:
    """Equities are the mover's, per unit of the cube, and in a match normalised (EMG)."""

    play: Play
    equity: float
    probabilities: Probabilities
    ply: int  # how deep this play was searched: poor ones are left at 1


@dataclass(frozen=True, slots=True)
class CubeDecision:
    """Seen by the player on roll, per unit of the present cube."""

    probabilities: Probabilities
    no_double: float
    double_take: float
    double_pass: float
    double: bool  # never true when the cube is out of reach or dead
    take: bool
    beaver: bool = False
    too_good: bool = False
    available: bool = True  # whether doubling is legal and could gain anything

    @property
    def equity(self) -> float:
        """After the right cube action by both sides."""
        return min(self.double_take, self.double_pass) if self.double else self.no_double


class Ranker(Agent):
    """An agent that can show its choices in order. In every view here, `mine` is on roll."""

    @abstractmethod
    def rank_plays(
        self, view: MatchView, roll: Roll, include: Sequence[Play] = (), quick: bool = False
    ) -> list[RankedPlay]:
        """Every legal play, best first. Those in `include` are searched as deep as the best.

        With `quick`, the search ends as soon as one of those is the only play worth a look.
        """

    @abstractmethod
    def judge_cube(self, view: MatchView, quick: bool = False) -> CubeDecision:
        """Before the roll. With `quick`, a position far from a double is searched less deeply."""


class Analyst(Ranker):
    """A ranker whose figures are real equities, and so can measure errors and luck."""

    @abstractmethod
    def roll_equities(self, view: MatchView) -> dict[Roll, float]:
        """For each of `ALL_ROLLS`, the 1-ply equity after its best play: the measure of luck."""

    @abstractmethod
    def match_chance(self, view: MatchView, equity: float) -> float:
        """A normalised equity as a chance of winning the match. Not for money."""
