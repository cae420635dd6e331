"""What a host can choose. docs/hosting.md lists every key."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated

from tdg_engine.runtime.folders import data_folder
from tdg_engine.runtime.settings import HIDDEN, between
from tdg_protocol.transport.address import DEFAULT_PORT

# Upper bounds that no host needs, and that keep the arithmetic finite.
_MANY = 10**9
_YEAR = 365 * 86400


@dataclass(frozen=True)
class Limits:
    line_bytes: Annotated[int, between(200, 8000)] = 4096
    commands_per_second: Annotated[int, between(1, _MANY)] = 5000  # a faster sender is slowed
    chat_per_minute: Annotated[int, between(1, _MANY)] = (
        2000  # a shout to a crowd counts as several
    )
    connections: Annotated[int, between(1, _MANY)] = 10_000
    login_seconds: Annotated[float, between(1, _YEAR)] = 120
    idle_seconds: Annotated[float, between(1, _YEAR)] = 3600
    unsent_bytes: Annotated[int, between(1, _MANY)] = 2**20
    stall_seconds: Annotated[float, between(1, _YEAR)] = 60
    stored_messages: Annotated[int, between(0, 10_000)] = 100  # for each recipient
    saved_matches: Annotated[int, between(1, _MANY)] = (
        200  # with so many, a player cannot invite anew
    )
    accounts: Annotated[int, between(1, _MANY)] = 100_000
    lobby_users: int = 500  # more may be online, but are not announced
    full_lobby_clients: int = 50  # how many may ask for news of everyone
    wrong_passwords_per_minute: Annotated[int, between(1, _MANY)] = (
        10  # for one name from one address
    )
    # These three are for each address, and do not bind `trusted` ones.
    connections_per_address: Annotated[int, between(1, _MANY)] = 200
    logins_per_minute: Annotated[int, between(1, _MANY)] = 200
    registrations_per_hour: Annotated[int, between(1, _MANY)] = 50
    trusted_registrations_per_hour: Annotated[int, between(1, _MANY)] = 20_000


@dataclass(frozen=True)
class Play:
    longest_match: Annotated[int, between(1, 9998)] = 99
    longest_novice_match: int = 9  # rated, for an inviter with experience up to 50
    longest_session: Annotated[int, between(1, 5000)] = 1000  # games of an unlimited match
    nonce_seconds: Annotated[float, between(0, _YEAR)] = 5
    next_game_seconds: Annotated[float, between(0, _YEAR)] = 30  # in a match with clocks
    stalling_seconds: Annotated[float, between(0, _YEAR)] = (
        300  # leave one so slow, and they are absent
    )
    # How long the player who stayed must wait, online, to win by forfeit. 0 is never.
    reconnect_seconds: Annotated[float, between(0, _YEAR)] = 120  # a match with clocks
    abandon_seconds: Annotated[float, between(0, _YEAR)] = 1800  # any other rated match
    abandon_bot_seconds: Annotated[float, between(0, _YEAR)] = (
        7 * 86400
    )  # the same, when a bot waits
    seeded_dice: Annotated[bool, HIDDEN] = False  # set only by --seeded-dice


@dataclass(frozen=True)
class HouseBot:
    name: str
    agent: str
    seats: Annotated[int, between(1, 26)] = 3


HOUSE_BOTS = (
    HouseBot("BotBeginner", "tdg00:noise=0.1"),
    HouseBot("BotCasual", "tdg00"),
    HouseBot("BotStrong", "tdg21"),
    HouseBot("BotExpert", "tdg40:ply=2"),
)


@dataclass(frozen=True)
class Config:
    host: str = "127.0.0.1"
    port: Annotated[int, between(0, 65535)] = DEFAULT_PORT
    data: Path = field(default_factory=lambda: data_folder() / "server")
    motd: str = "Welcome! Type 'who' to see who is here, and 'help' for the commands."
    mqtt: str = field(default="", repr=False)
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_port: Annotated[int, between(0, 65535)] | None = None  # if set, `port` stays plain
    registration: bool = True
    trusted: tuple[str, ...] = ("127.0.0.0/8", "::1")
    directors: tuple[str, ...] = ()  # who may `arrange` matches; "*" is everyone
    password_cost: Annotated[int, between(1, 19)] = (
        14  # scrypt's N is 2 to this power: 16 MB and some 50 ms
    )
    fsync: bool = True  # without it a commit survives kill -9, but not a power cut
    shutdown_seconds: Annotated[int, between(0, _YEAR)] = 0  # between the warning and the end
    bots: bool = False
    house_bots: tuple[HouseBot, ...] = HOUSE_BOTS
    limits: Limits = Limits()
    play: Play = Play()

    def for_one_program(self) -> "Config":
        """A private server, whose passwords are random and whose players are one program's."""
        play = replace(
            self.play,
            longest_match=9998,
            longest_novice_match=9998,
            reconnect_seconds=0,
            abandon_seconds=0,
            abandon_bot_seconds=0,
        )
        return replace(self, play=play, directors=("*",), password_cost=4, fsync=False)
