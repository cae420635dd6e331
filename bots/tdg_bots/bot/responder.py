"""Answering each decision that a server puts to a bot in a match."""

import asyncio
import logging
from collections.abc import Callable

from tdg_bots.bot.agent_runner import AgentRunner
from tdg_bots.bot.options import BotOptions
from tdg_engine.agents.turns import AgentFaultError, fallback_choice
from tdg_engine.rules import Match, actions
from tdg_engine.rules.actions import Choice
from tdg_engine.rules.plays import is_blocked
from tdg_protocol import commands
from tdg_protocol.fibs.extensions import State
from tdg_protocol.fibs.tracker import command_for

_RETRY_SECONDS = 5  # after the server's disk refused an action
_RESERVE_SHARE = 0.2  # the most of its clock's reserve that the bot spends on one decision
_DELAY_SHARE = 0.8  # of a turn's free seconds; the rest is left for the answer's journey

log = logging.getLogger(__name__)


class Responder:
    """A responder asks an agent for the action that a `State` calls for, and sends the command.

    If the agent fails, it makes a legal move instead, so that the opponent is not left waiting.
    """

    def __init__(
        self, runner: AgentRunner, options: BotOptions, send: Callable[[commands.Command], None]
    ) -> None:
        self._runner, self._options, self._send = runner, options, send
        self._last_decision: State | None = None
        self._thinking: asyncio.Task[None] | None = None
        self._after_roll: tuple[Match, Choice] | None = None  # a choice that awaits its dice
        self.substitutions = 0  # the decisions of this match that were made for the agent

    def respond(self, state: State) -> None:
        """Answer the decision in `state`, in place of any that is still being thought about."""
        self.cancel()
        self._last_decision = state
        planned, self._after_roll = self._after_roll, None
        if planned and planned[0] == state.match:
            self._send(command_for(state, planned[1]))
        elif self._runner.is_instant:
            self._answer_at_once(state)
        else:
            self._thinking = asyncio.create_task(self._think(state))

    def respond_again(self) -> None:
        """Answer the last decision once more after a pause, as the server could not save it."""
        if self._last_decision:
            self._thinking = asyncio.create_task(self._think(self._last_decision, _RETRY_SECONDS))

    def cancel(self) -> None:
        """Give up the decision in hand, which the server no longer waits for."""
        if self._thinking:
            self._thinking.cancel()
        self._thinking = self._last_decision = None

    def _answer_at_once(self, state: State) -> None:
        try:
            choice = self._runner.decide_at_once(state.match)
            if rolled := _with_next_roll(state, choice):
                choice = self._skip_roll(rolled, self._runner.decide_at_once(rolled))
        except AgentFaultError as fault:
            self._recover(state, fault)
        else:
            self._send(command_for(state, choice))

    async def _think(self, state: State, pause: float = 0) -> None:
        if pause:
            await asyncio.sleep(pause)
        seconds = self._seconds_for(state)
        try:
            choice = await self._runner.decide(state.match, seconds)
            if rolled := _with_next_roll(state, choice):
                choice = self._skip_roll(rolled, await self._runner.decide(rolled, seconds))
        except AgentFaultError as fault:
            self._recover(state, fault)
        else:
            self._send(command_for(state, choice))

    def _skip_roll(self, rolled: Match, choice: Choice) -> Choice:
        """Return a move, which the server takes before the roll, or keep any other choice back."""
        if isinstance(choice, actions.Move):
            return choice
        self._after_roll = rolled, choice
        return actions.RollRequest(rolled.turn)

    def _seconds_for(self, state: State) -> float:
        """Return how long the agent may think, which is less when its clock is short."""
        if not state.reserves:
            return self._options.move_seconds
        affordable = _DELAY_SHARE * state.delay + _RESERVE_SHARE * state.reserves[state.seat]
        return min(self._options.move_seconds, affordable)

    def _recover(self, state: State, fault: AgentFaultError) -> None:
        if not self.substitutions:
            log.warning("%s: the agent %s; making any legal move", state.players[state.seat], fault)
        self.substitutions += 1
        self._send(command_for(state, fallback_choice(state.match)))


def _with_next_roll(state: State, choice: Choice) -> Match | None:
    """Return the match after the roll, if the agent chose to roll and the dice can be played.

    In a match with seeded dice the server shows them in advance, to save a command each turn. The
    agent sees them only once it has decided not to double.
    """
    roll = state.next_roll
    if not (roll and isinstance(choice, actions.RollRequest)):
        return None
    if is_blocked(state.match.position, roll):
        return None
    return state.match.apply(actions.Throw(state.seat, roll))[0]
