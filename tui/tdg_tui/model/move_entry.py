"""Making a play by mouse, arrow keys or typing, in any mixture."""

from dataclasses import replace

from tdg_engine.rules import BAR, OFF, Play, Position, Roll, Step, UnreadablePlayError
from tdg_engine.rules.notation import MAX_PLAY_LENGTH, parse_hops
from tdg_tui.board.geometry import BoardGeometry
from tdg_tui.board.picture import BoardPicture
from tdg_tui.model.partial_play import PartialPlay


class MoveEntry:
    """The state of one turn's input: the steps made, the text typed and the checker in hand."""

    def __init__(self, position: Position, roll: Roll) -> None:
        self.partial = PartialPlay.begin(position, roll)
        self.text = ""
        self.complaint = ""  # why the last attempt came to nothing
        self.picked: int | None = None
        self.cursor: int | None = None

    @property
    def shown(self) -> PartialPlay:
        """The steps made, followed by as much of the typed text as can be played."""
        return self.partial.preview(self.text)

    def drawn_on(self, picture: BoardPicture) -> BoardPicture:
        """Return `picture` with the play so far made on it, and what may come next marked."""
        shown = self.shown
        if shown.steps:
            picture = picture.with_play_marked(shown.steps, is_mine=True)
        source = self._typed_source(shown) if self.text else self.picked
        return replace(
            picture,
            view=replace(picture.view, position=shown.position),
            dice=shown.shown_dice,
            dice_are_mine=True,
            sources=shown.sources if source is None else frozenset([source]),
            targets=frozenset() if source is None else frozenset(shown.routes(source)),
            picked=source,
            cursor=self.cursor,
        )

    def go_to(self, partial: PartialPlay) -> None:
        """Make `partial` the play so far, dropping the typed text and the checker in hand."""
        self.partial, self.text, self.complaint, self.picked = partial, "", "", None
        if self.cursor not in partial.sources:
            self.cursor = None

    def set_up(self, play: Play) -> None:
        """Make a whole play on the board, so that one undo takes all of it back."""
        untouched = PartialPlay.begin(self.partial.start, self.partial.roll)
        self.go_to(untouched.completed_as(play))

    def type(self, text: str) -> None:
        """Add to the typed text."""
        self.text, self.complaint = (self.text + text)[:MAX_PLAY_LENGTH], ""
        self.picked = self.cursor = None

    def erase(self) -> None:
        """Remove the last typed character."""
        self.text, self.complaint = self.text[:-1], ""

    def undo(self) -> None:
        """Put back the checker in hand, or else drop the typed text, or else the last step."""
        if self.picked is not None:
            if self.cursor is not None:
                self.cursor = self.picked
            self.picked = None
        elif self.text:
            self.go_to(self.partial)
        else:
            self.go_to(self.partial.before or self.partial)

    def press(self, place: int) -> list[PartialPlay]:
        """Pick a checker up or put it down. If there are several ways to do so, return them."""
        if self.text:
            self.go_to(self.shown)
        partial, self.complaint = self.partial, ""
        routes = {} if self.picked is None else partial.routes(self.picked)
        if place == self.picked:  # Pressed again, it moves by the highest die that it can.
            ways = next(iter(routes.values()))
        elif place in routes:
            ways = routes[place]
        elif place in partial.sources:
            self.picked = place
            if self.cursor is not None:
                self.cursor = next(iter(partial.routes(place)))
            return []
        else:
            ways = self._only_way_to(place)
        if len(ways) > 1:
            return ways
        if ways:
            self.go_to(ways[0])
        else:
            self.complaint = self._why_not(place)
        return []

    def move_cursor(self, geometry: BoardGeometry, across: int, down: int) -> None:
        """Move the cursor among the checkers that can move, or the places that one can reach."""
        if self.text:
            self.go_to(self.shown)
        places = self.partial.sources if self.picked is None else self.partial.routes(self.picked)
        order = sorted(places, key=lambda at: (not geometry.is_top(at), geometry.column(at)))
        if self.cursor is None or self.cursor not in order:
            self.cursor = max(order, default=None)
        elif across:
            self.cursor = order[(order.index(self.cursor) + across) % len(order)]
        elif row := [place for place in order if geometry.is_top(place) == (down < 0)]:
            column = geometry.column(self.cursor)
            self.cursor = min(row, key=lambda place: abs(geometry.column(place) - column))

    def submit(self) -> list[Play]:
        """Return the whole plays that the input could mean. With none, `complaint` says why."""
        try:
            hops = parse_hops(self.text)
        except UnreadablePlayError as error:
            self.complaint = str(error)
            return []
        if not hops and self.partial.is_complete:
            return [self.partial.play]
        if hops and (plays := self.partial.plays_meant(hops)):
            return plays
        if len(hops) > len(self.partial.dice) or not (partial := self.partial.with_hops(hops)):
            self.complaint = self.partial.why_illegal(hops)
            return []
        self.go_to(partial)
        if partial.is_complete:
            return [partial.play]
        self.complaint = f"you still have {' and '.join(map(str, partial.dice))} to play"
        return []

    def _has_checker_on(self, place: int) -> bool:
        return place != OFF and self.partial.position.mine[place] > 0

    def _only_way_to(self, place: int) -> list[PartialPlay]:
        """Return the way to an empty place that was pressed first, if there is just one."""
        if self.picked is not None or self._has_checker_on(place):
            return []
        routes = [self.partial.routes(source) for source in self.partial.sources]
        ways = [way for route in routes for way in route.get(place, [])]
        return ways if len(ways) == 1 else []

    def _typed_source(self, shown: PartialPlay) -> int | None:
        """Return the point that the text ends with, if its hop's target is still to come."""
        text = self.text.lower().rstrip("/-> ")
        word = text.replace(",", " ").rpartition(" ")[2]
        if word in ("b", "bar"):
            word = str(BAR)
        try:
            parse_hops(text)
        except UnreadablePlayError:
            return next((source for source in shown.sources if str(source) == word), None)
        return None

    def _why_not(self, place: int) -> str:
        """Return the reason why pressing `place` moves nothing."""
        if self.partial.is_complete:
            return "every die is played: confirm, or undo"
        if self.picked is not None:
            return self.partial.why_illegal([Step(self.picked, place)])
        if self.partial.position.mine[BAR]:
            return "you must enter from the bar first"
        if self._has_checker_on(place):
            return "that checker cannot move"
        return "pick one of your checkers first"
