"""The one interface that bots, tournaments, hints and the tutor play through."""

from abc import ABC, abstractmethod

from tdg_engine.rules import Answer, MatchView, Play, Roll
from tdg_engine.rules.certainty import best_possible_win


class Agent(ABC):
    """An agent makes one player's decisions. A subclass needs only `choose_play`.

    Every view is the agent's own: `view.position.mine` are its checkers. One thread at a time may
    use an agent.
    """

    # These are False for a bridge to a program that lacks the ability, so that reports can say so.
    has_cube: bool = True  # without it, the agent never doubles and always takes
    answers_doubles: bool = True  # without it, the agent always takes

    @abstractmethod
    def choose_play(self, view: MatchView, roll: Roll) -> Play:
        """Return one of `view.position.legal_plays(roll)`. It is asked only if there is one."""

    def choose_double(self, view: MatchView) -> bool:
        """Return whether to double. It is asked before each roll at which `view.may_double`."""
        return False

    def choose_take(self, view: MatchView) -> Answer:
        """Return the answer to a double. `Answer.BEAVER` counts as a take unless `view.beavers`.

        The opponent is on roll, unless this is its beaver of the agent's own double.
        """
        return Answer.TAKE

    def choose_resignation(self, view: MatchView) -> int:
        """Return 0 to play on, or 1, 2 or 3 to offer a single game, a gammon or a backgammon.

        It is asked before each play.
        """
        return 0

    def accept_resignation(self, view: MatchView, level: int) -> bool:
        """Return whether to accept an offer of a single game (1), gammon (2) or backgammon (3).

        By default it is accepted only if playing on could win no more.
        """
        return level >= best_possible_win(view)

    def warm_up(self) -> None:  # noqa: B027
        """Do any slow loading or compiling. It is called once, before any clock runs."""

    def reseed(self, seed: int) -> None:  # noqa: B027
        """Seed whatever the agent leaves to chance. It is called before each seeded match."""

    def close(self) -> None:  # noqa: B027
        """Release whatever the agent holds, such as a child process."""
