"""Testing a server's settings and database without starting it or changing them."""

import os
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.extras import require_extra
from tdg_protocol.mqtt import Broker
from tdg_server.config.file import check_agents
from tdg_server.config.settings import Config
from tdg_server.host.access import reading
from tdg_server.net.listening import read_certificate
from tdg_server.store import accounts, database, matches, tourneys
from tdg_server.store.schema import SCHEMA_VERSION


def check(config: Config) -> Iterator[str]:
    """Yield a line for each finding, or raise an `InputError` for the first fault."""
    if config.mqtt:
        Broker.parse(config.mqtt)
    read_certificate(config)
    if config.bots:
        check_agents(config.house_bots)
    if config.ssh_port is not None:
        with warnings.catch_warnings(action="ignore"):  # It warns of its own old ciphers.
            require_extra("asyncssh", "ssh", "ssh_port")
    if config.web_port is not None:
        require_extra("textual_serve", "web", "web_port")
    ports = [config.port, config.tls_port, config.ssh_port, config.web_port, config.metrics_port]
    if twice := [port for port in ports if port and ports.count(port) > 1]:
        raise InputError(f"the port {twice[0]} is given twice")
    yield "the settings are in order"
    if (config.data / database.DATABASE).exists():
        yield from _check_database(config.data, set(config.directors) - {"*"})
    else:
        yield f"there is no database in {config.data} yet; the server will make one"


def _check_database(folder: Path, directors: set[str]) -> Iterator[str]:
    path = folder / database.DATABASE
    for needed in (folder, *folder.glob(f"{path.name}*")):
        if not os.access(needed, os.R_OK | os.W_OK):
            raise InputError(f"this user cannot write {needed}, and the server needs to")
    with database.reporting_faults(path), closing(database.connect(path)) as db:
        database.check_pages(db, path, thorough=True)
        version = database.schema_version(db)
    with reading(folder) as db:
        names = {account.name.lower() for account in accounts.load_all(db)}
        tourney_count, match_count = len(tourneys.current(db)), 0
        for stored in matches.load_all(db):
            match_count += 1
            try:
                score = stored.header.record(stored.actions).final().score
            except ValueError as error:
                raise database.damaged(path, f"match {stored.header.id}: {error}") from None
            if score != stored.header.score:
                raise database.damaged(path, f"match {stored.header.id} has the wrong score")
    yield (
        f"the database is sound (accounts: {len(names)}, matches: {match_count},"
        f" tournaments: {tourney_count})"
    )
    if version < SCHEMA_VERSION:
        yield f"the next start will upgrade it to version {SCHEMA_VERSION}, and keep a copy"
    for name in sorted(name for name in directors if name.lower() not in names):
        yield f"warning: the director {name} has no account, so anyone could register that name"
