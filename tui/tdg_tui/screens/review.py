"""Stepping through a match, with the engine's opinion of each decision."""

from dataclasses import replace
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from tdg_engine import InputError
from tdg_engine.analysis.decisions import DOUBTFUL, Decision, Kind
from tdg_engine.analysis.performance import Performance
from tdg_engine.formats import Situation
from tdg_engine.rules import Record
from tdg_protocol.fibs.text import clean
from tdg_tui.board.picture import BoardPicture, dice_of
from tdg_tui.model.settings import ClientSettings
from tdg_tui.model.wording import dice_text
from tdg_tui.screens.board_screen import BoardScreen
from tdg_tui.services.engine import Engine
from tdg_tui.widgets.board_area import BoardArea
from tdg_tui.widgets.chance_graph import ChanceGraph
from tdg_tui.widgets.hints import cube_lines, play_lines
from tdg_tui.widgets.key_bar import Key, KeyBar

_PLAYS_SHOWN = 3
_LUCKY = 0.3  # GNU Backgammon's threshold


class ReviewScreen(BoardScreen):
    """Shows a match one decision at a time, while the engine analyses it."""

    KEYS = """
← →          the decision before, or the next; Home and End too
↑ ↓          the error before, or the next (also p and n)
PgUp, PgDn   the game before, or the next
b, Space     show the better play, or the one made
mouse        click the graph of winning chances to go there
?! ? ??      a loss of 0.04, 0.08 and 0.16; the graph marks ?? with !
x, i         copy the position as an XGID, or as a GNU ID
f, s         flip the board; settings and themes
q, Esc       leave the review
"""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "step(-1)"),
        Binding("right,enter", "step(1)"),
        Binding("home", "step(-1000000)"),
        Binding("end", "step(1000000)"),
        Binding("up,p", "error(-1)"),
        Binding("down,n", "error(1)"),
        Binding("pageup", "game(-1)"),
        Binding("pagedown", "game(1)"),
        Binding("b,space", "better"),
        Binding("escape", "leave"),
    ]

    def __init__(
        self,
        settings: ClientSettings,
        engine: Engine,
        record: Record,
        seat: int = 0,
        remark: str = "",
    ) -> None:
        super().__init__(settings)
        self._engine = engine
        self._record, self._seat, self._remark = record, seat, remark
        self.decisions: list[Decision] = []  # those worth a stop
        self.is_complete = False
        self._notes, self._progress = ("", ""), ""
        self._at, self._shows_better = 0, False
        self._advice, self._graph = Static(id="opinion"), ChanceGraph()
        self._area = BoardArea(self._advice, self._graph, least_panel_rows=7)

    def compose(self) -> ComposeResult:
        yield self._area
        yield Static(id="status")
        steps = [
            Key("←", "Back", "step(-1)"),
            Key("→", "Next", "step(1)"),
            Key("↓", "Next error", "error(1)"),
        ]
        others = [
            Key("b", "Better play", "better"),
            Key("q", "Leave", "leave"),
            Key("?", "Keys", "help"),
        ]
        yield KeyBar(steps + others, id="keys")

    def on_mount(self) -> None:
        self._analyse()

    @work(group="review")
    async def _analyse(self) -> None:
        games, judged = self._record.games(), list[Decision]()
        try:
            for number, game in enumerate(games, 1):
                self._progress = f"Analysing game {number} of {len(games)}..."
                self._progress += " The engine compiles the first time." * (
                    not self._engine.is_warm
                )
                self.redraw()
                judged += await self._engine.analyse_game(game, number)
                self.decisions = [
                    one for one in judged if one.made != "no double" or one.loss >= DOUBTFUL
                ]
                bottom, top = (
                    Performance.of_seat(judged, seat) for seat in (self._seat, 1 - self._seat)
                )
                self._notes = (
                    f"PR {bottom.pr:.1f}  luck {bottom.luck:+.2f}",
                    f"PR {top.pr:.1f}  luck {top.luck:+.2f}",
                )
            self._progress = "" if self.decisions else "This match has no moves to review."
        except InputError as error:
            self._progress = f"The analysis stopped: {error}"
        self.is_complete = True
        self.redraw()

    def situation(self) -> Situation:
        if not self.decisions:
            return Situation(self._record.start.view(self._seat))
        decision = self.decisions[self._at]
        if decision.kind is Kind.TAKE:
            return Situation(decision.view.flipped(), doubled=True)
        return Situation(decision.view, decision.roll)

    def remark(self, text: str) -> None:
        self._remark = text
        self.redraw()

    def draw(self) -> None:
        seat, players = self._seat, self._record.players
        if not self._area.size:
            return
        picture, active, status = BoardPicture(self.situation().view), None, Content(self._progress)
        decision = self.decisions[self._at] if self.decisions else None
        if decision:
            picture, active, status = (
                self._picture(decision),
                int(decision.seat != seat),
                self._headline(decision),
            )
            chances = [one.chance if one.seat == seat else 1 - one.chance for one in self.decisions]
            self._graph.show(chances, [one.mark for one in self.decisions], self._at)
        self._area.show(
            picture,
            self.settings.board_style,
            (players[seat], players[1 - seat]),
            self._notes,
            active,
        )
        if decision:
            opinion = self._opinion(decision)
            self._advice.update(
                Content("\n").join([opinion, Content.styled(self._progress, "dim")])
                if self._progress
                else opinion
            )
        self.query_one("#status", Static).update(
            Content(clean(self._remark)) or status, layout=False
        )

    def _picture(self, decision: Decision) -> BoardPicture:
        is_mine, view = decision.seat == self._seat, decision.view
        play = decision.plays[0].play if self._shows_better and decision.plays else decision.play
        view = replace(view, position=play.result) if play else view
        return BoardPicture(
            view if is_mine else view.flipped(),
            dice_of(decision.roll),
            is_mine,
            offered=2 * view.cube * (decision.kind is Kind.TAKE or decision.made == "double"),
            numbers_theirs=not is_mine,
        ).with_play_marked(play.steps if play else (), is_mine)

    def _headline(self, decision: Decision) -> Content:
        dice = f" {dice_text(decision.roll)}" if decision.roll else ""
        name = clean(self._record.players[decision.seat])
        who = f"Game {decision.game}, move {decision.move}. {name}{dice}: "
        if self._shows_better and decision.mark:
            return Content.assemble(who, (f"better is {decision.best}", "bold $accent"))
        verdict = f" {decision.mark} loses {decision.loss:.3f}" * bool(decision.mark)
        luck = f" ({'lucky' if decision.luck > 0 else 'unlucky'} {decision.luck:+.2f})" * (
            abs(decision.luck) > _LUCKY
        )
        return Content.assemble(who, (decision.made, "bold"), (verdict, "bold $error"), luck)

    def _opinion(self, decision: Decision) -> Content:
        if decision.cube:
            return cube_lines(decision.cube, self._area.is_narrow)
        others = [
            ranked for ranked in decision.plays[_PLAYS_SHOWN:] if ranked.play == decision.play
        ]
        shown = [*decision.plays[: _PLAYS_SHOWN - len(others)], *others]
        return play_lines(shown, decision.play, self._area.is_narrow) if shown else Content()

    def _go_to(self, index: int) -> None:
        self._at, self._shows_better = max(min(index, len(self.decisions) - 1), 0), False
        self.remark("")

    def on_chance_graph_picked(self, event: ChanceGraph.Picked) -> None:
        self._go_to(event.index)

    def action_step(self, steps: int) -> None:
        self._go_to(self._at + steps)

    def action_error(self, way: int) -> None:
        ahead = range(self._at + way, len(self.decisions) if way > 0 else -1, way)
        if (found := next((at for at in ahead if self.decisions[at].mark), None)) is None:
            self.remark("There is no further error that way.")
        else:
            self._go_to(found)

    def action_game(self, way: int) -> None:
        if self.decisions:
            wanted = self.decisions[self._at].game + way
            self._go_to(sum(decision.game < wanted for decision in self.decisions))

    def action_better(self) -> None:
        self._shows_better = not self._shows_better
        self.remark("")
