"""What a host can choose. docs/hosting.md lists every key."""

from pathlib import Path
from typing import Annotated, Literal

from msgspec import Struct, field
from msgspec.structs import replace

from tdg_engine.agents.levels import LEVELS
from tdg_engine.runtime.folders import data_folder
from tdg_engine.runtime.settings import HIDDEN, between
from tdg_protocol.fibs.terms import Terms
from tdg_protocol.fibs.text import MAX_NAME_LENGTH, MAX_SEATS, seat_names
from tdg_protocol.transport.address import DEFAULT_PORT
from tdg_protocol.transport.visitor_host import VisitorLimits

# The upper bounds are beyond what any host needs, and keep the arithmetic finite.
_YEAR = 365 * 86400
Count = Annotated[int, between(1, 10**9)]
Seconds = Annotated[float, between(0, _YEAR)]
Timeout = Annotated[float, between(1, _YEAR)]
Port = Annotated[int, between(0, 65535)]

# These words mean something else at the login prompt, or where a name may stand in a line.
RESERVED_NAMES = frozenset(
    ("you", "guest", "login", "connect", "extend", "bye", "exit", "logout", "quit", "tdg")
)

Workaround = Literal["skip-repeated-boards", "pause-after-board", "roll-on-resume"]
# What other people's bots need, by the start of the client's name in their `login` line.
KNOWN_CLIENTS: dict[str, tuple[Workaround, ...]] = {
    "ParlorBot": ("skip-repeated-boards",),
    "BaldLies": ("pause-after-board",),
    "MatchDog": ("roll-on-resume",),
}


class Limits(Struct):
    """The `[limits]` section. A server's parts share one of these, which `reload` changes."""

    line_bytes: Annotated[int, between(200, 8000)] = 4096
    commands_per_second: Count = 5000  # a faster sender is slowed
    chat_per_minute: Count = 2000  # a shout to a crowd counts as several
    connections: Count = 10_000
    login_seconds: Timeout = 120
    idle_seconds: Timeout = 3600
    unsent_bytes: Count = 2**20
    stall_seconds: Timeout = 60
    stored_messages: Annotated[int, between(0, 10_000)] = 100  # for each recipient
    saved_matches: Count = 200  # with so many, a player cannot invite anew
    accounts: Count = 100_000
    lobby_users: int = 500  # more may be online, but are not announced
    full_lobby_clients: int = 200  # how many may ask for news of everyone
    wrong_passwords_per_minute: Count = 10  # for one name from one address
    # These three are for each address, and do not bind `trusted` ones.
    connections_per_address: Count = 200
    logins_per_minute: Count = 200
    registrations_per_hour: Count = 50
    trusted_registrations_per_hour: Count = 20_000


class Play(Struct, frozen=True):
    """The `[play]` section, which holds the house rules of matches."""

    longest_match: Annotated[int, between(1, 9998)] = 99
    longest_novice_match: int = 9  # rated, for an inviter with experience up to 50
    longest_session: Annotated[int, between(1, 5000)] = 1000  # games of an unlimited match
    nonce_seconds: Seconds = 5
    next_game_seconds: Seconds = 30  # in a match with clocks
    stalling_seconds: Seconds = 300  # a player who is left after so long is the absent one
    # How long the player who stayed must wait, online, to win by forfeit. 0 is never.
    reconnect_seconds: Seconds = 120  # a match with clocks
    abandon_seconds: Seconds = 1800  # any other rated match
    abandon_bot_seconds: Seconds = 7 * 86400  # the same, when a bot waits
    seeded_dice: Annotated[bool, HIDDEN] = False  # set only by --seeded-dice
    practice: Annotated[bool, HIDDEN] = False  # allows taking back, and starting at any position

    def forfeit_seconds(self, terms: Terms, waiter_is_bot: bool) -> float:
        """Return how long a match outside tournaments waits for an absent player; 0 is for ever."""
        if terms.clock:
            return self.reconnect_seconds
        if not terms.rated:
            return 0
        return self.abandon_bot_seconds if waiter_is_bot else self.abandon_seconds


class HouseBot(Struct, frozen=True):
    """One of the server's own bots. It plays at a `level` of the ladder, or as any `agent`."""

    name: str
    agent: str = ""
    seats: Annotated[int, between(1, MAX_SEATS)] = 3  # these are always logged in
    max_seats: Annotated[int, between(0, MAX_SEATS)] = 0  # more log in on demand, up to this
    level: str = ""

    @property
    def logins(self) -> list[str]:
        """The names of all the seats that the bot may use."""
        names = seat_names(self.name)
        added = [
            name for name in names[self.seats : self.max_seats] if len(name) <= MAX_NAME_LENGTH
        ]
        return names[: self.seats] + added

    @property
    def agent_name(self) -> str:
        return self.agent or LEVELS[self.level].agent


# The advanced level keeps the account name that it has on existing servers.
HOUSE_BOTS = tuple(
    HouseBot(
        "BotStrong" if level == "advanced" else f"Bot{level.title()}",
        seats=1,
        max_seats=120,
        level=level,
    )
    for level in LEVELS
)


class Config(Struct, frozen=True):
    """All the settings of a server."""

    name: str = "the club"
    host: str = "127.0.0.1"
    port: Port = DEFAULT_PORT
    data: Path = field(default_factory=lambda: data_folder() / "server")
    motd: str = "Welcome, and enjoy your games!"
    mqtt: str = ""
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_port: Port | None = None  # if set, `port` stays plain
    ssh_port: Port | None = None
    web_port: Port | None = None
    metrics_port: Port | None = None
    metrics_host: str = "127.0.0.1"
    registration: bool = True
    trusted: tuple[str, ...] = ("127.0.0.0/8", "::1")
    directors: tuple[str, ...] = ()  # "*" is everyone
    password_cost: Annotated[int, between(1, 19)] = 14  # scrypt's N is 2 to this power
    fsync: bool = True  # without it a commit survives kill -9, but not a power cut
    shutdown_seconds: Annotated[int, between(0, _YEAR)] = 0  # between the warning and the end
    bots: bool = False
    house_bots: tuple[HouseBot, ...] = HOUSE_BOTS
    limits: Limits = field(default_factory=Limits)
    play: Play = Play()
    visitors: VisitorLimits = VisitorLimits()
    clients: dict[str, tuple[Workaround, ...]] = field(default_factory=dict)

    def is_director(self, name: str) -> bool:
        """Return whether an account of this name may arrange matches and tournaments."""
        return any(director.lower() in ("*", name.lower()) for director in self.directors)

    def reserved_names(self) -> frozenset[str]:
        """Return, in lower case, the names that no user may take."""
        seats = (seat.lower() for bot in self.house_bots for seat in bot.logins)
        return RESERVED_NAMES | {"keyowners", *seats}

    def workarounds_for(self, client: str) -> tuple[Workaround, ...]:
        """Return what a client program needs. The longest entry that begins its name decides."""
        table = {name.lower(): needs for name, needs in (KNOWN_CLIENTS | self.clients).items()}
        fitting = [name for name in table if client and client.lower().startswith(name)]
        return table[max(fitting, key=len)] if fitting else ()

    def for_one_program(self, seeded_dice: bool = False) -> "Config":
        """Return the settings of a private server, whose players and passwords are a program's."""
        play = replace(
            self.play,
            longest_match=9998,
            longest_novice_match=9998,
            reconnect_seconds=0,
            abandon_seconds=0,
            abandon_bot_seconds=0,
            seeded_dice=seeded_dice,
            practice=True,
        )
        return replace(self, play=play, directors=("*",), password_cost=4, fsync=False)
