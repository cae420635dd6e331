"""Playing in the caller's own process, where a debugger can reach the agents."""

import os
from pathlib import Path

from tdg_bots.tournament.play.heartbeat import Heartbeat
from tdg_bots.tournament.play.job_runner import JobRunner
from tdg_bots.tournament.play.jobs import INSIDE, AgentFacts, LoadJob, PlayJob
from tdg_bots.tournament.schedule.batches import Batch
from tdg_bots.tournament.schedule.match_result import MatchResult
from tdg_engine.agents.turns import AgentFaultError


class FirstFaultError(AgentFaultError):
    """An agent failed while it was being debugged. `__cause__` is its own exception, if any."""

    def __init__(self, job: PlayJob, match: int, result: MatchResult) -> None:
        agent = job.plan.labels[job.batch.agents[result.won]]
        super().__init__(f"{agent} {result.forfeit}")
        self.batch: Batch = job.batch
        self.match, self.result = match, result
        self.file: Path | None = None  # where the folder keeps the details


class ThisProcess:
    """The caller's process does jobs with no time limit, and raises at an agent's first fault."""

    def __init__(self) -> None:
        self._runner = JobRunner(Heartbeat())

    def load(self, job: LoadJob) -> AgentFacts:
        os.environ[INSIDE] = "1"
        try:
            return self._runner.load(job)
        finally:
            del os.environ[INSIDE]

    def play(self, job: PlayJob) -> list[MatchResult]:
        results: list[MatchResult] = []
        for played in self._runner.play(job):
            if forfeit := self._runner.last_forfeit:
                match = job.batch.matches[len(results)]
                raise FirstFaultError(job, match, played[0]) from forfeit.__cause__
            results += played
        return results

    def close(self) -> None:
        self._runner.close()
