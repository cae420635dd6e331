"""Asking a problem on the real board, as drills do and as a review does on "try again"."""

from functools import partial
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content

from tdg_engine import MatchView, Play
from tdg_engine.formats import Situation
from tdg_engine.library import Problem
from tdg_tui.board.picture import BoardPicture
from tdg_tui.model.move_entry import MoveEntry
from tdg_tui.model.settings import ClientSettings
from tdg_tui.model.study.quiz import Quiz, problem_picture, verdict
from tdg_tui.screens import requests
from tdg_tui.screens.move_screen import MoveEntryScreen, entry_status
from tdg_tui.screens.study.problem_screen import ProblemScreen
from tdg_tui.services import problem_jobs
from tdg_tui.services.engine import Engine
from tdg_tui.widgets.key_bar import Key


class QuizScreen(ProblemScreen, MoveEntryScreen):
    """A problem screen that can ask its problem, and judge the answer."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("g", "edit"), Binding("escape", "back")]

    def __init__(self, settings: ClientSettings, engine: Engine) -> None:
        super().__init__(settings, engine)
        self.quiz: Quiz | None = None  # set until the answer has been judged
        self.answer = ""  # the option that the player chose

    def answered(self, loss: float) -> None:
        """Take note that the problem has been answered, at this cost."""

    def set_problem(self, problem: Problem | None, on_board: Play | None = None) -> None:
        self.quiz, self.answer = None, ""
        super().set_problem(problem, on_board)

    def start_quiz(self) -> None:
        """Ask the problem that is shown."""
        if self.problem:
            self.set_problem(self.problem)
            self.quiz = Quiz(self.problem)
            self.redraw()

    def situation(self) -> Situation:
        return self.problem.situation if self.problem else Situation(MatchView())

    def active_entry(self) -> MoveEntry | None:
        return self.quiz.entry if self.quiz and not self.activity else None

    def plays_of_interest(self) -> list[Play]:
        plays = self.problem.plays if self.problem else ()
        tagged = [ranked.play for ranked in plays if str(ranked.play) in self.tags()]
        return tagged + super().plays_of_interest()

    def tags(self) -> dict[str, str]:
        """Return the words that mark what was done in the match, and the player's answer."""
        tags = {self.problem.made: "played"} if self.problem else {}
        return tags | {self.answer: "yours"}

    def picture(self, problem: Problem, is_mine: bool = True) -> BoardPicture:
        """Return the board with the play that is being made, or else the one that is shown."""
        if self.quiz and self.quiz.entry:
            return self.quiz.entry.drawn_on(problem_picture(problem, None))
        return problem_picture(problem, self.on_board, is_mine)

    def quiz_status(self, problem: Problem) -> Content:
        """Return the status line while a problem is asked, or once it has been answered."""
        if self.quiz:
            entry = self.quiz.entry
            return entry_status(entry) if entry else Content.styled(problem.question, "bold")
        sentence, is_right = verdict(problem.loss(self.answer))
        status = Content.styled(sentence, "bold $success" if is_right else "bold $error")
        if problem.best == self.answer:
            return status
        return Content.assemble(status, " Best is ", (problem.best, "bold"), ".")

    def quiz_keys(self, quiz: Quiz) -> list[Key]:
        """Return the keys with which the problem is answered."""
        keys = [
            Key(key, option.capitalize(), f"answer({option!r})")
            for key, option in quiz.cube_keys.items()
        ]
        if quiz.entry and (quiz.entry.text or quiz.entry.partial.is_complete):
            keys.append(Key("Enter", "Confirm", "confirm"))
        if quiz.entry and (quiz.entry.text or quiz.entry.partial.steps):
            keys.append(Key("Esc", "Undo", "back"))
        return keys

    def play_entered(self, play: Play) -> None:
        assert self.problem
        self.start_job("Judging your play...", partial(self._judge, self.problem, play))

    def cube_clicked(self) -> None:
        self.action_answer("double")

    def on_key(self, event: events.Key) -> None:
        if self.quiz and event.key in self.quiz.cube_keys:
            event.stop()
            event.prevent_default()
            self.action_answer(self.quiz.cube_keys[event.key])

    def action_answer(self, option: str) -> None:
        if self.quiz and self.problem and option in self.problem.options():
            self.quiz, self.answer = None, option
            self.answered(self.problem.loss(option))
            self.remark("")

    def action_edit(self) -> None:
        if self.problem:
            self.post_message(requests.EditPosition(self.problem.situation))

    def action_back(self) -> None:
        """Undo a part of the play that is being made, or else step out of what is going on."""
        entry = self.active_entry()
        if entry and (entry.text or entry.partial.steps or entry.picked is not None):
            self.action_undo()
        else:
            self.step_out()

    def step_out(self) -> None:
        """Respond to Escape when there is nothing to undo."""

    async def _judge(self, problem: Problem, play: Play) -> None:
        known, best = problem.ranked(play), problem.plays[0]
        if known is None or (not known.trials and known.ply < best.ply):
            problem = await self.engine.run(problem_jobs.add_play, problem, play)
        ranked = problem.ranked(play)
        assert ranked
        self.problem, self.on_board = problem, play
        self.action_answer(str(ranked.play))
