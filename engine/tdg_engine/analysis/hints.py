"""Hints: an agent's ranking of the plays of a roll, or its judgement of the cube."""

from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from tdg_engine.agents.agent import Agent
from tdg_engine.agents.loading import AgentName, load_agent
from tdg_engine.agents.ranking import CubeDecision, RankedPlay, Ranker
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.analysis.situations import PositionLike, situation_of
from tdg_engine.analysis.wording import CHANCES_HEADING, chances_text, cube_actions, cube_table
from tdg_engine.formats import Situation
from tdg_engine.formats.identifiers import position_id_after
from tdg_engine.rules import Answer, Play, Roll
from tdg_engine.runtime.workers import core_count

DEFAULT_ADVISER = f"{BEST_NET}:ply=3"
PLAYS_SHOWN = 10

_RESIGNATIONS = {1: "a single game", 2: "a gammon", 3: "a backgammon"}


@dataclass(frozen=True, slots=True)
class Hint:
    """A hint is an agent's advice to the player on roll. It prints as a table.

    With dice it has `best_play` and `plays`, and without them `double`, `take` and `cube`. An
    agent that is no `Ranker` tells only its choice, so `plays` is then empty and `cube` is None.
    """

    situation: Situation
    best_play: Play | None = None  # None if the roll cannot be played
    plays: tuple[RankedPlay, ...] = ()  # every legal play, best first
    double: bool = False
    take: bool = True
    cube: CubeDecision | None = None
    accept_resignation: bool | None = None  # None unless the situation has an offer

    def as_json(self) -> dict[str, Any]:
        """Return the object that `tdg-engine hint --json` prints."""
        situation, roll = self.situation, self.situation.roll
        answer: dict[str, Any] = {"plays": self._plays_json(roll)} if roll else self._cube_json()
        if offer := situation.resignation:
            answer["resignation"] = {"level": offer.level, "accept": self.accept_resignation}
        if situation.notes:
            answer["notes"] = list(situation.notes)
        return answer

    def table(self, top: int = PLAYS_SHOWN) -> str:
        """Return the hint as lines of text, with at most `top` plays."""
        if cube := self.cube:
            lines = cube_table(cube, f"{cube.no_double:+.3f}", f"{cube.double_take:+.3f}")
        elif not self.situation.roll:
            lines = [cube_actions(self.double, self.take)]
        elif not self.plays:
            lines = [str(self.best_play or "No legal play.")]
        else:
            shown = self.plays[:top]
            lines = _score_table(shown) if shown[0].is_score else _equity_table(shown)
            if len(self.plays) > top:
                lines.append(f"    and {len(self.plays) - top} more")
        if offer := self.situation.resignation:
            who = "The player on roll" if offer.by_player_on_roll else "The other player"
            verdict = "accepted" if self.accept_resignation else "rejected"
            lines.append(f"{who} resigns {_RESIGNATIONS[offer.level]}, which should be {verdict}.")
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.table()

    def _plays_json(self, roll: Roll) -> list[dict[str, Any]]:
        if self.plays or not self.best_play:
            return [_ranked_json(ranked) for ranked in self.plays]
        legal = self.situation.view.position.legal_plays(roll)
        return [
            play_json(play) | {"equity": None, "probabilities": None}
            for play in sorted(legal, key=lambda play: play != self.best_play)
        ]

    def _cube_json(self) -> dict[str, Any]:
        actions = {"double": self.double, "take": self.take}
        if not (cube := self.cube):
            equities = dict.fromkeys(("no_double", "double_take", "double_pass"))
            return {"probabilities": None, "cube": actions | equities}
        figures = {
            "no_double": _rounded(cube.no_double),
            "double_take": _rounded(cube.double_take),
            "double_pass": cube.double_pass,
            "too_good": cube.too_good,
            "beaver": cube.beaver,
            "available": cube.available,
        }
        if cube.is_rough:
            figures["is_rough"] = True
        return {"probabilities": list(map(_rounded, cube.probabilities)), "cube": actions | figures}


def hint(
    position: PositionLike,
    roll: Roll | str | None = None,
    *,
    agent: Agent | AgentName = DEFAULT_ADVISER,
    cubeless: bool = False,
) -> Hint:
    """Rank the plays of a roll or, if there are no dice, judge the cube.

    `position` is a view, a position, an identifier or pasted text, or the `Path` of a position
    file. `roll` replaces any dice that it has. An agent that is named is loaded for this one call
    and may use every core, so pass an agent itself to ask many questions.
    """
    situation = situation_of(position, roll, cubeless)
    if isinstance(agent, Agent):
        return _ask(agent, situation)
    with closing(load_adviser(agent)) as loaded:
        return _ask(loaded, situation)


def load_adviser(agent: AgentName, workers: int | None = None) -> Agent:
    """Return a new agent whose deepest searches use `workers` cores, or else all."""
    loaded: Agent = load_agent(agent)
    if isinstance(loaded, Ranker):
        loaded.workers = workers or core_count()
    return loaded


def play_json(play: Play) -> dict[str, Any]:
    """Return a play's notation, and the Position ID after it with the opponent on roll."""
    return {"play": str(play), "position": position_id_after(play.result)}


def _ask(agent: Agent, situation: Situation) -> Hint:
    view, roll = situation.view, situation.roll
    if roll and isinstance(agent, Ranker):
        plays = tuple(agent.rank_plays(view, roll))
        answer = Hint(situation, plays[0].play if plays else None, plays)
    elif roll:
        can_move = view.position.legal_plays(roll)
        answer = Hint(situation, agent.choose_play(view, roll) if can_move else None)
    elif isinstance(agent, Ranker):
        cube = agent.judge_cube(view)
        answer = Hint(situation, double=cube.double, take=cube.take, cube=cube)
    else:
        double = view.may_double and bool(agent.choose_double(view))
        take = agent.choose_take(replace(view.flipped(), beavers=False)) is not Answer.DROP
        answer = Hint(situation, double=double, take=take)
    if offer := situation.resignation:
        answerer = view.flipped() if offer.by_player_on_roll else view
        accepts = bool(agent.accept_resignation(answerer, offer.level))
        return replace(answer, accept_resignation=accepts)
    return answer


def _ranked_json(ranked: RankedPlay) -> dict[str, Any]:
    row = play_json(ranked.play)
    row["equity"] = _rounded(ranked.equity)
    row["probabilities"] = list(map(_rounded, ranked.probabilities))
    row["ply"], row["trials"] = ranked.ply, ranked.trials
    if ranked.is_score:
        row["is_score"] = True
    return row


def _rounded(figure: float) -> float:
    """Round to six decimals just as `kernels.plays_json` does."""
    return round(figure * 1e6) / 1e6


def _equity_table(plays: tuple[RankedPlay, ...]) -> list[str]:
    width = _play_width(plays)
    has_trials = any(ranked.trials for ranked in plays)
    depth = "ply  trials" if has_trials else "ply"
    lines = [f"    {'play':<{width}}  equity    loss  {depth}  {CHANCES_HEADING}"]
    for rank, ranked in enumerate(plays, 1):
        loss = f"{max(plays[0].equity - ranked.equity, 0):.3f}" if rank > 1 else ""
        depth = f"{ranked.ply:>3}  {ranked.trials or '':>6}" if has_trials else f"{ranked.ply:>3}"
        lines.append(
            f"{rank:>2}. {ranked.play!s:<{width}} {ranked.equity:>+7.3f} {loss:>7}  "
            f"{depth}  {chances_text(ranked.probabilities)}"
        )
    return lines


def _score_table(plays: tuple[RankedPlay, ...]) -> list[str]:
    width = _play_width(plays)
    rows = [
        f"{rank:>2}. {ranked.play!s:<{width}} {ranked.equity:>8.2f}"
        for rank, ranked in enumerate(plays, 1)
    ]
    return [f"    {'play':<{width}}    score  (it only orders the plays)", *rows]


def _play_width(plays: tuple[RankedPlay, ...]) -> int:
    return max(len("play"), *(len(str(ranked.play)) for ranked in plays))
