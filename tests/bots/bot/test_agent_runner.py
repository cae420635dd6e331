"""What happens to an agent that does not answer in time."""

import asyncio
import threading
from contextlib import closing

import pytest

from tdg_bots.bot.agent_runner import AgentRunner
from tdg_engine import Roll
from tdg_engine.agents.turns import AgentFaultError
from tdg_engine.rules import Match, Phase, actions
from tests.bots import agents

OPENING = Match(phase=Phase.MOVING, roll=Roll(3, 1))
PATIENCE = 60


class Blocked(agents.First):
    """It waits in a system call for its first `hangs` plays."""

    def __init__(self, hangs):
        self.hangs, self.is_hung, self.is_closed = hangs, threading.Semaphore(0), False

    def choose_play(self, view, roll):
        if self.hangs:
            self.hangs -= 1
            self.hang()
        return super().choose_play(view, roll)

    def hang(self):
        self.is_hung.release()
        threading.Event().wait()

    def close(self):
        self.is_closed = True


class Spinning(Blocked):
    def hang(self):
        self.thread = threading.current_thread()
        self.is_hung.release()
        while True:
            pass


async def time_out(runner, agent):
    deciding = asyncio.create_task(runner.decide(OPENING, 0.01))
    await asyncio.sleep(0)
    # This holds up the event loop, so the time limit cannot pass before the agent has hung.
    assert agent.is_hung.acquire(timeout=PATIENCE)
    with pytest.raises(AgentFaultError, match="gave no answer"):
        await deciding


async def test_an_agent_that_hung_once_answers_again_on_a_new_thread():
    agent = Blocked(hangs=1)
    with closing(AgentRunner(agent, make_agent=pytest.fail)) as runner:
        await time_out(runner, agent)
        assert isinstance(await runner.decide(OPENING, PATIENCE), actions.Move)


async def test_an_agent_that_hangs_twice_running_is_replaced():
    stuck, replacement = Blocked(hangs=99), Blocked(hangs=0)
    with closing(AgentRunner(stuck, lambda: replacement)) as runner:
        await time_out(runner, stuck)
        await time_out(runner, stuck)
        assert isinstance(await runner.decide(OPENING, PATIENCE), actions.Move)
    assert replacement.is_closed
    assert not stuck.is_closed


async def test_a_replacement_that_cannot_load_is_a_fault_and_the_old_agent_plays_on():
    agent = Blocked(hangs=2)
    with closing(AgentRunner(agent, lambda: 1 / 0)) as runner:
        await time_out(runner, agent)
        await time_out(runner, agent)
        with pytest.raises(AgentFaultError, match="could not be started again"):
            await runner.decide(OPENING, PATIENCE)
        assert isinstance(await runner.decide(OPENING, PATIENCE), actions.Move)


async def test_an_endless_loop_is_stopped():
    agent = Spinning(hangs=1)
    with closing(AgentRunner(agent)) as runner:
        await time_out(runner, agent)
        agent.thread.join(PATIENCE)
    assert not agent.thread.is_alive()
