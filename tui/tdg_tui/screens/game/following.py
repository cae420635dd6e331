"""Following a match, as a player or a watcher: the animation, the move list and the result."""

import time
from abc import abstractmethod
from typing import ClassVar

from textual import events, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.content import Content
from textual.timer import Timer

from tdg_engine import InputError
from tdg_engine.analysis.performance import Performance
from tdg_engine.formats import Situation, write_mat
from tdg_engine.rules import Phase
from tdg_protocol import commands
from tdg_protocol.fibs.text import clean
from tdg_tui.board.picture import BoardPicture
from tdg_tui.model.live_match import LiveMatch
from tdg_tui.model.narration import listed_moves
from tdg_tui.model.outcome import Outcome, outcome_of
from tdg_tui.model.playback import SPEEDS, Frame
from tdg_tui.model.settings import ClientSettings
from tdg_tui.screens import requests
from tdg_tui.screens.dialogs import WholeLog
from tdg_tui.screens.game.performances import PerformanceJudge
from tdg_tui.screens.game.prompts import Venue
from tdg_tui.screens.move_screen import MoveEntryScreen
from tdg_tui.services.engine import Engine
from tdg_tui.services.session import ServerSession
from tdg_tui.widgets.board import BoardWidget
from tdg_tui.widgets.board_area import BoardArea
from tdg_tui.widgets.chat import ChatInput, LogView
from tdg_tui.widgets.hints import HintPanel
from tdg_tui.widgets.key_bar import Key, KeyBar
from tdg_tui.widgets.move_list import MoveList
from tdg_tui.widgets.result_card import ResultCard
from tdg_tui.widgets.text_line import TextLine

# These only skip an animation, since they would otherwise roll for a position not yet seen.
_ONLY_SKIP = ("enter", "space", "escape", "r")
# A visitor's frames cost the host's processor and a network, so their checkers jump.
_VISITORS_FRAME_SECONDS = 0.3


class FollowingScreen(MoveEntryScreen):
    """Shows the session's match. A subclass adds the decisions of whoever plays it."""

    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority, the chat line is open before the next key arrives.
        Binding("c", "chat('')", priority=True),
        Binding("slash,colon", "chat('/')"),
        Binding("l", "log"),
        Binding("pageup", "page(-1)"),
        Binding("pagedown", "page(1)"),
        Binding("v", "review"),
        Binding("w", "export"),
    ]
    ACTS_WHEN_DRAWN = True  # It moves the animation on, and rolls or plays for those who ask it to.

    def __init__(
        self, settings: ClientSettings, engine: Engine, session: ServerSession, venue: Venue
    ) -> None:
        super().__init__(settings)
        self.engine, self.session, self.venue = engine, session, venue
        self.hints, self._moves, self._log_view = HintPanel(), MoveList(), LogView()
        self._card, self._judge = ResultCard(), PerformanceJudge(engine)
        self._lists = Container(self._moves, self._log_view, id="lists")
        self.area = BoardArea(self.hints, self._lists, least_panel_rows=5, overlay=self._card)
        self._chat = ChatInput(commands.Kibitz, "Say to the table, or /command. Esc closes this.")
        self._status, self._keys = TextLine(id="status"), KeyBar(id="keys")
        self._log_start = session.log.count
        self._frame_timer: Timer | None = None
        self._outcome: Outcome | None = None
        self._outcome_source: object = None  # what `_outcome` was worked out from

    def compose(self) -> ComposeResult:
        yield self.area
        yield self._status
        yield self._chat
        yield self._keys

    def on_mount(self) -> None:
        self.set_interval(1, self._tick)

    @property
    def live(self) -> LiveMatch:
        return self.session.live or LiveMatch(self.session.name)

    @abstractmethod
    def present(self) -> tuple[BoardPicture, Content, list[Key]]:
        """Return the board, the status line and the keys for the match as it stands now."""

    def situation(self) -> Situation:
        match = self.live.match
        return Situation(match.view(match.turn), match.roll, match.phase is Phase.DOUBLED)

    def draw(self) -> None:
        live = self.live
        moments, actor = live.history.moments, live.match.to_act
        if frame := self._next_frame():
            self.hints.clear()
            picture, status = frame.picture, Content(clean(frame.caption))
            keys = [Key("Enter", "Skip", "skip"), Key("s", "Speed", "settings")]
            moments, actor = list(frame.moments), frame.actor
        else:
            picture, status, keys = self.present()
        first, second = (
            _clock_text(live.seconds_left(seat)) for seat in (live.seat, 1 - live.seat)
        )
        active = None if actor is None or live.is_over else int(actor != live.seat)
        self.area.show(picture, self.settings.board_style, live.names, (first, second), active)
        self._moves.show(listed_moves(moments), live.names, live.seat)
        self._log_view.follow(self.session.log, self._log_start)
        self._log_view.display = self.session.log.count > self._log_start
        self._lists.display = self.area.has_class("beside") or not self.hints.display
        self._draw_outcome(is_due=frame is None)
        self._status.show(Content(self.session.trouble) or status)
        self._keys.show(keys)

    def _tick(self) -> None:
        if self.live.seconds_left(0) is not None:
            self.redraw()

    def _next_frame(self) -> Frame | None:
        """Return the frame to show, if any, and see to it that the next one follows in time."""
        playback, limit = self.live.playback, self.live.seconds_for_animation()
        slowness = SPEEDS[self.settings.preferences.speed]
        if playback.frame and limit is not None:
            slowness = min(slowness, limit / playback.seconds_left)
        if not slowness or self.app.animation_level == "none":
            playback.skip()
        frame, began = playback.frame, time.monotonic()

        def move_on() -> None:
            self._frame_timer = None
            if frame and playback.frame is frame:
                playback.advance(max((time.monotonic() - began) / slowness, frame.seconds))
            self.redraw()

        if frame and not self._frame_timer:
            seconds = frame.seconds * slowness
            if self.venue is Venue.VISIT and limit is None:
                seconds = max(seconds, _VISITORS_FRAME_SECONDS)
            self._frame_timer = self.set_timer(seconds, move_on)
        return frame

    def action_skip(self) -> None:
        """End the animation, and show the match as it stands."""
        if self._frame_timer:
            self._frame_timer.stop()
        self._frame_timer = None
        self.live.playback.skip()
        self.redraw()

    def on_key(self, event: events.Key) -> None:
        if self.venue is Venue.PRACTICE:  # With nobody to chat with, a message is read once.
            self._log_start = self.session.log.count
        if self.live.playback.frame and not self.focused:
            self.action_skip()
            if event.key not in _ONLY_SKIP:
                return
        elif event.key == "escape" and self._outcome and not self.focused:
            self.action_toggle_card()
        else:
            return
        event.stop()
        event.prevent_default()

    def on_board_widget_pressed(self, event: BoardWidget.Pressed) -> None:
        if self.live.playback.frame:
            self.action_skip()
            event.prevent_default()

    def _draw_outcome(self, is_due: bool) -> None:
        live = self.live
        source = (live.state, live.finished) if is_due else None
        if source != self._outcome_source:
            self._outcome_source = source
            shown, self._outcome = self._outcome, outcome_of(live) if is_due else None
            if self._outcome != shown:
                self._card.display = self._outcome is not None
                if self._outcome:
                    self._fill_card(self._outcome)

    def _fill_card(self, outcome: Outcome) -> None:
        waiting = "Analysing..." if self.engine.is_warm else "Starting the engine..."
        self._card.show(outcome, self.live.players, self.live.seat, waiting)
        self._add_performances(outcome)

    @work(group="result")
    async def _add_performances(self, outcome: Outcome) -> None:
        try:
            figures: list[Performance] | str = await self._judge.judge(outcome.games)
        except InputError as error:
            figures = f"No analysis: {error}."
        if outcome == self._outcome:
            self._card.show(outcome, self.live.players, self.live.seat, figures)

    def action_toggle_card(self) -> None:
        self._card.display = self._outcome is not None and not self._card.display

    def action_page(self, pages: int) -> None:
        self._moves.turn_pages(pages)

    def action_review(self) -> None:
        live = self.live
        if (live.is_over or live.allows_help) and (record := live.record()):
            self.post_message(requests.Review(record, live.seat))

    def action_export(self) -> None:
        if record := self.live.record():
            name = f"{'-'.join(record.players)}-{time.strftime('%Y-%m-%d')}.mat"
            self.post_message(requests.Export(name, write_mat(record)))

    def action_chat(self, start: str) -> None:
        self._chat.open(start)

    def action_log(self) -> None:
        self.app.push_screen(WholeLog(self.session.log))

    def on_chat_input_entered(self, event: ChatInput.Entered) -> None:
        self.session.send(event.command)

    def on_chat_input_closed(self) -> None:
        self.call_after_refresh(self.redraw)


def _clock_text(seconds: float | None) -> str:
    return "" if seconds is None else "clock {}:{:02}".format(*divmod(int(seconds), 60))
