"""The card that lies on the board when a game or a match has ended."""

from collections.abc import Sequence

from textual.content import Content
from textual.widgets import Static

from tdg_engine.analysis.performance import NO_GRADE, Performance
from tdg_engine.runtime.console import columns
from tdg_protocol.fibs.text import clean
from tdg_tui.model.outcome import Outcome

_LONGEST_NAME = 20


class ResultCard(Static):
    """Says who won and how, and how well each side played. It is hidden until it is wanted."""

    def __init__(self) -> None:
        super().__init__()
        self.display = False

    def show(
        self,
        outcome: Outcome,
        players: tuple[str, str],
        first_seat: int,
        performances: Sequence[Performance] | str,
    ) -> None:
        """Show an outcome. `performances` has one for each seat, or says why there are none."""
        rows: list[list[object]] = [["", "score", "PR", "", "luck"]]
        for seat in (first_seat, 1 - first_seat):
            figures = (
                ["-", "", "-"] if isinstance(performances, str) else _figures(performances[seat])
            )
            rows.append([clean(players[seat])[:_LONGEST_NAME], outcome.score[seat], *figures])
        heading, *table = columns(rows, left=(0, 3))
        width = max(map(len, table))
        remarks = [performances] if isinstance(performances, str) else []
        lines = [
            Content.styled(clean(outcome.headline), "bold $accent"),
            Content(clean(outcome.how)),
            Content(),
            Content.styled(heading.ljust(width), "$primary"),
            *(Content(row.ljust(width)) for row in table),
        ]
        if text := " ".join(remarks + outcome.remarks):
            lines += [Content(), Content.styled(clean(text), "$primary")]
        if outcome.warning:
            lines.append(Content.styled(clean(outcome.warning), "bold $error"))
        self.update(Content("\n").join(lines))


def _figures(performance: Performance) -> list[str]:
    luck = f"{performance.luck:+.2f}"
    if performance.pr_grade == NO_GRADE:
        return ["-", "", luck]
    return [f"{performance.pr:.1f}", performance.pr_grade, luck]
