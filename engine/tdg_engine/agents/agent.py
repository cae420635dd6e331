"""The one interface that bots, tournaments, hints and the tutor play through."""

from abc import ABC, abstractmethod

from tdg_engine.rules import Answer, MatchView, Play, Roll
from tdg_engine.rules.certainty import best_possible_win


class Agent(ABC):
    """A player. Only `choose_play` is required. One thread at a time may use an agent.

    Every view is the agent's own: `view.position.mine` are its checkers.
    """

    @abstractmethod
    def choose_play(self, view: MatchView, roll: Roll) -> Play:
        """Asked only when `view.position.legal_plays(roll)` is not empty."""

    def choose_double(self, view: MatchView) -> bool:
        """Asked before rolling, when `view.may_double`."""
        return False

    def choose_take(self, view: MatchView) -> Answer:
        """Answer a double; BEAVER only if `view.beavers`.

        The opponent is on roll, unless this is its beaver of the agent's own double.
        """
        return Answer.TAKE

    def choose_resignation(self, view: MatchView) -> int:
        """Asked before each play: 0 to play on, or 1, 2, 3 to offer a game, gammon, backgammon."""
        return 0

    def accept_resignation(self, view: MatchView, level: int) -> bool:
        """By default, only if playing on could win no more."""
        return level >= best_possible_win(view)

    def warm_up(self) -> None:  # noqa: B027
        """Called once, before any clock runs: the place for slow loading or compiling."""

    def reseed(self, seed: int) -> None:  # noqa: B027
        """Called before each tournament match, so that an agent that uses chance repeats itself."""

    def close(self) -> None:  # noqa: B027
        """Release whatever the agent holds, such as a child process."""
