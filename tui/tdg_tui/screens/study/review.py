"""Stepping through a match, with the engine's opinion of each decision."""

from collections.abc import Callable
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.content import Content
from textual.widgets import Static

from tdg_engine.analysis.decisions import Decision
from tdg_engine.library import Problem
from tdg_protocol.fibs.text import clean
from tdg_tui.model.settings import ClientSettings
from tdg_tui.model.study.review import Review
from tdg_tui.model.wording import dice_text
from tdg_tui.screens.study.exporting import ask_and_export, export_keys
from tdg_tui.screens.study.problem_screen import ANSWER_KEYS, BOARD_KEYS
from tdg_tui.screens.study.quiz_screen import QuizScreen
from tdg_tui.services.access import Access
from tdg_tui.widgets.board_area import BoardArea
from tdg_tui.widgets.key_bar import Key, KeyBar
from tdg_tui.widgets.study.chance_graph import BLUNDER_SIGN, ERROR_SIGN, ChanceGraph
from tdg_tui.widgets.study.decision_list import MARK_STYLES, DecisionList

_LUCKY = 0.3  # GNU Backgammon's threshold
_ROOM_FOR_LIST, _ROOM_FOR_GRAPH = 72, 24
_MARK_NAMES = {"??": "A blunder", "?": "An error", "?!": "A doubtful play"}


class ReviewScreen(QuizScreen):
    """Shows a match one decision at a time. It lies on top of the match's summary."""

    DEFAULT_CSS = """
    ReviewScreen #details { height: 1fr; layout: horizontal; }
    ReviewScreen DecisionList { width: 2fr; max-width: 48; height: 100%; margin-right: 1; }
    ReviewScreen AnswerPanel { width: 3fr; height: 100%; }
    ReviewScreen ChanceGraph { height: 30%; min-height: 2; max-height: 7; }
    ReviewScreen .beside #details { layout: vertical; }
    ReviewScreen .beside DecisionList { width: 100%; height: 1fr; margin: 1 0; }
    ReviewScreen .beside AnswerPanel { dock: top; width: 100%; height: 8; }
    """
    KEYS = f"""
← → ↑ ↓       the decision before, or the next; Home and End too
n, p          the next error, or the one before
PgUp, PgDn    the game before, or the next
e             list only my errors, or every move
c             the cube decision that came before this roll
a             try again: make your own play, and see how it ranks
Space         show the answer; h always shows it, or hides it again
{ANSWER_KEYS}
o             take the other player's seat
g, w          open the position in the editor; export the match
?! ? ??       a loss of 0.04, 0.08, 0.16; under the graph, {ERROR_SIGN} and {BLUNDER_SIGN}
{BOARD_KEYS}
Esc, q        back to the summary; leave the review
"""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("home", "step(-1000000)"),
        Binding("end", "step(1000000)"),
        Binding("p", "error(-1)"),
        Binding("n", "error(1)"),
        Binding("pageup", "game(-1)"),
        Binding("pagedown", "game(1)"),
        Binding("space", "space"),
        Binding("e", "filter"),
        Binding("c", "cube"),
        Binding("a", "try_again"),
        Binding("h", "hide_answers"),
        Binding("o", "change_seats"),
        Binding("w", "export"),
        Binding("q", "leave_review"),
    ]

    def __init__(
        self,
        settings: ClientSettings,
        access: Access,
        review: Review,
        on_revised: Callable[[], object],
        leave: Callable[[], object],
    ) -> None:
        """`on_revised` is called when a decision is judged anew, and `leave` ends the review."""
        super().__init__(settings, access.engine)
        self._access = access
        self._review, self._on_revised, self._leave = review, on_revised, leave
        self._list, self._graph = DecisionList(review), ChanceGraph(review, has_cursor=True)
        details = Container(self._list, self.panel, id="details")
        self._area = BoardArea(details, self._graph, least_panel_rows=7)

    def compose(self) -> ComposeResult:
        yield self._area
        yield Static(id="status")
        yield KeyBar(id="keys")

    def on_mount(self) -> None:
        self._arrive()

    def draw(self) -> None:
        review, problem, style = self._review, self.problem, self.settings.board_style
        if not (problem and (decision := review.decision)):
            return
        is_mine = decision.seat == review.seat
        own, other = (f"PR {one.pr:.1f}" for one in review.performances())
        picture = self.picture(problem, is_mine)
        self._area.show(picture, style, review.names, (own, other), 0 if is_mine else 1)
        self._list.show(review.listed(), review.at, style)
        # In a window under 80x24 the answer gets what room there is.
        self._list.display = self.size.width >= _ROOM_FOR_LIST
        self._graph.display = self.size.height >= _ROOM_FOR_GRAPH
        self._graph.refresh()
        if self.quiz:
            self.panel.say(Content.styled(f"Try again. {problem.question}", "bold"))
        elif review.is_answer_hidden:
            self.panel.say(_invitation(decision))
        elif problem.options():
            self.panel.show(problem, self.tags(), self.on_board)
        else:
            self.panel.say(Content())
        is_tried = self.quiz or self.answer
        status = self.quiz_status(problem) if is_tried else self._headline(decision)
        self.draw_footer(status, self._keys())

    def uncover_answer(self) -> bool:
        if self.quiz or not (self.problem and self.problem.options()):
            return False
        self._review.reveal()
        return True

    def answered(self, loss: float) -> None:
        self._review.reveal()

    def answer_improved(self, problem: Problem) -> None:
        self._review.revise(problem)
        self._on_revised()

    def proceed(self) -> None:
        if self.quiz:
            return
        if self._review.is_answer_hidden:
            self.action_next_play()
        else:
            self.action_step(1)

    def step_out(self) -> None:
        if self.quiz:
            self._arrive()
        else:
            self.action_leave()

    def on_chance_graph_picked(self, event: ChanceGraph.Picked) -> None:
        self._go_to(event.index)

    def on_decision_list_picked(self, event: DecisionList.Picked) -> None:
        self._go_to(event.index)

    def action_cursor(self, across: int, down: int) -> None:
        if self.active_entry():
            super().action_cursor(across, down)
        else:
            self.action_step(across + down)

    def action_space(self) -> None:
        """Switch between the best play and the one that was made."""
        decision, problem = self._review.decision, self.problem
        if self.quiz:
            self.action_confirm()
        elif self.uncover_answer() and decision and problem and problem.plays:
            best = problem.plays[0].play
            self.on_board = decision.play if self.on_board == best else best
            self.remark("")

    def action_step(self, steps: int) -> None:
        if self._review.step(steps):
            self._arrive()
        elif steps > 0:
            self.remark(f"That was the last {'error' if self._review.only_errors else 'move'}.")

    def action_error(self, way: int) -> None:
        if self._review.step_to_error(way):
            self._arrive()
        else:
            self.remark("There is no further error that way.")

    def action_game(self, way: int) -> None:
        self._review.step_to_game(way)
        self._arrive()

    def action_filter(self) -> None:
        if self._review.filter(not self._review.only_errors):
            self._arrive()
        else:
            self.remark(f"{self._review.names[0]} has made no error.")

    def action_cube(self) -> None:
        if self._review.step_to_cube():
            self._arrive()
        else:
            self.remark("No cube decision came just before this.")

    def action_try_again(self) -> None:
        decision = self._review.decision
        if not (decision and self.problem and len(self.problem.options()) > 1):
            self.remark("There was no choice here.")
        elif decision.seat != self._review.seat:
            self.remark("That was the other player's decision; o takes their seat.")
        else:
            self.start_quiz()

    def action_hide_answers(self) -> None:
        hides = self._review.hides_answers = not self._review.hides_answers
        self.remark("Answers to your errors are hidden at first." if hides else "All answers show.")

    def action_change_seats(self) -> None:
        self._review.change_seats()
        self._arrive()

    def action_export(self) -> None:
        if export_keys(self._access):
            ask_and_export(self, self._review.record, self._review.decisions)

    def action_leave_review(self) -> None:
        self._leave()

    def _go_to(self, index: int) -> None:
        self._review.at = index
        self._arrive()

    def _arrive(self) -> None:
        decision = self._review.decision
        self.set_problem(self._review.problem, decision.play if decision else None)

    def _headline(self, decision: Decision) -> Content:
        name = clean(self._review.record.players[decision.seat])[:16]
        dice = f" {dice_text(decision.roll)}" if decision.roll else ""
        parts = [
            Content(f"Game {decision.game}, move {decision.move}. {name}{dice}: "),
            Content.styled(decision.made, "bold"),
        ]
        if decision.mark:
            loss = f" {decision.mark} loses {decision.loss:.3f}"
            parts.append(Content.styled(loss, MARK_STYLES[decision.mark]))
        if abs(decision.luck) > _LUCKY:
            word = "lucky" if decision.luck > 0 else "unlucky"
            parts.append(Content(f" ({word} {decision.luck:+.2f})"))
        return Content("").join(parts)

    def _keys(self) -> list[Key]:
        if self.quiz:
            keys = self.quiz_keys(self.quiz)
            return (
                keys if "Esc" in (key.key for key in keys) else [*keys, Key("Esc", "Back", "back")]
            )
        keys = [Key("→", "Next", "step(1)")]
        if self._review.is_answer_hidden:
            keys += [Key("a", "Try again", "try_again"), Key("Space", "Answer", "space")]
        else:
            keys += self.engine_keys()
        keys.append(Key("e", "All moves" if self._review.only_errors else "My errors", "filter"))
        return [
            *keys,
            Key("Esc", "Summary", "back"),
            Key("n", "Next error", "error(1)"),
            Key("o", "Other seat", "change_seats"),
            Key("g", "Editor", "edit"),
            *export_keys(self._access),
        ]


def _invitation(decision: Decision) -> Content:
    return Content.assemble(
        (f" {_MARK_NAMES[decision.mark]}. ", MARK_STYLES[decision.mark]),
        "Can you find a better play?\n",
        (" a      ", "bold $accent"),
        "try again\n",
        (" Space  ", "bold $accent"),
        "show the answer",
    )
