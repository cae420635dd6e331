"""A play in the making: the steps so far, what may follow them, and undo."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from tdg_engine.rules import OFF, Play, Position, Roll, Step, UnreadablePlayError
from tdg_engine.rules.notation import explain_illegal, parse_hops
from tdg_engine.rules.plays import after_step, check_step, playable_dice, steps_for_die
from tdg_tui.board.picture import Die


@dataclass(frozen=True)
class PartialPlay:
    """The steps made so far in a turn.

    It never changes, and never holds a step after which the play could not be finished.
    """

    start: Position
    roll: Roll
    position: Position
    dice: tuple[int, ...]  # not yet used
    steps: tuple[Step, ...] = ()
    before: "PartialPlay | None" = None  # what undo gives

    @classmethod
    def begin(cls, position: Position, roll: Roll) -> "PartialPlay":
        """Return a play in which no checker has moved yet."""
        return cls(position, roll, position, roll.dice)

    @property
    def is_complete(self) -> bool:
        return not self._next

    @property
    def play(self) -> Play:
        return Play(self.steps, self.position)

    @property
    def sources(self) -> frozenset[int]:
        """The points from which a checker can move next."""
        return frozenset(partial.steps[-1].source for partial in self._next)

    @property
    def shown_dice(self) -> tuple[Die, ...]:
        """The dice as the board shows them, each marked if it has been used."""
        if self.roll.is_double:
            return tuple(Die(die, at < len(self.steps)) for at, die in enumerate(self.roll.dice))
        return tuple(Die(die, die not in self.dice) for die in self.roll.dice)

    def routes(self, source: int) -> dict[int, list["PartialPlay"]]:
        """Return the shortest ways for a checker to get to each place, the nearest place first."""
        found: dict[int, list[PartialPlay]] = {}
        for partial in sorted(self._walks(source), key=lambda partial: len(partial.steps)):
            ways = found.setdefault(partial.steps[-1].target, [])
            is_as_short = not ways or len(partial.steps) == len(ways[0].steps)
            if is_as_short and all(way.position != partial.position for way in ways):
                ways.append(replace(partial, before=self))
        return found

    def completed_as(self, play: Play) -> "PartialPlay":
        """Return `play` made in full, in place of the steps so far, which undo brings back."""
        partial = PartialPlay.begin(self.start, self.roll)
        for step in play.steps:
            partial = partial._after(step)
        return replace(partial, before=self)

    def with_hops(self, hops: Sequence[Step]) -> "PartialPlay | None":
        """Return the play after `hops`, made in any order that works, or None if none does."""
        if not hops:
            return self
        for hop in dict.fromkeys(hops):
            rest = list(hops)
            rest.remove(hop)
            ways = self.routes(hop.source).get(hop.target, [])
            for way in sorted(ways, key=lambda way: sum(step.hit for step in way.steps)):
                if done := way.with_hops(rest):
                    return replace(done, before=self)
        return None

    def plays_meant(self, hops: Sequence[Step]) -> list[Play]:
        """Return the whole legal plays that the steps so far and `hops` could be."""
        return self.start.matching_plays(self.roll, [*self.steps, *hops])

    def why_illegal(self, hops: Sequence[Step]) -> str:
        """Return the rule that `hops` would break if they came next."""
        return str(explain_illegal(self.start, self.roll, [*self.steps, *hops]))

    def preview(self, text: str) -> "PartialPlay":
        """Return the play after as much of `text` as can be read and played."""
        for end in range(len(text), 0, -1):
            try:
                hops = parse_hops(text[:end])
            except UnreadablePlayError:
                continue
            if len(hops) <= len(self.dice):
                if partial := self.with_hops(hops):
                    return partial
                if plays := self.plays_meant(hops):
                    return self.completed_as(plays[0])
        return self

    def automatic(self, forced: bool, greedy: bool) -> Play | None:
        """Return the play to make without asking, if there is one.

        With `forced`, that is the only legal play. With `greedy`, it is the play in a race that
        bears off with every die.
        """
        plays = self.start.legal_plays(self.roll) if forced or greedy else ()
        if forced and len(plays) == 1:
            return plays[0]
        all_off = [play for play in plays if all(step.target == OFF for step in play.steps)]
        return all_off[0] if greedy and self.start.is_race and all_off else None

    def _after(self, step: Step) -> "PartialPlay":
        dice = list(self.dice)
        dice.remove(check_step(self.position, dice, step.source, step.target)[1])
        position = after_step(self.position, step)
        return PartialPlay(self.start, self.roll, position, tuple(dice), (*self.steps, step))

    def _walks(self, source: int) -> Iterator["PartialPlay"]:
        """Yield the play after each step that one checker can go on to make from `source`."""
        for partial in self._next:
            if partial.steps[-1].source == source:
                yield partial
                yield from partial._walks(partial.steps[-1].target)

    @cached_property
    def _next(self) -> list["PartialPlay"]:
        """The play after each single step that may come next."""
        due = playable_dice(self.position, self.dice)
        partials: list[PartialPlay] = []
        for die in sorted(set(self.dice), reverse=True):
            if due == 1 and partials:
                break  # only one die can be played, and the larger can
            for step in steps_for_die(self.position, die):
                partial = self._after(step)
                if (
                    partial.position.is_over
                    or playable_dice(partial.position, partial.dice) == due - 1
                ):
                    partials.append(partial)
        return partials
