"""Playing a match: what each key does, and the hints and the tutor."""

from collections.abc import Callable
from typing import ClassVar

from textual import events, work
from textual.binding import Binding, BindingType
from textual.content import Content

from tdg_engine import InputError, Play
from tdg_engine.rules import Phase, actions
from tdg_protocol import commands
from tdg_protocol.fibs.extensions import State
from tdg_tui.board.picture import BoardPicture
from tdg_tui.model.live_match import LiveMatch
from tdg_tui.model.move_entry import MoveEntry
from tdg_tui.model.settings import ClientSettings
from tdg_tui.screens import requests
from tdg_tui.screens.dialogs import Question
from tdg_tui.screens.game import prompts, tutor
from tdg_tui.screens.game.following import FollowingScreen
from tdg_tui.screens.game.prompts import Venue
from tdg_tui.screens.move_screen import entry_status
from tdg_tui.services.engine import Engine
from tdg_tui.services.session import Choice, ServerSession
from tdg_tui.widgets.key_bar import Key

_HINTS = 5
_STARTING = "Starting the engine... The very first time, it compiles for up to a minute."


class GameScreen(FollowingScreen):
    """Shows the session's match, and sends the player's decisions to the server."""

    KEYS = prompts.GAME_KEYS
    # A key that is bound twice does whichever of its actions `check_action` allows.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "rematch"),
        Binding("r", "roll"),
        Binding("d", "double"),
        Binding("t,a", "accept"),
        Binding("p", "reject"),
        Binding("v", "beaver"),
        Binding("v", "review"),
        Binding("z", "take_back"),
        Binding("g", "resign"),
        Binding("h", "hint"),
        Binding("tab", "next_hint"),
        Binding("o", "edit_position"),
        Binding("e", "end_session"),
        Binding("n", "new"),
    ]

    def __init__(
        self, settings: ClientSettings, engine: Engine, session: ServerSession, venue: Venue
    ) -> None:
        super().__init__(settings, engine, session, venue)
        self.entry: MoveEntry | None = None
        self._state: State | None = None  # what `entry`, the hint and any question are about
        self._question: Question | None = None
        self._is_fresh = False  # nothing has been done by itself for this state yet
        self._remark, self._hinted = "", list[Play]()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        live = self.live
        if action in ("accept", "reject", "beaver"):
            is_allowed = action != "beaver" or live.match.may_redouble
            return live.has_offer and is_allowed and not self._is_consulting
        return action != "rematch" or (live.is_over and bool(live.opponent))

    def remark(self, text: str) -> None:
        self._remark = text
        self.redraw()

    def on_key(self, event: events.Key) -> None:
        self._remark = ""

    def present(self) -> tuple[BoardPicture, Content, list[Key]]:
        live = self.live
        self._catch_up(live)
        entry, picture = self.entry, live.picture()
        status = Content(self._remark) or (entry_status(entry) if entry else prompts.status(live))
        if entry:
            picture = entry.drawn_on(picture)
        return picture, status, prompts.keys(live, entry, self.venue)

    def _catch_up(self, live: LiveMatch) -> None:
        """Drop what was about an earlier state, and start on what this one asks for."""
        state, match = None if live.is_interrupted else live.state, live.match
        if state is not self._state:
            self._state, self._is_fresh = state, True
            self.entry, self._remark, self._hinted = None, "", []
            self.hints.clear()
            self.workers.cancel_group(self, "hint")
            if self._question:
                self._question.withdraw()
        if not live.is_due or live.has_offer or self._is_consulting:
            return
        preferences, is_fresh, self._is_fresh = self.settings.preferences, self._is_fresh, False
        if match.roll and not self.entry:
            entry = MoveEntry(match.position, match.roll)
            play = entry.partial.automatic(preferences.auto_forced, preferences.auto_bearoff)
            if is_fresh and play:
                self.session.act(actions.Move(live.seat, play.steps), is_by_hand=False)
            else:
                self.entry = entry
        elif is_fresh and live.may_roll and preferences.auto_roll:
            self.session.act(commands.Roll())

    @property
    def _is_consulting(self) -> bool:
        return any(worker.group == "tutor" and not worker.is_finished for worker in self.workers)

    def active_entry(self) -> MoveEntry | None:
        is_current = self.live.is_due and self._state is self.live.state
        return self.entry if is_current and not self._is_consulting else None

    def ask(self, question: Question, then: Callable[[str], object]) -> None:
        state, self._question = self._state, question
        super().ask(question, lambda answer: then(answer) if state is self.live.state else None)

    def _send(self, choice: Choice) -> None:
        self.session.act(choice)
        self.redraw_soon()

    def _decide(self, choice: Choice) -> None:
        if self.settings.preferences.tutor and self.live.allows_help:
            self._consult(choice)
            self.remark("The tutor is looking..." if self.engine.is_warm else _STARTING)
        else:
            self._send(choice)

    @work(group="tutor")
    async def _consult(self, choice: Choice) -> None:
        state = self._state
        try:
            doubt = await tutor.objection(self.engine, self.live.match, choice)
        except InputError:
            doubt = None
        self._remark = ""
        if state is self.live.state and doubt:
            answers = {"a": "Try again", "h": "Show me", "y": "Do it anyway"}
            self.ask(Question(doubt, answers), lambda key: self._answer_tutor(key, choice))
        elif state is self.live.state:
            self._send(choice)
        self.call_after_refresh(self.redraw)

    def _answer_tutor(self, key: str, choice: Choice) -> None:
        if key == "y":
            self._send(choice)
            return
        if self.entry:
            self.entry = MoveEntry(self.entry.partial.start, self.entry.partial.roll)
        if key == "h":
            self.action_hint()

    def action_hint(self) -> None:
        live = self.live
        if not live.allows_help:
            self.remark("Hints are for your own unrated matches.")
        elif live.is_due and live.match.phase is not Phase.OPENING:
            self.remark("Thinking..." if self.engine.is_warm else _STARTING)
            self._hint()

    @work(exclusive=True, group="hint")
    async def _hint(self) -> None:
        situation, is_narrow = self.situation(), self.area.is_narrow
        try:
            if situation.roll:
                ranked = (await self.engine.rank_plays(situation.view, situation.roll))[:_HINTS]
                self._hinted = [option.play for option in ranked]
                self.hints.show_plays(ranked, is_narrow=is_narrow)
            else:
                self.hints.show_cube(await self.engine.judge_cube(situation.view), is_narrow)
        except InputError as error:
            self.remark(f"No hint: {error}")
            return
        self.remark("Tab sets up each of these plays in turn." if self._hinted else "")

    def action_next_hint(self) -> None:
        if self._hinted and (entry := self.active_entry()):
            self._hinted.append(self._hinted.pop(0))
            entry.set_up(self._hinted[-1])
            self.redraw()

    def action_edit_position(self) -> None:
        if not self.live.allows_help:
            self.remark("The editor is for your own unrated matches.")
        elif self.live.is_in_play:
            self.post_message(requests.EditPosition(self.situation()))

    def play_entered(self, play: Play) -> None:
        self._decide(actions.Move(self.live.seat, play.steps))

    def proceed(self) -> None:
        if self.live.is_between_games:
            self.live.is_due = False
            self.session.send(commands.Join())
        else:
            self.action_roll()

    def cube_clicked(self) -> None:
        self.action_double()

    def action_roll(self) -> None:
        if self.live.may_roll and not self._is_consulting:
            self._decide(commands.Roll())

    def action_double(self) -> None:
        live = self.live
        if live.may_roll and live.match.may_double and not self._is_consulting:
            question = Question(f"Double to {2 * live.match.cube}?", {"y": "Yes, double"})
            self.ask(question, lambda _: self._decide(actions.Double(live.seat)))
        elif live.is_in_play and not live.has_offer:
            self.remark("You can double only before your roll, and with the cube in reach.")

    def action_accept(self) -> None:
        self._decide(actions.Accept(self.live.seat))

    def action_reject(self) -> None:
        self._decide(actions.Reject(self.live.seat))

    def action_beaver(self) -> None:
        self._decide(actions.Redouble(self.live.seat))

    def action_resign(self) -> None:
        live = self.live
        if live.is_in_play and live.match.phase is not Phase.DOUBLED and not live.match.resignation:
            question = prompts.resignation_question(live)
            self.ask(question, lambda key: self._send(actions.Resign(live.seat, int(key))))

    def action_take_back(self) -> None:
        if self.venue is not Venue.PRACTICE:
            self.remark("A move can be taken back only in practice, with tdg-tui play.")
        elif not self.live.is_due:
            return
        elif self.live.is_altered:
            self.session.send(commands.Takeback())
        else:
            text = "Take back your last move? This match will then stay out of your PR graph."
            question = Question(text, {"y": "Yes, take it back"})
            self.ask(question, lambda _: self.session.send(commands.Takeback()))

    def action_rematch(self) -> None:
        self.post_message(requests.Rematch(self))

    def action_new(self) -> None:
        if self.venue is Venue.PRACTICE:
            self.post_message(requests.ChoosePractice())
        elif self.check_action("rematch", ()):
            self.action_rematch()

    def action_end_session(self) -> None:
        if self.live.may_end_session:
            question = Question("End the session at this score?", {"y": "Yes, end it"})
            self.ask(question, lambda _: self.session.send(commands.Forfeit()))

    def quit_warning(self) -> str:
        live = self.live
        if not (live.opponent and live.state) or live.is_over or live.is_interrupted:
            return ""
        return prompts.fate_if_left(live, self.session.is_guest)

    def action_leave(self) -> None:
        if not (warning := self.quit_warning()):
            super().action_leave()
            return
        answers = {"y": "Yes, leave"}
        if self.live.may_end_session:
            answers["e"] = "End the session instead"
        super().ask(Question(f"Leave in mid-match? {warning}", answers), self._answer_leaving)

    def _answer_leaving(self, key: str) -> None:
        if key == "y":
            self.post_message(requests.Close(self))
        elif self.live.may_end_session:
            self.session.send(commands.Forfeit())
