"""The first screen of a review: how each player did, and where it went most wrong."""

from collections.abc import Callable
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Static

from tdg_engine import InputError
from tdg_engine.analysis.match_report import MatchAnalysis
from tdg_engine.analysis.performance import NO_GRADE, pr_grade
from tdg_engine.library import Tally
from tdg_engine.library.reports import pr_text
from tdg_protocol.fibs.text import clean
from tdg_tui.model.settings import ClientSettings
from tdg_tui.model.study.review import Review
from tdg_tui.screens import requests
from tdg_tui.screens.base import BaseScreen
from tdg_tui.screens.study.exporting import ask_and_export, export_keys
from tdg_tui.screens.study.problem_screen import STARTING
from tdg_tui.screens.study.review import ReviewScreen
from tdg_tui.services.access import Access
from tdg_tui.services.library import LibraryService
from tdg_tui.services.match_analyser import MatchAnalyser
from tdg_tui.widgets.key_bar import Key, KeyBar
from tdg_tui.widgets.study.chance_graph import BLUNDER_SIGN, ERROR_SIGN, ChanceGraph
from tdg_tui.widgets.study.decision_list import DecisionList

_LABEL_WIDTH, _WIDEST_COLUMN = 26, 24
_LEGEND = "PR is the equity lost per decision, times 500: lower is better."


class SummaryScreen(BaseScreen):
    """Has a match analysed, unless the library has done so, and sums it up as the figures come."""

    DEFAULT_CSS = """
    SummaryScreen #page { height: 1fr; align-horizontal: center; padding: 0 2; }
    SummaryScreen #page > * { width: 100%; max-width: 110; }
    SummaryScreen #figures { height: auto; margin-top: 1; text-wrap: nowrap; }
    SummaryScreen .caption { height: 1; text-wrap: nowrap; text-overflow: ellipsis; }
    SummaryScreen #chances { margin-top: 1; }
    SummaryScreen ChanceGraph { height: 3fr; max-height: 14; }
    SummaryScreen #page > DecisionList { height: 2fr; max-width: 58; }
    """
    KEYS = """
Enter, →  go through the moves
e         go through only my errors
mouse     click the graph, or one of the worst decisions, to go there
o         take the other player's seat
w         export the match, or a web page of its errors
q, Esc    leave the review
PR        the equity lost per decision, times 500; lower is better
grade     XG's: world champion under a PR of 2.5, beginner from 22.5
?! ? ??   doubtful, error, blunder: a loss of 0.04, 0.08, 0.16
luck      how much better than average the dice were, in equity
"""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter,space,right", "moves"),
        Binding("e,n,down", "errors"),
        Binding("o", "change_seats"),
        Binding("w", "export"),
        Binding("q,escape", "leave"),
    ]

    def __init__(
        self,
        settings: ClientSettings,
        access: Access,
        library: LibraryService,
        request: requests.Review,
        open_screen: Callable[[Screen[None]], None],
    ) -> None:
        super().__init__()
        self._settings, self._access, self._library = settings, access, library
        self._request, self._open_screen, self._failure = request, open_screen, ""
        self.review = review = Review(request.record, request.seat or 0)
        self._analyser: MatchAnalyser | None = None
        self._moves: ReviewScreen | None = None
        self._graph, self._worst = ChanceGraph(review, has_cursor=False), DecisionList(review)

    @property
    def is_complete(self) -> bool:
        """Whether every decision has been judged."""
        return bool(self._analyser and self._analyser.is_complete)

    def compose(self) -> ComposeResult:
        title = clean(MatchAnalysis(self.review.record, ()).title)
        yield Static(Content.assemble((" Review  ", "bold $accent"), title), id="heading")
        with Vertical(id="page"):
            yield Static(id="figures")
            yield Static(id="chances", classes="caption")
            yield self._graph
            yield Static(id="worst", classes="caption")
            yield self._worst
        yield Static(id="status")
        keys = [
            Key("Enter", "Moves", "moves"),
            Key("e", "My errors", "errors"),
            Key("o", "Other seat", "change_seats"),
            *export_keys(self._access),
            Key("q", "Leave", "leave"),
            Key("?", "Keys", "help"),
        ]
        yield KeyBar(keys, id="keys")

    def on_mount(self) -> None:
        self._analyse()

    def draw(self) -> None:
        review = self.review
        name, stakes = (
            clean(review.names[0]),
            "match" if review.record.start.rules.length else "game",
        )
        worst = sorted(review.own_errors(), key=lambda at: -review.decisions[at].loss)
        signs = f"   {ERROR_SIGN} error  {BLUNDER_SIGN} blunder"
        lines = {
            "#figures": self._figures(),
            "#chances": Content.assemble(
                (f"Chance of winning the {stakes}, for {name[:24]}", "bold"), (signs, "$primary")
            ),
            "#worst": Content.styled(self._worst_caption(bool(worst)), "bold"),
            "#status": Content(clean(self._status())),
        }
        for selector, content in lines.items():
            self.query_one(selector, Static).update(content)
        self._worst.show(worst, None, self._settings.board_style)
        self._graph.refresh()

    def on_chance_graph_picked(self, event: ChanceGraph.Picked) -> None:
        self._show_moves(event.index)

    def on_decision_list_picked(self, event: DecisionList.Picked) -> None:
        self._show_moves(event.index)

    def action_moves(self) -> None:
        self.review.filter(only_errors=False)
        self._show_moves(self.review.at)

    def action_errors(self) -> None:
        if errors := self.review.own_errors():
            self.review.filter(only_errors=True)
            self._show_moves(errors[0])
        elif self.is_complete:
            self.action_moves()

    def action_change_seats(self) -> None:
        self.review.change_seats()
        self.redraw()

    def action_export(self) -> None:
        if export_keys(self._access):
            decisions = self.review.decisions if self.is_complete else ()
            ask_and_export(self, self.review.record, decisions)

    @work(group="review")
    async def _analyse(self) -> None:
        if self._request.seat is None:
            self.review.seat = await self._library.own_seat(self.review.record)
        analyser = self._analyser = await self._library.analyser_for(self.review.record)
        self.review.decisions, was_stored = analyser.decisions, analyser.is_complete
        try:
            while not analyser.is_complete:
                self.redraw()
                await analyser.advance()
                if self._moves:
                    self._moves.redraw_soon()
        except InputError as error:
            self._failure = f"The analysis stopped: {error}"
        if not was_stored:
            self._store()
        self.redraw()

    def _store(self) -> None:
        if self._analyser:
            self._library.store(self._analyser)

    def _show_moves(self, index: int) -> None:
        if self.review.decisions and self.is_active:
            self.review.at = index
            self._moves = ReviewScreen(
                self._settings, self._access, self.review, self._store, self.action_leave
            )
            self._open_screen(self._moves)

    def _worst_caption(self, has_errors: bool) -> str:
        if has_errors:
            return "The worst decisions"
        return "No errors" if self.is_complete and self.review.decisions else ""

    def _status(self) -> str:
        if self._failure or not self._analyser:
            return self._failure
        if not self._analyser.is_complete:
            share = self._analyser.share_done
            return f"Analysing... {share:.0%}" if self._access.engine.is_warm else STARTING
        if not self.review.decisions:
            return "This match has no moves to review."
        return self._request.remark or _LEGEND

    def _figures(self) -> Content:
        review, width = self.review, self.query_one("#figures").size.width
        own, other = (self._column(seat) for seat in (review.seat, 1 - review.seat))
        column_width = max(min((width - _LABEL_WIDTH) // 2, _WIDEST_COLUMN), 2)
        lines = []
        for label in own:
            line = Content.styled(label.ljust(_LABEL_WIDTH), "$primary")
            for text in (own[label], other[label]):
                cell = Content.styled(f" {text}", "bold" if label in ("", "PR") else "")
                line += cell.truncate(column_width, ellipsis=True, pad=True)
            lines.append(line)
        return Content("\n").join(lines)

    def _column(self, seat: int) -> dict[str, str]:
        """Return one player's figures by their labels. The first is the name, which has none."""
        decisions = [one for one in self.review.decisions if one.seat == seat]
        plays = [one for one in decisions if one.roll]
        cubes = [one for one in decisions if not one.roll]
        pr, checker, cube = (Tally.of(part).pr for part in (decisions, plays, cubes))
        marks = [one.mark for one in decisions]
        return {
            "": clean(self.review.record.players[seat]),
            "PR": pr_text(pr),
            "Grade": NO_GRADE if pr is None else pr_grade(pr),
            "Checker play, cube": f"{pr_text(checker)}, {pr_text(cube)}",
            "Blunders, errors, doubtful": ", ".join(str(marks.count(m)) for m in ("??", "?", "?!")),
            "Luck": f"{sum(one.luck for one in decisions):+.2f}",
        }
