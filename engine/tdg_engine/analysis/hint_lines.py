"""A hint as one line of JSON, for programs that ask about many positions.

At 1-ply, making an object of each play takes longer than the net does. So a net's ranking goes
from its arrays straight to JSON, and any other answer by way of `Hint`. The two give the same text.
"""

from typing import Any

import msgspec
import numpy as np

from tdg_engine.agents.agent import Agent
from tdg_engine.agents.net_agent import NetAgent
from tdg_engine.analysis.hints import JSON_DECIMALS, hint
from tdg_engine.formats import Situation
from tdg_engine.kernels.board import to_boards
from tdg_engine.kernels.play_text import play_lines
from tdg_engine.kernels.steps import step_codes
from tdg_engine.rules import MatchView, Roll

_SCALE = 10.0**JSON_DECIMALS


class _PlayRow(msgspec.Struct, gc=False):
    play: str
    position: str
    equity: float
    probabilities: list[float]
    ply: int
    trials: int


def hint_line(situation: Situation, agent: Agent) -> bytes:
    """Return `hint(situation, agent=agent).as_json()` as JSON text, with no line end."""
    roll = situation.roll
    answer: dict[str, Any]
    if roll and type(agent) is NetAgent and not (situation.resignation or situation.notes):
        answer = {"plays": _play_rows(agent, situation.view, roll)}
    else:
        answer = hint(situation, agent=agent).as_json()
    return msgspec.json.format(msgspec.json.encode(answer), indent=0)


def _play_rows(agent: NetAgent, view: MatchView, roll: Roll) -> list[_PlayRow]:
    ranking = agent.rank_boards(view, roll)
    if ranking is None:
        return []
    codes = step_codes(to_boards([view.position]), roll.first, roll.second, ranking.boards)
    lines = play_lines(codes, ranking.boards).tobytes().decode().splitlines()
    rows = map(
        _PlayRow,
        lines[::2],
        lines[1::2],
        (np.rint(ranking.equities * _SCALE) / _SCALE + 0.0).tolist(),  # adding 0 mends -0.0
        (np.rint(ranking.probabilities * _SCALE) / _SCALE).tolist(),
        ranking.plies,
        ranking.trials,
    )
    return list(rows)
