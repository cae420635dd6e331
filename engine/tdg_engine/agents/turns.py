"""Asking an agent what to do, and checking its answer. Bots and tournaments share this."""

import hashlib
import traceback
from pathlib import Path

from tdg_engine.agents.agent import Agent
from tdg_engine.rules import Answer, IllegalPlayError, Match, MatchView, Phase, Play, Roll, actions
from tdg_engine.rules.actions import Action, Choice, RollRequest
from tdg_engine.rules.plays import is_blocked
from tdg_engine.runtime.console import printable
from tdg_engine.runtime.errors import InputError

_MAX_REASON = 200  # characters, so that a fault fits in a line of a log or a chat message
_BACKGAMMON = 3


class AgentFaultError(Exception):
    """An agent crashed or broke the rules.

    The message is one line that follows the agent's name, as in "played 31 illegally". After a
    crash, `__cause__` is the agent's own exception.
    """


class AgentPlayer:
    """This lets an agent play one side of one match, and checks each of its answers."""

    def __init__(self, agent: Agent) -> None:
        self.agent = agent
        # Each level is offered once a game, which its score identifies.
        self._resignations_offered: set[tuple[tuple[int, int], int]] = set()

    def decide(self, match: Match) -> Choice:
        """Return what the agent does as `match.to_act`, or raise `AgentFaultError`.

        A roll that cannot be played is passed without asking the agent.
        """
        try:
            return self._decide(match)
        except AgentFaultError:
            raise
        except (Exception, SystemExit) as error:
            raise AgentFaultError(crash_report(error)) from error

    def _decide(self, match: Match) -> Choice:
        agent, seat = self.agent, match.to_act
        assert seat is not None
        if match.resignation:
            accepts = agent.accept_resignation(match.view(seat), match.resignation.level)
            return actions.Accept(seat) if yes_or_no(accepts) else actions.Reject(seat)
        if match.phase is Phase.DOUBLED:
            return _answer_to_double(match, seat, agent.choose_take(match.view(seat)))
        if match.roll:
            return self._resign_or_move(match, seat, match.roll)
        if match.may_double and yes_or_no(agent.choose_double(match.view(seat))):
            return actions.Double(seat)
        return RollRequest(seat)

    def _resign_or_move(self, match: Match, seat: int, roll: Roll) -> Action:
        if is_blocked(match.position, roll):
            return actions.Move(seat)
        view = match.view(seat)
        # A server rolls by itself for a player with no cube, so resigning waits for the dice.
        level = self.agent.choose_resignation(view) or 0
        if level not in range(_BACKGAMMON + 1):
            raise AgentFaultError(f"answered {_shown(level)} where 0 to 3 is a resignation")
        if level and (match.score, level) not in self._resignations_offered:
            self._resignations_offered.add((match.score, level))
            return actions.Resign(seat, int(level))
        return _move(seat, checked_play(self.agent, view, roll))


def checked_play(agent: Agent, view: MatchView, roll: Roll) -> Play:
    """Return the agent's play of `roll`, or raise `AgentFaultError` if it is no legal play."""
    play = agent.choose_play(view, roll)
    if not isinstance(play, Play):
        raise AgentFaultError(f"answered {_shown(play)} where a Play was due")
    try:
        return view.position.play_from_steps(roll, play.steps)
    except IllegalPlayError as error:
        raise AgentFaultError(f"played {roll} illegally: {error}") from None


def yes_or_no(answer: object) -> bool:
    """Return the truth of an agent's answer. Text is a fault, since "no" would count as yes."""
    if isinstance(answer, str | bytes):
        raise AgentFaultError(f"answered {_shown(answer)} where True or False was due")
    return bool(answer)


def fallback_choice(match: Match) -> Choice:
    """Return something legal for `match.to_act` to do when its agent has given no answer."""
    seat = match.to_act
    assert seat is not None
    if match.resignation and match.resignation.level < _BACKGAMMON:
        return actions.Reject(seat)
    if match.resignation or match.phase is Phase.DOUBLED:
        return actions.Accept(seat)
    if not match.roll:
        return RollRequest(seat)
    plays = match.position.legal_plays(match.roll)
    if not plays:
        return actions.Move(seat)
    return _move(seat, min(plays, key=_blots_left))


def seed_for(dice_seed: str, seat: int) -> int:
    """Return the seed for the agent in `seat` of the match whose dice come from `dice_seed`."""
    return int.from_bytes(hashlib.sha256(f"{dice_seed}/{seat}".encode()).digest()[:4])


def crash_report(error: BaseException) -> str:
    """Return one line that says where and how an agent failed, to follow the agent's name."""
    if isinstance(error, InputError):
        return f"failed: {printable(str(error))[:_MAX_REASON]}"
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{Path(frame.filename).name}, line {frame.lineno}"
    return printable(f"crashed in {place}: {type(error).__name__}: {error}")[:_MAX_REASON]


def _answer_to_double(match: Match, seat: int, answer: object) -> Action:
    if not isinstance(answer, Answer):
        raise AgentFaultError(f"answered {_shown(answer)} where an Answer was due")
    if answer is Answer.BEAVER and match.may_redouble:
        return actions.Redouble(seat)
    return actions.Reject(seat) if answer is Answer.DROP else actions.Accept(seat)


def _move(seat: int, play: Play) -> actions.Move:
    return actions.Move(seat, tuple([step[:2] for step in play.steps]))


def _blots_left(play: Play) -> int:
    return play.result.mine[1:].count(1)


def _shown(value: object) -> str:
    return printable(repr(value))[:40]
