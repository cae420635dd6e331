"""What each address may do: its bans, its number of connections, and its rate of logins."""

from collections import Counter
from collections.abc import Iterable
from ipaddress import ip_address, ip_network
from typing import NamedTuple

from tdg_protocol.fibs.replies import Problem
from tdg_server.config.settings import Limits
from tdg_server.net.rate import Throttle


class Origin(NamedTuple):
    """Where a connection comes from."""

    address: str
    network: str  # what limits count by: an IPv6 user has a whole /64 to choose from
    trusted: bool


class AddressLimits:
    """These are the counts for each address. A `wait_to` method returns 0, or seconds to wait."""

    def __init__(self, limits: Limits, trusted: Iterable[str]) -> None:
        self._limits = limits
        self._trusted = [ip_network(text, strict=False) for text in trusted]
        self._open: Counter[str] = Counter()
        self._total = 0
        self.set_banned(())
        self.reset_throttles()

    def reset_throttles(self) -> None:
        """Start counting afresh, at the rates that the limits now give."""
        self._logins = Throttle(self._limits.logins_per_minute, 60)
        self._guesses = Throttle(self._limits.wrong_passwords_per_minute, 60)
        self._registrations = {
            False: Throttle(self._limits.registrations_per_hour, 3600),
            True: Throttle(self._limits.trusted_registrations_per_hour, 3600),
        }

    def set_banned(self, networks: Iterable[str]) -> None:
        self._banned = [ip_network(text) for text in networks]

    def is_banned(self, origin: Origin) -> bool:
        return any(ip_address(origin.address) in network for network in self._banned)

    def origin(self, host: str) -> Origin:
        """Return the origin of an IP address. Raises `ValueError` for any other text."""
        address = ip_address(host.partition("%")[0])
        address = getattr(address, "ipv4_mapped", None) or address
        network = ip_network((address, 64), False) if address.version == 6 else address
        return Origin(str(address), str(network), any(address in net for net in self._trusted))

    def refusal(self, origin: Origin) -> Problem | None:
        """Return why one more connection from `origin` cannot be had, or None if it can."""
        if self.is_banned(origin):
            return Problem.ADDRESS_BANNED
        crowded = self._open[origin.network] >= self._limits.connections_per_address
        if self._total >= self._limits.connections or (crowded and not origin.trusted):
            return Problem.SERVER_FULL
        return None

    def opened(self, origin: Origin) -> None:
        self._open[origin.network] += 1
        self._total += 1

    def closed(self, origin: Origin) -> None:
        self._total -= 1
        self._open[origin.network] -= 1
        if not self._open[origin.network]:
            del self._open[origin.network]

    def wait_to_log_in(self, origin: Origin) -> float:
        return 0 if origin.trusted else self._logins[origin.network].take()

    def wait_to_register(self, origin: Origin) -> float:
        return self._registrations[origin.trusted][origin.network].take()

    def wait_to_guess(self, origin: Origin, name: str) -> float:
        """Charge for a password before it is checked, so that guesses made at once count too."""
        return self._guesses[origin.network, name].take()

    def refund_guess(self, origin: Origin, name: str) -> None:
        """Take back the charge for a password that was right."""
        self._guesses[origin.network, name].adjust(1)
