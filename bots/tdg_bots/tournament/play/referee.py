"""Playing one match between two agents in this process, timing them and noting their faults."""

import random
import sys
import time
import traceback
from collections.abc import Sequence
from functools import partial
from types import TracebackType

from tdg_bots.tournament.play.heartbeat import Heartbeat
from tdg_bots.tournament.play.jobs import ForfeitError
from tdg_bots.tournament.schedule.match_result import Fault, Thinking
from tdg_bots.tournament.schedule.plan import Plan
from tdg_engine import Agent
from tdg_engine.agents.match_driver import DiceSource, MatchDriver
from tdg_engine.agents.turns import AgentFaultError, AgentPlayer, crash_report, seed_for
from tdg_engine.rules import Match, Record
from tdg_engine.rules.actions import Choice

MAX_TRACEBACK = 8000  # characters

_OUR_MODULES = ("tdg_bots.", "tdg_engine.")


class Referee:
    """The referee of one match. A side is 0 for the pairing's first agent, and 1 for its second.

    An agent is None if it is a remote bot. Any fault of an agent raises `ForfeitError`.
    """

    def __init__(
        self,
        plan: Plan,
        pairing: int,
        number: int,
        agents: Sequence[Agent | None],
        heartbeat: Heartbeat,
    ) -> None:
        self.plan, self._pairing, self._number = plan, pairing, number
        self.dice_seed = plan.dice_seed(pairing, number)
        self.sides = (1, 0) if number % 2 else (0, 1)  # by seat
        self._agents, self._heartbeat = agents, heartbeat
        self._players: dict[int, AgentPlayer] = {}
        # Noting the position would take longer than such an agent's whole decision.
        self._is_instant = [_is_instant(agent) for agent in agents]
        self._nanoseconds: tuple[list[int], list[int]] = ([], [])
        self._asked: tuple[int, int] | None = None  # the side, and the time

    @property
    def thinking(self) -> tuple[Thinking, Thinking]:
        """The time that each side has taken so far."""
        first, second = (
            Thinking(len(times), sum(times) // 1000, max(times, default=0) // 1000)
            for times in self._nanoseconds
        )
        return first, second

    def play(self) -> tuple[Record, tuple[int, int]]:
        """Play the whole match here, and return its record and its score by seat."""
        self.prepare_agents()

        def waiting_for(seat: int | None) -> None:
            if seat is None:
                self._stop_clock()
            else:
                self._start_clock(self.sides[seat], driver.match)

        seated = [self._players[side].agent for side in self.sides]
        driver = MatchDriver(seated, Match.start(self.plan.rules), self._dice(), waiting_for)
        try:
            driver.play()
        except AgentFaultError as error:
            raise _forfeit(self.sides[driver.asked_seat], error, driver.match) from error.__cause__
        return driver.record(), driver.match.score

    def prepare_agents(self) -> None:
        """Seed the agents for this match, and the shared generators that a simple agent uses."""
        for side, agent in enumerate(self._agents):
            if agent is None:
                continue
            self._players[side] = AgentPlayer(agent)
            seed = seed_for(self.dice_seed, self.sides.index(side))
            random.seed(seed)
            if numpy := sys.modules.get("numpy"):
                numpy.random.seed(seed)
            self._heartbeat.beat(side)
            try:
                agent.reseed(seed)
            except (Exception, SystemExit) as error:
                raise ForfeitError(side, crash_report(error), fault_at(None, error)) from error
            finally:
                self._heartbeat.beat(None)

    def decide(self, side: int, match: Match) -> Choice:
        """Ask one side for a decision in a match that is played elsewhere."""
        self._start_clock(side, match)
        try:
            return self._players[side].decide(match)
        except AgentFaultError as error:
            raise _forfeit(side, error, match) from error.__cause__
        finally:
            self._stop_clock()

    def _start_clock(self, side: int, match: Match) -> None:
        self._heartbeat.beat(side, None if self._is_instant[side] else match)
        self._asked = side, time.perf_counter_ns()

    def _stop_clock(self) -> None:
        if self._asked:
            side, started = self._asked
            self._nanoseconds[side].append(time.perf_counter_ns() - started)
        self._heartbeat.beat(None)

    def _dice(self) -> DiceSource:
        """Return the dice that a compiled game, or else our own server, would throw."""
        if not self.plan.is_cubeless_money:
            from tdg_protocol import FairDice

            return FairDice.repeatable(self.dice_seed).roll
        from tdg_engine.agents.duel import duel_roll

        roll = partial(duel_roll, self.plan.kernel_seed(self._pairing, self._number))
        return lambda game, index: roll(index)


def fault_at(match: Match | None, cause: BaseException | str | None) -> Fault:
    """Describe the state that an agent was asked about, with its exception or a stack's dump."""
    if isinstance(cause, BaseException):
        cause = "".join(traceback.format_exception(type(cause), cause, _agents_frames(cause)))
    text = (cause or "")[-MAX_TRACEBACK:].encode(errors="replace").decode()
    if match is None:
        return Fault(traceback=text)
    return Fault(match.view(match.turn).gnu_id(match.roll), str(match.roll or ""), text)


def _agents_frames(error: BaseException) -> TracebackType | None:
    """Return an error's traceback from the first frame that is not ours, or else all of it."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__name__", "").startswith(_OUR_MODULES):
        frames = frames.tb_next
    return frames or error.__traceback__


def _forfeit(side: int, error: AgentFaultError, match: Match) -> ForfeitError:
    return ForfeitError(side, str(error), fault_at(match, error.__cause__))


def _is_instant(agent: Agent | None) -> bool:
    is_ours = type(agent).__module__.startswith("tdg_engine.")
    return is_ours and getattr(agent, "plays_in_kernel", True)
