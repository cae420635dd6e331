"""The words and columns that the tables of hints and of rollouts share."""

from collections.abc import Sequence

from tdg_engine.agents.ranking import CubeDecision

CHANCES_HEADING = " win%  gam%   bg%  -gam%  -bg%"


def chances_text(chances: Sequence[float]) -> str:
    """Return five probabilities as percentages, to stand under `CHANCES_HEADING`."""
    return "{:5.1f} {:5.1f} {:5.1f}  {:5.1f} {:5.1f}".format(*(100 * chance for chance in chances))


def cube_verdict(cube: CubeDecision) -> str:
    """Return the right cube action for both sides, such as `Double, pass`."""
    if not cube.available:
        return "No double: the cube is dead or out of reach"
    if cube.too_good:
        return "Too good, pass"
    if cube.beaver:
        return "Double, beaver" if cube.double else "No double, beaver"
    return cube_actions(cube.double, cube.take)


def cube_actions(double: bool, take: bool) -> str:
    """Return the words for doubling or not, and for taking or not."""
    return f"{'Double' if double else 'No double'}, {'take' if take else 'pass'}"


def cube_table(cube: CubeDecision, no_double: str, double_take: str) -> list[str]:
    """Return the lines of a cube decision, given the text of two of its equities."""
    if cube.is_rough:
        return [f"{cube_verdict(cube)} (by the pip count; this agent has no equities)"]
    rows = {"Equity": no_double}
    if cube.available:
        rows = {
            "No double": no_double,
            "Double, take": double_take,
            "Double, pass": f"{cube.double_pass:+.3f}",
        }
    rows |= {"": CHANCES_HEADING, "Chances": chances_text(cube.probabilities)}
    return [cube_verdict(cube), *(f"  {label:<14}{text}" for label, text in rows.items())]
