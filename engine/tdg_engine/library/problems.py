"""A position put as a question, with the engine's answer to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from tdg_engine.agents.ranking import CubeDecision, RankedPlay
from tdg_engine.analysis.decisions import Decision, Kind
from tdg_engine.formats import Situation, gnu_id
from tdg_engine.rules import MatchView, Play, Roll


@dataclass(frozen=True)
class Problem:
    """A problem asks for a play, for whether to double, or for the answer to a double."""

    kind: Kind
    view: MatchView  # of the player who must decide
    roll: Roll | None = None
    plays: tuple[RankedPlay, ...] = ()  # the best few, best first
    cube: CubeDecision | None = None  # with the doubler's figures
    origin: str = ""  # where it comes from, in a few words
    made: str = ""  # what was done at the time, if it comes from a match
    # After a rollout: its trials, and for each option half the width of the 95% interval.
    trials: int = 0
    margins: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, decision: Decision, origin: str = "") -> "Problem":
        """Return the problem that a player faced in making a decision."""
        # One play can be written in several ways, and `made` must be among the `options`.
        made = (str(ranked.play) for ranked in decision.plays if ranked.play == decision.play)
        return cls(
            decision.kind,
            decision.view,
            decision.roll,
            decision.plays,
            decision.cube,
            origin,
            next(made, decision.made),
        )

    @property
    def situation(self) -> Situation:
        """The position as the player on roll sees it, which is how identifiers hold it."""
        if self.kind is Kind.TAKE:
            return Situation(self.view.flipped(), doubled=True)
        return Situation(self.view, self.roll)

    @property
    def key(self) -> str:
        """A text that is the same whenever the same question comes up, in whichever match."""
        situation = self.situation
        view = situation.view if self.view.length else replace(situation.view, score=(0, 0))
        return gnu_id(view, self.roll and self.roll.sorted(), situation.doubled)

    @property
    def question(self) -> str:
        """The problem in words, such as `How do you play 3-1?`."""
        if self.roll:
            return f"How do you play {self.roll.high}-{self.roll.low}?"
        if self.kind is Kind.TAKE:
            return f"You are doubled to {2 * self.view.cube}. Do you take?"
        return "Do you redouble?" if self.view.cube > 1 else "Do you double?"

    def options(self) -> dict[str, float]:
        """Return the answers that have been judged, best first, each with the decider's equity."""
        if not self.cube:
            return {str(ranked.play): ranked.equity for ranked in self.plays}
        cube = self.cube
        if self.kind is Kind.TAKE:
            equities = {"take": -cube.double_take, "pass": -cube.double_pass}
            if self.view.beavers or self.made == "beaver":
                equities["beaver"] = -2 * cube.double_take
        else:
            taken = 2 * cube.double_take if cube.beaver else cube.double_take
            if_doubled = min(taken, cube.double_pass)
            equities = {"no double": cube.no_double, "double": if_doubled}
        return dict(sorted(equities.items(), key=lambda option: -option[1]))

    @property
    def best(self) -> str:
        """The first of the `options`."""
        return next(iter(self.options()))

    def loss(self, answer: str) -> float:
        """Return the equity that one of the `options` gives up."""
        options = self.options()
        return max(options[self.best] - options[answer], 0.0)

    def ranked(self, play: Play) -> RankedPlay | None:
        """Return the figures of a play, or None if it is not among those that were judged."""
        return next((ranked for ranked in self.plays if ranked.play == play), None)

    def applied_to(self, decision: Decision) -> Decision:
        """Return the decision that this problem came from, judged by this problem's figures."""
        is_too_good = self.kind is Kind.DOUBLE and self.cube and self.cube.too_good
        return replace(
            decision,
            best="too good" if is_too_good else self.best,
            loss=self.loss(self.made),
            plays=self.plays,
            cube=self.cube,
            is_rechecked=True,
        )
