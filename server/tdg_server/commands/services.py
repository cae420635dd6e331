"""The parts of a running server, as the command handlers reach them."""

from dataclasses import dataclass

from tdg_server.config.settings import Config
from tdg_server.lobby.house_seats import HouseSeats
from tdg_server.lobby.lobby import Lobby
from tdg_server.metrics.counters import Counters
from tdg_server.net.authentication import Authenticator
from tdg_server.play.abandonment import AbandonedMatches
from tdg_server.play.saved import SavedMatches
from tdg_server.play.tables import Tables
from tdg_server.store.directory import AccountDirectory
from tdg_server.store.writer import Writer
from tdg_server.tourneys.registry import TourneyRegistry
from tdg_server.tourneys.runner import TourneyRunner


@dataclass(frozen=True, slots=True)
class Services:
    """The parts that a command may need. No part is given this: each has only those it uses."""

    config: Config
    store: Writer
    counters: Counters
    accounts: AccountDirectory
    authenticator: Authenticator
    lobby: Lobby
    house_seats: HouseSeats
    saved: SavedMatches
    tables: Tables
    abandoned: AbandonedMatches
    tourneys: TourneyRegistry
    tourney_runner: TourneyRunner
