"""Reading a tournament's settings from a TOML file, from flags or from Python keywords."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, TypeVar

from tdg_bots.tournament.schedule.plan import OWN_SERVER, Plan, Venue
from tdg_engine import InputError
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.runtime.settings import read_table
from tdg_engine.runtime.textfile import read_toml

MAX_SPRT_MATCHES = 100_000  # unless `matches` is given

_SPRT_BATCH = 20  # A test can stop only between batches.

_Part = TypeVar("_Part", Plan, Venue)


@dataclass(frozen=True)
class _Settings(Venue, Plan):
    """All the settings at one level, as a file or a caller gives them."""


def read_file(path: Path) -> dict[str, Any]:
    """Return the settings that a TOML file states. Its paths count from its own folder."""
    table = read_toml(path)
    try:
        settings = read_table(_Settings, table, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    stated = [key.strip().lower().replace("-", "_") for key in table]
    return {key: getattr(settings, key) for key in stated}


def read_settings(*sources: Mapping[str, Any]) -> tuple[Plan, Venue]:
    """Check the settings of a new tournament. A later source wins, and None sets nothing."""
    given = {key: value for source in sources for key, value in _plain(source).items()}
    settings = read_table(_Settings, given, Path())
    plan = replace(_part(Plan, settings), luck_judge=BEST_NET)
    if plan.pr:
        from tdg_engine.analysis.decisions import DEFAULT_ANALYST

        plan = replace(plan, pr_judge=DEFAULT_ANALYST)
    if plan.sprt and "matches" not in given:
        plan = replace(plan, matches=MAX_SPRT_MATCHES, batch_size=_SPRT_BATCH)
    plan.check()
    return plan, _checked(_part(Venue, settings))


def resumed_venue(stored: Venue, settings: Mapping[str, Any]) -> Venue:
    """Return where a tournament goes on: where it was, unless `settings` name another place."""
    changes = _plain(settings)
    given = read_table(Venue, changes, Path())
    if given.server or given.cluster or given.debug or (given.workers and not stored.server):
        stored = replace(stored, server=None, cluster=None)
    stated = [part.name for part in fields(Venue) if getattr(given, part.name)]
    return _checked(replace(stored, **{name: getattr(given, name) for name in stated}))


def _checked(venue: Venue) -> Venue:
    if venue.server and venue.cluster:
        raise InputError("a tournament runs through a server or on a cluster, not both")
    if venue.debug and (venue.server or venue.cluster):
        raise InputError("--debug plays in one process, so it takes no --server or --cluster")
    if venue.server and venue.server != OWN_SERVER:
        from tdg_protocol import Address

        Address.parse(venue.server)
    if venue.mqtt:
        from tdg_protocol.mqtt import Broker

        Broker.parse(venue.mqtt)
    return venue


def _part(kind: type[_Part], settings: _Settings) -> _Part:
    return kind(**{part.name: getattr(settings, part.name) for part in fields(kind)})


def _plain(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that are not None, with their values as TOML would give them."""

    def plain(value: Any) -> Any:
        if isinstance(value, Path):
            return str(value)
        return list(map(plain, value)) if isinstance(value, list | tuple) else value

    return {key: plain(value) for key, value in settings.items() if value is not None}
