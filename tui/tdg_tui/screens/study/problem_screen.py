"""What the review, the drills and the editor share: an answer, a deeper look and a rollout."""

from abc import abstractmethod
from collections.abc import Awaitable, Callable
from functools import partial
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from tdg_engine import InputError, Play
from tdg_engine.library import Problem
from tdg_protocol.fibs.text import clean
from tdg_tui.model.settings import ClientSettings
from tdg_tui.model.wording import as_sentence
from tdg_tui.screens.board_screen import BoardScreen
from tdg_tui.services import problem_jobs
from tdg_tui.services.engine import Engine
from tdg_tui.services.problem_jobs import ROLLOUT_TRIALS, ROLLOUT_TURNS
from tdg_tui.widgets.key_bar import Key, KeyBar
from tdg_tui.widgets.study.answer_panel import AnswerPanel

ANSWER_KEYS = """b             show the next play on the board; or click one
+             look deeper, at 4-ply
r             roll out; r again stops it"""
BOARD_KEYS = """x, i          copy the position as an XGID, or as a GNU ID
f, s          flip the board; settings and themes"""
STARTING = "Starting the engine. The very first time, it takes a minute or two to compile."

_DEEPEST_PLY = 4


class ProblemScreen(BoardScreen):
    """A board screen that shows one `problem`, and can have the engine look further into it."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("plus,equals_sign", "look_deeper"),
        Binding("r", "roll_out"),
        Binding("b", "next_play"),
    ]

    def __init__(self, settings: ClientSettings, engine: Engine) -> None:
        super().__init__(settings)
        self.engine, self.panel = engine, AnswerPanel()
        self.problem: Problem | None = None
        self.on_board: Play | None = None  # the play whose result is drawn
        self.activity = ""  # what the engine is doing for this screen
        self._remark = ""
        self._browsed: Play | None = None  # the play that `b` last showed
        self._job_number = 0  # A job that has been replaced must leave the screen alone.
        self._is_rolling_out = False

    @abstractmethod
    def uncover_answer(self) -> bool:
        """Get ready to show more of the answer, and tell whether that can be done now."""

    def plays_of_interest(self) -> list[Play]:
        """Return the plays that every further look must judge, however poor they are."""
        return [self.on_board] if self.on_board else []

    def answer_improved(self, problem: Problem) -> None:
        """Take note of a finished deeper look or rollout."""

    def set_problem(self, problem: Problem | None, on_board: Play | None = None) -> None:
        """Show another problem, and drop any work on the last."""
        self.stop_job()
        self.problem, self.on_board, self._browsed = problem, on_board, None
        self.remark("")

    def remark(self, text: str) -> None:
        self._remark = text
        self.redraw()

    def on_key(self, event: events.Key) -> None:
        if self._remark:
            self.remark("")

    def draw_footer(self, status: Content, keys: list[Key]) -> None:
        """Fill the last two rows. A remark, or else the engine's activity, replaces `status`."""
        line = Content(clean(self._remark or self.activity)) or status
        self.query_one("#status", Static).update(line, layout=False)
        self.query_one("#keys", KeyBar).show([*keys, Key("?", "Keys", "help")])

    def engine_keys(self) -> list[Key]:
        """Return the keys for a deeper look and a rollout."""
        if self._is_rolling_out:
            return [Key("r", "Stop", "roll_out")]
        return [Key("+", "Deeper", "look_deeper"), Key("r", "Roll out", "roll_out")]

    def start_job(self, activity: str, job: Callable[[], Awaitable[None]]) -> None:
        """Run `job` in place of any other, and say what is going on until it ends."""
        self.stop_job()
        number = self._job_number

        async def run() -> None:
            try:
                await job()
            except InputError as error:
                self._remark = as_sentence(error)
            if number == self._job_number:
                self.activity, self._is_rolling_out = "", False
                self.redraw()

        self.activity = activity if self.engine.is_warm else STARTING
        self.run_worker(run, group="engine job")  # type: ignore[arg-type]
        self.remark("")

    def stop_job(self) -> None:
        """Stop whatever the engine is doing for this screen."""
        self.workers.cancel_group(self, "engine job")
        self._job_number += 1
        self.activity, self._is_rolling_out = "", False

    def on_answer_panel_picked(self, event: AnswerPanel.Picked) -> None:
        self.on_board = event.play
        self.redraw()

    def action_next_play(self) -> None:
        """Show the best play on the board, and then each of the others in turn."""
        if self.uncover_answer() and self.problem and self.problem.plays:
            plays = [ranked.play for ranked in self.problem.plays]
            is_first_press = self.on_board != self._browsed and self.on_board != plays[0]
            at = -1 if is_first_press or self.on_board not in plays else plays.index(self.on_board)
            self.on_board = self._browsed = plays[(at + 1) % len(plays)]
            self.remark("")

    def action_look_deeper(self) -> None:
        if not (self.uncover_answer() and (problem := self.problem)):
            return
        best = problem.plays[0] if problem.plays else None
        if problem.trials or (best and best.trials):
            self.remark("This has been rolled out, which tells more than a deeper search.")
        elif best and best.ply >= _DEEPEST_PLY:
            self.remark(f"This is at {_DEEPEST_PLY}-ply already. r rolls it out.")
        else:
            self.start_job(f"Looking at {_DEEPEST_PLY}-ply...", partial(self._look_deeper, problem))

    def action_roll_out(self) -> None:
        if self._is_rolling_out:
            self.stop_job()
            self.remark("The rollout is stopped.")
        elif self.uncover_answer() and self.problem:
            self.start_job("Rolling out...", partial(self._roll_out, self.problem))
            self._is_rolling_out = True
            self.redraw()

    async def _look_deeper(self, problem: Problem) -> None:
        include = self.plays_of_interest()
        self.problem = await self.engine.run(
            problem_jobs.search, problem, include, ply=_DEEPEST_PLY
        )
        self._remark = f"These are the figures at {_DEEPEST_PLY}-ply."
        self.answer_improved(self.problem)

    async def _roll_out(self, problem: Problem) -> None:
        include = self.plays_of_interest()
        if not (problem.plays or problem.cube):
            problem = await self.engine.run(problem_jobs.search, problem, include)
        problem = problem_jobs.start_rollout(problem, include)
        while problem.trials < ROLLOUT_TRIALS:
            problem = await self.engine.run(problem_jobs.extend_rollout, problem, ply=1)
            self.problem = problem
            self.activity = f"Rolling out: {problem.trials:,} of {ROLLOUT_TRIALS:,} trials..."
            self.redraw()
        self._remark = f"Rolled out {problem.trials:,} times, for {ROLLOUT_TURNS} turns at 1-ply."
        self.answer_improved(problem)
