"""Jobs for `Engine.run` that give a problem its answer, or a better one."""

from collections.abc import Sequence
from dataclasses import replace
from math import hypot

from tdg_engine import Play
from tdg_engine.agents.ranking import Analyst, Probabilities, RankedPlay
from tdg_engine.library import Problem

ROLLOUT_TRIALS = 1296
# Cut off so soon, a rollout is good to about 0.003 in seconds. Played out, it would take minutes.
ROLLOUT_TURNS = 11

_TRIALS_AT_A_TIME = 72  # twice each first roll
_PLAYS_KEPT = 12
_PLAYS_ROLLED_OUT = 3


def search(analyst: Analyst, problem: Problem, include: Sequence[Play]) -> Problem:
    """Return `problem` with the analyst's answer, in which the plays to `include` are judged."""
    fresh = replace(problem, trials=0, margins={})
    if not problem.roll:
        return replace(fresh, cube=analyst.judge_cube(problem.situation.view))
    ranked = analyst.rank_plays(problem.view, problem.roll, include)
    kept = [one for at, one in enumerate(ranked) if at < _PLAYS_KEPT or one.play in include]
    return replace(fresh, plays=tuple(kept))


def add_play(analyst: Analyst, problem: Problem, play: Play) -> Problem:
    """Return `problem` with one more play judged, by how far it falls behind the known best."""
    assert problem.roll
    best = problem.plays[0]
    ranked = analyst.rank_plays(problem.view, problem.roll, [best.play, play])
    found = {one.play: one for one in ranked}
    behind = max(found[best.play].equity - found[play].equity, 0.0)
    added = replace(found[play], equity=best.equity - behind)
    plays = [one for one in problem.plays if one.play != play]
    at = next((at for at, one in enumerate(plays) if one.equity < added.equity), len(plays))
    return replace(problem, plays=(*plays[:at], added, *plays[at:]))


def start_rollout(problem: Problem, include: Sequence[Play]) -> Problem:
    """Return `problem` with no trials yet, and with only the plays that are to be rolled out."""
    plays = problem.plays
    kept = [one for at, one in enumerate(plays) if at < _PLAYS_ROLLED_OUT or one.play in include]
    return replace(problem, plays=tuple(kept), trials=0, margins={})


def extend_rollout(analyst: Analyst, problem: Problem) -> Problem:
    """Play a few more trials at the analyst's depth, and return `problem` with them counted in."""
    # These bring numba, which only the engine's process should load.
    from tdg_engine import Estimate, NetAgent, rollout
    from tdg_engine.agents.doubling import decide

    assert isinstance(analyst, NetAgent)
    view, trials = problem.situation.view, problem.trials + _TRIALS_AT_A_TIME
    report = rollout(
        view,
        problem.roll,
        plays=[one.play for one in problem.plays],
        trials=_TRIALS_AT_A_TIME,
        truncate=ROLLOUT_TURNS,
        agent=analyst,
        seed=trials,
        workers=1,
    )
    old_share, new_share = problem.trials / trials, _TRIALS_AT_A_TIME / trials
    margins: dict[str, float] = {}

    def equity(name: str, old: float, new: Estimate) -> float:
        margins[name] = hypot(old_share * problem.margins.get(name, 0.0), new_share * new.error)
        return old_share * old + new_share * new.mean

    def chances(old: Probabilities, new: Probabilities) -> Probabilities:
        return Probabilities(
            *(old_share * a + new_share * b for a, b in zip(old, new, strict=True))
        )

    if (cube := problem.cube) and report.cube and report.no_double:
        kept = equity("no double", cube.no_double, report.no_double)
        taken = equity("take", cube.double_take, report.double_take or report.no_double)
        cube = decide(view, chances(cube.probabilities, report.cube.probabilities), kept, taken)
        return replace(problem, cube=cube, trials=trials, margins=margins)
    rolled = {one.play: one for one in report.plays}
    plays = [
        RankedPlay(
            old.play,
            equity(str(old.play), old.equity, rolled[old.play].equity),
            chances(old.probabilities, rolled[old.play].probabilities),
            report.ply,
            trials=trials,
        )
        for old in problem.plays
    ]
    plays.sort(key=lambda one: -one.equity)
    return replace(problem, plays=tuple(plays), trials=trials, margins=margins)
