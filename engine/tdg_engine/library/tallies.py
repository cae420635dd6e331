"""Adding up the equity that a player has lost, by category of decision."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from tdg_engine.analysis.decisions import Decision, Kind
from tdg_engine.library.kinds import PositionKind, position_kind

OVERALL, CHECKER, CUBE = "overall", "checker play", "cube"
CATEGORIES = (OVERALL, CHECKER, CUBE, *map(str, PositionKind))


class Tally(NamedTuple):
    """A tally is the equity lost in some decisions, and how many of them count towards a PR."""

    loss: float = 0.0
    decisions: int = 0

    @classmethod
    def of(cls, decisions: Iterable[Decision]) -> "Tally":
        """Return the tally of some decisions."""
        return cls.total(cls(one.loss, int(one.counts_for_pr)) for one in decisions)

    @classmethod
    def total(cls, tallies: Iterable["Tally"]) -> "Tally":
        """Return the sum of some tallies."""
        return cls(*map(sum, zip(*tallies, strict=True)))

    @property
    def pr(self) -> float | None:
        """The performance rating, or None if no decision counts."""
        return 500 * self.loss / self.decisions if self.decisions else None


def tally_by_category(decisions: Iterable[Decision]) -> dict[str, Tally]:
    """Return a tally for each of `CATEGORIES` in which there is a decision."""
    parts = defaultdict[str, list[Decision]](list)
    for decision in decisions:
        action = CHECKER if decision.kind is Kind.PLAY else CUBE
        for category in (OVERALL, action, position_kind(decision.view.position)):
            parts[category].append(decision)
    return {name: Tally.of(parts[name]) for name in CATEGORIES if name in parts}
