"""The engine's opinions as lines of text, for hints and for the review."""

from collections.abc import Sequence

from textual.content import Content

from tdg_engine import Play
from tdg_engine.agents.ranking import CubeDecision, RankedPlay


def play_lines(
    plays: Sequence[RankedPlay], made: Play | None = None, is_narrow: bool = False
) -> Content:
    width, lines = max(len(str(ranked.play)) for ranked in plays), []
    for rank, ranked in enumerate(plays, 1):
        chances, loss = ranked.probabilities, plays[0].equity - ranked.equity
        figure = f" {ranked.equity:+.3f} " if rank == 1 else f"({-loss:+.3f})"
        text = f"{rank if ranked.play != made else '>'} {ranked.play!s:<{width}} {figure}"
        text += f"\n    win {chances.win:.1%}" if is_narrow else f"  win {chances.win:5.1%}"
        text += f"  gammon {chances.win_gammon:.0%}/{chances.lose_gammon:.0%}"
        lines.append(
            Content.styled(text, "bold $accent" if ranked.play == made else "bold" * (rank == 1))
        )
    return Content("\n").join(lines)


def cube_lines(cube: CubeDecision, is_narrow: bool = False) -> Content:
    action = "Too good to double" if cube.too_good else "Double" if cube.double else "No double"
    answer = "beaver" if cube.beaver else "take" if cube.take else "pass"
    chances, gap = cube.probabilities, "\n" if is_narrow else "   "
    return Content.assemble(
        (f"{action}; {answer}.", "bold"),
        f" The doubler wins {chances.win:.1%}, with {chances.win_gammon:.0%} gammons.\n",
        f"No double {cube.no_double:+.3f}{gap}Double, take {cube.double_take:+.3f}",
        f"{gap}Double, pass {cube.double_pass:+.3f}",
    )
