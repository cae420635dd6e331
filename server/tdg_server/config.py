"""What a host can choose. docs/hosting.md lists every key."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from tdg_engine.folders import data_folder
from tdg_engine.settings import ranged
from tdg_protocol.address import DEFAULT_PORT

# Upper bounds that no host needs, and that keep the arithmetic finite.
_MANY = 10**9
_YEAR = 365 * 86400


@dataclass(frozen=True)
class Limits:
    line_bytes: int = ranged(4096, 200, 8000)
    commands_per_second: int = ranged(5000, 1, _MANY)  # a faster sender is slowed
    chat_per_minute: int = ranged(2000, 1, _MANY)  # a shout to a crowd counts as several
    connections: int = ranged(10_000, 1, _MANY)
    login_seconds: float = ranged(120, 1, _YEAR)
    idle_seconds: float = ranged(3600, 1, _YEAR)
    unsent_bytes: int = ranged(2**20, 1, _MANY)
    stall_seconds: float = ranged(60, 1, _YEAR)
    stored_messages: int = ranged(100, 0, 10_000)  # for each recipient
    saved_matches: int = ranged(200, 1, _MANY)  # with so many, a player cannot invite anew
    accounts: int = ranged(100_000, 1, _MANY)
    lobby_users: int = 500  # more may be online, but are not announced
    full_lobby_clients: int = 50  # how many may ask for news of everyone
    wrong_passwords_per_minute: int = ranged(10, 1, _MANY)  # for one name from one address
    # These three are for each address, and do not bind `trusted` ones.
    connections_per_address: int = ranged(200, 1, _MANY)
    logins_per_minute: int = ranged(200, 1, _MANY)
    registrations_per_hour: int = ranged(50, 1, _MANY)
    trusted_registrations_per_hour: int = ranged(20_000, 1, _MANY)


@dataclass(frozen=True)
class Play:
    longest_match: int = ranged(99, 1, 9998)
    longest_novice_match: int = 9  # rated, for an inviter with experience up to 50
    longest_session: int = ranged(1000, 1, 5000)  # games of an unlimited match
    nonce_seconds: float = ranged(5, 0, _YEAR)
    next_game_seconds: float = ranged(30, 0, _YEAR)  # in a match with clocks
    stalling_seconds: float = ranged(300, 0, _YEAR)  # leave one so slow, and they are absent
    # How long the player who stayed must wait, online, to win by forfeit. 0 is never.
    reconnect_seconds: float = ranged(120, 0, _YEAR)  # a match with clocks
    abandon_seconds: float = ranged(1800, 0, _YEAR)  # any other rated match
    abandon_bot_seconds: float = ranged(7 * 86400, 0, _YEAR)  # the same, when a bot waits
    seeded_dice: bool = field(default=False, metadata={"hidden": True})  # set only by --seeded-dice


@dataclass(frozen=True)
class HouseBot:
    name: str
    agent: str
    seats: int = ranged(3, 1, 26)


HOUSE_BOTS = (
    HouseBot("BotBeginner", "tdg00:noise=0.1"),
    HouseBot("BotCasual", "tdg00"),
    HouseBot("BotStrong", "tdg21"),
    HouseBot("BotExpert", "tdg40:ply=2"),
)


@dataclass(frozen=True)
class Config:
    host: str = "127.0.0.1"
    port: int = ranged(DEFAULT_PORT, 0, 65535)
    data: Path = field(default_factory=lambda: data_folder() / "server")
    motd: str = "Welcome! Type 'who' to see who is here, and 'help' for the commands."
    mqtt: str = field(default="", repr=False)
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_port: int | None = ranged(None, 0, 65535)  # if set, `port` stays plain
    registration: bool = True
    trusted: tuple[str, ...] = ("127.0.0.0/8", "::1")
    directors: tuple[str, ...] = ()  # who may `arrange` matches; "*" is everyone
    password_cost: int = ranged(14, 1, 19)  # scrypt's N is 2 to this power: 16 MB and some 50 ms
    fsync: bool = True  # without it a commit survives kill -9, but not a power cut
    shutdown_seconds: int = ranged(0, 0, _YEAR)  # between the warning and the end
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
