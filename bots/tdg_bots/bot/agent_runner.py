"""Asking an agent for decisions within a time limit, without holding up the event loop."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress

from tdg_bots.bot.agent_thread import AgentThread
from tdg_engine import Agent
from tdg_engine.agents.random_agent import RandomAgent
from tdg_engine.agents.ranking import Ranker
from tdg_engine.agents.turns import AgentFaultError, AgentPlayer, crash_report
from tdg_engine.rules import Match
from tdg_engine.rules.actions import Choice

# With fewer than so many seconds for a decision, one of our agents searches only so many plies.
_HURRIED_PLIES = {0.1: 1, 1.0: 2, 5.0: 3}
_TRIALS_A_SECOND = 20  # that a `rollout=N` agent can count on, for the hardest plays too
# Each blocked thread keeps its stack, so an agent that always hangs cannot have a new one for ever.
MAX_HUNG_THREADS = 100
LOAD_SECONDS = 300  # enough to compile the engine on a busy machine


class AgentRunner:
    """A runner has one agent think on a thread of its own, and replaces the thread if it hangs.

    If the agent hangs twice running, it is taken to be stuck, and `make_agent` is called for a
    new one. The caller closes the agent that it gave; `close` closes any that replaced it.
    """

    def __init__(self, agent: Agent, make_agent: Callable[[], Agent] | None = None) -> None:
        self._agent, self._make_agent = agent, make_agent
        self._first_agent = agent
        self._player = AgentPlayer(agent)
        self._full_ply: int = getattr(agent, "ply", 0) if isinstance(agent, Ranker) else 0
        self._full_trials: int = getattr(agent, "trials", 0) if self._full_ply else 0
        # Such an agent takes microseconds, and handing that to a thread would cost far more.
        self.is_instant = type(agent) is RandomAgent or (
            isinstance(agent, Ranker) and getattr(agent, "plays_in_kernel", False)
        )
        self._thread: AgentThread | None = None
        self._hung_threads: list[AgentThread] = []
        self._last_answer_was_late = False
        self._replacing: Future[None] | None = None
        self._loading_deadline = 0.0

    def start_match(self) -> None:
        self._player = AgentPlayer(self._agent)

    def reseed(self, seed: int) -> None:
        if self.is_instant:
            self._agent.reseed(seed)
        else:
            self._working_thread().submit(lambda: self._agent.reseed(seed))

    def decide_at_once(self, match: Match) -> Choice:
        """Ask the agent on the calling thread, with no time limit. Every decision comes here."""
        return self._player.decide(match)

    async def decide(self, match: Match, seconds: float) -> Choice:
        """Return the agent's choice, or raise `AgentFaultError` if it fails or is too slow."""
        self._hung_threads = [thread for thread in self._hung_threads if thread.is_alive]
        if len(self._hung_threads) >= MAX_HUNG_THREADS:
            raise AgentFaultError(f"is hung in {MAX_HUNG_THREADS} earlier decisions")
        answer = self._working_thread().submit(lambda: self._decide_within(match, seconds))
        try:
            async with asyncio.timeout(seconds):
                choice = await asyncio.wrap_future(answer)
        except TimeoutError:
            self._recover_from_hang()
            raise AgentFaultError(f"gave no answer in {seconds:.3g} s") from None
        self._last_answer_was_late = False
        return choice

    def close(self) -> None:
        """End the thread, and close the agent if it is one that this runner made."""
        if self._thread:
            self._thread.close()
        self._thread = None
        self._close_if_ours(self._agent)

    def _working_thread(self) -> AgentThread:
        if self._thread is None:
            self._thread = AgentThread()
        return self._thread

    def _decide_within(self, match: Match, seconds: float) -> Choice:
        if self._replacing and (error := self._replacing.exception()):
            self._replacing = None
            raise AgentFaultError(f"could not be started again: {crash_report(error)}")
        if self._full_ply:
            limits = [ply for least, ply in _HURRIED_PLIES.items() if seconds < least]
            self._agent.ply = min([self._full_ply, *limits])  # type: ignore[attr-defined]
        if self._full_trials:
            trials = min(self._full_trials, int(seconds * _TRIALS_A_SECOND))
            self._agent.trials = 0 if seconds < max(_HURRIED_PLIES) else trials  # type: ignore[attr-defined]
        return self.decide_at_once(match)

    def _recover_from_hang(self) -> None:
        is_loading = self._replacing and not self._replacing.done()
        if is_loading and time.monotonic() < self._loading_deadline:
            return  # The time went on loading a new agent, which is no hang.
        if isinstance(self._agent, Ranker) and not self._make_agent:
            return  # One of our own agents is only slow, and will answer in the end.
        hung = self._working_thread()
        hung.abandon()
        self._hung_threads.append(hung)
        self._thread = None
        # Compiled code cannot be interrupted, and must not share its buffers with a second call.
        if is_loading or self._last_answer_was_late or isinstance(self._agent, Ranker):
            self._last_answer_was_late = False
            self._loading_deadline = time.monotonic() + LOAD_SECONDS
            self._replacing = self._working_thread().submit(self._replace_agent)
        else:
            self._last_answer_was_late = True

    def _replace_agent(self) -> None:
        if self._make_agent:
            stuck, self._agent = self._agent, self._make_agent()
            self._player = AgentPlayer(self._agent)
            self._close_if_ours(stuck)

    def _close_if_ours(self, agent: Agent) -> None:
        if agent is not self._first_agent:
            with suppress(Exception):  # an agent that has hung may be in any state
                agent.close()
