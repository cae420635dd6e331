"""An agent that thinks on a thread of its own, within a time limit."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any

from tdg_engine import Agent
from tdg_engine.agents.ranking import Ranker
from tdg_engine.agents.turns import AgentFaultError, AgentPlayer, Choice
from tdg_engine.rules import Match

# With fewer seconds than this for a decision, one of our own agents searches no deeper than so.
_HURRIED_PLIES = ((0.1, 1), (1.0, 2))


class AgentRunner:
    """It asks an agent for decisions without holding up the event loop."""

    def __init__(self, agent: Agent) -> None:
        self._agent, self._player = agent, AgentPlayer(agent)
        self._ply: int = getattr(agent, "ply", 0) if isinstance(agent, Ranker) else 0
        # A few microseconds in compiled code: handing that to a thread would cost far more.
        self.is_instant = isinstance(agent, Ranker) and getattr(agent, "plays_in_kernel", False)
        self._jobs: SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = SimpleQueue()
        # Not a pool's thread: an agent that hangs must not keep the process from ending.
        threading.Thread(target=self._work, name="agent", daemon=True).start()

    def start_match(self) -> None:
        self._player = AgentPlayer(self._agent)

    def reseed(self, seed: int) -> None:
        if self.is_instant:
            self._agent.reseed(seed)
        else:
            self._jobs.put((lambda: self._agent.reseed(seed), Future()))

    def decide_at_once(self, match: Match) -> Choice:
        """Return the action of an agent that `is_instant`, or raise `AgentFaultError`."""
        return self._player.decide(match)

    async def decide(self, match: Match, seconds: float) -> Choice:
        """Return the agent's action, or raise `AgentFaultError` if it fails or is too slow."""
        if self.is_instant:
            return self._player.decide(match)
        answer: Future[Choice] = Future()
        self._jobs.put((lambda: self._think(match, seconds), answer))
        try:
            async with asyncio.timeout(seconds):
                return await asyncio.wrap_future(answer)
        except TimeoutError:
            raise AgentFaultError(f"gave no answer in {seconds:.3g} s") from None

    def _think(self, match: Match, seconds: float) -> Choice:
        if self._ply:
            limits = [ply for least, ply in _HURRIED_PLIES if seconds < least]
            self._agent.ply = min([self._ply, *limits])  # type: ignore[attr-defined]
        return self._player.decide(match)

    def _work(self) -> None:
        while True:
            job, answer = self._jobs.get()
            if answer.set_running_or_notify_cancel():
                try:
                    answer.set_result(job())
                except Exception as error:
                    answer.set_exception(error)
