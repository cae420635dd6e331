"""A problem while it is being asked, and the picture of a problem on the board."""

from dataclasses import replace

from tdg_engine.analysis.decisions import Kind
from tdg_engine.library import Problem
from tdg_engine.library.drills import CLOSE_ENOUGH
from tdg_engine.rules import Play
from tdg_tui.board.picture import BoardPicture, dice_of
from tdg_tui.model.move_entry import MoveEntry

_CUBE_KEYS = {"d": "double", "n": "no double", "t": "take", "p": "pass", "v": "beaver"}
_NO_LOSS = 0.0005  # It would be shown as 0.000.


class Quiz:
    """A question that waits for its answer: a play made on the board, or a key for the cube."""

    def __init__(self, problem: Problem) -> None:
        self.entry = MoveEntry(problem.view.position, problem.roll) if problem.roll else None
        options = problem.options() if problem.cube else ()
        self.cube_keys = {key: name for key, name in _CUBE_KEYS.items() if name in options}


def verdict(loss: float) -> tuple[str, bool]:
    """Return a sentence about an answer that gives up `loss`, and whether it counts as right."""
    if loss < _NO_LOSS:
        return "Right.", True
    if loss < CLOSE_ENOUGH:
        return f"Close enough: it loses only {loss:.3f}.", True
    return f"That loses {loss:.3f}.", False


def problem_picture(problem: Problem, play: Play | None, is_mine: bool = True) -> BoardPicture:
    """Return a problem's board, after `play` if one is given. `is_mine` seats the decider below."""
    view = replace(problem.view, position=play.result) if play else problem.view
    picture = BoardPicture(
        view if is_mine else view.flipped(),
        dice_of(problem.roll),
        is_mine,
        offered=2 * view.cube if problem.kind is Kind.TAKE else 0,
        numbers_theirs=not is_mine,
    )
    return picture.with_play_marked(play.steps if play else (), is_mine)
