"""A hint as one line of JSON, for programs that ask about many positions.

At 1-ply, making an object of each play takes longer than the net does. So a net's ranking goes
from its arrays straight to JSON, and any other answer by way of `Hint`.
"""

import json

from tdg_engine.agents.agent import Agent
from tdg_engine.agents.net_agent import NetAgent
from tdg_engine.analysis.hints import hint
from tdg_engine.formats import Situation
from tdg_engine.kernels.board import to_boards
from tdg_engine.kernels.plays_json import plays_json


def hint_line(situation: Situation, agent: Agent) -> bytes:
    """Return `hint(situation, agent=agent).as_json()` as JSON text, with no line end."""
    view, roll = situation.view, situation.roll
    if not roll or type(agent) is not NetAgent or situation.resignation or situation.notes:
        return json.dumps(hint(situation, agent=agent).as_json()).encode()
    plays = b""
    if ranking := agent.rank_boards(view, roll):
        plays = plays_json(to_boards([view.position]), roll.first, roll.second, *ranking).tobytes()
    return b'{"plays": [%b]}' % plays
