"""The server that a tournament plays through: a private one, or one that is running."""

import asyncio
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from tdg_bots.tournament.entrants.entrant import Entrant
from tdg_bots.tournament.play.jobs import Server
from tdg_bots.tournament.play.server.logins import check_server
from tdg_bots.tournament.schedule.plan import OWN_SERVER
from tdg_protocol import Address, OwnServer


@contextmanager
def open_server(name: str, entrants: Sequence[Entrant]) -> Iterator[Server]:
    """Start a server of our own, or check that the one at `HOST:PORT` will do."""
    if name == OWN_SERVER:
        # Seeded dice can be foreseen, so no outsider may be playing.
        is_seeded = not any(entrant.remote_name for entrant in entrants)
        with OwnServer(seeded_dice=is_seeded) as address:
            yield Server(address, is_seeded)
        return
    address = Address.parse(name)
    with ThreadPoolExecutor(1) as thread:  # A notebook's own thread has an event loop already.
        thread.submit(asyncio.run, check_server(address)).result()
    yield Server(address, is_seeded=False)
