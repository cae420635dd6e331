"""A match that is being played or watched: following its state, and what the keys do."""

from collections.abc import Callable
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from tdg_engine import InputError, Play
from tdg_engine.formats import Situation
from tdg_engine.rules import Phase, actions
from tdg_protocol import commands
from tdg_protocol.fibs.extensions import State
from tdg_tui.model.live_match import LiveMatch
from tdg_tui.model.move_entry import MoveEntry
from tdg_tui.model.settings import ClientSettings
from tdg_tui.screens import requests
from tdg_tui.screens.dialogs import Question, WholeLog
from tdg_tui.screens.game import prompts, tutor
from tdg_tui.screens.move_screen import MoveEntryScreen, entry_status
from tdg_tui.services.engine import Engine
from tdg_tui.services.session import Choice, ServerSession
from tdg_tui.widgets.board_area import BoardArea
from tdg_tui.widgets.chat import ChatInput, LogView
from tdg_tui.widgets.hints import HintPanel
from tdg_tui.widgets.key_bar import KeyBar

_HINTS = 4
_COMPILING = "Thinking... The first time, the engine compiles, in under a minute."


class GameScreen(MoveEntryScreen):
    """Shows the session's match, and sends the player's decisions to the server."""

    KEYS = prompts.GAME_KEYS
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "roll"),
        Binding("d", "double"),
        Binding("g", "resign"),
        Binding("h", "hint"),
        Binding("tab", "next_hint"),
        Binding("c", "chat('')"),
        Binding("slash,colon", "chat('/')"),
        Binding("l", "log"),
        Binding("e", "end_session"),
        Binding("n", "new"),
        Binding("v", "review"),
    ]

    def __init__(
        self, settings: ClientSettings, engine: Engine, session: ServerSession, is_practice: bool
    ) -> None:
        super().__init__(settings)
        self._engine, self._session, self._is_practice = engine, session, is_practice
        self.entry: MoveEntry | None = None
        self._state: State | None = None  # what `entry`, the hint and any question are about
        self._question: Question | None = None
        self._is_fresh = False  # nothing has been done by itself for this state yet
        self._remark, self._hinted = "", list[Play]()
        self._hints = HintPanel()
        self._chat = ChatInput(commands.Kibitz, "Say to the table, or /command. Esc closes this.")
        self._area = BoardArea(self._hints, LogView(), least_panel_rows=4)

    def compose(self) -> ComposeResult:
        yield self._area
        yield Static(id="status")
        yield self._chat
        yield KeyBar(id="keys")

    def on_mount(self) -> None:
        self.set_interval(1, self.redraw)

    @property
    def live(self) -> LiveMatch:
        return self._session.live or LiveMatch(self._session.name)

    def situation(self) -> Situation:
        match = self.live.match
        return Situation(match.view(match.turn), match.roll, match.phase is Phase.DOUBLED)

    def remark(self, text: str) -> None:
        self._remark = text
        self.redraw()

    def on_key(self, event: object) -> None:
        self._remark = ""

    def draw(self) -> None:
        live = self.live
        self._catch_up(live)
        entry, picture, to_act = self.entry, live.picture(), live.match.to_act
        first, second = (
            "" if left is None else f"clock {left // 60:.0f}:{left % 60 // 1:02.0f}"
            for left in map(live.seconds_left, (live.seat, 1 - live.seat))
        )
        active = None if to_act is None else int(to_act != live.seat)
        picture = entry.drawn_on(picture) if entry else picture
        self._area.show(picture, self.settings.board_style, live.names, (first, second), active)
        self.query_one(LogView).follow(self._session.log)
        status = Content(self._session.trouble or self._remark or prompts.status(live, entry))
        if entry and not self._remark:
            status = entry_status(entry)
        self.query_one("#status", Static).update(status, layout=False)
        self.query_one("#keys", KeyBar).show(prompts.keys(live, entry, self._is_practice))

    def _catch_up(self, live: LiveMatch) -> None:
        """Drop what was about an earlier state, and start on what this one asks for."""
        state, match = None if live.is_interrupted else live.state, live.match
        if state is not self._state:
            self._state, self._is_fresh = state, True
            self.entry, self._remark, self._hinted = None, "", []
            self._hints.clear()
            self.workers.cancel_group(self, "hint")
            if self._question:
                self._question.withdraw()
        if not (live.is_due and self.is_active) or self._chat.display or self._is_consulting:
            return
        preferences, is_fresh, self._is_fresh = self.settings.preferences, self._is_fresh, False
        if match.resignation or match.phase is Phase.DOUBLED:
            self.ask(Question(*prompts.offer_question(live), may_escape=False), self._answer_offer)
        elif match.roll and not self.entry:
            self.entry = MoveEntry(match.position, match.roll)
            play = self.entry.partial.automatic(preferences.auto_forced, preferences.auto_bearoff)
            if is_fresh and play:
                self.entry.set_up(play)
                self._send(actions.Move(live.seat, play.steps))
        elif is_fresh and match.phase is Phase.ROLLING and preferences.auto_roll:
            self._send(commands.Roll())

    @property
    def _is_consulting(self) -> bool:
        return any(worker.group == "tutor" and not worker.is_finished for worker in self.workers)

    @property
    def _may_roll(self) -> bool:
        live = self.live
        is_free = not (live.match.resignation or self._is_consulting)
        return live.is_due and live.match.phase is Phase.ROLLING and is_free

    def active_entry(self) -> MoveEntry | None:
        return self.entry if self.live.is_due and not self._is_consulting else None

    def ask(self, question: Question, then: Callable[[str], object]) -> None:
        state, self._question = self._state, question
        super().ask(question, lambda answer: then(answer) if state is self.live.state else None)

    def _send(self, choice: Choice) -> None:
        self._session.act(choice)
        self.redraw_soon()

    def _decide(self, choice: Choice) -> None:
        if self.settings.preferences.tutor and self.live.allows_help:
            self._consult(choice)
            self.remark("The tutor is looking..." if self._engine.is_warm else _COMPILING)
        else:
            self._send(choice)

    @work(group="tutor")
    async def _consult(self, choice: Choice) -> None:
        state = self._state
        try:
            doubt = await tutor.objection(self._engine, self.live.match, choice)
        except InputError:
            doubt = None
        self._remark = ""
        if state is self.live.state and doubt:
            self.ask(Question(doubt, {"y": "Do it anyway"}), lambda _: self._send(choice))
        elif state is self.live.state:
            self._send(choice)
        self.call_after_refresh(self.redraw)

    def _answer_offer(self, answer: str) -> None:
        seat = self.live.seat
        answers: dict[str, Choice] = {"p": actions.Reject(seat), "v": actions.Redouble(seat)}
        if answer == "h":
            self.action_hint()
        else:
            self._decide(answers.get(answer, actions.Accept(seat)))

    def action_hint(self) -> None:
        live = self.live
        if not live.allows_help:
            self.remark("Hints are for your own unrated matches.")
        elif live.is_due and live.match.phase is not Phase.OPENING:
            self.remark("Thinking..." if self._engine.is_warm else _COMPILING)
            self._hint()

    @work(exclusive=True, group="hint")
    async def _hint(self) -> None:
        situation = self.situation()
        try:
            if situation.roll:
                ranked = (await self._engine.rank_plays(situation.view, situation.roll))[:_HINTS]
                self._hinted = [option.play for option in ranked]
                self._hints.show_plays(ranked, is_narrow=self._area.is_narrow)
            else:
                self._hints.show_cube(await self._engine.judge_cube(situation.view))
        except InputError as error:
            self.remark(f"No hint: {error}")
            return
        self.remark("Tab sets up each of these plays in turn." if self._hinted else "")

    def action_next_hint(self) -> None:
        if self._hinted and (entry := self.active_entry()):
            self._hinted.append(self._hinted.pop(0))
            entry.set_up(self._hinted[-1])
            self.redraw()

    def play_entered(self, play: Play) -> None:
        self._decide(actions.Move(self.live.seat, play.steps))

    def proceed(self) -> None:
        if self.live.is_due and self.live.match.phase is Phase.OPENING:
            self.live.is_due = False
            self._session.send(commands.Join())
        else:
            self.action_roll()

    def cube_clicked(self) -> None:
        self.action_double()

    def action_roll(self) -> None:
        if self._may_roll:
            self._decide(commands.Roll())

    def action_double(self) -> None:
        live = self.live
        if self._may_roll and live.match.may_double:
            question = Question(f"Double to {2 * live.match.cube}?", {"y": "Yes, double"})
            self.ask(question, lambda _: self._decide(actions.Double(live.seat)))
        elif live.opponent:
            self.remark("You can double only before your roll, and with the cube in reach.")

    def action_resign(self) -> None:
        live = self.live
        if live.is_in_play and live.match.phase is not Phase.DOUBLED:
            question = prompts.resignation_question(live)
            self.ask(question, lambda key: self._send(actions.Resign(live.seat, int(key))))

    def action_chat(self, start: str) -> None:
        self._chat.open(start)

    def action_log(self) -> None:
        self.app.push_screen(WholeLog(self._session.log))

    def on_chat_input_entered(self, event: ChatInput.Entered) -> None:
        self._session.send(event.command)

    def on_chat_input_closed(self) -> None:
        self.call_after_refresh(self.redraw)

    def action_new(self) -> None:
        if self._is_practice:
            self.post_message(requests.ChoosePractice())
        elif self.live.is_over and self.live.opponent:
            self.post_message(requests.Rematch())

    def action_review(self) -> None:
        if finished := self.live.finished:
            self.post_message(requests.Review(finished.record, self.live.seat))

    def action_end_session(self) -> None:
        if self.live.may_end_session:
            question = Question("End the session at this score?", {"y": "Yes, end it"})
            self.ask(question, lambda _: self._session.send(commands.Forfeit()))

    def quit_warning(self) -> str:
        live = self.live
        if not (live.opponent and live.state) or live.is_over or live.is_interrupted:
            return ""
        return "It is saved, and you can resume it."

    def action_leave(self) -> None:
        if warning := self.quit_warning():
            question = Question(f"Leave in mid-match? {warning}", {"y": "Yes, leave"})
            super().ask(question, lambda _: self.post_message(requests.Close(self)))
        else:
            super().action_leave()
