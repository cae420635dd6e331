"""The engine's ranked answer to a problem, in as many rows and columns as there is room for."""

from collections.abc import Mapping
from dataclasses import dataclass

from textual import events
from textual.content import Content
from textual.message import Message
from textual.widget import Widget

from tdg_engine.agents.ranking import CubeDecision, RankedPlay
from tdg_engine.analysis.wording import cube_verdict
from tdg_engine.library import Problem
from tdg_engine.rules import Play

_TAG_STYLE = "$accent"


class AnswerPanel(Widget):
    """Shows a problem's options with their equities, or else a message in their place."""

    ALLOW_SELECT = False

    @dataclass
    class Picked(Message):
        """A play has been clicked."""

        play: Play

    def __init__(self) -> None:
        super().__init__()
        self._problem: Problem | None = None
        self._message = Content()
        self._tags: Mapping[str, str] = {}
        self._on_board: Play | None = None

    def say(self, message: Content) -> None:
        """Show a message, and no answer."""
        self._problem, self._message = None, message
        self.refresh()

    def show(self, problem: Problem, tags: Mapping[str, str], on_board: Play | None) -> None:
        """Show an answer. `tags` has a word for some options, which are then never left out."""
        self._problem, self._tags, self._on_board = problem, tags, on_board
        self.refresh()

    def render(self) -> Content:
        if not (problem := self._problem):
            return self._message
        lines = self._cube_lines(problem, problem.cube) if problem.cube else self._plays(problem)
        return Content("\n").join(line.truncate(self.size.width) for line in lines)

    def on_click(self, event: events.Click) -> None:
        rows = self._rows(self._problem) if self._problem else []
        if 0 < event.y <= len(rows):
            self.post_message(self.Picked(rows[event.y - 1][1].play))

    def _rows(self, problem: Problem) -> list[tuple[int, RankedPlay]]:
        """Return the plays that there is room for, each with its rank."""

        def is_optional(row: tuple[int, RankedPlay]) -> bool:
            rank, ranked = row
            return not (
                rank == 1 or str(ranked.play) in self._tags or ranked.play == self._on_board
            )

        wanted = sorted(enumerate(problem.plays, 1), key=is_optional)
        return sorted(wanted[: max(self.size.height - 1, 1)], key=lambda row: row[0])

    def _plays(self, problem: Problem) -> list[Content]:
        rows, best = self._rows(problem), problem.plays[0]
        plays = [ranked for _, ranked in rows]
        names = [Content.styled(f" {_depth(best)}", "$primary")]
        for rank, ranked in rows:
            is_shown = ranked.play == self._on_board
            names.append(
                Content.assemble(
                    ("▸" if is_shown else " ", "bold $accent"),
                    (f"{ranked.play} ", "bold" if rank == 1 or is_shown else ""),
                    (self._tags.get(str(ranked.play), ""), _TAG_STYLE),
                )
            )
        equities = [
            f"{one.equity:+.3f} " if one is best else f"({-problem.loss(str(one.play)):+.3f})"
            for one in plays
        ]
        columns = {"equity ": equities}
        if problem.margins:
            columns["95%"] = [_margin(problem, str(one.play)) for one in plays]
        for heading, at in (("win%", 0), ("gam%", 1), ("-gam%", 3)):
            columns[heading] = [f"{100 * one.probabilities[at]:.1f}" for one in plays]
        if len({_depth(one) for one in plays}) > 1:
            columns["ply"] = ["" if one.trials else str(one.ply) for one in plays]
        return self._table(names, columns)

    def _table(self, names: list[Content], columns: dict[str, list[str]]) -> list[Content]:
        """Return `names` with as many of the columns beside them as fit, and at least one."""
        widths = {title: max(map(len, [title, *cells])) + 1 for title, cells in columns.items()}
        longest = max(name.cell_length for name in names)
        width = max(min(longest, self.size.width - next(iter(widths.values()))), 1)
        lines = [name.truncate(width, ellipsis=True, pad=True) for name in names]
        for title, cells in columns.items():
            if lines[0].cell_length + widths[title] > self.size.width:
                break
            heading = Content.styled(title.rjust(widths[title]), "$primary")
            added = [heading, *(Content(cell.rjust(widths[title])) for cell in cells)]
            lines = [line + cell for line, cell in zip(lines, added, strict=True)]
        return lines

    def _cube_lines(self, problem: Problem, cube: CubeDecision) -> list[Content]:
        chances = cube.probabilities
        odds = Content.styled(
            f" {'Doubler' if cube.available else 'Roller'} wins {chances.win:.1%}; "
            f"gammons {chances.win_gammon:.0%}/{chances.lose_gammon:.0%}",
            "$primary",
        )
        rows = {"no double": ("No double", cube.no_double)}
        if cube.available:
            rows["take"] = "Double, take", cube.double_take
            rows["pass"] = "Double, pass", cube.double_pass
        row_of = {"double": "take" if cube.take else "pass", "beaver": "take"}
        tags = {row_of.get(option, option): tag for option, tag in self._tags.items()}
        names = [Content.styled(f" {cube_verdict(cube).partition(':')[0]}", "bold")]
        for option, (label, _) in rows.items():
            names.append(Content.assemble(f" {label} ", (tags.get(option, ""), _TAG_STYLE)))
        columns = {"equity": [f"{equity:+.3f}" for _, equity in rows.values()]}
        if problem.margins:
            columns["95%"] = [_margin(problem, option) for option in rows]
        return [*self._table(names, columns), odds]


def _depth(ranked: RankedPlay) -> str:
    return f"{ranked.trials:,} trials" if ranked.trials else f"{ranked.ply}-ply"


def _margin(problem: Problem, option: str) -> str:
    return f"±{problem.margins[option]:.3f}" if option in problem.margins else ""
