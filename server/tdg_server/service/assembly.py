"""Making the parts of a server from its database, each with the others that it uses."""

from collections.abc import Iterator
from sqlite3 import Connection

from tdg_protocol.fibs.tourneys import Tourney
from tdg_server.commands.services import Services
from tdg_server.config.settings import Config
from tdg_server.lobby.house_seats import HouseSeats
from tdg_server.lobby.lobby import Lobby
from tdg_server.metrics.counters import Counters
from tdg_server.net.address_limits import AddressLimits
from tdg_server.net.authentication import Authenticator
from tdg_server.play.abandonment import AbandonedMatches
from tdg_server.play.announcements import Announcer
from tdg_server.play.mqtt_feed import MqttFeed
from tdg_server.play.results import ResultKeeper
from tdg_server.play.saved import SavedMatches
from tdg_server.play.table import PlayServices
from tdg_server.play.tables import Tables
from tdg_server.store import accounts, matches, requests, tourneys
from tdg_server.store.directory import AccountDirectory
from tdg_server.store.writer import Writer
from tdg_server.tourneys.registry import LISTED_PAST, TourneyRegistry
from tdg_server.tourneys.runner import TourneyRunner


def assemble(config: Config, db: Connection, addresses: AddressLimits, feed: MqttFeed) -> Services:
    """Load what a server keeps in memory. From then on only its store may use `db`."""
    requests.clear(db)
    accounts.remove_temporary(db)
    addresses.set_banned(accounts.banned_networks(db))
    loaded_accounts, loaded_tourneys = accounts.load_all(db), tourneys.current(db, LISTED_PAST)
    next_id = max([matches.next_id(db) - 1, *_paired_ids(loaded_tourneys)]) + 1
    saved = SavedMatches(matches.unfinished(db), next_id)
    feed.clear_boards(saved)  # A crash leaves its running matches' boards at the broker.

    counters = Counters()
    is_private = config.play.practice and not config.fsync
    store = Writer(db, counters.commit_times, on_loop=is_private)
    directory = AccountDirectory(store, loaded_accounts)
    lobby = Lobby(config.limits, directory, config.motd)
    results = ResultKeeper(directory, saved, feed)
    play = PlayServices(config.play, store, saved, results, Announcer(lobby, feed), counters)
    tables = Tables(play, lobby)
    registry = TourneyRegistry(loaded_tourneys, store, lobby, feed)
    return Services(
        config,
        store,
        counters,
        directory,
        Authenticator(config, directory, store, addresses),
        lobby,
        HouseSeats(config.house_bots if config.bots else (), lobby, registry.is_competing),
        saved,
        tables,
        AbandonedMatches(play, tables, lobby, directory),
        registry,
        TourneyRunner(registry, play, tables, lobby, directory),
    )


def _paired_ids(loaded: list[Tourney]) -> Iterator[int]:
    """Yield the match numbers that tournaments have taken, some for matches not yet begun."""
    return (match.match for tourney in loaded for paired in tourney.rounds for match in paired)
