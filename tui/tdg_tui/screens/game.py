"""What keys and clicks do at a table."""

from functools import partial
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType

from tdg_engine import Play
from tdg_engine.rules import Phase, actions
from tdg_engine.runtime.console import printable
from tdg_protocol import commands
from tdg_tui.board.geometry import CUBE, DICE
from tdg_tui.board.widget import Board
from tdg_tui.model.draft import Draft
from tdg_tui.model.mover import Mover
from tdg_tui.screens import prompts
from tdg_tui.screens.dialogs import Question
from tdg_tui.screens.table_page import TablePage


class GamePage(TablePage):
    KEYS = prompts.GAME_KEYS
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter,space", "go"),
        Binding("left", "cursor(-1, 0)"),
        Binding("right", "cursor(1, 0)"),
        Binding("up", "cursor(0, -1)"),
        Binding("down", "cursor(0, 1)"),
        Binding("u,escape,backspace,ctrl+z", "undo"),
        Binding("r", "roll"),
        Binding("d", "double"),
        Binding("g", "resign"),
        Binding("h", "hint"),
        Binding("c", "talk('')"),
        Binding("slash,colon", "talk('/')"),
        Binding("l", "app.log"),
        Binding("e", "end_session"),
        Binding("n", "new"),
        Binding("v", "review"),
    ]

    def on_key(self, event: events.Key) -> None:
        mover, typed, self._remark = self._own_mover, event.character or "", ""
        if not mover or self._talk.display:
            return
        if event.key == "backspace" and mover.text:
            mover.text, mover.complaint = mover.text[:-1], ""
        elif event.is_printable and typed != "?" and (mover.text or typed in "0123456789bB"):
            mover.type(typed)
        elif event.key == "tab" and self._hints:
            self._hints.append(self._hints.pop(0))
            untouched = Draft.begin(mover.draft.start, mover.draft.roll)
            mover.take_up(untouched.completed_as(self._hints[-1]))
        else:
            return
        event.stop()
        event.prevent_default()
        self.redraw()

    def on_paste(self, event: events.Paste) -> None:
        if mover := self._own_mover:
            mover.type(" ".join(printable(event.text[:200]).split()))
            self.redraw()

    def on_board_pressed(self, event: Board.Pressed) -> None:
        mover, place, self._remark = self._own_mover, event.place, ""
        if place == CUBE:
            self.action_double()
        elif place == DICE and not event.is_drop and (not mover or mover.shown.is_complete):
            self.action_go()
        elif mover and place != DICE and not (event.is_drop and mover.picked is None):
            self._press(mover, place)

    def on_board_undone(self) -> None:
        self.action_undo()

    def _press(self, mover: Mover, place: int) -> None:
        ways = mover.press(place)
        self._choose([way.play for way in ways], lambda index: mover.take_up(ways[index]))
        self.redraw()

    def _confirm(self, mover: Mover, plays: list[Play], index: int) -> None:
        if mover.text:
            mover.take_up(mover.draft.completed_as(plays[index]))
        self._decide(actions.Move(self.table.seat, plays[index].steps))

    def action_go(self) -> None:
        table, mover, session = self.table, self._own_mover, self.gammon.session
        if mover and mover.cursor is not None and not mover.draft.is_complete:
            self._press(mover, mover.cursor)
        elif mover and not (mover.text or mover.draft.is_complete):
            mover.move_cursor(self._stage.board.shape, 0, 0)
        elif mover:
            plays = mover.submit()
            self._choose(plays, partial(self._confirm, mover, plays))
        elif session and table.is_due and table.match.phase is Phase.OPENING:
            table.is_due = False
            session.send(commands.Join())
        else:
            self.action_roll()
        self.redraw()

    def action_cursor(self, across: int, down: int) -> None:
        if mover := self._own_mover:
            mover.move_cursor(self._stage.board.shape, across, down)
            self.redraw()

    def action_undo(self) -> None:
        if mover := self._own_mover:
            mover.undo()
            self.redraw()

    def action_roll(self) -> None:
        if self._may_roll:
            self._decide(None)

    def action_double(self) -> None:
        table = self.table
        if self._may_roll and table.match.may_double:
            question = Question(f"Double to {2 * table.match.cube}?", {"y": "Yes, double"})
            self._ask(question, lambda _: self._decide(actions.Double(table.seat)))
        elif table.opponent:
            self.remark("You can double only before your roll, and with the cube in reach.")

    def action_resign(self) -> None:
        table = self.table
        if table.is_in_play and table.match.phase is not Phase.DOUBLED:
            self._ask(
                prompts.resignation_question(table),
                lambda key: self._send(actions.Resign(table.seat, int(key))),
            )

    def action_talk(self, start: str) -> None:
        self._talk.open("Say to the table, or /command. Esc closes this.", start)

    def on_input_submitted(self) -> None:
        if session := self.gammon.session:
            self._talk.send(session, commands.Kibitz)

    def on_talk_line_closed(self) -> None:
        self.call_after_refresh(self.redraw)

    def action_new(self) -> None:
        if self.gammon.practice:
            self.gammon.choose_level()
        elif self.table.is_over and self.table.opponent:
            self.gammon.rematch()

    def action_review(self) -> None:
        if finished := self.table.finished:
            self.gammon.review(finished.record, self.table.seat)

    def action_end_session(self) -> None:
        if self.table.may_end_session and (session := self.gammon.session):
            question = Question("End the session at this score?", {"y": "Yes, end it"})
            self._ask(question, lambda _: session.send(commands.Forfeit()))

    def action_leave(self) -> None:
        table, practice = self.table, self.gammon.practice
        if table.opponent and table.state and not (table.is_over or table.is_interrupted):
            self.app.push_screen(
                prompts.leaving_question(table, practice, "Quit" if practice else "Leave"),
                lambda answer: self.gammon.leave_table() if answer else None,
            )
        else:
            self.gammon.leave_table()
