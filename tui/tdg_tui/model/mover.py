"""Making a play by mouse, arrow keys or typing, in any mixture."""

from dataclasses import replace

from tdg_engine.rules import BAR, Play, Step, UnreadablePlayError
from tdg_engine.rules.notation import MAX_PLAY_LENGTH, parse_hops
from tdg_tui.board.geometry import Geometry
from tdg_tui.board.picture import Picture, traces
from tdg_tui.model.draft import Draft


class Mover:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.text = ""
        self.complaint = ""  # why the last attempt came to nothing
        self.picked: int | None = None
        self.cursor: int | None = None

    @property
    def shown(self) -> Draft:
        return self.draft.preview(self.text)

    def drawn_on(self, picture: Picture) -> Picture:
        shown = self.shown
        marks = (
            traces(shown.steps, is_mine=True) if shown.steps else (picture.left, picture.arrived)
        )
        source = self._typed_source(shown) if self.text else self.picked
        return replace(
            picture,
            view=replace(picture.view, position=shown.position),
            dice=shown.shown_dice,
            sources=shown.sources if source is None else frozenset([source]),
            targets=frozenset(() if source is None else shown.routes(source)),
            picked=source,
            cursor=self.cursor,
            left=marks[0],
            arrived=marks[1],
        )

    def take_up(self, draft: Draft) -> None:
        self.draft, self.text, self.complaint, self.picked = draft, "", "", None
        if self.cursor not in draft.sources:
            self.cursor = None

    def type(self, text: str) -> None:
        self.text, self.complaint = (self.text + text)[:MAX_PLAY_LENGTH], ""
        self.picked = self.cursor = None

    def undo(self) -> None:
        if self.picked is not None:
            self.cursor, self.picked = self.cursor and self.picked, None
        else:
            self.take_up(self.draft if self.text else self.draft.before or self.draft)

    def press(self, place: int) -> list[Draft]:
        """Pick a checker up, or put it down. Returns the ways to choose from, if several."""
        if self.text:
            self.take_up(self.shown)
        draft, picked, self.complaint = self.draft, self.picked, ""
        routes = {} if picked is None else draft.routes(picked)
        if place == picked:  # pressed again: the highest die that it can take
            ways = next(iter(routes.values()))
        elif place in routes:
            ways = routes[place]
        elif place in draft.sources:
            self.picked = place
            self.cursor = self.cursor and next(iter(draft.routes(place)))
            return []
        else:
            ways = (
                []
                if picked
                else [
                    way for source in draft.sources for way in draft.routes(source).get(place, [])
                ]
            )
            if len(ways) != 1 or (draft.position.mine[place] and place):
                self.complaint = self._why_not(place)
                return []
        if len(ways) == 1:
            self.take_up(ways[0])
        return ways if len(ways) > 1 else []

    def move_cursor(self, shape: Geometry, across: int, down: int) -> None:
        if self.text:
            self.take_up(self.shown)
        places = self.draft.sources if self.picked is None else self.draft.routes(self.picked)
        order = sorted(places, key=lambda place: (not shape.is_top(place), shape.column(place)))
        cursor = self.cursor
        if cursor is None or cursor not in order:
            self.cursor = max(order, default=None)
        elif across:
            self.cursor = order[(order.index(cursor) + across) % len(order)]
        elif row := [place for place in order if shape.is_top(place) == (down < 0)]:
            self.cursor = min(
                row, key=lambda place: abs(shape.column(place) - shape.column(cursor))
            )

    def submit(self) -> list[Play]:
        """The whole plays that it could be by now. With none, `complaint` says why."""
        try:
            hops = parse_hops(self.text)
        except UnreadablePlayError as error:
            self.complaint = str(error)
            return []
        if not hops and self.draft.is_complete:
            return [self.draft.play]
        if hops and (plays := self.draft.plays_meant(hops)):
            return plays
        if len(hops) > len(self.draft.dice) or not (draft := self.draft.with_hops(hops)):
            self.complaint = self.draft.objection(hops)
            return []
        self.take_up(draft)
        if draft.is_complete:
            return [draft.play]
        self.complaint = f"you still have {' and '.join(map(str, draft.dice))} to play"
        return []

    def _typed_source(self, shown: Draft) -> int | None:
        """The point of a hop whose target is still to come."""
        text = self.text.lower().rstrip("/-> ")
        word = text.replace(",", " ").rpartition(" ")[2]
        source = (
            BAR
            if word in ("b", "bar")
            else int(word)
            if word.isdecimal() and len(word) < 3
            else None
        )
        try:
            parse_hops(text)
        except UnreadablePlayError:
            return source if source in shown.sources else None
        return None

    def _why_not(self, place: int) -> str:
        draft = self.draft
        if draft.is_complete:
            return "every die is played: confirm, or undo"
        if self.picked is not None:
            return draft.objection([Step(self.picked, place)])
        if draft.position.mine[BAR]:
            return "you must enter from the bar first"
        return (
            "that checker cannot move"
            if draft.position.mine[place] and place
            else "pick one of your checkers first"
        )
