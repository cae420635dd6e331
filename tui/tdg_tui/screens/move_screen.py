"""The keys and clicks with which a player makes a play, on any screen that asks for one."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content

from tdg_engine import Play
from tdg_engine.runtime.console import printable
from tdg_tui.board.geometry import CUBE, DICE
from tdg_tui.model.move_entry import MoveEntry
from tdg_tui.model.wording import as_sentence, dice_text
from tdg_tui.screens.board_screen import BoardScreen
from tdg_tui.screens.dialogs import Question
from tdg_tui.widgets.board import BoardWidget

MOVE_KEYS = """
8/5 6/5       type a play: also 8 5 6 5, 24-13, bar/22, 6/off, 13/7(2)
← → ↑ ↓       choose a checker, and then where it goes
mouse         click or drag a checker; click twice for the higher die
u, Backspace  undo; so do Esc and the right button
"""
_STARTS_A_PLAY = "0123456789bB"
_LONGEST_PASTE = 200


class MoveEntryScreen(BoardScreen):
    """A board screen on which plays are made. It needs no server.

    A subclass returns a `MoveEntry` from `active_entry` while it wants a play, draws its board
    with `entry.drawn_on(picture)`, and is given the result in `play_entered`.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter,space", "confirm"),
        Binding("left", "cursor(-1, 0)"),
        Binding("right", "cursor(1, 0)"),
        Binding("up", "cursor(0, -1)"),
        Binding("down", "cursor(0, 1)"),
        Binding("u,escape,backspace,ctrl+z", "undo"),
    ]

    @abstractmethod
    def active_entry(self) -> MoveEntry | None:
        """Return the play being made, or None while no play is wanted."""

    @abstractmethod
    def play_entered(self, play: Play) -> None:
        """Take a whole legal play that the player has confirmed."""

    def proceed(self) -> None:
        """Respond to Enter, or to a click on the dice, while no play is wanted."""

    def cube_clicked(self) -> None:
        """Respond to a click on the cube."""

    def on_key(self, event: events.Key) -> None:
        entry, typed = self.active_entry(), event.character or ""
        if not entry or self.focused:
            return
        if event.key == "backspace" and entry.text:
            entry.erase()
        elif event.is_printable and typed != "?" and (entry.text or typed in _STARTS_A_PLAY):
            entry.type(typed)
        else:
            return
        event.stop()
        event.prevent_default()
        self.redraw()

    def on_paste(self, event: events.Paste) -> None:
        if entry := self.active_entry():
            entry.type(" ".join(printable(event.text[:_LONGEST_PASTE]).split()))
            self.redraw()

    def on_board_widget_pressed(self, event: BoardWidget.Pressed) -> None:
        entry = self.active_entry()
        if event.place not in (CUBE, DICE):
            if entry and not (event.is_drop and entry.picked is None):
                self._press(entry, event.place)
        elif event.is_drop:
            return
        elif event.place == CUBE:
            self.cube_clicked()
        elif not entry or entry.shown.is_complete:
            self.action_confirm()

    def on_board_widget_right_clicked(self) -> None:
        self.action_undo()

    def action_confirm(self) -> None:
        """Do the next thing: pick a checker up, put it down, or hand in the finished play."""
        entry = self.active_entry()
        if not entry:
            self.proceed()
        elif entry.text or entry.partial.is_complete:
            plays = entry.submit()
            self._choose(plays, lambda index: self._hand_in(entry, plays[index]))
        elif entry.cursor is None:
            self.action_cursor(0, 0)
        else:
            self._press(entry, entry.cursor)
        self.redraw()

    def action_cursor(self, across: int, down: int) -> None:
        if entry := self.active_entry():
            entry.move_cursor(self.query_one(BoardWidget).geometry, across, down)
            self.redraw()

    def action_undo(self) -> None:
        if entry := self.active_entry():
            entry.undo()
            self.redraw()

    def ask(self, question: Question, then: Callable[[str], object]) -> None:
        """Put a question, and call `then` with the answer's key unless the player backs out."""

        def answered(answer: str | None) -> None:
            if answer:
                then(answer)

        self.app.push_screen(question, answered)

    def _hand_in(self, entry: MoveEntry, play: Play) -> None:
        if entry.text:
            entry.go_to(entry.partial.completed_as(play))
        self.play_entered(play)

    def _press(self, entry: MoveEntry, place: int) -> None:
        ways = entry.press(place)
        self._choose([way.play for way in ways], lambda index: entry.go_to(ways[index]))
        self.redraw()

    def _choose(self, plays: Sequence[Play], then: Callable[[int], object]) -> None:
        """Call `then` with the index of the play that is meant, asking if there are several."""
        if len(plays) == 1:
            then(0)
        elif plays:
            answers = {str(number): str(play) for number, play in enumerate(plays[:9], 1)}
            self.ask(Question("Which way do you mean?", answers), lambda key: then(int(key) - 1))


def entry_status(entry: MoveEntry) -> Content:
    """Return the status line for a play being made: what is typed, wrong, or still to do."""
    typed = Content()
    if entry.text:
        typed = Content.assemble((f"> {entry.text}", "bold"), (" ", "reverse"), " ")
    if entry.complaint:
        return typed + Content.styled(as_sentence(entry.complaint), "bold $error")
    if typed:
        return typed
    made = entry.partial.play
    if entry.partial.is_complete:
        return Content.assemble((str(made), "bold"), ". Enter confirms it.")
    so_far = str(made) or "click, use the arrows, or type as in 8/5 6/5"
    return Content.assemble((f"You play {dice_text(entry.partial.roll)}", "bold"), f": {so_far}")
