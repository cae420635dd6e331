"""What a host can choose. docs/hosting.md lists every key."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from tdg_engine.folders import data_folder
from tdg_protocol.address import DEFAULT_PORT


@dataclass(frozen=True)
class Limits:
    line_bytes: int = 4096
    commands_per_second: int = 5000  # each connection; a faster one is slowed, and loses nothing
    chat_per_minute: int = 2000  # each connection; a shout counts once per hundred listeners
    connections: int = 10_000
    login_seconds: float = 120
    idle_seconds: float = 3600
    unsent_bytes: int = 2**20
    stall_seconds: float = 60
    stored_messages: int = 100  # for each recipient
    saved_matches: int = 200  # with so many, a player cannot invite to a new match
    accounts: int = 100_000
    lobby_users: int = 500  # more may be online, but are not announced
    full_lobby_clients: int = 50  # how many may ask for news of everyone
    wrong_passwords_per_minute: int = 10  # for one name from one address
    # These three are for each address, and do not bind `trusted` ones.
    connections_per_address: int = 200
    logins_per_minute: int = 200
    registrations_per_hour: int = 50
    trusted_registrations_per_hour: int = 20_000


@dataclass(frozen=True)
class Play:
    longest_match: int = 99
    longest_novice_match: int = 9  # rated, for an inviter with experience up to 50
    longest_session: int = 1000  # games of an unlimited match
    nonce_seconds: float = 5
    next_game_seconds: float = 30  # in a match with clocks
    stalling_seconds: float = 300  # leave someone who is this slow, and they are the absent one
    # How long the player who stayed must wait, online, to win by forfeit. 0 is never.
    reconnect_seconds: float = 120  # a match with clocks
    abandon_seconds: float = 1800  # any other rated match
    abandon_bot_seconds: float = 7 * 86400  # the same, when it is a bot that waits
    seeded_dice: bool = False  # set only by --seeded-dice


@dataclass(frozen=True)
class HouseBot:
    name: str
    agent: str
    seats: int = 3


HOUSE_BOTS = (
    HouseBot("BotBeginner", "tdg00:noise=0.1"),
    HouseBot("BotCasual", "tdg00"),
    HouseBot("BotStrong", "tdg21"),
    HouseBot("BotExpert", "tdg40:ply=2"),
)


@dataclass(frozen=True)
class Config:
    host: str = "127.0.0.1"
    port: int = DEFAULT_PORT
    data: Path = field(default_factory=lambda: data_folder() / "server")
    motd: str = "Welcome! Type 'who' to see who is here, and 'help' for the commands."
    mqtt: str = field(default="", repr=False)
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_port: int | None = None  # if set, `port` stays plain
    registration: bool = True
    trusted: tuple[str, ...] = ("127.0.0.0/8", "::1")
    directors: tuple[str, ...] = ()  # who may `arrange` matches; "*" is everyone
    password_cost: int = 14  # scrypt's N is 2 to this power: 16 MB and some 50 ms
    fsync: bool = True  # without it a commit survives kill -9, but not a power cut
    shutdown_seconds: int = 0  # between the warning and the end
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
