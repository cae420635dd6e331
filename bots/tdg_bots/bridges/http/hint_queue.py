"""Answering hints one at a time, off the event loop, with limits on their depth and number."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from tdg_engine import Agent, InputError
from tdg_engine.agents.specs import AgentSpec, with_ply
from tdg_engine.analysis.hints import hint, load_adviser
from tdg_engine.formats import Situation
from tdg_engine.runtime.errors import quoted

WAIT_SECONDS = 60  # for a request's turn and its search together


class BusyError(Exception):
    """A hint cannot be given now, but may be later."""


class HintQueue:
    """A hint queue keeps an agent for each depth that is asked for, and one thread to run them."""

    def __init__(self, spec: AgentSpec, max_ply: int, max_waiting: int) -> None:
        if spec.is_net and int(spec.net_file()[1].get("ply", 1)) > max_ply:
            spec = with_ply(spec, str(max_ply))
        self._spec, self._max_waiting = spec, max_waiting
        self._plies = [str(ply) for ply in range(1, max_ply + 1)]
        self._agents: dict[str, Agent] = {}
        self._thread = ThreadPoolExecutor(1, "hints")
        self._waiting = 0

    def warm_up(self) -> None:
        """Load the usual agent, so that a broken one is reported before any request comes."""
        self._agent_for(self._spec)

    def spec_for(self, ply: str | None) -> AgentSpec:
        """Return the agent for a request's `ply`, or raise `InputError` if that is not allowed."""
        if ply is None:
            return self._spec
        if not self._spec.is_net:
            raise InputError("ply cannot be chosen, since this server's agent is not a net")
        if ply not in self._plies:
            raise InputError(f"ply must be from 1 to {self._plies[-1]} here, not {quoted(ply)}")
        return with_ply(self._spec, ply)

    async def answer(self, situation: Situation, spec: AgentSpec) -> dict[str, Any]:
        """Return the object that `hint --json` prints, or raise `BusyError`."""
        if self._waiting >= self._max_waiting:
            raise BusyError(f"{self._waiting} requests are waiting already; try again shortly")
        self._waiting += 1
        try:
            async with asyncio.timeout(WAIT_SECONDS):
                return await asyncio.wrap_future(self._thread.submit(self._hint, situation, spec))
        except TimeoutError:
            raise BusyError(f"there was no answer within {WAIT_SECONDS} seconds") from None
        finally:
            self._waiting -= 1

    def close(self) -> None:
        """Wait for the search in hand, and close the agents."""
        self._thread.shutdown(cancel_futures=True)
        for agent in self._agents.values():
            agent.close()

    def _hint(self, situation: Situation, spec: AgentSpec) -> dict[str, Any]:
        return hint(situation, agent=self._agent_for(spec)).as_json()

    def _agent_for(self, spec: AgentSpec) -> Agent:
        if str(spec) not in self._agents:
            agent = self._agents[str(spec)] = load_adviser(spec)
            agent.warm_up()
        return self._agents[str(spec)]
