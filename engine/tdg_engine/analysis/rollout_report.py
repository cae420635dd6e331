"""Rolling out a position's best plays or its cube, and reporting what was found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from tdg_engine.agents.doubling import decide
from tdg_engine.agents.loading import AgentName, load_net_agent
from tdg_engine.agents.net_agent import NetAgent
from tdg_engine.agents.ranking import CubeDecision, Probabilities
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.analysis.hints import play_json
from tdg_engine.analysis.progress import OnProgress, counting
from tdg_engine.analysis.rollouts import RolloutSettings, roll_out_plays, roll_out_position
from tdg_engine.analysis.situations import PositionLike, situation_of
from tdg_engine.analysis.wording import CHANCES_HEADING, chances_text, cube_table
from tdg_engine.evaluate.strength import Estimate
from tdg_engine.formats import Situation
from tdg_engine.rules import MatchView, Play, Roll
from tdg_engine.rules.plays import is_blocked
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.workers import open_executor

MAX_PLAYS, MAX_TRIALS, MAX_TRUNCATE, MAX_SEED = 20, 1_000_000, 1000, 2**62
_DEEPEST_PLY = 3
_CANDIDATE_PLY = 2  # the least depth at which the plays to roll out are chosen


@dataclass(frozen=True, slots=True)
class RolledOutPlay:
    """This is a play with its figures from a rollout, seen by the mover."""

    play: Play
    equity: Estimate
    loss: Estimate  # against the best play, trial by trial on the same dice
    probabilities: Probabilities


@dataclass(frozen=True, slots=True)
class RolloutReport:
    """A rollout report has `plays`, best first, or without dice a `cube`. It prints as a table."""

    situation: Situation
    trials: int  # for each play, or for each cube action
    seed: int
    truncate: int
    ply: int
    plays: tuple[RolledOutPlay, ...] = ()
    cube: CubeDecision | None = None
    no_double: Estimate | None = None  # two of the cube's equities, with their errors
    double_take: Estimate | None = None  # None if the cube is dead or out of reach

    def as_json(self) -> dict[str, Any]:
        """Return the object that `tdg-engine rollout --json` prints."""
        answer: dict[str, Any] = {
            "trials": self.trials,
            "seed": self.seed,
            "truncate": self.truncate,
            "ply": self.ply,
        }
        if self.situation.notes:
            answer["notes"] = list(self.situation.notes)
        if not (cube := self.cube):
            return answer | {"plays": [_play_json(rolled) for rolled in self.plays]}
        figures = {"available": cube.available, **_estimate_json("no_double", self.no_double)}
        if cube.available:
            names = ("double", "take", "too_good", "beaver", "double_pass")
            figures |= {name: getattr(cube, name) for name in names}
            figures |= _estimate_json("double_take", self.double_take)
        return answer | {"probabilities": list(cube.probabilities), "cube": figures}

    def __str__(self) -> str:
        if self.cube:
            lines = cube_table(self.cube, str(self.no_double), str(self.double_take))
        else:
            lines = _play_table(self.plays)
        cut = f", cut off after {self.truncate} turns" if self.truncate else ""
        method = f"{self.trials:,} trials each at {self.ply}-ply{cut}, seed {self.seed}"
        return "\n".join([*lines, f"{method}; 95% intervals."])


def rollout(
    position: PositionLike,
    roll: Roll | str | None = None,
    *,
    plays: Sequence[Play | str] = (),
    top: int = 3,
    trials: int = 1296,
    truncate: int = 0,
    cubeless: bool = False,
    adjust_luck: bool = True,
    agent: NetAgent | AgentName = BEST_NET,
    seed: int = 1,
    workers: int | None = None,
    cluster: str | None = None,
    on_progress: OnProgress | None = None,
) -> RolloutReport:
    """Play a position out `trials` times, to compare plays or, without dice, to judge the cube.

    `position` and `roll` are as for `hint`. The plays compared are `plays`, or else the best `top`.
    `agent` is a net, which plays both sides at its own depth of 1 to 3 plies. After `truncate`
    turns its opinion stands; 0 plays to the end. The same `seed` gives the same figures on any
    number of `workers`, or on the Dask scheduler at `cluster`. `on_progress` counts trials.
    """
    situation = situation_of(position, roll, cubeless)
    view, roll = situation.view, situation.roll
    _check_range("trials", trials, 2, MAX_TRIALS)
    _check_range("the number of plays", len(plays) or top, 1, MAX_PLAYS)
    _check_range("truncate", truncate, 0, MAX_TRUNCATE)
    _check_range("the seed", seed, 0, MAX_SEED)
    if plays and not roll:
        raise InputError("a play can be rolled out only if the dice are given too")
    player = _rollout_player(agent)
    settings = RolloutSettings(
        player.net, trials, seed, truncate, adjust_luck, player.exact, player.ply
    )
    method = situation, trials, seed, truncate, player.ply

    def counter(lines: int) -> Callable[[int], None]:
        return counting(on_progress, lines * trials)

    if roll:
        chosen = _candidates(player, view, roll, plays, top)
        with open_executor(workers, cluster) as pool:
            results = roll_out_plays(settings, view, chosen, pool, counter(len(chosen)))
        rolled = [
            RolledOutPlay(play, result.equity, result.behind, result.probabilities)
            for play, result in zip(chosen, results, strict=True)
        ]
        return RolloutReport(*method, tuple(sorted(rolled, key=lambda one: -one.equity.mean)))
    can_double = player.judge_cube(view, quick=True).available
    with open_executor(workers, cluster) as pool:
        results = roll_out_position(
            settings, view, can_double, pool, counter(2 if can_double else 1)
        )
    kept, taken = results[0].equity, results[-1].equity
    cube = decide(view, results[0].probabilities, kept.mean, taken.mean)
    return RolloutReport(*method, (), cube, kept, taken if can_double else None)


def _check_range(name: str, value: int, least: int, most: int) -> None:
    if not least <= value <= most:
        raise InputError(f"{name} must be from {least} to {most:,}, not {value}")


def _rollout_player(agent: NetAgent | AgentName) -> NetAgent:
    if not isinstance(agent, NetAgent | AgentName):
        raise InputError(f"a rollout is played by a net, such as {BEST_NET}")
    player = agent if isinstance(agent, NetAgent) else load_net_agent(agent)
    if player.ply > _DEEPEST_PLY or player.noise or player.temperature or player.trials:
        raise InputError(
            "a rollout is played at 1, 2 or 3-ply, with no noise, temperature or rollout option"
        )
    return player


def _candidates(
    player: NetAgent, view: MatchView, roll: Roll, given: Sequence[Play | str], top: int
) -> list[Play]:
    if is_blocked(view.position, roll):
        raise InputError(f"{roll} has no legal play in that position")
    if given:
        return [view.position.parse_play(str(play), roll) for play in given]
    chooser = player if player.ply >= _CANDIDATE_PLY else player.deeper()
    return [ranked.play for ranked in chooser.rank_plays(view, roll)[:top]]


def _estimate_json(name: str, estimate: Estimate | None) -> dict[str, Any]:
    return {name: estimate.mean, f"{name}_error": estimate.error} if estimate else {}


def _play_json(rolled: RolledOutPlay) -> dict[str, Any]:
    figures = _estimate_json("equity", rolled.equity) | _estimate_json("loss", rolled.loss)
    return play_json(rolled.play) | figures | {"probabilities": list(rolled.probabilities)}


def _play_table(plays: Sequence[RolledOutPlay]) -> list[str]:
    width = max(len("play"), *(len(str(rolled.play)) for rolled in plays))
    lines = [f"    {'play':<{width}}  {'equity':<14}  {'loss':<13}  {CHANCES_HEADING}"]
    for rank, rolled in enumerate(plays, 1):
        loss = f"{rolled.loss.mean:.3f} ± {rolled.loss.error:.3f}" if rank > 1 else ""
        lines.append(
            f"{rank:>2}. {rolled.play!s:<{width}}  {rolled.equity}  {loss:<13}  "
            + chances_text(rolled.probabilities)
        )
    return lines
