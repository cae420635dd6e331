"""A position while it is being set up, when it need not yet be a possible one."""

from dataclasses import dataclass, field, replace

from tdg_engine import InputError
from tdg_engine.analysis.decisions import Kind
from tdg_engine.formats import Situation
from tdg_engine.library import Problem
from tdg_engine.rules import BAR, CHECKERS, OFF, MatchView, Position, Roll
from tdg_tui.board.picture import BoardPicture, dice_of

_EMPTY_SIDE = (CHECKERS,) + (0,) * BAR


@dataclass(frozen=True)
class Draft:
    """The board, the stakes and the dice, as the bottom player sees them.

    A place is a point as that player counts, or BAR. Checkers that are not placed are borne off.
    """

    view: MatchView = field(default_factory=MatchView)
    roll: Roll | None = None
    doubled: bool = False  # The player on roll has doubled, and waits for the answer.

    @classmethod
    def of(cls, situation: Situation) -> "Draft":
        """Return a draft with the player who must decide at the bottom."""
        if situation.doubled:
            return cls(situation.view.flipped(), doubled=True)
        return cls(situation.view, situation.roll)

    @property
    def situation(self) -> Situation:
        """The draft as the player on roll sees it."""
        view = self.view if self.view.on_roll else self.view.flipped()
        return Situation(view, self.roll, self.doubled)

    @property
    def is_mine_to_decide(self) -> bool:
        return self.view.on_roll != self.doubled

    @property
    def problem(self) -> Problem:
        """The decision that is to be made here, as yet without an answer."""
        view = self.view if self.is_mine_to_decide else self.view.flipped()
        if self.doubled:
            return Problem(Kind.TAKE, view)
        return Problem(Kind.PLAY if self.roll else Kind.DOUBLE, view, self.roll)

    @property
    def picture(self) -> BoardPicture:
        offered = 2 * self.view.cube if self.doubled else 0
        return BoardPicture(self.view, dice_of(self.roll), self.view.on_roll, offered)

    def fault(self) -> str:
        """Return why no game can be in this state, or nothing if one can."""
        position = self.view.position
        if position.is_over:
            return "each side needs a checker on the board"
        try:
            self.view.validate()
        except InputError as error:
            return str(error)
        return ""

    def count(self, place: int, is_mine: bool) -> int:
        """Return how many checkers one side has at a place."""
        position = self.view.position
        return (position.mine if is_mine else position.theirs)[_own_number(place, is_mine)]

    def with_count(self, place: int, is_mine: bool, count: int) -> "Draft":
        """Put so many of one side's checkers at a place. The other side's make way for them."""
        position = self.view.position if is_mine else self.view.position.flipped()
        own, other, point = list(position.mine), list(position.theirs), _own_number(place, is_mine)
        own[OFF] += own[point] - count
        own[point] = count
        if own[OFF] < 0:
            raise InputError(f"a side has only {CHECKERS} checkers; take one off first, or drag it")
        if count and point != BAR:
            other[OFF] += other[BAR - point]
            other[BAR - point] = 0
        position = Position(tuple(own), tuple(other))
        return self.with_view(position=position if is_mine else position.flipped())

    def with_one_more(self, place: int, is_mine: bool) -> "Draft":
        """Add a checker for one side or, on a point of the other side's, take one of those away."""
        if place != BAR and (others := self.count(place, not is_mine)):
            return self.with_count(place, not is_mine, others - 1)
        return self.with_count(place, is_mine, self.count(place, is_mine) + 1)

    def with_one_fewer(self, place: int, is_mine: bool) -> "Draft":
        """Take a checker away: of the side that is named if it has one there, or else the other."""
        for side in (is_mine, not is_mine):
            if count := self.count(place, side):
                return self.with_count(place, side, count - 1)
        return self

    def with_moved(self, source: int, target: int) -> "Draft":
        """Move a checker from one place to another, or to OFF. A blot that it lands on is hit."""
        is_mine = bool(self.count(source, True))
        if not self.count(source, is_mine):
            return self
        draft = self.with_one_fewer(source, is_mine)
        if target == OFF:
            return draft
        others = 0 if target == BAR else draft.count(target, not is_mine)
        if others > 1:
            raise InputError("the other side holds that point")
        draft = draft.with_count(target, is_mine, draft.count(target, is_mine) + 1)
        return draft.with_one_more(BAR, not is_mine) if others else draft

    def with_view(self, **changes: object) -> "Draft":
        """Change fields of the view. A double that can no longer be made is withdrawn."""
        draft = replace(self, view=replace(self.view, **changes))  # type: ignore[arg-type]
        return replace(draft, doubled=self.doubled and draft.situation.view.may_double)

    def emptied(self) -> "Draft":
        """Take every checker off the board."""
        return self.with_view(position=Position(_EMPTY_SIDE, _EMPTY_SIDE))


def _own_number(place: int, is_mine: bool) -> int:
    return place if is_mine or place == BAR else BAR - place
