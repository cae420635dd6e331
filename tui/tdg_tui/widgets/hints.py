"""The engine's opinions as lines of text, and the panel that shows them."""

from collections.abc import Sequence

from textual.content import Content
from textual.widgets import Static

from tdg_engine import Play
from tdg_engine.agents.ranking import CubeDecision, RankedPlay


class HintPanel(Static):
    """Shows ranked plays or a cube decision. It takes no room while it is empty."""

    def __init__(self) -> None:
        super().__init__()
        self.display = False

    def show_plays(
        self, plays: Sequence[RankedPlay], marked: Play | None = None, is_narrow: bool = False
    ) -> None:
        """Show plays, best first, with `marked` picked out."""
        self.update(play_lines(plays, marked, is_narrow))
        self.display = True

    def show_cube(self, cube: CubeDecision, is_narrow: bool = False) -> None:
        """Show the right cube action, and the equities that it follows from."""
        self.update(cube_lines(cube, is_narrow))
        self.display = True

    def clear(self) -> None:
        self.display = False


def play_lines(
    plays: Sequence[RankedPlay], marked: Play | None = None, is_narrow: bool = False
) -> Content:
    """Return a line for each play, or two if `is_narrow`: the best equity, or the loss from it."""
    width = max((len(str(ranked.play)) for ranked in plays), default=0)
    lines = []
    for rank, ranked in enumerate(plays, 1):
        chances, loss = ranked.probabilities, plays[0].equity - ranked.equity
        figure = f" {ranked.equity:+.3f} " if rank == 1 else f"({-loss:+.3f})"
        label, style = str(rank), "bold" if rank == 1 else ""
        if ranked.play == marked:
            label, style = ">", "bold $accent"
        odds = f"win {chances.win:5.1%}  gammon {chances.win_gammon:.0%}/{chances.lose_gammon:.0%}"
        lines.append(
            Content.assemble(
                (f"{label} {ranked.play!s:<{width}} {figure}", style),
                "\n    " if is_narrow else "  ",
                (odds, "$primary"),
            )
        )
    return Content("\n").join(lines)


def cube_lines(cube: CubeDecision, is_narrow: bool = False) -> Content:
    """Return the right cube action for both players, with the doubler's chances and equities."""
    action = "Double" if cube.double else "No double"
    if cube.too_good:
        action = "Too good to double"
    answer = "take" if cube.take else "pass"
    if cube.beaver:
        answer = "beaver"
    chances, gap = cube.probabilities, "\n" if is_narrow else "   "
    return Content.assemble(
        (f"{action}; {answer}.", "bold"),
        "\n" if is_narrow else " ",
        f"The doubler wins {chances.win:.1%}, with {chances.win_gammon:.0%} gammons.\n",
        f"No double {cube.no_double:+.3f}{gap}Double, take {cube.double_take:+.3f}",
        f"{gap}Double, pass {cube.double_pass:+.3f}",
    )
