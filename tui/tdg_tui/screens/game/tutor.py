"""The tutor: a second look at a decision that is about to be made, if it is a bad one."""

from textual.content import Content

from tdg_engine import Play
from tdg_engine.analysis.decisions import ERROR
from tdg_engine.rules import Match, actions
from tdg_protocol import commands
from tdg_tui.services.engine import Engine
from tdg_tui.services.session import Choice
from tdg_tui.widgets.hints import cube_lines, play_lines


async def objection(engine: Engine, match: Match, action: Choice) -> Content | None:
    """Return the tutor's doubt about a decision, or None if it is good enough."""
    view = match.view(match.turn)
    if isinstance(action, actions.Move) and match.roll:
        play: Play = match.position.play_from_steps(match.roll, action.steps)
        ranked = await engine.rank_plays(view, match.roll, [play])
        made = next(option for option in ranked if option.play == play)
        loss, evidence = ranked[0].equity - made.equity, play_lines([ranked[0], made], play)
    elif (
        match.resignation
        or match.redoubled
        or isinstance(action, actions.Resign | actions.Redouble)
    ):
        return None
    else:
        cube = await engine.judge_cube(view)
        doubled, evidence = min(cube.double_take, cube.double_pass), cube_lines(cube)
        if isinstance(action, actions.Accept | actions.Reject):
            loss = (
                cube.double_take if isinstance(action, actions.Accept) else cube.double_pass
            ) - doubled
        else:
            loss = cube.equity - (cube.no_double if isinstance(action, commands.Roll) else doubled)
    if loss < ERROR:
        return None
    return Content.assemble((f"The tutor thinks that this loses {loss:.3f}.\n", "bold"), evidence)
