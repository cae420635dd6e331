"""Starting whatever a tournament is played on, and ending it again."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace

from tdg_bots.tournament.entrants.entrant import Entrant
from tdg_bots.tournament.play.debugging import ThisProcess
from tdg_bots.tournament.play.jobs import LoadJob, Players, Server
from tdg_bots.tournament.play.supervisor import Workers
from tdg_bots.tournament.schedule.batches import Schedule
from tdg_bots.tournament.schedule.plan import Plan, Venue
from tdg_bots.tournament.venues.backend import Backend, debugging_backend, worker_backend
from tdg_engine import InputError
from tdg_engine.runtime.cluster import ClusterExecutor
from tdg_engine.runtime.workers import core_count

MAX_WORKERS_ON_A_SERVER = 8  # which is enough to keep one busy


class OpenVenue:
    """The workers, and the server or the cluster, of one tournament.

    Whatever is wrong with them or with an agent raises `InputError` before the first game.
    """

    def __init__(self, plan: Plan, venue: Venue, entrants: Sequence[Entrant]) -> None:
        _check_remote_bots(entrants, venue)
        self._plan, self._venue, self._entrants = plan, venue, entrants
        self._count = venue.workers or core_count()
        if venue.server:
            self._count = min(self._count, MAX_WORKERS_ON_A_SERVER)
        self._server: Server | None = None
        self._cluster: ClusterExecutor | None = None
        with ExitStack() as cleanup:
            # The workers start first, so that they get ready while the rest does.
            self._players = self._start_players()
            cleanup.callback(self._players.close)
            if venue.server:
                from tdg_bots.tournament.venues.server import open_server

                self._server = cleanup.enter_context(open_server(venue.server, entrants))
            if venue.cluster:
                self._cluster = cleanup.enter_context(ClusterExecutor(venue.cluster))
            self._cleanup = cleanup.pop_all()

    def load_agents(self) -> list[Entrant]:
        """Load each agent once, and return the entrants with what that has shown of them.

        It also compiles the engine before any clock runs.
        """
        loaded = list(self._entrants)
        for number, entrant in enumerate(self._entrants):
            if not entrant.remote_name:
                facts = self._players.load(LoadJob(number, entrant))
                loaded[number] = replace(
                    entrant,
                    files=facts.files,
                    has_cube=facts.has_cube,
                    answers_doubles=facts.answers_doubles,
                )
        return loaded

    def backend(
        self, entrants: Sequence[Entrant], say: Callable[[str], None]
    ) -> AbstractContextManager[Backend]:
        """Return the backend that plays these entrants, as the folder has kept them."""
        plan, players = self._plan, self._players
        if self._venue.debug:
            return nullcontext(debugging_backend(plan, entrants, players))
        if self._cluster:
            from tdg_bots.tournament.venues.cluster import cluster_backend

            players.close()
            return cluster_backend(plan, entrants, self._cluster)
        if self._server:
            address = self._server.address
            say(f"Playing at {address}. To watch: tdg-tui connect {address}")
        return worker_backend(plan, entrants, players, self._count, self._server)

    def close(self) -> None:
        self._cleanup.close()

    def _start_players(self) -> Players:
        plan, venue, specs = self._plan, self._venue, [one.spec for one in self._entrants]
        if venue.debug:
            return ThisProcess()
        if venue.cluster:
            return Workers()
        uses_kernels = any(spec.is_built_in and spec.name != "random" for spec in specs)
        modules = ["tdg_engine.agents.duel"] if uses_kernels or plan.adjusts_for_luck else []
        if venue.server:
            modules.append("tdg_bots.tournament.play.server.match")
        return Workers(min(self._count, Schedule(plan).batch_count), modules)


def _check_remote_bots(entrants: Sequence[Entrant], venue: Venue) -> None:
    names = [entrant.remote_name for entrant in entrants if entrant.remote_name]
    if names and not venue.server:
        raise InputError(f"login:{names[0]} is a bot on a server, so give --server")
    if len(names) != len({name.lower() for name in names}):
        raise InputError("a remote bot can enter only once")
