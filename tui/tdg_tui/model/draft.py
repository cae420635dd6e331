"""A play in the making: the steps so far, what may follow them, and undo."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from tdg_engine.rules import OFF, Play, Position, Roll, Step, UnreadablePlayError
from tdg_engine.rules.notation import explain_illegal, matching_plays, parse_hops
from tdg_engine.rules.plays import after_step, check_step, playable_dice, steps_for_die


@dataclass(frozen=True)
class Draft:
    """Never changes, and never holds a step after which the play could not be finished."""

    start: Position
    roll: Roll
    position: Position
    dice: tuple[int, ...]  # not yet used
    steps: tuple[Step, ...] = ()
    before: "Draft | None" = None  # what undo gives

    @classmethod
    def begin(cls, position: Position, roll: Roll) -> "Draft":
        return cls(position, roll, position, roll.dice)

    @property
    def is_complete(self) -> bool:
        return not self._next

    @property
    def play(self) -> Play:
        return Play(self.steps, self.position)

    @property
    def sources(self) -> frozenset[int]:
        return frozenset(draft.steps[-1].source for draft in self._next)

    @property
    def shown_dice(self) -> tuple[tuple[int, bool], ...]:
        """Each die, and whether it is used."""
        used = len(self.roll.dice) - len(self.dice)
        dice = enumerate(self.roll.dice)
        return tuple(
            (die, at < used if self.roll.is_double else die not in self.dice) for at, die in dice
        )

    def routes(self, source: int) -> dict[int, list["Draft"]]:
        """For each place that the checker can reach: the different outcomes, fewest dice first."""
        found: dict[int, list[Draft]] = {}
        for draft in sorted(self._walks(source), key=lambda draft: len(draft.steps)):
            ways = found.setdefault(draft.steps[-1].target, [])
            is_as_short = not ways or len(draft.steps) == len(ways[0].steps)
            if is_as_short and all(way.position != draft.position for way in ways):
                ways.append(replace(draft, before=self))
        return found

    def completed_as(self, play: Play) -> "Draft":
        draft = Draft.begin(self.start, self.roll)
        for step in play.steps:
            draft = draft._after(step)
        return replace(draft, before=self)

    def with_hops(self, hops: Sequence[Step]) -> "Draft | None":
        """In whichever order they can be made."""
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
        """The whole legal plays that the steps so far and `hops` could be."""
        return matching_plays(self.start, self.roll, [*self.steps, *hops])

    def objection(self, hops: Sequence[Step]) -> str:
        return str(explain_illegal(self.start, self.roll, [*self.steps, *hops]))

    def preview(self, text: str) -> "Draft":
        """After as much of `text` as can be read and played."""
        for end in range(len(text), 0, -1):
            try:
                hops = parse_hops(text[:end])
            except UnreadablePlayError:
                continue
            if len(hops) <= len(self.dice):
                if draft := self.with_hops(hops):
                    return draft
                if plays := self.plays_meant(hops):
                    return self.completed_as(plays[0])
        return self

    def automatic(self, forced: bool, greedy: bool) -> Play | None:
        """The only play, or in a race the one that bears off with every die, as each is wanted."""
        plays = self.start.legal_plays(self.roll) if forced or greedy else ()
        if forced and len(plays) == 1:
            return plays[0]
        all_off = [play for play in plays if all(step.target == OFF for step in play.steps)]
        return all_off[0] if greedy and self.start.is_race and all_off else None

    def _after(self, step: Step) -> "Draft":
        dice = list(self.dice)
        dice.remove(check_step(self.position, dice, step.source, step.target)[1])
        position = after_step(self.position, step)
        return Draft(self.start, self.roll, position, tuple(dice), (*self.steps, step))

    def _walks(self, source: int) -> Iterator["Draft"]:
        for draft in self._next:
            if draft.steps[-1].source == source:
                yield draft
                yield from draft._walks(draft.steps[-1].target)

    @cached_property
    def _next(self) -> list["Draft"]:
        due = playable_dice(self.position, self.dice)
        drafts: list[Draft] = []
        for die in sorted(set(self.dice), reverse=True):
            if due == 1 and drafts:
                break  # only one die can be played, and the larger can
            for step in steps_for_die(self.position, die):
                draft = self._after(step)
                if draft.position.is_over or playable_dice(draft.position, draft.dice) == due - 1:
                    drafts.append(draft)
        return drafts
