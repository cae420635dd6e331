"""A live match on the screen: following its state, asking questions, and the coach's word."""

from collections.abc import Callable, Sequence

from textual import work
from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import Static

from tdg_engine import InputError, MatchView, Play, Roll
from tdg_engine.rules import Phase, actions
from tdg_protocol.fibs.extensions import State
from tdg_tui.model.draft import Draft
from tdg_tui.model.mover import Mover
from tdg_tui.model.table import Table
from tdg_tui.screens import prompts, tutor
from tdg_tui.screens.board_page import BoardPage
from tdg_tui.screens.dialogs import Question
from tdg_tui.widgets.advice import cube_lines, play_lines
from tdg_tui.widgets.keybar import KeyBar
from tdg_tui.widgets.stage import Stage
from tdg_tui.widgets.talk import Log, TalkLine

_HINTS = 4
_WARMING = "Thinking... The first time, the engine compiles, in under a minute."


class TablePage(BoardPage):
    def __init__(self) -> None:
        super().__init__()
        self.mover: Mover | None = None
        self.waiting = ""  # what is being prepared, until there is a table
        self._state: State | None = None  # what `mover`, the hint and any question are about
        self._question: Question | None = None
        self._is_fresh = False  # nothing has been done by itself for this state yet
        self._remark, self._hints = "", list[Play]()
        self._advice, self._talk = Static(id="advice"), TalkLine()
        self._stage = Stage(self._advice, Log(), least_panel_rows=4)

    def compose(self) -> ComposeResult:
        yield self._stage
        yield Static(id="status")
        yield self._talk
        yield KeyBar(id="keys")

    def on_mount(self) -> None:
        self.set_interval(1, self._tick)

    def _tick(self) -> None:
        if self.table.state and self.table.state.reserves:
            self.redraw()

    @property
    def table(self) -> Table:
        session = self.gammon.session
        return (session and session.table) or Table("You")

    def situation(self) -> tuple[MatchView, Roll | None, bool]:
        return self.table.view, self.table.match.roll, self.table.match.phase is Phase.DOUBLED

    def remark(self, text: str) -> None:
        self._remark = text
        self.redraw()

    def draw(self) -> None:
        app, table = self.gammon, self.table
        if not self._stage.size:
            return
        self._catch_up(table)
        mover, picture, to_act = self.mover, table.picture(), table.match.to_act
        clocks = [table.seconds_left(seat) for seat in (table.seat, 1 - table.seat)]
        first, second = (
            "" if left is None else f"clock {left // 60:.0f}:{left % 60 // 1:02.0f}"
            for left in clocks
        )
        active = None if to_act is None else int(to_act != table.seat)
        picture = mover.drawn_on(picture) if mover else picture
        self._stage.show(
            picture, app.look, app.preferences.flipped, table.names, (first, second), active
        )
        if app.session:
            self.query_one(Log).follow(app.session)
        self.query_one("#status", Static).update(self._status(table), layout=False)
        self.query_one("#keys", KeyBar).show(prompts.keys(table, mover, bool(app.practice)))

    def _status(self, table: Table) -> Content:
        session, mover = self.gammon.session, self.mover
        if session and session.trouble:
            return Content.styled(session.trouble, "bold $error")
        typed = (
            Content.assemble(("> " + mover.text, "bold"), (" ", "reverse"), " ")
            if mover and mover.text
            else Content()
        )
        if mover and mover.complaint:
            return typed + Content.styled(
                mover.complaint[0].upper() + mover.complaint[1:] + ".", "bold $error"
            )
        if not (session and session.table):
            return Content(self._remark or self.waiting)
        return typed or Content(self._remark or prompts.status(table, mover))

    def _catch_up(self, table: Table) -> None:
        """Drop what was about an earlier state, and start on what this one asks for."""
        state, match = None if table.is_interrupted else table.state, table.match
        if state is not self._state:
            self._state, self._is_fresh = state, True
            self.mover, self._remark, self._hints = None, "", []
            self._advice.display = False
            self.workers.cancel_group(self, "coach")
            if self._question:
                self._question.withdraw()
        # A question must not take the keys of someone who is typing.
        if not (table.is_due and self.is_active) or self._talk.display or self._is_consulting:
            return
        preferences, is_fresh, self._is_fresh = self.gammon.preferences, self._is_fresh, False
        if match.resignation or match.phase is Phase.DOUBLED:
            self._ask(
                Question(*prompts.offer_question(table), may_escape=False), self._answer_offer
            )
        elif match.roll and not self.mover:
            self.mover = Mover(draft := Draft.begin(match.position, match.roll))
            if is_fresh and (
                play := draft.automatic(preferences.auto_forced, preferences.auto_bearoff)
            ):
                self.mover.take_up(draft.completed_as(play))
                self._send(actions.Move(table.seat, play.steps))
        elif is_fresh and match.phase is Phase.ROLLING and preferences.auto_roll:
            self._send(None)

    @property
    def _is_consulting(self) -> bool:
        return any(worker.group == "tutor" and not worker.is_finished for worker in self.workers)

    @property
    def _own_mover(self) -> Mover | None:
        return self.mover if self.table.is_due and not self._is_consulting else None

    @property
    def _may_roll(self) -> bool:
        table = self.table
        is_free = not (table.match.resignation or self._is_consulting)
        return table.is_due and table.match.phase is Phase.ROLLING and is_free

    def _ask(self, question: Question, then: Callable[[str], object]) -> None:
        state, self._question = self._state, question

        def answered(answer: str | None) -> None:
            if answer and state is self.table.state:
                then(answer)

        self.app.push_screen(question, answered)

    def _send(self, action: actions.Action | None) -> None:
        if session := self.gammon.session:
            session.act(action)
            self.call_later(self.redraw)

    def _decide(self, action: actions.Action | None) -> None:
        if self.gammon.preferences.tutor and self.table.allows_help:
            self._consult(action)
            self.remark("The tutor is looking..." if self.gammon.coach.is_warm else _WARMING)
        else:
            self._send(action)

    @work(group="tutor")
    async def _consult(self, action: actions.Action | None) -> None:
        state = self._state
        try:
            doubt = await tutor.objection(self.gammon.coach, self.table.match, action)
        except InputError:
            doubt = None
        self._remark = ""
        if state is self.table.state and doubt:
            self._ask(Question(doubt, {"y": "Do it anyway"}), lambda _: self._send(action))
        elif state is self.table.state:
            self._send(action)
        self.call_after_refresh(self.redraw)

    def _answer_offer(self, answer: str) -> None:
        if answer == "h":
            self.action_hint()
        else:
            kinds = {"p": actions.Reject, "v": actions.Redouble}
            self._decide(kinds.get(answer, actions.Accept)(self.table.seat))  # type: ignore[arg-type]

    def _choose(self, plays: Sequence[Play], then: Callable[[int], object]) -> None:
        if len(plays) == 1:
            then(0)
        elif plays:
            answers = {str(number): str(play) for number, play in enumerate(plays[:9], 1)}
            self._ask(Question("Which way do you mean?", answers), lambda key: then(int(key) - 1))

    def action_hint(self) -> None:
        table = self.table
        if not table.allows_help:
            self.remark("Hints are for your own unrated matches.")
        elif table.is_due and table.match.phase is not Phase.OPENING:
            self.remark("Thinking..." if self.gammon.coach.is_warm else _WARMING)
            self._hint()

    @work(exclusive=True, group="coach")
    async def _hint(self) -> None:
        match, coach = self.table.match, self.gammon.coach
        try:
            if match.roll:
                ranked = (await coach.rank_plays(match.view(match.turn), match.roll))[:_HINTS]
                self._hints = [option.play for option in ranked]
                advice = play_lines(ranked, is_narrow=self._stage.is_narrow)
            else:
                advice = cube_lines(await coach.judge_cube(match.view(match.turn)))
        except InputError as error:
            self.remark(f"No hint: {error}")
            return
        if self._question and self._question.is_active:
            self._question.reword(
                Content.assemble((prompts.offer_question(self.table)[0], "bold"), " ", advice)
            )
        self._advice.update(advice)
        self._advice.display = True
        self.remark("Tab sets up each of these plays in turn." * bool(self._hints))
