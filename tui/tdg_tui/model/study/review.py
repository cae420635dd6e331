"""Where a review stands: whose view it is, which decisions are listed, and which one is shown."""

from collections.abc import Callable

from tdg_engine.analysis.decisions import Decision
from tdg_engine.analysis.performance import Performance
from tdg_engine.library import Problem
from tdg_engine.rules import Record


class Review:
    """A cursor on a match's decisions. Their list may still be growing, as the analysis goes on."""

    def __init__(self, record: Record, seat: int) -> None:
        self.record, self.seat = record, seat
        self.decisions: list[Decision] = []
        self.at = 0  # an index into `decisions`, as is every number that stands for a decision
        self.only_errors = False
        self.hides_answers = True
        self._revealed: set[int] = set()
        self._revised: dict[int, Problem] = {}

    @property
    def names(self) -> tuple[str, str]:
        """The players' names, the one whose view it is first."""
        return self.record.players[self.seat], self.record.players[1 - self.seat]

    @property
    def decision(self) -> Decision | None:
        """The decision under the cursor, or None while there is none."""
        return self.decisions[self.at] if self.decisions else None

    @property
    def problem(self) -> Problem | None:
        """The decision under the cursor as a problem, with the best figures that are known."""
        if self.decision is None:
            return None
        return self._revised.get(self.at) or Problem.of(self.decision)

    @property
    def is_answer_hidden(self) -> bool:
        """Whether this is a checker error that the player may want to try again first."""
        if not (self.hides_answers and self.decision and self.decision.plays):
            return False
        return self._is_own_error(self.decision) and self.at not in self._revealed

    def performances(self) -> tuple[Performance, Performance]:
        """Return both players' figures, in the order of `names`."""
        own, other = (Performance.of_seat(self.decisions, at) for at in (self.seat, 1 - self.seat))
        return own, other

    def moves(self) -> list[int]:
        """Return every decision but those where not doubling was right, which are most turns."""
        return self._where(lambda one: one.made != "no double" or one.loss > 0)

    def own_errors(self) -> list[int]:
        """Return the marked decisions of the player whose view it is."""
        return self._where(self._is_own_error)

    def listed(self) -> list[int]:
        """Return the decisions that the filter lets through, and in any case the present one."""
        listed = self.own_errors() if self.only_errors else self.moves()
        return sorted({*listed, self.at}) if self.decisions else []

    def step(self, steps: int) -> bool:
        """Move through the listed decisions, and tell whether there was anywhere to go."""
        listed, before = self.listed(), self.at
        if listed:
            self.at = listed[max(min(listed.index(before) + steps, len(listed) - 1), 0)]
        return self.at != before

    def step_to_error(self, way: int) -> bool:
        """Move on (1) or back (-1) to a listed error, and tell whether there was one."""
        errors = [at for at in self.listed() if self.decisions[at].mark]
        ahead = [at for at in errors[::way] if (at - self.at) * way > 0]
        self.at = ahead[0] if ahead else self.at
        return bool(ahead)

    def step_to_game(self, way: int) -> None:
        """Move to the first listed decision of the next game (1) or of the one before (-1)."""
        firsts: dict[int, int] = {}
        for at in self.listed():
            firsts.setdefault(self.decisions[at].game, at)
        ahead = [at for at in list(firsts.values())[::way] if (at - self.at) * way > 0]
        self.at = ahead[0] if ahead else self.at

    def step_to_cube(self) -> bool:
        """Move from a play to the choice not to double before it, and tell whether there is one."""
        is_there = self.at > 0 and self.decisions[self.at - 1].made == "no double"
        if is_there:
            self.at -= 1
        return is_there

    def filter(self, only_errors: bool) -> bool:
        """List only the player's errors, or everything. Tell whether that leaves anything."""
        errors = self.own_errors()
        self.only_errors = only_errors and bool(errors)
        if self.only_errors:
            self.at = next((at for at in errors if at >= self.at), errors[-1])
        return self.only_errors == only_errors

    def change_seats(self) -> None:
        """Take the other player's view, in which the errors to be listed are theirs."""
        self.seat = 1 - self.seat
        self.filter(self.only_errors)

    def reveal(self) -> None:
        """Stop hiding the answer to the present decision."""
        self._revealed.add(self.at)

    def revise(self, problem: Problem) -> None:
        """Judge the present decision by the figures of a deeper look."""
        self._revised[self.at] = problem
        self.decisions[self.at] = problem.applied_to(self.decisions[self.at])

    def _is_own_error(self, decision: Decision) -> bool:
        return decision.seat == self.seat and bool(decision.mark)

    def _where(self, is_wanted: Callable[[Decision], bool]) -> list[int]:
        return [at for at, decision in enumerate(self.decisions) if is_wanted(decision)]
