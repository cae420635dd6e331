"""The player's PR over time, and their PR in each category."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil

from textual import events
from textual.content import Content
from textual.message import Message
from textual.widget import Widget

from tdg_engine.library import Tally
from tdg_engine.library.player import MatchTally
from tdg_engine.library.reports import pr_text
from tdg_tui.widgets.study.bars import bar_rows, span

_AXIS_WIDTH = 5
_WIDEST_BAR = 5
_SCALE_STEP = 4


class PrGraph(Widget):
    """Draws a bar for each match, oldest first, or for each run of matches if there are many."""

    ALLOW_SELECT = False

    def __init__(self) -> None:
        super().__init__()
        self._history: Sequence[MatchTally] = ()
        self._category = self._if_empty = ""
        self._selected: int | None = None

    def show(
        self, history: Sequence[MatchTally], category: str, selected: int | None, if_empty: str
    ) -> None:
        """Draw `history`, with the bar that holds the match number `selected` picked out."""
        self._history, self._category = history, category
        self._selected, self._if_empty = selected, if_empty
        self.refresh()

    def render(self) -> Content:
        history, room, height = self._history, self.size.width - _AXIS_WIDTH, self.size.height - 2
        if not history or room < 1 or height < 1:
            return Content.styled(f"\n{self._if_empty}", "$primary")
        count = min(len(history), room)
        runs = [[history[at] for at in span(x, count, len(history))] for x in range(count)]
        prs = [Tally.total(one.tally for one in run).pr or 0.0 for run in runs]
        top, pitch = _scale_top(prs), min(room // count, _WIDEST_BAR)
        width = max(pitch - 1, 1)
        # Even a PR of 0 gets a sliver, to tell it from no match at all.
        rows = bar_rows([max(pr / top, 1 / (8 * height)) for pr in prs], height)
        labels = {(height - 1) // 2: f"{top / 2:g}", 0: str(top), height - 1: "0"}
        lines = [self._title(len(history) / count)]
        for y, row in enumerate(rows):
            axis = Content.styled(f"{labels.get(y, ''):>{_AXIS_WIDTH - 2}} │", "$primary")
            lines.append(axis + Content("".join((cell * width).ljust(pitch) for cell in row)))
            lines[-1] = lines[-1].stylize("$primary", _AXIS_WIDTH)
        for x, run in enumerate(runs):
            if any(one.match_id == self._selected for one in run):
                start = _AXIS_WIDTH + x * pitch
                lines[1:] = [line.stylize("$accent", start, start + width) for line in lines[1:]]
        return Content("\n").join([*lines, self._dates(count * pitch)])

    def _title(self, matches_per_bar: float) -> Content:
        bar = "by match" if matches_per_bar < 1.5 else f"{matches_per_bar:.0f} matches a bar"
        title = Content.assemble(
            (f"PR, {self._category}", "bold"), (f"  {bar}; lower is better", "$primary")
        )
        return title.truncate(self.size.width, ellipsis=True)

    def _dates(self, width: int) -> Content:
        first, last = (str(self._history[at].played.date()) for at in (0, -1))
        text = first if first == last else first + f" {last}".rjust(width - len(first))
        return Content.styled(" " * _AXIS_WIDTH + text, "$primary").truncate(self.size.width)


class CategoryTable(Widget):
    """Lists the player's PR in each category, over all their matches and over the latest."""

    ALLOW_SELECT = False

    @dataclass
    class Picked(Message):
        """A category has been clicked."""

        category: str

    def __init__(self) -> None:
        super().__init__()
        self._totals: Mapping[str, Tally] = {}
        self._recent: Mapping[str, Tally] = {}
        self._chosen = ""

    def show(self, totals: Mapping[str, Tally], recent: Mapping[str, Tally], chosen: str) -> None:
        """Show both sets of figures, with the row of the category `chosen` picked out."""
        self._totals, self._recent, self._chosen = totals, recent, chosen
        self.refresh()

    def render(self) -> Content:
        lines = [Content.styled(f"{'PR':>19}{'lately':>8}", "$primary")]
        for name, tally in self._totals.items():
            text = f" {name:<12}{pr_text(tally.pr):>6}{pr_text(self._recent[name].pr):>8} "
            lines.append(Content.styled(text, "bold reverse" if name == self._chosen else ""))
        return Content("\n").join(lines)

    def on_click(self, event: events.Click) -> None:
        if 0 < event.y <= len(self._totals):
            self.post_message(self.Picked(list(self._totals)[event.y - 1]))


def _scale_top(prs: Sequence[float]) -> int:
    """Return a round PR for the top of the graph. One freak match must not flatten the rest."""
    usual = sorted(prs)[len(prs) * 3 // 4]
    return max(ceil(min(max(prs), 3 * usual) / _SCALE_STEP), 1) * _SCALE_STEP
