"""Asking an agent what to do, and checking its answer. Bots and tournaments share this."""

import hashlib
import traceback
from pathlib import Path

from tdg_engine.agents.agent import Agent
from tdg_engine.rules import Answer, IllegalPlayError, Match, Phase, Play, actions
from tdg_engine.rules.actions import Action
from tdg_engine.rules.plays import check_steps
from tdg_engine.runtime.console import printable
from tdg_engine.runtime.errors import InputError

_MAX_REASON = 200


class AgentFaultError(Exception):
    """The agent crashed or broke the rules. The message is one line."""


class Player:
    """An agent in one seat of one match."""

    def __init__(self, agent: Agent) -> None:
        self.agent = agent
        self._offered: set[tuple[tuple[int, int], int]] = set()  # by score and level

    def decide(self, match: Match) -> Action | None:
        """For `match.to_act`, who must have a legal play if it has dice. None is a roll."""
        try:
            return self._decide(match)
        except AgentFaultError:
            raise
        except (Exception, SystemExit) as error:
            raise AgentFaultError(crash_report(error)) from error

    def _decide(self, match: Match) -> Action | None:
        agent, seat = self.agent, match.to_act
        assert seat is not None
        view = match.view(seat)
        if match.resignation:
            accepts = agent.accept_resignation(view, match.resignation.level)
            return actions.Accept(seat) if accepts else actions.Reject(seat)
        if match.phase is Phase.DOUBLED:
            return _answer(match, seat, agent.choose_take(view))
        if match.phase is Phase.ROLLING and match.may_double and agent.choose_double(view):
            return actions.Double(seat)
        # A server rolls by itself for a player with no cube, so resigning waits for the dice.
        if not match.roll:
            return None
        level = agent.choose_resignation(view) or 0
        if level not in range(4):
            raise AgentFaultError(f"answered {_shown(level)} where 0 to 3 is a resignation")
        if level and (match.score, level) not in self._offered:
            self._offered.add((match.score, level))
            return actions.Resign(seat, int(level))
        play = agent.choose_play(view, match.roll)
        if not isinstance(play, Play):
            raise AgentFaultError(f"answered {_shown(play)} where a Play was due")
        try:
            steps = check_steps(match.position, match.roll, play.steps).steps
        except IllegalPlayError as error:
            raise AgentFaultError(f"played {match.roll} illegally: {error}") from None
        return actions.Move(seat, tuple([step[:2] for step in steps]))


def stopgap(match: Match) -> Action | None:
    """Something legal, for when the agent has nothing to say."""
    seat = match.to_act
    assert seat is not None
    if match.resignation:
        return actions.Accept(seat) if match.resignation.level == 3 else actions.Reject(seat)
    if match.phase is Phase.DOUBLED:
        return actions.Accept(seat)
    if not match.roll:
        return None
    plays = match.position.legal_plays(match.roll)
    safest = min(plays, key=lambda play: play.result.mine[1:].count(1))
    return actions.Move(seat, tuple(step[:2] for step in safest.steps))


def seed_for(dice_seed: str, seat: int) -> int:
    return int.from_bytes(hashlib.sha256(f"{dice_seed}/{seat}".encode()).digest()[:4])


def crash_report(error: BaseException) -> str:
    if isinstance(error, InputError):
        return f"failed: {printable(str(error))[:_MAX_REASON]}"
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{Path(frame.filename).name}, line {frame.lineno}"
    return printable(f"crashed in {place}: {type(error).__name__}: {error}")[:_MAX_REASON]


def _answer(match: Match, seat: int, answer: object) -> Action:
    if not isinstance(answer, Answer):
        raise AgentFaultError(f"answered {_shown(answer)} where an Answer was due")
    if answer is Answer.BEAVER and match.may_redouble:
        return actions.Redouble(seat)
    return actions.Reject(seat) if answer is Answer.DROP else actions.Accept(seat)


def _shown(value: object) -> str:
    return printable(repr(value))[:40]
