"""The process in which agents play, so that one that hangs or dies takes nothing else with it."""

import mmap
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import NamedTuple

from tdg_bots.tournament.play.referee import LUCK_JUDGE, NOBODY, play_match
from tdg_bots.tournament.schedule.plan import Batch, MatchResult, Plan
from tdg_engine import Agent, InputError, MatchView, load_agent
from tdg_engine.agents.loading import load_analyst
from tdg_engine.agents.ranking import Analyst
from tdg_engine.agents.specs import AgentSpec
from tdg_engine.agents.turns import crash_report
from tdg_engine.runtime.children import (
    when_parent_exits,
)

INSIDE = "TDG_TOURNAMENT_WORKER"  # set in a worker's environment
# The pulse is three numbers in shared memory, which the parent can read even after a crash.
PULSE_BYTES = 24
BEATS, SIDE, IS_LOADING = range(3)


class Job(NamedTuple):
    """Answered by lists of outcomes and then None; with no matches, by None or an error's text."""

    plan: Plan
    batch: Batch
    specs: tuple[AgentSpec, ...]  # of the pairing's two agents


class _JobRunner:
    def __init__(self, pulse: "memoryview[int]") -> None:
        self._pulse = pulse
        self._agents: dict[tuple[int, str], Agent] = {}
        self._judge: Analyst | None = None

    def play(self, job: Job) -> Iterator[list[MatchResult] | str]:
        plan, (_, pairing, matches) = job.plan, job.batch
        keys = [
            (agent, repr(spec))
            for agent, spec in zip(plan.pairings[pairing], job.specs, strict=True)
        ]
        for number in matches or [0]:
            try:
                agents = [self._agent(keys[side], job.specs[side], side) for side in (0, 1)]
            except InputError as error:
                side = self._pulse[SIDE]
                yield (
                    [MatchResult.forfeited(plan, side, f"failed: {error}")]
                    if matches
                    else str(error)
                )
                continue
            judge = self._luck_judge(plan)
            if not matches:
                return
            if number % 2 == 0 and (games := _compiled_games(job, number, agents, judge)):
                yield games
                return
            outcome = play_match(plan, pairing, number, agents, judge, self._waiting_for)
            yield [outcome]
            if outcome.forfeit:  # it may be in any state
                self._waiting_for(outcome.won)
                with suppress(Exception):
                    self._agents.pop(keys[outcome.won]).close()

    def _waiting_for(self, side: int, is_loading: bool = False) -> None:
        pulse = self._pulse
        pulse[SIDE], pulse[IS_LOADING] = side, is_loading
        pulse[BEATS] += 1

    def _agent(self, key: tuple[int, str], spec: AgentSpec, side: int) -> Agent:
        if key not in self._agents:
            self._waiting_for(side, is_loading=True)
            agent = load_agent(spec)
            try:
                agent.warm_up()
            except Exception as error:
                raise InputError(f"{spec} {crash_report(error)}") from error
            self._agents[key] = agent
        return self._agents[key]

    def _luck_judge(self, plan: Plan) -> Analyst | None:
        self._waiting_for(NOBODY)
        if plan.adjusts_for_luck and not self._judge:
            self._judge = load_analyst(LUCK_JUDGE)
            self._judge.roll_equities(MatchView())
        return self._judge if plan.adjusts_for_luck else None


def _compiled_games(
    job: Job, first: int, agents: list[Agent], judge: Analyst | None
) -> list[MatchResult]:
    """The rest of the batch, if it can be played wholly in compiled code."""
    plan, (_, pairing, matches) = job.plan, job.batch
    if plan.mat or not plan.is_cubeless_money:
        return []
    from tdg_engine.agents.duel import can_duel, play_cubeless

    if not can_duel(*agents):
        return []
    count, seed = matches.stop - first, plan.kernel_seed(pairing, first)
    points, luck = play_cubeless(agents[0], agents[1], range(seed, seed + (count + 1) // 2), judge)
    games = zip(
        points.ravel().tolist(), (1e6 * luck).round().astype(int).ravel().tolist(), strict=True
    )
    return [MatchResult(int(won > 0), max(won, 0), max(-won, 0), 1, lucky) for won, lucky in games][
        :count
    ]


def main() -> None:
    when_parent_exits(lambda: os.killpg(0, signal.SIGKILL))
    link = Connection(int(sys.argv[1]))
    table = _JobRunner(memoryview(mmap.mmap(int(sys.argv[2]), PULSE_BYTES)).cast("q"))
    with suppress(EOFError, ConnectionError):
        while True:
            for answer in table.play(link.recv()):
                link.send(answer)
            link.send(None)
