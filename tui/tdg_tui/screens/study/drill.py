"""Drills: the player's own errors, or the openings, asked one after another."""

from collections import deque
from datetime import UTC, datetime, timedelta
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from tdg_engine import InputError, MatchView
from tdg_engine.formats.text_board import stakes_text
from tdg_engine.library import Deck, Drills, Library, Problem, anki_deck
from tdg_engine.library.drills import NEW_PER_DAY, Agenda
from tdg_protocol.fibs.text import clean
from tdg_tui.board.picture import BoardPicture
from tdg_tui.model.settings import ClientSettings
from tdg_tui.model.study.quiz import verdict
from tdg_tui.model.wording import as_sentence
from tdg_tui.screens import requests
from tdg_tui.screens.move_screen import MOVE_KEYS
from tdg_tui.screens.study.problem_screen import ANSWER_KEYS, BOARD_KEYS
from tdg_tui.screens.study.quiz_screen import QuizScreen
from tdg_tui.services.engine import Engine
from tdg_tui.services.library import LibraryService
from tdg_tui.widgets.board_area import BoardArea
from tdg_tui.widgets.key_bar import Key, KeyBar

_DECK_NAMES = {Deck.ERRORS: "My errors", Deck.OPENINGS: "Openings"}
_MORE = 10  # new problems, for someone who wants to go on
_GIVEN_UP = 1.0  # the loss that is noted when the player asks for the answer


class DrillScreen(QuizScreen):
    """Asks the problems that are due and then some new ones, and schedules each by its answer."""

    DEFAULT_CSS = """
    DrillScreen #caption { height: 1; text-wrap: nowrap; text-overflow: ellipsis; }
    DrillScreen .beside #caption { height: auto; text-wrap: wrap; margin-bottom: 1; }
    DrillScreen AnswerPanel { height: 1fr; }
    """
    KEYS = f"""{MOVE_KEYS}d n, t p      double or not; take or pass
h             give up, and see the answer
Enter         confirm the play; go on to the next problem
{ANSWER_KEYS}
g             open the position in the editor
o, m          change between my errors and the openings; ask more
w             export these problems as a deck for Anki
{BOARD_KEYS}
q             leave the drills
"""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("h", "give_up"),
        Binding("o", "other_deck"),
        Binding("m", "more"),
        Binding("w", "export"),
    ]

    def __init__(self, settings: ClientSettings, engine: Engine, library: LibraryService) -> None:
        super().__init__(settings, engine)
        self._library = library
        self._drills: Drills | None = None
        self._agenda = Agenda([], [], [], None)
        self._queue: deque[str] = deque()
        self._key = ""  # of the problem that is shown
        self._due = ""  # when that comes back, in words, once it is answered
        self._asked = self._right = 0
        self._area = BoardArea(Static(id="caption"), self.panel, least_panel_rows=7)

    def compose(self) -> ComposeResult:
        yield self._area
        yield Static(id="status")
        yield KeyBar(id="keys")

    def on_mount(self) -> None:
        self._open(None)

    def draw(self) -> None:
        problem, status = self.problem, Content()
        picture = self.picture(problem) if problem else BoardPicture(MatchView())
        self._area.show(picture, self.settings.board_style, ("You", "Opponent"))
        self.query_one("#caption", Static).update(self._caption())
        if not problem:
            self.panel.say(self._closing_words())
        elif self.quiz:
            question = Content.styled(problem.question, "bold")
            self.panel.say(Content.assemble(f"\n {stakes_text(problem.view)}. ", question))
            status = self.quiz_status(problem)
        else:
            self.panel.show(problem, self.tags(), self.on_board)
            status = Content.assemble("Best is ", (problem.best, "bold"), ".")
            status = self.quiz_status(problem) if self.answer else status
            if self._due:
                status += Content.styled(f" Next asked {self._due}.", "$primary")
        self.draw_footer(status, self._keys())

    def uncover_answer(self) -> bool:
        return self.quiz is None

    def answered(self, loss: float) -> None:
        self._asked += 1
        if verdict(loss)[1]:
            self._right += 1
        self._schedule(self._key, loss)

    def proceed(self) -> None:
        if not self.quiz:
            self._ask_next()

    def step_out(self) -> None:
        if not self.quiz:
            self.action_leave()

    def action_give_up(self) -> None:
        if self.quiz and self.problem:
            problem = self.problem
            self.set_problem(problem, problem.plays[0].play if problem.plays else None)
            self.answered(_GIVEN_UP)

    def action_other_deck(self) -> None:
        if drills := self._drills:
            self._drills = None
            self.set_problem(None)
            self._open(_other(drills.deck))

    def action_more(self) -> None:
        if not self.problem:
            self._queue.extend(self._agenda.unseen[:_MORE])
            self._ask_next()

    @work(group="export", exclusive=True)
    async def action_export(self) -> None:
        if not ((drills := self._drills) and drills.keys):
            return
        self.remark("Making the deck...")
        try:
            deck = await self._library.use(lambda _: anki_deck(drills))
        except InputError as error:
            self.remark(as_sentence(error))
        else:
            self.post_message(requests.Export(f"backgammon-{drills.deck}.txt", deck))
            self.remark("In Anki, use File > Import.")

    @work(group="drills", exclusive=True)
    async def _open(self, deck: Deck | None) -> None:
        try:
            self._drills = await self._library.use(lambda library: Drills(library, deck))
        except InputError as error:
            self.remark(as_sentence(error))
        else:
            self._queue.clear()
            self._asked = self._right = 0
            self._ask_next()

    @work(group="drills", exclusive=True)
    async def _ask_next(self) -> None:
        if not (drills := self._drills):
            return
        problem: Problem | None = None
        try:
            if not self._queue:
                self._agenda = await self._library.use(lambda _: drills.agenda())
                self._queue.extend(self._agenda.due + self._agenda.new)
            while self._queue and not problem:
                self._key = self._queue[0]
                problem = await self._library.use(self._read_problem)
                self._queue.popleft()
        except InputError as error:
            if self._queue:
                self._queue.popleft()
            self.set_problem(None)
            self.remark(as_sentence(error))
            return
        self._due = ""
        self.set_problem(problem)
        self.start_quiz()

    def _read_problem(self, _: Library) -> Problem | None:
        return self._drills.problem(self._key) if self._drills else None

    @work(group="schedule")
    async def _schedule(self, key: str, loss: float) -> None:
        drills = self._drills
        assert drills
        try:
            due = await self._library.use(lambda _: drills.answer(key, loss))
        except InputError as error:
            self.remark(as_sentence(error))
        else:
            self._due = _when(due) if key == self._key else ""
            self.redraw()

    def _caption(self) -> Content:
        if not self._drills:
            return Content()
        name = Content.styled(f" {_DECK_NAMES[self._drills.deck]}", "bold $accent")
        if not self.problem:
            return name
        number = self._asked + 1 if self.quiz else self._asked
        place = f" {number} of {number + len(self._queue)}.  "
        return Content.assemble(name, place, (clean(self.problem.origin), "$primary"))

    def _closing_words(self) -> Content:
        if not self._drills:
            return Content()
        if not self._drills.keys:
            return Content(
                "\n The library holds no error of yours yet.\n Play a match, or import some."
            )
        lines = ["Nothing is due now."]
        if self._asked:
            lines = [f"Done for now: {self._right} of {self._asked} right."]
        if due := self._agenda.next_due:
            lines.append(f"The next problem comes back {_when(due)}.")
        if unseen := len(self._agenda.unseen):
            lines.append(f"{unseen:,} are still new; {NEW_PER_DAY} come each day.")
        return Content("".join(f"\n {line}" for line in lines))

    def _keys(self) -> list[Key]:
        leave = Key("q", "Leave", "leave")
        if not self._drills:
            return [leave]
        others = [
            Key("o", _DECK_NAMES[_other(self._drills.deck)], "other_deck"),
            Key("w", "Anki", "export"),
        ]
        if self.quiz:
            return [*self.quiz_keys(self.quiz), Key("h", "Show me", "give_up"), leave, *others]
        if self.problem:
            plays = [Key("b", "Best play", "next_play")] if self.problem.plays else []
            return [Key("Enter", "Next", "confirm"), *plays, *self.engine_keys(), leave, *others]
        more = [Key("m", "More", "more")] if self._agenda.unseen else []
        return [*more, *others, leave]


def _other(deck: Deck) -> Deck:
    return Deck.OPENINGS if deck is Deck.ERRORS else Deck.ERRORS


def _when(due: datetime) -> str:
    wait = due - datetime.now(UTC)
    for unit, name in ((timedelta(days=1), "day"), (timedelta(hours=1), "hour")):
        if wait >= 0.9 * unit:
            count = round(wait / unit)
            return f"in 1 {name}" if count == 1 else f"in {count} {name}s"
    return f"in {max(round(wait / timedelta(minutes=1)), 1)} min"
