"""Running a tournament to its end, from the start or from where it stopped."""

import os
import shlex
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from tdg_bots.tournament.entrants.entrant import AgentChoice, enter, label_of
from tdg_bots.tournament.play.debugging import FirstFaultError
from tdg_bots.tournament.play.jobs import INSIDE
from tdg_bots.tournament.reports.files import write_reports
from tdg_bots.tournament.reports.live import Show, live_table
from tdg_bots.tournament.schedule.plan import Venue
from tdg_bots.tournament.scheduler import play_remaining
from tdg_bots.tournament.scoring.results import Results
from tdg_bots.tournament.scoring.tally import Tally
from tdg_bots.tournament.settings import read_file, read_settings, resumed_venue
from tdg_bots.tournament.storage.batch_log import BatchLog, logged_batches
from tdg_bots.tournament.storage.folder import Folder, refuse_if_used
from tdg_bots.tournament.venues.open_venue import OpenVenue
from tdg_engine import InputError
from tdg_engine.runtime import console


def run_tournament(
    agents: Iterable[AgentChoice] | str | Path, *, quiet: bool = False, **settings: Any
) -> Results:
    """Play a tournament, such as `run_tournament([MyAgent(), "pubeval"], matches=100, length=5)`.

    An agent is a name, a subclass of `Agent` or an object of one, which plays as a copy. `agents`
    may instead be the path of a TOML file. `settings` are the command's flags, and override the
    file. `quiet` shows no progress. Bad input raises `InputError` before the first game, and with
    `debug=True` an agent's first fault raises `AgentFaultError`.
    """
    if os.environ.get(INSIDE):
        raise InputError("an agent's file starts a tournament; keep the agent in a file of its own")
    if isinstance(agents, str | Path):
        base = Path(agents).parent
        plan, venue = read_settings(read_file(Path(agents)), settings)
        choices: list[AgentChoice] = list(plan.agents)
    else:
        if not isinstance(agents, Iterable):
            raise InputError("give the agents as a list, such as [MyAgent(), 'pubeval']")
        base, choices = Path(), list(agents)
        plan, venue = read_settings(settings, {"agents": list(map(label_of, choices))})
    if venue.out:
        refuse_if_used(venue.out)
    with ExitStack() as cleanup:
        scratch = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tdg-")))
        entrants = [enter(one, base, scratch / f"{at}.pickle") for at, one in enumerate(choices)]
        place = cleanup.enter_context(closing(OpenVenue(plan, venue, entrants)))
        folder = Folder.create(plan, venue, place.load_agents())
        with BatchLog(folder.path) as log:
            return _play(folder, log, Tally(plan), venue, place, quiet)


def resume_tournament(
    folder: Path | str, *, quiet: bool = False, allow_changes: bool = False, **settings: Any
) -> Results:
    """Play what a stopped tournament still lacks, and return its results.

    `workers`, `server`, `cluster`, `mqtt` and `debug` may be given anew. If an agent's files have
    changed, this raises `InputError`, unless `allow_changes` is set.
    """
    stored = Folder.open(Path(folder))
    venue = resumed_venue(stored.venue, settings)
    with BatchLog(stored.path) as log:
        tally = _tally_of(stored)
        if tally.is_finished:
            return _play(stored, log, tally, venue, None, quiet)
        changed = _changed_agents(stored, allow_changes)
        with closing(OpenVenue(stored.plan, venue, stored.entrants)) as place:
            loaded = place.load_agents()
            for at in changed:
                stored.entrants[at] = loaded[at]
                label = stored.plan.labels[at]
                stored.changes.append(f"{label} was changed after {tally.played:,} matches.")
                stored.save()
            return _play(stored, log, tally, venue, place, quiet)


def report_tournament(folder: Path | str) -> Results:
    """Write the reports again, and return the results of what has been played so far."""
    stored = Folder.open(Path(folder))
    tally = _tally_of(stored)
    results = _results(stored, tally)
    write_reports(stored, tally, results)
    return results


def _tally_of(folder: Folder) -> Tally:
    tally = Tally(folder.plan)
    for batch, results in logged_batches(folder.path, tally.schedule):
        tally.add(batch.number, results)
    return tally


def _changed_agents(folder: Folder, allow_changes: bool) -> list[int]:
    """Return the numbers of the agents whose files are not as they were, if that is allowed."""
    changed = []
    for at, entrant in enumerate(folder.entrants):
        if files := entrant.changed_files():
            if not allow_changes:
                raise InputError(
                    f"{folder.plan.labels[at]} has changed since the tournament began ({files[0]});"
                    " start a new one, or give --allow-changes to mix the two versions"
                )
            changed.append(at)
    return changed


def _play(
    folder: Folder, log: BatchLog, tally: Tally, venue: Venue, place: OpenVenue | None, quiet: bool
) -> Results:
    """Play the rest of a tournament in `place`, if there is any, and write its reports."""
    say: Callable[[str], None] = (lambda _: None) if quiet else console.say
    say(f"Results are kept in {folder.path}")
    with ExitStack() as cleanup:
        feeds = [_feed(venue.mqtt, folder, cleanup)] if venue.mqtt else []
        if place:
            try:
                with ExitStack() as playing:
                    backend = playing.enter_context(place.backend(folder.entrants, say))
                    tables = [] if quiet or venue.debug else [playing.enter_context(live_table())]
                    show = _progress(folder, tally, feeds + tables)
                    play_remaining(folder, log, tally, backend, show)
            except BaseException as error:
                if isinstance(error, FirstFaultError):
                    error.file = folder.write_forfeit(error.batch, error.match, error.result)
                say(f"Stopped. To go on: tdg-tournament resume {shlex.quote(str(folder.path))}")
                raise
        results = _results(folder, tally)
        write_reports(folder, tally, results)
        _progress(folder, tally, feeds)(0)
    return results


def _feed(url: str, folder: Folder, cleanup: ExitStack) -> Show:
    from tdg_bots.tournament.reports.feed import publishing
    from tdg_protocol.mqtt import Broker

    return cleanup.enter_context(publishing(Broker.parse(url), folder.path.resolve().name))


def _progress(folder: Folder, tally: Tally, audience: list[Show]) -> Callable[[int | None], None]:
    def show_all(seconds_left: int | None) -> None:
        if audience:
            content = _results(folder, tally).to_json() | {"seconds_left": seconds_left}
            for show in audience:
                show(content)

    return show_all


def _results(folder: Folder, tally: Tally) -> Results:
    notes = [*_missing_abilities(folder), *folder.changes]
    return replace(tally.results(), folder=folder.path, notes=notes)


def _missing_abilities(folder: Folder) -> Iterator[str]:
    if folder.plan.cubeless:
        return
    for label, entrant in zip(folder.plan.labels, folder.entrants, strict=True):
        if not entrant.has_cube:
            yield f"{label} has no cube: it never doubles, and always takes."
        elif not entrant.answers_doubles:
            yield f"{label} cannot answer a double: it always takes."
