"""Running a tournament to its end, from the start or from where it stopped."""

import os
import shlex
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import asdict, dataclass, fields, replace
from itertools import islice
from pathlib import Path
from typing import Any

from tdg_bots.tournament.play.supervisor import Workers
from tdg_bots.tournament.play.worker import INSIDE
from tdg_bots.tournament.reports.files import write_reports
from tdg_bots.tournament.reports.live import Show, live_table
from tdg_bots.tournament.schedule.plan import REMOTE, MatchResult, Plan, Venue
from tdg_bots.tournament.scoring.tally import Results, Tally
from tdg_bots.tournament.storage.folder import Folder, refuse_if_used
from tdg_bots.tournament.venues.backend import Backend, check_agents, cluster_backend, local_backend
from tdg_engine import InputError
from tdg_engine.agents.specs import AgentSpec, parse_agent
from tdg_engine.runtime import console
from tdg_engine.runtime.settings import read_table
from tdg_engine.runtime.textfile import read_toml
from tdg_engine.runtime.workers import core_count
from tdg_protocol import Address
from tdg_protocol.fibs.text import check_name
from tdg_protocol.mqtt import Broker

_SHOW_SECONDS = 0.5


@dataclass(frozen=True)
class _Settings(Venue, Plan):
    """As a file or a caller gives them, all at one level."""


def run_tournament(
    agents: Sequence[str] | str | Path, *, quiet: bool = False, **settings: Any
) -> Results:
    """Play a round-robin, such as `run_tournament(["tdg21", "pubeval"], matches=100, length=5)`.

    `agents` may also be the path of a TOML file. `settings` are the command's flags, which override
    the file. `quiet` shows no progress. Bad input raises `InputError` before the first game.
    """
    if os.environ.get(INSIDE):
        raise InputError("an agent's file starts a tournament; keep the agent in a file of its own")
    plan, venue, base = _read_settings(agents, settings)
    specs = [_entrant(agent, base, venue) for agent in plan.agents]
    if len(
        names := [spec.options["name"].lower() for spec in specs if spec.name == "login"]
    ) != len(set(names)):
        raise InputError("a remote bot can enter only once")
    if venue.out:
        refuse_if_used(venue.out)
    with closing(Workers()) as workers:
        check_agents(plan, specs, workers)
        return _run(Folder.create(plan, venue, specs), venue, workers, quiet)


def resume_tournament(folder: Path | str, *, quiet: bool = False, **settings: Any) -> Results:
    """Play what is missing. `workers`, `server`, `cluster` and `mqtt` may be given anew."""
    stored = Folder(Path(folder))
    given = read_table(Venue, _plain(settings), Path())
    venue = stored.venue
    if given.server or given.cluster or (given.workers and not venue.server):
        venue = replace(venue, server=None, cluster=None)
    venue = replace(venue, **_plain(asdict(given)))
    _check_venue(venue)
    with closing(Workers()) as workers:
        if not tally_of(stored).is_finished:
            check_agents(stored.plan, stored.specs, workers)
        return _run(stored, venue, workers, quiet)


def report_tournament(folder: Path) -> Results:
    """Write the reports again, from what has been played so far."""
    stored = Folder(folder)
    tally = tally_of(stored)
    write_reports(stored, tally.results(), tally.counted)
    return tally.results(folder)


def tally_of(folder: Folder) -> Tally:
    tally = Tally(folder.plan)
    for number, outcomes in folder.batches():
        tally.add(number, outcomes)
    return tally


def _plain(settings: dict[str, Any]) -> dict[str, Any]:
    """As TOML would give them."""

    def plain(value: Any) -> Any:
        if isinstance(value, Path):
            return str(value)
        return list(map(plain, value)) if isinstance(value, list | tuple) else value

    return {key: plain(value) for key, value in settings.items() if value is not None}


def _read_settings(
    agents: Sequence[str] | str | Path, flags: dict[str, Any]
) -> tuple[Plan, Venue, Path]:
    base, given = Path(), _plain(flags)
    if isinstance(agents, str | Path):
        base, table = Path(agents).parent, read_toml(Path(agents))
        try:
            from_file = _plain(asdict(read_table(_Settings, table, base)))
        except InputError as error:
            raise InputError(f"{agents}: {error}") from None
    else:
        from_file = _plain({"agents": list(agents)})
    both = read_table(_Settings, from_file | given, Path())
    plan = Plan(**{part.name: getattr(both, part.name) for part in fields(Plan)})
    venue = Venue(**{part.name: getattr(both, part.name) for part in fields(Venue)})
    plan.check()
    _check_venue(venue)
    return plan, venue, base


def _check_venue(venue: Venue) -> None:
    if venue.server and venue.cluster:
        raise InputError("a tournament runs through a server or on a cluster, not both")
    if venue.server not in (None, "own"):
        Address.parse(str(venue.server))
    if venue.mqtt:
        Broker.parse(venue.mqtt)


def _entrant(agent: str, base: Path, venue: Venue) -> AgentSpec:
    if not agent.startswith(REMOTE):
        return parse_agent(agent, base)
    if not venue.server:
        raise InputError(f"{agent} is a bot on a server, so give --server")
    return AgentSpec("login", {"name": check_name(agent.removeprefix(REMOTE))})


def _run(folder: Folder, venue: Venue, workers: Workers, quiet: bool) -> Results:
    say = (lambda _: None) if quiet else console.say
    with ExitStack() as cleanup:
        tally = tally_of(cleanup.enter_context(folder))
        say(f"Results are kept in {folder.path}")
        audience: list[Show] = []
        if venue.mqtt:
            from tdg_bots.tournament.reports.feed import publishing

            name = folder.path.resolve().name
            audience.append(cleanup.enter_context(publishing(Broker.parse(venue.mqtt), name)))
        try:
            with ExitStack() as playing:
                if not tally.is_finished:
                    backend = playing.enter_context(_backend(folder, venue, workers, say))
                    shown = [] if quiet else [playing.enter_context(live_table())]
                    _play(folder, tally, backend, audience + shown)
        except BaseException:
            say(f"Stopped. To go on: tdg-tournament resume {shlex.quote(str(folder.path))}")
            raise
        results = tally.results(folder.path)
        write_reports(folder, results, tally.counted)
        for show in audience:
            show(results.to_json() | {"seconds_left": 0})
    return results


def _backend(
    folder: Folder, venue: Venue, workers: Workers, say: Callable[[str], None]
) -> AbstractContextManager[Backend]:
    plan, specs, count = folder.plan, folder.specs, venue.workers or core_count()
    if not (venue.server or venue.cluster):
        return local_backend(plan, specs, workers, count)
    workers.close()
    if venue.cluster:
        return cluster_backend(plan, specs, venue.cluster)
    from tdg_bots.tournament.venues.server.director import server_backend

    return server_backend(plan, specs, str(venue.server), count, say)


def _play(folder: Folder, tally: Tally, backend: Backend, audience: list[Show]) -> None:
    due = (batch for batch in folder.plan.batches() if not tally.has(batch.number))
    running: dict[Future[list[MatchResult]], int] = {}
    started, at_start, shown = time.monotonic(), tally.results().played, 0.0
    try:
        while not tally.is_finished:
            for batch in islice(due, 2 * backend.capacity - len(running)):
                running[backend.submit(batch)] = batch.number
            for future in wait(running, _SHOW_SECONDS, FIRST_COMPLETED).done:
                number, outcomes = running.pop(future), _result(future)
                folder.add(number, outcomes)
                tally.add(number, outcomes)
            if audience and (now := time.monotonic()) - shown >= _SHOW_SECONDS:
                shown, results = now, tally.results()
                done, left = results.played - at_start, results.planned - results.played
                seconds = round((now - started) * left / done) if done else None
                for show in audience:
                    show(results.to_json() | {"seconds_left": seconds})
    finally:
        for future in running:
            future.cancel()


def _result(future: Future[list[MatchResult]]) -> list[MatchResult]:
    try:
        return future.result()
    except InputError:
        raise
    except Exception as error:  # Dask has many errors of its own
        raise InputError(f"a batch of matches was lost: {type(error).__name__}: {error}") from error
