"""Doing one tournament's jobs in this process."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from msgspec.structs import replace

from tdg_bots.tournament.entrants.entrant import Entrant, file_hash
from tdg_bots.tournament.entrants.files import files_of, watching_files
from tdg_bots.tournament.play.heartbeat import Heartbeat
from tdg_bots.tournament.play.jobs import AgentFacts, ForfeitError, LoadJob, PlayJob
from tdg_bots.tournament.play.judges import Judges
from tdg_bots.tournament.play.referee import Referee, fault_at
from tdg_bots.tournament.schedule.match_result import MILLION, Details, MatchResult
from tdg_engine import Agent, InputError, load_agent
from tdg_engine.agents.turns import crash_report

if TYPE_CHECKING:
    from tdg_bots.tournament.play.server.logins import Logins


class JobRunner:
    """A job runner does jobs, and keeps each agent for the next one unless the agent has failed."""

    def __init__(self, heartbeat: Heartbeat) -> None:
        self._heartbeat = heartbeat
        self._agents: dict[int, Agent] = {}
        self._judges: Judges | None = None
        self._logins: Logins | None = None
        self.last_forfeit: ForfeitError | None = None

    def load(self, job: LoadJob) -> AgentFacts:
        """Load an agent, or raise `InputError` with the reason why that failed."""
        with watching_files() as opened:
            agent = self._agent(job.number, job.entrant, side=0)
        hashes = {str(file): file_hash(file) for file in files_of(job.entrant.spec, agent, opened)}
        return AgentFacts(hashes, bool(agent.has_cube), bool(agent.answers_doubles))

    def play(self, job: PlayJob) -> Iterator[list[MatchResult]]:
        """Yield the results of a batch as they come. A fault of an agent is a result too."""
        plan, batch = job.plan, job.batch
        judges = self._judges = self._judges or Judges(plan)
        for number in batch.matches:
            referee = None
            try:
                agents = [self._playing_agent(job, side) for side in (0, 1)]
                if games := self._compiled_games(job, number, agents, judges):
                    yield games
                    return
                referee = Referee(plan, batch.pairing, number, agents, self._heartbeat)
                yield [self._play_match(job, referee, judges)]
            except ForfeitError as forfeit:
                self.last_forfeit = forfeit
                details = Details(referee.thinking if referee else None, fault=forfeit.fault)
                yield [MatchResult.forfeited(plan, forfeit.side, forfeit.reason, details)]
                self._discard(batch.agents[forfeit.side], forfeit.side)  # It may be in any state.

    def close(self) -> None:
        for number in list(self._agents):
            self._discard(number, side=0)
        if self._logins:
            self._logins.close()

    def _play_match(self, job: PlayJob, referee: Referee, judges: Judges) -> MatchResult:
        if job.server:
            from tdg_bots.tournament.play.server.logins import Logins
            from tdg_bots.tournament.play.server.match import play_on_server

            self._logins = self._logins or Logins(job.server.address)
            record, score, first_seat = play_on_server(job, referee, self._logins)
        else:
            (record, score), first_seat = referee.play(), referee.sides.index(0)
        return judges.result(record, score, first_seat, job.batch.agents, referee.thinking)

    def _compiled_games(
        self, job: PlayJob, first: int, agents: Sequence[Agent | None], judges: Judges
    ) -> list[MatchResult]:
        """Return the rest of the batch, if it can be played wholly in compiled code."""
        plan, batch, (one, other) = job.plan, job.batch, agents
        needs_records = plan.mat or plan.pr or job.server
        if needs_records or not plan.is_cubeless_money or first % 2 or first >= plan.matches:
            return []
        from tdg_engine.agents.duel import can_duel, play_cubeless

        if not (one and other and can_duel(one, other)):
            return []
        count, seed = batch.matches.stop - first, plan.kernel_seed(batch.pairing, first)
        points, luck = play_cubeless(one, other, range(seed, seed + (count + 1) // 2), judges.luck)
        lucks = (MILLION * luck).round().astype(int).ravel().tolist()
        games = [
            MatchResult(1, won, 0, 1, lucky) if won > 0 else MatchResult(0, 0, -won, 1, lucky)
            for won, lucky in zip(points.ravel().tolist(), lucks, strict=True)
        ]
        if first == 0:  # Compiled games have no clock, so one more game is played to be timed.
            referee = Referee(plan, batch.pairing, first, agents, self._heartbeat)
            referee.play()
            games[0] = replace(games[0], details=Details(referee.thinking))
        return games[:count]

    def _playing_agent(self, job: PlayJob, side: int) -> Agent | None:
        """Return one side's agent, or None if it is remote. One that fails to load forfeits."""
        number, entrant = job.batch.agents[side], job.entrants[side]
        if entrant.remote_name:
            return None
        if number not in self._agents and (changed := entrant.changed_files(".py")):
            raise InputError(f"{changed[0]} was changed while the tournament was running")
        try:
            return self._agent(number, entrant, side)
        except InputError as error:
            reason, fault = crash_report(error), fault_at(None, error.__cause__)
            raise ForfeitError(side, reason, fault) from error.__cause__

    def _agent(self, number: int, entrant: Entrant, side: int) -> Agent:
        if number not in self._agents:
            self._heartbeat.beat(side, is_loading=True)
            try:
                agent = load_agent(entrant.spec)
                try:
                    agent.warm_up()
                except (Exception, SystemExit) as error:
                    raise InputError(f"{entrant.spec} {crash_report(error)}") from error
            finally:
                self._heartbeat.beat(None)
            self._agents[number] = agent
        return self._agents[number]

    def _discard(self, number: int, side: int) -> None:
        self._heartbeat.beat(side)
        with suppress(Exception, SystemExit):
            self._agents.pop(number).close()
        self._heartbeat.beat(None)
