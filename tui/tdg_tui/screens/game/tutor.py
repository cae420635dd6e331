"""The tutor: a second look at a decision that is about to be made, if it is a bad one."""

from tdg_engine.analysis.decisions import BLUNDER, ERROR
from tdg_engine.rules import Match, actions
from tdg_protocol import commands
from tdg_tui.services.engine import Engine
from tdg_tui.services.session import Choice


async def objection(engine: Engine, match: Match, choice: Choice) -> str | None:
    """Return the tutor's doubt, or None if there is none. It never names the better choice."""
    loss = await _loss(engine, match, choice)
    if loss < ERROR:
        return None
    what = "play" if isinstance(choice, actions.Move) else "cube decision"
    return f"The tutor thinks that this {what} is {'a blunder' if loss >= BLUNDER else 'an error'}."


async def _loss(engine: Engine, match: Match, choice: Choice) -> float:
    view = match.view(match.turn)
    if isinstance(choice, actions.Move) and match.roll:
        play = match.position.play_from_steps(match.roll, choice.steps)
        ranked = await engine.rank_plays(view, match.roll, [play])
        return ranked[0].equity - next(each.equity for each in ranked if each.play == play)
    if match.resignation or match.redoubled or isinstance(choice, actions.Redouble):
        return 0
    cube = await engine.judge_cube(view)
    if_doubled = min(cube.double_take, cube.double_pass)
    if isinstance(choice, actions.Accept):
        return cube.double_take - if_doubled
    if isinstance(choice, actions.Reject):
        return cube.double_pass - if_doubled
    return cube.equity - (cube.no_double if isinstance(choice, commands.Roll) else if_doubled)
